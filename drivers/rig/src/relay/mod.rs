//! Relay boards.

mod modbus;

pub use modbus::{CoilWrite, Framing, ModbusRelays};
