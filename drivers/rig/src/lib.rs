//! Relays, supplies and attenuators.
