//! Initial conditions that the pass before has left, in place of a preamble.
//!
//! They count only once the handset's first ATTACH REQUEST has shown them. Until then nothing can fail it, since it may
//! have done wrong in the other pass, where no step looked.

use gmmbench_wire::{AttachRequest, Message, MobileIdentity};

use super::Session;
use super::stop::{Flow, Stop};
use super::uplink::Uplink;
use crate::outcome::Verdict;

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
        match uplink.message() {
            Some(Message::AttachRequest(request)) if self.awaits_confirmation => {
                self.awaits_confirmation = !self.shows_conditions(request);
                if self.awaits_confirmation { Err(Stop::violation(self.describe(uplink))) } else { Ok(()) }
            }
            _ => Ok(()),
        }
    }

    fn shows_conditions(&self, request: &AttachRequest) -> bool {
        let (wanted, pixit) = (&self.script.start, &self.stage.pixit);
        let Some(ptmsi) = wanted.ptmsi else { return request.identity == MobileIdentity::Imsi(pixit.imsi.clone()) };
        request.identity == MobileIdentity::Tmsi(ptmsi.value(pixit))
            && request.old_rai == wanted.area.value(pixit)
            && request.ptmsi_signature == wanted.signature.map(|symbol| symbol.signature(pixit))
    }

    pub(super) fn excuse_if_unconfirmed(&self, stop: Stop) -> Stop {
        if self.awaits_confirmation && stop.verdict == Verdict::Fail {
            stop.excused(UNCONFIRMED.to_owned())
        } else {
            stop
        }
    }
}
