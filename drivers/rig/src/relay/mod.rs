//! Relay boards.

mod lcus;
mod modbus;
mod numato;

pub use lcus::LcusRelays;
pub use modbus::{CoilWrite, Framing, ModbusRelays};
pub use numato::NumatoRelays;
