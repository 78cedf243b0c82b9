//! The requests that the checks send. They use the test network 001/01, and identities and keys of no real SIM.

use gmmbench_api::{Capabilities, Domain, Nmo, Rat, Stimulus};
use serde::Serialize;
use serde_json::{Value, json};

/// It differs from every radio's number, so that an adapter cannot confuse the two unseen.
pub(super) const CELL: usize = 101;
pub(super) const IDENTITY: u32 = 0xc0de_0001;
const IMSI: &str = "001010000000001";
const CONNECTION: u32 = 4_000_000_001;
/// With cause #111. It asks nothing of a handset (TS 24.008 4.6).
const MM_STATUS: &str = "05316f";
/// A UI frame with the like GMM STATUS.
const FRAME: &str = "41c00108206f2b3f85";

/// How the protocol spells a value.
pub(super) fn word(value: impl Serialize) -> String {
    json!(value).as_str().unwrap_or_default().to_owned()
}

/// Each kind of cell that the adapter declares. UMTS has no mode III (TS 23.060 6.3.4.1).
pub(super) fn kinds(capabilities: &Capabilities) -> Vec<(Rat, Nmo)> {
    let with_modes = |&rat| capabilities.network_modes.iter().map(move |&nmo| (rat, nmo));
    let all = capabilities.rats.iter().flat_map(with_modes);
    all.filter(|&kind| kind != (Rat::Umts, Nmo::III)).collect()
}

pub(super) fn cell_on(id: usize, radio: usize, (rat, nmo): (Rat, Nmo)) -> Value {
    let min_level_dbm = if rat == Rat::Gsm { -104 } else { -79 };
    json!({ "command": "cell_on", "cell": {
        "id": id, "radio": radio, "rat": rat, "rai": "001/01/1/1", "nmo": nmo, "att": true,
        "min_level_dbm": min_level_dbm, "hysteresis_db": 4,
    } })
}

pub(super) fn cell_off(id: usize) -> Value {
    json!({ "command": "cell_off", "cell": id })
}

pub(super) fn page(domain: Domain) -> Value {
    let identity = format!("{IDENTITY:08x}");
    json!({ "command": "page", "cell": CELL, "domain": domain, "identity": identity, "imsi": IMSI })
}

pub(super) fn send_llc(with_imsi: bool) -> Value {
    let (tlli, imsi) = (format!("{IDENTITY:08x}"), with_imsi.then_some(IMSI));
    json!({ "command": "send_llc", "cell": CELL, "tlli": tlli, "imsi": imsi, "frame": FRAME })
}

pub(super) fn send_message() -> Value {
    json!({ "command": "send_message", "connection": CONNECTION, "domain": "cs", "message": MM_STATUS })
}

pub(super) fn release() -> Value {
    json!({ "command": "release", "connection": CONNECTION, "resume_gprs": false })
}

pub(super) fn start_integrity() -> Value {
    let key = "00".repeat(16);
    json!({ "command": "start_integrity", "connection": CONNECTION, "domain": "ps", "ck": key, "ik": key })
}

pub(super) fn anticipate() -> Value {
    // ATTACH REJECT with cause #7.
    json!({ "command": "anticipate", "message": "080407" })
}

/// A declared request that needs [`CELL`] to be on, as the first of the adapter's [`kinds`].
pub(super) fn use_of_cell(capabilities: &Capabilities) -> Option<Value> {
    let has = |stimulus| capabilities.stimuli.contains(&stimulus);
    if has(Stimulus::PsPaging) {
        Some(page(Domain::Ps))
    } else if has(Stimulus::CsPaging) {
        Some(page(Domain::Cs))
    } else {
        (has(Stimulus::AnyMessage) && capabilities.rats.contains(&Rat::Gsm)).then(|| send_llc(true))
    }
}
