//! How `run` and `resume` end: the safe state, the closing table and the exit status.

use std::io;

use super::Exit;
use crate::bench::Bench;
use crate::outcome::Verdict;
use crate::record::Run;
use crate::report::{Stream, json, write_summary};
use crate::text;

/// A signal came before the run had begun.
#[derive(Debug, thiserror::Error)]
#[error("{0} before its first pass")]
pub struct Stopped(pub &'static str);

/// Puts the bench in the safe state. `failure` is about to be shown, so what it says is not said twice.
pub async fn leave_safe(bench: &Bench, failure: Option<&anyhow::Error>) -> Exit {
    let Err(error) = bench.make_safe().await else { return Exit::Success };
    if failure.and_then(anyhow::Error::downcast_ref) != Some(&error) {
        tracing::error!("the bench may not be in its safe state: {}", text::plain(&error.to_string()));
    }
    Exit::Undecided
}

pub fn print_run(run: &Run, as_json: bool) -> anyhow::Result<Exit> {
    let exit = print_summary(run, as_json)?;
    if as_json {
        print_json(&json::run(run))?;
    }
    Ok(exit)
}

pub fn print_summary(run: &Run, beside_json: bool) -> io::Result<Exit> {
    write_summary(&mut Stream::for_people(beside_json).page(), run)?;
    Ok(match run.overall() {
        Verdict::Pass | Verdict::NotApplicable => Exit::Success,
        Verdict::Fail => Exit::Failure,
        Verdict::Inconclusive | Verdict::Error | Verdict::NotRun => Exit::Undecided,
    })
}

pub fn print_json(value: &serde_json::Value) -> io::Result<()> {
    json::write(io::stdout().lock(), value)
}
