//! What an SS reports. The serde form is part of the remote protocol.

use std::time::Duration;

use gmmbench_wire::{Tlli, Tmsi};
use serde::{Deserialize, Serialize};
use tokio::sync::mpsc;

use super::{CellId, ConnectionId, Domain};
use crate::{BenchError, Clock};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Event {
    /// A CHANNEL REQUEST of either kind, or RRC CONNECTION REQUEST. It does not say who sent it.
    Access { cell: CellId, domain: Domain },
    /// The SS granted a dedicated channel: IMMEDIATE ASSIGNMENT or RRC CONNECTION SETUP.
    Assigned { cell: CellId, connection: ConnectionId },
    /// The handset took it up: the main signalling link stands, or RRC CONNECTION SETUP COMPLETE came.
    Connected { cell: CellId, connection: ConnectionId },
    /// An uplink layer 3 message on a connection.
    Message {
        cell: CellId,
        connection: ConnectionId,
        #[serde(with = "hex")]
        message: Vec<u8>,
    },
    /// GSM: an uplink LLC frame, unchecked, FCS included.
    Llc {
        cell: CellId,
        tlli: Tlli,
        #[serde(with = "hex")]
        frame: Vec<u8>,
    },
    /// GSM: an RR message that the SS made and sent itself, such as CHANNEL RELEASE, for the capture.
    Sent {
        cell: CellId,
        #[serde(with = "hex")]
        message: Vec<u8>,
    },
    /// A page went on the air.
    PageSent { cell: CellId, domain: Domain, identity: Tmsi },
    /// UMTS: the handset completed the security mode procedure.
    IntegrityStarted { cell: CellId, connection: ConnectionId, domain: Domain },
    /// A connection is over. `confirmed` says that the handset answered the release, and did not just fall silent.
    Released { cell: CellId, connection: ConnectionId, confirmed: bool },
    /// An SS that gives no octets saw an uplink message, named as in TS 24.008. It need not see each one.
    Seen { cell: CellId, name: String },
    /// An SS that answers by itself has sent an answer, named as in TS 24.008.
    Answered { cell: CellId, name: String },
    /// Such an SS has learnt the IMSI of the handset that it last dealt with on the cell.
    Identified { cell: CellId, is_test_sim: bool },
}

/// An [`Event`] with the bench time at which the driver learnt of it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TimedEvent {
    pub at: Duration,
    pub event: Event,
}

/// The events of one pass, in order. An error, or the end of the stream, means that the SS was lost.
pub type Events = mpsc::UnboundedReceiver<Result<TimedEvent, BenchError>>;

/// A driver's end of [`Events`]. What is sent after the engine has stopped listening is dropped.
#[derive(Debug, Clone)]
pub struct EventSender {
    clock: Clock,
    channel: mpsc::UnboundedSender<Result<TimedEvent, BenchError>>,
}

impl EventSender {
    pub fn send(&self, event: Event) {
        let _ = self.channel.send(Ok(TimedEvent { at: self.clock.now(), event }));
    }

    pub fn fail(&self, error: BenchError) {
        let _ = self.channel.send(Err(error));
    }
}

pub fn event_channel(clock: Clock) -> (EventSender, Events) {
    let (channel, events) = mpsc::unbounded_channel();
    (EventSender { clock, channel }, events)
}
