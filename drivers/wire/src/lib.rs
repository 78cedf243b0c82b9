//! Codecs for GMM, MM, RR and LLC, with no I/O.

mod area;
mod direction;
mod identity;
mod text;

pub use area::{Lai, Plmn, Rai};
pub use direction::Direction;
pub use identity::{Imsi, MobileIdentity, Signature, Tlli, Tmsi};
pub use text::ParseError;
