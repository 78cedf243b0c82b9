//! `run` on the virtual bench, and the commands that deal with procedures.
#![cfg(test)]

use std::fs;

use serde_json::Value;
use tempfile::TempDir;

struct Home(TempDir);

struct Done {
    code: i32,
    stdout: String,
    stderr: String,
}

impl Home {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn gmmbench(&self, words: &str) -> Done {
        let output = crate::gmmbench(self.0.path()).args(words.split(' ')).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Done { code: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }
}

impl Done {
    #[track_caller]
    fn json(&self, code: i32) -> Value {
        assert_eq!(self.code, code, "{}", self.stderr);
        serde_json::from_str(&self.stdout).unwrap()
    }
}

fn column<'a>(results: &'a Value, key: &str) -> Vec<&'a str> {
    results.as_array().unwrap().iter().map(|result| result[key].as_str().unwrap()).collect()
}

#[test]
fn with_no_arguments_all_18_passes_pass_and_are_stored() {
    let home = Home::new();
    let run = home.gmmbench("run --json").json(0);
    assert_eq!((&run["format"], &run["simulated"]), (&1.into(), &true.into()));
    assert_eq!(column(&run["results"], "verdict"), ["pass"; 18]);
    assert_eq!(column(&run["results"], "mode").concat(), "CBCCCCBBBBBBBBBCAA");

    let fixed_waits = [60, 60, 40, 30, 270, 30, 30, 13, 0, 116, 3240 + 44, 420, 420, 0, 450, 0, 3, 420];
    for (result, wait) in run["results"].as_array().unwrap().iter().zip(fixed_waits) {
        let seconds = result["seconds"].as_f64().unwrap();
        assert!((f64::from(wait)..f64::from(wait) + 90.0).contains(&seconds), "{result}");
        assert!(fs::metadata(result["capture"].as_str().unwrap()).unwrap().len() > 0);
    }

    let history = home.gmmbench(&format!("history {} --json", run["handset"]["imei"].as_str().unwrap())).json(0);
    assert_eq!(column(&history, "run"), [run["run"].as_str().unwrap(); 18]);
    assert!(home.0.path().join(".local/share/gmmbench").is_dir());
}

/// The counter and the procedure of each line that announces a verdict.
fn turns(output: &str) -> Vec<(&str, &str)> {
    let lines = output.lines().filter_map(|line| line.strip_prefix('[')?.split_once(']'));
    lines.map(|(counter, rest)| (counter.trim(), rest.split_whitespace().nth(1).unwrap())).collect()
}

#[test]
fn a_full_campaign_picks_its_order_and_lists_its_results_in_the_catalogs() {
    let done = Home::new().gmmbench("run --json");
    assert_eq!(
        turns(&done.stderr)[4..7],
        [("5/18", "44.2.1.1.5.3.4"), ("6/18", "44.2.11.3.2"), ("7/18", "44.2.1.1.5.3.1")]
    );
    let heir = &done.json(0)["results"][15];
    assert_eq!(heir["procedure"], "44.2.11.3.2");
    assert_eq!(heir["remarks"][0], "It took over its initial conditions from 44.2.1.1.5.3.4, with no preamble.");
}

#[test]
fn named_procedures_run_in_the_order_given() {
    let done = Home::new().gmmbench("run 44.2.3.3.3 44.2.11.3.2 44.2.2.2.4");
    assert_eq!(turns(&done.stdout), [("1/3", "44.2.3.3.3"), ("2/3", "44.2.11.3.2"), ("3/3", "44.2.2.2.4")]);
}

#[test]
fn conditions_that_the_handset_does_not_show_are_made_in_a_further_attempt() {
    let home = Home::new();
    let source = home.gmmbench("show 44.2.2.2.4 --source").stdout;
    home.write(
        "lenient.yaml",
        &source
            .replace("    identity: P-TMSI-1\n    rai: RAI-1\n", "")
            .replace("    identity: P-TMSI-2\n    rai: RAI-1\n", ""),
    );
    let results =
        &home.gmmbench("run lenient.yaml 44.2.3.3.3 --sim-fault wrong-rai-in-attach --json").json(1)["results"];
    assert_eq!(column(results, "verdict"), ["pass", "fail"]);
    assert_eq!(column(&results[1]["attempts"], "verdict"), ["inconclusive", "fail"]);
}

#[test]
fn the_closing_table_leads_with_the_failure_in_plain_lines() {
    let done = Home::new().gmmbench("run 44.2.10 44.2.2.1.9 --sim-fault ignores-detach-collision");
    assert_eq!(done.code, 1);
    assert!(!done.stdout.contains(['\x1b', '\r']) && done.stderr.is_empty(), "{}", done.stderr);
    let table = done.stdout.split("\n\n").nth(2).unwrap();
    let words = Vec::from_iter(table.split_whitespace()).join(" ");
    assert!(words.starts_with("fail 44.2.2.1.9 mode B"), "{table}");
    assert!(words.contains("step 9 expected DETACH ACCEPT seen only DETACH REQUEST again"), "{table}");
}

#[test]
fn a_listed_fault_fails_where_the_list_says() {
    let home = Home::new();
    let faults = home.gmmbench("sim --list-faults --json").json(0);
    assert!(faults.as_array().unwrap().len() >= 50);
    let fault = &faults[7];
    let [name, procedure] = ["name", "procedure"].map(|key| fault[key].as_str().unwrap());
    let result = &home.gmmbench(&format!("run {procedure} --sim-fault {name} --json")).json(1)["results"][0];
    assert_eq!((&result["verdict"], &result["step"]), (&"fail".into(), &fault["step"]));
}

#[test]
fn the_pics_picks_the_mode_and_names_what_excludes_a_pass() {
    let home = Home::new();
    home.write("pics.csv", "mnemonic,value\nTSPC_operation_mode_B,No\n");
    let results = &home.gmmbench("run 44.2.3.3.3 44.2.2.2.4 --pics pics.csv --json").json(0)["results"];
    assert_eq!(column(results, "verdict"), ["not-applicable", "pass"]);
    assert_eq!(column(results, "mode"), ["B", "C"]);
    assert!(column(results, "reason")[0].contains("TSPC_operation_mode_B"));
}

#[test]
fn a_users_file_runs_and_is_marked_if_it_takes_a_built_in_id() {
    let home = Home::new();
    let source = home.gmmbench("show 44.2.2.1.9 --source").stdout;
    home.write("mine.yaml", &source.replace("silence: 10 s", "silence: 1 s"));
    assert_eq!(home.gmmbench("check mine.yaml").stdout, "mine.yaml: ok, procedure 44.2.2.1.9\n");
    let run = home.gmmbench("run mine.yaml --json").json(0);
    assert!(run["results"][0]["deviations"].to_string().contains("differs from the built-in"), "{run}");
    assert_eq!(home.gmmbench("run mine.yaml 44.2.2.1.9").code, 2);
}

#[test]
fn check_gives_the_line_of_each_mistake() {
    let home = Home::new();
    let source = home.gmmbench("show 44.2.10 --source").stdout;
    let line = 1 + source.lines().position(|line| line.contains("ATTACH COMPLETE")).unwrap();
    home.write("bad.yaml", &source.replace("ATTACH COMPLETE", "ATTACH COMPLET"));
    for command in ["check", "run"] {
        let done = home.gmmbench(&format!("{command} bad.yaml"));
        assert_eq!(done.code, 2);
        assert!(
            done.stderr.contains(&format!("bad.yaml:{line}: `expect` cannot be `ATTACH COMPLET`")),
            "{}",
            done.stderr
        );
    }
}

#[test]
fn an_inconclusive_pass_is_retried_and_every_attempt_is_kept() {
    let home = Home::new();
    let source = home.gmmbench("show 44.2.2.1.8 --source").stdout;
    home.write("short.yaml", &source.replace("limit: 5 min", "limit: 20 s"));
    let results = &home.gmmbench("run short.yaml 44.2.10 --retries 2 --json").json(3)["results"];
    assert_eq!(column(results, "verdict"), ["inconclusive", "pass"]);
    assert_eq!(column(&results[0]["attempts"], "verdict"), ["inconclusive"; 3]);
    assert_eq!(column(&results[1]["attempts"], "verdict"), ["pass"]);
}

#[test]
fn a_run_can_repeat_only_what_did_not_pass() {
    let home = Home::new();
    home.gmmbench("run 44.2.2 --sim-fault no-reattach --json").json(1);
    let again = home.gmmbench("run 44.2.2 --not-passed --json").json(0);
    assert_eq!(column(&again["results"], "procedure"), ["44.2.2.2.4"]);
}

#[test]
fn a_pass_of_a_users_file_does_not_stand_for_the_built_in_procedure() {
    let home = Home::new();
    let source = home.gmmbench("show 44.2.2.1.9 --source").stdout;
    home.write("mine.yaml", &source.replace("silence: 10 s", "silence: 1 s"));
    home.gmmbench("run mine.yaml 44.2.10 --json").json(0);
    let again = home.gmmbench("run 44.2.2.1.9 44.2.10 --not-passed --json").json(0);
    assert_eq!(column(&again["results"], "procedure"), ["44.2.2.1.9"]);
}

#[test]
fn bad_input_gets_one_message_and_loses_nothing() {
    let home = Home::new();
    home.gmmbench("run 44.2.10 --json").json(0);
    let stored = home.gmmbench("history --json").json(0);
    home.write("bench.toml", "format = 1\n[ss\n");
    for (words, remedy) in [
        ("run 44.2.2.1.7", "gmmbench list"),
        ("run 44.2.10 missing.yaml", "missing.yaml"),
        ("show 99", "gmmbench list"),
        ("run --bench bench.toml", "bench.toml:2"),
        ("run --bench virtuel", "did you mean `virtual`"),
        ("run --sim-fault none", "--list-faults"),
        ("run --handset nobody", "no handset `nobody`"),
    ] {
        let done = home.gmmbench(words);
        assert_eq!(
            (done.code, done.stdout.as_str(), done.stderr.lines().count()),
            (2, "", 1),
            "{words}: {}",
            done.stderr
        );
        assert!(done.stderr.contains(remedy), "{words}: {}", done.stderr);
    }
    assert_eq!(home.gmmbench("history --json").json(0), stored);
}

#[test]
fn list_and_show_print_the_catalog() {
    let home = Home::new();
    let (table, catalog) = (home.gmmbench("list").stdout, home.gmmbench("list --json").json(0));
    assert_eq!(table.lines().count(), 1 + 16);
    for id in column(&catalog, "procedure") {
        assert!(table.contains(id) && home.gmmbench(&format!("show {id}")).stdout.starts_with(id), "{id}");
    }
    let shown = home.gmmbench("show 44.2.2.1.9").stdout;
    assert!(shown.contains("mode C: DETACH REQUEST (detach type GPRS, normal detach)"), "{shown}");
    assert!(shown.contains("no connection for 3 s [only in mode B]"), "{shown}");
}

#[test]
fn verbose_logs_the_steps_to_standard_error() {
    let done = Home::new().gmmbench("run 44.2.10 --json -v");
    done.json(0);
    assert!(done.stderr.contains("step 4: ATTACH COMPLETE"), "{}", done.stderr);
}
