//! The R&S CMW500 as a System Simulator, over SCPI.
//!
//! The instrument runs its own GMM. [`Cmw500`] sets its cells and its answers beforehand, and reports by name what its
//! states or its event log show. The commands are those of the vendor's packages RsCmwGsmSig 3.7.30 and RsCmwWcdmaSig
//! 3.8.10. No instrument has been tried.

mod commands;
mod instrument;
mod log;
mod reply;
mod scpi;
mod settings;
mod simulator;
mod states;

pub use settings::{Application, LEVELS_DBM, LOG_MESSAGES, Settings, has_gsm_channel};
pub use simulator::Cmw500;
