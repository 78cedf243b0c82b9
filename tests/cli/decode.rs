//! `gmmbench decode`

use std::collections::BTreeSet;

use serde_json::{Value, json};

/// The exit status, standard output and standard error.
fn decode(arguments: &[&str]) -> (Option<i32>, String, String) {
    let home = tempfile::tempdir().expect("a scratch folder");
    let output = crate::gmmbench(home.path()).arg("decode").args(arguments).output().expect("the program");
    let text = |octets| String::from_utf8(octets).expect("text");
    (output.status.code(), text(output.stdout), text(output.stderr))
}

fn fields(arguments: &[&str]) -> Value {
    let (status, stdout, stderr) = decode(&[&["--json"], arguments].concat());
    assert_eq!(status, Some(0), "{stderr}");
    serde_json::from_str(&stdout).expect("one JSON value")
}

#[test]
fn json_has_the_keys_that_scripts_rely_on() {
    let hex = "0801 026560 730000 05f4c1234567 00f110010203 061453422a8040 19abcdef 1705";
    let fields = fields(&["--direction", "ul", hex]);
    assert_eq!(fields["message"], "ATTACH REQUEST");
    assert_eq!(fields["attach_type"], 3);
    assert_eq!(fields["identity"], json!({ "type": "tmsi", "value": "c1234567" }));
    assert_eq!(fields["old_rai"], json!({ "mcc": "001", "mnc": "01", "lac": 258, "rac": 3 }));
    assert_eq!(fields["ptmsi_signature"], "abcdef");
    assert_eq!(fields["requested_ready_s"], 10);
    assert_eq!(fields["ra_capability"][0]["power_class"], 4);
    assert_eq!(fields["ra_capability"][0]["gprs_multislot_class"], 10);
}

#[test]
fn people_get_a_summary_and_then_the_fields() {
    let (status, stdout, _) = decode(&["--direction", "dl", "050200f1100102"]);
    let expected = "\
LOCATION UPDATING ACCEPT: LAI 001/01/258

message       LOCATION UPDATING ACCEPT
protocol      MM
message_type  2
lai           mcc 001, mnc 01, lac 258
";
    assert_eq!((status, stdout.as_str()), (Some(0), expected));
}

#[test]
fn hex_is_taken_as_other_tools_print_it() {
    for hex in [&["08040D"][..], &["08:04:0d"], &["0x08040d"], &["0x08, 0X04,\n0x0D "], &["08", "04", "0d"]] {
        assert_eq!(fields(&[&["--direction", "dl"], hex].concat())["cause"], 13, "{hex:?}");
    }
}

#[test]
fn the_direction_decides_what_the_octets_mean() {
    assert!(decode(&["--direction", "ul", "080501"]).1.starts_with("DETACH REQUEST: GPRS detach\n"));
    assert!(decode(&["--direction", "dl", "080501"]).1.starts_with("DETACH REQUEST: re-attach required\n"));
}

#[test]
fn an_llc_frame_is_read_on_request() {
    assert_eq!(fields(&["--direction", "ul", "--llc", "01e01ca2b3"])["message"], "NULL");
}

#[test]
fn bad_input_is_explained_and_nothing_is_printed() {
    for (direction, hex, expected) in [
        ("dl", "0802014944 00f110", "ATTACH ACCEPT: RAI at offset 5 is cut short after 3 of its 6 octets"),
        ("ul", "080407", "ATTACH REJECT: message type at offset 1 belongs to direction dl only"),
        ("ul", "087f", "UNKNOWN MESSAGE: GMM, type 0x7f"),
        ("ul", "01e01ca2b3", "add --llc"),
        ("ul", "080", "odd number of hex digits"),
        ("ul", "08\u{1b}3", r"'\u{1b}' is not a hex digit"),
        ("ul", " ", "there are no octets"),
        ("up", "0803", "write ul (from the handset) or dl"),
    ] {
        let (status, stdout, stderr) = decode(&["--json", "--direction", direction, hex]);
        assert_eq!((status, stdout.as_str()), (Some(2), ""), "{hex}");
        assert!(stderr.contains(expected), "{stderr}");
    }
}

/// The keys that scripts may rely on, and those of each band in `ra_capability`.
const KEYS: &str = "message identity old_rai rai lai ptmsi_signature cause attach_type update_type \
    detach_type requested_ready_s t3312_s";
const BAND_KEYS: [&str; 3] = ["power_class", "gprs_multislot_class", "darp"];

/// Returns the promised keys that `listed` has.
fn assert_listed(id: &str, ours: &Value, listed: &Value) -> Vec<&'static str> {
    let mut keys = Vec::from_iter(KEYS.split(' ').filter(|&key| listed.get(key).is_some()));
    keys.iter().for_each(|&key| assert_eq!(ours[key], listed[key], "{id}: {key}"));
    if let Some(bands) = listed["ra_capability"].as_array() {
        assert_eq!(ours["ra_capability"].as_array().map(Vec::len), Some(bands.len()), "{id}");
        for (index, band) in bands.iter().enumerate() {
            for key in BAND_KEYS.into_iter().filter(|&key| band.get(key).is_some()) {
                assert_eq!(ours["ra_capability"][index][key], band[key], "{id}: {key}");
                keys.push(key);
            }
        }
    }
    keys
}

#[test]
#[ignore = "needs ../shared/samples"]
fn every_sample_gives_its_listed_fields() {
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/samples/messages.jsonl");
    let (mut keys, mut decoded, mut refused) = (BTreeSet::new(), 0, 0);
    for line in std::fs::read_to_string(samples).expect(samples).lines() {
        let sample: Value = serde_json::from_str(line).unwrap();
        let [id, layer, direction, hex] = ["id", "layer", "direction", "hex"].map(|key| sample[key].as_str().unwrap());
        let listed = &sample["fields"];
        let (hex, frame) = match (layer, listed.get("llc").or(listed.pointer("/bssgp/llc"))) {
            ("gmm" | "mm" | "rr", _) => {
                keys.extend(assert_listed(id, &fields(&["--direction", direction, hex]), listed));
                decoded += 1;
                continue;
            }
            ("llc", _) => (hex, listed),
            (_, Some(frame)) => (frame["hex"].as_str().unwrap(), frame),
            // NS or BSSGP with no frame inside must not be taken for a message.
            (_, None) => {
                assert_eq!(decode(&["--direction", direction, hex]).0, Some(2), "{id}");
                refused += 1;
                continue;
            }
        };
        let ours = fields(&["--llc", "--direction", direction, hex]);
        assert_eq!(ours["sapi"], frame["sapi"], "{id}");
        keys.extend(assert_listed(id, &ours["gmm"], &frame["gmm"]));
        decoded += 1;
    }
    println!("{decoded} samples decoded, {refused} refused");
    assert_eq!(keys, KEYS.split(' ').chain(BAND_KEYS).collect());
}
