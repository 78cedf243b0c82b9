//! A module on a poor line, with the worst of the manners that are lawful.

use super::{Dialect, framed, is_final};
use crate::PowerState;

/// What a UART makes of a line that floats as the power comes and goes.
const GLITCH: &[u8] = b"\xff\x00\xfe";
const MOST_HELD_BACK: usize = 32;

#[derive(Default)]
pub(super) struct Noisy {
    is_in_reply: bool,
    held_back: Vec<String>,
}

impl Dialect for Noisy {
    fn command(&mut self, command: &str) -> Option<String> {
        self.is_in_reply = true;
        Some(if command.eq_ignore_ascii_case("ATE0") { "ATE1" } else { command }.to_owned())
    }

    fn line(&mut self, line: &str) -> Vec<Vec<u8>> {
        if line == "RDY" {
            self.is_in_reply = false;
            return vec![GLITCH.to_vec(), framed(line)];
        }
        if !self.is_in_reply && !is_final(line) {
            self.held_back.truncate(MOST_HELD_BACK);
            self.held_back.push(line.to_owned());
            return Vec::new();
        }
        let mut writes = Vec::from_iter(self.held_back.drain(..).map(|report| framed(&report)));
        if is_final(line) {
            self.is_in_reply = false;
            writes.push(framed("^RSSI: 17"));
        }
        let whole = [b"\0", &framed(line)[..]].concat();
        let (head, tail) = whole.split_at(whole.len() / 2 + 1);
        writes.extend([head.to_vec(), tail.to_vec()]);
        writes
    }

    fn stop(&mut self, _: PowerState) -> Vec<Vec<u8>> {
        *self = Self::default();
        vec![GLITCH.to_vec()]
    }
}
