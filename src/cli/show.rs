//! `gmmbench show`

use std::io::{self, Write};
use std::path::PathBuf;

use super::Exit;
use crate::campaign;
use crate::report::{Stream, write_procedures};

#[derive(clap::Args)]
pub struct Args {
    /// A clause number or a procedure file
    #[arg(value_name = "ID|FILE")]
    procedure: PathBuf,
    /// Print the procedure's file, to start one of your own from
    #[arg(long)]
    source: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let procedures = campaign::select(std::slice::from_ref(&args.procedure))?;
    match (args.source, &procedures[..]) {
        (true, [procedure]) => io::stdout().write_all(procedure.source.as_bytes())?,
        (true, _) => {
            anyhow::bail!("that clause has {} procedures, and --source prints one: give its whole id", procedures.len())
        }
        (false, _) => write_procedures(&mut Stream::Stdout.page(), &procedures)?,
    }
    Ok(Exit::Success)
}
