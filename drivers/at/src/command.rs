//! A command line, checked so that it is one line and nothing more.

use std::fmt;
use std::str::FromStr;

use at_commands::builder::CommandBuilder;
use serde::Deserialize;

const MAX_LENGTH: usize = 1024;

/// Commands whose arguments hold a PIN, a PUK or a password.
const SECRET: [&str; 5] = ["+CPIN=", "+CPIN2=", "+CLCK=", "+CPWD=", "^CPIN="];

/// One command line, from `AT` up to the closing CR. It is displayed with any PIN masked.
#[derive(Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Command(String);

/// Text that cannot be sent as a command.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error(
    "{0:?} is not an AT command: write one line that starts with AT, in at most {MAX_LENGTH} printable ASCII characters"
)]
pub struct CommandError(String);

/// One of the commands on a line: `+CREG` and `?` in `AT+CREG?`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Part {
    /// In upper case. Basic commands such as `E0V1` stay together, and a bare `AT` has an empty name.
    pub name: String,
    pub form: Form,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    Execute,
    Read,
    Set,
    Test,
}

impl Command {
    /// A command that this crate spells out.
    pub(crate) fn fixed(text: &'static str) -> Self {
        Self(text.to_owned())
    }

    /// `AT<name>=<numbers>,"<digits>"`. The builder escapes nothing, so `digits` comes from a checked type.
    pub(crate) fn set(name: &'static str, numbers: &[u8], digits: Option<&str>) -> Self {
        let mut buffer = [0; MAX_LENGTH];
        let mut builder = CommandBuilder::create_set(&mut buffer, true).named(name);
        for &number in numbers {
            builder = builder.with_int_parameter(number);
        }
        if let Some(digits) = digits {
            builder = builder.with_string_parameter(digits);
        }
        let line = builder.finish_with(b"").expect("a few numbers fit the buffer");
        Self(String::from_utf8_lossy(line).into_owned())
    }

    pub(crate) fn text(&self) -> &str {
        &self.0
    }

    pub(crate) fn is_secret(&self) -> bool {
        secret_start(&self.0).is_some()
    }

    pub(crate) fn parts(&self) -> Vec<Part> {
        let body = self.0[2..].to_ascii_uppercase();
        let unquoted: String = body.split('"').step_by(2).collect();
        unquoted.replace(' ', "").split(';').flat_map(Part::split).collect()
    }
}

impl Part {
    /// Basic commands need no semicolon before an extended one, as in `E0+CMEE=1`.
    fn split(text: &str) -> Vec<Self> {
        let (basic, extended) = match text.find(is_prefix_mark) {
            Some(at) if !text.starts_with('D') => text.split_at(at),
            _ => return vec![Self::parse(text)],
        };
        [basic, extended].into_iter().filter(|text| !text.is_empty()).map(Self::parse).collect()
    }

    fn parse(text: &str) -> Self {
        let (name, rest) = text.split_at(text.find(['=', '?']).unwrap_or(text.len()));
        let form = match rest {
            "" => Form::Execute,
            "?" => Form::Read,
            "=?" => Form::Test,
            _ => Form::Set,
        };
        Self { name: name.to_owned(), form }
    }
}

/// Whether the name of an extended command or report can start with `mark`.
pub(crate) fn is_prefix_mark(mark: char) -> bool {
    "+^#*$%!@_".contains(mark)
}

/// `line` without the arguments of a command that takes a secret.
pub(crate) fn masked(line: &str) -> String {
    match secret_start(line) {
        Some(at) => format!("{}****", &line[..at]),
        None => line.to_owned(),
    }
}

fn secret_start(line: &str) -> Option<usize> {
    line.match_indices('=').map(|(at, _)| at + 1).find(|&after| {
        let head = line[..after].replace(' ', "").to_ascii_uppercase();
        SECRET.iter().any(|name| head.ends_with(name)) && line[after..].trim() != "?"
    })
}

impl FromStr for Command {
    type Err = CommandError;

    fn from_str(text: &str) -> Result<Self, CommandError> {
        let printable = text.bytes().all(|byte| (b' '..=b'~').contains(&byte));
        let prefixed = text.get(..2).is_some_and(|prefix| prefix.eq_ignore_ascii_case("AT"));
        if printable && prefixed && text.len() <= MAX_LENGTH {
            Ok(Self(text.trim_end().to_owned()))
        } else {
            Err(CommandError(masked(text).chars().take(60).collect()))
        }
    }
}

impl TryFrom<String> for Command {
    type Error = CommandError;

    fn try_from(text: String) -> Result<Self, CommandError> {
        text.parse()
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&masked(&self.0))
    }
}

impl fmt::Debug for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Command({self})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_one_printable_line_is_a_command() {
        for text in ["", "A", "+CSQ", "AT\rAT+CPOF", "AT+X=\"é\"", "é", &"AT".repeat(600)] {
            assert!(text.parse::<Command>().is_err(), "{text:?}");
        }
        assert_eq!("at+csq ".parse::<Command>().unwrap().text(), "at+csq");
    }

    #[test]
    fn a_line_splits_into_its_commands() {
        let parts = Command::fixed(r#"ate0+creg?;+X="a;b";+COPS=?"#).parts();
        let parts: Vec<_> = parts.iter().map(|part| (part.name.as_str(), part.form)).collect();
        assert_eq!(parts, [("E0", Form::Execute), ("+CREG", Form::Read), ("+X", Form::Set), ("+COPS", Form::Test)]);
    }

    #[test]
    fn a_pin_is_sent_but_never_shown() {
        let command = Command::set("+CPIN", &[], Some("1234"));
        assert_eq!(command.text(), r#"AT+CPIN="1234""#);
        assert_eq!(format!("{command} {command:?}"), "AT+CPIN=**** Command(AT+CPIN=****)");
        assert_eq!(masked(r#"at+clck = "SC",0,"1234""#), "at+clck =****");
        assert_eq!(masked("AT+CPIN=?"), "AT+CPIN=?");
    }
}
