//! No block from the network makes a decoder of the radio panic.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tokio::time::Instant;

use super::bits::{Reader, pack};
use super::ccch::Assignment;
use super::downlink::DownlinkTbf;
use super::frame::{Channel, Frame};
use super::lapdm::Link;
use super::pacch::Control;
use super::scanner::Scanner;

fn octets() -> impl Strategy<Value = Vec<u8>> {
    vec(prop_oneof![0..8u8, any::<u8>()], 0..=23)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn packed_fields_read_back(fields in vec((any::<u64>(), 1..=64u8), 0..6)) {
        let packed = pack(&fields);
        let mut reader = Reader::new(&packed);
        for (value, width) in fields {
            prop_assert_eq!(reader.field(width), Some(value & u64::MAX >> (64 - width)));
        }
    }

    #[test]
    fn a_datagram_is_read_only_on_the_downlink(number in 0..2_715_648u32, kind in 0..16u8, block in octets()) {
        let head = [[2, 4, 1, 0], [0, 20, 0, 0], number.to_be_bytes(), [kind, 0, 1, 0]].concat();
        if let Some(frame) = Frame::decode_downlink(&[head, block].concat()) {
            let mut datagram = frame.encode_uplink();
            prop_assert_eq!(Frame::decode_downlink(&datagram), None);
            datagram[4] = 0;
            prop_assert_eq!(Frame::decode_downlink(&datagram), Some(frame));
        }
    }

    #[test]
    fn any_control_block(rest in octets(), timeslot in 0..8u8, number in 0..2_715_648u32) {
        Control::decode(&rest, timeslot);
        let mut scanner = Scanner::default();
        // Nothing, IMMEDIATE ASSIGNMENT, and SYSTEM INFORMATION TYPE 3 and 13.
        for head in [&[][..], &[0x2d, 0x06, 0x3f], &[0x49, 0x06, 0x1b], &[0x01, 0x06, 0x00]] {
            let block = [head, &rest].concat();
            Assignment::decode(&block);
            let frame = Frame { arfcn: 20, timeslot: 0, channel: Channel::Bcch, number, block };
            scanner.hear(&frame, -60.0, Instant::now());
        }
        scanner.cells(Instant::now());
    }

    #[test]
    fn any_data_blocks(blocks in vec(octets(), 0..12)) {
        let (mut tbf, mut link) = (DownlinkTbf::new(0), Link::new(Vec::new()));
        link.transmit();
        prop_assert!(link.receive(&[0x01, 0x73, 0x01]).is_some(), "UA establishes the link");
        link.send(&[0; 50]);
        let mut delivered = 0;
        for block in &blocks {
            delivered += tbf.receive(block).concat().len();
            prop_assert!(tbf.acknowledge().next_number < 128);
            link.receive(&[&[0x03], &block[..]].concat());
            prop_assert!(link.transmit().len() <= 23);
        }
        prop_assert!(delivered <= blocks.concat().len());
    }
}
