//! An outside program that cannot outlive this one.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use gmmbench_api::BenchError;
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use tokio::process::{Child, Command};

/// How long a program has to end by itself before it is killed.
const STOP_LIMIT: Duration = Duration::from_secs(10);

/// The path of `program`, or an error that names the Debian package with it.
pub fn find(program: &str, package: &str) -> Result<PathBuf, BenchError> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    // A user's PATH often lacks the folders in which `ip` lives.
    let folders = std::env::split_paths(&path).chain(["/usr/sbin", "/sbin"].map(PathBuf::from));
    let candidates: Vec<PathBuf> =
        if program.contains('/') { vec![program.into()] } else { folders.map(|folder| folder.join(program)).collect() };
    let runnable =
        |path: &PathBuf| path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0);
    candidates.into_iter().find(runnable).and_then(|path| std::path::absolute(path).ok()).ok_or_else(|| {
        let remedy = format!("Install the package `{package}`, as with `sudo apt-get install {package}`.");
        BenchError::new(program, "the program was not found", remedy)
    })
}

/// How a program is ended.
#[derive(Debug, Clone, Copy)]
pub enum Stop {
    /// With time to switch a transmitter off.
    Gently,
    AtOnce,
}

impl Stop {
    fn signal(self) -> Signal {
        match self {
            Self::Gently => Signal::SIGTERM,
            Self::AtOnce => Signal::SIGKILL,
        }
    }
}

/// Starts programs through setpriv, which has the kernel signal them when this process dies, however it dies.
#[derive(Debug, Clone)]
pub struct Launcher {
    setpriv: PathBuf,
}

impl Launcher {
    pub fn find() -> Result<Self, BenchError> {
        Ok(Self { setpriv: find("setpriv", "util-linux")? })
    }

    /// Starts `program` in the folder `home`, with its output added to `log`.
    pub fn start(
        &self,
        program: &Path,
        arguments: &[String],
        home: &Path,
        log: PathBuf,
        stop: Stop,
    ) -> io::Result<Process> {
        let output = File::options().create(true).append(true).open(&log)?;
        let mut command = Command::new(&self.setpriv);
        command.args(["--pdeathsig", "KILL", "--"]);
        if let Stop::Gently = stop {
            // The kernel can send that signal once for each of our threads, and at a second SIGTERM osmo-bts leaves with
            // the transmitter on. A shell in between dies only once.
            command.args(["/bin/sh", "-c", r#"trap : TERM; "$@"; exit"#, "sh"]);
            command.arg(&self.setpriv).args(["--pdeathsig", "TERM", "--"]);
        }
        let child = command
            .arg(program)
            .args(arguments)
            .current_dir(home)
            .stdin(Stdio::null())
            .stdout(output.try_clone()?)
            .stderr(output)
            // Ctrl-C is for the bench alone, which still needs its cells to let the handset detach.
            .process_group(0)
            .kill_on_drop(true)
            .spawn()?;
        let name = program.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Process { name, child, log, stop })
    }
}

pub struct Process {
    name: String,
    child: Child,
    log: PathBuf,
    stop: Stop,
}

impl Process {
    pub fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// Waits for the program to end, and says how it did.
    pub async fn death(&mut self) -> String {
        let status = self.child.wait().await.map_or_else(|error| error.to_string(), |status| status.to_string());
        let log = fs::read(&self.log).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        // An Osmocom program that aborts follows the reason with a long report on its memory.
        let before_report = log.rsplit_once("signal 6 received").map_or(&*log, |(before, _)| before);
        match before_report.lines().map(str::trim).rfind(|line| !line.is_empty()) {
            Some(line) => format!("{} ended ({status}) after logging {line:?}", self.name),
            None => format!("{} ended ({status})", self.name),
        }
    }

    /// Ends the program, and says whether it went in good order.
    pub async fn stop(&mut self) -> bool {
        self.signal(self.stop.signal());
        if let Ok(status) = tokio::time::timeout(STOP_LIMIT, self.child.wait()).await {
            return status.is_ok_and(|status| status.success());
        }
        self.signal(Signal::SIGKILL);
        let _ = tokio::time::timeout(STOP_LIMIT, self.child.wait()).await;
        false
    }

    fn signal(&self, signal: Signal) {
        // There is an id only until the child is reaped, so it cannot be another program's.
        if let Some(id) = self.child.id().and_then(|id| i32::try_from(id).ok()) {
            let _ = killpg(Pid::from_raw(id), signal);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_program_names_its_package() {
        let error = find("osmo-bts-absent", "osmo-bts").unwrap_err();
        assert!(
            error.to_string().starts_with("osmo-bts-absent: the program was not found. Install the package `osmo-bts`")
        );
    }
}
