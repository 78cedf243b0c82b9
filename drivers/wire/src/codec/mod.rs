//! The standard layer 3 message format (TS 24.007 11.2), shared by every message.

mod bits;
mod reader;
mod table;
mod value;
mod writer;

use std::ops::RangeInclusive;

pub(crate) use bits::{BitReader, BitWindow, BitWriter};
pub(crate) use reader::Reader;
pub(crate) use table::{default_or, message};
pub(crate) use value::{Shown, Slot, Value, leading};
pub(crate) use writer::Writer;

use crate::DecodeError;

/// The format of a mandatory element.
pub(crate) enum Mandatory {
    /// Bits of an octet, numbered from 1 as in the standard. Bit 1 starts a new octet, and bits
    /// that no element names are spare.
    Bits(RangeInclusive<u8>),
    /// A value of so many octets.
    V(usize),
    /// A length and a value.
    Lv,
    /// A length and a value that is sent padded with zeros to so many octets.
    PaddedLv(usize),
    /// The octets before the message type.
    Header,
    /// Whatever is left of the message.
    Rest,
}

/// The format of an optional element, with its identifier (IEI).
#[derive(Clone, Copy)]
pub(crate) enum Optional {
    /// An identifier alone.
    T(u8),
    /// An identifier in the high half of an octet, and a value of so many bits in the low half.
    Half(u8, u8),
    /// An identifier and a value of so many octets.
    Tv(u8, usize),
    /// An identifier, a length and a value.
    Tlv(u8),
}

impl Optional {
    pub(crate) fn starts_with(self, octet: u8) -> bool {
        match self {
            Self::Half(iei, _) => octet >> 4 == iei,
            Self::T(iei) | Self::Tv(iei, _) | Self::Tlv(iei) => octet == iei,
        }
    }
}

/// What follows the message type.
pub(crate) trait Body: Sized {
    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError>;
    fn write(&self, writer: &mut Writer);
    /// The elements that are present, in the order of the message.
    fn entries(&self) -> Vec<Entry<'_>>;
}

/// An element of a decoded message, for showing.
pub(crate) struct Entry<'a> {
    pub(crate) key: &'static str,
    pub(crate) label: &'static str,
    pub(crate) value: &'a dyn Shown,
}

fn low_bits(count: u8) -> u8 {
    u8::MAX >> (8 - count)
}
