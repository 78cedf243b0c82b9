//! Whole runs on the built-in bench `cmw500-simulated`, and its bench files.

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

use crate::gmmbench;
use crate::printed::{json, stderr, stdout};

const SAMPLE: &str = include_str!("../../bench-configs/cmw500.toml");

struct Run {
    home: TempDir,
    status: Option<i32>,
    results: Vec<Value>,
}

fn run(arguments: &[&str]) -> Run {
    let home = tempfile::tempdir().expect("a scratch folder");
    let mut command = gmmbench(home.path());
    let output = command.args(["run", "--bench", "cmw500-simulated", "--json"]).args(arguments).output();
    let output = output.expect("the program runs");
    let run = json(&output);
    assert_eq!(run["simulated"], true);
    Run { home, status: output.status.code(), results: run["results"].as_array().expect("results").clone() }
}

impl Run {
    fn of(&self, procedure: &str) -> &Value {
        self.results.iter().find(|result| result["procedure"] == procedure).expect("a result")
    }

    fn output(&self, arguments: &[&str]) -> String {
        let output = gmmbench(self.home.path()).args(arguments).assert().success();
        stdout(&output)
    }
}

#[track_caller]
fn assert_holds(value: &Value, words: &str) {
    assert!(value.to_string().contains(words), "no `{words}` in {value:#}");
}

#[test]
fn a_pre_check_that_ran_to_its_end_is_not_retried() {
    let run = run(&["44.2.10", "--retries", "2"]);
    assert_holds(&run.of("44.2.10")["reason"], "ran to its end with no violation");
    assert_eq!(run.of("44.2.10")["attempts"].as_array().map(Vec::len), Some(1));
}

#[test]
fn the_good_handset_gets_pre_checks_and_no_verdict() {
    let run = run(&[]);
    assert_eq!(run.status, Some(3));
    let mut ran = Vec::new();
    for result in run.results.iter().filter(|result| result["verdict"] != "not-run") {
        assert_eq!(result["verdict"], "inconclusive", "{result:#}");
        assert_holds(&result["reason"], "ran to its end with no violation");
        assert_holds(&result["deviations"], "The SS chooses the P-TMSI");
        ran.push(result["procedure"].as_str().unwrap());
    }
    ran.dedup();
    let rejects = ["44.2.1.1.5.3.1", "44.2.1.1.5.3.2", "44.2.1.1.5.3.3", "44.2.1.1.5.3.4"];
    assert_eq!(ran, [&rejects[..], &["44.2.3.3.4", "44.2.10", "12.4.3.3"]].concat());

    let first = run.of(rejects[0]);
    assert_holds(&first["remarks"], "Held in step 5: the SS sent ATTACH REJECT");
    assert_holds(&first["remarks"], "Unseen in step 11: the SS does not show attach type GPRS, identity IMSI");
    assert_holds(&first["remarks"], "Unseen in steps 6, 19");
    assert_holds(&first["deviations"], "uses mode II in its place");
    assert_holds(&run.of("44.2.3.3.4")["deviations"], "cannot force the handset to standby");
    for (procedure, stimulus) in [
        ("44.2.2.1.8", "leave a request unanswered"),
        ("44.2.2.2.5", "detach the handset"),
        ("44.2.3.3.2", "no network operation mode I"),
        ("44.2.11.3.2", "offer cell notification"),
        ("12.3.1.7", "page for packet service"),
    ] {
        assert_holds(&run.of(procedure)["reason"], stimulus);
    }
}

#[test]
fn the_record_has_the_exchange_and_the_unseen_rows_but_no_made_up_packet() {
    let run = run(&["44.2.10"]);
    let trace = run.output(&["trace", "last", "--all"]);
    assert!(trace.contains("CONFigure:GSM:SIGNaling2:CELL:LAC 1") && trace.contains("ATTACH REQUEST"), "{trace}");
    run.output(&["report", "last", "--format", "html", "--output", "report.html"]);
    assert!(fs::read_to_string(run.home.path().join("report.html")).unwrap().contains(">unseen<"));

    let capture = fs::File::open(run.results[0]["capture"].as_str().unwrap()).unwrap();
    let mut blocks = pcap_file::pcapng::PcapNgReader::new(capture).unwrap();
    while let Some(block) = blocks.next_block() {
        assert!(!format!("{:?}", block.unwrap()).contains("Packet"));
    }
}

#[test]
fn an_attach_in_a_forbidden_area_fails() {
    for (fault, procedure, step) in [
        ("retries-after-13", "44.2.1.1.5.3.1", "6"),
        ("forbids-routing-area-after-13", "44.2.1.1.5.3.1", "19"),
        ("five-forbidden-areas", "44.2.1.1.5.3.3", "53"),
    ] {
        let run = run(&[procedure, "--sim-fault", fault]);
        assert_eq!((run.status, run.results[0]["step"].as_str()), (Some(1), Some(step)), "{fault}");
        assert_holds(&run.results[0]["reason"], "in a location area that it was forbidden");
    }
}

#[test]
fn a_fault_that_does_not_show_neither_fails_nor_passes() {
    for (fault, words) in [("keeps-ptmsi-after-13", "ran to its end"), ("stays-abroad-after-13", "may miss a message")]
    {
        let run = run(&["44.2.1.1.5.3.4", "--sim-fault", fault]);
        assert_eq!(run.results[0]["verdict"], "inconclusive");
        assert_holds(&run.results[0]["reason"], words);
    }
}

#[test]
fn the_doctor_says_which_passes_are_pre_checks() {
    let home = tempfile::tempdir().unwrap();
    let said = gmmbench(home.path()).args(["doctor", "--bench", "cmw500-simulated"]).assert().success();
    let said = stdout(&said);
    assert_eq!(said.matches("pre-check").count(), 9, "{said}");
}

#[test]
fn no_lawful_variant_is_blamed() {
    for variant in 1..=8 {
        for result in run(&["--sim-variant", &variant.to_string()]).results {
            let verdict = result["verdict"].as_str().unwrap();
            assert!(["inconclusive", "not-run", "not-applicable"].contains(&verdict), "{variant}: {result:#}");
        }
    }
}

#[test]
fn the_sample_is_valid_and_each_mistake_in_it_has_a_remedy() {
    let home = tempfile::tempdir().unwrap();
    fs::write(home.path().join("pics.toml"), include_str!("../../bench-configs/pics.toml")).unwrap();
    let check = |text: String| {
        fs::write(home.path().join("bench.toml"), text).unwrap();
        gmmbench(home.path()).args(["check", "bench.toml"]).assert()
    };
    check(SAMPLE.to_owned()).success();
    for (right, wrong, words) in [
        ("[20, 30]", "[20, 600]", "an ARFCN of GSM 900"),
        ("[20, 30]", "[20, 20]", "give each radio its own"),
        ("[20, 30]", "[20]", "give one for each [[radio]]"),
        ("nmo = \"II\"", "", "nmo"),
        ("output_dbm = -20", "output_dbm = -30", "would need -140 dBm"),
        ("# [ss.gsm.log]", "log = { \"ATTACH REQEST\" = \"a\" }", "ATTACH REQUEST"),
        ("# [ss.gsm.log]", "log = { \"ATTACH REJECT\" = \" \" }", "mark this message and no other"),
    ] {
        let refusal = check(SAMPLE.replace(right, wrong)).code(2);
        let said = stderr(&refusal);
        assert!(said.contains(words), "{wrong}: {said}");
    }
}
