//! Another program as an instrument: uhubctl, usbrelay, a PDU's client, or the lab's own script.

use std::io;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{BenchError, Flow, Tracer};
use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;
use tokio::io::{AsyncRead, AsyncReadExt};
use tokio::process::{Child, Command};
use tokio::sync::Mutex;

use crate::attenuator::{confirm_setting, setting_for};
use crate::instrument::{confirm_output, on_off, parse_number, parse_on_off};
use crate::link::{LONGEST_REPLY, printable};
use crate::template::{check, fill};
use crate::{Attenuator, Instrument, Outputs, Scale};

const DEFAULT_LIMIT: Duration = Duration::from_secs(10);

/// A program and its arguments, run with no shell. Exit status 0 means done.
///
/// The trace and errors name the program but never its arguments, which may hold a password.
pub struct ExternalCommand {
    name: String,
    set: Vec<String>,
    read_back: Option<Vec<String>>,
    limit: Duration,
    tracer: Tracer,
    turn: Mutex<()>,
}

impl ExternalCommand {
    pub fn new(name: impl Into<String>, set: Vec<String>, tracer: Tracer) -> Self {
        let (name, turn) = (name.into(), Mutex::default());
        Self { name, set, read_back: None, limit: DEFAULT_LIMIT, tracer, turn }
    }

    /// A command that prints the state of `{channel}` as its last line: `on`, `off`, `1`, `0`, or a number of dB.
    pub fn with_read_back(self, command: Vec<String>) -> Self {
        Self { read_back: Some(command), ..self }
    }

    /// The real time after which the program is killed. The default is 10 s.
    pub fn with_limit(self, limit: Duration) -> Self {
        Self { limit, ..self }
    }

    /// The arguments hold `{state}` (`on` or `off`) or `{bit}` (`1` or `0`), and may hold `{channel}`.
    pub fn into_outputs(self) -> Result<impl Outputs, BenchError> {
        self.check(&["channel", "state", "bit"], &["state", "bit"])?;
        Ok(Commanded(self, ()))
    }

    /// The arguments hold `{db}`, and may hold `{channel}`.
    pub fn into_attenuator(self, scale: Scale) -> Result<impl Attenuator, BenchError> {
        self.check(&["channel", "db"], &["db"])?;
        Ok(Commanded(self, scale))
    }

    fn check(&self, allowed: &[&str], needed: &[&str]) -> Result<(), BenchError> {
        if self.set.is_empty() || self.read_back.as_ref().is_some_and(Vec::is_empty) {
            let remedy = "List the program and then its arguments.";
            return Err(BenchError::new(&self.name, "a command is empty", remedy));
        }
        check(&self.name, "command", &self.set, allowed, needed)?;
        let read_back = self.read_back.as_deref().unwrap_or_default();
        check(&self.name, "read-back command", read_back, &["channel"], &[])
    }

    fn part(&self) -> String {
        format!("{} through {}", self.name, self.set[0])
    }

    fn identity(&self) -> String {
        format!("external command {} (not confirmed: it was not run)", self.set[0])
    }

    async fn read<T>(&self, channel: u16, wanted: &str, parse: fn(&str) -> Option<T>) -> Result<Option<T>, BenchError> {
        let Some(command) = &self.read_back else { return Ok(None) };
        let line = self.run(command, channel, &[]).await?;
        parse(&line).map(Some).ok_or_else(|| {
            let cause = format!("its read-back command printed `{line}`");
            BenchError::new(self.part(), cause, format!("Have it print {wanted} as its last line."))
        })
    }

    /// Returns the last line that the program printed.
    async fn run(&self, command: &[String], channel: u16, values: &[(&str, String)]) -> Result<String, BenchError> {
        let failed = |cause, remedy: &str| BenchError::new(self.part(), cause, remedy);
        // Otherwise two lines would silently work the same thing.
        if channel != 1 && !command.iter().any(|word| word.contains("{channel}")) {
            let cause = format!("it has no channel {channel}");
            return Err(failed(cause, "Use channel 1, or put {channel} in its commands."));
        }
        let values = [&[("channel", channel.to_string())], values].concat();
        let words: Vec<String> = command.iter().map(|word| fill(word, &values)).collect();
        let program = &words[0];
        let shown: Vec<String> = values.iter().map(|(key, value)| format!("{key}={value}")).collect();

        let _turn = self.turn.lock().await;
        self.tracer.line(&self.name, Flow::ToDevice, format!("{program} ({})", shown.join(", ")));
        let Ok(ended) = tokio::time::timeout(self.limit, execute(program, &words[1..])).await else {
            let cause = format!("`{program}` did not end within {:?}", self.limit);
            return Err(failed(cause, "Run it by hand to see what it waits for, or raise its limit."));
        };
        let (status, output, complaint) = ended.map_err(|error| {
            let cause = format!("cannot run `{program}`: {error}");
            failed(cause, "Check that it is installed, on the PATH and executable.")
        })?;
        self.tracer.line(&self.name, Flow::FromDevice, format!("{output} ({status})").trim_start());
        if !status.success() {
            let said = if complaint.is_empty() { output } else { complaint };
            let cause = format!("`{program}` ended with {status}, saying `{said}`");
            return Err(failed(cause, "Run it by hand, as the user who runs the bench."));
        }
        Ok(output)
    }
}

/// Returns the status, and the last lines of standard output and standard error. Dropping it kills the program,
/// with all that it has started.
async fn execute(program: &str, arguments: &[String]) -> io::Result<(ExitStatus, String, String)> {
    let mut command = Command::new(program);
    command.args(arguments).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    // A second Ctrl-C must not kill the command that is making the bench safe.
    let mut job = Job(command.process_group(0).spawn()?);
    let (output, complaint) = tokio::try_join!(last_line(job.0.stdout.take()), last_line(job.0.stderr.take()))?;
    Ok((job.0.wait().await?, output, complaint))
}

/// A program that leads a process group. A script's child must not switch something on after the bench has given up.
struct Job(Child);

impl Drop for Job {
    fn drop(&mut self) {
        // There is an id only until the program is reaped, so it cannot be another group's.
        if let Some(id) = self.0.id().and_then(|id| i32::try_from(id).ok()) {
            let _ = killpg(Pid::from_raw(id), Signal::SIGKILL);
        }
    }
}

/// Reads to the end, keeping only the tail.
async fn last_line(stream: Option<impl AsyncRead + Unpin>) -> io::Result<String> {
    let Some(mut stream) = stream else { return Ok(String::new()) };
    let mut tail = Vec::with_capacity(2 * LONGEST_REPLY);
    while stream.read_buf(&mut tail).await? > 0 {
        tail.drain(..tail.len().saturating_sub(LONGEST_REPLY));
    }
    let line = tail.trim_ascii().rsplit(|&octet| octet == b'\n').next();
    Ok(printable(line.unwrap_or_default()))
}

/// A command that stands for outputs, or with a [`Scale`] for an attenuator.
struct Commanded<Kind>(ExternalCommand, Kind);

#[async_trait]
impl<Kind: Send + Sync> Instrument for Commanded<Kind> {
    fn part(&self) -> String {
        self.0.part()
    }

    async fn identity(&self) -> Result<String, BenchError> {
        Ok(self.0.identity())
    }
}

#[async_trait]
impl Outputs for Commanded<()> {
    async fn set(&self, channel: u16, on: bool) -> Result<(), BenchError> {
        let values = [("state", on_off(on).to_owned()), ("bit", u8::from(on).to_string())];
        self.0.run(&self.0.set, channel, &values).await?;
        confirm_output(self, channel, on).await
    }

    async fn read(&self, channel: u16) -> Result<Option<bool>, BenchError> {
        self.0.read(channel, "on, off, 1 or 0", parse_on_off).await
    }
}

#[async_trait]
impl Attenuator for Commanded<Scale> {
    fn scale(&self) -> Scale {
        self.1
    }

    async fn set(&self, channel: u16, db: f64) -> Result<f64, BenchError> {
        let setting = setting_for(self, db)?;
        self.0.run(&self.0.set, channel, &[("db", setting.to_string())]).await?;
        confirm_setting(self, channel, setting).await
    }

    async fn read(&self, channel: u16) -> Result<Option<f64>, BenchError> {
        self.0.read(channel, "the number of dB", parse_number).await
    }
}
