//! `gmmbench at`

use std::io::{self, Write};
use std::time::Duration;

use gmmbench_api::{Clock, Tracer};
use gmmbench_at::{Command, Ending, Meaning, PortAddress, Reply, SerialConnector, send_once};
use serde_json::json;

use super::Exit;
use crate::report;
use crate::text::plain;

#[derive(clap::Args)]
pub struct Args {
    /// The command, such as 'AT+CREG?'. Without one, it only listens
    command: Option<String>,
    /// The serial port: a path, usb-path:1-1.2#2 or usb-serial:A50285BI
    #[arg(long, value_name = "PATH")]
    port: PortAddress,
    /// The port's speed
    #[arg(long, default_value_t = 115_200, value_parser = clap::value_parser!(u32).range(1..))]
    baud: u32,
    /// How long to wait for the final result
    #[arg(long, default_value = "2s", value_parser = humantime::parse_duration)]
    timeout: Duration,
    /// Print the final result, the reply lines and the unsolicited lines as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    // Not parsed by clap, whose message would repeat a PIN.
    let command: Option<Command> = args.command.as_deref().map(str::parse).transpose()?;
    let connector = SerialConnector::new(args.port.clone(), args.baud);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let reply = runtime.block_on(async {
        send_once(&connector, command.as_ref(), args.timeout, &Tracer::new(Clock::start(1)).0).await
    })?;

    // Listening to the end is no time-out.
    let ending = Some(&reply.ending).filter(|&ending| command.is_some() || *ending != Ending::Timeout);
    if args.json {
        print_json(&reply, ending, &Meaning::of(command.as_ref(), &reply))?;
    } else {
        print_text(&reply, ending)?;
    }
    Ok(match ending {
        None | Some(Ending::Success(_)) => Exit::Success,
        Some(Ending::Failure(_)) => Exit::Failure,
        Some(Ending::Timeout | Ending::PortClosed) => Exit::Undecided,
    })
}

fn print_json(reply: &Reply, ending: Option<&Ending>, meaning: &Meaning) -> io::Result<()> {
    let ending = ending.map(Ending::to_string);
    let object = json!({ "final": ending, "lines": reply.lines, "urcs": reply.urcs, "value": meaning });
    report::json::write(io::stdout(), &object)
}

fn print_text(reply: &Reply, ending: Option<&Ending>) -> io::Result<()> {
    let mut out = io::stdout().lock();
    for (label, lines) in [("late: ", &reply.discarded), ("unsolicited: ", &reply.urcs), ("", &reply.lines)] {
        lines.iter().try_for_each(|line| writeln!(out, "{label}{}", plain(line)))?;
    }
    ending.map_or(Ok(()), |ending| writeln!(out, "{}", plain(&ending.to_string())))
}
