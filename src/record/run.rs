//! A run as it is read back from the store.

use std::path::PathBuf;

use jiff::Timestamp;

use crate::outcome::{Judgement, PlannedPass, RunHeader, Verdict};

#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    pub id: String,
    /// The absolute path of the store's folder.
    pub store: PathBuf,
    /// The name and version of the program that began it.
    pub program: String,
    pub started: Timestamp,
    pub ended: Option<Timestamp>,
    pub state: RunState,
    pub header: RunHeader,
    /// In the order of the plan.
    pub(super) passes: Vec<StoredPass>,
    /// The result of each pass that has no attempt.
    pub(super) unstarted: Judgement,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RunState {
    /// A process is at work on it.
    Running,
    /// It was stopped or killed with passes left, and can be resumed.
    Interrupted,
    Complete,
}

impl RunState {
    pub fn word(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Interrupted => "interrupted",
            Self::Complete => "complete",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct StoredPass {
    pub sha256: String,
    pub attempts: Vec<Attempt>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Attempt {
    /// From 1.
    pub number: u32,
    pub program: String,
    pub started: Timestamp,
    /// `None` while it runs, and if it was killed.
    pub ended: Option<Timestamp>,
    /// It came to its own end: it was neither stopped nor killed.
    pub finished: bool,
    pub judgement: Judgement,
    /// The messages of the steps.
    pub capture: Option<PathBuf>,
    /// The messages of the preamble and the postamble.
    pub preamble_capture: Option<PathBuf>,
}

/// One planned pass, with what came of it.
#[derive(Debug, Clone, Copy)]
pub struct PassResult<'a> {
    /// Its index in the plan.
    pub position: usize,
    pub plan: &'a PlannedPass,
    /// The SHA-256 of the procedure file, in hex.
    pub sha256: &'a str,
    /// That of the latest attempt, or `not-run` with the reason if there is none.
    pub judgement: &'a Judgement,
    /// Oldest first.
    pub attempts: &'a [Attempt],
}

impl<'a> PassResult<'a> {
    pub fn verdict(&self) -> Verdict {
        self.judgement.verdict
    }

    pub fn latest(&self) -> Option<&'a Attempt> {
        self.attempts.last()
    }

    /// The attempts that came to a verdict other than `not-run`.
    pub fn judged(&self) -> impl DoubleEndedIterator<Item = &'a Attempt> + use<'a> {
        self.attempts.iter().filter(|attempt| attempt.finished && attempt.judgement.verdict != Verdict::NotRun)
    }

    pub fn is_finished(&self) -> bool {
        self.latest().is_some_and(|attempt| attempt.finished)
    }
}

impl Run {
    /// A result for each pass, in the order of the plan.
    pub fn results(&self) -> impl Iterator<Item = PassResult<'_>> {
        self.header.plan.iter().zip(&self.passes).enumerate().map(|(position, (plan, stored))| PassResult {
            position,
            plan,
            sha256: &stored.sha256,
            judgement: stored.attempts.last().map_or(&self.unstarted, |attempt| &attempt.judgement),
            attempts: &stored.attempts,
        })
    }

    pub fn count(&self, verdict: Verdict) -> usize {
        self.results().filter(|result| result.verdict() == verdict).count()
    }

    /// `fail` if any pass failed, `pass` if there is nothing but `pass` and `not-applicable`, and otherwise
    /// `inconclusive`. A run in which nothing applied is `not-applicable`.
    pub fn overall(&self) -> Verdict {
        let (passed, excluded) = (self.count(Verdict::Pass), self.count(Verdict::NotApplicable));
        if self.count(Verdict::Fail) > 0 {
            Verdict::Fail
        } else if passed + excluded < self.passes.len() {
            Verdict::Inconclusive
        } else if passed == 0 {
            Verdict::NotApplicable
        } else {
            Verdict::Pass
        }
    }
}

/// The result of an attempt whose process died.
pub(super) fn interrupted() -> Judgement {
    Judgement::without_steps(Verdict::NotRun, "interrupted: the program ended in the middle of this pass")
}
