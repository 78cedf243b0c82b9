//! Paging groups, and IMMEDIATE ASSIGNMENT (TS 44.018 9.1.18).

use gmmbench_wire::{Imsi, Tlli};

use super::bits::Reader;

/// The first frames of the CCCH blocks in a multiframe, where the CCCH shares its timeslot with SDCCHs.
const BLOCK_STARTS: [u32; 3] = [6, 12, 16];

/// The control channel description of a combined CCCH (TS 44.018 10.5.2.11).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PagingLayout {
    grant_blocks: u32,
    multiframes: u32,
}

impl PagingLayout {
    pub fn new(first: u8, second: u8) -> Option<Self> {
        let layout = Self { grant_blocks: u32::from(first >> 3 & 7), multiframes: u32::from(second & 7) + 2 };
        (first & 7 == 1 && layout.grant_blocks < 3).then_some(layout)
    }

    /// Whether a handset that sleeps between its pages is awake for the block at `number` (TS 45.002 6.5.2 and 6.5.3).
    pub fn is_paging_block(self, imsi: &Imsi, number: u32) -> bool {
        let per_multiframe = 3 - self.grant_blocks;
        let group = (imsi.as_str().parse::<u64>().unwrap_or(0) % 1000) as u32 % (per_multiframe * self.multiframes);
        number / 51 % self.multiframes == group / per_multiframe
            && number % 51 == BLOCK_STARTS[(self.grant_blocks + group % per_multiframe) as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Assignment {
    pub arfcn: u16,
    pub timeslot: u8,
    pub reference: [u8; 3],
    pub grant: Grant,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Grant {
    Sdcch { subchannel: u8 },
    Uplink { tfi: u8, usf: u8 },
    Downlink { tlli: Tlli, tfi: u8 },
}

impl Assignment {
    pub fn decode(block: &[u8]) -> Option<Self> {
        // No hopping, so the mobile allocation is empty.
        let &[_, 0x06, 0x3f, mode, channel, high, low, a, b, c, _advance, 0, ref rest @ ..] = block else {
            return None;
        };
        let is_tbf = mode & 0x10 != 0;
        let grant = match channel >> 5 {
            _ if is_tbf => packet_grant(&mut Reader::new(rest))?,
            1 => Grant::Sdcch { subchannel: channel >> 3 & 3 },
            _ => return None,
        };
        Some(Self { arfcn: u16::from_be_bytes([high & 3, low]), timeslot: channel & 7, reference: [a, b, c], grant })
    }
}

/// The IA rest octets (TS 44.018 10.5.2.16).
fn packet_grant(bits: &mut Reader<'_>) -> Option<Grant> {
    if !(bits.high()? && bits.high()?) {
        return None;
    }
    match bits.field::<u8>(2)? {
        0 if bits.bit()? => Some(Grant::Uplink { tfi: bits.field(5)?, usf: bits.skip(2).field(3)? }),
        1 => {
            let tlli = Tlli(bits.field(32)?);
            bits.bit()?.then_some(Grant::Downlink { tlli, tfi: bits.field(5)? })
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_assignment_is_read() {
        for (block, timeslot, grant) in [
            ("2d063f0028201480208700002b", 0, Grant::Sdcch { subchannel: 1 }),
            ("2d063f100f20147810880000c882100b", 7, Grant::Uplink { tfi: 2, usf: 1 }),
            ("2d063f300f20147d10880000dc00000078c023", 7, Grant::Downlink { tlli: Tlli(0xc000_0007), tfi: 3 }),
        ] {
            let assignment = Assignment::decode(&hex::decode(block).unwrap()).unwrap();
            assert_eq!((assignment.arfcn, assignment.timeslot, assignment.grant), (20, timeslot, grant));
        }
    }

    #[test]
    fn a_handset_wakes_for_one_block_in_two_multiframes() {
        let (layout, imsi) = (PagingLayout::new(0xc9, 0).unwrap(), "001010123456787".parse().unwrap());
        assert_eq!(Vec::from_iter((0..204).filter(|&number| layout.is_paging_block(&imsi, number))), [67, 169]);
    }
}
