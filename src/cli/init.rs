//! `gmmbench init`

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};

use super::Exit;

const FILES: [(&str, &str); 2] = [
    ("bench.toml", include_str!("../../bench-configs/bench.toml")),
    ("pics.toml", include_str!("../../bench-configs/pics.toml")),
];

#[derive(clap::Args)]
pub struct Args {
    /// Where to write bench.toml and pics.toml
    #[arg(default_value = ".")]
    dir: PathBuf,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let files = FILES.map(|(name, text)| (args.dir.join(name), text));
    for (path, _) in &files {
        let is_free = path.symlink_metadata().is_err();
        ensure!(is_free, "{} exists, so nothing was written: move it away, or name another folder", path.display());
    }
    fs::create_dir_all(&args.dir).with_context(|| format!("cannot make the folder {}", args.dir.display()))?;
    for (path, text) in &files {
        let written = File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));
        written.with_context(|| format!("cannot write {}", path.display()))?;
    }
    let [bench, pics] = files.each_ref().map(|(path, _)| path.display());
    writeln!(io::stdout(), "Wrote {bench} and {pics}. Edit them, then run: gmmbench doctor --bench {bench}")?;
    Ok(Exit::Success)
}
