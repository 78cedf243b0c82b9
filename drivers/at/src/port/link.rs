//! An open wire: it sends commands, sorts what comes back, and traces both.

use gmmbench_api::{Flow, Tracer, Wire};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::command::{Command, masked};
use crate::line::{Exchange, Framer, Line, Role};
use crate::parse::printable;

const DEVICE: &str = "handset";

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
}

impl Link {
    pub fn new(wire: Box<dyn Wire>, tracer: Tracer) -> Self {
        let (exchange, framer, unread) = Default::default();
        Self { exchange, wire, tracer, framer, unread, secret_sent: false }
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

    fn trace(&self, role: Role, line: &Line) {
        let mut text = masked(&line.text);
        if self.secret_sent && role != Role::Final {
            text = text.replace(|c: char| c.is_ascii_digit(), "*");
        }
        self.tracer.line(DEVICE, Flow::FromDevice, printable(&text));
    }
}
