//! CSN.1 fields, most significant bit first.

pub struct Reader<'a> {
    octets: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    pub fn new(octets: &'a [u8]) -> Self {
        Self { octets, position: 0 }
    }

    pub fn bit(&mut self) -> Option<bool> {
        let octet = self.octets.get(self.position / 8)?;
        let bit = octet << (self.position % 8) & 0x80 != 0;
        self.position += 1;
        Some(bit)
    }

    /// Whether the next bit is H, which is to differ from the padding.
    pub fn high(&mut self) -> Option<bool> {
        let low = super::frame::PADDING << (self.position % 8) & 0x80 != 0;
        Some(self.bit()? != low)
    }

    pub fn field<T: TryFrom<u64>>(&mut self, width: u8) -> Option<T> {
        (0..width).try_fold(0, |value, _| Some(value << 1 | u64::from(self.bit()?)))?.try_into().ok()
    }

    pub fn skip(&mut self, width: usize) -> &mut Self {
        self.position += width;
        self
    }

    /// Skips `{ 0 | 1 <field> }`.
    pub fn skip_optional(&mut self, width: usize) -> Option<&mut Self> {
        let width = if self.bit()? { width } else { 0 };
        Some(self.skip(width))
    }
}

/// Packs `(value, width)` pairs, and fills the last octet with padding.
pub fn pack(fields: &[(u64, u8)]) -> Vec<u8> {
    let bits = fields.iter().flat_map(|&(value, width)| (0..width).rev().map(move |bit| (value >> bit & 1) as u8));
    let octet = |bits: &[u8]| {
        let fill = (bits.len()..8).map(|position| super::frame::PADDING >> (7 - position) & 1);
        bits.iter().copied().chain(fill).fold(0, |octet, bit| octet << 1 | bit)
    };
    Vec::from_iter(bits).chunks(8).map(octet).collect()
}
