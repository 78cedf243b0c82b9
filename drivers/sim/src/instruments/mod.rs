//! Stand-ins for the bench's instruments, which speak their wire protocols octet by octet.
//!
//! Each has a `serve` that answers one connection until it closes, and keeps its state from one connection to the
//! next. A callback reports each change. Channels count from 1, whatever the protocol does.

mod channels;
mod mini_circuits;
mod modbus;
mod port;

pub use mini_circuits::MiniCircuitsAttenuator;
pub use modbus::{ModbusBoard, ModbusFraming};
pub use port::InstrumentFault;
