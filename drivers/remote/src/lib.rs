//! A System Simulator behind the remote protocol: JSON lines on a byte stream, as docs/remote-protocol.md defines them.
//!
//! [`RemoteSs`] is the bench's end. [`serve`] is the adapter's end, for any [`gmmbench_api::SystemSimulator`].
//! [`checker`] tests an adapter of anyone's making.

pub mod checker;
mod client;
mod lines;
mod link;
mod protocol;
#[cfg(test)]
mod schema_tests;
mod server;

pub use client::RemoteSs;
pub use protocol::Simulation;
pub use server::serve;
