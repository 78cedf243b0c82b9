//! A simulated handset, air and instruments.
//!
//! [`Air::start`] gives the air, with its [`SimulatedSs`], and an [`Antenna`]. [`SimulatedHandset::start`] puts a
//! handset on that antenna. Each runs as a task of the current tokio runtime, in the time of a bench clock.
//!
//! [`VirtualUm`] is the handset's radio towards the Osmocom programs, in place of the air. [`SimulatedCmw500`] plays the
//! network of an air behind a SCPI port, and a [`Module`] gives the handset's AT port the manners of a real device.

pub mod instruments;

mod air;
mod cmw500;
mod handset;
mod modules;
mod radio;
mod splitter;
mod um;

pub use air::{Air, SimulatedSs};
pub use cmw500::SimulatedCmw500;
pub use handset::{Fault, HandsetSpec, PowerState, SimulatedHandset, UnknownFault, pics_of};
pub use modules::Module;
pub use radio::Antenna;
pub use um::{UmCarrier, VirtualUm};
