//! `gmmbench sim --dir` as a process for other tests to use.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

use tempfile::TempDir;

const LOG: &str = "lab.log";

pub struct Lab {
    pub home: TempDir,
    process: Child,
}

impl Lab {
    /// Returns once the lab is ready.
    pub fn start(options: &[&str]) -> Self {
        let home = tempfile::tempdir().expect("a scratch folder");
        Self { process: spawn(home.path(), options), home }
    }

    pub fn restart(&mut self, options: &[&str]) {
        self.stop();
        self.process = spawn(self.home.path(), options);
    }

    pub fn stop(&mut self) -> ExitStatus {
        self.signal("TERM");
        self.process.wait().expect("the lab ends")
    }

    pub fn signal(&self, name: &str) {
        signal(&self.process, name);
    }

    pub fn bench_file(&self) -> PathBuf {
        self.home.path().join("lab/bench.toml")
    }

    /// The program with these words, on this lab's bench.
    pub fn command(&self, words: &str) -> assert_cmd::Command {
        let mut command = crate::gmmbench(self.home.path());
        command
            .args(words.split(' '))
            .arg("--bench")
            .arg(self.bench_file())
            .timeout(std::time::Duration::from_secs(300));
        command
    }

    /// The same as a process to start, with its standard output piped.
    pub fn process(&self, words: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gmmbench"));
        command.current_dir(self.home.path()).env("HOME", self.home.path()).env_remove("XDG_DATA_HOME");
        command.args(words.split(' ')).arg("--bench").arg(self.bench_file()).stdout(Stdio::piped());
        command
    }

    /// The value of the first `key` after `heading` in the bench file.
    pub fn setting(&self, heading: &str, key: &str) -> String {
        let text = std::fs::read_to_string(self.bench_file()).expect("a bench file");
        let mut lines = text.lines().skip_while(|line| !line.contains(heading));
        let value = lines.find_map(|line| line.strip_prefix(&format!("{key} = ")));
        value.expect("the key").trim_matches('"').to_owned()
    }

    /// Each change that the stand-ins have seen so far, such as ("relay 1", "closed") or ("attenuator 2", "at 95 dB").
    pub fn changes(&self) -> Vec<(String, String)> {
        let log = std::fs::read_to_string(self.home.path().join(LOG)).expect("the lab's log");
        let change = |line: &str| {
            let (part, state) = line.rsplit_once(": ")?.1.split_once(" is ")?;
            Some((part.to_owned(), state.to_owned()))
        };
        log.lines().filter_map(change).collect()
    }

    /// What keeps a lab of one handset from the safe state, in which only the SIM's relay is closed.
    pub fn hazards(&self) -> Vec<String> {
        let mut states = BTreeMap::from([("relay 3".to_owned(), "open".to_owned())]);
        states.extend(self.changes());
        states.retain(|part, state| match part.as_str() {
            "relay 3" => state != "closed",
            _ => state != "open" && state != "at 95 dB",
        });
        states.iter().map(|(part, state)| format!("{part} {state}")).collect()
    }

    pub fn edit_bench(&self, edit: impl FnOnce(String) -> String) {
        let text = std::fs::read_to_string(self.bench_file()).expect("a bench file");
        std::fs::write(self.bench_file(), edit(text)).expect("a writable bench file");
    }
}

pub fn signal(process: &Child, name: &str) {
    let kill = format!("kill -{name} {}", process.id());
    assert!(Command::new("sh").args(["-c", &kill]).status().expect("a shell").success());
}

fn spawn(home: &Path, options: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gmmbench"));
    command.current_dir(home).args(["-vv", "sim", "--dir", "lab"]).args(options).stdout(Stdio::piped());
    command.stderr(File::create(home.join(LOG)).expect("a log"));
    let mut process = command.spawn().expect("the lab starts");
    let mut line = String::new();
    BufReader::new(process.stdout.take().expect("a pipe")).read_line(&mut line).expect("a line");
    assert!(line.contains("ready"), "{line}");
    process
}

impl Drop for Lab {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
