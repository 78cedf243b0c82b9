//! Layer 3 messages against literal octets.

use gmmbench_wire::Direction::{Downlink, Uplink};
use gmmbench_wire::*;
use serde_json::json;

use crate::{examples, octets};

fn decode(direction: Direction, hex: &str) -> Message {
    Message::decode(direction, &octets(hex)).expect("a well-formed message")
}

#[test]
fn every_example_goes_both_ways() {
    for example in examples::all() {
        assert_eq!(hex::encode(example.message.encode()), hex::encode(&example.octets), "{}", example.summary);
        assert_eq!(Message::decode(example.direction, &example.octets).as_ref(), Ok(&example.message));
        assert_eq!(example.message.to_string(), example.summary);
    }
}

#[test]
fn the_examples_cover_every_message() {
    let examples = examples::all();
    for direction in [Uplink, Downlink] {
        for header in [0x05, 0x06, 0x08, 0x0a].into_iter().flat_map(|pd| (0..0x80).map(move |kind| [pd, kind])) {
            let name = match Message::decode(direction, &header) {
                Ok(Message::Other(_)) => continue,
                Ok(message) => message.name(),
                Err(error) => error.message,
            };
            assert!(examples.iter().any(|example| example.message.name() == name), "no example of {name}");
        }
    }
}

#[test]
fn an_error_names_the_message_the_element_and_the_offset() {
    for (direction, hex, expected) in [
        (Uplink, "", "layer 3 message: protocol discriminator at offset 0 is missing"),
        (Uplink, "08", "layer 3 message: message type at offset 1 is missing"),
        (Uplink, "1803", "layer 3 message: skip indicator at offset 0 is not 0"),
        (Uplink, "0804 07", "ATTACH REJECT: message type at offset 1 belongs to direction dl only"),
        (Downlink, "0804", "ATTACH REJECT: GMM cause at offset 2 is missing"),
        (Downlink, "0802 01 49 44 00f110", "ATTACH ACCEPT: RAI at offset 5 is cut short after 3 of its 6 octets"),
        (
            Downlink,
            "0804 07 5505aa",
            "ATTACH REJECT: optional element 0x55 at offset 3 is cut short after 3 of its 7 octets",
        ),
        (
            Uplink,
            "0805 01 1902abcd",
            "DETACH REQUEST: P-TMSI signature at offset 3 has a value of length 2, where 3 is the least",
        ),
        (Uplink, "080c 00 0409101010", "SERVICE REQUEST: P-TMSI at offset 3 holds an identity of another type"),
        (Uplink, "0816 0409101a10", "IDENTITY RESPONSE: mobile identity at offset 2 has a digit that is not decimal"),
        (
            Uplink,
            "0816 040a101010",
            "IDENTITY RESPONSE: mobile identity at offset 2 is an IMEI that does not have 15 digits",
        ),
    ] {
        assert_eq!(Message::decode(direction, &octets(hex)).unwrap_err().to_string(), expected);
    }
}

#[test]
fn unknown_and_repeated_elements_are_kept_and_hide_nothing() {
    let message = decode(Downlink, "0805 02 5502250b e7 2507 2508");
    let expected = DetachRequestDl {
        cause: Some(GmmCause::GprsNotAllowed),
        other_elements: vec![octets("5502250b"), octets("e7"), octets("2508")],
        ..Default::default()
    };
    assert_eq!(message, expected.into());
    assert_eq!(message.encode(), octets("0805 02 2507 5502250b e7 2508"));
}

#[test]
fn an_element_of_fixed_length_is_not_read_as_having_a_length_octet() {
    // Service support is a TV. tshark 4.0 does not take it, so it is not among the examples.
    let message = decode(Uplink, "0634 c1234567 00f110010203 01 0103");
    assert_eq!(message.fields()["service_support"], 3);
    assert_eq!(message.encode(), octets("0634 c1234567 00f110010203 01 0103"));
}

#[test]
fn a_message_that_is_not_modelled_keeps_its_octets() {
    for (hex, protocol, summary) in [
        ("0632 00", Protocol::Rr, "UNKNOWN MESSAGE: RR, type 0x32"),
        ("832d", Protocol::Other(3), "UNKNOWN MESSAGE: protocol 3, type 0x2d"),
    ] {
        let message = decode(Uplink, hex);
        assert_eq!((message.protocol(), message.to_string()), (protocol, summary.to_owned()));
        assert_eq!(message.encode(), octets(hex));
    }
}

#[test]
fn the_send_sequence_number_is_no_part_of_the_message_type() {
    for hex in ["051b", "055b", "059b", "05db"] {
        assert_eq!(decode(Uplink, hex), TmsiReallocationComplete::default().into());
    }
}

#[test]
fn a_res_is_joined_with_its_extension() {
    for res in [octets("01020304"), octets("000102030405060708090a0b0c0d0e0f")] {
        assert_eq!(AuthCipheringResponse::new(0, &res).res().as_ref(), Some(&res));
        assert_eq!(AuthenticationResponse::new(&res).res(), res);
    }
    assert_eq!(Message::from(AuthenticationResponse::new(&[1, 2, 3, 4])).encode(), octets("0514 01020304"));
}

#[test]
fn a_pdp_context_is_refused_in_its_own_transaction() {
    // The last element is a TLV-E, whose length has two octets.
    let Message::ActivatePdpContextRequest(request) = decode(Uplink, "3a41 05 03 03000000 020121 7b000180") else {
        panic!("not a request");
    };
    assert_eq!(Message::from(request.reject(SmCause::ServiceOptionNotSupported)).encode(), octets("ba43 20"));
}

#[test]
fn the_packet_page_indication_is_found_after_the_groups_before_it() {
    // No rest octets; padding; a priority and then H; a group call with no channel and then H.
    for (rest, packet) in [("", false), ("2b2b", false), ("6a", true), ("6b", false), ("3000000000 6b", true)] {
        let Message::PagingRequestType1(paging) = decode(Downlink, &format!("0621 00 05f4c1234567 {rest}")) else {
            panic!("not a page");
        };
        assert_eq!(paging.first.packet, packet, "{rest}");
    }
}

#[test]
fn fields_hold_wire_values_and_seconds() {
    let fields = decode(Downlink, "0809 10 e0 00f110010203 2305f40a0b0c0d 1716 8c e1").fields();
    let expected = json!({
        "message": "ROUTING AREA UPDATE ACCEPT", "protocol": "GMM", "message_type": 9,
        "force_to_standby": 0, "update_result": 1, "no_follow_on_proceed": 0, "t3312_s": "deactivated",
        "rai": { "mcc": "001", "mnc": "01", "lac": 258, "rac": 3 },
        "identity": { "type": "tmsi", "value": "0a0b0c0d" },
        "negotiated_ready_s": 44, "cell_notification": true, "other_elements": ["e1"],
    });
    assert_eq!(json!(fields), expected);
}

#[test]
fn a_malformed_capability_is_reported_and_the_message_still_read() {
    let message = decode(Uplink, "0808 73 00f110010203 021fe0 19abcdef");
    assert_eq!(message.fields()["ptmsi_signature"], "abcdef");
    assert_eq!(
        message.fields()["ra_capability_error"],
        "MS radio access capability: band entry at offset 0 runs past the end of the element"
    );
    assert!(message.to_string().contains("malformed MS radio access capability"));
}
