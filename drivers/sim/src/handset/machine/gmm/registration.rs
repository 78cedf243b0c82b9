//! What attach and routing area updating have in common, in the request and in the accept.

use gmmbench_api::{PicsFlag, Rat, Release};
use gmmbench_wire::{GmmCause, GprsTimer, MobileIdentity, Rai, Signature, Tlli, Tmsi, TmsiStatus};

use super::{Ready, State};
use crate::handset::machine::mm::Attachment;
use crate::handset::machine::{Fault, Machine, Timer};
use crate::handset::sim::UpdateStatus;

/// Its identifier is not allocated, and does not ask for comprehension (TS 24.007 11.2.5).
const UNKNOWN_ELEMENT: [u8; 4] = [0x4f, 0x02, 0xbe, 0xef];
const NO_NETWORK_FEATURES: [u8; 1] = [0xc0];
const NATIVE_PTMSI: [u8; 1] = [0xe0];

/// The elements that ATTACH ACCEPT and ROUTING AREA UPDATE ACCEPT share.
pub struct Grant {
    pub rai: Rai,
    pub ptmsi: Option<Tmsi>,
    pub signature: Option<Signature>,
    pub t3312: GprsTimer,
    pub t3302: Option<GprsTimer>,
    pub ready: Option<GprsTimer>,
    pub force_to_standby: bool,
    pub cell_notification: bool,
    /// The result covers non-GPRS services too.
    pub combined: bool,
    pub identity: Option<MobileIdentity>,
    pub cause: Option<GmmCause>,
}

/// What the handset owes the network after a [`Grant`].
pub enum Owed {
    Complete,
    InitialCellUpdate,
    Nothing,
}

impl Grant {
    pub fn assigns_identity(&self) -> bool {
        self.ptmsi.is_some() || matches!(self.identity, Some(MobileIdentity::Tmsi(_)))
    }
}

impl Machine {
    pub(super) fn old_rai(&self, wrong: Fault) -> Rai {
        let rai = self.sim.ps.rai;
        let falsified = self.has(wrong) && self.sim.ps.ptmsi.is_some();
        if falsified { Rai { rac: rai.rac ^ 0x40, ..rai } } else { rai }
    }

    pub(super) fn old_signature(&self, wrong: Fault, omitted: Fault) -> Option<Signature> {
        let Signature([a, b, c]) = self.sim.ps.valid_signature().filter(|_| !self.has(omitted))?;
        Some(Signature([a, b, c ^ u8::from(self.has(wrong))]))
    }

    /// 9.4.1.3 and 9.4.14.4.
    pub(super) fn tmsi_status(&self, combined: bool) -> Option<TmsiStatus> {
        let lacks_tmsi = self.sim.cs.tmsi.is_none() || self.has(Fault::ClaimsNoTmsi);
        (combined && lacks_tmsi && !self.has(Fault::OmitsTmsiStatus)).then_some(TmsiStatus::NoValidTmsi)
    }

    pub(super) fn requested_ready(&self) -> Option<GprsTimer> {
        self.habits.requested_ready.filter(|_| self.is_on(Rat::Gsm))
    }

    /// The elements of later releases, which end a request.
    pub(super) fn further_elements(&self) -> Vec<Vec<u8>> {
        let late = self.habits.optional_elements && self.since(Release::Rel9OrLater);
        [
            (late && self.sim.ps.ptmsi.is_some(), &NATIVE_PTMSI[..]),
            (late, &NO_NETWORK_FEATURES),
            (self.habits.unknown_element, &UNKNOWN_ELEMENT),
        ]
        .into_iter()
        .filter(|(sent, _)| *sent)
        .map(|(_, element)| element.to_vec())
        .collect()
    }

    pub(super) fn store_ptmsi(&mut self, ptmsi: Option<Tmsi>) {
        if ptmsi.is_some() && ptmsi != self.sim.ps.ptmsi {
            let old = std::mem::replace(&mut self.sim.ps.ptmsi, ptmsi);
            self.gmm.old_ptmsi = old.filter(|_| self.is_on(Rat::Gsm));
        }
        if let Some(ptmsi) = self.sim.ps.ptmsi {
            self.change_tlli(Tlli::local(ptmsi));
        }
    }

    /// 4.7.3.1.3 and 4.7.5.1.3, for a request that was `combined` or not.
    pub(super) fn take_grant(&mut self, grant: Grant, combined: bool) -> Owed {
        let assigns_identity = grant.assigns_identity();
        self.enter(State::Registered);
        self.await_release();
        self.allow_area(grant.rai.lai);
        self.store_ptmsi(grant.ptmsi);
        let ps = &mut self.sim.ps;
        // The signature that was used is spent, whether or not a new one comes (4.7.1.3).
        (ps.rai, ps.signature, ps.status) = (grant.rai, grant.signature, UpdateStatus::Updated);
        (self.gmm.update_is_due, self.gmm.periodic) = (false, None);
        self.gmm.t3302_value = grant.t3302.and_then(GprsTimer::duration);
        if !self.has(Fault::IgnoresAssignedT3312) {
            self.gmm.t3312_value = grant.t3312.duration().filter(|value| !value.is_zero());
        }
        self.gmm.cell_notification = grant.cell_notification && self.pics.has(PicsFlag::CellNotification);
        self.take_non_gprs_result(&grant, combined);
        if self.cells.serving.is_some_and(|cell| cell.rai != grant.rai) {
            // An accept for another area must not set off updates as fast as it is repeated.
            self.start(Timer::T3311);
        }
        let ready_is_new = self.negotiate_ready(grant.ready, grant.force_to_standby);
        if assigns_identity {
            Owed::Complete
        } else if ready_is_new && !self.has(Fault::NoInitialCellUpdate) {
            Owed::InitialCellUpdate
        } else {
            Owed::Nothing
        }
    }

    /// 4.7.3.2.3 and 4.7.5.2.3.
    fn take_non_gprs_result(&mut self, grant: &Grant, combined: bool) {
        match (combined, grant.combined, grant.cause) {
            (true, true, _) => {
                self.register_location(grant.rai.lai, grant.identity.clone(), Attachment::Combined);
                self.gmm.has_detached_imsi = false;
                self.paging.lingering = None;
            }
            (true, false, Some(GmmCause::ImsiUnknownInHlr)) => self.invalidate_for_non_gprs(),
            (true, false, _) => {
                if self.mm.attachment == Attachment::Combined {
                    self.mm.attachment = Attachment::ByMm;
                }
                self.back_off();
                return;
            }
            (false, ..) => {}
        }
        self.gmm.attempts = 0;
    }

    /// 4.7.2.1.1. With `wrongly_null`, the fault of that name uses a NULL frame.
    pub(super) fn make_initial_cell_update(&mut self, wrongly_null: Fault) {
        if self.has(wrongly_null) { self.send_null_frame() } else { self.send_empty_frame() }
    }

    /// What a combined attach or update that failed does to the location (4.7.3.2.5, 4.7.5.2.5).
    pub(super) fn fail_combined_registration(&mut self, exhausted: bool) {
        if exhausted || self.cells.serving.is_none_or(|cell| !self.is_updated_in(cell.rai.lai)) {
            self.delete_location(UpdateStatus::NotUpdated);
        }
    }

    pub(super) fn ready_after(&self, force_to_standby: bool) -> Ready {
        let applies = self.gmm.state == State::Registered;
        if force_to_standby && applies { Ready::Stop } else { Ready::Restart }
    }
}
