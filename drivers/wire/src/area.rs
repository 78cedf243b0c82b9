//! Networks, location areas and routing areas (TS 23.003 clause 4).

use std::fmt;
use std::str::FromStr;

use crate::text::{ParseError, is_digits, written_as_text};

/// A network's country and network codes, written `001/01`.
///
/// It holds the octets of TS 24.008 10.5.1.3, because a handset whose RAI was deleted may send
/// digits that are not decimal. Those are shown in hex.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Plmn([u8; 3]);

impl Plmn {
    /// The test network 001/01.
    pub const TEST: Self = Self([0x00, 0xf1, 0x10]);

    /// From an MCC of three digits and an MNC of two or three.
    pub fn new(mcc: &str, mnc: &str) -> Result<Self, ParseError> {
        if !is_digits(mcc, 3..=3) || !is_digits(mnc, 2..=3) {
            return Err(ParseError::new(&format!("{mcc}/{mnc}"), PLMN_FORM));
        }
        let digit = |code: &str, at: usize| code.as_bytes().get(at).map_or(0xf, |digit| digit - b'0');
        Ok(Self([
            digit(mcc, 1) << 4 | digit(mcc, 0),
            digit(mnc, 2) << 4 | digit(mcc, 2),
            digit(mnc, 1) << 4 | digit(mnc, 0),
        ]))
    }

    pub const fn from_octets(octets: [u8; 3]) -> Self {
        Self(octets)
    }

    pub const fn to_octets(self) -> [u8; 3] {
        self.0
    }

    pub fn mcc(self) -> String {
        let [first, second, _] = self.0;
        format!("{:x}{:x}{:x}", first & 0xf, first >> 4, second & 0xf)
    }

    pub fn mnc(self) -> String {
        let [_, second, third] = self.0;
        match second >> 4 {
            0xf => format!("{:x}{:x}", third & 0xf, third >> 4),
            last => format!("{:x}{:x}{last:x}", third & 0xf, third >> 4),
        }
    }
}

const PLMN_FORM: &str = "a PLMN: write an MCC of 3 digits and an MNC of 2 or 3, as in 001/01";

impl fmt::Display for Plmn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.mcc(), self.mnc())
    }
}

impl FromStr for Plmn {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let (mcc, mnc) = text.split_once('/').ok_or_else(|| ParseError::new(text, PLMN_FORM))?;
        Self::new(mcc, mnc)
    }
}

/// A location area, written `001/01/1` with the LAC in decimal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lai {
    pub plmn: Plmn,
    pub lac: u16,
}

impl Lai {
    /// The LAC that marks a deleted LAI (TS 24.008 10.5.1.3).
    pub const DELETED_LAC: u16 = 0xfffe;

    pub const fn from_octets([a, b, c, high, low]: [u8; 5]) -> Self {
        Self { plmn: Plmn([a, b, c]), lac: u16::from_be_bytes([high, low]) }
    }

    pub const fn to_octets(self) -> [u8; 5] {
        let ([a, b, c], [high, low]) = (self.plmn.0, self.lac.to_be_bytes());
        [a, b, c, high, low]
    }
}

impl fmt::Display for Lai {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.plmn, self.lac)
    }
}

impl FromStr for Lai {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        text.rsplit_once('/')
            .and_then(|(plmn, lac)| Some(Self { plmn: plmn.parse().ok()?, lac: lac.parse().ok()? }))
            .ok_or_else(|| ParseError::new(text, "a location area: write MCC/MNC/LAC, as in 001/01/1"))
    }
}

/// A routing area, written `001/01/1/2` with the LAC and the RAC in decimal.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Rai {
    pub lai: Lai,
    pub rac: u8,
}

impl Rai {
    pub const fn from_octets([a, b, c, high, low, rac]: [u8; 6]) -> Self {
        Self { lai: Lai::from_octets([a, b, c, high, low]), rac }
    }

    pub const fn to_octets(self) -> [u8; 6] {
        let [a, b, c, high, low] = self.lai.to_octets();
        [a, b, c, high, low, self.rac]
    }
}

impl fmt::Display for Rai {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.lai, self.rac)
    }
}

impl FromStr for Rai {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        text.rsplit_once('/')
            .and_then(|(lai, rac)| Some(Self { lai: lai.parse().ok()?, rac: rac.parse().ok()? }))
            .ok_or_else(|| ParseError::new(text, "a routing area: write MCC/MNC/LAC/RAC, as in 001/01/1/2"))
    }
}

written_as_text!(Plmn, Lai, Rai);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_go_between_text_and_octets() {
        for (text, octets) in [
            ("001/01/1/2", [0x00, 0xf1, 0x10, 0x00, 0x01, 0x02]),
            ("310/260/4660/255", [0x13, 0x00, 0x62, 0x12, 0x34, 0xff]),
        ] {
            assert_eq!(text.parse::<Rai>().unwrap().to_octets(), octets);
            assert_eq!(Rai::from_octets(octets).to_string(), text);
        }
    }

    #[test]
    fn a_deleted_rai_is_shown_as_it_came() {
        let rai = Rai::from_octets([0xff, 0xff, 0xff, 0xff, 0xfe, 0xff]);
        assert_eq!(rai.to_string(), "fff/ff/65534/255");
        assert_eq!(rai.lai.lac, Lai::DELETED_LAC);
    }

    #[test]
    fn malformed_areas_are_refused() {
        for text in ["", "001/01/1", "01/01/1/2", "001/1/1/2", "00a/01/1/2", "001/01/65536/2", "001/01/1/256"] {
            assert!(text.parse::<Rai>().is_err(), "{text}");
        }
    }
}
