//! A Numato USB relay board.

use gmmbench_api::Wire;

use super::InstrumentFault;
use super::channels::Channels;
use super::port::{Port, ending_in};

/// A board with all its relays off at first. Channel 1 is its relay 0. It has no error message: a bad command draws
/// only the echo and the prompt.
pub struct NumatoBoard {
    relays: Channels<bool>,
    port: Port,
}

impl NumatoBoard {
    pub fn new(channels: u16, on_change: impl Fn(u16, bool) + Send + Sync + 'static) -> Self {
        Self { relays: Channels::new(channels, false, on_change), port: Port::default() }
    }

    pub fn set_fault(&self, fault: Option<InstrumentFault>) {
        self.port.set_fault(fault);
    }

    pub async fn serve(&self, wire: Box<dyn Wire>) {
        let ending = if self.is_large() { "\r\n" } else { "\n\r" };
        let answer = |request: &[u8]| {
            let command = String::from_utf8_lossy(request.trim_ascii());
            let value = self.answer(&command).map(|value| format!("{value}{ending}"));
            format!("{command}{ending}{}>", value.unwrap_or_default()).into_bytes()
        };
        self.port.serve(wire, ending_in(b'\r'), answer).await;
    }

    /// The 64-relay board has its own numbering and line ends.
    fn is_large(&self) -> bool {
        self.relays.all().len() > 32
    }

    fn answer(&self, command: &str) -> Option<&'static str> {
        match command.split(' ').collect::<Vec<_>>()[..] {
            ["ver"] => Some("00000008"),
            ["id", "get"] => Some("SIMULATE"),
            ["relay", "read", index] => Some(if self.relays.get(self.channel(index)?)? { "on" } else { "off" }),
            ["relay", state @ ("on" | "off"), index] if self.port.obeys() => {
                self.relays.set(self.channel(index)?, state == "on");
                None
            }
            _ => None,
        }
    }

    fn channel(&self, index: &str) -> Option<u16> {
        let (digits, radix) = if self.is_large() { (2, 10) } else { (1, 32) };
        let well_formed = index.len() == digits && !index.contains(char::is_lowercase);
        u16::from_str_radix(index, radix).ok().filter(|_| well_formed).map(|index| index + 1)
    }
}
