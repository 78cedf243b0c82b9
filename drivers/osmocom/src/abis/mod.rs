//! Abis over IP, as osmo-bts speaks it.

pub mod ctrl;
pub mod ipa;
pub mod oml;
pub mod rsl;
