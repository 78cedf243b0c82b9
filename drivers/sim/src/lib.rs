//! A simulated handset, air and instruments.

pub mod instruments;
