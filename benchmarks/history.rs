//! Times `gmmbench history IMEI` on stores of 100,000 and 1,000,000 results: `cargo bench --bench history`.
//!
//! Each store is one real run, copied row by row. A handset has ten runs, spread evenly through the store. Traces and
//! captures are not copied: history reads neither, and they would take tens of gigabytes.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};
use rusqlite::Connection;

const RUNS_PER_HANDSET: u32 = 10;
const SAMPLES: usize = 31;

fn main() -> Result<()> {
    println!("{:>9}  {:>9}  {:>12}  {:>12}", "results", "listed", "table", "--json");
    for wanted in [100_000, 1_000_000] {
        let store = tempfile::tempdir()?;
        ensure!(gmmbench(store.path(), &["run"]).output()?.status.success(), "the run did not pass");
        let results = fill(store.path(), wanted)?;
        let (table, json) = (["history", "000000000000007"], ["history", "000000000000007", "--json"]);
        let listed: Vec<serde_json::Value> = serde_json::from_slice(&gmmbench(store.path(), &json).output()?.stdout)?;
        let (table, json) = (median_ms(store.path(), &table)?, median_ms(store.path(), &json)?);
        println!("{results:>9}  {:>9}  {table:>9.1} ms  {json:>9.1} ms", listed.len());
    }
    Ok(())
}

fn gmmbench(store: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gmmbench"));
    command.args(arguments).arg("--store").arg(store);
    command
}

/// Copies the store's one run until it holds at least `wanted` results, and says how many it holds.
fn fill(store: &Path, wanted: u32) -> Result<u32> {
    let database = Connection::open(store.join("gmmbench.sqlite"))?;
    let count = || database.query_row("SELECT count(*) FROM attempts", [], |row| row.get::<_, u32>(0));
    let handsets = wanted.div_ceil(count()? * RUNS_PER_HANDSET);
    database.execute_batch(&format!(
        "BEGIN;
         CREATE TEMP TABLE copies AS
             WITH RECURSIVE counter (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM counter LIMIT {handsets} * {RUNS_PER_HANDSET})
             SELECT n, printf('%015d', n % {handsets}) AS other FROM counter;
         INSERT INTO runs
             SELECT n, printf('copy-%08d', n), other, program, started, ended, stop_reason, replace(header, imei, other)
             FROM copies CROSS JOIN runs WHERE number = 1;
         INSERT INTO passes SELECT n, position, procedure, sha256, plan FROM copies CROSS JOIN passes WHERE run = 1;
         INSERT INTO attempts
             SELECT n, position, attempt, program, started, ended, finished, verdict, judgement, capture, preamble_capture
             FROM copies CROSS JOIN attempts WHERE run = 1;
         COMMIT;"
    ))?;
    Ok(count()?)
}

/// From the start of the process to its end.
fn median_ms(store: &Path, arguments: &[&str]) -> Result<f64> {
    let mut samples = Vec::new();
    for _ in 0..SAMPLES {
        let start = Instant::now();
        ensure!(gmmbench(store, arguments).stdout(Stdio::null()).status()?.success(), "history failed");
        samples.push(start.elapsed());
    }
    samples.sort();
    Ok(samples[SAMPLES / 2].as_secs_f64() * 1000.0)
}
