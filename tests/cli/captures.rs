//! The captures of a whole run, as tshark reads them.

use std::process::Command;

use serde_json::Value;

use crate::gmmbench;

/// tshark 4.0 does not know LLC NULL, and warns that the frame has no information field.
const COMPLAINTS: &str =
    r#"-Y _ws.malformed||(_ws.expert.severity>=warning&&!(frame.comment~"LLC.NULL"))"#;

fn tshark(capture: &Value, arguments: &str) -> String {
    let capture = capture.as_str().expect("the path of a capture");
    let output = Command::new("tshark")
        .args(["-r", capture])
        .args(arguments.split(' '))
        .output()
        .expect("tshark starts");
    assert!(output.status.success(), "{output:?}");
    String::from_utf8_lossy(&output.stdout).into_owned()
}

/// The layer 3 messages that the rows of `gmmbench show` demand in `mode`, as tshark begins their names.
fn messages_of_table(table: &str, mode: &str) -> Vec<String> {
    let message = |row: &str| {
        let what = row.split_once(" -> ")?.1[2..].trim_start();
        let what = what.strip_prefix(&format!("mode {mode}: ")).unwrap_or(what);
        let what = what
            .strip_prefix("send ")
            .unwrap_or(what)
            .replace(&format!("[only in mode {mode}]"), "");
        let words: Vec<_> = what
            .split(' ')
            .take_while(|word| word.chars().all(|c| c.is_ascii_uppercase()))
            .collect();
        let name = words
            .join(" ")
            .trim()
            .replace("CIPHERING REQUEST", "CIPHERING REQ")
            .replace("CIPHERING RESPONSE", "CIPHERING RESP");
        let has_octets = !name.starts_with("RRC")
            && !name.starts_with("LLC")
            && !name.starts_with("CHANNEL REQUEST")
            && !name.starts_with("IMMEDIATE");
        (name.contains(' ') && has_octets && !what.contains('[')).then_some(name)
    };
    table.lines().filter_map(message).collect()
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_the_messages_of_each_table_in_order_and_none_malformed() {
    let home = tempfile::tempdir().unwrap();
    let run = gmmbench(home.path()).args(["run", "--json"]).assert().success();
    let run: Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    for result in run["results"].as_array().unwrap() {
        let [procedure, mode] = ["procedure", "mode"].map(|key| result[key].as_str().unwrap());
        let table = gmmbench(home.path()).args(["show", procedure]).assert().success();
        let messages = messages_of_table(str::from_utf8(&table.get_output().stdout).unwrap(), mode);
        assert!(messages.len() >= 3, "{procedure}: {messages:?}");

        let dissected = tshark(&result["capture"], "-T fields -e _ws.col.Info").to_uppercase();
        let mut packets = dissected.lines();
        for message in &messages {
            assert!(
                packets.any(|packet| packet.contains(message)),
                "{procedure}: {message} of {messages:?} in\n{dissected}"
            );
        }
        for capture in [&result["capture"], &result["preamble_capture"]] {
            assert_eq!(tshark(capture, COMPLAINTS), "", "{capture}");
        }
    }
}
