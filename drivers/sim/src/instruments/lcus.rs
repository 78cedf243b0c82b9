//! An LCUS serial relay board.

use gmmbench_api::Wire;

use super::InstrumentFault;
use super::channels::Channels;
use super::port::Port;

const START: u8 = 0xA0;
const STATUS: u8 = 0xFF;

/// A board that answers `FF` as the LCUS-4 does, and nothing else. All its relays are off at first.
pub struct LcusBoard {
    relays: Channels<bool>,
    port: Port,
}

impl LcusBoard {
    pub fn new(channels: u16, on_change: impl Fn(u16, bool) + Send + Sync + 'static) -> Self {
        Self { relays: Channels::new(channels, false, on_change), port: Port::default() }
    }

    pub fn set_fault(&self, fault: Option<InstrumentFault>) {
        self.port.set_fault(fault);
    }

    pub async fn serve(&self, wire: Box<dyn Wire>) {
        let length = |input: &[u8]| Some(if *input.first()? == START { 4 } else { 1 });
        self.port.serve(wire, length, |request| self.answer(request).into_bytes()).await;
    }

    fn answer(&self, request: &[u8]) -> String {
        match *request {
            [STATUS] => {
                let line = |(n, on)| format!("CH{n}: {}\r\n", if on { "ON" } else { "OFF" });
                return (1..).zip(self.relays.all()).map(line).collect();
            }
            [START, channel, state @ (0 | 1), sum]
                if sum == START.wrapping_add(channel).wrapping_add(state) && self.port.obeys() =>
            {
                self.relays.set(channel.into(), state == 1);
            }
            _ => {}
        }
        String::new()
    }
}
