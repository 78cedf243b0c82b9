//! The description of a cell.

use std::fmt;

use gmmbench_wire::Rai;
use serde::{Deserialize, Serialize};

/// What a cell broadcasts. It lists every other radio of the SS as a neighbour, and has no periodic location update.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cell {
    pub id: CellId,
    /// The radio that carries it, from 0. A radio has a channel number of its own, and one cell at a time.
    pub radio: usize,
    pub rat: Rat,
    pub rai: Rai,
    pub nmo: Nmo,
    /// IMSI attach and detach are required.
    pub att: bool,
    /// The lowest level at which the cell is suitable: RXLEV_ACCESS_MIN or Qrxlevmin.
    pub min_level_dbm: i16,
    /// The margin by which a cell in another area must be better.
    pub hysteresis_db: u8,
}

/// The cell identity, as broadcast.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct CellId(pub u16);

/// Names an RR or RRC connection. The SS picks it, and does not use it again before a reset.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct ConnectionId(pub u32);

/// The radio access technology.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Rat {
    Gsm,
    Umts,
}

impl fmt::Display for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Gsm => "GSM",
            Self::Umts => "UMTS",
        })
    }
}

/// The network operation mode (TS 23.060 6.3.3.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Nmo {
    I,
    II,
    III,
}

impl fmt::Display for Nmo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, f)
    }
}

/// The circuit-switched or the packet-switched side.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Domain {
    Cs,
    Ps,
}
