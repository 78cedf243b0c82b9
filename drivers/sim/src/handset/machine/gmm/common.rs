//! The common procedures: P-TMSI reallocation, authentication and identification (4.7.6 to 4.7.8).

use gmmbench_api::Domain;
use gmmbench_wire::{
    AuthCipheringFailure, AuthCipheringRequest, AuthCipheringResponse, GmmIdentityRequest, GmmIdentityResponse,
    IdentityType, PtmsiReallocationCommand, PtmsiReallocationComplete,
};

use crate::handset::machine::Machine;
use crate::handset::sim::Challenge;

impl Machine {
    pub(super) fn on_ptmsi_reallocation(&mut self, command: &PtmsiReallocationCommand) {
        self.store_ptmsi(Some(command.allocated_ptmsi));
        self.sim.ps.rai = command.rai;
        self.sim.ps.signature = command.ptmsi_signature.or(self.sim.ps.signature);
        let ready = self.ready_after(command.force_to_standby);
        self.send_gmm(PtmsiReallocationComplete::default(), ready);
    }

    pub(super) fn on_gmm_challenge(&mut self, request: &AuthCipheringRequest) {
        let ready = self.ready_after(request.force_to_standby);
        let challenge = request.rand.zip(request.cksn);
        let answer =
            challenge.map(|(rand, cksn)| self.authenticate(Domain::Ps, Challenge { cksn, rand, autn: request.autn }));
        let ac_reference = request.ac_reference;
        let mut response = match answer {
            Some(Ok(res)) => AuthCipheringResponse::new(ac_reference, &res),
            None => AuthCipheringResponse { ac_reference, ..Default::default() },
            Some(Err(refusal)) => {
                let (cause, auts) = refusal.cause();
                let failure = AuthCipheringFailure { cause: cause.into(), auts, ..Default::default() };
                return self.send_gmm(failure, ready);
            }
        };
        response.imeisv = request.imeisv_request.then(|| self.identity(Domain::Ps, IdentityType::Imeisv));
        self.send_gmm(response, ready);
    }

    pub(super) fn on_identity_request(&mut self, request: &GmmIdentityRequest) {
        let identity = self.identity(Domain::Ps, request.identity_type);
        let ready = self.ready_after(request.force_to_standby);
        self.send_gmm(GmmIdentityResponse { identity, ..Default::default() }, ready);
    }
}
