//! Normal, combined and periodic routing area updating (4.7.5, 4.7.2.2).

use gmmbench_api::{Domain, Rat, Release};
use gmmbench_wire::{
    GprsTimer, Message, RoutingAreaUpdateAccept, RoutingAreaUpdateComplete, RoutingAreaUpdateReject,
    RoutingAreaUpdateRequest, Tlli, UpdateResult, UpdateType,
};

use super::attach::DRX;
use super::registration::{Grant, Owed};
use super::{Ready, State};
use crate::handset::machine::causes::Origin;
use crate::handset::machine::mm::Attachment;
use crate::handset::machine::{Fault, Machine, Timer};
use crate::handset::sim::UpdateStatus;
use crate::radio::HeardCell;

/// It ends inside the radio access capability.
const TRUNCATED_LENGTH: usize = 12;

/// Where T3312 expired.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Periodic {
    InService,
    /// Or during a circuit-switched connection in mode B, which counts alike.
    OutOfCoverage,
}

fn is_combined(kind: UpdateType) -> bool {
    matches!(kind, UpdateType::Combined | UpdateType::CombinedWithImsiAttach)
}

impl Machine {
    pub(in super::super) fn start_periodic_timer(&mut self) {
        if let Some(value) = self.gmm.t3312_value
            && self.gmm.is_attached()
            && !self.has(Fault::T3312Never)
        {
            self.start_with(Timer::T3312, value);
        }
    }

    pub(in super::super) fn on_periodic_timer(&mut self) {
        let in_service = self.cells.serving.is_some_and(|cell| self.offers_gprs(&cell)) && !self.is_suspended();
        self.gmm.periodic = match in_service {
            true => Some(Periodic::InService),
            false if self.has(Fault::NoUpdateAfterLostCoverage) => None,
            false => Some(Periodic::OutOfCoverage),
        };
    }

    pub(super) fn due_update(&self, cell: &HeardCell) -> Option<UpdateType> {
        let has_moved = !self.is_updated_for(cell) || self.gmm.update_is_due;
        let combined = self.combines_in(cell);
        let lacks_association = combined && self.mm.attachment != Attachment::Combined;
        let was_out = self.gmm.periodic == Some(Periodic::OutOfCoverage);
        if combined && was_out && self.has(Fault::PeriodicAfterLostCoverage) {
            Some(UpdateType::Periodic)
        } else if lacks_association || combined && was_out {
            let omits = self.has(Fault::UpdateWithoutImsiAttach) && !was_out
                || self.has(Fault::NoImsiAttachAfterLostCoverage) && was_out;
            Some(if omits { UpdateType::Combined } else { UpdateType::CombinedWithImsiAttach })
        } else if has_moved {
            Some(if combined { UpdateType::Combined } else { UpdateType::Ra })
        } else if self.has(Fault::WrongPeriodicUpdateType) || was_out && self.has(Fault::NormalUpdateAfterLostCoverage)
        {
            self.gmm.periodic.and(Some(UpdateType::Ra))
        } else {
            self.gmm.periodic.and(Some(UpdateType::Periodic))
        }
    }

    pub(super) fn start_update(&mut self, kind: UpdateType, cell: &HeardCell) {
        if let Some(ptmsi) = self.sim.ps.ptmsi.filter(|_| !self.is_updated_for(cell)) {
            self.change_tlli(Tlli::foreign(ptmsi));
        }
        self.begin(State::Updating(kind));
    }

    pub(super) fn send_update_request(&mut self, kind: UpdateType) {
        let since_r99 = self.since(Release::R99);
        let optional = self.habits.optional_elements;
        let request = RoutingAreaUpdateRequest {
            update_type: kind,
            cksn: self.sim.cksn(Domain::Ps),
            old_rai: self.old_rai(Fault::WrongRaiInUpdate),
            ra_capability: self.capabilities.radio.clone(),
            ptmsi_signature: self.old_signature(Fault::WrongSignatureInUpdate, Fault::OmitsSignatureInUpdate),
            requested_ready: self.requested_ready(),
            drx: (optional && kind != UpdateType::Periodic).then_some(DRX),
            tmsi_status: self.tmsi_status(is_combined(kind)),
            ptmsi: self.sim.ps.ptmsi.filter(|_| self.is_on(Rat::Umts)),
            network_capability: since_r99.then(|| self.capabilities.network.clone()),
            pdp_context_status: (since_r99 && optional).then_some([0; 2]),
            other_elements: self.further_elements(),
            ..Default::default()
        };
        let mut octets = Message::from(request).encode();
        if self.has(Fault::TruncatedUpdate) {
            octets.truncate(TRUNCATED_LENGTH);
        }
        if self.has(Fault::WrongFcsOnUpdate) && self.is_on(Rat::Gsm) {
            let mut frame = self.llc.ui_frame(octets);
            if let Some(fcs) = frame.last_mut() {
                *fcs ^= 0xff;
            }
            return self.send_frame(frame, Ready::Restart);
        }
        self.send_gmm_octets(octets, Ready::Restart);
    }

    pub(super) fn on_update_accept(&mut self, accept: RoutingAreaUpdateAccept) {
        let grant = Grant {
            rai: accept.rai,
            ptmsi: accept.allocated_ptmsi,
            signature: accept.ptmsi_signature,
            t3312: accept.t3312,
            t3302: accept.t3302,
            ready: accept.negotiated_ready,
            force_to_standby: accept.force_to_standby,
            cell_notification: accept.cell_notification && !self.has(Fault::NoNullAfterUpdate),
            combined: matches!(accept.update_result, UpdateResult::Combined | UpdateResult::CombinedWithIsr),
            identity: accept.ms_identity,
            cause: accept.cause,
        };
        let owed = match self.gmm.state {
            State::Updating(kind) => self.take_grant(grant, is_combined(kind)),
            // The network has missed the first ROUTING AREA UPDATE COMPLETE.
            _ if grant.assigns_identity() => Owed::Complete,
            _ => Owed::Nothing,
        };
        match owed {
            Owed::Complete if !self.has(Fault::NoUpdateComplete) => {
                let ready = self.ready_after(accept.force_to_standby);
                self.send_gmm(RoutingAreaUpdateComplete::default(), ready);
            }
            Owed::InitialCellUpdate => {
                self.make_initial_cell_update(Fault::NullInitialUpdateAfterUpdate);
            }
            _ => {}
        }
    }

    pub(super) fn on_update_reject(&mut self, reject: &RoutingAreaUpdateReject, kind: UpdateType, cell: &HeardCell) {
        self.enter(State::Registered);
        self.await_release();
        self.gmm.t3302_value = reject.t3302.and_then(GprsTimer::duration);
        if !self.apply_gmm_cause(reject.cause, Origin::UpdateReject, cell) {
            self.give_up_on_protocol_error(Some(reject.cause));
            self.fail_update(kind);
        }
        self.obey_force_to_standby(reject.force_to_standby);
    }

    /// 4.7.5.1.5.
    pub(super) fn fail_update(&mut self, kind: UpdateType) {
        self.enter(State::Registered);
        let exhausted = self.back_off();
        if exhausted || self.cells.serving.is_none_or(|cell| !self.is_updated_for(&cell)) {
            self.sim.ps.status = UpdateStatus::NotUpdated;
        }
        if is_combined(kind) {
            self.fail_combined_registration(exhausted);
        }
    }
}
