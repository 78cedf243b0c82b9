//! Nothing is lost: not to a kill, and not to another bench on the same store.

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader};
use std::path::Path;
use std::process::Command;
use std::thread;

use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::{gmmbench, printed};

const KILLS: usize = 50;

fn json(home: &Path, arguments: &[&str]) -> Value {
    let output = gmmbench(home).args(arguments).args(["--store", "store"]).output().expect("the program starts");
    printed::json(&output)
}

/// Procedure, pass, verdict and step of each result.
fn verdicts(results: &Value) -> Vec<[Value; 4]> {
    let results = results.as_array().expect("an array of results");
    results.iter().map(|result| ["procedure", "pass", "verdict", "step"].map(|key| result[key].clone())).collect()
}

/// Every line that the run wrote, with each traced event among them. It is killed once `kill_after` lines have come.
fn run(home: &Path, arguments: &[&str], kill_after: Option<usize>) -> io::Result<Vec<String>> {
    let (output, input) = io::pipe()?;
    let mut child = Command::new(env!("CARGO_BIN_EXE_gmmbench"))
        .args(["-vv", "run", "--store", "store"])
        .args(arguments)
        .current_dir(home)
        .env("HOME", home)
        .stdout(input.try_clone()?)
        .stderr(input)
        .spawn()?;
    let mut lines = Vec::new();
    for line in BufReader::new(output).lines() {
        lines.push(line?);
        if Some(lines.len()) == kill_after {
            child.kill()?;
        }
    }
    child.wait()?;
    Ok(lines)
}

fn is_verdict(line: &str) -> bool {
    line.starts_with('[')
}

#[test]
fn a_run_killed_at_any_moment_resumes_to_the_verdicts_of_an_unbroken_one() {
    let arguments = ["44.2.1.1.5.3.2", "44.2.2.1.9", "44.2.10", "--sim-fault", "answers-ps-page-after-8"];
    let home = tempfile::tempdir().unwrap();
    let lines = run(home.path(), &arguments, None).unwrap();
    let unbroken = verdicts(&json(home.path(), &["history", "--json"]));
    assert!(["pass", "fail"].iter().all(|word| unbroken.iter().any(|result| result[2] == *word)), "{unbroken:?}");

    let begun = lines.iter().position(|line| line.starts_with("Run ")).unwrap() + 1;
    let commits: Vec<_> = (0..lines.len()).filter(|&index| is_verdict(&lines[index])).collect();
    let (mut chance, mut passes_hit) = (StdRng::seed_from_u64(44_210), BTreeSet::new());
    for kill in 0..KILLS {
        // Every other kill comes just as a verdict is being committed.
        let moment = match kill % 2 {
            0 => chance.random_range(begun..lines.len()),
            _ => commits[chance.random_range(0..commits.len())] - chance.random_range(0..4),
        };
        let home = tempfile::tempdir().unwrap();
        let shown = run(home.path(), &arguments, Some(moment)).unwrap().iter().filter(|line| is_verdict(line)).count();

        let killed = json(home.path(), &["history", "--json"]);
        let stored = verdicts(&killed);
        let kept = stored.iter().take_while(|result| result[2] != "not-run").count();
        assert!(kept >= shown, "line {moment}: {shown} verdicts were shown, and {kept} kept");
        assert_eq!(stored[..kept], unbroken[..kept], "line {moment}");
        for result in &killed.as_array().unwrap()[kept..] {
            assert!(result["reason"].as_str().unwrap().contains("interrupted"), "line {moment}: {result}");
        }
        passes_hit.insert(kept);

        let resumed = json(home.path(), &["resume", "last", "--json"]);
        assert_eq!(verdicts(&resumed["results"]), unbroken, "line {moment}");
        assert_eq!(resumed["state"], "complete");
        for (before, after) in killed.as_array().unwrap().iter().zip(resumed["results"].as_array().unwrap()) {
            let attempts = |result: &Value| result["attempts"].as_array().unwrap().len();
            assert_eq!(attempts(after), attempts(before) + usize::from(before["verdict"] == "not-run"));
        }
    }
    assert!(passes_hit.len() > 2, "the kills all fell in passes {passes_hit:?}");
}

#[test]
fn a_resumed_full_campaign_goes_on_counting_and_picking_its_order() {
    let home = tempfile::tempdir().unwrap();
    // The run cannot get far ahead of its reader, as the pipe fills.
    let begun = run(home.path(), &[], None).unwrap().iter().position(|line| is_verdict(line)).unwrap();
    run(home.path(), &[], Some(begun + 1)).unwrap();
    let output = gmmbench(home.path()).args(["resume", "last", "--json", "--store", "store"]).output().unwrap();
    let shown = String::from_utf8_lossy(&output.stderr);
    assert!(!shown.contains("[ 1/18]") && shown.contains("[18/18]"), "{shown}");
    let heir = &printed::json(&output)["results"][11];
    assert!(heir["remarks"].to_string().contains("from 44.2.2.2.4, with no preamble"), "{heir}");
}

#[test]
fn benches_that_start_together_share_one_new_store() {
    const BENCHES: usize = 6;
    let home = tempfile::tempdir().unwrap();
    let runs = thread::scope(|scope| {
        let benches = [(); BENCHES].map(|()| scope.spawn(|| json(home.path(), &["run", "44.2.2", "--json"])));
        benches.map(|bench| bench.join().unwrap())
    });
    let ids: BTreeSet<_> = runs.iter().map(|run| run["run"].as_str().unwrap()).collect();
    assert_eq!(ids.len(), BENCHES);
    for run in &runs {
        assert_eq!(run["verdict"], "pass");
        assert_eq!(&json(home.path(), &["report", run["run"].as_str().unwrap(), "--format", "json"]), run);
    }
}
