//! The store: runs, verdicts, traces and captures, kept under the handset's IMEI.
//!
//! A [`Recorder`] writes a run as it goes. A [`Store`] reads it back as a [`Run`], from which every report is drawn.

mod capture;
mod error;
#[cfg(test)]
pub mod example;
mod folder;
mod recorder;
mod run;
mod schema;
mod store;
#[cfg(test)]
mod tests;
mod trace;

pub use error::StoreError;
pub use recorder::{Recorder, Resumed};
pub use run::{Attempt, PassResult, Run, RunState};
pub use store::{HandsetSummary, Store};
pub use trace::Trace;

/// The program's name and version, as records give it.
pub const PROGRAM: &str = concat!("gmmbench ", env!("CARGO_PKG_VERSION"));
