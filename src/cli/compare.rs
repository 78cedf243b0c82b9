//! `gmmbench compare`

use std::io;

use super::Exit;
use super::store::StoreArg;
use crate::report::{Change, Comparison, Stream, json};

#[derive(clap::Args)]
pub struct Args {
    /// The run to compare with: its id, the start or the last group of it, or `last`
    before: String,
    /// The run to judge
    #[arg(default_value = "last")]
    after: String,
    #[command(flatten)]
    store: StoreArg,
    /// Print the changes as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let store = args.store.open()?;
    let (before, after) = (store.run(&args.before)?, store.run(&args.after)?);
    let comparison = Comparison::new(&before, &after);
    if args.json {
        json::write(io::stdout(), &comparison.to_json())?;
    } else {
        comparison.write(&mut Stream::Stdout.page())?;
    }
    Ok(match comparison.worst() {
        Change::Regressed => Exit::Failure,
        Change::Unconfirmed => Exit::Undecided,
        _ => Exit::Success,
    })
}
