//! `gmmbench check`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Exit;
use crate::campaign::{Mistakes, read_procedure};
use crate::{bench, text};

#[derive(clap::Args)]
pub struct Args {
    /// Procedures (.yaml), and bench, PICS or profile files (.toml, .csv)
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let mut exit = Exit::Success;
    for path in &args.files {
        match check(path) {
            Ok(kind) => writeln!(io::stdout(), "{}: ok, {kind}", text::plain(&path.to_string_lossy()))?,
            Err(mistakes) => {
                writeln!(io::stderr(), "{mistakes}")?;
                exit = Exit::BadInput;
            }
        }
    }
    Ok(exit)
}

/// Returns the kind of file in words.
fn check(path: &Path) -> Result<String, Mistakes> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    match extension.as_str() {
        "toml" | "csv" | "tsv" | "txt" | "xlsx" => Ok(bench::check_file(path)?.to_owned()),
        _ => Ok(format!("procedure {}", read_procedure(path)?.id)),
    }
}
