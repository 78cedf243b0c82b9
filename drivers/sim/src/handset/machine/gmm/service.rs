//! The service request of UMTS (4.7.13), and the one request of session management that some handsets make unasked.

use gmmbench_api::{Domain, Rat, Release};
use gmmbench_wire::{ActivatePdpContextRequest, GmmCause, ServiceRequest, ServiceType, Tmsi};

use super::{Ready, State};
use crate::handset::machine::causes::Origin;
use crate::handset::machine::{Fault, Machine, Timer};
use crate::radio::HeardCell;

/// The subscribed quality of service, in the three octets that it had before R99.
const R97_QOS: [u8; 3] = [0; 3];

impl Machine {
    fn is_pmm_connected(&self) -> bool {
        self.connection.as_ref().is_some_and(|connection| connection.carries_gprs)
    }

    /// Answers a page.
    pub(in super::super) fn request_service(&mut self, ptmsi: Tmsi) {
        if self.is_pmm_connected() {
            return;
        }
        let service_type = match self.has(Fault::WrongServiceType) {
            true => ServiceType::Signalling,
            false => ServiceType::PagingResponse,
        };
        if self.gmm.state == State::Registered {
            self.enter(State::RequestingService);
            self.start(Timer::T3317);
        }
        let request = ServiceRequest {
            cksn: self.sim.cksn(Domain::Ps),
            service_type,
            ptmsi,
            pdp_context_status: self.habits.optional_elements.then_some([0; 2]),
            ..Default::default()
        };
        self.send_gmm(request, Ready::Keep);
    }

    /// The start of integrity protection counts as SERVICE ACCEPT (4.7.13.3).
    pub(in super::super) fn complete_service_request(&mut self) {
        if self.gmm.state == State::RequestingService {
            self.enter(State::Registered);
        }
    }

    pub(in super::super) fn abandon_service_request(&mut self) {
        self.enter(State::Registered);
        self.abort_connection();
    }

    pub(super) fn on_service_reject(&mut self, cause: GmmCause, cell: &HeardCell) {
        self.enter(State::Registered);
        self.await_release();
        self.apply_gmm_cause(cause, Origin::UpdateReject, cell);
    }

    /// On UMTS it asks only over a connection that is there anyway.
    pub(super) fn context_request_is_due(&self) -> bool {
        self.gmm.context_requests_left > 0
            && self.gmm.state == State::Registered
            && !self.timers.is_running(Timer::T3380)
            && (self.is_on(Rat::Gsm) || self.is_pmm_connected())
    }

    pub(super) fn request_context(&mut self) {
        let is_last = self.is_on(Rat::Umts);
        self.gmm.context_requests_left = if is_last { 0 } else { self.gmm.context_requests_left - 1 };
        let mut request = ActivatePdpContextRequest::default();
        if !self.since(Release::R99) {
            request.qos = R97_QOS.into();
        }
        self.send_gmm(request, Ready::Restart);
        self.start(Timer::T3380);
    }

    /// Any answer ends the asking. No context is ever used.
    pub(in super::super) fn on_sm_message(&mut self) {
        self.gmm.context_requests_left = 0;
        self.timers.stop(Timer::T3380);
    }
}
