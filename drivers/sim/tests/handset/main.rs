//! The simulated handset, tested from outside: through its AT port, its lines and the air.
#![allow(clippy::unwrap_used)]

mod air;
mod at;
mod chaos;
mod gammu;
mod lab;
mod llc;
mod network;
mod rules;
mod variants;
