//! Adapters that declare fewer observations, and really withhold them.

use gmmbench_wire::Direction;
use gmmbench_wire::llc::Frame;
use serde_json::{Value, json};

use super::lab::Lab;
use super::proxy::{Passage, Proxy};

/// The observation that an event belongs to.
fn observation_of(line: &Value) -> Option<&'static str> {
    Some(match line["event"].as_str()? {
        "access" => "access",
        "page_sent" => "page_sent",
        "message" => "messages",
        "llc" => {
            let octets = hex::decode(line["frame"].as_str()?).ok()?;
            let frame = Frame::decode(Direction::Uplink, &octets).ok()?;
            if frame.signalling().is_some() { "messages" } else { "llc_frames" }
        }
        _ => return None,
    })
}

fn run_seeing(observations: &'static [&str], options: &[&str], procedure: &str) -> Value {
    let lab = Lab::start(options);
    let proxy = Proxy::start(&lab.ss, move |mut line| {
        if line.get("hello").is_some() {
            line["capabilities"]["observations"] = json!(observations);
        }
        let is_seen = observation_of(&line).is_none_or(|needed| observations.contains(&needed));
        if is_seen { Passage::of(&line) } else { Passage::Nothing }
    });
    lab.run(&proxy.address, &[procedure]).1.remove(0)
}

fn assert_inconclusive(result: &Value, unseen: &str) {
    let said = format!("{} {}", result["reason"], result["remarks"]);
    assert!(result["verdict"] == "inconclusive" && said.contains(unseen), "{result:#}");
}

#[test]
fn a_fault_that_the_adapter_cannot_see_does_not_pass() {
    let run = |sight| run_seeing(sight, &["--sim-fault", "answers-ps-page-after-8"], "44.2.2.1.9");
    let seen = run(&["messages", "llc_frames", "access", "page_sent"]);
    assert_eq!((&seen["verdict"], &seen["step"]), (&json!("fail"), &json!("11")), "{seen:#}");
    assert_inconclusive(&run(&["messages", "page_sent"]), "cannot see LLC frames");
}

#[test]
fn a_response_that_the_adapter_cannot_see_does_not_fail() {
    let result = run_seeing(&["messages", "access", "page_sent"], &[], "44.2.2.2.4");
    assert_inconclusive(&result, "cannot see LLC frames");
}

#[test]
fn an_adapter_that_sees_nothing_gives_no_verdict() {
    assert_inconclusive(&run_seeing(&[], &[], "44.2.10"), "the SS");
}
