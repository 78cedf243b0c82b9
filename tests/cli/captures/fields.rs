//! Compares each field that a procedure can judge, between our decoder and tshark.

use std::collections::{BTreeMap, BTreeSet};

use gmmbench_wire::llc::Frame;
use gmmbench_wire::{Direction, Fields, Message};
use serde_json::{Value, json};

use super::Packet;

/// Our key, and tshark's field. A field with no dot is one of GMM's.
const NUMBERS: [(&str, &str); 9] = [
    ("attach_type", "type_of_attach"),
    ("attach_result", "res_of_attach"),
    ("update_type", "update_type"),
    ("update_result", "update_result"),
    ("detach_type", "type_of_detach"),
    ("power_off", "power_off"),
    ("force_to_standby", "force_to_standby"),
    ("tmsi_status", "tmsi_flag"),
    ("lu_type", "gsm_a.dtap.updating_type"),
];
const GMM_NUMBERS: [(&str, &str); 2] = [("cause", "cause"), ("service_type", "serv_type")];
const EACH_BAND: [(&str, &str); 2] =
    [("access_technology", "acc_tech_type"), ("power_class", "gsm_a.gm.rf_power_capability")];
/// Later bands may leave these out and inherit them, which tshark does not follow.
const FIRST_BAND: [(&str, &str); 4] = [
    ("gprs_multislot_class", "gsm_a.gm.gmm.rac.gprs_multi_slot_class"),
    ("egprs_multislot_class", "gsm_a.gm.gmm.rac.egprs_multi_slot_class"),
    ("darp", "gsm_a.gm.gmm.rac.down_adv_rec_perf"),
    ("revision", "rel_lev_ind"),
];
const NETWORK_CAPABILITY: [(&str, &str); 4] = [
    ("gea1", "gsm_a.gm.gmm.net_cap.gea1"),
    ("gea2", "gsm_a.gm.gmm.net_cap.gea2"),
    ("gea3", "gsm_a.gm.gmm.net_cap.gea3"),
    ("revision", "gsm_a.gm.gmm.net_cap.rev"),
];
const RAI: [(&str, &str); 4] = [("mcc", "e212.rai.mcc"), ("mnc", "e212.rai.mnc"), ("lac", "gsm_a.lac"), ("rac", "rac")];
const LAI: [(&str, &str); 3] = [("mcc", "e212.lai.mcc"), ("mnc", "e212.lai.mnc"), ("lac", "gsm_a.lac")];
const MESSAGE_TYPES: [(&str, &str); 3] =
    [("GMM", "gsm_a.dtap.msg_gmm_type"), ("MM", "gsm_a.dtap.msg_mm_type"), ("RR", "gsm_a.dtap.msg_rr_type")];
const TMSI: &str = "3gpp.tmsi";
const IMSI: &str = "e212.imsi";
const SIGNATURE: &str = "ptmsi_sig";
const DETACH_SIGNATURE: &str = "ptmsi_sig2";
/// These two stand for what is worked out from [`SOURCES`].
const TIMER: &str = "gprs_timer_value";
const CELL_NOTIFICATION: &str = "gsm_a.gm.elem_id";
const SOURCES: [&str; 3] = ["gprs_timer_unit", "gprs_timer2_unit", "gprs_timer2_value"];
const DEACTIVATED: u64 = u64::MAX;

fn in_full(field: &str) -> String {
    if field.contains('.') { field.to_owned() } else { format!("gsm_a.gm.gmm.{field}") }
}

pub fn compared() -> BTreeSet<String> {
    let tables: [&[_]; 8] =
        [&NUMBERS, &GMM_NUMBERS, &EACH_BAND, &FIRST_BAND, &NETWORK_CAPABILITY, &RAI, &LAI, &MESSAGE_TYPES];
    let others = [TMSI, IMSI, SIGNATURE, DETACH_SIGNATURE, TIMER, CELL_NOTIFICATION];
    tables.concat().into_iter().map(|(_, field)| field).chain(others).map(in_full).collect()
}

pub fn of_tshark() -> impl Iterator<Item = String> {
    compared().into_iter().chain(SOURCES.map(in_full))
}

/// Where the two disagree, also by a value that only one has. Fields that had a value are added to `with_values`.
pub fn differences(packet: &Packet, with_values: &mut BTreeSet<String>) -> Vec<String> {
    let ours = Values::of(&decode(packet)).0;
    let mut fields = compared();
    let comment = packet.text("frame.comment");
    if packet.values("bssgp.pdu_type").is_empty() && comment.contains("DETACH") {
        // On UMTS tshark has no direction, and the two directions of a detach share their message types.
        fields.retain(|field| field.ends_with("_type") || field.ends_with("type_of_detach"));
    }
    let mut differences = Vec::new();
    for field in fields {
        let (ours, theirs) = (ours.get(&field).cloned().unwrap_or_default(), found(packet, &field));
        if ours != theirs {
            differences.push(format!("{field} is {theirs:?} to tshark and {ours:?} to us"));
        } else if !ours.is_empty() {
            with_values.insert(field);
        }
    }
    differences
}

/// The layer 3 message in an exported PDU. There are no fields where a frame has none.
fn decode(packet: &Packet) -> Fields {
    let is_uplink = packet.text("frame.comment").contains(", uplink: ");
    let direction = if is_uplink { Direction::Uplink } else { Direction::Downlink };
    let (dissector, rest) = packet.octets[4..].split_at(packet.octets[3].into());
    let pdu = &rest[4..];
    let decode = |octets| Message::decode(direction, octets).expect("a message").fields();
    if dissector.starts_with(b"bssgp") {
        // The LLC PDU follows the cell identifier or the PDU lifetime, and has one or two octets of length.
        let element = &pdu[if is_uplink { 18 } else { 12 }..];
        let frame = &element[if element[1] >= 0x80 { 2 } else { 3 }..];
        let frame = Frame::decode(direction, frame).expect("a frame");
        return frame.signalling().map(decode).unwrap_or_default();
    }
    decode(&pdu[usize::from(dissector.starts_with(b"gsm_a_ccch"))..])
}

/// Our values under tshark's names, in the order of the message.
#[derive(Default)]
struct Values(BTreeMap<String, Vec<u64>>);

impl Values {
    fn of(fields: &Fields) -> Self {
        let (mut values, message) = (Self::default(), Value::Object(fields.clone()));
        values.add_all(&NUMBERS, &message);
        if message["protocol"] == "GMM" {
            values.add_all(&GMM_NUMBERS, &message);
        }
        for (_, field) in MESSAGE_TYPES.iter().filter(|(name, _)| message["protocol"] == *name) {
            values.add(field, &message["message_type"]);
        }
        let is_detach = message["message"] == "DETACH REQUEST";
        let signature = if is_detach { DETACH_SIGNATURE } else { SIGNATURE };
        values.add(signature, &from_hex(&message["ptmsi_signature"]));
        if message["cell_notification"] == true {
            values.add(CELL_NOTIFICATION, &json!(0x8c));
        }
        for band in message["ra_capability"].as_array().into_iter().flatten() {
            values.add_all(&EACH_BAND, band);
        }
        values.add_all(&FIRST_BAND, &message["ra_capability"][0]);
        values.add_all(&NETWORK_CAPABILITY, &message["network_capability"]);
        for (key, value) in fields {
            match value["type"].as_str() {
                Some("tmsi") => values.add(TMSI, &from_hex(&value["value"])),
                Some("imsi") => values.add(IMSI, &value["value"]),
                _ if key.ends_with("rai") => values.add_all(&RAI, value),
                _ if key.ends_with("lai") => values.add_all(&LAI, value),
                _ if key.ends_with("_s") => values.add(TIMER, value),
                _ => {}
            }
        }
        values
    }

    fn add_all(&mut self, table: &[(&str, &str)], object: &Value) {
        table.iter().for_each(|(key, field)| self.add(field, &object[key]));
    }

    fn add(&mut self, field: &str, value: &Value) {
        let value = match value {
            Value::Null => return,
            Value::String(text) => number(text),
            other => number(&other.to_string()),
        };
        self.0.entry(in_full(field)).or_default().push(value);
    }
}

fn from_hex(value: &Value) -> Value {
    value.as_str().map(|digits| format!("0x{digits}")).into()
}

/// tshark shows a number in decimal or in hex as it sees fit, and a flag in words from 4.2 on.
fn number(text: &str) -> u64 {
    match (text, text.strip_prefix("0x")) {
        ("deactivated", _) => DEACTIVATED,
        ("false" | "False", _) => 0,
        ("true" | "True", _) => 1,
        (_, Some(digits)) => u64::from_str_radix(digits, 16).expect(text),
        _ => text.parse().expect(text),
    }
}

/// What tshark found in the layer 3 message.
fn found(packet: &Packet, field: &str) -> Vec<u64> {
    let numbers = |field| Vec::from_iter(packet.values(&in_full(field)).into_iter().map(number));
    let is_among = |table: &[(&str, &str)]| table.iter().any(|(_, name)| in_full(name) == field);
    let mut values = numbers(field);
    if field == in_full(TIMER) {
        let units = [numbers("gprs_timer_unit"), numbers("gprs_timer2_unit")].concat();
        let counts = values.into_iter().chain(numbers("gprs_timer2_value"));
        return units.into_iter().zip(counts).map(seconds).collect();
    } else if field == CELL_NOTIFICATION {
        values.retain(|&element| element == 0x8c);
    } else if field == in_full("acc_tech_type") {
        // It only announces a list of further bands.
        values.retain(|&technology| technology != 15);
    } else if is_among(&FIRST_BAND) {
        values.truncate(1);
    } else if is_among(&RAI) && packet.text("bssgp.pdu_type") == "0x01" {
        // The first is from BSSGP's cell identifier.
        values.remove(0);
    }
    values
}

/// TS 24.008 10.5.7.3.
fn seconds((unit, count): (u64, u64)) -> u64 {
    match unit {
        0 => count * 2,
        2 => count * 360,
        7 => DEACTIVATED,
        _ => count * 60,
    }
}
