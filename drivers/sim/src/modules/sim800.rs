//! The manners of a SIMCom SIM800, after its AT manual 1.10.

use super::{Dialect, framed};
use crate::PowerState;

/// What the handset knows and a SIM800 does not.
const FOREIGN: [&str; 3] = ["AT+CPOF", "AT+WS46", "AT+CGATT=2"];

#[derive(Default)]
pub(super) struct Sim800 {
    stage: Stage,
    is_powering_down: bool,
}

#[derive(Default, PartialEq)]
enum Stage {
    #[default]
    Booting,
    /// It has no baud rate until it has seen an `AT`.
    Listening,
    /// Its start-up reports are still to come.
    Synchronised,
    Ready,
}

impl Dialect for Sim800 {
    fn command(&mut self, command: &str) -> Option<String> {
        let upper = command.to_ascii_uppercase();
        if self.stage == Stage::Listening && upper.starts_with("AT") {
            self.stage = Stage::Synchronised;
            return None;
        }
        let translated = match upper.as_str() {
            _ if matches!(self.stage, Stage::Booting | Stage::Listening) => return None,
            "AT+CPOWD=1" => "AT+CPOF",
            "AT+CSCLK=0" => "AT",
            _ if FOREIGN.iter().any(|foreign| upper.starts_with(foreign)) => "AT+UNKNOWN",
            _ => command,
        };
        self.is_powering_down = upper == "AT+CPOWD=1";
        Some(translated.to_owned())
    }

    fn line(&mut self, line: &str) -> Vec<Vec<u8>> {
        if line == "RDY" {
            self.stage = Stage::Listening;
        }
        match self.stage {
            Stage::Booting | Stage::Listening => Vec::new(),
            _ if self.is_powering_down && line == "OK" => Vec::new(),
            Stage::Synchronised if line == "OK" => {
                self.stage = Stage::Ready;
                [line, "Call Ready", "SMS Ready"].map(framed).into()
            }
            _ if line.starts_with("+CGCLASS:") => vec![framed(&line.replace('"', ""))],
            _ => vec![framed(line.trim_start_matches("+CCID: "))],
        }
    }

    fn stop(&mut self, state: PowerState) -> Vec<Vec<u8>> {
        let could_speak = std::mem::take(self).stage == Stage::Ready;
        Vec::from_iter((could_speak && state == PowerState::Off).then(|| framed("NORMAL POWER DOWN")))
    }
}
