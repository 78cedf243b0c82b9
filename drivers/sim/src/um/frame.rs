//! A block on virtual Um, in GSMTAP version 2.

pub const BLOCK_OCTETS: usize = 23;
pub const PADDING: u8 = 0x2b;

const UPLINK_FLAG: u16 = 0x4000;
/// The BTS takes the level of an uplink block as its quality.
const BEST_QUALITY: u8 = 63;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Channel {
    Bcch,
    Rach,
    Ccch,
    Sdcch { subchannel: u8 },
    Pdch,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    pub arfcn: u16,
    pub timeslot: u8,
    pub channel: Channel,
    /// The TDMA frame number of the block's first burst.
    pub number: u32,
    pub block: Vec<u8>,
}

impl Frame {
    /// `None` for anything but a downlink block on a channel that this radio uses.
    pub fn decode_downlink(datagram: &[u8]) -> Option<Self> {
        let (header, block) = datagram.split_first_chunk::<16>()?;
        let [2, 4, 1, timeslot, high @ ..0x40, low, _, _, a @ 0, b, c, d, kind, _, subchannel, _] = *header else {
            return None;
        };
        let number = u32::from_be_bytes([a, b, c, d]);
        let channel = match kind {
            0x01 => Channel::Bcch,
            0x02 | 0x04 | 0x05 => Channel::Ccch,
            0x07 => Channel::Sdcch { subchannel },
            // The PTCCH has the same type, in the frames between the blocks.
            0x0d if number % 13 != 12 => Channel::Pdch,
            _ => return None,
        };
        Some(Self { arfcn: u16::from_be_bytes([high, low]), timeslot, channel, number, block: block.to_vec() })
    }

    pub fn encode_uplink(&self) -> Vec<u8> {
        let (kind, subchannel) = match self.channel {
            Channel::Bcch => (0x01, 0),
            Channel::Rach => (0x03, 0),
            Channel::Ccch => (0x02, 0),
            Channel::Sdcch { subchannel } => (0x07, subchannel),
            Channel::Pdch => (0x0d, 0),
        };
        let parts: [&[u8]; 6] = [
            &[2, 4, 1, self.timeslot],
            &(self.arfcn | UPLINK_FLAG).to_be_bytes(),
            &[BEST_QUALITY, BEST_QUALITY],
            &self.number.to_be_bytes(),
            &[kind, 0, subchannel, 0],
            &self.block,
        ];
        parts.concat()
    }

    /// An uplink block on the same channel.
    pub fn reply(&self, number: u32, mut block: Vec<u8>) -> Self {
        block.resize(BLOCK_OCTETS, PADDING);
        Self { number, block, ..*self }
    }
}

/// The start of the radio block that is `count` blocks after the one at `number` (TS 45.002 clause 7, table 6).
pub fn blocks_later(number: u32, count: u32) -> u32 {
    let index = number / 13 * 3 + (number % 13 / 4).min(2) + count;
    index / 3 * 13 + index % 3 * 4
}
