//! `gmmbench doctor`

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Duration;

use console::style;

use super::Exit;
use crate::bench::{Abilities, BenchHandset, BenchSpec, DEFAULT_BENCH, Finding, Options, stop_signal};
use crate::campaign;
use crate::procedure::catalog;
use crate::report::{Stream, words};
use crate::text::plain;

#[derive(clap::Args)]
pub struct Args {
    /// A bench file, or the name of a built-in bench
    #[arg(long, default_value = DEFAULT_BENCH, value_name = "NAME|FILE")]
    bench: PathBuf,
    /// Override items of the PICS, from TOML or a table of mnemonic,value rows
    #[arg(long, value_name = "FILE")]
    pics: Option<PathBuf>,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let spec = BenchSpec::load(&args.bench, &Options { pics_file: args.pics.clone(), ..Options::default() })?;
    let mut out = io::stdout();
    writeln!(out, "Bench {}", plain(&spec.name))?;
    let mut faults = 0;
    let abilities = spec.block_on(async {
        let mut report = |finding: Finding| {
            faults += usize::from(finding.state.is_err());
            // The examination must reach its safe end. The next write reports a closed pipe.
            let _ = write_finding(&mut io::stdout(), &finding);
        };
        anyhow::Ok(spec.examine(stop_signal()?, &mut report).await?)
    })??;
    write_ports(&mut out)?;
    if let Some(abilities) = abilities {
        abilities.handsets.iter().try_for_each(|handset| write_plan(&mut out, &abilities, handset))?;
    }
    if faults > 0 {
        writeln!(out, "\nThe bench is not ready. Faults to mend: {faults}.")?;
        return Ok(Exit::Undecided);
    }
    writeln!(out, "\nThe bench is ready. No cell was switched on, so the radio path is untried.")?;
    Ok(Exit::Success)
}

fn write_finding(out: &mut impl Write, Finding { part, state }: &Finding) -> io::Result<()> {
    let mark = |word| style(word).force_styling(Stream::Stdout.has_colour());
    match state {
        Ok(found) => writeln!(out, "  {}  {part:<12}  {}", mark("ok   ").green(), plain(found)),
        Err(error) => {
            let culprit = if error.part == *part { String::new() } else { format!("{}: ", plain(&error.part)) };
            writeln!(out, "  {}  {part:<12}  {culprit}{}.", mark("FAULT").red().bold(), plain(&error.cause))?;
            writeln!(out, "{:23}{}", "", plain(&error.remedy))
        }
    }
}

fn write_plan(out: &mut impl Write, abilities: &Abilities, handset: &BenchHandset) -> io::Result<()> {
    let stage = campaign::stage_of(&abilities.tracer, &abilities.ss, &abilities.levels, handset);
    let passes = campaign::plan(&catalog::all(), &stage.pics, &stage.pixit);
    writeln!(out, "\nProcedures for {}", handset.name)?;
    let (mut runnable, mut total) = (0, Duration::ZERO);
    for planned in &passes {
        let (word, detail) = match planned.exclusion(&stage) {
            Some(judgement) => (judgement.verdict.word(), judgement.reason),
            None => {
                let duration = planned.typical_duration(&stage);
                (runnable, total) = (runnable + 1, total + duration);
                (if planned.is_pre_check(&stage) { "pre-check" } else { "can run" }, about(duration))
            }
        };
        writeln!(out, "  {:<35}  {word:<14}  {}", words::pass(&planned.pass), plain(&detail))?;
    }
    writeln!(out, "  {runnable} of {} passes can run, in {} of bench time.", passes.len(), about(total))
}

fn about(duration: Duration) -> String {
    match duration.as_secs().div_ceil(60) {
        minutes @ ..60 => format!("about {minutes} min"),
        minutes => format!("about {} h {:02} min", minutes / 60, minutes % 60),
    }
}

fn write_ports(out: &mut impl Write) -> io::Result<()> {
    let ports = gmmbench_at::candidate_ports();
    writeln!(out, "\nSerial ports of this machine{}", if ports.is_empty() { ": none" } else { "" })?;
    ports.iter().try_for_each(|port| writeln!(out, "  {}", plain(&port.to_string())))
}
