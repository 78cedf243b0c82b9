//! The line protocol of ITU-T V.250 as real devices speak it, with no I/O: bytes to lines, and lines to replies.

mod exchange;
mod framer;
mod vocabulary;

pub(crate) use exchange::{Exchange, MARKER, Role};
pub(crate) use framer::{Framer, Line};
pub(crate) use vocabulary::{is_boot_banner, is_power_down};

#[cfg(test)]
mod tests;
