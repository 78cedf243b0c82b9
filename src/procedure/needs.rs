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
    /// The stimuli that it can do without, as a deviation.
    pub wishes: BTreeSet<Stimulus>,
    pub t3312: BTreeSet<Duration>,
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
            // The preamble registers the handset.
            stimuli: [Stimulus::AcceptAttach].into(),
            wishes: [Stimulus::Identities].into(),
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
                Act::Set(cells) => {
                    cells.iter().for_each(|(name, setting)| needs.set_cell(&mut cells_on, name, *setting))
                }
                Act::Handset(actions) => {
                    needs.actions.extend(actions.iter().filter_map(|action| action.for_pics(pics)))
                }
                Act::Send(Downlink::AttachAccept(accept) | Downlink::UpdateAccept(accept)) => {
                    t3312 = accept.t3312.unwrap_or_default();
                    needs.add_accept(accept);
                }
                Act::Expect { within: Within::PeriodicTimer, .. } => needs.fixed_waits += t3312,
                Act::Wait { span, .. } | Act::Silence { window: span, .. } => needs.fixed_waits += *span,
                _ => {}
            }
            needs.stimuli.extend(step.act.stimuli());
            needs.observations.extend(step.act.observations(self.rat));
        }
        needs.stimuli.extend(self.withholds_an_answer(pics).then_some(Stimulus::Withhold));
        needs
    }

    /// Whether the table moves on from a request without its answer.
    pub(super) fn withholds_an_answer(&self, pics: &Pics) -> bool {
        use {DownlinkName as Down, UplinkName as Up};
        let (mut open, mut is_leaving) = (None, false);
        for step in self.steps_for(pics) {
            match (&step.act, open) {
                (Act::Send(answer), Some(request)) if answer.is_answer() => match (request, answer.name()) {
                    (Up::AttachRequest, Down::AttachAccept | Down::AttachReject)
                    | (Up::UpdateRequest, Down::UpdateAccept | Down::UpdateReject)
                    | (Up::DetachRequest, Down::DetachAccept) => open = None,
                    _ => return true,
                },
                // The detach at a switch-off has no answer.
                (Act::Expect { what: Expected::Message { name: Up::DetachRequest, .. }, .. }, _) if is_leaving => {}
                (Act::Expect { what: Expected::Message { name, .. }, .. }, _)
                    if matches!(name, Up::AttachRequest | Up::UpdateRequest | Up::DetachRequest) =>
                {
                    if open.is_some() {
                        return true;
                    }
                    open = Some(*name);
                }
                (Act::LocationUpdate(_) | Act::MeasurePeriodicTimer, _) => {}
                (act, Some(_)) if !act.is_part_of_exchange() => return true,
                (Act::Handset(actions), _) => {
                    is_leaving = matches!(actions.last(), Some(UserAction::SwitchOff | UserAction::RemoveSim));
                }
                _ => {}
            }
        }
        false
    }
}

impl Needs {
    fn add_accept(&mut self, accept: &Accept) {
        self.t3312.extend(accept.t3312);
        self.stimuli.extend(accept.cell_notification.then_some(Stimulus::CellNotification));
        self.wishes.extend(accept.force_to_standby.then_some(Stimulus::ForceToStandby));
        match accept.ready {
            Some(ReadyRule::Exactly(_)) => self.stimuli.insert(Stimulus::Ready),
            Some(ReadyRule::AtMost(_)) => self.wishes.insert(Stimulus::Ready),
            None => false,
        };
    }

    fn set_cell<'a>(&mut self, cells_on: &mut BTreeSet<&'a str>, name: &'a str, setting: CellSetting) {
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
    fn stimuli(&self) -> &'static [Stimulus] {
        use Stimulus::*;
        match self {
            Self::Page(Paged::Packet(_)) => &[PsPaging, Identities],
            Self::Page(Paged::Circuit(_)) => &[CsPaging, Identities],
            Self::Send(Downlink::AttachAccept(_)) => &[AcceptAttach],
            Self::Send(Downlink::AttachReject { .. }) => &[RejectAttach],
            Self::Send(Downlink::UpdateAccept(_)) => &[AcceptUpdate],
            Self::Send(Downlink::UpdateReject { .. }) => &[RejectUpdate],
            Self::Send(Downlink::DetachRequest { .. }) => &[NetworkDetach],
            Self::Send(Downlink::DetachAccept) => &[AcceptDetach],
            Self::Send(Downlink::AuthenticationRequest) => &[Authentication],
            _ => &[],
        }
    }

    /// What the SS must observe for the row to hold, beside the message that it expects.
    pub fn observations(&self, rat: Rat) -> &'static [Observation] {
        use Observation::*;
        match self {
            Self::Page(_) => &[PageSent],
            Self::Expect { what: Expected::Rrc(_), .. } => &[Access],
            Self::Silence { forbid: Forbidden::Connection, .. } => &[Access, Messages],
            Self::Silence { forbid: Forbidden::LlcFrame | Forbidden::CellUpdate, .. } => &[LlcFrames, Access, Messages],
            Self::Expect { what: Expected::CellUpdate(_) | Expected::PacketPageResponse, .. } => &[LlcFrames],
            // Any LLC frame restarts the timers.
            Self::Expect { within: Within::PeriodicTimer, .. }
            | Self::Wait { until: Some(_), .. }
            | Self::MeasurePeriodicTimer
                if rat == Rat::Gsm =>
            {
                &[Messages, LlcFrames]
            }
            Self::Silence { .. } | Self::Wait { .. } | Self::MeasurePeriodicTimer => &[Messages],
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
