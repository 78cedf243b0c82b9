//! The supply, the key and the SIM line, and the detach that comes before the handset goes off the air.

use std::time::Duration;

use gmmbench_api::{Nmo, PicsFlag, Rat};
use gmmbench_wire::DetachTypeUl;

use super::forbidden::Erasure;
use super::gmm::State;
use super::mm::{Attachment, MmProcedure};
use super::{Fault, Machine, Timer};
use crate::radio::{HeardCell, Request};

/// A press of 1 s must count even if the relay is slow.
const KEY_PRESS: Duration = Duration::from_millis(800);
const SIM_READ: Duration = Duration::from_millis(1500);
/// 4.7.4.1.1.
const TIME_TO_DETACH: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Power {
    supplied: bool,
    key_is_down: bool,
    sim_is_out: bool,
    stage: Stage,
    leaving: Option<After>,
    pub sim_is_ready: bool,
    pub radio_is_on: bool,
    /// The level of +CFUN, if it is not full.
    pub reduced_function: Option<u8>,
    /// By +COPS=2.
    pub deselected: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Stage {
    #[default]
    Off,
    Booting,
    On,
}

/// What follows once the handset has left the network. Of two reasons to leave, the later in this list wins.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum After {
    StayOn,
    Restart,
    SwitchOff,
}

impl Power {
    pub fn is_on(&self) -> bool {
        self.stage == Stage::On
    }

    pub fn is_leaving(&self) -> bool {
        self.leaving.is_some()
    }
}

impl Machine {
    pub fn supply_current(&self) -> f64 {
        match self.power.stage {
            _ if !self.power.supplied => 0.0,
            Stage::Off => 0.0001,
            Stage::Booting => 0.08,
            Stage::On if self.connection.is_some() || !self.llc.is_idle() => 0.25,
            Stage::On => 0.03,
        }
    }

    pub(super) fn on_supply(&mut self, on: bool) {
        if std::mem::replace(&mut self.power.supplied, on) == on {
            return;
        }
        if !on {
            self.go_dark();
        } else if !self.pics.has(PicsFlag::OnOff) {
            self.boot();
        } else if self.power.key_is_down {
            self.start_for(Timer::Key, KEY_PRESS);
        }
    }

    pub(super) fn on_key(&mut self, pressed: bool) {
        let was_down = std::mem::replace(&mut self.power.key_is_down, pressed);
        if !pressed {
            self.timers.stop(Timer::Key);
        } else if !was_down && self.power.supplied && self.pics.has(PicsFlag::OnOff) {
            self.start_for(Timer::Key, KEY_PRESS);
        }
    }

    pub(super) fn on_key_held(&mut self) {
        match self.power.stage {
            Stage::Off => self.boot(),
            Stage::Booting => self.go_dark(),
            Stage::On => self.leave(After::SwitchOff),
        }
    }

    pub(super) fn on_sim_line(&mut self, inserted: bool) {
        let changed = std::mem::replace(&mut self.power.sim_is_out, !inserted) == inserted;
        if !changed || !self.power.is_on() || !self.pics.has(PicsFlag::SimRemoval) {
            return;
        }
        if inserted {
            return self.start_for(Timer::SimRead, SIM_READ);
        }
        self.timers.stop(Timer::SimRead);
        if std::mem::take(&mut self.power.sim_is_ready) {
            self.report("+CPIN: NOT READY");
            self.leave(After::StayOn);
        }
    }

    pub(super) fn on_sim_read(&mut self) {
        if self.power.is_leaving() {
            return self.start_for(Timer::SimRead, SIM_READ);
        }
        self.power.sim_is_ready = true;
        self.report("+CPIN: READY");
        self.start_afresh();
    }

    fn boot(&mut self) {
        self.power.stage = Stage::Booting;
        self.start_for(Timer::Boot, self.habits.boot);
    }

    pub(super) fn on_booted(&mut self) {
        self.power.stage = Stage::On;
        self.power.sim_is_ready = !self.power.sim_is_out;
        self.report("RDY");
        self.start_afresh();
    }

    fn go_dark(&mut self) {
        let Power { supplied, key_is_down, sim_is_out, radio_is_on, .. } = self.power;
        self.power = Power { supplied, key_is_down, sim_is_out, radio_is_on, ..Power::default() };
        self.start_afresh();
        self.timers.stop_all_but(&[]);
        self.terminal = Default::default();
        self.forbidden.erase(Erasure::SwitchOff);
    }

    /// Forgets all that the SIM and the forbidden lists do not hold, and searches again if the radio is to be on.
    pub(super) fn start_afresh(&mut self) {
        if self.power.radio_is_on {
            self.request(Request::Off);
        }
        self.timers.stop_all_but(&[Timer::Key, Timer::SimRead, Timer::Hold]);
        self.cells = Default::default();
        self.llc = Default::default();
        self.connection = None;
        self.mm = Default::default();
        self.gmm = Default::default();
        self.paging = Default::default();
        self.gmm.wanted = self.pics.has(PicsFlag::AutoAttach);
        self.power.radio_is_on = self.power.is_on() && self.power.reduced_function.is_none() && !self.power.deselected;
        if self.power.radio_is_on {
            self.request(Request::On);
            self.announce_addresses();
        }
    }

    /// Detaches as at switch-off, as far as that can be done in 5 s.
    pub(super) fn leave(&mut self, after: After) {
        if !self.power.is_leaving() {
            self.timers.stop_all_but(&[Timer::Key, Timer::SimRead, Timer::Hold]);
            self.start_for(Timer::Leave, TIME_TO_DETACH);
            if self.is_on(Rat::Gsm) {
                self.abort_connection();
            }
        }
        self.power.leaving = self.power.leaving.max(Some(after));
    }

    pub(super) fn continue_leaving(&mut self) {
        if !self.llc.is_idle() || self.connection_is_in_the_way() {
            return;
        }
        let Some(cell) = self.cells.serving else { return self.finish_leaving() };
        if self.gmm.state != State::Deregistered && self.offers_gprs(&cell) {
            self.detach_for_switch_off(&cell);
            if !self.llc.is_idle() {
                return;
            }
        }
        if self.mm.attachment != Attachment::None && self.needs_imsi_detach_in(&cell) {
            self.start_mm_procedure(MmProcedure::ImsiDetach, &cell);
        }
        if self.connection.is_none() {
            self.finish_leaving();
        }
    }

    fn detach_for_switch_off(&mut self, cell: &HeardCell) {
        let attached_for_both =
            self.mm.attachment != Attachment::None || self.gmm.state == State::Attaching { combined: true };
        let combined = cell.nmo == Nmo::I && attached_for_both;
        let kind = match combined && !self.has(Fault::GprsOnlySwitchOffDetach) {
            true => DetachTypeUl::Combined,
            false => DetachTypeUl::Gprs,
        };
        if !self.has(Fault::NoSwitchOffDetach) {
            self.send_detach_request(kind, !self.has(Fault::SwitchOffDetachWithoutFlag));
            self.llc.insist();
        }
        self.sim.ps.signature = None;
        self.gmm.state = State::Deregistered;
        if combined {
            self.mm.attachment = Attachment::None;
        }
    }

    pub(super) fn finish_leaving(&mut self) {
        match self.power.leaving.take() {
            Some(After::SwitchOff) => self.go_dark(),
            Some(After::Restart) => {
                self.go_dark();
                self.boot();
            }
            _ => {
                if !self.power.sim_is_ready {
                    self.forbidden.erase(Erasure::SimRemoval);
                } else if self.power.reduced_function == Some(0) {
                    self.forbidden.erase(Erasure::SwitchOff);
                }
                self.start_afresh();
            }
        }
    }
}
