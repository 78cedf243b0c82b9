//! Each driver against a stand-in on the far side of a wire.
#![cfg(unix)]
#![allow(clippy::unwrap_used)]

mod attenuators;
mod command;
mod garbage;
mod handset_rig;
mod link;
mod operator;
mod pymodbus;
mod relays;
mod stand_ins;
mod supplies;
mod support;
