use serde_json::{Value, json};

use super::lab::{Lab, PythonAdapter};
use super::proxy::{Passage, Proxy};

/// It is only an attach.
const ATTACH: &str = "44.2.10";
/// It pages for each domain, and expects silence.
const PAGED: &str = "44.2.2.1.9";
const UMTS: &str = "12.3.1.7";

fn verdicts(results: &[Value]) -> Vec<&str> {
    results.iter().filter_map(|result| result["verdict"].as_str()).collect()
}

fn assert_reason(result: &Value, words: &str) {
    assert!(result["reason"].as_str().is_some_and(|reason| reason.contains(words)), "{result:#}");
}

/// An adapter that leaves `word` out of a list in its hello, and writes no event of that name.
fn without(lab: &Lab, list: &'static str, word: &'static str) -> Proxy {
    Proxy::start(&lab.ss, move |mut line| {
        if let Some(Value::Array(words)) = line.pointer_mut(&format!("/capabilities/{list}")) {
            words.retain(|declared| declared != word);
        }
        if line["event"] == word { Passage::Nothing } else { Passage::of(&line) }
    })
}

/// The damage comes just before a silence, which a deaf bench would take for a pass.
fn assert_error_and_recovery(damage: Passage, words: &str) {
    let (lab, mut damage) = (Lab::start(&[]), Some(damage));
    let proxy = Proxy::start(&lab.ss, move |line| {
        damage.take_if(|_| line["event"] == "page_sent").unwrap_or_else(|| Passage::of(&line))
    });
    let (status, results) = lab.run(&proxy.address, &[PAGED, ATTACH]);
    assert_eq!((status, verdicts(&results)), (3, vec!["error", "pass"]), "{results:#?}");
    assert_reason(&results[0], &format!("remote SS at {}: {words}", proxy.address));
}

#[test]
fn an_oversized_line_is_an_error_and_the_run_goes_on() {
    let line = json!({ "event": "sent", "cell": 1, "message": "00".repeat(40_000) });
    assert_error_and_recovery(Passage::of(&line), "a line is longer than the limit");
}

#[test]
fn a_malformed_line_is_an_error_and_the_run_goes_on() {
    let line = json!({ "event": "page_sent", "cell": 1 });
    assert_error_and_recovery(Passage::of(&line), "a line is malformed (missing field `domain`)");
}

#[test]
fn a_dropped_connection_is_an_error_and_the_run_goes_on() {
    assert_error_and_recovery(Passage::HangUp, "the connection was");
}

#[test]
fn a_pass_that_needs_an_undeclared_stimulus_is_not_run() {
    let lab = Lab::start(&[]);
    let proxy = without(&lab, "stimuli", "cs_paging");
    let (status, results) = lab.run(&proxy.address, &[PAGED, ATTACH]);
    assert_eq!((status, verdicts(&results)), (3, vec!["not-run", "pass"]), "{results:#?}");
    assert_reason(&results[0], "cannot page for circuit-switched service");
}

#[test]
fn a_check_that_needs_an_undeclared_observation_is_unseen() {
    for (observation, procedure, words) in [
        ("page_sent", PAGED, "steps 10, 11, 12, 13"),
        ("llc_frames", PAGED, "step 11"),
        ("access", UMTS, "steps 9a, 9b, 9c, 10b, 12, 18, 19, 20, 23"),
    ] {
        let lab = Lab::start(&[]);
        let proxy = without(&lab, "observations", observation);
        let (status, results) = lab.run(&proxy.address, &[procedure, ATTACH]);
        assert_eq!((status, verdicts(&results)), (3, vec!["inconclusive", "pass"]), "{results:#?}");
        assert_reason(&results[0], &format!("could not show all of {words}."));
    }
}

#[test]
#[ignore = "needs the Python package jsonschema"]
fn a_whole_session_is_valid_by_the_schema() {
    let lab = Lab::start(&[]);
    let proxy = Proxy::start(&lab.ss, |line| Passage::of(&line));
    let (status, results) = lab.run(&proxy.address, &[UMTS, PAGED]);
    assert_eq!(status, 0, "{results:#?}");
    let transcript = proxy.transcript();
    for name in ["hello", "send_llc", "send_message", "page_sent", "integrity_started", "released"] {
        assert!(transcript.contains(&format!("\"{name}\"")), "the session has no {name}");
    }
    assert_cmd::Command::new("python3")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/drivers/remote/tests/validate_lines.py"))
        .write_stdin(transcript.clone() + "< {\"id\":1}\n")
        .assert()
        .stdout("valid\n".repeat(transcript.lines().count()) + "invalid\n");
}

#[test]
#[ignore = "needs Python 3.11"]
fn a_tester_behind_the_seam_of_the_example_gives_full_verdicts() {
    let lab = Lab::start(&[]);
    let adapter = PythonAdapter::start("tests/cli/adapter/lab_tester.py", &[("LAB_SS", &lab.ss)]);
    let (status, results) = lab.run(&adapter.address, &[UMTS, PAGED]);
    assert!(status == 0 && verdicts(&results).iter().all(|&verdict| verdict == "pass"), "{results:#?}");
}
