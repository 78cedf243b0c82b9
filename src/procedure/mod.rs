//! Procedures as data: the model, its loader and checks, and the built-in catalog.

pub mod catalog;
mod describe;
mod fit;
mod holdings;
mod lint;
mod load;
mod load_step;
mod needs;
mod step;
mod symbols;
mod words;
mod yaml;

use std::sync::Arc;
use std::time::Duration;

pub use describe::span_in_words;
pub use fit::{Fit, mode_on};
use gmmbench_api::{Mode, Nmo, PicsFlag, Rat};
pub use holdings::Holdings;
pub use needs::Needs;
pub use step::*;
pub use symbols::{IdentitySymbol, PtmsiSymbol, RaiSymbol, TmsiSymbol};
pub use words::*;

/// One procedure file.
#[derive(Debug, Clone)]
pub struct Procedure {
    pub id: String,
    pub title: String,
    pub standard: String,
    /// Where the method departs from the standard's table.
    pub deviations: Vec<Arc<str>>,
    pub passes: Vec<Pass>,
    pub source: Arc<str>,
}

/// One run through the steps, with a verdict of its own.
#[derive(Debug, Clone)]
pub struct Pass {
    pub name: Option<String>,
    /// A script for each mode that the pass can take, the preferred one first. There is at least one.
    pub scripts: Vec<Script>,
}

impl Pass {
    pub fn modes(&self) -> impl Iterator<Item = Mode> {
        self.scripts.iter().map(|script| script.mode)
    }
}

/// A procedure as it reads for one pass in one mode.
#[derive(Debug, Clone)]
pub struct Script {
    pub mode: Mode,
    pub rat: Rat,
    /// The maximum duration, from step 1.
    pub limit: Duration,
    /// What the PICS must have beside the mode and the technology.
    pub requires: Vec<PicsFlag>,
    pub cells: Vec<CellSpec>,
    pub start: InitialState,
    pub steps: Arc<[Step]>,
}

#[derive(Debug, Clone)]
pub struct CellSpec {
    pub name: String,
    pub rai: RaiSymbol,
    pub nmo: Nmo,
    pub att: bool,
    /// Its setting before step 1.
    pub starts: CellSetting,
}

/// What the preamble leaves on the SIM beside the IMSI.
#[derive(Debug, Clone)]
pub struct InitialState {
    pub ptmsi: Option<PtmsiSymbol>,
    pub signature: Option<PtmsiSymbol>,
    pub tmsi: Option<TmsiSymbol>,
    /// Where the handset was last updated.
    pub area: RaiSymbol,
}

#[cfg(test)]
mod tests;
