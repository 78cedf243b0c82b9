//! The SDR System Simulator.
//!
//! [`Osmocom`] runs an unmodified osmo-bts and osmo-pcu for each cell, and is their BSC (Abis over IP) and the Gb end of
//! their SGSN. The radio is an SDR behind osmo-trx, or virtual Um. What it says about the air, such as a page or an
//! access, comes from the BTS's own GSMTAP copy.

mod abis;
mod capture;
mod channels;
mod gb;
mod namespace;
mod process;
mod programs;
#[cfg(test)]
mod properties;
mod rr;
mod schedule;
mod screen;
mod settings;
mod simulator;
mod station;
mod sysinfo;
mod tap;
mod transceiver;

pub use namespace::{enter_namespace, in_namespace};
pub use settings::{Phy, Radio, Settings, SettingsError, Transceiver};
pub use simulator::Osmocom;
