//! Initial conditions that the pass before has left, in place of a preamble.
//!
//! They count only once the handset's first ATTACH REQUEST has shown them. Until then nothing can fail it, since it may
//! have done wrong in the other pass, where no step looked.

use gmmbench_api::{Mode, Nmo};
use gmmbench_wire::{AttachRequest, AttachType, Message, MobileIdentity, TmsiStatus};

use super::Session;
use super::stop::{Flow, Stop};
use super::uplink::Uplink;
use crate::outcome::Verdict;
use crate::procedure::Script;

const UNCONFIRMED: &str = "the handset had not shown the initial conditions that the pass before was to leave";

impl Session<'_> {
    pub(super) fn inherit_conditions(&mut self) {
        self.awaits_confirmation = true;
        self.subscriber.rai_deleted = self.script.start.ptmsi.is_none();
        self.stage
            .tracer
            .note("The pass before has left the initial conditions, so the handset is not registered anew.");
    }

    /// Stops the pass at a first ATTACH REQUEST that shows anything else.
    pub(super) fn confirm_conditions(&mut self, uplink: &Uplink) -> Flow<()> {
        let Some(Message::AttachRequest(request)) = uplink.message().filter(|_| self.awaits_confirmation) else {
            return Ok(());
        };
        let nmo = self.cells.get(uplink.route.cell)?.broadcast.nmo;
        if self.shows_identities(request) && self.fits_mode_and_tmsi(request, nmo) {
            self.awaits_confirmation = false;
            return Ok(());
        }
        let Script { mode, start, .. } = self.script;
        let expected = format!("ATTACH REQUEST from a handset in mode {mode} that {start}");
        Err(Stop::violation(self.describe(uplink)).expecting(expected))
    }

    fn shows_identities(&self, request: &AttachRequest) -> bool {
        let (wanted, pixit) = (&self.script.start, &self.stage.pixit);
        let Some(ptmsi) = wanted.ptmsi else { return request.identity == MobileIdentity::Imsi(pixit.imsi.clone()) };
        request.identity == MobileIdentity::Tmsi(ptmsi.value(pixit))
            && request.old_rai == wanted.area.value(pixit)
            && request.ptmsi_signature == wanted.signature.map(|symbol| symbol.signature(pixit))
    }

    /// Only a combined attach tells of them (TS 24.008 4.7.3.2.1). A module may lose its mode with the postamble's power.
    fn fits_mode_and_tmsi(&self, request: &AttachRequest, nmo: Nmo) -> bool {
        let has_no_tmsi = request.tmsi_status == Some(TmsiStatus::NoValidTmsi);
        match self.script.mode {
            _ if nmo != Nmo::I => true,
            Mode::C => request.attach_type == AttachType::Gprs,
            Mode::A | Mode::B => {
                request.attach_type != AttachType::Gprs && has_no_tmsi == self.script.start.tmsi.is_none()
            }
        }
    }

    pub(super) fn excuse_if_unconfirmed(&self, stop: Stop) -> Stop {
        if self.awaits_confirmation && stop.verdict == Verdict::Fail {
            stop.excused(UNCONFIRMED.to_owned())
        } else {
            stop
        }
    }
}
