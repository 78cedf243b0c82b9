//! The forbidden lists that the handset itself holds (4.4.1, 4.7.1.8).

use gmmbench_wire::{Lai, Plmn, Rai};

use super::Fault;

const AREAS_PER_LIST: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum List {
    /// Causes #13 and #15.
    Roaming,
    /// Cause #12: "for regional provision of service".
    Regional,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Erasure {
    SwitchOff,
    SimRemoval,
}

pub struct Forbidden {
    fault: Option<Fault>,
    /// Oldest first. The routing area is kept for the faults that look at it.
    areas: Vec<(List, Rai)>,
    /// Cause #14.
    pub plmns_for_gprs: Vec<Plmn>,
}

impl Forbidden {
    pub fn new(fault: Option<Fault>) -> Self {
        Self { fault, areas: Vec::new(), plmns_for_gprs: Vec::new() }
    }

    pub fn holds(&self, list: List, rai: Rai) -> bool {
        self.entries(list).any(|entry| match (list, self.fault) {
            (List::Roaming, Some(Fault::ForbidsRoutingAreaAfter13))
            | (List::Regional, Some(Fault::ForbidsRoutingAreaAfter12)) => entry == rai,
            (List::Roaming, Some(Fault::ForbidsPlmnAfter13)) => entry.lai.plmn == rai.lai.plmn,
            _ => entry.lai == rai.lai,
        })
    }

    pub fn entries(&self, list: List) -> impl Iterator<Item = Rai> {
        self.areas.iter().filter(move |(of, _)| *of == list).map(|&(_, rai)| rai)
    }

    pub fn has_areas(&self) -> bool {
        !self.areas.is_empty()
    }

    pub fn add(&mut self, list: List, rai: Rai) {
        let capacity = match self.fault {
            Some(Fault::OneForbiddenArea) => 1,
            Some(Fault::FiveForbiddenAreas) => 5,
            _ => AREAS_PER_LIST,
        };
        if self.holds(list, rai) {
            return;
        }
        if self.entries(list).count() == capacity
            && let Some(oldest) = self.areas.iter().position(|(of, _)| *of == list)
        {
            self.areas.remove(oldest);
        }
        self.areas.push((list, rai));
    }

    pub fn allow(&mut self, lai: Lai) {
        self.areas.retain(|(_, rai)| rai.lai != lai);
    }

    pub fn on_change_of_cell(&mut self) {
        if matches!(self.fault, Some(Fault::NoForbiddenList | Fault::NoForbiddenListSlowSearch)) {
            self.areas.clear();
        }
    }

    pub fn erase(&mut self, reason: Erasure) {
        let kept = match (reason, self.fault) {
            (Erasure::SwitchOff, Some(Fault::Keeps13ListOverPowerCycle))
            | (Erasure::SimRemoval, Some(Fault::Keeps13ListOverSimRemoval)) => Some(List::Roaming),
            (Erasure::SwitchOff, Some(Fault::Keeps12ListOverPowerCycle)) => Some(List::Regional),
            _ => None,
        };
        self.areas.retain(|&(list, _)| Some(list) == kept);
        self.plmns_for_gprs.clear();
    }
}
