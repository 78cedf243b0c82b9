//! `gmmbench list`

use std::io;

use serde_json::{Value, json};

use super::Exit;
use crate::procedure::{Procedure, catalog};
use crate::report::{Stream, json, write_catalog};

#[derive(clap::Args)]
pub struct Args {
    /// Print the catalog as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let procedures = catalog::all();
    if args.json {
        json::write(io::stdout().lock(), &procedures.iter().map(entry).collect())?;
    } else {
        write_catalog(&mut Stream::Stdout.page(), &procedures)?;
    }
    Ok(Exit::Success)
}

fn entry(procedure: &Procedure) -> Value {
    let passes =
        procedure.passes.iter().map(|pass| json!({ "name": pass.name, "modes": Vec::from_iter(pass.modes()) }));
    json!({
        "procedure": procedure.id,
        "title": procedure.title,
        "standard": procedure.standard,
        "passes": Vec::from_iter(passes),
        "deviations": procedure.deviations,
    })
}
