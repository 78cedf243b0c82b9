//! The READY timer and cell updates, on GSM (4.7.2.1.1).

use std::time::Duration;

use gmmbench_api::Rat;
use gmmbench_wire::GprsTimer;

use super::State;
use crate::handset::machine::{Fault, Machine, Timer};

/// What a frame does to the READY timer once it has been transmitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ready {
    Restart,
    /// A NULL frame.
    Keep,
    /// The answer to a message that forces the handset to standby.
    Stop,
}

impl Machine {
    pub(in super::super) fn apply_to_ready_timer(&mut self, effect: Ready) {
        if effect == Ready::Keep || self.gmm.state == State::Deregistered {
            return;
        }
        self.gmm.is_ready = true;
        self.timers.stop(Timer::T3312);
        match self.gmm.ready_value {
            None => self.timers.stop(Timer::T3314),
            Some(value) if value.is_zero() || effect == Ready::Stop => self.enter_standby(),
            Some(value) => self.start_with(Timer::T3314, value),
        }
    }

    pub(in super::super) fn enter_standby(&mut self) {
        self.gmm.is_ready = false;
        self.timers.stop(Timer::T3314);
        self.start_periodic_timer();
    }

    /// For a message that gets no answer. A READY timer that is deactivated runs on.
    pub(super) fn obey_force_to_standby(&mut self, forced: bool) {
        if self.ready_after(forced) == Ready::Stop && self.gmm.is_ready && self.gmm.ready_value.is_some() {
            self.enter_standby();
        }
    }

    /// Applies the value of an accept, and says whether it calls for an initial cell update.
    pub(super) fn negotiate_ready(&mut self, assigned: Option<GprsTimer>, forced: bool) -> bool {
        if !self.is_on(Rat::Gsm) {
            return false;
        }
        let agreed = assigned.or(self.requested_ready());
        let value = agreed.map_or(Timer::T3314.standard_value(), GprsTimer::duration);
        let previous = std::mem::replace(&mut self.gmm.ready_value, value);
        let is_zero = value == Some(Duration::ZERO);
        if is_zero || !self.gmm.is_ready {
            self.enter_standby();
        } else if value.is_none() || previous.is_none() {
            // No timer may run while READY is deactivated, and one must when it is so no longer.
            self.apply_to_ready_timer(Ready::Restart);
        }
        self.obey_force_to_standby(forced);
        let is_new = assigned.is_some() || agreed.is_some() && value != previous;
        is_new && !is_zero && !forced
    }

    /// The handset has moved to another cell of the same routing area.
    pub(in super::super) fn on_new_cell(&mut self) {
        // During a procedure the network must be able to answer (4.7.3.1.5 e, 4.7.4.1.4 e, 4.7.5.1.5 f).
        let must_tell = self.gmm.is_ready || self.gmm.is_busy() || self.has(Fault::CellUpdateInStandby);
        self.gmm.cell_update_is_due = must_tell
            && self.is_on(Rat::Gsm)
            && self.gmm.state != State::Deregistered
            && !self.has(Fault::NoCellUpdate);
    }

    pub(super) fn update_cell(&mut self) {
        if self.gmm.cell_notification && !self.has(Fault::NeverUsesNull) {
            self.send_null_frame();
        } else {
            self.send_empty_frame();
        }
    }
}
