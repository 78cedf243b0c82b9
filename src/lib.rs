//! A test bench controller for GPRS mobility management.
//!
//! Data flows one way: files, a plan, the engine, a trace of timed events, then verdict, store and reports. The product's
//! interface is its command line, so the library exports nothing else.

mod bench;
mod campaign;
mod cli;
mod engine;
mod faults;
mod outcome;
mod procedure;
mod record;
mod report;
mod settings;
mod terminal;
mod text;

#[cfg(test)]
mod validation;

pub use cli::main;
