//! Paging in both domains (4.7.9).

use gmmbench_api::{Domain, Rat};
use gmmbench_wire::{MobileIdentity, Tmsi};

use super::gmm::State;
use super::mm::Attachment;
use super::{Fault, Machine};
use crate::handset::sim::UpdateStatus;
use crate::radio::HeardCell;

#[derive(Default)]
pub struct Paging {
    /// It waits for the end of a GMM procedure (4.7.5.1.5 l).
    pub cs_answer_is_due: bool,
    /// An identity that a fault goes on answering for, though it was given up.
    pub lingering: Option<(Domain, Tmsi)>,
}

impl Machine {
    /// With `fault`, the present identity of `domain` outlives the detach that is about to happen.
    pub(super) fn linger_with(&mut self, fault: Fault, domain: Domain) {
        if self.has(fault) {
            self.paging.lingering = self.sim.temporary_identity(domain).map(|tmsi| (domain, tmsi));
        }
    }

    pub(super) fn on_page(&mut self, domain: Domain, identity: &MobileIdentity) {
        let Some(cell) = self.cells.serving else { return };
        if self.power.is_leaving() || self.connection_is_in_the_way() {
            return;
        }
        let lingering = self.paging.lingering.filter(|&(of, tmsi)| of == domain && *identity == tmsi.into());
        match (domain, lingering) {
            (Domain::Cs, Some(_)) => self.paging.cs_answer_is_due = true,
            (Domain::Ps, Some((_, ptmsi))) => self.answer_ps_page(&cell, ptmsi),
            (Domain::Cs, None) => self.on_cs_page(&cell, identity),
            (Domain::Ps, None) => self.on_ps_page(&cell, identity),
        }
    }

    fn on_cs_page(&mut self, cell: &HeardCell, identity: &MobileIdentity) {
        let is_ours = *identity == self.sim.identity(Domain::Cs) || *identity == self.sim.imsi.clone().into();
        self.paging.cs_answer_is_due |= is_ours
            && self.wants_non_gprs()
            && self.mm.attachment != Attachment::None
            && self.offers_non_gprs(cell)
            && !self.mm.is_busy()
            && !self.has(Fault::IgnoresCsPage);
    }

    fn on_ps_page(&mut self, cell: &HeardCell, identity: &MobileIdentity) {
        let deaf = self.has(Fault::IgnoresPsPage)
            || self.has(Fault::IgnoresPsPageAfterImsiDetach) && self.gmm.has_detached_imsi;
        if deaf || self.gmm.state != State::Registered || !self.offers_gprs(cell) {
            return;
        }
        match *identity {
            MobileIdentity::Tmsi(paged) => {
                let is_ours = [self.sim.ps.ptmsi, self.gmm.old_ptmsi].contains(&Some(paged));
                if let Some(ptmsi) = self.sim.ps.ptmsi.filter(|_| is_ours) {
                    self.answer_ps_page(cell, ptmsi);
                }
            }
            // The network has lost the handset's context, so the handset attaches anew (4.7.9.1.2).
            MobileIdentity::Imsi(ref imsi) if *imsi == self.sim.imsi => {
                self.sim.ps.delete(UpdateStatus::NotUpdated);
                self.deregister();
            }
            _ => {}
        }
    }

    fn answer_ps_page(&mut self, cell: &HeardCell, ptmsi: Tmsi) {
        match cell.rat {
            Rat::Umts => self.request_service(ptmsi),
            // The standard allows any frame, but TS 44.064 7.2.1.3 keeps NULL for cell updates.
            Rat::Gsm if self.has(Fault::AnswersPsPageWithNull) => self.send_null_frame(),
            Rat::Gsm => self.send_empty_frame(),
        }
    }
}
