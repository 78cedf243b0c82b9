//! The service request of UMTS (4.7.13).

use gmmbench_api::Domain;
use gmmbench_wire::{GmmCause, ServiceRequest, ServiceType, Tmsi};

use super::{Ready, State};
use crate::handset::machine::causes::Origin;
use crate::handset::machine::{Fault, Machine, Timer};
use crate::radio::HeardCell;

impl Machine {
    pub(super) fn is_pmm_connected(&self) -> bool {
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
}
