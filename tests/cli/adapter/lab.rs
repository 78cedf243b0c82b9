//! The simulated lab, with some other program in front of its SS.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc;
use std::time::Duration;

use serde_json::Value;

use crate::printed::json;

pub const LIMIT: Duration = Duration::from_secs(300);

pub struct Lab {
    lab: crate::lab::Lab,
    /// The address of its SS.
    pub ss: String,
}

impl Lab {
    pub fn start(options: &[&str]) -> Self {
        let lab = crate::lab::Lab::start(&[&["--speed", "20"], options].concat());
        let text = fs::read_to_string(lab.bench_file()).expect("a bench file");
        let bench: toml::Table = text.parse().expect("TOML");
        Self { lab, ss: bench["ss"]["address"].as_str().expect("an address").to_owned() }
    }

    pub fn home(&self) -> &Path {
        self.lab.home.path()
    }

    /// The exit status and results of a run with the SS at `address`.
    pub fn run(&self, address: &str, procedures: &[&str]) -> (i32, Vec<Value>) {
        self.lab.edit_bench(|text| text.replace(&format!("\"{}\"", self.ss), &format!("\"{address}\"")));
        let (status, mut json) = json_of(self.lab.command("run").args(procedures));
        (status, serde_json::from_value(json["results"].take()).expect("results"))
    }
}

/// An adapter made with examples/adapter. It runs until this is dropped.
pub struct PythonAdapter {
    process: Child,
    pub address: String,
}

impl PythonAdapter {
    pub fn start(script: &str, environment: &[(&str, &str)]) -> Self {
        let mut process = Command::new("python3")
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .env("PYTHONPATH", "examples/adapter")
            .envs(environment.iter().copied())
            .args(["-B", script, "--port", "0"])
            .stdout(Stdio::piped())
            .spawn()
            .expect("Python");
        let output = BufReader::new(process.stdout.take().expect("a pipe"));
        let mut adapter = Self { process, address: String::new() };
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || output.lines().try_for_each(|line| sender.send(line)));
        let ready = lines.recv_timeout(LIMIT).expect("a first line").expect("text");
        adapter.address = ready.trim_start_matches("Listening on ").to_owned();
        adapter
    }
}

impl Drop for PythonAdapter {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

pub fn json_of(command: &mut assert_cmd::Command) -> (i32, Value) {
    let output = command.arg("--json").timeout(LIMIT).output().expect("the program to run");
    (output.status.code().expect("an exit status"), json(&output))
}
