//! The command line: a file for each command, each with its `Args` and a `run`.

mod at;
mod check;
mod check_adapter;
mod compare;
mod decode;
mod doctor;
mod history;
mod init;
mod list;
mod manuals;
mod report;
mod results;
mod resume;
mod rig;
mod run;
mod show;
mod sim;
mod store;
mod trace;

use std::io::Write;
use std::process::ExitCode;

use clap::{ArgAction, Parser, Subcommand};
use tracing::level_filters::LevelFilter;

use crate::record::StoreError;
use crate::report::Stream;
use crate::terminal::LogWriter;

/// Runs the GPRS mobility management procedures of 3GPP TS 51.010-1 and TS 34.123-1 against a handset.
#[derive(Parser)]
#[command(name = "gmmbench", version)]
struct Cli {
    /// Log to standard error: -v the steps, -vv every traced event, -vvv everything
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run procedures against a handset, and store the verdicts
    Run(run::Args),
    /// Finish a run that was stopped or killed
    Resume(resume::Args),
    /// List the built-in procedures
    List(list::Args),
    /// Show the steps of a procedure
    Show(show::Args),
    /// Find the mistakes in procedure, bench, PICS and profile files
    Check(check::Args),
    /// List the handsets in the store, or the verdicts of one
    History(history::Args),
    /// Write the report of a run as HTML, JUnit, CSV or JSON
    Report(report::Args),
    /// Show what changed between two runs, and fail on a regression
    Compare(compare::Args),
    /// Show the messages of a run as a ladder
    Trace(trace::Args),
    /// Write a commented bench file and PICS to start from
    Init(init::Args),
    /// Try each part of a bench with no cell on, and say what it can run
    Doctor(doctor::Args),
    /// Work a bench's power, key, SIM and levels by hand
    Rig(rig::Args),
    /// Test an adapter against the remote SS protocol, and say what it got wrong
    CheckAdapter(check_adapter::Args),
    /// Serve a simulated lab on pseudo-terminals and loopback ports
    Sim(sim::Args),
    /// Decode one GMM, MM or RR message from hex
    Decode(decode::Args),
    /// Send one AT command to a device, with no set-up
    At(at::Args),
    /// Write the man pages and shell completions, for a package
    #[command(hide = true)]
    Manuals(manuals::Args),
}

/// The exit statuses that scripts rely on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Exit {
    /// Nothing but `pass` and `not-applicable`.
    Success = 0,
    /// Some `fail`.
    Failure = 1,
    /// Bad usage or a bad file.
    BadInput = 2,
    /// Anything else: `inconclusive`, `error`, `not-run`, or a bench that could not be reached.
    Undecided = 3,
}

impl Exit {
    /// The status of two things together. A failure of the handset outweighs all else.
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Failure, _) | (_, Self::Failure) => Self::Failure,
            (Self::Success, other) => other,
            (first, _) => first,
        }
    }
}

/// Runs the program with the process's arguments.
pub fn main() -> ExitCode {
    let cli = Cli::parse();
    start_logging(cli.verbose);
    let exit = dispatch(cli.command).unwrap_or_else(|error| report(&error));
    ExitCode::from(exit as u8)
}

/// Commands print with `writeln!`, so that a closed pipe is an error and no panic.
fn dispatch(command: Command) -> anyhow::Result<Exit> {
    match command {
        Command::Run(args) => run::run(&args),
        Command::Resume(args) => resume::run(&args),
        Command::List(args) => list::run(&args),
        Command::Show(args) => show::run(&args),
        Command::Check(args) => check::run(&args),
        Command::CheckAdapter(args) => check_adapter::run(&args),
        Command::At(args) => at::run(&args),
        Command::Decode(args) => decode::run(&args),
        Command::Init(args) => init::run(&args),
        Command::Doctor(args) => doctor::run(&args),
        Command::Sim(args) => sim::run(&args),
        Command::Rig(args) => rig::run(&args),
        Command::History(args) => history::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Compare(args) => compare::run(&args),
        Command::Trace(args) => trace::run(&args),
        Command::Manuals(args) => manuals::run(&args),
    }
}

fn report(error: &anyhow::Error) -> Exit {
    let reader_left = |error: &std::io::Error| error.kind() == std::io::ErrorKind::BrokenPipe;
    if error.downcast_ref().is_some_and(reader_left) {
        return Exit::Undecided;
    }
    // Errors quote handsets and files.
    let message = Vec::from_iter(format!("{error:#}").lines().map(|line| crate::text::plain(line).into_owned()));
    let _ = writeln!(std::io::stderr(), "error: {}", message.join("\n"));
    let store_failed = error.downcast_ref().is_some_and(|error: &StoreError| !error.is_bad_input());
    let bench_did_not_start = error
        .downcast_ref()
        .and_then(std::io::Error::get_ref)
        .is_some_and(|cause| cause.is::<gmmbench_api::BenchError>());
    if store_failed
        || bench_did_not_start
        || error.is::<results::Stopped>()
        || error.chain().any(|cause| cause.is::<gmmbench_api::BenchError>())
    {
        Exit::Undecided
    } else {
        Exit::BadInput
    }
}

fn start_logging(verbosity: u8) {
    let level = match verbosity {
        0 => LevelFilter::WARN,
        1 => LevelFilter::INFO,
        2 => LevelFilter::DEBUG,
        _ => LevelFilter::TRACE,
    };
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_writer(|| LogWriter)
        .with_ansi(Stream::Stderr.has_colour())
        .init();
}
