//! The requests that the checks send. They use the test network 001/01, and identities and keys of no real SIM.

use std::collections::BTreeSet;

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

pub(super) type Kind = (Rat, Nmo);

/// How the protocol spells a value.
pub(super) fn word(value: impl Serialize) -> String {
    json!(value).as_str().unwrap_or_default().to_owned()
}

/// Each kind of cell that the adapter declares. UMTS has no mode III (TS 23.060 6.3.4.1).
pub(super) fn kinds(capabilities: &Capabilities) -> Vec<Kind> {
    let with_modes = |&rat| [Nmo::I, Nmo::II, Nmo::III].map(|nmo| (rat, nmo));
    let all = capabilities.rats.iter().flat_map(with_modes);
    all.filter(|&(rat, nmo)| capabilities.has_mode(rat, nmo) && (rat, nmo) != (Rat::Umts, Nmo::III)).collect()
}

/// Those that it declares on any technology.
pub(super) fn stimuli(capabilities: &Capabilities) -> BTreeSet<Stimulus> {
    let own = capabilities.technologies.values().flat_map(|technology| &technology.stimuli);
    capabilities.stimuli.iter().chain(own).copied().collect()
}

pub(super) fn cell_on(id: usize, radio: usize, (rat, nmo): Kind) -> Value {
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

pub(super) fn serve() -> Value {
    json!({ "command": "serve", "imsi": IMSI, "keys": { "algorithm": "test", "k": "01".repeat(16) } })
}

/// An `anticipate` with the plainest message that needs `stimulus`. T3312 is deactivated in each accept.
pub(super) fn anticipate(stimulus: Stimulus) -> Option<Value> {
    let message = match stimulus {
        Stimulus::AcceptAttach => "080201e04400f110000101",
        Stimulus::RejectAttach => "08040c",
        Stimulus::AcceptUpdate => "080900e000f110000101",
        Stimulus::RejectUpdate => "080b0c00",
        Stimulus::AcceptDetach => "080600",
        Stimulus::Authentication => "0812000021000102030405060708090a0b0c0d0e0f80",
        Stimulus::Identities => "080201e04400f1100001011805f4c0de0001",
        Stimulus::Ready => "080201e04400f1100001011716",
        Stimulus::CellNotification => "080201e04400f1100001018c",
        Stimulus::ForceToStandby => "080211e04400f110000101",
        _ => return None,
    };
    Some(json!({ "command": "anticipate", "message": message }))
}

/// A declared request that needs [`CELL`] to be on.
pub(super) fn use_of_cell(capabilities: &Capabilities, rat: Rat) -> Option<Value> {
    let can = |stimulus| capabilities.can(rat, stimulus);
    if can(Stimulus::PsPaging) {
        Some(page(Domain::Ps))
    } else if can(Stimulus::CsPaging) {
        Some(page(Domain::Cs))
    } else {
        (can(Stimulus::AnyMessage) && rat == Rat::Gsm).then(|| send_llc(true))
    }
}
