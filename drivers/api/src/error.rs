//! The failure of a part of the bench.

/// A part of the bench failed. It never counts against the handset.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{part}: {cause}. {remedy}")]
pub struct BenchError {
    /// The part, with its port or address: "relay board on /dev/ttyUSB0".
    pub part: String,
    /// What went wrong, with no closing full stop.
    pub cause: String,
    /// What to do about it, as a sentence.
    pub remedy: String,
}

impl BenchError {
    pub fn new(part: impl Into<String>, cause: impl ToString, remedy: impl Into<String>) -> Self {
        Self { part: part.into(), cause: cause.to_string(), remedy: remedy.into() }
    }
}
