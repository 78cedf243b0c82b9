//! The seam between the handset's layer 3 and whatever radio lies under it.
//!
//! The handset chooses cells and runs LLC, MM and GMM. A radio measures cells, gets frames and messages across, and
//! looks after the one connection. [`Air`](crate::Air) and [`VirtualUm`](crate::VirtualUm) are such radios.
//!
//! A radio keeps these promises:
//! - It is silent until [`Request::On`], and [`Request::Off`] drops all its work with no further indication.
//! - It answers every [`Request::SendLlc`] with one [`Indication::Transmitted`], in order.
//! - It answers every [`Request::Establish`] with one [`Indication::Released`] in the end, whether the connection never
//!   stood, was released, failed or was aborted. The handset asks for no other connection until then.

use gmmbench_api::{CellId, Domain, Nmo, Rat};
use gmmbench_wire::{Imsi, MobileIdentity, Rai, Tlli};
use tokio::sync::mpsc;

/// Below this level at the handset, nothing crosses in either direction.
pub(crate) const SENSITIVITY_DBM: f64 = -108.0;

/// The handset's end of the link to its radio.
#[derive(Debug)]
pub struct Antenna {
    pub(crate) requests: mpsc::UnboundedSender<Request>,
    pub(crate) indications: mpsc::UnboundedReceiver<Indication>,
}

/// The radio's end. `requests` closes when the handset is gone.
#[derive(Debug)]
pub(crate) struct RadioPort {
    pub requests: mpsc::UnboundedReceiver<Request>,
    pub indications: mpsc::UnboundedSender<Indication>,
}

pub(crate) fn link() -> (Antenna, RadioPort) {
    let (request_sender, requests) = mpsc::unbounded_channel();
    let (indication_sender, indications) = mpsc::unbounded_channel();
    (Antenna { requests: request_sender, indications }, RadioPort { requests, indications: indication_sender })
}

/// What the handset asks of its radio.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Request {
    /// Starts measuring. [`Indication::Cells`] follows once there is a cell to report.
    On,
    Off,
    /// Listens to this cell, or to none, and uses it for all that follows. The handset aborts a connection first.
    Camp(Option<CellId>),
    /// The paging group and the downlink addresses that are the handset's from now on. The handset checks addresses
    /// itself, so a radio that is handed everything may pass everything up.
    Listen {
        imsi: Imsi,
        tllis: Vec<Tlli>,
    },
    /// GSM: sends an LLC frame, FCS included.
    SendLlc {
        tlli: Tlli,
        frame: Vec<u8>,
    },
    /// Sets up an RR or RRC connection, and sends its first message.
    Establish {
        domain: Domain,
        purpose: Purpose,
        message: Vec<u8>,
    },
    /// Sends a message on the connection, once it stands. Without one it is dropped.
    Send(Vec<u8>),
    /// UMTS: accepts the keys of [`Indication::SecurityMode`], which starts integrity protection.
    CompleteSecurityMode(Domain),
    /// Ends the connection from the handset's side, after the messages that are already on their way.
    Abort,
}

/// Why a connection is wanted, for the establishment cause.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Registration,
    PagingResponse,
    Detach,
}

/// What a radio tells the handset.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Indication {
    /// Every cell that can be heard now. It comes whenever the list or a level changes.
    Cells(Vec<HeardCell>),
    /// GSM: a downlink LLC frame, unchecked, FCS included.
    Llc {
        tlli: Tlli,
        frame: Vec<u8>,
    },
    /// The oldest unanswered [`Request::SendLlc`] went out, or could not.
    Transmitted {
        success: bool,
    },
    Established,
    /// The connection is over, or never stood. `gprs_resumed` is the GPRS resumption of CHANNEL RELEASE.
    Released {
        gprs_resumed: bool,
    },
    /// A layer 3 message on the connection, other than those of RR itself.
    Message(Vec<u8>),
    /// A page in the serving cell, for anyone.
    Page {
        domain: Domain,
        identity: MobileIdentity,
    },
    /// UMTS: the network starts integrity protection with this key.
    SecurityMode {
        domain: Domain,
        ik: [u8; 16],
    },
}

/// A cell's system information, and its level at the handset.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct HeardCell {
    pub id: CellId,
    pub rat: Rat,
    pub rai: Rai,
    pub nmo: Nmo,
    pub att: bool,
    pub min_level_dbm: i16,
    pub hysteresis_db: u8,
    pub level_dbm: f64,
}
