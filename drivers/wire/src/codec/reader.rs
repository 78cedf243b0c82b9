//! Takes elements from the octets of a message.

use super::{Mandatory, Optional, Slot, Value, low_bits};
use crate::{DecodeError, Problem};

pub(crate) struct Reader<'a> {
    message: &'static str,
    octets: &'a [u8],
    /// The offset of the message type.
    type_at: usize,
    position: usize,
}

impl<'a> Reader<'a> {
    /// A reader placed after the message type.
    pub(crate) fn new(message: &'static str, octets: &'a [u8], type_at: usize) -> Self {
        Self { message, octets, type_at, position: type_at + 1 }
    }

    pub(crate) fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    /// Inlined, as `format` is a constant in each row of a message's table, so that only its own arm is left.
    #[inline(always)]
    pub(crate) fn mandatory<T: Value>(&mut self, format: Mandatory, label: &str) -> Result<T, DecodeError> {
        let offset = self.position;
        self.value(format).map_err(|problem| DecodeError::new(self.message, label, offset, problem))
    }

    #[inline(always)]
    fn value<T: Value>(&mut self, format: Mandatory) -> Result<T, Problem> {
        match format {
            Mandatory::Bits(bits) => {
                if *bits.start() == 1 {
                    self.take(1)?;
                }
                let octet = self.octets[self.position - 1];
                T::decode(&[(octet & low_bits(*bits.end())) >> (bits.start() - 1)])
            }
            Mandatory::V(length) => T::decode(self.take(length)?),
            Mandatory::Lv | Mandatory::PaddedLv(_) => T::decode(&self.take_with_length_at(0)?[1..]),
            Mandatory::Header => T::decode(&self.octets[..self.type_at]),
            Mandatory::Rest => T::decode(self.take(self.rest().len())?),
        }
    }

    /// Reads the next element, which has `format`, into `slot`. Only the first of a repeated
    /// element counts (TS 24.008 8.6.3), so a later one goes to `others`.
    pub(crate) fn optional(
        &mut self,
        format: Optional,
        label: &str,
        slot: &mut impl Slot,
        others: &mut Vec<Vec<u8>>,
    ) -> Result<(), DecodeError> {
        self.element(label, |reader| {
            let (whole, value_at) = match format {
                Optional::T(_) | Optional::Half(..) => (reader.take(1)?, 1),
                Optional::Tv(_, length) => (reader.take(1 + length)?, 1),
                Optional::Tlv(_) => (reader.take_with_length_at(1)?, 2),
            };
            if slot.shown().is_some() {
                others.push(whole.to_vec());
                return Ok(());
            }
            match format {
                Optional::Half(_, bits) => slot.fill(&[whole[0] & low_bits(bits)]),
                _ => slot.fill(&whole[value_at..]),
            }
        })
    }

    /// Takes an element that the message's table does not list (TS 24.007 11.2.4).
    pub(crate) fn unknown(&mut self, iei: u8) -> Result<Vec<u8>, DecodeError> {
        self.element(&format!("optional element 0x{iei:02x}"), |reader| {
            if iei & 0x80 == 0 { reader.take_with_length_at(1) } else { reader.take(1) }.map(<[u8]>::to_vec)
        })
    }

    fn element<T>(
        &mut self,
        label: &str,
        read: impl FnOnce(&mut Self) -> Result<T, Problem>,
    ) -> Result<T, DecodeError> {
        let offset = self.position;
        read(self).map_err(|problem| DecodeError::new(self.message, label, offset, problem))
    }

    fn rest(&self) -> &'a [u8] {
        self.octets.get(self.position..).unwrap_or_default()
    }

    fn take(&mut self, needed: usize) -> Result<&'a [u8], Problem> {
        let rest = self.rest();
        let taken = rest.get(..needed).ok_or(match rest.len() {
            0 => Problem::Missing,
            found => Problem::Truncated { needed, found },
        })?;
        self.position += needed;
        Ok(taken)
    }

    /// Takes a whole element whose length octet comes after `at` other octets.
    fn take_with_length_at(&mut self, at: usize) -> Result<&'a [u8], Problem> {
        let length = self.rest().get(at).copied().unwrap_or(0);
        self.take(at + 1 + usize::from(length))
    }
}
