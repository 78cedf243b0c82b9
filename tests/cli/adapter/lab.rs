//! `gmmbench sim --dir`, and the programs that stand in front of its SS.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

use crate::gmmbench;

pub const SPEED: &str = "20";
const LIMIT: Duration = Duration::from_secs(300);

/// A program that runs until this is dropped.
pub struct Server(Child);

impl Server {
    /// Also returns the line that it prints once it is ready.
    fn start(command: &mut Command) -> (Self, String) {
        let mut server = Self(command.stdout(Stdio::piped()).spawn().expect("a program to start"));
        let output = BufReader::new(server.0.stdout.take().expect("its output"));
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line)));
        (server, lines.recv_timeout(LIMIT).expect("a first line").expect("text"))
    }

    /// An adapter made with examples/adapter, and its address.
    pub fn python(script: &str, environment: &[(&str, &str)]) -> (Self, String) {
        let mut python = Command::new("python3");
        python.current_dir(env!("CARGO_MANIFEST_DIR")).env("PYTHONPATH", "examples/adapter");
        let (server, line) = Self::start(
            python.envs(environment.iter().copied()).args(["-B", script, "--port", "0"]),
        );
        (server, line.trim_start_matches("Listening on ").to_owned())
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

pub struct Lab {
    _server: Server,
    pub home: TempDir,
    /// The address of its SS.
    pub ss: String,
    bench_text: String,
}

impl Lab {
    pub fn start(options: &[&str]) -> Self {
        let home = tempfile::tempdir().expect("a scratch folder");
        let mut sim = Command::new(env!("CARGO_BIN_EXE_gmmbench"));
        let (server, _) = Server::start(
            sim.args(["sim", "--speed", SPEED, "--dir"]).arg(home.path()).args(options),
        );
        let bench_text = fs::read_to_string(home.path().join("bench.toml")).expect("a bench file");
        let bench: toml::Table = bench_text.parse().expect("TOML");
        let ss = bench["ss"]["address"].as_str().expect("an address").to_owned();
        Self { _server: server, home, ss, bench_text }
    }

    /// The exit status and results of a run with the SS at `address`.
    pub fn run(&self, address: &str, procedures: &[&str]) -> (i32, Vec<Value>) {
        let bench: PathBuf = self.home.path().join("through.toml");
        let text = self.bench_text.replace(&format!("\"{}\"", self.ss), &format!("\"{address}\""));
        fs::write(&bench, text).expect("a bench file");
        let mut run = gmmbench(self.home.path());
        let (status, mut json) = json_of(run.arg("run").args(procedures).arg("--bench").arg(bench));
        (status, serde_json::from_value(json["results"].take()).expect("results"))
    }
}

pub fn json_of(command: &mut assert_cmd::Command) -> (i32, Value) {
    let output = command.arg("--json").timeout(LIMIT).output().expect("the program to run");
    let json = serde_json::from_slice(&output.stdout);
    let json = json.unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)));
    (output.status.code().expect("an exit status"), json)
}
