//! Stand-ins for the bench's instruments, which speak their wire protocols octet by octet.
//!
//! Each has a `serve` that answers one connection until it closes, and keeps its state from one connection to the
//! next. A callback reports each change. Channels count from 1, whatever the protocol does.

mod channels;
mod lcus;
mod mini_circuits;
mod modbus;
mod numato;
mod port;
mod supply;

pub use lcus::LcusBoard;
pub use mini_circuits::MiniCircuitsAttenuator;
pub use modbus::{ModbusBoard, ModbusFraming};
pub use numato::NumatoBoard;
pub use port::InstrumentFault;
pub use supply::{BenchSupply, SupplyModel};
