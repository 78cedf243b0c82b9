//! An uplink TBF that carries one LLC frame, in acknowledged mode (TS 44.060 9.1 and 10.2.2).

use gmmbench_wire::Tlli;

use super::pacch::Acknowledgement;

/// The data octets of a CS-1 block.
const CAPACITY: usize = 20;
const WINDOW: usize = 64;

#[derive(Debug)]
pub struct UplinkTbf {
    pub tfi: u8,
    pub usf: u8,
    /// By sequence number, until they are acknowledged.
    blocks: Vec<Option<Vec<u8>>>,
    next: usize,
}

impl UplinkTbf {
    /// After a one-phase access the blocks name the handset, for `contention` resolution.
    ///
    /// Every block does, as the frame is cut up beforehand.
    pub fn new(tfi: u8, usf: u8, frame: &[u8], contention: Option<Tlli>, countdown_from: u8) -> Self {
        let tlli = contention.map(|tlli| tlli.0.to_be_bytes().to_vec()).unwrap_or_default();
        let pieces = frame.chunks(CAPACITY - tlli.len());
        let count = pieces.len();
        let block = |(number, piece): (usize, &[u8])| {
            let left = count - number - 1;
            let countdown = if left <= usize::from(countdown_from) { left as u8 } else { 15 };
            // A frame that fills the last block needs no length indicator (10.4.14).
            let is_full = tlli.len() + piece.len() == CAPACITY;
            let length = if is_full { Vec::new() } else { vec![(piece.len() as u8) << 2 | 1] };
            let header =
                [countdown << 2, tfi << 1 | u8::from(contention.is_some()), (number as u8) << 1 | u8::from(is_full)];
            Some([&header[..], &length, &tlli, piece].concat())
        };
        Self { tfi, usf, blocks: pieces.enumerate().map(block).collect(), next: 0 }
    }

    /// The next block: each in turn, and then again those that are not acknowledged.
    pub fn next_block(&mut self) -> Option<Vec<u8>> {
        let oldest = self.blocks.iter().position(Option::is_some)?;
        let window_end = self.blocks.len().min(oldest + WINDOW);
        let number = (self.next..window_end).find(|&number| self.blocks[number].is_some()).unwrap_or(oldest);
        self.next = number + 1;
        self.blocks[number].clone()
    }

    pub fn acknowledge(&mut self, acknowledgement: Acknowledgement) {
        let next_number = usize::from(acknowledgement.next_number);
        for (age, block) in self.blocks.iter_mut().take(next_number).rev().enumerate() {
            if age >= WINDOW || acknowledgement.bitmap >> age & 1 != 0 {
                *block = None;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_frame_takes_one_block() {
        let mut tbf = UplinkTbf::new(0, 0, &[0x01, 0xe0, 0x1c, 0xa2, 0xb3], Some(Tlli(0xc000_0007)), 15);
        assert_eq!(hex::encode(tbf.next_block().unwrap()), "00010015c000000701e01ca2b3");
    }

    #[test]
    fn blocks_count_down_and_only_the_missing_one_is_repeated() {
        let mut tbf = UplinkTbf::new(3, 0, &[7; 60], None, 15);
        let headers = [(); 3].map(|()| hex::encode(&tbf.next_block().unwrap()[..3]));
        assert_eq!(headers, ["080601", "040603", "000605"]);
        tbf.acknowledge(Acknowledgement { is_final: false, next_number: 3, bitmap: 0b101 });
        assert_eq!([(); 2].map(|()| tbf.next_block().unwrap()[2] >> 1), [1, 1]);
    }
}
