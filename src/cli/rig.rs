//! `gmmbench rig`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use clap::{Subcommand, ValueEnum};

use super::Exit;
use crate::bench::{BenchSpec, DEFAULT_BENCH, HandsetOperation, Operation, Options, stop_signal};
use crate::settings::did_you_mean;

const LONGEST_PRESS: Duration = Duration::from_secs(60);

#[derive(clap::Args)]
pub struct Args {
    /// A bench file, or the name of a built-in bench
    #[arg(long, global = true, default_value = DEFAULT_BENCH, value_name = "NAME|FILE")]
    bench: PathBuf,
    /// Which handset, on a bench with several
    #[arg(long, global = true, value_name = "NAME")]
    handset: Option<String>,
    #[command(subcommand)]
    task: Task,
}

#[derive(Subcommand, Clone, Copy)]
enum Task {
    /// Cells off, attenuators at maximum, every handset unpowered with its SIM in
    Safe,
    /// Switch a handset's supply and USB power. Any other handset loses its power first
    Power { state: OnOff },
    /// Press the power key
    Key {
        /// For how long, such as 1500ms [default: the profile's pulse to switch on]
        #[arg(long, value_parser = humantime::parse_duration)]
        hold: Option<Duration>,
    },
    /// Close or open the SIM's contacts
    Sim { state: InOut },
    /// Choose a SIM slot, from 1, while the handset has no power
    Slot { number: usize },
    /// Set the attenuator of a radio
    Level {
        /// The radio, from 1
        radio: usize,
        /// The level at the handset in dBm, or `off` for the lowest
        #[arg(allow_negative_numbers = true, value_parser = level, value_name = "DBM|off")]
        level: Level,
    },
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum OnOff {
    On,
    Off,
}

#[derive(ValueEnum, Clone, Copy, PartialEq)]
enum InOut {
    In,
    Out,
}

#[derive(Clone, Copy)]
struct Level(Option<f64>);

fn level(text: &str) -> Result<Level, &'static str> {
    match text.parse::<f64>() {
        Ok(dbm) if dbm.is_finite() => Ok(Level(Some(dbm))),
        _ if text == "off" => Ok(Level(None)),
        _ => Err("write a level in dBm such as -60, or `off`"),
    }
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let spec = BenchSpec::load(&args.bench, &Options::default())?;
    let (operation, done) = interpret(args, &spec)?;
    spec.block_on(async {
        let stopped = stop_signal()?;
        tokio::select! {
            outcome = spec.operate(operation) => outcome?,
            () = stopped => {
                // A key may be down, or a SIM half way in.
                spec.operate(Operation::Safe).await?;
                writeln!(io::stdout(), "Stopped. The bench is in its safe state.")?;
                return Ok(Exit::Undecided);
            }
        }
        let scope =
            if spec.is_built_in() { " A built-in bench forgets that at once: name yours with --bench." } else { "" };
        writeln!(io::stdout(), "{done}.{scope}")?;
        Ok(Exit::Success)
    })?
}

/// The operation, and the words for its outcome.
fn interpret(args: &Args, spec: &BenchSpec) -> anyhow::Result<(Operation, String)> {
    let (operation, done) = match args.task {
        Task::Safe => return Ok((Operation::Safe, "The bench is in its safe state".to_owned())),
        Task::Level { radio: number, level: Level(dbm) } => {
            let radio = number.checked_sub(1).filter(|&radio| radio < spec.radios());
            let radio =
                radio.with_context(|| format!("there is no radio {number}: they count from 1 to {}", spec.radios()))?;
            let level = dbm.map_or("its lowest level".to_owned(), |dbm| format!("{dbm} dBm"));
            let is_corrected = spec.handsets().iter().any(|handset| handset.extra_loss_db != 0.0);
            let loss_db = match dbm {
                Some(_) if is_corrected => spec.handsets()[chosen_handset(args, spec)?].extra_loss_db,
                _ => 0.0,
            };
            return Ok((Operation::Level { radio, dbm, loss_db }, format!("Radio {number} is set to {level}")));
        }
        Task::Power { state: OnOff::On } => (HandsetOperation::Power(true), "The power is on".to_owned()),
        Task::Power { state: OnOff::Off } => (HandsetOperation::Power(false), "The power is off".to_owned()),
        Task::Key { hold } => {
            ensure!(hold <= Some(LONGEST_PRESS), "--hold can be {} s at most", LONGEST_PRESS.as_secs());
            (HandsetOperation::Key(hold), "The key was pressed and released".to_owned())
        }
        Task::Sim { state: InOut::In } => (HandsetOperation::Sim(true), "The SIM is in".to_owned()),
        Task::Sim { state: InOut::Out } => (HandsetOperation::Sim(false), "The SIM is out".to_owned()),
        Task::Slot { number } => (HandsetOperation::Slot(number), format!("SIM slot {number} is chosen")),
    };
    Ok((Operation::Handset(chosen_handset(args, spec)?, operation), done))
}

fn chosen_handset(args: &Args, spec: &BenchSpec) -> anyhow::Result<usize> {
    let names = Vec::from_iter(spec.handsets().iter().map(|handset| handset.name.as_str()));
    Ok(match args.handset.as_deref() {
        None if names.len() == 1 => 0,
        None => {
            bail!("this bench has several handsets: add --handset with one of {}", names.join(", "))
        }
        Some(name) => (names.iter().position(|&known| known == name))
            .with_context(|| format!("this bench has no handset {name:?}: {}", did_you_mean(name, &names)))?,
    })
}
