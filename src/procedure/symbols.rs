//! The tables' symbols, whose values come from the PIXIT.

use std::fmt;
use std::str::FromStr;

use gmmbench_wire::{Lai, MobileIdentity, Rai, Signature, Tmsi};

use crate::settings::Pixit;

/// RAI-1 to RAI-7 as the numbers of their MCC, LAC and RAC (TS 51.010-1 44.1).
const NAMED_AREAS: [RaiSymbol; 7] =
    [area(1, 1, 1), area(2, 1, 1), area(1, 2, 1), area(1, 1, 2), area(1, 1, 3), area(2, 2, 1), area(2, 1, 2)];

const fn area(mcc: usize, lac: usize, rac: usize) -> RaiSymbol {
    RaiSymbol { mcc, lac, rac }
}

/// `RAI-2`, or in full `MCC2/MNC1/LAC1/RAC1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct RaiSymbol {
    mcc: usize,
    lac: usize,
    rac: usize,
}

/// `P-TMSI-1`. It names that P-TMSI's signature too.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PtmsiSymbol(usize);

/// `TMSI-1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct TmsiSymbol(usize);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum IdentitySymbol {
    Imsi,
    Ptmsi(PtmsiSymbol),
    Tmsi(TmsiSymbol),
}

impl RaiSymbol {
    pub fn value(self, pixit: &Pixit) -> Rai {
        Rai {
            lai: Lai { plmn: pixit.plmns[self.mcc - 1], lac: pixit.lacs[self.lac - 1] },
            rac: pixit.racs[self.rac - 1],
        }
    }

    pub fn shares_lai(self, other: Self) -> bool {
        (self.mcc, self.lac) == (other.mcc, other.lac)
    }
}

impl PtmsiSymbol {
    pub const FIRST: Self = Self(1);

    pub fn value(self, pixit: &Pixit) -> Tmsi {
        pixit.ptmsis[self.0 - 1]
    }

    pub fn signature(self, pixit: &Pixit) -> Signature {
        pixit.signatures[self.0 - 1]
    }
}

impl TmsiSymbol {
    pub fn value(self, pixit: &Pixit) -> Tmsi {
        pixit.tmsis[self.0 - 1]
    }
}

impl IdentitySymbol {
    pub fn value(self, pixit: &Pixit) -> MobileIdentity {
        match self {
            Self::Imsi => MobileIdentity::Imsi(pixit.imsi.clone()),
            Self::Ptmsi(symbol) => MobileIdentity::Tmsi(symbol.value(pixit)),
            Self::Tmsi(symbol) => MobileIdentity::Tmsi(symbol.value(pixit)),
        }
    }

    /// The symbol that stands for `identity`, if there is one.
    pub fn of(identity: &MobileIdentity, pixit: &Pixit) -> Option<Self> {
        let ptmsis = (1..=pixit.ptmsis.len()).map(|number| Self::Ptmsi(PtmsiSymbol(number)));
        let tmsis = (1..=pixit.tmsis.len()).map(|number| Self::Tmsi(TmsiSymbol(number)));
        ptmsis.chain(tmsis).chain([Self::Imsi]).find(|symbol| symbol.value(pixit) == *identity)
    }
}

/// The number in `text` behind `prefix`, if it is from 1 to `highest`.
fn numbered(text: &str, prefix: &str, highest: usize) -> Option<usize> {
    let number = text.to_ascii_uppercase().strip_prefix(prefix)?.parse().ok()?;
    (1..=highest).contains(&number).then_some(number)
}

impl FromStr for RaiSymbol {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let in_full = || match Vec::from_iter(text.split('/'))[..] {
            [mcc, mnc, lac, rac] => {
                numbered(mnc, "MNC", 1)?;
                Some(area(numbered(mcc, "MCC", 2)?, numbered(lac, "LAC", 6)?, numbered(rac, "RAC", 3)?))
            }
            _ => None,
        };
        let named = numbered(text, "RAI-", NAMED_AREAS.len()).map(|number| NAMED_AREAS[number - 1]);
        named
            .or_else(in_full)
            .ok_or("RAI-1 to RAI-7, or an area in full from MCC1/MNC1/LAC1/RAC1 to MCC2/MNC1/LAC6/RAC3")
    }
}

impl FromStr for PtmsiSymbol {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        numbered(text, "P-TMSI-", 3).map(Self).ok_or("P-TMSI-1, P-TMSI-2 or P-TMSI-3")
    }
}

impl FromStr for TmsiSymbol {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        numbered(text, "TMSI-", 2).map(Self).ok_or("TMSI-1 or TMSI-2")
    }
}

impl FromStr for IdentitySymbol {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let imsi = text.eq_ignore_ascii_case("IMSI").then_some(Self::Imsi);
        let temporary = || text.parse().map(Self::Ptmsi).or_else(|_| text.parse().map(Self::Tmsi)).ok();
        imsi.or_else(temporary).ok_or("IMSI, P-TMSI-1 to P-TMSI-3, TMSI-1 or TMSI-2")
    }
}

impl fmt::Display for RaiSymbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match NAMED_AREAS.iter().position(|named| named == self) {
            Some(index) => write!(f, "RAI-{}", index + 1),
            None => write!(f, "MCC{}/MNC1/LAC{}/RAC{}", self.mcc, self.lac, self.rac),
        }
    }
}

impl fmt::Display for PtmsiSymbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "P-TMSI-{}", self.0)
    }
}

impl fmt::Display for TmsiSymbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TMSI-{}", self.0)
    }
}

impl fmt::Display for IdentitySymbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Imsi => f.write_str("IMSI"),
            Self::Ptmsi(symbol) => symbol.fmt(f),
            Self::Tmsi(symbol) => symbol.fmt(f),
        }
    }
}
