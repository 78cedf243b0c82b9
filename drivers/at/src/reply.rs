//! What came of a command.

use std::fmt;

/// The device's answer to one command. Each byte from the device is one character (Latin-1).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    pub ending: Ending,
    /// The reply lines, trimmed, without echo, blank lines, noise or unfinished fragments.
    pub lines: Vec<String>,
    /// The unsolicited lines, in order.
    pub urcs: Vec<String>,
    /// Lines that turned out to be the late reply to an earlier command.
    pub discarded: Vec<String>,
}

/// How a command ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ending {
    /// `OK`, or what stands for it, such as `NORMAL POWER DOWN`.
    Success(String),
    /// `ERROR`, `+CME ERROR: 14` and the like.
    Failure(String),
    Timeout,
    PortClosed,
}

impl Reply {
    pub(crate) fn empty(ending: Ending) -> Self {
        Self { ending, lines: Vec::new(), urcs: Vec::new(), discarded: Vec::new() }
    }

    /// The final result, if it was an error.
    pub(crate) fn refusal(&self) -> Option<&str> {
        match &self.ending {
            Ending::Failure(result) => Some(result),
            _ => None,
        }
    }
}

impl Ending {
    /// Whether the device gave a final result, good or bad.
    pub(crate) fn is_answer(&self) -> bool {
        matches!(self, Self::Success(_) | Self::Failure(_))
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Success(result) | Self::Failure(result) => result,
            Self::Timeout => "TIMEOUT",
            Self::PortClosed => "PORT_CLOSED",
        })
    }
}
