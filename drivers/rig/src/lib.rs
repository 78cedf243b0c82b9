//! Relays, supplies and attenuators, and the [`HandsetRig`] that wires them to a handset.
//!
//! A driver talks over a [`Link`], so the same code runs on a serial port, a socket or an in-memory pipe. Making one
//! opens nothing. Every call has a time limit, may be cancelled, and reads back what it set where the device can.
//! Channels count from 1, whatever the device's protocol does.

mod attenuator;
mod handset_rig;
mod instrument;
mod link;
mod relay;
mod tcp;

pub use attenuator::{MiniCircuits, Scale};
pub use handset_rig::{Delays, HandsetRig, Line, Role, Source, Wiring};
pub use instrument::{Attenuator, Instrument, Outputs, Supply};
pub use link::Link;
pub use relay::{CoilWrite, Framing, ModbusRelays};
pub use tcp::TcpConnector;
