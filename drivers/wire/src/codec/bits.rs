//! Bit strings, most significant bit first, as CSN.1 has them.

pub(crate) struct BitReader<'a> {
    octets: &'a [u8],
    position: usize,
    end: usize,
}

impl<'a> BitReader<'a> {
    pub(crate) fn new(octets: &'a [u8]) -> Self {
        Self { octets, position: 0, end: octets.len() * 8 }
    }

    /// Bits from the start of the octets.
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    /// Splits off the next `count` bits, if there are so many.
    #[inline]
    pub(crate) fn take(&mut self, count: usize) -> Option<Self> {
        let taken = Self { octets: self.octets, position: self.position, end: self.position + count };
        (taken.end <= self.end).then(|| {
            self.position = taken.end;
            taken
        })
    }

    /// A number of up to 8 bits.
    #[inline]
    pub(crate) fn read(&mut self, width: usize) -> Option<u8> {
        let at = self.take(width)?.position;
        let octet = |index| u32::from(self.octets.get(index).copied().unwrap_or(0));
        // Most fields are flags.
        if width == 1 {
            return Some((octet(at / 8) >> (7 - at % 8) & 1) as u8);
        }
        let window = octet(at / 8) << 8 | octet(at / 8 + 1);
        Some((window >> (16 - at % 8 - width) & ((1 << width) - 1)) as u8)
    }

    #[inline]
    pub(crate) fn flag(&mut self) -> Option<bool> {
        self.read(1).map(|bit| bit == 1)
    }
}

#[derive(Default)]
pub(crate) struct BitWriter(Vec<bool>);

impl BitWriter {
    /// The low `width` bits of `value`.
    pub(crate) fn write(&mut self, width: usize, value: u8) {
        self.0.extend((0..width).rev().map(|bit| value >> bit & 1 == 1));
    }

    pub(crate) fn flag(&mut self, set: bool) {
        self.0.push(set);
    }

    /// `content`, after its length in `width` bits.
    pub(crate) fn write_with_length(&mut self, width: usize, mut content: Self) {
        content.0.truncate((1 << width) - 1);
        self.write(width, content.0.len() as u8);
        self.0.append(&mut content.0);
    }

    /// The octets, filled up with zeros.
    pub(crate) fn finish(self) -> Vec<u8> {
        let octet = |bits: &[bool]| bits.iter().zip((0..8).rev()).map(|(bit, at)| u8::from(*bit) << at).sum::<u8>();
        self.0.chunks(8).map(octet).collect()
    }
}
