//! `gmmbench check-adapter`

use std::io::{self, Write};
use std::time::Duration;

use console::style;
use gmmbench_remote::checker::{Checker, Complaint, Finding, State};
use serde_json::{Value, json};

use super::Exit;
use crate::bench::{AdapterAddress, stop_signal};
use crate::report::{self, Stream};
use crate::text::plain;

const FORMAT: u32 = 1;
const LONGEST_REPLY_TIME: Duration = Duration::from_secs(600);

#[derive(clap::Args)]
pub struct Args {
    /// Where the adapter listens, such as 127.0.0.1:4730. No handset may be on in its reach
    address: AdapterAddress,
    /// State that no signal can leave the bench, so that the cells of a real radio may be switched on
    #[arg(long)]
    isolation: Option<Isolation>,
    /// How long a reply may take
    #[arg(long, default_value = "10s", value_name = "TIME", value_parser = reply_time)]
    reply_time: Duration,
    /// Print the findings as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Isolation {
    Cabled,
    Shielded,
}

fn reply_time(text: &str) -> Result<Duration, &'static str> {
    let time = humantime::parse_duration(text).ok();
    time.filter(|time| !time.is_zero() && *time <= LONGEST_REPLY_TIME)
        .ok_or("give a time above 0 and up to 10 min, such as 10s")
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let _lock = args.address.lock()?;
    let checker = Checker {
        connector: args.address.connector(),
        reply_limit: args.reply_time,
        is_isolated: args.isolation.is_some(),
    };
    let mut findings = Vec::new();
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let mut report = |finding| {
            if !args.json {
                // The test must reach its safe end. The next write reports a closed pipe.
                let _ = write_finding(&mut io::stdout(), &finding);
            }
            findings.push(finding);
        };
        anyhow::Ok(checker.run(stop_signal()?, &mut report).await?)
    })?;

    let count = |kind: fn(&State) -> bool| findings.iter().filter(|it| kind(&it.state)).count();
    let wrong = count(|state| matches!(state, State::Wrong(_)));
    let skipped = count(|state| matches!(state, State::Skipped(_)));
    if args.json {
        let checks = Vec::from_iter(findings.iter().map(to_json));
        let address = args.address.to_string();
        let object =
            json!({ "format": FORMAT, "address": address, "wrong": wrong, "skipped": skipped, "checks": checks });
        report::json::write(io::stdout(), &object)?;
    } else {
        write_summary(&mut io::stdout(), wrong, skipped, checker.is_isolated)?;
    }
    Ok(if wrong == 0 { Exit::Success } else { Exit::Failure })
}

/// The word for a state, what was found, and what to do.
fn parts(state: &State) -> (&'static str, &str, Option<&str>) {
    match state {
        State::Right(found) => ("ok", found, None),
        State::Doubtful(Complaint { what, remedy }) => ("note", what, Some(remedy)),
        State::Wrong(Complaint { what, remedy }) => ("wrong", what, Some(remedy)),
        State::Skipped(reason) => ("skipped", reason, None),
    }
}

fn to_json(Finding { check, state }: &Finding) -> Value {
    let (result, detail, remedy) = parts(state);
    json!({ "check": check, "result": result, "detail": detail, "remedy": remedy })
}

fn write_finding(out: &mut impl Write, Finding { check, state }: &Finding) -> io::Result<()> {
    let (word, detail, remedy) = parts(state);
    let mark = match state {
        State::Right(_) => style(word.to_owned()).green(),
        State::Wrong(_) => style(word.to_uppercase()).red().bold(),
        State::Doubtful(_) | State::Skipped(_) => style(word.to_owned()).yellow(),
    };
    let mark = mark.force_styling(Stream::Stdout.has_colour());
    writeln!(out, "{mark:<7}  {check:<16}  {}", plain(detail))?;
    remedy.map_or(Ok(()), |remedy| writeln!(out, "{:27}{}", "", plain(remedy)))
}

fn write_summary(out: &mut impl Write, wrong: usize, skipped: usize, is_isolated: bool) -> io::Result<()> {
    if wrong > 0 {
        return writeln!(out, "\nThe adapter does not keep to the protocol. Checks that it got wrong: {wrong}.");
    }
    writeln!(out, "\nNothing wrong was found. No handset took part, so the uplink is untried.")?;
    if skipped > 0 {
        writeln!(out, "Checks that were skipped: {skipped}.")?;
        if !is_isolated {
            writeln!(out, "A real radio's cells are tried only with --isolation cabled or --isolation shielded.")?;
        }
    }
    Ok(())
}
