//! The normal and the combined attach (4.7.3).

use gmmbench_api::{Domain, Mode, Nmo, Rat, Release};
use gmmbench_wire::{
    AttachAccept, AttachComplete, AttachReject, AttachRequest, AttachResult, AttachType, GmmCause, GprsTimer, Tlli,
};

use super::registration::{Grant, Owed};
use super::{Ready, State};
use crate::handset::machine::causes::Origin;
use crate::handset::machine::mm::Attachment;
use crate::handset::machine::{Fault, Machine};
use crate::handset::sim::UpdateStatus;
use crate::radio::HeardCell;

/// No split paging cycle, and no non-DRX mode after a transfer (10.5.5.6).
pub const DRX: [u8; 2] = [0x0a, 0x00];

impl Machine {
    pub(super) fn start_attach(&mut self, cell: &HeardCell) {
        let tlli = self.sim.ps.ptmsi.map_or_else(|| Tlli::random(self.dice.bits()), Tlli::foreign);
        self.assign_tlli(tlli);
        let combined = self.combines_in(cell) && !self.has(Fault::PlainAttachInNmo1);
        self.begin(State::Attaching { combined });
    }

    fn attach_type(&self, combined: bool) -> AttachType {
        // The type comes from GSM 04.08, which has no UMTS.
        let has_type_2 = self.habits.attach_type_2 && !self.since(Release::Rel6) && self.is_on(Rat::Gsm);
        let wrongly_combined = self.has(Fault::CombinedAttachInNmo2)
            && self.settings.mode != Mode::C
            && self.cells.serving.is_some_and(|cell| cell.nmo != Nmo::I);
        if combined && has_type_2 && self.mm.attachment == Attachment::ByMm {
            AttachType::GprsWhileImsiAttached
        } else if combined || wrongly_combined {
            AttachType::Combined
        } else {
            AttachType::Gprs
        }
    }

    pub(super) fn send_attach_request(&mut self, combined: bool) {
        let request = AttachRequest {
            network_capability: self.capabilities.network.clone(),
            attach_type: self.attach_type(combined),
            follow_on: self.is_on(Rat::Umts) && self.habits.context_requests > 0,
            cksn: self.sim.cksn(Domain::Ps),
            drx: DRX,
            identity: self.sim.identity(Domain::Ps),
            old_rai: self.old_rai(Fault::WrongRaiInAttach),
            ra_capability: self.capabilities.radio.clone(),
            ptmsi_signature: self.old_signature(Fault::WrongSignatureInAttach, Fault::OmitsSignatureInAttach),
            requested_ready: self.requested_ready(),
            tmsi_status: self.tmsi_status(combined),
            other_elements: self.further_elements(),
        };
        self.send_gmm(request, Ready::Restart);
    }

    pub(super) fn on_attach_accept(&mut self, accept: AttachAccept) {
        let grant = Grant {
            rai: accept.rai,
            ptmsi: accept.allocated_ptmsi,
            signature: accept.ptmsi_signature,
            t3312: accept.t3312,
            t3302: accept.t3302,
            ready: accept.negotiated_ready,
            force_to_standby: accept.force_to_standby,
            cell_notification: accept.cell_notification,
            combined: accept.attach_result == AttachResult::Combined,
            identity: accept.ms_identity,
            cause: accept.cause,
        };
        let State::Attaching { combined } = self.gmm.state else {
            // The network has missed the first ATTACH COMPLETE.
            if grant.assigns_identity() && !self.has(Fault::NoCombinedAttachComplete) {
                self.send_gmm(AttachComplete::default(), self.ready_after(accept.force_to_standby));
            }
            return;
        };
        self.gmm.attempts = 0;
        self.paging.lingering = None;
        let owed = self.take_grant(grant, combined);
        let ready = self.ready_after(accept.force_to_standby);
        match owed {
            Owed::Complete if combined && self.has(Fault::NoCombinedAttachComplete) => {}
            Owed::Complete => self.send_gmm(AttachComplete::default(), ready),
            Owed::InitialCellUpdate => {
                self.make_initial_cell_update(Fault::NullInitialUpdateAfterAttach);
            }
            Owed::Nothing => {}
        }
        if self.habits.negotiates_llc && self.is_on(Rat::Gsm) {
            self.propose_llc_parameters(Ready::Restart);
        }
        self.gmm.context_requests_left = self.habits.context_requests;
    }

    pub(super) fn on_attach_reject(&mut self, reject: &AttachReject, combined: bool, cell: &HeardCell) {
        self.await_release();
        self.gmm.t3302_value = reject.t3302.and_then(GprsTimer::duration);
        if self.apply_gmm_cause(reject.cause, Origin::AttachReject, cell) {
            self.fail_attach_command(Some(reject.cause));
        } else {
            self.fail_attach(combined, Some(reject.cause));
        }
    }

    /// 4.7.3.1.5.
    pub(super) fn fail_attach(&mut self, combined: bool, cause: Option<GmmCause>) {
        self.deregister();
        self.give_up_on_protocol_error(cause);
        let exhausted = self.back_off();
        if exhausted {
            self.sim.ps.delete(UpdateStatus::NotUpdated);
        }
        if combined {
            self.fail_combined_registration(exhausted);
        }
        self.fail_attach_command(cause);
    }

    /// After these causes another attempt would fare no better (4.7.3.1.5 d, 4.7.5.1.5 d).
    pub(super) fn give_up_on_protocol_error(&mut self, cause: Option<GmmCause>) {
        if self.since(Release::Rel6) && matches!(cause.map(GmmCause::code), Some(95..=97 | 99 | 111)) {
            self.gmm.attempts = super::MAX_ATTEMPTS;
        }
    }
}
