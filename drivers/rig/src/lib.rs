//! Relays, supplies and attenuators, and the [`HandsetRig`] that wires them to a handset.
//!
//! A driver talks over a [`Link`], so the same code runs on a serial port, a socket or an in-memory pipe. Making one
//! opens nothing. Every call has a time limit, may be cancelled, and reads back what it set where the device can.
//! Channels count from 1, whatever the device's protocol does.

mod attenuator;
mod command;
mod handset_rig;
mod instrument;
mod link;
mod operator;
mod relay;
mod supply;
mod tcp;
mod template;

pub use attenuator::{MiniCircuits, Scale, TextAttenuator, TextProtocol};
pub use command::ExternalCommand;
pub use handset_rig::{Delays, HandsetRig, Line, Role, Source, Wiring};
pub use instrument::{Attenuator, Instrument, Outputs, Supply};
pub use link::Link;
pub use operator::{ByHand, Operator};
pub use relay::{CoilWrite, Framing, LcusRelays, ModbusRelays, NumatoRelays};
pub use supply::{ScpiDialect, ScpiSupply};
pub use tcp::TcpConnector;
