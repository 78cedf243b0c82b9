//! `gmmbench trace`

use anyhow::{Context, ensure};

use super::Exit;
use super::store::StoreArg;
use crate::procedure::catalog;
use crate::report::{Ladder, Stream};

#[derive(clap::Args)]
pub struct Args {
    /// The run's id, the start or the last group of it, or `last`
    run: String,
    /// A procedure, or a clause that holds several. Without it, every pass is shown
    id: Option<String>,
    /// Only this pass of the procedure, from 1
    #[arg(long, value_name = "N", requires = "id")]
    pass: Option<usize>,
    /// This attempt, from 1, and not the latest
    #[arg(long, value_name = "N", requires = "id")]
    attempt: Option<u32>,
    /// Also the preamble and postamble, AT and instrument lines, timers and octets
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    store: StoreArg,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let store = args.store.open()?;
    let run = store.run(&args.run)?;
    let mut chosen = Vec::new();
    for result in run.results().filter(|result| args.selects(&result.plan.procedure, result.plan.number)) {
        let attempt = match args.attempt {
            None => result.latest(),
            Some(number) => {
                Some(result.attempts.iter().find(|attempt| attempt.number == number).with_context(|| {
                    let (pass, attempts) = (result.plan.number, result.attempts.len());
                    format!("pass {pass} of {:?} has no attempt {number}: it has {attempts}.", result.plan.procedure)
                })?)
            }
        };
        chosen.push((result, attempt));
    }
    ensure!(!chosen.is_empty(), "run {0} has no such pass. `gmmbench report {0}` lists those it has.", run.id);

    let columns = console::Term::stdout().size_checked().map(|(_, columns)| columns.into());
    let (ladder, mut page) = (Ladder { everything: args.all, columns }, Stream::Stdout.page());
    Ladder::write_title(&mut page, &run)?;
    for (result, attempt) in chosen {
        let trace = attempt.map(|attempt| store.trace(&run, result.position, attempt.number)).transpose()?;
        ladder.write(&mut page, &result, attempt.zip(trace.as_ref()))?;
    }
    Ok(Exit::Success)
}

impl Args {
    fn selects(&self, procedure: &str, pass: usize) -> bool {
        self.id.as_ref().is_none_or(|clause| catalog::is_in_clause(procedure, clause))
            && self.pass.is_none_or(|wanted| wanted == pass)
    }
}
