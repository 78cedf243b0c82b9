//! The identities of a subscriber and a handset (TS 23.003 clause 2).

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::text::{ParseError, is_digits, parse_hex, written_as_text};

/// An IMSI: 6 to 15 decimal digits.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Imsi(String);

impl Imsi {
    pub fn as_str(&self) -> &str {
        &self.0
    }
}

impl fmt::Display for Imsi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0)
    }
}

impl FromStr for Imsi {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if is_digits(text, 6..=15) {
            Ok(Self(text.to_owned()))
        } else {
            Err(ParseError::new(text, "an IMSI: write 6 to 15 digits"))
        }
    }
}

/// A TMSI or a P-TMSI, written as 8 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tmsi(pub u32);

impl Tmsi {
    /// The value that a SIM stores when it has none, and that is never allocated (TS 23.003 2.4).
    pub(crate) const NONE: Self = Self(u32::MAX);
}

impl fmt::Display for Tmsi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}

impl FromStr for Tmsi {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_hex(text, "a TMSI or P-TMSI: write 8 hex digits").map(|octets| Self(u32::from_be_bytes(octets)))
    }
}

/// A P-TMSI signature, written as 6 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Signature(pub [u8; 3]);

impl fmt::Display for Signature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&hex::encode(self.0))
    }
}

impl FromStr for Signature {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_hex(text, "a P-TMSI signature: write 6 hex digits").map(Self)
    }
}

/// A temporary logical link identity (TS 23.003 2.6), written as 8 hex digits.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Tlli(pub u32);

impl Tlli {
    const PTMSI_BITS: u32 = 0x3fff_ffff;

    /// The TLLI used in the routing area that allocated the P-TMSI.
    pub const fn local(ptmsi: Tmsi) -> Self {
        Self(0xc000_0000 | ptmsi.0 & Self::PTMSI_BITS)
    }

    /// The TLLI used to attach, and in any other routing area.
    pub const fn foreign(ptmsi: Tmsi) -> Self {
        Self(0x8000_0000 | ptmsi.0 & Self::PTMSI_BITS)
    }

    /// The TLLI of a handset with no P-TMSI, made of the low 27 of `bits`.
    pub const fn random(bits: u32) -> Self {
        Self(0x7800_0000 | bits & 0x07ff_ffff)
    }

    /// Whether this is the local or the foreign TLLI of `ptmsi`.
    pub fn is_derived_from(self, ptmsi: Tmsi) -> bool {
        self == Self::local(ptmsi) || self == Self::foreign(ptmsi)
    }
}

impl fmt::Display for Tlli {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:08x}", self.0)
    }
}

impl FromStr for Tlli {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        parse_hex(text, "a TLLI: write 8 hex digits").map(|octets| Self(u32::from_be_bytes(octets)))
    }
}

written_as_text!(Imsi, Tmsi, Signature, Tlli);

/// The mobile identity element (TS 24.008 10.5.1.4).
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MobileIdentity {
    None,
    Imsi(Imsi),
    Imei(String),
    Imeisv(String),
    /// A TMSI or a P-TMSI: the element does not say which.
    Tmsi(Tmsi),
}

impl From<Imsi> for MobileIdentity {
    fn from(imsi: Imsi) -> Self {
        Self::Imsi(imsi)
    }
}

impl From<Tmsi> for MobileIdentity {
    fn from(tmsi: Tmsi) -> Self {
        Self::Tmsi(tmsi)
    }
}

impl fmt::Display for MobileIdentity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("no identity"),
            Self::Imsi(imsi) => write!(f, "IMSI {imsi}"),
            Self::Imei(imei) => write!(f, "IMEI {imei}"),
            Self::Imeisv(imeisv) => write!(f, "IMEISV {imeisv}"),
            Self::Tmsi(tmsi) => write!(f, "TMSI/P-TMSI {tmsi}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tllis_carry_their_kind_in_the_top_bits() {
        let ptmsi = Tmsi(0xd123_4567);
        assert_eq!(Tlli::local(ptmsi), Tlli(0xd123_4567));
        assert_eq!(Tlli::foreign(ptmsi), Tlli(0x9123_4567));
        assert_eq!(Tlli::random(u32::MAX), Tlli(0x7fff_ffff));
        assert!(Tlli(0x9123_4567).is_derived_from(ptmsi));
        assert!(!Tlli(0x5123_4567).is_derived_from(ptmsi));
    }

    #[test]
    fn identities_are_checked_text_in_files() {
        assert_eq!(serde_json::to_string(&Tmsi(0xc000_00ab)).unwrap(), r#""c00000ab""#);
        assert_eq!(serde_json::from_str::<Signature>(r#""0A0b0c""#).unwrap(), Signature([10, 11, 12]));
        assert!(serde_json::from_str::<Imsi>(r#""00101x123456789""#).is_err());
        assert!("c0001".parse::<Tmsi>().is_err());
    }
}
