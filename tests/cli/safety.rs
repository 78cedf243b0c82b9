//! The lock and the safe state, as the stand-ins of the wired bench see them.
#![cfg(test)]

use std::io::{self, BufRead, BufReader};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::gmmbench;
use crate::lab::{Lab, signal};
use crate::printed::{json, stderr, verdicts};

/// The second waits 6 min for a periodic update, which leaves a test seconds in which to act.
const PROCEDURES: &str = "44.2.2.1.9 44.2.3.3.3 44.2.10";
const IN_SECOND_PASS: &str = "44.2.3.3.3, mode|step 7:";
const PATIENCE: Duration = Duration::from_secs(300);
const NONE: [&str; 0] = [];

/// Starts a run, and returns once it has logged each of the `|`-separated `events` in turn.
pub fn run_until(lab: &Lab, words: &str, events: &str) -> Child {
    spawn_until(lab.process(&format!("run -vv --json {words}")), events)
}

fn spawn_until(mut command: Command, events: &str) -> Child {
    let mut process = command.stderr(Stdio::piped()).spawn().unwrap();
    let (log, (sender, lines)) = (BufReader::new(process.stderr.take().unwrap()), mpsc::channel());
    thread::spawn(move || log.lines().map_while(Result::ok).for_each(|line| drop(sender.send(line))));
    for event in events.split('|') {
        while !lines.recv_timeout(PATIENCE).expect(event).contains(event) {}
    }
    process
}

fn undecided(run: Child) -> Value {
    let output = run.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(3));
    json(&output)
}

fn start() -> Lab {
    Lab::start(&["--speed", "50"])
}

#[test]
fn a_signal_in_a_pass_ends_in_the_safe_state_with_the_verdicts_kept() {
    for name in ["INT", "TERM"] {
        let lab = start();
        let run = run_until(&lab, PROCEDURES, IN_SECOND_PASS);
        assert!(lab.hazards().contains(&"relay 1 closed".to_owned()));
        signal(&run, name);
        assert_eq!(verdicts(&undecided(run)), ["pass", "not-run", "not-run"]);
        assert_eq!(lab.hazards(), NONE);
    }
}

#[test]
fn a_run_under_nohup_outlives_its_terminal() {
    let lab = start();
    let mut command = Command::new("nohup");
    command.arg(env!("CARGO_BIN_EXE_gmmbench")).current_dir(lab.home.path()).stdout(Stdio::piped());
    command.args("run -v --json 44.2.2.1.9 --store store --bench lab/bench.toml".split(' '));
    let run = spawn_until(command, "44.2.2.1.9, mode");
    signal(&run, "HUP");
    assert_eq!(verdicts(&json(&run.wait_with_output().unwrap())), ["pass"]);
}

#[test]
fn a_signal_during_start_up_ends_in_the_safe_state() {
    // The first comes while the bench is still being made safe, and the second while the key is down.
    for (name, event) in [("INT", "Line {"), ("TERM", "line: \"key\", on: true")] {
        let lab = Lab::start(&[]);
        for words in ["rig power on", "rig level 2 -40"] {
            lab.command(words).assert().success();
        }
        let run = run_until(&lab, PROCEDURES, event);
        signal(&run, name);
        assert!(!verdicts(&undecided(run)).contains(&"pass"));
        assert_eq!(lab.hazards(), NONE);
    }
}

#[test]
fn a_bench_is_held_until_its_run_is_killed_and_the_next_makes_it_safe_first() {
    let lab = start();
    let mut first = run_until(&lab, PROCEDURES, IN_SECOND_PASS);
    // Under another name, it is still the same devices.
    std::fs::copy(lab.bench_file(), lab.home.path().join("lab/copy.toml")).unwrap();
    let second = gmmbench(lab.home.path()).args(["run", "--bench", "lab/copy.toml"]).assert();
    first.kill().unwrap();
    first.wait().unwrap();
    let refusal = stderr(&second.code(3));
    let holder = format!("copy.toml: it is in use: another gmmbench (process {})", first.id());
    assert!(refusal.contains(&holder), "{refusal}");

    let (hazards, before) = (lab.hazards().len(), lab.changes().len());
    let report = ["report", "last", "--format", "json", "--output", "killed.json"];
    gmmbench(lab.home.path()).args(report).assert().success();
    let killed = serde_json::from_slice(&std::fs::read(lab.home.path().join("killed.json")).unwrap());
    assert_eq!(verdicts(&killed.unwrap()), ["pass", "not-run", "not-run"]);

    lab.command("run 44.2.10").assert().success();
    let mut first_changes = Vec::from_iter(lab.changes().drain(before..).take(hazards).map(|(_, state)| state));
    first_changes.sort();
    assert_eq!(first_changes, ["at 95 dB", "open"]);
}

/// Leads one connection to `address`, and refuses any other. Returns its own address, and in time that connection.
fn cable_to(address: String) -> (String, mpsc::Receiver<TcpStream>) {
    let (listener, (sender, plug)) = (TcpListener::bind("127.0.0.1:0").unwrap(), mpsc::channel());
    let own = listener.local_addr().unwrap().to_string();
    thread::spawn(move || {
        let (bench, device) = (listener.accept().unwrap().0, TcpStream::connect(address).unwrap());
        sender.send(bench.try_clone().unwrap()).unwrap();
        thread::scope(|scope| {
            scope.spawn(|| {
                let _ = io::copy(&mut &bench, &mut &device);
                device.shutdown(Shutdown::Both)
            });
            scope.spawn(|| io::copy(&mut &device, &mut &bench));
            listener.incoming().for_each(drop);
        });
    });
    (own, plug)
}

#[test]
fn a_lost_instrument_ends_the_run_with_all_else_safe() {
    for (heading, left) in [("attenuator]", "attenuator"), ("relays]", "relay"), ("[ss]", "nothing")] {
        let lab = Lab::start(&["--speed", "50", "--relays", "modbus-tcp"]);
        let address = lab.setting(heading, "address");
        let (cable, plug) = cable_to(address.clone());
        lab.edit_bench(|text| text.replace(&address, &cable));
        let run = run_until(&lab, PROCEDURES, IN_SECOND_PASS);
        plug.recv().unwrap().shutdown(Shutdown::Both).unwrap();
        let run = undecided(run);
        assert_eq!(verdicts(&run), ["pass", "error", "not-run"], "{heading}");
        assert!(run["results"][2]["reason"].as_str().unwrap().contains(&cable), "{run:#}");
        assert!(lab.hazards().iter().all(|hazard| hazard.starts_with(left)), "{:?}", lab.hazards());

        lab.edit_bench(|text| text.replace(&cable, &address));
        lab.command("rig safe").assert().success();
        assert_eq!(lab.hazards(), NONE);
    }
}
