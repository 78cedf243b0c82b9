//! `gmmbench history`

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Exit;
use super::store::StoreArg;
use crate::record::Store;
use crate::report::{self, Matrix, Stream, html, json};

#[derive(clap::Args)]
pub struct Args {
    /// The handset. Without it, every handset is listed
    imei: Option<String>,
    #[command(flatten)]
    store: StoreArg,
    /// Print every result as JSON, oldest first
    #[arg(long)]
    json: bool,
    /// Print a matrix of handsets by procedures
    #[arg(long, conflicts_with = "json")]
    matrix: bool,
    /// Write that matrix to an HTML file
    #[arg(long, value_name = "FILE", conflicts_with = "json")]
    html: Option<PathBuf>,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let store = args.store.open()?;
    match args.imei.as_deref() {
        imei if args.json => print_json(&store, imei)?,
        imei if args.matrix || args.html.is_some() => make_matrix(&store, imei, args.html.as_deref())?,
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

fn make_matrix(store: &Store, imei: Option<&str>, file: Option<&Path>) -> anyhow::Result<()> {
    let mut matrix = Matrix::default();
    for run in store.runs(imei)? {
        matrix.add(&run?);
    }
    match file {
        Some(file) => super::report::save(store, file, html::matrix(&matrix)?.as_bytes()),
        None if matrix.is_empty() => print_nothing_found(store, imei),
        None => Ok(matrix.write_by_handset(&mut Stream::Stdout.page())?),
    }
}

fn print_handset(store: &Store, imei: &str) -> anyhow::Result<()> {
    let runs = store.runs(Some(imei))?.collect::<Result<Vec<_>, _>>()?;
    if runs.is_empty() {
        return print_nothing_found(store, Some(imei));
    }
    Ok(report::write_history(&mut Stream::Stdout.page(), &runs)?)
}

fn print_handsets(store: &Store) -> anyhow::Result<()> {
    let handsets = store.handsets()?;
    if handsets.is_empty() {
        return print_nothing_found(store, None);
    }
    Ok(report::write_handsets(&mut Stream::Stdout.page(), &handsets)?)
}

fn print_nothing_found(store: &Store, imei: Option<&str>) -> anyhow::Result<()> {
    let what = imei.map_or("no runs yet.".into(), |imei| {
        format!("no run of IMEI {imei:?}. `gmmbench history` lists its handsets.")
    });
    Ok(writeln!(io::stdout(), "The store in {} has {what}", store.folder().display())?)
}
