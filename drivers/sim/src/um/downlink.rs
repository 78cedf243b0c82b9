//! A downlink TBF in acknowledged mode (TS 44.060 9.1 and 10.2.1).

use std::collections::BTreeMap;

use super::pacch::Acknowledgement;

const MODULUS: u8 = 128;
const WINDOW: u8 = 64;
/// What comes of a frame beyond this many octets is discarded.
const LONGEST_FRAME: usize = 1560;
/// How the LLC UI dummy command starts, with which a PCU keeps a TBF open (TS 44.064 6.4.2.2).
const LLC_DUMMY: [u8; 4] = [0x43, 0xc0, 0x01, 0x2b];

#[derive(Debug, Default)]
pub struct DownlinkTbf {
    pub tfi: u8,
    /// V(Q): the oldest block that has not come.
    expected: u8,
    /// Blocks that came ahead of it, by sequence number.
    early: BTreeMap<u8, Vec<u8>>,
    /// The start of the next LLC frame.
    partial: Vec<u8>,
    complete: bool,
    /// A frame has come that the network has not been told of.
    owes_ack: bool,
}

impl DownlinkTbf {
    pub fn new(tfi: u8) -> Self {
        Self { tfi, ..Self::default() }
    }

    /// Whether the final block and all before it have come.
    pub fn is_complete(&self) -> bool {
        self.complete
    }

    /// Whether the handset can leave without losing a frame, or getting one again.
    pub fn is_at_rest(&self) -> bool {
        !self.owes_ack && self.early.is_empty() && (self.partial.is_empty() || self.partial.starts_with(&LLC_DUMMY))
    }

    /// Takes a data block without its MAC header, and gives the LLC frames that it completes.
    pub fn receive(&mut self, block: &[u8]) -> Vec<Vec<u8>> {
        if let [_, number, ..] = block
            && self.ahead(number >> 1) < WINDOW
        {
            self.early.insert(number >> 1, block.to_vec());
        }
        let mut frames = Vec::new();
        while let Some(block) = self.early.remove(&self.expected) {
            self.expected = (self.expected + 1) % MODULUS;
            self.unpack(&block, &mut frames);
        }
        frames.retain(|frame| !frame.is_empty() && !frame.starts_with(&LLC_DUMMY));
        self.owes_ack |= !frames.is_empty();
        frames
    }

    pub fn acknowledge(&mut self) -> Acknowledgement {
        self.owes_ack = false;
        let span = self.early.keys().map(|&number| self.ahead(number) + 1).max().unwrap_or(0);
        let is_missing = |age: &u8| !self.early.contains_key(&((self.expected + span - 1 - age) % MODULUS));
        let bitmap = (0..span).filter(is_missing).fold(u64::MAX, |bitmap, age| bitmap & !(1 << age));
        Acknowledgement { is_final: self.complete, next_number: (self.expected + span) % MODULUS, bitmap }
    }

    fn ahead(&self, number: u8) -> u8 {
        number.wrapping_sub(self.expected) % MODULUS
    }

    /// TS 44.060 10.4.13 and 10.4.14.
    fn unpack(&mut self, block: &[u8], frames: &mut Vec<Vec<u8>>) {
        let &[first, second, ref rest @ ..] = block else { return };
        let last_indicator = rest.iter().position(|indicator| indicator & 1 != 0);
        let indicator_count = if second & 1 != 0 { 0 } else { last_indicator.map_or(0, |index| index + 1) };
        let (indicators, mut data) = rest.split_at(indicator_count);
        for indicator in indicators {
            // A length of 0 says that the frame goes on in the next block.
            let length @ 1.. = usize::from(indicator >> 2) else { break };
            let (end, following) = data.split_at(length.min(data.len()));
            self.append(end);
            frames.push(std::mem::take(&mut self.partial));
            data = if indicator & 2 != 0 { following } else { &[] };
        }
        self.append(data);
        if first & 1 != 0 {
            self.complete = true;
            frames.push(std::mem::take(&mut self.partial));
        }
    }

    fn append(&mut self, data: &[u8]) {
        self.partial.extend(data);
        self.partial.truncate(LONGEST_FRAME);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn receive(tbf: &mut DownlinkTbf, block: &str) -> Vec<String> {
        tbf.receive(&hex::decode(block).unwrap()).into_iter().map(hex::encode).collect()
    }

    #[test]
    fn an_overlong_frame_is_cut_and_the_next_is_whole() {
        let mut tbf = DownlinkTbf::new(0);
        for number in 0..100 {
            tbf.receive(&[&[0, number << 1 | 1][..], &[0xaa; 20]].concat());
        }
        assert_eq!(receive(&mut tbf, "01c807aab1b2"), ["aa".repeat(1560), "b1b2".into()]);
    }

    #[test]
    fn frames_are_put_together_in_order_and_gaps_are_reported() {
        let mut tbf = DownlinkTbf::new(0);
        assert_eq!(receive(&mut tbf, "0001a1a2"), [""; 0]);
        assert_eq!(receive(&mut tbf, "010405c22b2b"), [""; 0]);
        assert_eq!(tbf.acknowledge(), Acknowledgement { is_final: false, next_number: 3, bitmap: !0b010 });
        assert_eq!(receive(&mut tbf, "0002060ba3b1b2c1"), ["a1a2a3", "b1b2", "c1c2"]);
        assert_eq!(receive(&mut tbf, "0001a1a2"), [""; 0]);
        assert!(!tbf.is_at_rest());
        assert_eq!(tbf.acknowledge(), Acknowledgement { is_final: true, next_number: 3, bitmap: u64::MAX });
    }
}
