//! `gmmbench history`

use std::io::{self, BufWriter, Write};

use super::Exit;
use super::store::StoreArg;
use crate::record::Store;
use crate::report::{self, Stream, json};

#[derive(clap::Args)]
pub struct Args {
    /// The handset. Without it, every handset is listed
    imei: Option<String>,
    #[command(flatten)]
    store: StoreArg,
    /// Print every result as JSON, oldest first
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let store = args.store.open()?;
    match args.imei.as_deref() {
        imei if args.json => print_json(&store, imei)?,
        Some(imei) => print_handset(&store, imei)?,
        None => print_handsets(&store)?,
    }
    Ok(Exit::Success)
}

fn print_json(store: &Store, imei: Option<&str>) -> anyhow::Result<()> {
    let mut array = json::ArrayWriter::new(BufWriter::new(io::stdout().lock()));
    for run in store.runs(imei)? {
        json::history(&run?).try_for_each(|result| array.push(&result))?;
    }
    Ok(array.finish()?)
}

fn print_handset(store: &Store, imei: &str) -> anyhow::Result<()> {
    let runs = store.runs(Some(imei))?.collect::<Result<Vec<_>, _>>()?;
    if runs.is_empty() {
        let folder = store.folder().display();
        writeln!(
            io::stdout(),
            "The store in {folder} has no run of IMEI {imei:?}. `gmmbench history` lists its handsets."
        )?;
        return Ok(());
    }
    Ok(report::write_history(&mut Stream::Stdout.page(), &runs)?)
}

fn print_handsets(store: &Store) -> anyhow::Result<()> {
    let mut handsets = Vec::new();
    for handset in store.handsets()? {
        handsets.push((store.run(&handset.latest_run)?, handset.runs));
    }
    if handsets.is_empty() {
        writeln!(io::stdout(), "The store in {} has no runs yet.", store.folder().display())?;
        return Ok(());
    }
    Ok(report::write_handsets(&mut Stream::Stdout.page(), &handsets)?)
}
