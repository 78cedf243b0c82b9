//! From a bench file to drivers: the lock, the safe state, the levels, and the handset with its rig.

mod adapter_address;
mod built_in;
mod check;
mod endpoint;
mod examine;
mod file;
mod handset;
mod instruments;
mod lab;
mod levels;
mod lock;
mod open;
mod operate;
mod operator;
mod parts;
mod site;
mod spec;
mod ss;
mod stop;
#[cfg(test)]
mod tests;

pub use adapter_address::AdapterAddress;
pub use built_in::DEFAULT_BENCH;
pub use check::check_file;
pub use examine::{Abilities, Finding};
pub use file::TOP_SPEED;
#[cfg(test)]
pub use lab::{Damage, LabDevice};
pub use lab::{Equipment, LabSetup, WiredLab};
pub use open::{Bench, BenchHandset};
pub use operate::{HandsetOperation, Operation};
pub use spec::{BenchSpec, Options};
pub use stop::stop_signal;
