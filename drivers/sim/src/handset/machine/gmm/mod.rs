//! GPRS mobility management (4.7): its state, and which of its procedures is due.

mod attach;
mod common;
mod detach;
mod pdp_context;
mod ready;
mod registration;
mod service;
mod update;

use std::time::Duration;

use gmmbench_api::{Domain, Rat};
use gmmbench_wire::{DetachTypeUl, GmmCause, GmmStatus, Message, Tmsi, UpdateType};

use super::{Fault, Machine, Timer};
use crate::handset::sim::UpdateStatus;
use crate::radio::{HeardCell, Purpose};
pub use ready::Ready;
use update::Periodic;

/// Of the attach and the routing area updating attempt counters, and of the sendings of one request.
pub const MAX_ATTEMPTS: u8 = 5;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum State {
    #[default]
    Deregistered,
    Attaching {
        combined: bool,
    },
    Registered,
    Updating(UpdateType),
    Detaching(DetachTypeUl),
    RequestingService,
}

pub struct Gmm {
    pub state: State,
    /// The handset wants GPRS service.
    pub wanted: bool,
    pub sim_is_invalid: bool,
    /// Failed attempts at the attach or the update, whichever is due.
    pub attempts: u8,
    /// How often the request of the running procedure has gone unanswered.
    timeouts: u8,
    /// An update is owed although the SIM is updated for this routing area.
    pub update_is_due: bool,
    periodic: Option<Periodic>,
    pub cell_update_is_due: bool,
    pub has_detached_imsi: bool,
    /// Still answered for, until the network has used the new one (4.7.1.5.1).
    pub old_ptmsi: Option<Tmsi>,
    is_ready: bool,
    /// The timer values in force. `None` is deactivated.
    ready_value: Option<Duration>,
    t3312_value: Option<Duration>,
    t3302_value: Option<Duration>,
    cell_notification: bool,
    context_requests_left: u32,
}

impl Default for Gmm {
    fn default() -> Self {
        Self {
            state: State::Deregistered,
            wanted: false,
            sim_is_invalid: false,
            attempts: 0,
            timeouts: 0,
            update_is_due: false,
            periodic: None,
            cell_update_is_due: false,
            has_detached_imsi: false,
            old_ptmsi: None,
            is_ready: false,
            ready_value: Timer::T3314.standard_value(),
            t3312_value: Timer::T3312.standard_value(),
            t3302_value: None,
            cell_notification: false,
            context_requests_left: 0,
        }
    }
}

impl Gmm {
    pub fn is_attached(&self) -> bool {
        !matches!(self.state, State::Deregistered | State::Attaching { .. })
    }

    pub fn is_busy(&self) -> bool {
        !matches!(self.state, State::Deregistered | State::Registered)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GmmProcedure {
    Attach,
    Update(UpdateType),
    Detach(DetachTypeUl),
    CellUpdate,
    ContextRequest,
}

impl Machine {
    pub(super) fn due_gmm_procedure(&self, cell: &HeardCell) -> Option<GmmProcedure> {
        if !self.offers_gprs(cell) {
            return None;
        }
        let backs_off = self.timers.any_running(&[Timer::T3311, Timer::T3302]);
        let detach = self.due_detach(cell).map(GmmProcedure::Detach);
        let specific = match self.gmm.state {
            State::Deregistered => {
                let waits = backs_off || self.timers.is_running(Timer::AwaitRelease);
                return (self.gmm.wanted && !waits).then_some(GmmProcedure::Attach);
            }
            // 4.7.3.1.5 g.
            State::Attaching { .. } if !self.gmm.wanted => detach,
            State::Registered => {
                // In a new routing area the update comes first (4.7.4.1.4 f).
                let detaches_first =
                    detach.is_some() && (self.is_updated_for(cell) || self.has(Fault::NoUpdateDuringDetach));
                let update = self.due_update(cell).filter(|_| !backs_off && !detaches_first);
                update.map(GmmProcedure::Update).or(detach)
            }
            _ => None,
        };
        specific
            .or(self.gmm.cell_update_is_due.then_some(GmmProcedure::CellUpdate))
            .or(self.context_request_is_due().then_some(GmmProcedure::ContextRequest))
    }

    fn is_updated_for(&self, cell: &HeardCell) -> bool {
        self.sim.ps.status == UpdateStatus::Updated && self.sim.ps.rai == cell.rai
    }

    pub(super) fn start_gmm_procedure(&mut self, procedure: GmmProcedure, cell: &HeardCell) {
        match procedure {
            GmmProcedure::Attach => self.start_attach(cell),
            GmmProcedure::Update(kind) => self.start_update(kind, cell),
            GmmProcedure::Detach(kind) => self.begin(State::Detaching(kind)),
            GmmProcedure::CellUpdate => self.update_cell(),
            GmmProcedure::ContextRequest => self.request_context(),
        }
    }

    /// Enters `state`, ending any procedure that was running.
    fn enter(&mut self, state: State) {
        for timer in [Timer::T3310, Timer::T3317, Timer::T3321, Timer::T3330] {
            self.timers.stop(timer);
        }
        (self.gmm.state, self.gmm.timeouts) = (state, 0);
    }

    fn begin(&mut self, state: State) {
        self.enter(state);
        self.send_request();
    }

    /// Sends the request of the running procedure, and waits for the answer.
    fn send_request(&mut self) {
        match self.gmm.state {
            State::Attaching { combined } => {
                self.send_attach_request(combined);
                self.start(Timer::T3310);
            }
            State::Updating(kind) => {
                self.send_update_request(kind);
                self.start(Timer::T3330);
            }
            State::Detaching(kind) => {
                self.send_detach_request(kind, self.has(Fault::UserDetachWithFlag));
                self.start(Timer::T3321);
            }
            _ => {}
        }
    }

    pub(super) fn on_no_answer(&mut self) {
        self.gmm.timeouts += 1;
        if self.gmm.timeouts < MAX_ATTEMPTS {
            return self.send_request();
        }
        self.on_lower_layer_failure();
        self.abort_connection();
    }

    /// The running procedure will get no answer: case b of each list of abnormal cases.
    pub(super) fn on_lower_layer_failure(&mut self) {
        match self.gmm.state {
            State::Attaching { combined } => self.fail_attach(combined, None),
            State::Updating(kind) => self.fail_update(kind),
            State::Detaching(kind) => self.complete_detach(kind),
            State::RequestingService => self.enter(State::Registered),
            State::Deregistered | State::Registered => {}
        }
    }

    /// Gives up the running procedure. What called for it still stands, so it starts again when it can.
    fn interrupt(&mut self) {
        match self.gmm.state {
            State::Deregistered => {}
            State::Attaching { .. } => self.deregister(),
            _ => self.enter(State::Registered),
        }
    }

    pub(super) fn on_new_routing_area(&mut self) {
        match self.gmm.state {
            // 4.7.5.1.5 e.
            State::Updating(_) => self.sim.ps.status = UpdateStatus::NotUpdated,
            State::Detaching(_) if self.has(Fault::ForgetsDetachAfterUpdate) => {
                (self.gmm.wanted, self.mm.declined) = (true, false);
            }
            _ => {}
        }
        self.interrupt();
        self.gmm.attempts = 0;
        self.timers.stop(Timer::T3311);
        self.timers.stop(Timer::T3302);
    }

    pub(super) fn on_loss_of_coverage(&mut self) {
        if matches!(self.gmm.state, State::Detaching(_)) && self.has(Fault::ForgetsDetachAfterUpdate) {
            (self.gmm.wanted, self.mm.declined) = (true, false);
        }
        self.interrupt();
        self.paging.cs_answer_is_due = false;
        if self.gmm.periodic.is_some() {
            self.on_periodic_timer();
        }
    }

    /// Enters GMM-DEREGISTERED, and drops all that belongs to the GMM context.
    pub(super) fn deregister(&mut self) {
        self.enter(State::Deregistered);
        for timer in [Timer::T3312, Timer::T3314, Timer::T3380] {
            self.timers.stop(timer);
        }
        let Gmm { wanted, sim_is_invalid, attempts, t3302_value, .. } = self.gmm;
        self.gmm = Gmm { wanted, sim_is_invalid, attempts, t3302_value, ..Gmm::default() };
    }

    /// Counts a failed attach or update, and waits before the next. Says whether it was the last of five.
    fn back_off(&mut self) -> bool {
        self.gmm.attempts = self.gmm.attempts.saturating_add(1);
        let exhausted = self.gmm.attempts >= MAX_ATTEMPTS;
        match (exhausted, self.gmm.t3302_value) {
            (false, _) => self.start(Timer::T3311),
            (true, Some(assigned)) => self.start_with(Timer::T3302, assigned),
            (true, None) => self.start(Timer::T3302),
        }
        exhausted
    }

    fn send_gmm(&mut self, message: impl Into<Message>, ready: Ready) {
        self.send_gmm_octets(message.into().encode(), ready);
    }

    fn send_gmm_octets(&mut self, octets: Vec<u8>, ready: Ready) {
        if self.is_on(Rat::Gsm) {
            let frame = self.llc.ui_frame(octets);
            return self.send_frame(frame, ready);
        }
        let purpose = match self.gmm.state {
            State::Detaching(_) => Purpose::Detach,
            _ if self.power.is_leaving() => Purpose::Detach,
            State::RequestingService => Purpose::PagingResponse,
            _ => Purpose::Registration,
        };
        self.send_on_connection(Domain::Ps, purpose, octets);
    }

    pub(super) fn on_gmm_message(&mut self, message: Message) {
        let Some(cell) = self.cells.serving else { return };
        match (message, self.gmm.state) {
            (_, State::Deregistered) => {}
            (Message::AttachAccept(accept), State::Attaching { .. } | State::Registered) => {
                self.on_attach_accept(accept);
            }
            (Message::AttachReject(reject), State::Attaching { combined }) => {
                self.on_attach_reject(&reject, combined, &cell);
            }
            (Message::RoutingAreaUpdateAccept(accept), State::Updating(_) | State::Registered) => {
                self.on_update_accept(accept);
            }
            (Message::RoutingAreaUpdateReject(reject), State::Updating(kind)) => {
                self.on_update_reject(&reject, kind, &cell);
            }
            (Message::DetachAcceptDl(accept), State::Detaching(kind)) => {
                self.on_detach_accept(&accept, kind);
            }
            (Message::DetachRequestDl(request), _) => self.on_network_detach(&request, &cell),
            (Message::ServiceAccept(_), _) => self.complete_service_request(),
            (Message::ServiceReject(reject), State::RequestingService) => {
                self.on_service_reject(reject.cause, &cell);
            }
            (Message::AuthCipheringRequest(request), _) => self.on_gmm_challenge(&request),
            (Message::AuthCipheringReject(_), _) => self.on_authentication_reject(),
            (Message::GmmIdentityRequest(request), _) => self.on_identity_request(&request),
            (Message::PtmsiReallocationCommand(command), State::Registered) => {
                self.on_ptmsi_reallocation(&command);
            }
            // 8.4.
            (Message::Other(_), _) => {
                let cause = GmmCause::MessageTypeNotImplemented;
                self.send_gmm(GmmStatus { cause, ..Default::default() }, Ready::Restart);
            }
            _ => {}
        }
    }
}
