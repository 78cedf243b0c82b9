//! Several handsets on one wired bench.
#![cfg(test)]

use std::collections::BTreeSet;

use crate::gmmbench;
use crate::lab::Lab;
use crate::printed::{json, stderr, verdicts};

const SUPPLIES: [&str; 3] = ["relay 1", "relay 4", "relay 7"];

fn start() -> Lab {
    Lab::start(&["--speed", "200", "--handsets", "3"])
}

/// The supplies in the order in which they came on. No two may be on at once.
fn turns(lab: &Lab) -> Vec<String> {
    let (mut turns, mut on) = (Vec::new(), None);
    for (relay, state) in lab.changes().into_iter().filter(|(part, _)| SUPPLIES.contains(&&**part)) {
        if state == "closed" {
            assert_eq!(on.replace(relay.clone()), None, "{relay} came on too");
            turns.push(relay);
        } else {
            on = None;
        }
    }
    assert_eq!(on, None);
    turns.dedup();
    turns
}

#[test]
fn one_command_qualifies_them_in_turn() {
    let lab = start();
    let runs = json(lab.command("run --json 44.2.10").assert().success().get_output());
    let runs = runs.as_array().unwrap();
    assert!(runs.iter().all(|run| verdicts(run) == ["pass"]));
    let imeis = BTreeSet::from_iter(runs.iter().map(|run| run["handset"]["imei"].as_str().unwrap()));
    assert_eq!((imeis.len(), turns(&lab)), (3, SUPPLIES.map(String::from).to_vec()));
}

#[test]
fn a_handset_can_be_chosen_by_name() {
    let lab = start();
    let run = json(lab.command("run --json 44.2.10 --handset handset-2").assert().success().get_output());
    assert_eq!((verdicts(&run), run["handset"]["name"].as_str()), (vec!["pass"], Some("handset-2")));
    lab.command("run --handset handset-4").assert().code(2);
    assert_eq!(turns(&lab), ["relay 4"]);
}

#[test]
fn handsets_that_are_dead_or_missing_do_not_stop_the_next() {
    let lab = start();
    let port = format!("\"{}\"", lab.setting("handset-2", "port"));
    lab.edit_bench(|text| text.replace("\"relays:2\"", "'relays:16'").replace(&port, "'gone/ttyUSB0'"));
    let runs = json(lab.command("run --json 44.2.10").assert().code(3).get_output());
    for (run, words) in [(&runs[0], "no answer to AT"), (&runs[1], "there is no such port")] {
        assert!(run["error"].as_str().unwrap().contains(words) && verdicts(run).is_empty(), "{run}");
    }
    assert_eq!(verdicts(&runs[2]), ["pass"]);
    assert_eq!(turns(&lab), ["relay 1", "relay 7"]);
}

#[test]
fn resume_refuses_another_handset() {
    let lab = Lab::start(&["--speed", "100", "--handsets", "2"]);
    let mut run = crate::safety::run_until(&lab, "44.2.3.3.3 --handset handset-2", "step 3:");
    run.kill().unwrap();
    run.wait().unwrap();
    let resume = || gmmbench(lab.home.path()).args(["resume", "last", "--json"]).assert();
    let swap_names = |text: String| {
        text.replace("handset-1", "other").replace("handset-2", "handset-1").replace("other", "handset-2")
    };

    lab.edit_bench(swap_names);
    let message = stderr(&resume().code(2));
    assert!(message.contains("the run is of the handset with IMEI"), "{message}");
    lab.edit_bench(swap_names);
    assert_eq!(verdicts(&json(resume().success().get_output())), ["pass"]);
    assert_eq!(turns(&lab), ["relay 4", "relay 1", "relay 4"]);
}
