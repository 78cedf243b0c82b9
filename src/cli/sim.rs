//! `gmmbench sim`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use gmmbench_sim::Fault;
use serde_json::json;

use super::Exit;
use crate::bench::{Equipment, LabSetup, Options, TOP_SPEED, WiredLab, stop_signal};
use crate::faults::CATCHES;
use crate::report::{Stream, json, write_faults};

#[derive(clap::Args)]
pub struct Args {
    /// Serve the lab, and write DIR/bench.toml once it is ready
    #[arg(long, required_unless_present = "list_faults", conflicts_with = "list_faults")]
    dir: Option<PathBuf>,
    /// List the faults that the handset can be given, and where a run catches each
    #[arg(long)]
    list_faults: bool,
    /// Print that list as JSON
    #[arg(long, conflicts_with = "dir")]
    json: bool,
    /// How many times as fast as real time the lab and its runs go
    #[arg(long, default_value_t = 1, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=i64::from(TOP_SPEED)))]
    speed: u32,
    /// Give the handset the features that this PICS declares
    #[arg(long, value_name = "FILE")]
    pics: Option<PathBuf>,
    /// Make the handset break one rule
    #[arg(long, value_name = "NAME")]
    sim_fault: Option<String>,
    /// Pick a lawful but different handset
    #[arg(long, value_name = "N")]
    sim_variant: Option<u64>,
    #[command(flatten)]
    equipment: Equipment,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    match &args.dir {
        Some(dir) => serve_lab(dir, args),
        None => list_faults(args.json),
    }
}

fn list_faults(as_json: bool) -> anyhow::Result<Exit> {
    if as_json {
        let entry = |&(fault, procedure, step): &(Fault, &str, &str)| json!({ "name": fault.name(), "clause": fault.clause(), "procedure": procedure, "step": step, "description": fault.description() });
        json::write(io::stdout().lock(), &CATCHES.iter().map(entry).collect())?;
    } else {
        write_faults(&mut Stream::Stdout.page())?;
    }
    Ok(Exit::Success)
}

fn serve_lab(dir: &Path, args: &Args) -> anyhow::Result<Exit> {
    let options =
        Options { pics_file: args.pics.clone(), sim_fault: args.sim_fault.clone(), sim_variant: args.sim_variant };
    let setup = LabSetup::load(&options, args.equipment)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let stopped = stop_signal()?;
        let mut lab = WiredLab::start(dir, args.speed, &setup).await?;
        // The lab is of use even if no one reads this.
        let _ = writeln!(
            io::stdout(),
            "The simulated lab is ready, until Ctrl-C. Use it with: gmmbench run --bench {}",
            lab.bench_file.display()
        );
        tokio::select! {
            () = stopped => Ok(Exit::Success),
            error = lab.failure() => Err(error.into()),
        }
    })
}
