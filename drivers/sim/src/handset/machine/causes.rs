//! What the cause of a reject or a detach does to the SIM, the forbidden lists and the state.

use gmmbench_api::{Domain, PicsFlag};
use gmmbench_wire::{GmmCause, Lai, Rai};

use super::forbidden::List;
use super::mm::Attachment;
use super::{Fault, Machine, Timer};
use crate::handset::sim::UpdateStatus::{self, AreaNotAllowed, NotUpdated, PlmnNotAllowed};
use crate::radio::HeardCell;

/// The message that brought a GMM cause.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// 4.7.3.1.4 and 4.7.3.2.4.
    AttachReject,
    /// 4.7.5.1.4 and 4.7.5.2.4, and likewise a service reject (4.7.13.4).
    UpdateReject,
    /// 4.7.4.2.2.
    Detach,
}

impl Machine {
    /// Says whether the cause is one that the standard treats. Any other is an abnormal case.
    pub(super) fn apply_gmm_cause(&mut self, cause: GmmCause, origin: Origin, cell: &HeardCell) -> bool {
        let of_update = origin == Origin::UpdateReject;
        let involves_imsi = self.mm.attachment != Attachment::None || self.combines_in(cell);
        match cause {
            GmmCause::IllegalMs | GmmCause::IllegalMe | GmmCause::GprsAndNonGprsNotAllowed => {
                if cause == GmmCause::GprsAndNonGprsNotAllowed {
                    self.linger_with(Fault::AnswersPsPageAfter8, Domain::Ps);
                    self.linger_with(Fault::AnswersCsPageAfter8, Domain::Cs);
                }
                self.invalidate_for_gprs();
                self.invalidate_for_non_gprs();
            }
            GmmCause::GprsNotAllowed => self.invalidate_for_gprs(),
            GmmCause::IdentityCannotBeDerived if of_update => {
                self.end_gprs_service(NotUpdated);
                return true;
            }
            GmmCause::ImplicitlyDetached if of_update => {
                if self.mm.attachment == Attachment::Combined {
                    self.mm.attachment = Attachment::None;
                }
                self.deregister();
                return true;
            }
            GmmCause::PlmnNotAllowed => {
                self.end_gprs_service(PlmnNotAllowed);
                if involves_imsi {
                    self.delete_location(PlmnNotAllowed);
                }
                self.forbid_network(cell.rai);
            }
            GmmCause::LocationAreaNotAllowed => self.on_cause_12(cell.rai, involves_imsi),
            GmmCause::RoamingNotAllowed | GmmCause::NoSuitableCells => {
                if of_update {
                    // The handset stays attached, and keeps its identities for an update elsewhere.
                    self.sim.ps.status = AreaNotAllowed;
                    self.sim.cs.status = if involves_imsi { AreaNotAllowed } else { self.sim.cs.status };
                } else {
                    self.on_cause_13(involves_imsi);
                }
                self.forbidden.add(List::Roaming, cell.rai);
                self.cells.keeps_network = cause == GmmCause::NoSuitableCells;
            }
            GmmCause::GprsNotAllowedInPlmn => {
                self.end_gprs_service(PlmnNotAllowed);
                self.forbidden.plmns_for_gprs.push(cell.rai.lai.plmn);
            }
            _ => return false,
        }
        self.gmm.attempts = 0;
        self.gmm.wanted &=
            self.gmm.is_attached() || self.pics.has(PicsFlag::AutoAttach) || self.pics.has(PicsFlag::OutstandingAttach);
        true
    }

    fn on_cause_12(&mut self, rai: Rai, involves_imsi: bool) {
        self.linger_with(Fault::AnswersPsPageAfter12, Domain::Ps);
        self.linger_with(Fault::AnswersCsPageAfter12, Domain::Cs);
        self.bar_area((Fault::KeepsPtmsiAfter12, Fault::NeverAttachesAfter12));
        if involves_imsi && self.has(Fault::KeepsTmsiAfter12) {
            (self.sim.cs.status, self.mm.attachment) = (AreaNotAllowed, Attachment::None);
        } else if involves_imsi {
            self.delete_location(AreaNotAllowed);
        }
        self.forbidden.add(List::Regional, rai);
    }

    fn on_cause_13(&mut self, involves_imsi: bool) {
        self.bar_area((Fault::KeepsPtmsiAfter13, Fault::NeverAttachesAfter13));
        if involves_imsi {
            self.delete_location(AreaNotAllowed);
        }
        if self.has(Fault::RetriesAfter13) {
            self.start(Timer::T3311);
        }
    }

    /// Ends GPRS service for an area that is not allowed, with the two faults that go wrong here.
    fn bar_area(&mut self, (keeps_ptmsi, never_attaches): (Fault, Fault)) {
        self.gmm.sim_is_invalid |= self.has(never_attaches);
        if self.has(keeps_ptmsi) {
            self.sim.ps.status = AreaNotAllowed;
            self.deregister();
        } else {
            self.end_gprs_service(AreaNotAllowed);
        }
    }

    /// The cause of LOCATION UPDATING REJECT (4.4.4.7). Says whether it is one that the standard treats.
    pub(super) fn apply_mm_cause(&mut self, cause: u8, rai: Rai) -> bool {
        // MM and GMM number these causes alike.
        match GmmCause::from(cause) {
            GmmCause::ImsiUnknownInHlr | GmmCause::IllegalMs | GmmCause::IllegalMe => {
                self.invalidate_for_non_gprs();
            }
            GmmCause::PlmnNotAllowed => {
                self.delete_location(PlmnNotAllowed);
                self.forbid_network(rai);
            }
            GmmCause::LocationAreaNotAllowed => {
                self.delete_location(AreaNotAllowed);
                self.forbidden.add(List::Regional, rai);
            }
            cause @ (GmmCause::RoamingNotAllowed | GmmCause::NoSuitableCells) => {
                self.sim.cs.status = AreaNotAllowed;
                self.forbidden.add(List::Roaming, rai);
                self.cells.keeps_network = cause == GmmCause::NoSuitableCells;
            }
            _ => return false,
        }
        self.mm.attempts = 0;
        true
    }

    /// 4.3.2.5 and 4.7.7.5.
    pub(super) fn on_authentication_reject(&mut self) {
        self.invalidate_for_gprs();
        self.invalidate_for_non_gprs();
        self.fail_attach_command(Some(GmmCause::IllegalMs));
    }

    /// The network has accepted the handset in `lai` (4.4.4.6, 4.7.3.1.3).
    pub(super) fn allow_area(&mut self, lai: Lai) {
        self.forbidden.allow(lai);
        self.sim.allow(lai.plmn);
    }

    fn forbid_network(&mut self, rai: Rai) {
        self.sim.forbid(rai.lai.plmn);
        self.cells.picked_by_user = false;
        if self.sim.is_home(rai.lai.plmn) {
            // It cannot go into EF_FPLMN, and the handset must not keep asking.
            self.forbidden.add(List::Roaming, rai);
        }
    }

    fn end_gprs_service(&mut self, status: UpdateStatus) {
        self.sim.ps.delete(status);
        self.deregister();
    }

    fn invalidate_for_gprs(&mut self) {
        self.end_gprs_service(PlmnNotAllowed);
        self.gmm.sim_is_invalid = true;
    }

    pub(super) fn invalidate_for_non_gprs(&mut self) {
        self.delete_location(PlmnNotAllowed);
        self.mm.sim_is_invalid = true;
    }
}
