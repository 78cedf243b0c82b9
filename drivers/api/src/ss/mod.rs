//! The System Simulator (SS): the radio side of the network.
//!
//! An SS carries LLC frames and layer 3 messages, and looks after channels and paging. All that TS 24.008 asks of the
//! network, and the LLC layer with its TLLIs, is the engine's.

mod capabilities;
mod cell;
mod command;
mod event;

use async_trait::async_trait;
pub use capabilities::{Capabilities, Observation, Stimulus, Technology, TimerRange};
pub use cell::{Cell, CellId, ConnectionId, Domain, Nmo, Rat};
pub use command::{Command, SimKeys};
pub use event::{Event, EventSender, Events, TimedEvent, event_channel};

use crate::BenchError;

#[async_trait]
pub trait SystemSimulator: Send + Sync {
    /// Maker, model and version, for the record.
    fn identity(&self) -> String;

    fn capabilities(&self) -> &Capabilities;

    /// Names a folder, which may not exist yet, for the logs and captures that the SS makes from now on.
    fn keep_files_in(&self, _folder: &std::path::Path) {}

    /// Switches every cell off, forgets all state, and starts a fresh stream of events.
    ///
    /// It comes before and after each pass. A driver that has lost its SS tries to regain it here.
    async fn reset(&self) -> Result<Events, BenchError>;

    /// Carries out `command`. Calls may overlap while a cell is starting.
    ///
    /// A command for a connection that has just ended is dropped, and is no error.
    async fn execute(&self, command: Command) -> Result<(), BenchError>;

    /// Confirms that each cell that was switched on is still on the air, and that every event so far was delivered.
    async fn check(&self) -> Result<(), BenchError>;
}
