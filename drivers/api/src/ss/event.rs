//! What an SS reports. The serde form is part of the remote protocol.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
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
    /// GSM: the SS has given up on an LLC frame that the handset never acknowledged.
    Undelivered { cell: CellId },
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

/// What the events of one pass may weigh: some 65,000 small ones, where a procedure causes a few hundred.
const ALLOWANCE: usize = 8 << 20;
/// What any event weighs, before its octets or text.
const LEAST_WEIGHT: usize = 128;

/// A driver's end of [`Events`]. What is sent after the engine has stopped listening is dropped.
///
/// A flood ends the stream with an error, since dropping an event in silence could turn a fail into a pass.
#[derive(Debug, Clone)]
pub struct EventSender {
    clock: Clock,
    channel: mpsc::UnboundedSender<Result<TimedEvent, BenchError>>,
    weight: Arc<AtomicUsize>,
}

impl EventSender {
    pub fn send(&self, event: Event) {
        let length = match &event {
            Event::Message { message: octets, .. }
            | Event::Sent { message: octets, .. }
            | Event::Llc { frame: octets, .. } => octets.len(),
            Event::Seen { name, .. } | Event::Answered { name, .. } => name.len(),
            _ => 0,
        };
        self.pass_on(length, Ok(TimedEvent { at: self.clock.now(), event }));
    }

    pub fn fail(&self, error: BenchError) {
        self.pass_on(error.cause.len() + error.remedy.len(), Err(error));
    }

    fn pass_on(&self, length: usize, item: Result<TimedEvent, BenchError>) {
        let added = LEAST_WEIGHT + length;
        let add = |weight| (weight <= ALLOWANCE).then_some(weight + added);
        let _ = match self.weight.fetch_update(Ordering::Relaxed, Ordering::Relaxed, add) {
            Ok(before) if before + added <= ALLOWANCE => self.channel.send(item),
            Ok(_) => self.channel.send(Err(BenchError::new(
                "SS",
                "it reported far more events than one pass can cause",
                "Check the shielding, and look for a loop in the SS's log.",
            ))),
            Err(_) => return,
        };
    }
}

pub fn event_channel(clock: Clock) -> (EventSender, Events) {
    let (channel, events) = mpsc::unbounded_channel();
    (EventSender { clock, channel, weight: Arc::default() }, events)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_flood_ends_in_one_error_and_is_not_kept() {
        let (sender, mut events) = event_channel(Clock::start(1));
        let frame = vec![0; 1024 - LEAST_WEIGHT];
        for _ in 0..2 * ALLOWANCE / 1024 {
            sender.send(Event::Llc { cell: CellId(1), tlli: Tlli(1), frame: frame.clone() });
        }
        let mut kept = Vec::from_iter(std::iter::from_fn(|| events.try_recv().ok()));
        assert!(kept.pop().unwrap().unwrap_err().cause.contains("far more events"));
        assert!(kept.len() == ALLOWANCE / 1024 && kept.iter().all(Result::is_ok));
    }
}
