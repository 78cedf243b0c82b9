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
    pub(crate) fn take(&mut self, count: usize) -> Option<Self> {
        let taken = Self { octets: self.octets, position: self.position, end: self.position + count };
        (taken.end <= self.end).then(|| {
            self.position = taken.end;
            taken
        })
    }

    /// A number of up to 8 bits.
    pub(crate) fn read(&mut self, width: usize) -> Option<u8> {
        let at = self.take(width)?.position;
        let octet = |index| u32::from(self.octets.get(index).copied().unwrap_or(0));
        let window = octet(at / 8) << 8 | octet(at / 8 + 1);
        Some((window >> (16 - at % 8 - width) & ((1 << width) - 1)) as u8)
    }

    pub(crate) fn flag(&mut self) -> Option<bool> {
        self.read(1).map(|bit| bit == 1)
    }

    /// The next 128 bits, or as many as there are.
    pub(crate) fn window(&self) -> BitWindow {
        let left = (self.end - self.position).min(BitWindow::SIZE);
        let octets = &self.octets[self.position / 8..(self.position + left).div_ceil(8)];
        let head = octets.iter().take(16).rfold(0, |bits, &octet| u128::from(octet) << 120 | bits >> 8);
        // A window that starts inside an octet may reach into a seventeenth.
        let tail = u128::from(octets.get(16).copied().unwrap_or(0));
        let passed = self.position % 8;
        BitWindow { bits: head << passed | tail >> (8 - passed), left }
    }
}

/// A short bit string held as a number, from which a field of known width comes with one shift.
pub(crate) struct BitWindow {
    /// The next bit is the highest.
    bits: u128,
    left: usize,
}

impl BitWindow {
    const SIZE: usize = u128::BITS as usize;

    /// Passes over fewer than 128 bits, if there are so many.
    pub(crate) fn skip(&mut self, count: usize) -> Option<()> {
        self.left = self.left.checked_sub(count)?;
        self.bits <<= count;
        Some(())
    }

    /// A number of 1 to 8 bits.
    pub(crate) fn read(&mut self, width: usize) -> Option<u8> {
        let value = (self.bits >> (Self::SIZE - width)) as u8;
        self.skip(width).map(|()| value)
    }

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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_window_has_the_bits_of_its_reader_wherever_they_start_and_end() {
        let octets = Vec::from_iter((0..20u8).map(|at| at.wrapping_mul(157) ^ 0x5a));
        for (start, length) in (0..16).flat_map(|start| (0..140).map(move |length| (start, length))) {
            let mut whole = BitReader::new(&octets);
            whole.take(start).unwrap();
            let mut reader = whole.take(length).unwrap();
            let mut window = reader.window();
            let expected = Vec::from_iter(std::iter::from_fn(|| reader.flag()).take(BitWindow::SIZE));
            assert_eq!(Vec::from_iter(std::iter::from_fn(|| window.flag())), expected, "{length} bits from {start}");
        }
    }
}
