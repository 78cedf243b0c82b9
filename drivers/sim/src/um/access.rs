//! Random access (TS 44.018 3.3.1.1.2 and 3.5.2.1.2).

use rand::{Rng, RngExt};

use super::frame::{Channel, Frame};
use crate::radio::Purpose;

/// A combined CCCH has this many RACH slots in its 51 frames.
const SLOTS_PER_MULTIFRAME: u32 = 27;

/// The first octet of the RACH control parameters (TS 44.018 10.5.2.29).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RachControl(pub u8);

impl RachControl {
    fn attempts(self) -> usize {
        1 + [1, 2, 4, 7][usize::from(self.0 >> 6)]
    }

    /// The slots from one request to the next: S and a random part of Tx-integer (table 3.3.1.1.2.1).
    fn spacing(self, random: &mut impl Rng) -> u32 {
        const TX_INTEGER: [u32; 16] = [3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 14, 16, 20, 25, 32, 50];
        let code = usize::from(self.0 >> 2 & 0xf);
        [41, 52, 58, 86, 115][code % 5] + random.random_range(0..TX_INTEGER[code])
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Cause {
    Connection(Purpose),
    OnePhasePacketAccess,
}

#[derive(Debug)]
pub struct RandomAccess {
    pub cause: Cause,
    /// The request reference of each CHANNEL REQUEST so far.
    sent: Vec<[u8; 3]>,
    next_at: u32,
}

/// No assignment came.
pub struct Unanswered;

impl RandomAccess {
    pub fn new(cause: Cause) -> Self {
        Self { cause, sent: Vec::new(), next_at: 0 }
    }

    /// The CHANNEL REQUEST that is due after `heard`, a block of the serving cell.
    pub fn request(
        &mut self,
        heard: &Frame,
        control: RachControl,
        random: &mut impl Rng,
    ) -> Result<Option<Frame>, Unanswered> {
        if heard.number < self.next_at {
            return Ok(None);
        }
        if self.sent.len() >= control.attempts() {
            return Err(Unanswered);
        }
        // Table 9.1.8.1, for a cell that does not set NECI.
        let octet = random.random_range(match self.cause {
            Cause::Connection(Purpose::Registration) => 0x00..=0x1f,
            Cause::Connection(Purpose::PagingResponse) => 0x80..=0x9f,
            Cause::Connection(Purpose::Detach) => 0xe0..=0xff,
            Cause::OnePhasePacketAccess => 0x78..=0x7e,
        });
        let is_rach_slot = |number: &u32| matches!(number % 51, 4 | 5 | 14..=36 | 45 | 46);
        let number = (heard.number + 1..).find(is_rach_slot).unwrap_or_default();
        self.next_at = number + control.spacing(random) * 51 / SLOTS_PER_MULTIFRAME;
        // TS 44.018 10.5.2.30.
        let (t1, t3, t2) = (number / 1326 % 32, number % 51, number % 26);
        let [.., high, low] = (t1 << 11 | t3 << 5 | t2).to_be_bytes();
        self.sent.push([octet, high, low]);
        Ok(Some(Frame { arfcn: heard.arfcn, timeslot: 0, channel: Channel::Rach, number, block: vec![octet] }))
    }

    /// Whether an assignment answers one of the last three requests.
    pub fn is_answered_by(&self, reference: [u8; 3]) -> bool {
        self.sent.iter().rev().take(3).any(|&sent| sent == reference)
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn a_request_is_repeated_as_often_as_the_cell_allows() {
        let (mut access, mut random) =
            (RandomAccess::new(Cause::OnePhasePacketAccess), rand::rngs::StdRng::seed_from_u64(1));
        let heard = |number| Frame { arfcn: 20, timeslot: 0, channel: Channel::Ccch, number, block: Vec::new() };
        let polls = (3777..).map_while(|number| access.request(&heard(number), RachControl(0x65), &mut random).ok());
        let requests = Vec::from_iter(polls.flatten());
        assert_eq!(requests.len(), 3);
        assert!(requests[1].number - requests[0].number >= 217);
        assert!(access.is_answered_by([requests[0].block[0], 0x10, 0x88]));
        assert!(!access.is_answered_by([requests[0].block[0], 0x10, 0x89]));
    }
}
