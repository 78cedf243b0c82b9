//! What an SS declares that it can do and see.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::time::Duration;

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
    /// What it has on one technology, beside all the above.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub technologies: BTreeMap<Rat, Technology>,
}

/// What an SS has on one technology only.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Technology {
    pub network_modes: BTreeSet<Nmo>,
    pub stimuli: BTreeSet<Stimulus>,
    /// The values of T3312 that it can put in an accept of its own making, beside "deactivated".
    #[serde(skip_serializing_if = "Option::is_none")]
    pub t3312: Option<TimerRange>,
    /// The uplink messages that it reports with [`Event::Seen`](super::Event), such as `ATTACH REQUEST`.
    pub sees: BTreeSet<String>,
    /// The answers that it reports with [`Event::Answered`](super::Event), such as `ATTACH REJECT`.
    pub confirms: BTreeSet<String>,
}

/// Every multiple of `step_s` seconds up to `most_s`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct TimerRange {
    pub step_s: u64,
    pub most_s: u64,
}

impl TimerRange {
    /// How many steps make `value`, if it is in the range.
    pub fn steps_in(self, value: Duration) -> Option<u64> {
        let seconds = value.as_secs();
        let fits = seconds <= self.most_s && seconds.is_multiple_of(self.step_s);
        seconds.checked_div(self.step_s).filter(|_| fits)
    }
}

impl Capabilities {
    /// A message-level SS with every stimulus and observation but a level control of its own.
    pub fn message_level(rats: impl IntoIterator<Item = Rat>, radios: usize) -> Self {
        Self {
            rats: rats.into_iter().collect(),
            radios,
            network_modes: [Nmo::I, Nmo::II, Nmo::III].into(),
            stimuli: [Stimulus::AnyMessage, Stimulus::CsPaging, Stimulus::PsPaging, Stimulus::Integrity].into(),
            observations: [Observation::Messages, Observation::LlcFrames, Observation::Access, Observation::PageSent]
                .into(),
            answers_itself: false,
            technologies: BTreeMap::new(),
        }
    }

    pub fn has_mode(&self, rat: Rat, nmo: Nmo) -> bool {
        self.network_modes.contains(&nmo) || self.on(rat, |own| own.network_modes.contains(&nmo))
    }

    pub fn can(&self, rat: Rat, stimulus: Stimulus) -> bool {
        let declares =
            |stimulus| self.stimuli.contains(&stimulus) || self.on(rat, |own| own.stimuli.contains(&stimulus));
        match stimulus.is_message() {
            true => declares(Stimulus::AnyMessage) || self.answers_itself && declares(stimulus),
            false => declares(stimulus),
        }
    }

    pub fn can_set_t3312(&self, rat: Rat, value: Duration) -> bool {
        self.can(rat, Stimulus::AnyMessage)
            || self.on(rat, |own| own.t3312.and_then(|range| range.steps_in(value)).is_some())
    }

    /// Whether the bench can play the core network through it, message by message.
    pub fn is_message_level(&self, rat: Rat) -> bool {
        self.can(rat, Stimulus::AnyMessage) && self.observations.contains(&Observation::Messages)
    }

    /// Whether it reports an uplink message of this name, with its octets or without.
    pub fn sees(&self, rat: Rat, name: &str) -> bool {
        self.observations.contains(&Observation::Messages) || self.on(rat, |own| own.sees.contains(name))
    }

    /// Whether it reports that it has sent an answer of this name by itself.
    pub fn confirms(&self, rat: Rat, name: &str) -> bool {
        self.on(rat, |own| own.confirms.contains(name))
    }

    fn on(&self, rat: Rat, has: impl FnOnce(&Technology) -> bool) -> bool {
        self.technologies.get(&rat).is_some_and(has)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stimulus {
    /// It stands for all from [`AcceptAttach`](Self::AcceptAttach) on.
    AnyMessage,
    CsPaging,
    PsPaging,
    Integrity,
    Attenuation,
    // What an SS that answers by itself takes from the message that it is told to anticipate.
    AcceptAttach,
    RejectAttach,
    AcceptUpdate,
    RejectUpdate,
    AcceptDetach,
    Authentication,
    Identities,
    Ready,
    CellNotification,
    ForceToStandby,
    // No command asks an SS for these as such, so they come only with `AnyMessage`.
    #[serde(skip)]
    NetworkDetach,
    #[serde(skip)]
    Withhold,
}

impl Stimulus {
    fn is_message(self) -> bool {
        use Stimulus::*;
        !matches!(self, AnyMessage | CsPaging | PsPaging | Integrity | Attenuation)
    }
}

impl fmt::Display for Stimulus {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AnyMessage => "send a message of the bench's making",
            Self::CsPaging => "page for circuit-switched service",
            Self::PsPaging => "page for packet service",
            Self::Integrity => "start integrity protection",
            Self::Attenuation => "attenuate its own output",
            Self::AcceptAttach => "accept an attach",
            Self::RejectAttach => "reject an attach",
            Self::AcceptUpdate => "accept a routing area update",
            Self::RejectUpdate => "reject a routing area update",
            Self::AcceptDetach => "accept a detach",
            Self::Authentication => "authenticate the handset",
            Self::Identities => "assign identities of the bench's choosing",
            Self::Ready => "set the READY timer",
            Self::CellNotification => "offer cell notification",
            Self::ForceToStandby => "force the handset to standby",
            Self::NetworkDetach => "detach the handset with a given type and cause",
            Self::Withhold => "leave a request unanswered",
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
