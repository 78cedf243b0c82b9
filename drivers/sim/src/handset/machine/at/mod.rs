//! The AT port (ITU-T V.250, TS 27.007): echo, command lines, final results and unsolicited reports.

mod device;
mod error;
mod line;
mod network;
mod registration;

use std::collections::VecDeque;
use std::time::Duration;

use super::{Machine, Output, Timer};
use error::Error;
use line::{Command, Form, Line};
use network::Pending;
use registration::Reporting;

/// How long a detach may hold the port. It outlasts five expiries of T3321.
const DETACH_HOLD: Duration = Duration::from_secs(85);

const MAX_LINE: usize = 512;
const BACKSPACE: u8 = 0x08;
const ESCAPE: u8 = 0x1b;

pub struct Terminal {
    line: Vec<u8>,
    echo: bool,
    /// The setting of +CMEE.
    error_format: u8,
    /// The setting of +CGEREP.
    event_mode: u8,
    /// Of +CREG and of +CGREG.
    reporting: [Reporting; 2],
    /// The commands of this line that have not run yet.
    commands: VecDeque<Command>,
    pending: Option<Pending>,
    held_back: Vec<String>,
}

impl Default for Terminal {
    fn default() -> Self {
        Self {
            line: Vec::new(),
            echo: true,
            error_format: 0,
            event_mode: 0,
            reporting: Default::default(),
            commands: VecDeque::new(),
            pending: None,
            held_back: Vec::new(),
        }
    }
}

/// How a command ends, if it does not fail.
enum Reply {
    Done,
    Text(String),
    /// It holds the port until the network has been dealt with.
    Later(Pending),
}

fn text(line: impl Into<String>) -> Result<Reply, Error> {
    Ok(Reply::Text(line.into()))
}

/// The number in `argument`, if it is one of those allowed.
fn one_of(argument: &str, allowed: &[u8]) -> Result<u8, Error> {
    argument.parse().ok().filter(|number| allowed.contains(number)).ok_or(Error::Syntax)
}

impl Machine {
    pub(super) fn on_bytes(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\r') {
            if !self.power.is_on() || self.terminal.pending.is_some() {
                return;
            }
            let piece = Vec::from_iter(piece.iter().copied().filter(|&it| it != ESCAPE && it != b'\n'));
            if self.terminal.echo && !piece.is_empty() {
                self.outputs.push(Output::Bytes(piece.clone()));
            }
            for byte in piece {
                match byte {
                    b'\r' => self.on_line(),
                    BACKSPACE => drop(self.terminal.line.pop()),
                    _ if self.terminal.line.len() <= MAX_LINE => self.terminal.line.push(byte),
                    _ => {}
                }
            }
        }
    }

    fn on_line(&mut self) {
        let typed = std::mem::take(&mut self.terminal.line);
        match line::parse(&typed) {
            Line::Noise => {}
            Line::Commands(commands) if typed.len() <= MAX_LINE => {
                self.terminal.commands = commands.into();
                self.run_commands();
            }
            _ => self.conclude(Err(Error::Syntax)),
        }
        self.settle();
    }

    fn run_commands(&mut self) {
        while let Some(command) = self.terminal.commands.pop_front() {
            match self.execute(&command) {
                Ok(Reply::Done) => {}
                Ok(Reply::Text(line)) => self.say(&line),
                Ok(Reply::Later(pending)) => {
                    self.terminal.pending = Some(pending);
                    let hold = if matches!(pending, Pending::Detach) { DETACH_HOLD } else { self.habits.hold };
                    return self.start_for(Timer::Hold, hold);
                }
                Err(error) => return self.conclude(Err(error)),
            }
        }
        self.conclude(Ok(()));
    }

    fn execute(&mut self, Command { name, form }: &Command) -> Result<Reply, Error> {
        match (name.as_str(), form) {
            (_, &Form::Basic(number)) => self.basic_command(name, number),
            ("+CMEE", _) => setting(name, form, &mut self.terminal.error_format),
            ("+CGEREP", Form::Read) => text(format!("+CGEREP: {},0", self.terminal.event_mode)),
            ("+CGEREP", _) => setting(name, form, &mut self.terminal.event_mode),
            ("+CREG" | "+CGREG", _) => self.registration_command(name, form),
            ("+CGATT", _) => self.attach_command(form),
            ("+CGCLASS", _) => self.class_command(form),
            ("+COPS", _) => self.operator_command(form),
            ("+WS46", _) => self.technology_command(form),
            ("+CFUN", _) => self.functionality_command(form),
            ("+CRSM", _) => self.sim_access_command(form),
            _ => self.device_command(name, form),
        }
    }

    /// Gives the final result of a line, and then the reports that it held back.
    fn conclude(&mut self, result: Result<(), Error>) {
        self.terminal.commands.clear();
        self.terminal.pending = None;
        self.timers.stop(Timer::Hold);
        match result {
            Ok(()) => self.say("OK"),
            Err(error) => self.say(&error.final_result(self.terminal.error_format)),
        }
        for report in std::mem::take(&mut self.terminal.held_back) {
            self.say(&report);
        }
    }

    fn say(&mut self, line: &str) {
        self.outputs.push(Output::Bytes(format!("\r\n{line}\r\n").into_bytes()));
    }

    /// Sends an unsolicited result code.
    pub(super) fn report(&mut self, line: &str) {
        if self.terminal.pending.is_some() && self.habits.holds_back_reports {
            self.terminal.held_back.push(line.to_owned());
        } else {
            self.say(line);
        }
    }

    pub(super) fn report_gprs_event(&mut self, event: &str) {
        if self.terminal.event_mode != 0 {
            self.report(&format!("+CGEV: {event}"));
        }
    }

    /// Reports what has changed, and ends a pending command whose outcome is known.
    pub(super) fn update_terminal(&mut self) {
        self.report_registration();
        match self.terminal.pending.and_then(|pending| self.outcome_of(pending)) {
            Some(Ok(())) => {
                self.terminal.pending = None;
                self.run_commands();
                self.settle();
            }
            Some(Err(error)) => self.fail_pending_command(error),
            None => {}
        }
    }
}

/// A setting of 0, 1 or 2.
fn setting(name: &str, form: &Form, value: &mut u8) -> Result<Reply, Error> {
    match form {
        Form::Read => text(format!("{name}: {value}")),
        Form::Test => text(format!("{name}: (0-2)")),
        Form::Set(arguments) => {
            *value = one_of(arguments.first().ok_or(Error::Syntax)?, &[0, 1, 2])?;
            Ok(Reply::Done)
        }
        _ => Err(Error::Syntax),
    }
}
