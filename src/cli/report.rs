//! `gmmbench report`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};

use super::Exit;
use super::store::StoreArg;
use crate::record::Store;
use crate::report::{self, Page, Stream, csv, html, json, junit};

#[derive(clap::Args)]
pub struct Args {
    /// The run's id, the start or the last group of it, or `last`
    run: String,
    /// [default: by the ending of the file's name, or else text]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    store: StoreArg,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// The test report, as one file to read, print and hand over
    Html,
    /// For Jenkins and GitLab
    Junit,
    /// A row for each result
    Csv,
    /// What `run --json` prints
    Json,
    /// The closing table of the run
    Text,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let store = args.store.open()?;
    let run = store.run(&args.run)?;
    let output = args.output.as_deref().filter(|&path| path != "-");
    let mut content = Vec::new();
    match args.format.unwrap_or_else(|| format_for(output)) {
        Format::Html => content = html::report(&store, &run)?.into(),
        Format::Junit => content = junit::render(&run)?.into(),
        Format::Csv => content = csv::render(&run)?,
        Format::Json => json::write(&mut content, &json::run(&run))?,
        Format::Text => {
            let colour = output.is_none() && Stream::Stdout.has_colour();
            report::write_summary(&mut Page::new(&mut content, colour), &run)?;
        }
    }
    match output {
        Some(path) => save(&store, path, &content)?,
        None => io::stdout().write_all(&content)?,
    }
    Ok(Exit::Success)
}

fn format_for(output: Option<&Path>) -> Format {
    match output.and_then(|path| path.extension()?.to_str()).map(str::to_lowercase).as_deref() {
        Some("html" | "htm") => Format::Html,
        Some("xml") => Format::Junit,
        Some("csv") => Format::Csv,
        Some("json") => Format::Json,
        _ => Format::Text,
    }
}

pub(super) fn save(store: &Store, path: &Path, content: &[u8]) -> anyhow::Result<()> {
    ensure!(!store.owns(path), "{} is part of the store. Name another file.", path.display());
    std::fs::write(path, content).with_context(|| format!("cannot write {}", path.display()))
}
