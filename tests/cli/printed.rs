//! What a program that has ended printed.

use std::process::Output;

use assert_cmd::assert::Assert;
use serde_json::Value;

pub fn stdout(done: &Assert) -> String {
    String::from_utf8_lossy(&done.get_output().stdout).into_owned()
}

pub fn stderr(done: &Assert) -> String {
    String::from_utf8_lossy(&done.get_output().stderr).into_owned()
}

/// The one JSON value on standard output.
#[track_caller]
pub fn json(output: &Output) -> Value {
    match serde_json::from_slice(&output.stdout) {
        Ok(value) => value,
        Err(error) => panic!("{error}: {}", String::from_utf8_lossy(&output.stderr)),
    }
}

pub fn verdicts(run: &Value) -> Vec<&str> {
    let results = run["results"].as_array().expect("results");
    results.iter().map(|result| result["verdict"].as_str().expect("a verdict")).collect()
}
