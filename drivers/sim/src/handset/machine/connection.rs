//! The RR or RRC connection: GPRS suspension on GSM, and integrity protection on UMTS.

use std::time::Duration;

use gmmbench_api::{Domain, Mode, Rat, Release};
use gmmbench_wire::{ClassmarkChange, GprsSuspensionRequest, Message, Protocol, SuspensionCause, UpdateType};

use super::gmm::State;
use super::{Machine, Timer};
use crate::radio::{Purpose, Request};

const TIME_FOR_RELEASE: Duration = Duration::from_secs(2);

const MM_DISCRIMINATOR: u8 = 0x05;

pub struct Connection {
    rat: Rat,
    established: bool,
    aborted: bool,
    suspends_gprs: bool,
    /// UMTS: it carries a PS signalling connection, so the handset is PMM-CONNECTED.
    pub carries_gprs: bool,
    protected: Vec<Domain>,
    /// V(SD) of TS 24.007 11.2.3.2.3.
    mm_messages_sent: u8,
}

impl Machine {
    pub(super) fn is_suspended(&self) -> bool {
        self.connection.as_ref().is_some_and(|connection| connection.suspends_gprs)
    }

    /// Only an RRC connection can be shared with a further procedure.
    pub(super) fn connection_is_in_the_way(&self) -> bool {
        self.connection.as_ref().is_some_and(|it| it.rat == Rat::Gsm || it.aborted)
    }

    pub(super) fn connection_stands(&self) -> bool {
        self.connection.as_ref().is_some_and(|connection| connection.established)
    }

    /// Sends a message on the connection, which is set up for `purpose` if there is none.
    pub(super) fn send_on_connection(&mut self, domain: Domain, purpose: Purpose, mut message: Vec<u8>) {
        let Some(cell) = self.cells.serving else { return };
        let modulus = if self.since(Release::R99) { 4 } else { 2 };
        let is_new = self.connection.is_none();
        let connection = self.connection.get_or_insert(Connection {
            rat: cell.rat,
            established: false,
            aborted: false,
            suspends_gprs: false,
            carries_gprs: false,
            protected: Vec::new(),
            mm_messages_sent: 0,
        });
        if connection.aborted {
            return;
        }
        if let [MM_DISCRIMINATOR, message_type, ..] = &mut message[..] {
            *message_type |= connection.mm_messages_sent << 6;
            connection.mm_messages_sent = (connection.mm_messages_sent + 1) % modulus;
        }
        if domain == Domain::Ps {
            connection.carries_gprs = true;
            self.timers.stop(Timer::T3312);
        }
        if !is_new {
            return self.request(Request::Send(message));
        }
        self.request(Request::Establish { domain, purpose, message });
        if cell.rat == Rat::Gsm {
            self.send_early_classmark();
            self.suspend_gprs(purpose);
        }
    }

    fn send_early_classmark(&mut self) {
        if self.habits.sends_classmark {
            let classmark_2 = self.capabilities.classmark_2;
            let change = ClassmarkChange { classmark_2, ..Default::default() };
            self.request(Request::Send(Message::from(change).encode()));
        }
    }

    /// TS 44.018 3.4.25. A handset in mode A goes on with GPRS.
    fn suspend_gprs(&mut self, purpose: Purpose) {
        let must_suspend = self.settings.mode != Mode::A && self.gmm.is_attached();
        let (Some(connection), Some(tlli), true) = (&mut self.connection, self.llc.tlli, must_suspend) else {
            return;
        };
        connection.suspends_gprs = true;
        let cause = match purpose {
            Purpose::PagingResponse => SuspensionCause::Call,
            Purpose::Registration | Purpose::Detach => SuspensionCause::LocationUpdate,
        };
        let suspension = GprsSuspensionRequest { tlli, rai: self.sim.ps.rai, cause, ..Default::default() };
        self.request(Request::Send(Message::from(suspension).encode()));
    }

    pub(super) fn abort_connection(&mut self) {
        if let Some(connection) = self.connection.as_mut().filter(|it| !it.aborted) {
            connection.aborted = true;
            self.request(Request::Abort);
        }
    }

    /// UMTS: a procedure has ended, and the network is likely to release the connection next.
    pub(super) fn await_release(&mut self) {
        if self.is_on(Rat::Umts) && self.connection.is_some() {
            self.start_for(Timer::AwaitRelease, TIME_FOR_RELEASE);
        }
    }

    pub(super) fn on_established(&mut self) {
        if let Some(connection) = &mut self.connection {
            connection.established = true;
            self.supervise_mm_procedure();
        }
    }

    pub(super) fn on_released(&mut self, gprs_resumed: bool) {
        let Some(connection) = self.connection.take() else { return };
        self.timers.stop(Timer::AwaitRelease);
        if self.power.is_leaving() {
            return;
        }
        if self.serving_cell_is_fading() {
            self.lose_cell();
        }
        self.end_mm_procedure();
        // 4.7.5.2.1 and TS 23.060 16.2.1.
        self.gmm.update_is_due |= connection.suspends_gprs && !gprs_resumed;
        if connection.carries_gprs {
            self.on_lower_layer_failure();
            self.start_periodic_timer();
        }
    }

    /// With another key than the network's, the command fails its own integrity check and is not answered.
    pub(super) fn on_security_mode(&mut self, domain: Domain, ik: [u8; 16]) {
        let has_key = self.sim.key(domain).is_some_and(|key| key.ik == ik);
        let Some(connection) = self.connection.as_mut().filter(|it| it.rat == Rat::Umts && has_key) else {
            return tracing::debug!("the handset discards a security mode command: it has no such key");
        };
        connection.protected.push(domain);
        self.request(Request::CompleteSecurityMode(domain));
        if domain == Domain::Ps {
            self.complete_service_request();
        }
    }

    /// 4.1.1.1.1.
    pub(super) fn passes_integrity_check(&self, message: &Message) -> bool {
        let domain = if message.protocol() == Protocol::Mm { Domain::Cs } else { Domain::Ps };
        if self.is_on(Rat::Gsm) || self.connection.as_ref().is_some_and(|it| it.protected.contains(&domain)) {
            return true;
        }
        match message {
            Message::RoutingAreaUpdateAccept(accept) => {
                self.gmm.state == State::Updating(UpdateType::Periodic)
                    && accept.rai == self.sim.ps.rai
                    && accept.allocated_ptmsi.is_none_or(|ptmsi| Some(ptmsi) == self.sim.ps.ptmsi)
                    && accept.ms_identity.is_none()
            }
            Message::AuthenticationRequest(_)
            | Message::AuthenticationReject(_)
            | Message::MmIdentityRequest(_)
            | Message::LocationUpdatingReject(_)
            | Message::AuthCipheringRequest(_)
            | Message::AuthCipheringReject(_)
            | Message::GmmIdentityRequest(_)
            | Message::AttachReject(_)
            | Message::RoutingAreaUpdateReject(_)
            | Message::ServiceReject(_)
            | Message::DetachAcceptDl(_) => true,
            _ => false,
        }
    }
}
