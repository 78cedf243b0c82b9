//! Detach by the handset and by the network (4.7.4).

use gmmbench_api::{Domain, Nmo, Release};
use gmmbench_wire::{
    DetachAcceptDl, DetachAcceptUl, DetachRequestDl, DetachRequestUl, DetachTypeDl, DetachTypeUl, GmmCause,
};

use super::{Ready, State};
use crate::handset::machine::causes::Origin;
use crate::handset::machine::mm::Attachment;
use crate::handset::machine::{Fault, Machine};
use crate::handset::sim::UpdateStatus;
use crate::radio::HeardCell;

impl Machine {
    /// The detach that would end the services that the user no longer wants.
    pub(super) fn due_detach(&self, cell: &HeardCell) -> Option<DetachTypeUl> {
        let has_imsi = self.mm.attachment != Attachment::None || self.gmm.state == State::Attaching { combined: true };
        match (!self.gmm.wanted, cell.nmo == Nmo::I && has_imsi && !self.wants_non_gprs()) {
            (true, true) => Some(DetachTypeUl::Combined),
            (true, false) => Some(DetachTypeUl::Gprs),
            (false, true) => Some(DetachTypeUl::Imsi),
            (false, false) => None,
        }
    }

    /// With no cell to detach in, and none in sight, the handset detaches without telling the network.
    pub(in super::super) fn detach_locally_without_service(&mut self) {
        if self.is_changing_cell() || self.cells.serving.is_some_and(|cell| self.offers_gprs(&cell)) {
            return;
        }
        if !self.gmm.wanted && self.gmm.state != State::Deregistered {
            self.complete_detach(DetachTypeUl::Gprs);
        }
        if !self.wants_non_gprs() && self.cells.serving.is_none() {
            self.mm.attachment = Attachment::None;
        }
    }

    pub(in super::super) fn send_detach_request(&mut self, kind: DetachTypeUl, power_off: bool) {
        let overstated = kind == DetachTypeUl::Imsi && self.has(Fault::CombinedForImsiDetach);
        let since_r99 = self.since(Release::R99);
        let request = DetachRequestUl {
            detach_type: if overstated { DetachTypeUl::Combined } else { kind },
            power_off,
            ptmsi: self.sim.ps.ptmsi.filter(|_| since_r99),
            ptmsi_signature: self.sim.ps.valid_signature().filter(|_| since_r99 && self.habits.signs_detach),
            ..Default::default()
        };
        self.send_gmm(request, Ready::Restart);
    }

    pub(super) fn on_detach_accept(&mut self, accept: &DetachAcceptDl, kind: DetachTypeUl) {
        self.complete_detach(kind);
        self.await_release();
        self.obey_force_to_standby(accept.force_to_standby);
    }

    pub(super) fn complete_detach(&mut self, kind: DetachTypeUl) {
        // 4.7.1.3.
        self.sim.ps.signature = None;
        if kind != DetachTypeUl::Gprs {
            self.mm.attachment = Attachment::None;
        }
        if kind == DetachTypeUl::Imsi {
            self.linger_with(Fault::AnswersCsPageAfterImsiDetach, Domain::Cs);
            self.gmm.has_detached_imsi = true;
            self.enter(State::Registered);
        } else {
            self.deregister();
            self.report_gprs_event("ME DETACH");
        }
    }

    pub(super) fn on_network_detach(&mut self, request: &DetachRequestDl, cell: &HeardCell) {
        let reattach = request.detach_type == DetachTypeDl::ReattachRequired;
        let of_imsi = request.detach_type == DetachTypeDl::Imsi;
        // The cause counts only with "re-attach not required".
        let cause = request.cause.filter(|_| !reattach && !of_imsi);
        let keeps_gprs = of_imsi || cause == Some(GmmCause::ImsiUnknownInHlr);
        let ignored = match self.gmm.state {
            // 4.7.3.1.5 h and 4.7.5.1.5 g.
            State::Attaching { .. } => reattach || keeps_gprs,
            State::Updating(_) => keeps_gprs,
            State::Detaching(_) => self.has(Fault::IgnoresDetachCollision),
            _ => false,
        };
        if ignored {
            return;
        }
        if !(reattach && self.has(Fault::NoAcceptForReattach)) {
            self.send_gmm(DetachAcceptUl::default(), self.ready_after(request.force_to_standby));
        }
        self.await_release();
        if of_imsi {
            (self.sim.cs.status, self.mm.attachment) = (UpdateStatus::NotUpdated, Attachment::None);
        } else if keeps_gprs {
            self.invalidate_for_non_gprs();
        } else {
            self.end_gprs_for_network(reattach, cause, cell);
        }
    }

    fn end_gprs_for_network(&mut self, reattach: bool, cause: Option<GmmCause>, cell: &HeardCell) {
        let wanted = self.gmm.wanted;
        if let Some(cause) = cause {
            self.apply_gmm_cause(cause, Origin::Detach, cell);
        } else if !reattach && self.since(Release::Rel9OrLater) || reattach && self.has(Fault::ReattachesWithImsi) {
            // Only late releases delete the identities when there is no cause.
            self.sim.ps.delete(UpdateStatus::NotUpdated);
        }
        if self.habits.drops_signature_at_network_detach && !self.since(Release::Rel6) {
            self.sim.ps.signature = None;
        }
        if !self.wants_non_gprs() && cell.nmo == Nmo::I {
            // The handset's own detach for non-GPRS services has crossed this one.
            self.mm.attachment = Attachment::None;
        }
        self.deregister();
        self.report_gprs_event("NW DETACH");
        let comes_back = match cause {
            Some(GmmCause::LocationAreaNotAllowed) => self.has(Fault::AttachesAgainAfter12),
            _ => reattach && !self.has(Fault::NoReattach),
        };
        self.fail_attach_command(cause);
        self.gmm.wanted = wanted && comes_back;
    }
}
