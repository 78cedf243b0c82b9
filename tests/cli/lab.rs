//! `gmmbench sim --dir` as a process for other tests to use.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};

use tempfile::TempDir;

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
        let terminate = format!("kill -TERM {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &terminate]).status().expect("a shell").success());
        self.process.wait().expect("the lab ends")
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

    pub fn edit_bench(&self, edit: impl FnOnce(String) -> String) {
        let text = std::fs::read_to_string(self.bench_file()).expect("a bench file");
        std::fs::write(self.bench_file(), edit(text)).expect("a writable bench file");
    }
}

fn spawn(home: &Path, options: &[&str]) -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gmmbench"));
    command.current_dir(home).args(["sim", "--dir", "lab"]).args(options).stdout(Stdio::piped());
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
