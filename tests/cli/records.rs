//! The store and the commands that read it.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::{gmmbench, printed};

fn stdout(home: &Path, arguments: &str, status: i32) -> String {
    let assert = gmmbench(home).args(arguments.split(' ')).assert().code(status);
    printed::stdout(&assert)
}

fn json(home: &Path, arguments: &str, status: i32) -> Value {
    serde_json::from_str(&stdout(home, arguments, status)).expect("one JSON value")
}

fn refusal(home: &Path, arguments: &str) -> String {
    let assert = gmmbench(home).args(arguments.split(' ')).assert().code(2).stdout("");
    printed::stderr(&assert)
}

fn copy_folder(from: &Path, to: &Path) -> std::io::Result<()> {
    fs::create_dir_all(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let target = to.join(entry.file_name());
        if entry.file_type()?.is_dir() {
            copy_folder(&entry.path(), &target)?;
        } else {
            fs::copy(entry.path(), target)?;
        }
    }
    Ok(())
}

#[test]
fn an_absent_store_has_an_empty_history_and_stays_absent() {
    let home = tempfile::tempdir().unwrap();
    assert_eq!(json(home.path(), "history --json", 0), json!([]));
    assert_eq!(json(home.path(), "history 1234 --json --store absent", 0), json!([]));
    assert!(stdout(home.path(), "history", 0).contains("has no runs yet"));
    for command in ["report last", "trace last", "compare last last"] {
        assert!(refusal(home.path(), command).contains("has no run \"last\""));
    }
    assert_eq!(fs::read_dir(home.path()).unwrap().count(), 0);
}

#[test]
fn history_and_reports_give_what_the_run_printed() {
    let home = tempfile::tempdir().unwrap();
    let run = json(home.path(), "run 44.2.2.1.9 --json", 0);
    let (id, imei) = (run["run"].as_str().unwrap(), run["handset"]["imei"].as_str().unwrap());
    assert_eq!(json(home.path(), &format!("report {id} --format json"), 0), run);

    let history = json(home.path(), &format!("history {imei} --json"), 0);
    assert_eq!(
        (&history[0]["run"], &history[0]["imei"], &history[0]["simulated"]),
        (&json!(id), &json!(imei), &json!(true))
    );
    for (key, value) in run["results"][0].as_object().unwrap() {
        assert_eq!(&history[0][key], value, "{key}");
    }
    assert!(Path::new(history[0]["capture"].as_str().unwrap()).is_file());

    for command in ["history", &format!("history {imei}"), "history --matrix", "report last", "trace last 44.2.2"] {
        let text = stdout(home.path(), command, 0);
        assert!(text.contains(imei) && text.contains("simulated") && !text.contains('\x1b'), "{text}");
    }
    for (command, file, start) in [
        ("report last --format html --output", "report", "<!DOCTYPE html>"),
        ("report last --output", "report.xml", "<?xml"),
        ("report last --output", "report.csv", "run,imei,"),
        ("history --html", "matrix.html", "<!DOCTYPE html>"),
    ] {
        assert_eq!(stdout(home.path(), &format!("{command} {file}"), 0), "");
        let content = fs::read_to_string(home.path().join(file)).unwrap();
        assert!(content.starts_with(start) && content.contains(imei) && content.contains("simulated"), "{content}");
    }
}

#[test]
fn bad_requests_are_refused_and_harm_nothing() {
    let home = tempfile::tempdir().unwrap();
    let run = json(home.path(), "run 44.2.10 --json --store store", 0);
    for (command, message) in [
        ("report last --output store/gmmbench.sqlite", "is part of the store"),
        ("report last --output absent/report.html", "cannot write absent/report.html"),
        ("trace last 44.2.1", "has no such pass"),
        ("trace last 44.2.10 --attempt 2", "has no attempt 2"),
    ] {
        let said = refusal(home.path(), &format!("{command} --store store"));
        assert!(said.contains(message), "{said}");
    }
    assert_eq!(json(home.path(), "report last --format json --store store", 0), run);
}

#[test]
fn trace_takes_the_number_by_which_a_procedure_was_run() {
    let home = tempfile::tempdir().unwrap();
    stdout(home.path(), "run 44.2.2.1.9 44.2.10.3.2", 0);
    let ladder = stdout(home.path(), "trace last 44.2.10.3.2", 0);
    assert!(ladder.contains("44.2.10 mode") && !ladder.contains("44.2.2.1.9"), "{ladder}");
}

#[test]
fn compare_fails_on_a_regression_and_not_on_a_cure() {
    let home = tempfile::tempdir().unwrap();
    let (name, procedure) = ("ignores-detach-collision", "44.2.2.1.9");
    let good = json(home.path(), &format!("run {procedure} --json"), 0);
    let good = good["run"].as_str().unwrap();
    stdout(home.path(), &format!("run {procedure} --sim-fault {name}"), 1);

    let change = &json(home.path(), &format!("compare {good} --json"), 1)["changes"][0];
    assert_eq!((&change["change"], &change["after"]["step"]), (&json!("regressed"), &json!("9")));
    assert!(stdout(home.path(), &format!("compare last {good}"), 0).contains("improved"));
}

/// The fixture was written by the first release and must never be made again: a change that breaks this needs a migration.
/// It holds a run with a failure, and a later one that was killed in its first pass.
#[test]
fn a_store_of_format_1_is_read_and_written() {
    let home = tempfile::tempdir().unwrap();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/store-format-1");
    copy_folder(&fixture, &home.path().join("store")).unwrap();
    let history = json(home.path(), "history --json --store store", 0);
    let results: Vec<_> = history
        .as_array()
        .unwrap()
        .iter()
        .map(|result| json!([result["procedure"], result["verdict"], result["step"]]))
        .collect();
    let expected = json!([
        ["44.2.2.1.9", "fail", "9"],
        ["44.2.10", "pass", null],
        ["44.2.2.1.9", "not-run", null],
        ["44.2.10", "not-run", null]
    ]);
    assert_eq!(json!(results), expected);
    assert!(Path::new(history[0]["capture"].as_str().unwrap()).is_file());

    let first = history[0]["run"].as_str().unwrap();
    assert!(stdout(home.path(), &format!("report {first} --format html --store store"), 0).contains("Step 9: failed"));
    let killed = stdout(home.path(), "trace last --all --store store", 0);
    assert!(killed.contains("ATTACH REQUEST") && killed.contains("interrupted"), "{killed}");
    json(home.path(), "run 44.2.10 --json --store store", 0);
    assert_eq!(json(home.path(), "history --json --store store", 0).as_array().unwrap().len(), 5);
}
