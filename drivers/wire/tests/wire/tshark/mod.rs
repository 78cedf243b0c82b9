//! Wireshark reads what our encoders write, and finds the same values in it.

mod capability;

use std::collections::BTreeSet;
use std::io::Write;
use std::process::Command;

use gmmbench_wire::llc::{Frame, SAPI_GMM};
use gmmbench_wire::{Direction, Message, Protocol};
use serde_json::Value;

use crate::{examples, llc, octets};

/// What tshark remarks of every NULL and DM frame, which have no information by definition.
const EMPTY_FRAME_NOTE: &str = "No Information Field";

/// A packet for one of Wireshark's dissectors, and what it must find there.
struct Case {
    dissector: &'static str,
    octets: Vec<u8>,
    /// Words of `field=value`, with commas between the values of a field that is repeated. A
    /// field with no dot, or that starts with `rac.` or `net_cap.`, is one of GMM's.
    expected: String,
}

impl Case {
    /// In BSSGP UNITDATA, which tells Wireshark the direction.
    fn frame(frame: &Frame, expected: &str) -> Self {
        let mut pdu = octets(match frame.direction {
            Direction::Uplink => "01 c1234567 000000 0888 00f110 0001 01 0001 0e",
            Direction::Downlink => "00 c1234567 000000 1682 0258 0e",
        });
        let frame = frame.encode();
        pdu.extend(u16::try_from(frame.len()).expect("a short frame").to_be_bytes());
        pdu.extend(frame);
        Self { dissector: "bssgp", octets: pdu, expected: expected.into() }
    }

    fn message(direction: Direction, message: &Message, expected: &str) -> Self {
        let protocol = message.protocol().to_string().to_lowercase();
        let expected = format!("{expected} gsm_a.dtap.msg_{protocol}_type={}", message.fields()["message_type"]);
        let mut octets = message.encode();
        match (message, message.protocol()) {
            (_, Protocol::Gmm | Protocol::Sm) => Self::frame(&Frame::ui(direction, SAPI_GMM, 0, octets), &expected),
            (Message::PagingRequestType1(_), _) => {
                let pseudo_length = u8::try_from(octets.len() - 1).expect("a short message");
                octets.insert(0, pseudo_length << 2 | 1);
                octets.resize(23, 0x2b);
                Self { dissector: "gsm_a_ccch", octets, expected }
            }
            _ => Self { dissector: "gsm_a_dtap", octets, expected },
        }
    }

    fn expectations(&self) -> impl Iterator<Item = (String, &str)> {
        self.expected.split_whitespace().map(|word| {
            let (field, values) = word.split_once('=').expect("field=value");
            let of_gmm = !field.contains('.') || field.starts_with("rac.") || field.starts_with("net_cap.");
            (if of_gmm { format!("gsm_a.gm.gmm.{field}") } else { field.to_owned() }, values)
        })
    }
}

/// A pcap file of exported PDUs, each tagged with the name of its dissector.
fn capture(cases: &[Case]) -> tempfile::NamedTempFile {
    let mut pcap = octets("a1b2c3d4 0002 0004 00000000 00000000 0000ffff 000000fc");
    for case in cases {
        let name = format!("{:\0<12}", case.dissector);
        let packet = [&octets("000c 000c"), name.as_bytes(), &octets("0000 0000"), &case.octets].concat();
        let length = u32::try_from(packet.len()).expect("a short packet").to_be_bytes();
        pcap.extend([&[0; 8][..], &length, &length, &packet].concat());
    }
    let mut file = tempfile::NamedTempFile::new().expect("a scratch file");
    file.write_all(&pcap).expect("room for the capture");
    file
}

fn tshark(capture: &tempfile::NamedTempFile, arguments: &[String]) -> String {
    let output = Command::new("tshark").arg("-nr").arg(capture.path()).args(arguments).output().expect("tshark");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// tshark shows a number in decimal or in hex as it sees fit, and a flag in words from 4.2 on.
fn normalised(value: &str) -> String {
    match value {
        "False" => "0".into(),
        "True" => "1".into(),
        _ => value
            .strip_prefix("0x")
            .and_then(|hex| u64::from_str_radix(hex, 16).ok())
            .map_or(value.into(), |n| n.to_string()),
    }
}

fn assert_tshark_agrees(cases: &[Case]) {
    let mut fields: BTreeSet<_> = cases.iter().flat_map(Case::expectations).map(|(field, _)| field).collect();
    fields.extend(["_ws.expert.message".into(), "_ws.malformed".into()]);
    let arguments: Vec<_> = fields.iter().map(|field| format!("-e{field}")).chain(["-Tjson".into()]).collect();
    let packets: Vec<Value> = serde_json::from_str(&tshark(&capture(cases), &arguments)).expect("JSON");
    assert_eq!(packets.len(), cases.len());

    let mut differences = Vec::new();
    for (case, packet) in cases.iter().zip(&packets) {
        let found = |field: &str| -> Vec<_> {
            let values = packet["_source"]["layers"][field].as_array().into_iter().flatten();
            values.filter_map(Value::as_str).filter(|value| *value != EMPTY_FRAME_NOTE).map(normalised).collect()
        };
        let no_complaints = ["_ws.expert.message", "_ws.malformed"].map(|field| (field.to_owned(), ""));
        for (field, values) in case.expectations().chain(no_complaints) {
            if !values.split_terminator(',').map(normalised).eq(found(&field)) {
                differences.push(format!(
                    "{}: {field} is {:?}, not [{values}]",
                    hex::encode(&case.octets),
                    found(&field)
                ));
            }
        }
    }
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

#[test]
#[ignore = "needs tshark"]
fn tshark_agrees_on_every_message() {
    let cases: Vec<_> = examples::all()
        .iter()
        .map(|example| Case::message(example.direction, &example.message, example.tshark))
        .collect();
    assert_tshark_agrees(&cases);
}

#[test]
#[ignore = "needs tshark"]
fn tshark_agrees_on_llc_frames_and_their_fcs() {
    let cases: Vec<_> = llc::examples().iter().map(|(frame, .., expected)| Case::frame(frame, expected)).collect();
    assert_tshark_agrees(&cases);
    let details = tshark(&capture(&cases), &["-V".into()]);
    let good = details.lines().filter(|line| line.contains("FCS: ") && line.ends_with("(correct)"));
    assert_eq!(good.count(), cases.len(), "{details}");
}
