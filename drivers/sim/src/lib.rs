//! A simulated handset, air and instruments.
