//! The traits and events between the engine and the drivers.
//!
//! The engine sees a bench as a [`Handset`], a [`SystemSimulator`] and the [`Levels`] of its cells. Drivers take all
//! bench time from a [`Clock`], report what they do to a [`Tracer`], and fail with a [`BenchError`], which never counts
//! against the handset.

mod clock;
mod error;
mod handset;
mod levels;
mod pics;
mod ss;
mod trace;

pub use clock::Clock;
pub use error::BenchError;
pub use handset::{Action, Handset, HandsetIdentity, Mode, Outcome, Performer, Status};
pub use levels::Levels;
pub use pics::{Band, DeclaredCapabilities, Pics, PicsError, PicsFlag, Release};
pub use ss::{
    Capabilities, Cell, CellId, Command, ConnectionId, Domain, Event, EventSender, Events, Nmo, Observation, Rat,
    SimKeys, Stimulus, SystemSimulator, Technology, TimedEvent, TimerRange, event_channel,
};
pub use trace::{Carrier, Flow, Phase, StepOutcome, TraceEntry, TraceEvent, Tracer};

/// A byte stream to a device: a serial port, a socket or an in-memory pipe.
pub trait Wire: tokio::io::AsyncRead + tokio::io::AsyncWrite + Unpin + Send {}

impl<T: tokio::io::AsyncRead + tokio::io::AsyncWrite + Unpin + Send> Wire for T {}

/// Opens the [`Wire`] to one device, and opens it again after it was lost.
#[async_trait::async_trait]
pub trait Connector: Send + Sync {
    /// The path or address, for messages.
    fn name(&self) -> String;

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError>;

    /// Whether the device is known to be there, so that a failure to connect cannot mean that it is off.
    fn is_present(&self) -> bool {
        false
    }
}
