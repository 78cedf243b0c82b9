//! What the network knows of the handset's registration.

use std::collections::HashSet;
use std::time::Duration;

use gmmbench_wire::{GmmCause, Lai, Tlli};

use super::uplink::Route;
use crate::procedure::{Downlink, NetworkDetachKind};

#[derive(Default)]
pub struct Subscriber {
    /// The way of its last packet uplink.
    pub route: Option<Route>,
    /// When that uplink came.
    pub routed_at: Duration,
    /// The TLLIs that have been shown to be the test SIM's.
    pub tllis: HashSet<Tlli>,
    /// The location areas that this pass has put on one of its forbidden lists.
    forbidden: HashSet<Lai>,
    /// It has been detached or turned down since it started, so it need not register through GMM.
    pub gprs_given_up: bool,
    /// Its RAI has been deleted, and may read as anything.
    pub rai_deleted: bool,
    /// It may have dropped the signature that the preamble gave it.
    pub signature_in_doubt: bool,
}

impl Subscriber {
    /// A switch-off or a removal of the SIM clears the forbidden lists (TS 24.008 4.4.1).
    pub fn restarted(&mut self) {
        self.forbidden.clear();
        self.gprs_given_up = false;
        self.route = None;
    }

    pub fn is_forbidden(&self, lai: Lai) -> bool {
        self.forbidden.contains(&lai)
    }

    /// Follows what `message`, sent in `lai`, does to a conforming handset (TS 24.008 4.7.3.1.4 and 4.7.4.2.2).
    pub fn was_sent(&mut self, message: &Downlink, lai: Lai) {
        let cause = match *message {
            Downlink::AttachAccept(_) | Downlink::UpdateAccept(_) => {
                (self.gprs_given_up, self.rai_deleted, self.signature_in_doubt) = (false, false, false);
                return;
            }
            Downlink::AttachReject { cause } | Downlink::UpdateReject { cause } => Some(cause),
            Downlink::DetachRequest { kind: NetworkDetachKind::ReattachNotRequired, cause } => cause,
            Downlink::DetachAccept => None,
            Downlink::DetachRequest { .. } | Downlink::AuthenticationRequest => return,
        };
        self.gprs_given_up = true;
        let Some(cause) = cause.map(GmmCause::from) else { return };

        use GmmCause::*;
        let forbids_area = matches!(cause, LocationAreaNotAllowed | RoamingNotAllowed | NoSuitableCells);
        if forbids_area {
            self.forbidden.insert(lai);
        }
        // A rejected update leaves the RAI in place with #13 and #15 (TS 24.008 4.7.5.1.4).
        let keeps_rai =
            matches!((message, cause), (Downlink::UpdateReject { .. }, RoamingNotAllowed | NoSuitableCells));
        self.rai_deleted |= (forbids_area && !keeps_rai)
            || matches!(
                cause,
                IllegalMs
                    | IllegalMe
                    | GprsNotAllowed
                    | GprsAndNonGprsNotAllowed
                    | IdentityCannotBeDerived
                    | PlmnNotAllowed
                    | GprsNotAllowedInPlmn
            );
    }
}
