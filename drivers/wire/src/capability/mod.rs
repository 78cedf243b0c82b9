//! The MS network capability and the MS radio access capability (TS 24.008 10.5.5.12 and 12a).
//!
//! A message keeps each as octets, so that a fault inside one does not hide the rest of the
//! message. `decode` reads the octets, and [`Features`] makes them.

mod features;
mod grammar;
mod network;
mod radio;
mod radio_grammar;
mod reading;
mod values;

pub use features::{BandCoding, Features, Release};
pub use network::{MsNetworkCapability, NetworkCapability};
pub use radio::{AccessTechnology, BandCapability, MsRadioAccessCapability};
pub use values::NamedValues;
