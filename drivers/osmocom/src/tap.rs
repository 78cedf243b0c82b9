//! The GSMTAP copy of the air: the PCU's for the PDCH, and the BTS's for all else.

use gmmbench_api::Domain;
use gmmbench_wire::Tmsi;

use crate::abis::rsl;
use crate::rr;

pub const PORT: u16 = 4729;

const BCCH: u8 = 0x01;
const RACH: u8 = 0x03;
const AGCH: u8 = 0x04;
const PCH: u8 = 0x05;
const SDCCH: u8 = 0x06;
const PACCH: u8 = 0x0b;
const PDTCH: u8 = 0x0d;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sighting<'a> {
    SystemInformation {
        message_type: u8,
    },
    Access(Domain),
    Page(Tmsi),
    Assignment,
    /// A GPRS SUSPENSION REQUEST. The BTS gives it to the PCU and not to RSL, and the PCU drops its cause.
    Suspension {
        channel: u8,
        message: &'a [u8],
    },
    Packet(Block),
}

/// What a block on the PDCH says of the TBFs (TS 44.060 clauses 10 and 11).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Block {
    /// A dummy block that lets a handset send.
    UplinkGrant,
    UplinkData,
    /// PACKET UPLINK ACK/NACK or PACKET UPLINK ASSIGNMENT.
    UplinkControl,
    DownlinkData {
        last: bool,
    },
    DownlinkAck {
        last: bool,
    },
    OtherControl,
}

impl<'a> Sighting<'a> {
    pub fn decode(datagram: &'a [u8]) -> Option<Self> {
        let (header, block) = datagram.split_first_chunk::<16>()?;
        let [2, 4, 1, _, arfcn_high, .., channel_type, _, subslot, _] = *header else {
            return None;
        };
        let uplink = arfcn_high & 0x40 != 0;
        Some(match (channel_type, uplink, block) {
            (BCCH, false, &[_, 0x06, message_type, ..]) => Self::SystemInformation { message_type },
            // TS 44.018 table 9.1.8.1. A request of 11 bits is always for packets.
            (RACH, true, [0x70..=0x7e] | [_, _]) => Self::Access(Domain::Ps),
            (RACH, true, [_]) => Self::Access(Domain::Cs),
            (AGCH | PCH, false, [_, 0x06, 0x3f, ..]) => Self::Assignment,
            (PCH, false, _) => Self::Page(rr::paged_identity(block)?),
            // An I frame on SAPI 0 (TS 44.006 clause 3).
            (SDCCH, true, [0x01, control, length, rest @ ..]) if control & 1 == 0 => {
                let message = rest.get(..usize::from(length >> 2)).filter(|m| rr::is_suspension_request(m))?;
                Self::Suspension { channel: rsl::sdcch(subslot & 3), message }
            }
            (PACCH | PDTCH, _, &[mac, first, second, ..]) => Self::Packet(Block::decode(uplink, mac, first, second)?),
            _ => return None,
        })
    }
}

impl Block {
    fn decode(uplink: bool, mac: u8, first: u8, second: u8) -> Option<Self> {
        let (is_data, message_type, free_usf) = (mac >> 6 == 0, first >> 2, mac & 7 == 7);
        Some(match (uplink, message_type) {
            (true, _) if is_data => Self::UplinkData,
            (false, _) if is_data => Self::DownlinkData { last: first & 1 != 0 },
            (true, 0x02) => Self::DownlinkAck { last: second & 0x10 != 0 },
            (false, 0x09 | 0x0a) => Self::UplinkControl,
            (false, 0x25) if free_usf => return None,
            (false, 0x25) => Self::UplinkGrant,
            _ => Self::OtherControl,
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn datagram(channel_type: u8, uplink: bool, block: &str) -> Vec<u8> {
        let header = [2, 4, 1, 0, u8::from(uplink) << 6, 20, 0, 0, 0, 0, 0, 9, channel_type, 0, 2, 0];
        [&header[..], &hex::decode(block).unwrap()].concat()
    }

    #[test]
    fn the_copy_shows_accesses_pages_and_tbfs() {
        let suspension = Sighting::Suspension { channel: 0x30, message: &[0x06, 0x34, 0xc0] };
        for (channel_type, uplink, block, expected) in [
            (RACH, true, "7e", Some(Sighting::Access(Domain::Ps))),
            (RACH, true, "7f", Some(Sighting::Access(Domain::Cs))),
            (PCH, false, "2506210005f4c000000727", Some(Sighting::Page(Tmsi(0xc000_0007)))),
            (PCH, false, "1506210001f02b2b2b2b2b", None),
            (SDCCH, true, "01000d0634c02b", Some(suspension)),
            (SDCCH, true, "01000d051b002b", None),
            (PDTCH, false, "47942b", None),
            (PDTCH, false, "40942b", Some(Sighting::Packet(Block::UplinkGrant))),
            (PDTCH, false, "0f0102", Some(Sighting::Packet(Block::DownlinkData { last: true }))),
            (PDTCH, true, "400810", Some(Sighting::Packet(Block::DownlinkAck { last: true }))),
        ] {
            assert_eq!(Sighting::decode(&datagram(channel_type, uplink, block)), expected, "{block}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn no_octets_from_a_peer_make_a_decoder_panic(
            channel_type in 0..16u8,
            uplink: bool,
            octets in prop::collection::vec(prop_oneof![0..16u8, any::<u8>()], 0..24),
        ) {
            Sighting::decode(&datagram(channel_type, uplink, &hex::encode(&octets)));
            rsl::Indication::decode(&octets);
            crate::abis::oml::Report::decode(&octets);
            crate::gb::receive(&octets);
        }
    }
}
