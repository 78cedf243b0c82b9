//! Which way a message travels.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::ParseError;

/// Which way a message travels. Written `ul` or `dl`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Direction {
    /// From the handset to the network.
    #[serde(rename = "ul")]
    Uplink,
    /// From the network to the handset.
    #[serde(rename = "dl")]
    Downlink,
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Uplink => "ul",
            Self::Downlink => "dl",
        })
    }
}

impl FromStr for Direction {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        match text {
            "ul" => Ok(Self::Uplink),
            "dl" => Ok(Self::Downlink),
            _ => Err(ParseError::new(text, "a direction: write ul (from the handset) or dl (to it)")),
        }
    }
}
