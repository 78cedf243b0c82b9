//! Mobility management for non-GPRS services (4.3, 4.4).

use gmmbench_api::{Domain, Mode, Nmo};
use gmmbench_wire::{
    AuthenticationFailure, AuthenticationRequest, AuthenticationResponse, ImsiDetachIndication, Lai,
    LocationUpdatingRequest, LocationUpdatingType, Message, MmIdentityResponse, MobileIdentity, PagingResponse, Rai,
    TmsiReallocationComplete,
};

use super::gmm::{MAX_ATTEMPTS, State};
use super::{Fault, Machine, Timer};
use crate::handset::sim::{Challenge, UpdateStatus};
use crate::radio::{HeardCell, Purpose};

/// 4.4.4.5.
const MAX_UPDATE_ATTEMPTS: u8 = 4;

#[derive(Default)]
pub struct Mm {
    state: MmState,
    pub attachment: Attachment,
    /// The user has asked for a combined detach, and for no service since.
    pub declined: bool,
    pub sim_is_invalid: bool,
    pub attempts: u8,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum MmState {
    #[default]
    Idle,
    Updating(Rai),
    /// The cause takes effect when the connection ends (4.4.4.7).
    Rejected(Rai, u8),
    Detaching,
    WaitingForNetwork,
}

/// How the IMSI came to be attached for non-GPRS services since the SIM was activated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Attachment {
    #[default]
    None,
    ByMm,
    Combined,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum MmProcedure {
    LocationUpdate(LocationUpdatingType),
    /// The SIM is updated for this area, and the cell asks for no IMSI attach.
    SilentAttach,
    ImsiDetach,
    PagingResponse,
}

impl Mm {
    pub fn is_busy(&self) -> bool {
        self.state != MmState::Idle
    }
}

impl Machine {
    pub(super) fn wants_non_gprs(&self) -> bool {
        self.settings.mode != Mode::C && !self.mm.declined
    }

    pub(super) fn is_updated_in(&self, lai: Lai) -> bool {
        self.sim.cs.status == UpdateStatus::Updated && self.sim.cs.lai == lai
    }

    /// Whether attach and update serve both domains here (4.1.1.2.1).
    pub(super) fn combines_in(&self, cell: &HeardCell) -> bool {
        cell.nmo == Nmo::I
            && !self.mm.sim_is_invalid
            && (self.wants_non_gprs() || self.mm.attachment != Attachment::None)
    }

    fn leaves_registration_to_gmm(&self, cell: &HeardCell) -> bool {
        cell.nmo == Nmo::I
            && (self.gmm.wanted || self.gmm.state != State::Deregistered)
            && self.offers_gprs(cell)
            && self.gmm.attempts < MAX_ATTEMPTS
    }

    pub(super) fn needs_imsi_detach_in(&self, cell: &HeardCell) -> bool {
        cell.att && self.offers_non_gprs(cell) && self.sim.cs.status == UpdateStatus::Updated
    }

    pub(super) fn due_mm_procedure(&self, cell: &HeardCell) -> Option<MmProcedure> {
        let attached = self.mm.attachment != Attachment::None;
        if self.paging.cs_answer_is_due {
            Some(MmProcedure::PagingResponse)
        } else if !self.wants_non_gprs() {
            let by_gmm = cell.nmo == Nmo::I && self.gmm.is_attached();
            (attached && !by_gmm).then_some(MmProcedure::ImsiDetach)
        } else if !self.offers_non_gprs(cell)
            || self.leaves_registration_to_gmm(cell)
            || self.mm.attempts >= MAX_UPDATE_ATTEMPTS
            || self.timers.is_running(Timer::T3211)
            || (attached || self.forbidden.has_areas()) && self.has(Fault::SkipsLocationUpdate)
        {
            None
        } else if !self.is_updated_in(cell.rai.lai) || self.sim.forbids(cell.rai.lai.plmn) || self.has_left_mode_1(cell)
        {
            Some(MmProcedure::LocationUpdate(LocationUpdatingType::Normal))
        } else if attached {
            None
        } else if cell.att {
            Some(MmProcedure::LocationUpdate(LocationUpdatingType::ImsiAttach))
        } else {
            Some(MmProcedure::SilentAttach)
        }
    }

    /// A location update must then undo the Gs association (4.7.1.6.1).
    fn has_left_mode_1(&self, cell: &HeardCell) -> bool {
        self.mm.attachment == Attachment::Combined
            && cell.nmo != Nmo::I
            && self.gmm.is_attached()
            && self.sim.ps.rai != cell.rai
    }

    pub(super) fn goes_before_gmm(&self, procedure: MmProcedure, cell: &HeardCell) -> bool {
        match procedure {
            MmProcedure::LocationUpdate(_) => self.habits.location_update_first || self.has_left_mode_1(cell),
            MmProcedure::SilentAttach | MmProcedure::PagingResponse => true,
            MmProcedure::ImsiDetach => false,
        }
    }

    pub(super) fn start_mm_procedure(&mut self, procedure: MmProcedure, cell: &HeardCell) {
        let (cksn, identity) = (self.sim.cksn(Domain::Cs), self.sim.identity(Domain::Cs));
        let classmark_2 @ [classmark_1, ..] = self.capabilities.classmark_2;
        let (state, purpose, message): (_, _, Message) = match procedure {
            MmProcedure::SilentAttach => {
                self.mm.attachment = Attachment::ByMm;
                return self.start_due_procedure();
            }
            MmProcedure::LocationUpdate(lu_type) => {
                let request = LocationUpdatingRequest {
                    lu_type,
                    cksn,
                    lai: self.sim.cs.lai,
                    classmark_1,
                    identity,
                    // 9.2.15.3. On GSM the message must fit the 20 octets of a SABM.
                    classmark_2: self.is_on(gmmbench_api::Rat::Umts).then_some(classmark_2),
                    ..Default::default()
                };
                (MmState::Updating(cell.rai), Purpose::Registration, request.into())
            }
            MmProcedure::ImsiDetach => {
                self.mm.attachment = Attachment::None;
                if !self.needs_imsi_detach_in(cell) {
                    return;
                }
                let indication = ImsiDetachIndication { classmark_1, identity, ..Default::default() };
                (MmState::Detaching, Purpose::Detach, indication.into())
            }
            MmProcedure::PagingResponse => {
                self.paging.cs_answer_is_due = false;
                let identity = match self.has(Fault::AnswersCsPageWithImsi) {
                    true => self.sim.imsi.clone().into(),
                    false => identity,
                };
                let response = PagingResponse { cksn, classmark_2, identity, ..Default::default() };
                (MmState::WaitingForNetwork, Purpose::PagingResponse, response.into())
            }
        };
        self.mm.state = state;
        self.send_on_connection(Domain::Cs, purpose, message.encode());
        self.supervise_mm_procedure();
    }

    /// Runs the timer of the present state, from when the connection stands.
    pub(super) fn supervise_mm_procedure(&mut self) {
        let timer = match self.mm.state {
            MmState::Idle => return,
            MmState::Updating(_) => Timer::T3210,
            MmState::Detaching => Timer::T3220,
            MmState::Rejected(..) | MmState::WaitingForNetwork => Timer::T3240,
        };
        self.timers.stop(Timer::T3210);
        if self.connection_stands() {
            self.start(timer);
        }
    }

    fn send_mm(&mut self, message: impl Into<Message>) {
        self.send_on_connection(Domain::Cs, Purpose::Registration, message.into().encode());
    }

    pub(super) fn on_mm_message(&mut self, message: Message) {
        match (message, self.mm.state) {
            (_, MmState::Idle | MmState::Detaching) => {}
            (Message::LocationUpdatingAccept(accept), MmState::Updating(_)) => {
                self.mm.state = MmState::WaitingForNetwork;
                if self.register_location(accept.lai, accept.identity, Attachment::ByMm) {
                    self.send_mm(TmsiReallocationComplete::default());
                }
            }
            (Message::LocationUpdatingReject(reject), MmState::Updating(rai)) => {
                self.mm.state = MmState::Rejected(rai, reject.cause.code());
            }
            (Message::TmsiReallocationCommand(command), _) => {
                self.sim.cs.lai = command.lai;
                self.store_tmsi(command.identity);
                self.send_mm(TmsiReallocationComplete::default());
            }
            (Message::MmIdentityRequest(request), _) => {
                let identity = self.identity(Domain::Cs, request.identity_type);
                self.send_mm(MmIdentityResponse { identity, ..Default::default() });
            }
            (Message::AuthenticationRequest(request), _) => self.on_mm_challenge(&request),
            (Message::AuthenticationReject(_), _) => {
                self.mm.state = MmState::WaitingForNetwork;
                self.on_authentication_reject();
            }
            _ => {}
        }
        if matches!(self.mm.state, MmState::WaitingForNetwork | MmState::Rejected(..)) {
            self.supervise_mm_procedure();
        }
    }

    fn on_mm_challenge(&mut self, request: &AuthenticationRequest) {
        let challenge = Challenge { cksn: request.cksn, rand: request.rand, autn: request.autn };
        match self.authenticate(Domain::Cs, challenge).map_err(|refusal| refusal.cause()) {
            Ok(res) => self.send_mm(AuthenticationResponse::new(&res)),
            Err((cause, auts)) => {
                self.send_mm(AuthenticationFailure { cause: cause.into(), auts, ..Default::default() });
            }
        }
    }

    /// Stores an accepted location (4.4.4.6), and says whether a TMSI came with it that must be confirmed.
    pub(super) fn register_location(
        &mut self,
        lai: Lai,
        identity: Option<MobileIdentity>,
        attachment: Attachment,
    ) -> bool {
        (self.sim.cs.lai, self.sim.cs.status) = (lai, UpdateStatus::Updated);
        (self.mm.attachment, self.mm.attempts) = (attachment, 0);
        self.timers.stop(Timer::T3211);
        self.allow_area(lai);
        identity.is_some_and(|identity| self.store_tmsi(identity))
    }

    fn store_tmsi(&mut self, identity: MobileIdentity) -> bool {
        self.sim.cs.tmsi = match identity {
            MobileIdentity::Tmsi(tmsi) => Some(tmsi),
            _ => None,
        };
        self.sim.cs.tmsi.is_some()
    }

    pub(super) fn end_mm_procedure(&mut self) {
        for timer in [Timer::T3210, Timer::T3220, Timer::T3240] {
            self.timers.stop(timer);
        }
        match std::mem::take(&mut self.mm.state) {
            MmState::Rejected(rai, cause) if self.apply_mm_cause(cause, rai) => {}
            MmState::Updating(rai) | MmState::Rejected(rai, _) => self.fail_location_update(rai.lai),
            _ => {}
        }
    }

    /// 4.4.4.9.
    fn fail_location_update(&mut self, lai: Lai) {
        self.mm.attempts += 1;
        let may_retry = self.mm.attempts < MAX_UPDATE_ATTEMPTS;
        if !may_retry || !self.is_updated_in(lai) {
            self.delete_location(UpdateStatus::NotUpdated);
        }
        if may_retry {
            self.start(Timer::T3211);
        }
    }

    pub(super) fn delete_location(&mut self, status: UpdateStatus) {
        self.sim.cs.delete(status);
        self.mm.attachment = Attachment::None;
    }

    pub(super) fn on_new_location_area(&mut self) {
        self.mm.attempts = 0;
        self.timers.stop(Timer::T3211);
    }
}
