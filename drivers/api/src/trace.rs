//! The trace: all that happens on the bench, on one clock. The serde form is what the store keeps.

use std::time::Duration;

use gmmbench_wire::{Direction, Rai, Tlli};
use serde::{Deserialize, Serialize};
use tokio::sync::mpsc;

use crate::{Cell, CellId, Clock, Rat};

/// One event at its bench time. Entries reach the record nearly, but not strictly, in order of time.
#[derive(Debug, Clone, PartialEq)]
pub struct TraceEntry {
    pub at: Duration,
    pub event: TraceEvent,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum TraceEvent {
    Phase {
        phase: Phase,
    },
    /// A row of the table begins. Several rows can share a step number.
    StepStarted {
        step: String,
        expected: String,
    },
    /// A row is settled: at once, or after later rows where its evidence came late.
    StepEnded {
        step: String,
        outcome: StepOutcome,
        expected: String,
        seen: String,
    },
    /// The current step waits at most this long. `fixed` says that it will take all of it.
    Waiting {
        seconds: f64,
        fixed: bool,
    },
    /// A layer 3 message or an LLC frame. `cell` is the procedure's name for the cell.
    Air {
        step: Option<String>,
        cell: String,
        direction: Direction,
        carrier: Carrier,
        /// Empty where they would identify a stranger.
        #[serde(with = "hex")]
        octets: Vec<u8>,
        /// The message's name, or the kind of frame.
        name: String,
        /// The name with its main fields, in words.
        meaning: String,
    },
    /// What the SS reports without octets: an access, a page, an RRC step.
    Radio {
        cell: String,
        direction: Direction,
        text: String,
    },
    CellOn {
        cell: String,
        broadcast: Cell,
    },
    CellOff {
        cell: String,
    },
    /// The level of a cell at the handset. `None` is out of reach.
    Level {
        cell: String,
        dbm: Option<f64>,
    },
    /// A timer of the handset, as the bench reckons it, starts with this value. `None` stops it.
    Timer {
        name: String,
        seconds: Option<f64>,
    },
    /// A line to or from a device, such as "handset" or "attenuator". Binary frames are in hex. It holds no secret.
    Line {
        device: String,
        flow: Flow,
        text: String,
    },
    /// A line of the rig was switched: "supply", "usb", "key", "sim" or "sim detect".
    Switch {
        line: String,
        on: bool,
    },
    /// The operator was asked to do this.
    Prompt {
        text: String,
    },
    /// A remark for the reader, such as lawful signalling that the table omits.
    Note {
        text: String,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Phase {
    Preamble,
    Steps,
    Postamble,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StepOutcome {
    /// It was performed, and its checks held.
    Held,
    /// It does not apply in this mode or with this PICS.
    Skipped,
    /// It applies, but the handset lawfully did without it.
    Waived,
    /// No violation was seen, but the SS could not show all of it.
    Unseen,
    Failed,
    Inconclusive,
    Error,
}

/// What the octets of [`TraceEvent::Air`] are.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "layer", rename_all = "snake_case")]
pub enum Carrier {
    /// An LLC frame, with what Gb would carry beside it.
    Llc { tlli: Tlli, rai: Rai, cell_id: CellId },
    /// A layer 3 message on a dedicated connection.
    Connection { rat: Rat },
    /// An RR message on the paging channel, without its L2 pseudo length.
    Paging,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Flow {
    ToDevice,
    FromDevice,
}

/// Adds to the trace. With its receiver dropped, it only logs.
#[derive(Debug, Clone)]
pub struct Tracer {
    clock: Clock,
    channel: mpsc::UnboundedSender<TraceEntry>,
}

impl Tracer {
    pub fn new(clock: Clock) -> (Self, mpsc::UnboundedReceiver<TraceEntry>) {
        let (channel, entries) = mpsc::unbounded_channel();
        (Self { clock, channel }, entries)
    }

    pub fn clock(&self) -> Clock {
        self.clock
    }

    pub fn record(&self, event: TraceEvent) {
        self.record_at(self.clock.now(), event);
    }

    pub fn record_at(&self, at: Duration, event: TraceEvent) {
        tracing::debug!(at = at.as_secs_f64(), ?event);
        let _ = self.channel.send(TraceEntry { at, event });
    }

    pub fn line(&self, device: &str, flow: Flow, text: impl Into<String>) {
        self.record(TraceEvent::Line { device: device.to_owned(), flow, text: text.into() });
    }

    pub fn note(&self, text: impl Into<String>) {
        self.record(TraceEvent::Note { text: text.into() });
    }
}
