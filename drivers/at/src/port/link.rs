//! An open wire: it sends commands, sorts what comes back, and traces both.

use std::time::Duration;

use gmmbench_api::{Flow, Tracer, Wire};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::command::{Command, masked};
use crate::line::{Exchange, Framer, Line, Role};
use crate::parse::printable;

const DEVICE: &str = "handset";

/// A device that streams a log or GNSS sentences must not fill the memory and the store. So much is traced in a minute.
const TRACED_OCTETS: usize = 64 * 1024;
const TRACE_PERIOD: Duration = Duration::from_secs(60);
/// What the record adds to each line.
const LINE_OVERHEAD: usize = 64;

/// The stream has ended, as it does when a USB device leaves the bus.
#[derive(Debug)]
pub(crate) struct Closed;

pub(crate) struct Link {
    pub exchange: Exchange,
    wire: Box<dyn Wire>,
    tracer: Tracer,
    framer: Framer,
    unread: std::collections::VecDeque<u8>,
    /// The last command held a secret, which could come back in any damaged form.
    secret_sent: bool,
    /// When the present period of tracing ends, and how much has come in it.
    period_end: Duration,
    received: usize,
}

impl Link {
    pub fn new(wire: Box<dyn Wire>, tracer: Tracer) -> Self {
        let (exchange, framer, unread, period_end, received) = Default::default();
        Self { exchange, wire, tracer, framer, unread, secret_sent: false, period_end, received }
    }

    pub async fn send(&mut self, command: &Command) -> Result<(), Closed> {
        self.exchange.begin(command);
        self.framer.command_sent();
        self.secret_sent = command.is_secret();
        self.tracer.line(DEVICE, Flow::ToDevice, command.to_string());
        // No flush: on a serial port that is a blocking `tcdrain`.
        self.wire.write_all(format!("{}\r", command.text()).as_bytes()).await.map_err(|_| Closed)
    }

    /// The next line, which the exchange has taken already. It is safe to cancel.
    pub async fn next_line(&mut self) -> Result<(Role, String), Closed> {
        loop {
            while let Some(byte) = self.unread.pop_front() {
                if let Some(line) = self.framer.push(byte) {
                    let role = self.exchange.accept(&line);
                    self.trace(role, &line);
                    return Ok((role, line.text));
                }
            }
            let mut buffer = [0; 512];
            match self.wire.read(&mut buffer).await {
                Ok(0) | Err(_) => return Err(Closed),
                Ok(count) => self.unread.extend(&buffer[..count]),
            }
        }
    }

    /// Drops the half line that a device left as it lost power.
    pub fn forget_fragment(&mut self) {
        self.framer = Framer::default();
    }

    /// Counts the line, and notes in the trace where lines begin to be left out.
    fn is_flood(&mut self, line: &Line) -> bool {
        let now = self.tracer.clock().now();
        if now >= self.period_end {
            (self.period_end, self.received) = (now + TRACE_PERIOD, 0);
        }
        if self.received <= TRACED_OCTETS {
            self.received += LINE_OVERHEAD + line.text.len();
            if self.received > TRACED_OCTETS {
                self.tracer.note("The handset floods its port. For up to a minute, only final results are traced.");
            }
        }
        self.received > TRACED_OCTETS
    }

    fn trace(&mut self, role: Role, line: &Line) {
        if role != Role::Final && self.is_flood(line) {
            return;
        }
        let mut text = masked(&line.text);
        if self.secret_sent && role != Role::Final {
            text = text.replace(|c: char| c.is_ascii_digit(), "*");
        }
        self.tracer.line(DEVICE, Flow::FromDevice, printable(&text));
    }
}
