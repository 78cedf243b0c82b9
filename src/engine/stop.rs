//! Why a pass ends early.

use gmmbench_api::{BenchError, StepOutcome};

use crate::outcome::{Judgement, Verdict};
use crate::procedure::Step;

pub type Flow<T> = Result<T, Stop>;

#[derive(Debug, Clone)]
pub struct Stop {
    pub verdict: Verdict,
    pub seen: String,
    /// The part of the row that was broken, where it is not the whole.
    pub expected: Option<String>,
    /// The row to blame, where it is not the current one.
    pub row: Option<usize>,
    /// It rests on something that did not come.
    pub by_absence: bool,
    /// Why what looks like a failure is none.
    excuse: Option<String>,
}

impl Stop {
    fn new(verdict: Verdict, seen: String) -> Self {
        Self { verdict, seen, expected: None, row: None, by_absence: false, excuse: None }
    }

    /// The handset was seen to do wrong.
    pub fn violation(seen: impl Into<String>) -> Self {
        Self::new(Verdict::Fail, seen.into())
    }

    /// The handset did not do what it had to.
    pub fn absence(seen: impl Into<String>) -> Self {
        Self { by_absence: true, ..Self::violation(seen) }
    }

    pub fn inconclusive(why: impl Into<String>) -> Self {
        Self::new(Verdict::Inconclusive, why.into())
    }

    pub fn expecting(self, expected: impl Into<String>) -> Self {
        Self { expected: Some(expected.into()), ..self }
    }

    pub fn excused(self, why: String) -> Self {
        Self { verdict: Verdict::Inconclusive, excuse: Some(why), ..self }
    }

    pub fn at_row(self, row: Option<usize>) -> Self {
        Self { row: self.row.or(row), ..self }
    }

    /// For a wait in which nothing need come.
    pub fn unless_absence(self) -> Flow<()> {
        if self.by_absence { Ok(()) } else { Err(self) }
    }

    pub fn outcome(&self) -> StepOutcome {
        match self.verdict {
            Verdict::Fail => StepOutcome::Failed,
            Verdict::Error => StepOutcome::Error,
            _ => StepOutcome::Inconclusive,
        }
    }

    pub fn at_step(self, step: &Step) -> Judgement {
        let expected = self.expected.unwrap_or_else(|| step.act.to_string());
        let finding = format!("expected {expected}, but saw {}", self.seen);
        let reason = match (self.verdict, self.excuse) {
            (Verdict::Fail, _) => finding,
            (_, Some(excuse)) => format!("{finding}. That is no failure, as {excuse}"),
            _ => self.seen.clone(),
        };
        Judgement {
            step: Some(step.number.clone()),
            expected: Some(expected),
            seen: Some(self.seen),
            ..Judgement::without_steps(self.verdict, reason)
        }
    }

    /// Nothing that happens in a preamble counts against the handset.
    pub fn in_preamble(self, row: Option<&Step>) -> Judgement {
        let verdict = if self.verdict == Verdict::Error { Verdict::Error } else { Verdict::Inconclusive };
        let reason = match row {
            Some(step) => self.at_step(step).reason,
            None => self.seen,
        };
        Judgement::without_steps(verdict, format!("the preamble failed: {reason}"))
    }
}

impl From<BenchError> for Stop {
    fn from(error: BenchError) -> Self {
        Self::new(Verdict::Error, error.to_string())
    }
}
