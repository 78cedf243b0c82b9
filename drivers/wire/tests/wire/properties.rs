//! No octets make a decoder panic, and whatever decodes survives being encoded again.

use gmmbench_wire::Direction::{Downlink, Uplink};
use gmmbench_wire::llc::{Body, Frame};
use gmmbench_wire::{Direction, Message, MsNetworkCapability, MsRadioAccessCapability};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::examples;

fn check_message(direction: Direction, octets: &[u8]) {
    match Message::decode(direction, octets) {
        Ok(message) => {
            assert!(message.to_string().starts_with(message.name()));
            assert_eq!(message.fields()["message"], message.name());
            assert_eq!(Message::decode(direction, &message.encode()), Ok(message));
        }
        Err(error) => assert!(error.offset <= octets.len() + 1, "{error}"),
    }
}

fn check_frame(direction: Direction, octets: &[u8]) {
    if let Ok(frame) = Frame::decode(direction, octets) {
        assert!(frame.to_string().contains(frame.name()));
        assert_eq!(frame.fields()["sapi"], frame.sapi);
        assert_eq!(Frame::decode(direction, &frame.encode()), Ok(frame));
    }
}

#[test]
fn a_truncated_message_is_never_taken_for_the_whole() {
    for example in examples::all() {
        for length in 0..example.octets.len() {
            let part = &example.octets[..length];
            check_message(example.direction, part);
            assert_ne!(Message::decode(example.direction, part).as_ref(), Ok(&example.message), "{length}");
        }
    }
}

fn directions() -> impl Strategy<Value = Direction> {
    select(&[Uplink, Downlink][..])
}

fn some_octets(most: usize) -> impl Strategy<Value = Vec<u8>> {
    vec(any::<u8>(), 0..=most)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 4000,
        rng_seed: RngSeed::Fixed(24_008),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_octets(direction in directions(), octets in some_octets(40)) {
        check_message(direction, &octets);
        check_frame(direction, &octets);
    }

    #[test]
    fn damaged_messages(
        (direction, mut octets) in select(examples::all().into_iter().map(|it| (it.direction, it.octets)).collect::<Vec<_>>()),
        tail in some_octets(3),
        damage in vec(any::<(Index, u8)>(), 0..4),
    ) {
        octets.extend(tail);
        for (at, octet) in damage {
            *at.get_mut(&mut octets) = octet;
        }
        check_message(direction, &octets);
    }

    #[test]
    fn any_frame_with_a_good_fcs(direction in directions(), sapi in 0..4u8, command: bool, rest in some_octets(10)) {
        check_frame(direction, &Frame { direction, sapi, command, body: Body::Other(rest) }.encode());
    }

    #[test]
    fn any_capability(octets in some_octets(60)) {
        let fields = MsNetworkCapability(octets.clone()).decode().values.iter().count();
        prop_assert_eq!(fields, (octets.len() * 8).saturating_sub(1).min(31));
        match MsRadioAccessCapability(octets.clone()).decode() {
            Ok(bands) => prop_assert!(!bands.is_empty()),
            Err(error) => prop_assert!(error.offset <= octets.len()),
        }
    }
}
