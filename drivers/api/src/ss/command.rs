//! What the engine asks of an SS. The serde form is part of the remote protocol.

use std::fmt;

use gmmbench_wire::{Imsi, Tlli, Tmsi};
use serde::{Deserialize, Serialize};

use super::{Cell, CellId, ConnectionId, Domain};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "command", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Command {
    /// Starts a cell on a free radio. It is done once the cell is on the air.
    CellOn { cell: Cell },
    /// Stops a cell, and with it its connections. It is done once the cell is silent.
    CellOff { cell: CellId },
    /// Lowers a radio's output by `db`, now and for its later cells. Only with [`Stimulus::Attenuation`](super::Stimulus).
    Attenuate { radio: usize, db: f64 },
    /// GSM: sends an LLC frame, FCS included. The IMSI gives the paging group, where it is known.
    SendLlc {
        cell: CellId,
        tlli: Tlli,
        imsi: Option<Imsi>,
        #[serde(with = "hex")]
        frame: Vec<u8>,
    },
    /// Sends a layer 3 message on a connection: MM on GSM, MM or GMM on UMTS.
    SendMessage {
        connection: ConnectionId,
        domain: Domain,
        #[serde(with = "hex")]
        message: Vec<u8>,
    },
    /// Pages once, as soon as the handset's TBFs have ended. [`Event::PageSent`](super::Event) follows.
    Page { cell: CellId, domain: Domain, identity: Tmsi, imsi: Imsi },
    /// Releases a connection. [`Event::Released`](super::Event) follows.
    ///
    /// On GSM the SS sends CHANNEL RELEASE, with GPRS resumption if the handset asked for suspension or `resume_gprs` is set.
    Release { connection: ConnectionId, resume_gprs: bool },
    /// UMTS: runs the security mode procedure for a domain. [`Event::IntegrityStarted`](super::Event) follows.
    StartIntegrity {
        connection: ConnectionId,
        domain: Domain,
        #[serde(with = "hex")]
        ck: [u8; 16],
        #[serde(with = "hex")]
        ik: [u8; 16],
    },
    /// Tells an SS that answers by itself which message the procedure will answer the next request with.
    Anticipate {
        #[serde(with = "hex")]
        message: Vec<u8>,
    },
    /// Tells an SS that answers by itself the one SIM to serve, before any cell is on. It must log no key.
    Serve { imsi: Imsi, keys: SimKeys },
}

/// The secret of a test SIM. `Debug` does not show it.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "algorithm", rename_all = "snake_case")]
pub enum SimKeys {
    /// The test algorithm of TS 34.108 8.1.2.
    Test {
        #[serde(with = "hex")]
        k: [u8; 16],
    },
    Milenage {
        #[serde(with = "hex")]
        k: [u8; 16],
        #[serde(with = "hex")]
        opc: [u8; 16],
    },
}

impl fmt::Debug for SimKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SimKeys").finish_non_exhaustive()
    }
}
