//! Why octets are not a message.

use crate::Direction;

/// Where a message stops making sense, and why.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}: {element} at offset {offset} {problem}")]
#[non_exhaustive]
pub struct DecodeError {
    /// The name of the message, as far as it is known.
    pub message: &'static str,
    pub(crate) element: String,
    /// Where the element starts, in octets from 0.
    pub offset: usize,
    pub(crate) problem: Problem,
}

impl DecodeError {
    #[cold]
    pub(crate) fn new(message: &'static str, element: &str, offset: usize, problem: Problem) -> Self {
        Self { message, element: element.to_owned(), offset, problem }
    }
}

/// What is wrong with an element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Problem {
    #[error("is missing")]
    Missing,
    #[error("is cut short after {found} of its {needed} octets")]
    Truncated { needed: usize, found: usize },
    #[error("has a value of length {found}, where {needed} is the least")]
    TooShort { needed: usize, found: usize },
    #[error("{0}")]
    Invalid(&'static str),
    #[error("belongs to direction {expected} only")]
    WrongDirection { expected: Direction },
    /// The LLC frame was damaged.
    #[error("is {found:06x}, but the frame's contents give {computed:06x}")]
    WrongFcs { found: u32, computed: u32 },
    /// An LLC frame's FCS is ciphered along with its information (TS 44.064 annex A).
    #[error("is ciphered, so the frame cannot be read")]
    Ciphered,
}
