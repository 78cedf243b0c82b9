//! Runs through the real osmo-bts and osmo-pcu, in real time. Each has a network namespace of its own.
#![cfg(test)]

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;
use std::time::Duration;

use serde_json::Value;

use crate::gmmbench;
use crate::lab::Lab;

/// A run mostly waits, and takes about a tenth of a core.
const SIDE_BY_SIDE: usize = 8;
const REPEATS: usize = 20;
/// Wireshark 4.0 does not know LLC NULL, and warns of it.
const FAULTY: &str = "_ws.malformed || (_ws.expert.severity >= warning && !(llcgprs.ucom == 0))";

fn results(output: &Output) -> Vec<Value> {
    let report: Value = serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    report["results"].as_array().unwrap().clone()
}

fn run(home: &Path, words: &str) -> Vec<Value> {
    let mut command = gmmbench(home);
    command.args(["run", "--bench", "osmocom-virtual", "--json", "--store", "store"]).args(words.split(' '));
    results(&command.timeout(Duration::from_secs(300)).output().unwrap())
}

fn files_named(name: &str, folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| if path.is_dir() { files_named(name, &path) } else { vec![path] };
    paths.flat_map(within).filter(|path| path.ends_with(name)).collect()
}

fn tshark(capture: &Path, filter: &str) -> String {
    let output = Command::new("tshark").arg("-r").arg(capture).args(["-Y", filter]).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// One test, because the harness would run no more of them at once than there are cores.
#[test]
#[ignore = "needs osmo-bts, osmo-pcu, iproute2 and tshark"]
fn procedures_get_their_verdicts_every_time_and_wireshark_reads_the_captures() {
    let mut cases = vec![
        // A location update, and a change of cell.
        ("44.2.2.1.8", "pass", None),
        // LLC NULL, with three cells on two radios.
        ("44.2.11.3.2", "pass", None),
        // A combined attach, and both kinds of paging.
        ("44.2.2.2.4", "pass", None),
        ("44.2.2.1.9 --sim-fault answers-ps-page-after-8", "fail", Some("11")),
    ];
    let varied = cases.len();
    cases.extend([("44.2.2.1.9", "pass", None); REPEATS]);
    let homes = Vec::from_iter(cases.iter().map(|_| tempfile::tempdir().unwrap()));

    let next = AtomicUsize::new(0);
    let take_cases = || {
        let turns = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for (&(words, verdict, step), home) in turns.map_while(|turn| cases.get(turn).zip(homes.get(turn))) {
            let [result] = &run(home.path(), words)[..] else { panic!("{words} has one pass") };
            assert_eq!(result["verdict"], verdict, "{words}: {result}");
            assert!(step.is_none_or(|step| result["step"] == step), "{words}: {result}");
        }
    };
    thread::scope(|scope| (0..SIDE_BY_SIDE).for_each(|_| drop(scope.spawn(take_cases))));

    let mut summaries = String::new();
    for capture in homes[..varied].iter().flat_map(|home| files_named("abis-gb.pcap", home.path())) {
        assert_eq!(tshark(&capture, FAULTY), "", "{capture:?}");
        summaries += &tshark(&capture, "gsm_ipa || gprs-ns");
        let kept = BTreeSet::from_iter(capture.with_file_name("").read_dir().unwrap().map(|e| e.unwrap().file_name()));
        assert!(kept.iter().eq(["abis-gb.pcap", "osmo-bts.cfg", "osmo-bts.log", "osmo-pcu.cfg", "osmo-pcu.log"]));
    }
    for message in [
        "Attach Request",
        "Routing Area Update Accept",
        "Location Updating Accept",
        "PAGING-PS",
        "PAGING CoMmanD",
        "Paging Response",
        "SUSPEND-ACK",
        "Channel Release",
    ] {
        assert!(summaries.contains(message), "no {message} in {summaries}");
    }
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn umts_is_not_run_and_a_pics_still_counts() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("pics.toml"), "cell_notification = false").unwrap();
    let results = run(home.path(), "12 44.2.11.3.1 --pics pics.toml");
    let verdicts = BTreeSet::from_iter(results.iter().map(|r| (r["procedure"].as_str(), r["verdict"].as_str())));
    let expected = [("12.3.1.7", "not-run"), ("12.4.3.3", "not-run"), ("44.2.11.3.1", "not-applicable")];
    assert!(verdicts.into_iter().eq(expected.map(|(id, verdict)| (Some(id), Some(verdict)))), "{results:?}");
}

#[test]
#[ignore = "needs osmo-bts, osmo-pcu and iproute2"]
fn an_sdr_bench_starts_nothing_until_it_is_isolated_and_a_dead_transceiver_is_an_error() {
    let lab = Lab::start(&[]);
    let lab_file = fs::read_to_string(lab.bench_file()).unwrap();
    let tables = Vec::from_iter(
        lab_file
            .split("\n\n")
            .filter(|table| table.starts_with("[instrument.relays]") || table.starts_with("[[handset]]")),
    );
    let run = |isolation: &str| {
        let bench = format!(
            "format = 1\n{isolation}\n\
             [ss]\ndriver = 'osmocom'\nband = 1800\n\
             transceiver = [{{ arfcn = 600, command = ['sh', '-c', 'touch started; echo no SDR; exit 1'] }}]\n\
             [[radio]]\noutput_dbm = 0\npath_loss_db = 50\nss_attenuation_db = 40\n{}",
            tables.join("\n")
        );
        fs::write(lab.bench_file(), bench).unwrap();
        let mut command = gmmbench_osmocom::in_namespace().unwrap();
        command.args(["sh", "-c", "PATH=$PATH:/usr/sbin ip link set lo up && exec \"$@\"", "sh"]);
        command.args([env!("CARGO_BIN_EXE_gmmbench"), "run", "44.2.10", "44.2.2.1.8", "--json", "--store", "store"]);
        command.arg("--bench").arg(lab.bench_file()).current_dir(lab.home.path()).output().unwrap()
    };

    let refused = run("");
    let message = String::from_utf8_lossy(&refused.stderr);
    assert!(message.contains("cabled or shielded"), "{message}");
    assert!(!lab.bench_file().with_file_name("started").exists());

    let results = results(&run("isolation = 'cabled'"));
    for (procedure, verdict, reason) in [("44.2.10", "error", "no SDR"), ("44.2.2.1.8", "not-run", "2 cells")] {
        let result = results.iter().find(|result| result["procedure"] == procedure).unwrap();
        assert!(result["verdict"] == verdict && result["reason"].as_str().unwrap().contains(reason), "{result}");
    }
    assert!(lab.bench_file().with_file_name("started").exists());
}
