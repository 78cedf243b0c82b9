//! Codecs for GMM, MM, RR, SM and LLC, with no I/O.
//!
//! [`Message`] and [`llc::Frame`] have one shape: `decode(direction, octets)`, `encode()`,
//! `name()`, `fields()` for programs and `Display` for people. No input makes a decoder panic,
//! and code points and optional elements that we do not know are kept.
//!
//! A message is a plain struct, built from its `Default`:
//!
//! ```
//! use gmmbench_wire::{AttachReject, Direction, GmmCause, Message};
//!
//! let reject = Message::from(AttachReject { cause: GmmCause::IllegalMs, ..Default::default() });
//! assert_eq!(reject.encode(), [0x08, 0x04, 0x03]);
//! assert_eq!(Message::decode(Direction::Downlink, &reject.encode()), Ok(reject));
//! ```

pub mod auth;
pub mod capability;
pub mod llc;

mod area;
mod codec;
mod direction;
mod element;
mod error;
mod identity;
mod message;
mod text;

pub use area::{Lai, Plmn, Rai};
pub use capability::{MsNetworkCapability, MsRadioAccessCapability};
pub use direction::Direction;
pub use element::*;
pub use error::DecodeError;
use error::Problem;
pub use identity::{Imsi, MobileIdentity, Signature, Tlli, Tmsi};
pub use message::*;
pub use text::ParseError;

/// The fields of a message or frame by name, as `gmmbench decode --json` prints them.
pub type Fields = serde_json::Map<String, serde_json::Value>;
