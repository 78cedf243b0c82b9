//! What a script asks of a bench, derived from its steps.

use std::collections::BTreeSet;
use std::time::Duration;

use gmmbench_api::{Action, Nmo, Observation, Pics, PicsFlag, Rat, Stimulus};

use super::step::*;
use super::words::*;
use super::{CellSpec, Script};
use crate::settings::Pixit;

#[derive(Debug, Clone, Default)]
pub struct Needs {
    /// How many cells are on at once.
    pub radios: usize,
    pub network_modes: BTreeSet<Nmo>,
    pub stimuli: BTreeSet<Stimulus>,
    pub observations: BTreeSet<Observation>,
    pub levels_dbm: Vec<f64>,
    /// Some cell must be taken out of the handset's reach while it stays on.
    pub outage: bool,
    pub actions: Vec<Action>,
    /// The time that the steps wait however quick the handset is.
    pub fixed_waits: Duration,
}

impl Script {
    /// The rows that apply to a handset.
    pub fn steps_for<'a>(&'a self, pics: &'a Pics) -> impl Iterator<Item = &'a Step> {
        self.steps.iter().filter(|step| step.unmet_condition(pics).is_none())
    }

    pub fn needs(&self, pics: &Pics, pixit: &Pixit) -> Needs {
        let mut needs = Needs {
            radios: 1,
            network_modes: self.cells.iter().map(|cell| cell.nmo_on(pixit)).collect(),
            stimuli: [Stimulus::AnyMessage].into(),
            observations: [Observation::Messages].into(),
            levels_dbm: vec![pixit.serving_level_dbm],
            // The preamble switches on and off.
            actions: [UserAction::SwitchOn, UserAction::SwitchOff]
                .iter()
                .filter_map(|action| action.for_pics(pics))
                .collect(),
            ..Needs::default()
        };
        if self.rat == Rat::Umts {
            needs.stimuli.insert(Stimulus::Integrity);
        }
        let mut cells_on = BTreeSet::new();
        for cell in &self.cells {
            needs.set_cell(&mut cells_on, &cell.name, cell.starts);
        }
        let mut t3312 = Duration::ZERO;
        for step in self.steps_for(pics) {
            match &step.act {
                Act::Set(cells) => cells
                    .iter()
                    .for_each(|(name, setting)| needs.set_cell(&mut cells_on, name, *setting)),
                Act::Handset(actions) => {
                    needs.actions.extend(actions.iter().filter_map(|action| action.for_pics(pics)))
                }
                Act::Send(Downlink::AttachAccept(accept) | Downlink::UpdateAccept(accept)) => {
                    t3312 = accept.t3312.unwrap_or_default();
                }
                Act::Expect { within: Within::PeriodicTimer, .. } => needs.fixed_waits += t3312,
                Act::Wait { span, .. } | Act::Silence { window: span, .. } => {
                    needs.fixed_waits += *span
                }
                _ => {}
            }
            needs.stimuli.extend(step.act.stimulus());
            needs.observations.extend(step.act.observations());
            // Any LLC frame restarts the timers.
            let follows_timers = matches!(
                step.act,
                Act::Expect { within: Within::PeriodicTimer, .. }
                    | Act::Wait { until: Some(_), .. }
            );
            if follows_timers && self.rat == Rat::Gsm {
                needs.observations.insert(Observation::LlcFrames);
            }
        }
        needs
    }
}

impl Needs {
    fn set_cell<'a>(
        &mut self,
        cells_on: &mut BTreeSet<&'a str>,
        name: &'a str,
        setting: CellSetting,
    ) {
        match setting {
            CellSetting::Off => {
                cells_on.remove(name);
                return;
            }
            CellSetting::On => {}
            CellSetting::Level(dbm) => self.levels_dbm.push(dbm),
            CellSetting::OutOfReach => self.outage = true,
        }
        cells_on.insert(name);
        self.radios = self.radios.max(cells_on.len());
    }
}

impl Act {
    fn stimulus(&self) -> Option<Stimulus> {
        match self {
            Self::Page(Paged::Packet(_)) => Some(Stimulus::PsPaging),
            Self::Page(Paged::Circuit(_)) => Some(Stimulus::CsPaging),
            _ => None,
        }
    }

    fn observations(&self) -> &'static [Observation] {
        match self {
            Self::Page(_) => &[Observation::PageSent],
            Self::Expect { what: Expected::Rrc(_), .. }
            | Self::Silence { forbid: Forbidden::Connection, .. } => &[Observation::Access],
            Self::Silence { forbid: Forbidden::LlcFrame | Forbidden::CellUpdate, .. } => {
                &[Observation::LlcFrames, Observation::Access]
            }
            Self::Expect {
                what: Expected::CellUpdate(_) | Expected::PacketPageResponse, ..
            } => &[Observation::LlcFrames],
            _ => &[],
        }
    }
}

impl UserAction {
    /// What the bench does for it. The mode is set in the preamble.
    pub fn for_pics(self, pics: &Pics) -> Option<Action> {
        Some(match self {
            Self::SetMode => return None,
            Self::SwitchOn => Action::SwitchOn,
            Self::SwitchOff if pics.has(PicsFlag::OnOff) => Action::SwitchOff,
            Self::SwitchOff => Action::RemovePower,
            Self::RemoveSim => Action::RemoveSim,
            Self::InsertSim => Action::InsertSim,
            Self::Attach => Action::Attach,
            Self::AttachImsi => Action::AttachImsi,
            Self::DetachGprs => Action::DetachGprs,
            Self::DetachCombined => Action::DetachCombined,
            Self::DetachImsi => Action::DetachImsi,
        })
    }
}

impl CellSpec {
    /// Its network operation mode, where the PIXIT may put II in place of the obsolete III.
    pub fn nmo_on(&self, pixit: &Pixit) -> Nmo {
        if self.nmo == Nmo::III && pixit.mode_ii_for_iii { Nmo::II } else { self.nmo }
    }
}
