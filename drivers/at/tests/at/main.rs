//! The driver against scripted devices, through its public interface.
#![allow(clippy::unwrap_used)]

mod actions;
mod device;
mod port;
mod power;
mod sim;
mod start;
mod transcripts;

use std::time::Duration;

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

#[track_caller]
fn assert_fails<T: std::fmt::Debug>(result: Result<T, gmmbench_api::BenchError>, cause: &str) {
    let error = result.unwrap_err();
    assert!(error.cause.contains(cause), "{error}");
}
