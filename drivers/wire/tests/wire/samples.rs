//! Messages from real handsets and networks, with the fields that two other decoders agreed on.

use gmmbench_wire::llc::Frame;
use gmmbench_wire::{Direction, Message};
use serde_json::{Value, json};

use crate::octets;

const SAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../../shared/samples/messages.jsonl");

/// Every listed field must be ours too. We may have more, but only in objects that are a layer.
fn assert_fields(id: &str, ours: &Value, listed: &Value) {
    for (key, expected) in listed.as_object().expect("an object").iter().filter(|(key, _)| *key != "hex") {
        match key.as_str() {
            "gmm" => assert_fields(id, &ours[key], expected),
            // Only one of the two decoders read the class of this R97 handset, so it is not listed.
            "ra_capability" if id == "gmm-attach-request-06" => {
                let mut expected = expected.clone();
                expected[0]["gprs_multislot_class"] = json!(10);
                assert_eq!(ours[key], expected, "{id}: {key}");
            }
            _ => assert_eq!(&ours[key], expected, "{id}: {key}"),
        }
    }
}

fn check_message(id: &str, direction: Direction, octets: &[u8], listed: &Value) {
    let message = Message::decode(direction, octets).unwrap_or_else(|error| panic!("{id}: {error}"));
    assert_fields(id, &json!(message.fields()), listed);
    // Spare bits and the send sequence number are lost, but every element stays in its place.
    let encoded = message.encode();
    assert_eq!(encoded.len(), octets.len(), "{id}");
    assert_eq!(encoded.get(5..), octets.get(5..), "{id}");
    assert_eq!(Message::decode(direction, &encoded), Ok(message), "{id}");
}

fn check_frame(id: &str, direction: Direction, octets: &[u8], listed: &Value) {
    let frame = Frame::decode(direction, octets).unwrap_or_else(|error| panic!("{id}: {error}"));
    assert_fields(id, &json!(frame.fields()), listed);
    assert_eq!(frame.encode(), octets, "{id}");
    if let Some(inner) = frame.signalling() {
        check_message(id, direction, inner, &listed["gmm"]);
    }
}

#[test]
#[ignore = "needs ../shared/samples"]
fn every_sample_decodes_to_its_listed_fields_and_encodes_again() {
    let mut checked = 0;
    for line in std::fs::read_to_string(SAMPLES).expect(SAMPLES).lines() {
        let sample: Value = serde_json::from_str(line).unwrap();
        let text = |key: &str| sample[key].as_str().unwrap();
        let (id, direction, fields) = (text("id"), text("direction").parse().unwrap(), &sample["fields"]);
        match text("layer") {
            "gmm" | "mm" | "rr" => check_message(id, direction, &octets(text("hex")), fields),
            "llc" => check_frame(id, direction, &octets(text("hex")), fields),
            _ => {
                let Some(llc) = fields.get("llc").or(fields.pointer("/bssgp/llc")) else {
                    continue;
                };
                check_frame(id, direction, &octets(llc["hex"].as_str().unwrap()), llc);
            }
        }
        checked += 1;
    }
    assert!(checked > 100, "only {checked} samples were checked");
}
