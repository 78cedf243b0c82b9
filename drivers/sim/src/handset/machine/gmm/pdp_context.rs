//! The request for a PDP context that some handsets make unasked after an attach (6.1.3.1).

use gmmbench_api::{Rat, Release};
use gmmbench_wire::ActivatePdpContextRequest;

use super::{Ready, State};
use crate::handset::machine::{Machine, Timer};

/// The subscribed quality of service, in the three octets that it had before R99.
const R97_QOS: [u8; 3] = [0; 3];

impl Machine {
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
