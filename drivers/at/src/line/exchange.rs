//! Sorts the lines that arrive into a command's echo, its reply, and everything else.

use super::framer::Line;
use super::vocabulary as words;
use crate::command::{Command, Form, Part};
use crate::parse::Registration;
use crate::reply::{Ending, Reply};

/// The query that finds the end of late replies. It needs no SIM, and its answer is like no other line.
pub(crate) const MARKER: &str = "AT+CMEE?";

/// No reply is this long. The trace still gets the lines beyond it.
const MAX_LINES: usize = 2000;

/// What a line is to the command that is pending.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    Echo,
    Reply,
    Final,
    Unsolicited,
    /// Part of the reply to an earlier command.
    Late,
    Noise,
}

/// One command and the lines around it. By default no command is pending, and every line is unsolicited.
#[derive(Debug, Default)]
pub(crate) struct Exchange {
    /// The command in upper case, or nothing while idle.
    sent: String,
    parts: Vec<Part>,
    /// How much of `sent` has come back.
    echoed: usize,
    lines: Vec<(Role, String)>,
    ending: Option<Ending>,
    /// The role of the next line, where the last one announced a message's text.
    message_text: Option<Role>,
    /// The device has framed a line as it does with verbose results, so a lone digit is data.
    verbose: bool,
    /// The next final result closes a late answer to [`MARKER`].
    in_late_marker: bool,
}

impl Exchange {
    /// Makes `command` the pending one. Unsolicited lines so far stay in its reply.
    pub fn begin(&mut self, command: &Command) {
        *self = Self {
            sent: command.text().to_ascii_uppercase(),
            parts: command.parts(),
            lines: std::mem::take(&mut self.lines),
            message_text: self.message_text,
            ..Self::default()
        };
    }

    pub fn has_ended(&self) -> bool {
        self.ending.is_some()
    }

    pub fn accept(&mut self, line: &Line) -> Role {
        let role = match self.role_of(line) {
            Role::Unsolicited if line.is_doubtful => Role::Noise,
            role => role,
        };
        if role != Role::Echo && role != Role::Noise {
            self.verbose |= line.after_blank && role == Role::Reply;
            self.message_text = words::leads_message_text(&line.text).then_some(role);
            if self.lines.len() < MAX_LINES {
                self.lines.push((role, line.text.clone()));
            }
        }
        role
    }

    /// Takes the reply and goes idle. It ends as `otherwise` if no final result has come.
    pub fn finish(&mut self, otherwise: Ending) -> Reply {
        self.settle(&otherwise);
        let ended = std::mem::take(self);
        self.message_text = ended.message_text.filter(|&role| role == Role::Unsolicited);
        let mut reply = Reply::empty(ended.ending.unwrap_or(otherwise));
        for (role, text) in ended.lines {
            match role {
                Role::Reply => reply.lines.push(text),
                Role::Unsolicited => reply.urcs.push(text),
                Role::Late => reply.discarded.push(text),
                Role::Echo | Role::Final | Role::Noise => {}
            }
        }
        reply
    }

    /// Sorts the lines that only the ending can explain.
    fn settle(&mut self, otherwise: &Ending) {
        if self.ending.is_none() && *otherwise == Ending::Timeout {
            let last = self.lines.iter_mut().rfind(|(_, text)| words::may_end(text, &self.parts));
            if let Some((role, text)) = last {
                (*role, self.ending) = (Role::Final, Some(Ending::Failure(text.clone())));
            }
        }
        // A lone read that failed has no reply, so a line with its name was a report.
        if matches!((&self.ending, &self.parts[..]), (Some(Ending::Failure(_)), [_])) {
            for (role, text) in &mut self.lines {
                if *role == Role::Reply && words::prefix_of(text).is_some_and(words::is_reported) {
                    *role = Role::Unsolicited;
                }
            }
        }
    }

    fn role_of(&mut self, line: &Line) -> Role {
        let text = line.text.as_str();
        if let Some(role) = self.message_text.take().filter(|_| !line.after_blank) {
            return role;
        }
        if self.take_echo(line) {
            return Role::Echo;
        }
        if line.is_noise {
            return Role::Noise;
        }
        if self.sent.is_empty() || self.has_ended() || line.began_early {
            return Role::Unsolicited;
        }
        if let Some(ending) = self.final_result(line) {
            if std::mem::take(&mut self.in_late_marker) {
                return Role::Late;
            }
            self.ending = Some(ending);
            return Role::Final;
        }
        let owner = |prefix| self.parts.iter().find(|part| part.is_answered_by(prefix));
        match words::prefix_of(text).map(|prefix| (prefix, owner(prefix))) {
            _ if words::is_bare_report(text) => Role::Unsolicited,
            Some((prefix, Some(part))) if part.form == Form::Read && words::is_reported(prefix) => {
                self.read_or_report(prefix, text)
            }
            Some((_, Some(_))) => Role::Reply,
            Some(("+CMEE", None)) => {
                self.in_late_marker = true;
                Role::Late
            }
            Some((_, None)) => Role::Unsolicited,
            None if is_command(text) && self.sent != "AT+CLAC" => Role::Late,
            None if self.parts.iter().any(Part::takes_bare_text) => Role::Reply,
            None => Role::Unsolicited,
        }
    }

    /// Follows the echo, which may have junk before it, lose its first letter to auto-baud, or be cut by a report.
    fn take_echo(&mut self, line: &Line) -> bool {
        let rest = &self.sent[self.echoed..];
        if rest.is_empty() {
            return false;
        }
        let text = line.text.to_ascii_uppercase();
        let is_first = self.echoed == 0;
        let has_junk = is_first && words::prefix_of(&text).is_none();
        if text == self.sent || text == rest || has_junk && text.ends_with(rest) || is_first && text == rest[1..] {
            self.echoed = self.sent.len();
        } else if rest.starts_with(&text) && !self.has_ended() {
            self.echoed += text.len();
        } else {
            return false;
        }
        if is_first || text == self.sent {
            self.disown_earlier_lines();
        }
        true
    }

    /// The device answers only after its echo, so what looked like the reply was someone else's.
    fn disown_earlier_lines(&mut self) {
        let was_whole_reply = self.ending.take().is_some();
        self.in_late_marker = false;
        for (role, _) in &mut self.lines {
            if matches!(role, Role::Reply | Role::Final) {
                *role = if was_whole_reply { Role::Late } else { Role::Unsolicited };
            }
        }
    }

    fn final_result(&self, line: &Line) -> Option<Ending> {
        let could_be_data = (self.verbose || line.after_blank) && self.parts.iter().any(Part::takes_bare_text);
        words::final_result(&line.text, &self.parts)
            .or_else(|| words::numeric_result(&line.text).filter(|_| !could_be_data))
    }

    /// A report can bear the name that is being read. Its shape may tell; otherwise the last line that fits is the reply.
    fn read_or_report(&mut self, prefix: &str, text: &str) -> Role {
        if Registration::parse(text).is_some_and(|registration| registration.n.is_none()) {
            return Role::Unsolicited;
        }
        for (role, earlier) in &mut self.lines {
            if *role == Role::Reply && words::prefix_of(earlier) == Some(prefix) {
                *role = Role::Unsolicited;
            }
        }
        Role::Reply
    }
}

/// Whether `text` is the echo of some other command.
fn is_command(text: &str) -> bool {
    text.strip_prefix("AT").is_some_and(|rest| rest.is_empty() || words::prefix_of(rest).is_some())
}
