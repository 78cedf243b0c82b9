//! The order in which a full campaign runs its passes. Their results keep the order of the plan.

use super::Planned;
use crate::engine::Stage;
use crate::procedure::Holdings;

/// A pass that waits for its turn.
struct Candidate {
    position: usize,
    planned: Planned,
    runs: bool,
    needs_person: bool,
    leaves: Option<Holdings>,
}

/// What speaks against a pass as the next one, the weightiest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Cost {
    /// One that is excluded has its result at once.
    takes_time: bool,
    /// Those that need a person go first, so that the person can leave.
    can_wait: bool,
    needs_preamble: bool,
    /// A change of either setting can take a module a minute, or take a person.
    changes_technology: bool,
    changes_mode: bool,
    /// Another pass would leave its initial conditions.
    could_inherit_later: bool,
    position: usize,
}

/// Takes and gives each pass with its place in the plan.
pub fn put_in_order(passes: Vec<(usize, Planned)>, stage: &Stage) -> Vec<(usize, Planned)> {
    let mut waiting =
        Vec::from_iter(passes.into_iter().map(|(position, planned)| Candidate::new(position, planned, stage)));
    let mut ordered: Vec<Candidate> = Vec::new();
    loop {
        let last = ordered.last().filter(|last| last.runs);
        let Some(next) = (0..waiting.len()).min_by_key(|&index| waiting[index].cost(last, &waiting, stage)) else {
            return ordered.into_iter().map(|candidate| (candidate.position, candidate.planned)).collect();
        };
        ordered.push(waiting.remove(next));
    }
}

impl Candidate {
    fn new(position: usize, planned: Planned, stage: &Stage) -> Self {
        let runs = planned.exclusion(stage).is_none();
        let leaves = planned.script.leaves(&stage.pics).filter(|_| runs && !planned.is_pre_check(stage));
        Self { position, runs, needs_person: planned.needs_person(stage), leaves, planned }
    }

    fn cost(&self, last: Option<&Self>, waiting: &[Self], stage: &Stage) -> Cost {
        let script = &self.planned.script;
        let inherits_from = |other: &Self| {
            other.position != self.position && other.leaves.is_some_and(|left| left.suit(script, &stage.pics))
        };
        Cost {
            takes_time: self.runs,
            can_wait: self.runs && !self.needs_person,
            needs_preamble: !last.is_some_and(inherits_from),
            changes_technology: last.is_some_and(|last| last.planned.script.rat != script.rat),
            changes_mode: last.is_some_and(|last| last.planned.pass.mode != self.planned.pass.mode),
            could_inherit_later: self.runs && waiting.iter().any(inherits_from),
            position: self.position,
        }
    }
}
