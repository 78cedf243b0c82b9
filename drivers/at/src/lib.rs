//! A handset driven by AT commands.
//!
//! A [`Modem`] works a handset over any [`Connector`](gmmbench_api::Connector), such as a [`SerialConnector`]. What
//! differs between devices is data, in a [`Profile`]. [`send_once`] sends a single command with no set-up.

mod command;
mod line;
mod meaning;
mod modem;
mod once;
mod parse;
mod port;
mod profile;
mod reply;
mod serial;

pub use command::{Command, CommandError};
pub use meaning::Meaning;
pub use modem::{Modem, Pin, PinError};
pub use once::send_once;
pub use profile::{Key, Limits, Profile, ProfileError, Profiles};
pub use reply::{Ending, Reply};
pub use serial::{AddressError, CandidatePort, PortAddress, SerialConnector, candidate_ports};
