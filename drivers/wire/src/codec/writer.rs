//! Puts elements into the octets of a message.

use super::{Mandatory, Optional, Slot, Value, low_bits};

pub(crate) struct Writer(Vec<u8>);

impl Writer {
    pub(crate) fn new(discriminator: u8, message_type: u8) -> Self {
        Self(vec![discriminator, message_type])
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        self.0
    }

    pub(crate) fn mandatory(&mut self, format: Mandatory, value: &impl Value) {
        let mut value = value.encode();
        match format {
            Mandatory::Bits(bits) => {
                if *bits.start() == 1 {
                    self.0.push(0);
                }
                let last = self.0.len() - 1;
                self.0[last] |= (value[0] << (bits.start() - 1)) & low_bits(*bits.end());
            }
            Mandatory::V(_) | Mandatory::Rest => self.raw(&value),
            Mandatory::Lv => self.with_length(&value),
            Mandatory::PaddedLv(length) => {
                value.resize(value.len().max(length), 0);
                self.with_length(&value);
            }
            Mandatory::Header => {
                value[0] |= self.0[0];
                self.0.splice(..1, value);
            }
        }
    }

    pub(crate) fn optional(&mut self, format: Optional, slot: &impl Slot) {
        let Some(value) = slot.encoded() else { return };
        match format {
            Optional::T(iei) => self.0.push(iei),
            Optional::Half(iei, bits) => self.0.push(iei << 4 | value[0] & low_bits(bits)),
            Optional::Tv(iei, _) => {
                self.0.push(iei);
                self.raw(&value);
            }
            Optional::Tlv(iei) => {
                self.0.push(iei);
                self.with_length(&value);
            }
        }
    }

    pub(crate) fn raw(&mut self, octets: &[u8]) {
        self.0.extend_from_slice(octets);
    }

    /// A value too long for its length octet is cut, so that the message stays well formed.
    fn with_length(&mut self, value: &[u8]) {
        let length = u8::try_from(value.len()).unwrap_or(u8::MAX);
        self.0.push(length);
        self.raw(&value[..length.into()]);
    }
}
