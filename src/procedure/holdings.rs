//! What a handset that passes a script is left holding, derived from the steps.
//!
//! It errs on the side of not knowing, which only costs the next pass its own preamble.

use gmmbench_api::{Action, Mode, Nmo, Pics, Rat};
use gmmbench_wire::GmmCause;

use super::step::*;
use super::words::*;
use super::{CellSpec, PtmsiSymbol, RaiSymbol, Script, TmsiSymbol};

/// The settings of a handset that is off, and what is on its SIM.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Holdings {
    rat: Rat,
    mode: Mode,
    /// Where the network last accepted it for GPRS.
    area: RaiSymbol,
    ptmsi: Option<PtmsiSymbol>,
    signature: Option<PtmsiSymbol>,
    /// `None` unless it is known to be updated for non-GPRS services.
    location: Option<Location>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Location {
    area: RaiSymbol,
    tmsi: Option<TmsiSymbol>,
}

impl Holdings {
    /// Whether they are the initial conditions of `script`, and its first message would show that.
    pub fn suit(&self, script: &Script, pics: &Pics) -> bool {
        let wanted = &script.start;
        let is_updated = |location: Location| location.area.shares_lai(wanted.area) && location.tmsi == wanted.tmsi;
        (self.rat, self.mode) == (script.rat, script.mode)
            && (self.area, self.ptmsi, self.signature) == (wanted.area, wanted.ptmsi, wanted.signature)
            && (script.mode == Mode::C || self.location.is_some_and(is_updated))
            && script.opens_with_attach(pics)
    }
}

impl Script {
    /// What a handset holds once it has passed and is off. `None` if the steps leave that open.
    pub fn leaves(&self, pics: &Pics) -> Option<Holdings> {
        let start = &self.start;
        let holdings = Holdings {
            rat: self.rat,
            mode: self.mode,
            area: start.area,
            ptmsi: start.ptmsi,
            signature: start.signature,
            location: Some(Location { area: start.area, tmsi: start.tmsi }),
        };
        let mut walk = Walk { script: self, pics, holdings, power: None, is_last_word_heard: true };
        self.steps_for(pics).try_for_each(|step| walk.take(step))?;
        walk.finish()
    }

    fn opens_with_attach(&self, pics: &Pics) -> bool {
        let mut acts = self.steps_for(pics).map(|step| &step.act);
        let first = acts.find(|act| !act.only_prepares() && !matches!(act, Act::LocationUpdate(_)));
        matches!(first, Some(Act::Expect { what: Expected::Message { name: UplinkName::AttachRequest, .. }, .. }))
    }
}

/// Follows a conforming handset down the rows. Each method gives `None` where it loses track for good.
struct Walk<'a> {
    script: &'a Script,
    pics: &'a Pics,
    holdings: Holdings,
    /// The last action on the handset's power.
    power: Option<Action>,
    /// A check has followed the network's last message.
    is_last_word_heard: bool,
}

impl Walk<'_> {
    fn take(&mut self, step: &Step) -> Option<()> {
        let cell = self.script.cells.iter().find(|cell| cell.name == step.cell)?;
        match &step.act {
            Act::Set(_) => self.may_change_cell(),
            Act::Handset(actions) => {
                let mut actions = actions.iter().filter_map(|action| action.for_pics(self.pics));
                actions.try_for_each(|action| self.perform(action))?;
            }
            // In mode I the row is waived if the attach comes first.
            &Act::LocationUpdate(tmsi) => {
                self.holdings.location = (cell.nmo != Nmo::I).then_some(Location { area: cell.rai, tmsi });
            }
            Act::Send(downlink) => {
                self.is_last_word_heard = false;
                self.receive(downlink, cell)?;
            }
            Act::Expect { .. } if self.power == Some(Action::RemovePower) => return Some(()),
            // Its own detach uses up the signature (TS 24.008 4.7.1.3).
            Act::Expect { what: Expected::Message { name: UplinkName::DetachRequest, .. }, .. } => {
                self.holdings.signature = None;
            }
            _ => {}
        }
        self.is_last_word_heard |= step.act.judges();
        Some(())
    }

    fn perform(&mut self, action: Action) -> Option<()> {
        match action {
            Action::SwitchOn => {
                self.power = Some(action);
                self.may_change_cell();
            }
            // It detaches whether or not a row expects that.
            Action::SwitchOff => (self.power, self.holdings.signature) = (Some(action), None),
            Action::RemovePower => self.power = Some(action),
            Action::Attach | Action::DetachGprs | Action::DetachCombined => {}
            // An IMSI detach may be a change of mode, and a SIM that is pulled may miss its last update.
            _ => return None,
        }
        Some(())
    }

    /// A location update that the table omits may follow.
    fn may_change_cell(&mut self) {
        let cells = &self.script.cells;
        self.holdings.location.take_if(|location| cells.iter().any(|cell| !cell.rai.shares_lai(location.area)));
    }

    fn receive(&mut self, downlink: &Downlink, cell: &CellSpec) -> Option<()> {
        use NetworkDetachKind::*;
        match *downlink {
            Downlink::AttachAccept(ref accept) => self.accept(accept, cell, cell.nmo == Nmo::I),
            // Even in mode I, a periodic update is no combined procedure.
            Downlink::UpdateAccept(ref accept) => self.accept(accept, cell, false),
            Downlink::AttachReject { cause }
            | Downlink::DetachRequest { kind: ReattachNotRequired, cause: Some(cause) } => {
                self.turn_away(cause.into())?;
            }
            Downlink::DetachRequest { kind: ReattachRequired, .. }
            | Downlink::DetachAccept
            | Downlink::AuthenticationRequest => {}
            Downlink::UpdateReject { .. } | Downlink::DetachRequest { .. } => return None,
        }
        Some(())
    }

    /// An accept with no P-TMSI or TMSI leaves the old one, and one with no signature deletes it (TS 24.008 4.7.3.1.3).
    /// Only a combined procedure takes a TMSI from it (4.7.3.2.3.1), whatever its result says.
    fn accept(&mut self, accept: &Accept, cell: &CellSpec, is_combined_procedure: bool) {
        let held = &mut self.holdings;
        (held.area, held.ptmsi, held.signature) = (accept.rai, accept.ptmsi.or(held.ptmsi), accept.signature);
        if accept.combined && is_combined_procedure {
            let tmsi = accept.tmsi.map(Some).or(held.location.map(|location| location.tmsi));
            held.location = tmsi.map(|tmsi| Location { area: accept.rai, tmsi });
        } else if accept.combined || cell.nmo == Nmo::I {
            held.location = None;
        }
    }

    /// These causes delete what GMM holds, and their other marks end with the switch-off (TS 24.008 4.7.3.1.4, 4.7.4.2.2).
    fn turn_away(&mut self, cause: GmmCause) -> Option<()> {
        use GmmCause::*;
        matches!(cause, GprsNotAllowed | GprsAndNonGprsNotAllowed | LocationAreaNotAllowed | RoamingNotAllowed).then(
            || {
                let held = &mut self.holdings;
                (held.ptmsi, held.signature, held.location) = (None, None, None);
            },
        )
    }

    fn finish(mut self) -> Option<Holdings> {
        // The postamble ends it with no cell on the air. It may then try to detach, or lose power before it writes its SIM.
        if self.power == Some(Action::SwitchOn) {
            self.holdings.location = None;
            self.holdings.ptmsi.is_none().then_some(())?;
        }
        // A combined procedure that goes unanswered for long enough deletes the TMSI (TS 24.008 4.7.3.2.5, 4.7.5.2.5).
        if self.script.withholds_an_answer(self.pics) {
            self.holdings.location = None;
        }
        self.is_last_word_heard.then_some(self.holdings)
    }
}
