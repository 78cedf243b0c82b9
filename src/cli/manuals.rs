//! `gmmbench manuals`

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Exit};

/// Where Debian's shells look, below `/usr/share`.
const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions/gmmbench"),
    (Shell::Fish, "fish/vendor_completions.d/gmmbench.fish"),
    (Shell::Zsh, "zsh/vendor-completions/_gmmbench"),
];

#[derive(clap::Args)]
pub struct Args {
    /// A data folder, such as ~/.local/share
    dir: PathBuf,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    write_all(&args.dir).with_context(|| format!("cannot write in {}", args.dir.display()))?;
    Ok(Exit::Success)
}

fn write_all(share: &Path) -> io::Result<()> {
    let pages = share.join("man/man1");
    fs::create_dir_all(&pages)?;
    clap_mangen::generate_to(Cli::command(), &pages)?;

    for (shell, file) in COMPLETIONS {
        let (mut script, path) = (Vec::new(), share.join(file));
        clap_complete::generate(shell, &mut Cli::command(), "gmmbench", &mut script);
        fs::create_dir_all(path.parent().unwrap_or(share))?;
        fs::write(path, script)?;
    }
    Ok(())
}
