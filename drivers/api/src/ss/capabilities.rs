//! What an SS declares that it can do and see.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Nmo, Rat};

/// What an SS can do and see. The needs of a procedure are compared with it before anything is switched on.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Capabilities {
    pub rats: BTreeSet<Rat>,
    /// How many cells can be on at once.
    pub radios: usize,
    pub network_modes: BTreeSet<Nmo>,
    pub stimuli: BTreeSet<Stimulus>,
    pub observations: BTreeSet<Observation>,
    /// The SS answers requests by itself, and wants [`Command::Anticipate`](super::Command::Anticipate).
    #[serde(default)]
    pub answers_itself: bool,
}

impl Capabilities {
    /// A message-level SS with every stimulus and observation but a level control of its own.
    pub fn message_level(rats: impl IntoIterator<Item = Rat>, radios: usize) -> Self {
        Self {
            rats: rats.into_iter().collect(),
            radios,
            network_modes: [Nmo::I, Nmo::II, Nmo::III].into(),
            stimuli: [
                Stimulus::AnyMessage,
                Stimulus::CsPaging,
                Stimulus::PsPaging,
                Stimulus::Integrity,
            ]
            .into(),
            observations: [
                Observation::Messages,
                Observation::LlcFrames,
                Observation::Access,
                Observation::PageSent,
            ]
            .into(),
            answers_itself: false,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stimulus {
    AnyMessage,
    CsPaging,
    PsPaging,
    Integrity,
    Attenuation,
}

impl fmt::Display for Stimulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AnyMessage => "send a message of the bench's making",
            Self::CsPaging => "page for circuit-switched service",
            Self::PsPaging => "page for packet service",
            Self::Integrity => "start integrity protection",
            Self::Attenuation => "attenuate its own output",
        })
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Observation {
    Messages,
    LlcFrames,
    Access,
    PageSent,
}

impl fmt::Display for Observation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Messages => "see every uplink message",
            Self::LlcFrames => "see LLC frames that hold no message",
            Self::Access => "see access attempts",
            Self::PageSent => "confirm that a page went on the air",
        })
    }
}
