//! The captures of whole runs, as tshark reads them with no settings.

mod fields;
mod tables;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::Command;

use pcap_file::pcapng::{Block, PcapNgReader};
use serde_json::Value;

use crate::gmmbench;
use crate::printed::json;

/// Lawful handsets that between them send the optional messages and elements.
const VARIANTS: [&str; 4] = ["1", "2", "3", "4"];

const GENERAL_FIELDS: [&str; 6] =
    ["_ws.col.Info", "_ws.malformed", "_ws.expert.message", "_ws.expert.severity", "frame.comment", "bssgp.pdu_type"];

/// A packet of a capture, with what tshark found in it.
struct Packet {
    octets: Vec<u8>,
    found: Value,
}

impl Packet {
    fn values(&self, field: &str) -> Vec<&str> {
        self.found[field].as_array().into_iter().flatten().filter_map(Value::as_str).collect()
    }

    fn text(&self, field: &str) -> String {
        self.values(field).concat()
    }

    fn complaints(&self) -> Vec<&str> {
        const WARNING: u32 = 0x0060_0000;
        let remarks = self.values("_ws.expert.message").into_iter();
        let warnings = remarks
            .zip(self.values("_ws.expert.severity"))
            .filter(|(_, severity)| severity.parse::<u32>().expect("a number") >= WARNING)
            .map(|(remark, _)| remark);
        // tshark 4.0 does not know LLC NULL, which has no information field by definition.
        let is_null = self.text("frame.comment").contains("LLC NULL");
        let warnings = warnings.filter(|&remark| !(is_null && remark == "No Information Field"));
        warnings.chain(self.values("_ws.malformed")).collect()
    }
}

/// The packets of each file. Files of pcapng may be joined end to end, which saves starting tshark for each.
fn dissect(home: &Path, files: &[Vec<u8>]) -> Vec<Vec<Packet>> {
    let joined = home.join("joined.pcapng");
    fs::write(&joined, files.concat()).expect("room for the captures");
    let fields = GENERAL_FIELDS.map(str::to_owned).into_iter().chain(fields::of_tshark());
    let mut tshark = Command::new("tshark");
    tshark.env("HOME", home).env_remove("XDG_CONFIG_HOME").arg("-Tjson").arg("-r").arg(joined);
    let output = tshark.args(fields.map(|field| format!("-e{field}"))).output().expect("tshark");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));

    let dissected: Vec<Value> = serde_json::from_slice(&output.stdout).expect("JSON");
    let mut dissected = dissected.into_iter().map(|mut packet| packet["_source"]["layers"].take());
    let mut with_dissection = |octets| Packet { octets, found: dissected.next().expect("a packet") };
    let packets = files.iter().map(|file| packets_in(file).into_iter().map(&mut with_dissection).collect()).collect();
    assert_eq!(dissected.next(), None);
    packets
}

fn packets_in(file: &[u8]) -> Vec<Vec<u8>> {
    let mut reader = PcapNgReader::new(file).expect("a pcapng file");
    let mut packets = Vec::new();
    while let Some(block) = reader.next_block() {
        if let (Block::EnhancedPacket(packet), _) = block.expect("a whole block") {
            packets.push(packet.data.to_vec());
        }
    }
    packets
}

/// Checks every capture of a run, and returns the fields of tshark that were compared with a value of ours.
fn check_run(variant: Option<&str>) -> BTreeSet<String> {
    let home = tempfile::tempdir().expect("a scratch folder");
    let options = variant.into_iter().flat_map(|number| ["--sim-variant", number]);
    let run = gmmbench(home.path()).args(["run", "--json"]).args(options).assert().success();
    let run = json(run.get_output());
    let results = run["results"].as_array().expect("results").iter();
    let passed = Vec::from_iter(results.filter(|result| result["verdict"] == "pass"));
    assert!(passed.len() >= 10, "{run}");

    let paths = passed.iter().flat_map(|result| [&result["capture"], &result["preamble_capture"]]);
    let read = |path: &Value| fs::read(path.as_str().expect("a path")).expect("a capture");
    let captures = dissect(home.path(), &Vec::from_iter(paths.map(read)));

    let (mut compared, mut faults) = (BTreeSet::new(), Vec::new());
    for (result, captures) in passed.iter().zip(captures.chunks(2)) {
        let [procedure, mode] = ["procedure", "mode"].map(|key| result[key].as_str().expect(key));
        let mut blame = |fault| faults.push(format!("{procedure}, mode {mode}: {fault}"));
        tables::check(procedure, mode, variant.is_some(), &captures[0]).unwrap_or_else(&mut blame);
        for packet in captures.iter().flatten() {
            let complaints = packet.complaints().into_iter().map(str::to_owned);
            for fault in complaints.chain(fields::differences(packet, &mut compared)) {
                blame(format!("{fault}, in {}", packet.text("frame.comment")));
            }
        }
    }
    assert!(faults.is_empty(), "variant {variant:?}:\n{}", faults.join("\n"));
    let packets = captures.iter().flatten().count();
    println!("variant {variant:?}: {} captures, {packets} packets", captures.len());
    compared
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_each_table_in_order_with_our_values_and_nothing_malformed() {
    let runs = [None].into_iter().chain(VARIANTS.map(Some));
    assert_eq!(BTreeSet::from_iter(runs.flat_map(check_run)), fields::compared());
}
