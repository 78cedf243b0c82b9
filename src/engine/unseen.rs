//! The checks that the SS cannot show. They neither fail nor pass: the row is marked, and the pass is inconclusive.

use gmmbench_api::{CellId, Observation, StepOutcome};

use super::Session;
use super::steps::Settled;
use super::stop::{Flow, Stop};
use super::uplink::Uplink;
use super::user::Power;
use crate::outcome::{Judgement, Verdict};
use crate::procedure::{Act, Expected, Step, Within};

/// What the table's rows have shown and what they could not, each with its step.
#[derive(Default)]
pub struct Sight {
    held: Vec<(String, String)>,
    gaps: Vec<(String, String)>,
}

impl Settled {
    /// Nothing of the row showed. [`Session::qualify`] adds why.
    pub fn unseen() -> Self {
        Self::Now(StepOutcome::Unseen, String::new())
    }
}

impl Session<'_> {
    pub(super) fn observes(&self, observation: Observation) -> bool {
        self.stage.ss.capabilities().observations.contains(&observation) && !self.is_call_box()
    }

    /// Runs a row that this SS cannot take the usual way. It is `None` for any other.
    pub(super) async fn run_unseen_row(&mut self, step: &Step, cell: CellId) -> Flow<Option<Settled>> {
        let is_blind = self.lack_in(&step.act).is_some();
        Ok(Some(match &step.act {
            Act::Expect { .. } if self.user.power == Power::Removed => return Ok(None),
            Act::Expect { what: Expected::Rrc(_), .. } if is_blind => Settled::unseen(),
            Act::Expect { what: Expected::CellUpdate(_) | Expected::PacketPageResponse, within } if is_blind => {
                self.give_time(within, cell).await?;
                self.inbox.pop_front_if(|uplink| uplink.content.is_frame_or_errand());
                Settled::unseen()
            }
            Act::MeasurePeriodicTimer if is_blind => Settled::unseen(),
            act if self.is_call_box() => return self.run_call_box_row(act, cell).await,
            _ => return Ok(None),
        }))
    }

    /// Waits as long as the handset may take over something that need not show.
    pub(super) async fn give_time(&mut self, within: &Within, cell: CellId) -> Flow<()> {
        let waited = self.await_within(within, cell, |session| !session.inbox.is_empty()).await;
        self.user.attach_retry = None;
        waited.or_else(Stop::unless_absence)
    }

    fn lack_in(&self, act: &Act) -> Option<String> {
        let lacking = act.observations(self.script.rat).iter().find(|&&sight| !self.observes(sight));
        lacking.map(|sight| format!("the SS cannot {sight}"))
    }

    /// What is in doubt about the page or the wait that `row` follows from.
    fn lack_before(&self, row: usize) -> Option<String> {
        let earlier = (0..row).rev().filter_map(|row| self.rows.get(row));
        let cause = earlier
            .filter(|step| step.unmet_condition(&self.stage.pics).is_none())
            .map(|step| &step.act)
            .find(|act| !act.only_prepares() && !matches!(act, Act::Expect { what: Expected::Rrc(_), .. }))?;
        self.lack_in(cause).filter(|_| matches!(cause, Act::Page(_) | Act::Wait { .. }))
    }

    /// What could not be observed of `row`. A silence rests on its stimulus too.
    fn gap_in(&self, row: usize, act: &Act) -> Option<String> {
        let own = self.hidden_by_call_box(act).or_else(|| self.lack_in(act));
        if !matches!(act, Act::Silence { .. }) {
            return own;
        }
        let gap = own.or_else(|| self.lack_before(row))?;
        Some(format!("{gap}, so the silence is not proved"))
    }

    /// Marks a row that ended without a violation as unseen, unless all that it rests on could be observed.
    pub(super) fn qualify(&mut self, row: usize, outcome: StepOutcome, seen: String) -> (StepOutcome, String) {
        let is_clean = self.rows.is_table && matches!(outcome, StepOutcome::Held | StepOutcome::Unseen);
        let Some(Step { number, act, .. }) = self.rows.get(row).filter(|_| is_clean) else {
            return (outcome, seen);
        };
        let is_silence = matches!(act, Act::Silence { .. });
        let gap = self.gap_in(row, act);
        let is_evidence = act.judges() || (matches!(act, Act::Send(_)) && self.is_call_box());
        if outcome == StepOutcome::Held && is_evidence && !(is_silence && gap.is_some()) {
            self.sight.held.push((number.clone(), seen.clone()));
        }
        let Some(gap) = gap else { return (outcome, seen) };
        let seen = if is_silence {
            format!("none was seen, but {gap}")
        } else if seen.is_empty() {
            gap.clone()
        } else {
            format!("{seen}, but {gap}")
        };
        self.sight.gaps.push((number.clone(), gap));
        (StepOutcome::Unseen, seen)
    }

    /// Turns a failure into an inconclusive result if something that could not be seen would explain it. `first` is what
    /// headed the inbox when the pass stopped.
    pub(super) async fn rule_out_the_unseen(&mut self, stop: &Stop, first: Option<Uplink>) -> Flow<()> {
        let Some((row, step)) = self.rows_ahead().next().map(|(row, step)| (row, step.clone())) else {
            return Ok(());
        };
        let doubt = if self.is_call_box() {
            self.doubt_about(first.filter(|_| !stop.by_absence)).await?
        } else if stop.by_absence {
            self.lack_in(&step.act).or_else(|| self.lack_before(row))
        } else {
            None
        };
        doubt.map_or(Ok(()), |doubt| Err(stop.clone().excused(doubt)))
    }

    /// The result of a pass that reached its end.
    pub(super) fn clean_result(&self) -> Judgement {
        let Sight { held, gaps } = &self.sight;
        if gaps.is_empty() && !self.is_call_box() {
            return Judgement::without_steps(Verdict::Pass, "");
        }
        let unseen = if gaps.is_empty() {
            "the signalling between the steps".to_owned()
        } else {
            format!("all of {}", steps_of(gaps))
        };
        let held = if held.is_empty() { String::new() } else { format!(". What it showed of {} held", steps_of(held)) };
        let reason = format!("it ran to its end with no violation, but the SS could not show {unseen}{held}");
        Judgement::without_steps(Verdict::Inconclusive, reason)
    }
}

impl Sight {
    /// What held and what could not be seen, where there is any of the latter.
    pub fn remarks(&self) -> Vec<String> {
        if self.gaps.is_empty() {
            return Vec::new();
        }
        [grouped("Held", &self.held), grouped("Unseen", &self.gaps)].concat()
    }
}

/// A line for each text, with all its steps.
fn grouped(heading: &str, rows: &[(String, String)]) -> Vec<String> {
    let mut lines = Vec::new();
    for (_, text) in rows {
        let alike = Vec::from_iter(rows.iter().filter(|(_, other)| other == text).cloned());
        let line = format!("{heading} in {}: {text}", steps_of(&alike));
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    lines
}

/// "step 4" or "steps 4, 6, 11"
fn steps_of(rows: &[(String, String)]) -> String {
    let mut numbers = Vec::from_iter(rows.iter().map(|(number, _)| number.as_str()));
    numbers.dedup();
    format!("step{} {}", if numbers.len() == 1 { "" } else { "s" }, numbers.join(", "))
}
