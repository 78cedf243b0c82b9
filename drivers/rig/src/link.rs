//! The connection to one instrument, with the limits and the trace that every driver needs.

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{BenchError, Connector, Flow, Tracer, Wire};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::sync::{Mutex, MutexGuard};
use tokio::time::{Instant, sleep, timeout};

const DEFAULT_REPLY_LIMIT: Duration = Duration::from_secs(2);

/// The most octets that one request may draw.
pub(crate) const LONGEST_REPLY: usize = 4096;

/// How many reply limits a device has to send all that it owes.
const CATCH_UP_REPLIES: u32 = 3;

const WRONG_DEVICE: &str = "Check that this is the kind of device that the bench file names.";

/// A named connection to an instrument. It opens on first use, and again after a failure.
///
/// Clones share the connection and take turns on it, as Modbus boards on one bus must.
#[derive(Clone)]
pub struct Link {
    name: String,
    connector: Arc<dyn Connector>,
    tracer: Tracer,
    reply_limit: Duration,
    shared: Arc<Mutex<Shared>>,
}

#[derive(Default)]
struct Shared {
    /// The connection, between sessions.
    wire: Option<Box<dyn Wire>>,
    /// A session failed or was cancelled, so the device may still owe a reply.
    unfinished: bool,
    last_traffic: Option<Instant>,
}

impl Link {
    /// `name` is what the trace and errors call the device, such as "relay board".
    pub fn new(name: impl Into<String>, connector: Arc<dyn Connector>, tracer: Tracer) -> Self {
        let (name, reply_limit) = (name.into(), DEFAULT_REPLY_LIMIT);
        Self { name, connector, tracer, reply_limit, shared: Arc::default() }
    }

    /// How long, in real time, connecting and each reply may take. The default is 2 s.
    pub fn with_reply_limit(self, reply_limit: Duration) -> Self {
        Self { reply_limit, ..self }
    }

    pub(crate) fn part(&self) -> String {
        format!("{} on {}", self.name, self.connector.name())
    }

    pub(crate) fn error(&self, cause: impl ToString, remedy: &str) -> BenchError {
        BenchError::new(self.part(), cause, remedy)
    }

    pub(crate) fn unexpected(&self, request: &str, reply: &str) -> BenchError {
        self.error(format!("it answered `{request}` with `{reply}`"), WRONG_DEVICE)
    }

    /// Takes the connection for a run of requests and replies.
    pub(crate) async fn session(&self) -> Result<Session<'_>, BenchError> {
        let mut shared = self.shared.lock().await;
        if let Some(wire) = shared.wire.take() {
            let mut session = Session::new(self, shared, wire, false);
            if session.discard_strays().await.is_ok() {
                return Ok(session);
            }
            // Gateways close idle connections, which is no reason to fail.
            shared = session.shared;
        }
        let wire = match timeout(self.reply_limit, self.connector.connect()).await {
            Ok(opened) => opened.map_err(|error| BenchError { part: self.part(), ..error })?,
            Err(_) => {
                return Err(self.error(
                    format!("no connection within {:?}", self.reply_limit),
                    "Check the address, and that the device is on and plugged in.",
                ));
            }
        };
        Ok(Session::new(self, shared, wire, true))
    }
}

/// Sole use of a [`Link`]. Dropping it without [`finish`](Self::finish) closes the connection.
pub(crate) struct Session<'a> {
    link: &'a Link,
    shared: MutexGuard<'a, Shared>,
    wire: Box<dyn Wire>,
    is_new: bool,
    /// The last request as the trace shows it, when it went out, and how much has come since.
    request: String,
    asked: Instant,
    received: usize,
    unread: Vec<u8>,
    owed_reply: bool,
}

impl<'a> Session<'a> {
    fn new(link: &'a Link, shared: MutexGuard<'a, Shared>, wire: Box<dyn Wire>, is_new: bool) -> Self {
        let (request, unread, owed_reply) = (String::new(), Vec::new(), shared.unfinished);
        let asked = Instant::now();
        Self { link, shared, wire, is_new, request, asked, received: 0, unread, owed_reply }
    }

    /// The connection was opened for this session, so the device has to be greeted.
    pub fn is_new(&self) -> bool {
        self.is_new
    }

    /// An earlier request may yet be answered: closing a serial port does not stop its device.
    ///
    /// The driver then sends a request that may be repeated, and calls [`catch_up`](Self::catch_up).
    pub fn is_owed_a_reply(&self) -> bool {
        self.owed_reply
    }

    /// Discards replies until none can be due any more. A device answers in order, so a late reply comes before that
    /// to the request just sent, and both go.
    pub async fn catch_up(&mut self) -> Result<(), BenchError> {
        let limit = self.link.reply_limit;
        self.receive().await?;
        while let Ok(more) = timeout(limit, self.read()).await {
            more?;
            if self.asked.elapsed() > limit.saturating_mul(CATCH_UP_REPLIES) {
                return Err(self.link.error("it keeps sending unasked", WRONG_DEVICE));
            }
        }
        self.owed_reply = false;
        self.trace_discarded();
        Ok(())
    }

    /// Keeps the connection for the next session. Every reply must have been read.
    pub fn finish(mut self) {
        self.shared.unfinished = self.owed_reply;
        self.shared.wire = Some(self.wire);
    }

    /// Waits until nothing has been sent or received for `gap`, which some devices need. It is in bench time, since only
    /// stand-ins serve a fast bench.
    pub async fn rest(&mut self, gap: Duration) {
        let gap = gap / self.link.tracer.clock().speed();
        let left = self.shared.last_traffic.and_then(|last| gap.checked_sub(last.elapsed()));
        if let Some(left) = left {
            sleep(left).await;
        }
    }

    pub async fn send_text(&mut self, text: &str, ending: &str) -> Result<(), BenchError> {
        self.send(format!("{text}{ending}").as_bytes(), printable(text.as_bytes())).await
    }

    pub async fn send_octets(&mut self, octets: &[u8]) -> Result<(), BenchError> {
        self.send(octets, hex(octets)).await
    }

    /// Sends `octets`, which the trace and errors give as `shown`.
    pub async fn send(&mut self, octets: &[u8], shown: String) -> Result<(), BenchError> {
        self.discard_strays().await?;
        self.trace(Flow::ToDevice, &shown);
        (self.request, self.asked, self.received) = (shown, Instant::now(), 0);
        self.shared.unfinished = true;
        self.shared.last_traffic = Some(self.asked);
        // No flush: on a serial port that blocks the thread, where no limit can reach it.
        match timeout(self.link.reply_limit, self.wire.write_all(octets)).await {
            Ok(written) => written.map_err(|error| self.lost(error)),
            Err(_) => Err(self.lost("the device takes no data")),
        }
    }

    /// Sends a line, and returns the one that answers it.
    pub async fn ask(&mut self, text: &str, ending: &str) -> Result<String, BenchError> {
        self.send_text(text, ending).await?;
        self.line().await
    }

    /// The lines up to a prompt, but for blank ones.
    pub async fn lines_before(&mut self, prompt: u8) -> Result<Vec<String>, BenchError> {
        let reply = self.take_until(&[prompt]).await?;
        let lines = reply.split(|octet| b"\r\n".contains(octet)).map(<[u8]>::trim_ascii);
        let lines = lines.filter(|line| !line.is_empty()).map(printable);
        Ok(lines.inspect(|line| self.trace(Flow::FromDevice, line)).collect())
    }

    /// The next line that is not blank.
    pub async fn line(&mut self) -> Result<String, BenchError> {
        let line = self.untraced_line().await?;
        self.trace(Flow::FromDevice, &line);
        Ok(line)
    }

    /// For the reply to a password, which a device may echo.
    pub async fn untraced_line(&mut self) -> Result<String, BenchError> {
        loop {
            let line = self.take_until(b"\r\n").await?;
            if !line.trim_ascii().is_empty() {
                return Ok(printable(line.trim_ascii()));
            }
        }
    }

    /// Whatever comes next, at least one octet. The caller traces it once it has a whole frame.
    pub async fn octets(&mut self) -> Result<Vec<u8>, BenchError> {
        self.receive().await?;
        Ok(std::mem::take(&mut self.unread))
    }

    pub fn trace(&self, flow: Flow, text: &str) {
        self.link.tracer.line(&self.link.name, flow, text);
    }

    /// The error for a reply that makes no sense.
    pub fn unexpected(&self, reply: &str) -> BenchError {
        self.link.unexpected(&self.request, reply)
    }

    async fn take_until(&mut self, ends: &[u8]) -> Result<Vec<u8>, BenchError> {
        loop {
            if let Some(end) = self.unread.iter().position(|octet| ends.contains(octet)) {
                return Ok(self.unread.drain(..=end).take(end).collect());
            }
            self.receive().await?;
        }
    }

    /// Reads more of the reply, within what is left of the limit.
    async fn receive(&mut self) -> Result<(), BenchError> {
        let limit = self.link.reply_limit;
        match timeout(limit.saturating_sub(self.asked.elapsed()), self.read()).await {
            Ok(read) => read,
            Err(_) => {
                let reply = if self.received == 0 { "reply" } else { "valid reply" };
                Err(self.link.error(
                    format!("no {reply} to `{}` within {limit:?}", self.request),
                    "Check the device's power and cable, and its address and line settings.",
                ))
            }
        }
    }

    async fn read(&mut self) -> Result<(), BenchError> {
        let mut chunk = [0; 256];
        let count = self.wire.read(&mut chunk).await.map_err(|error| self.lost(error))?;
        if count == 0 {
            return Err(self.lost("the device closed it"));
        }
        self.shared.last_traffic = Some(Instant::now());
        self.unread.extend(&chunk[..count]);
        self.received += count;
        if self.received > LONGEST_REPLY {
            return Err(self
                .link
                .error(format!("it sent more than {LONGEST_REPLY} octets that are no reply"), WRONG_DEVICE));
        }
        Ok(())
    }

    /// Drops what has come unasked, without waiting.
    async fn discard_strays(&mut self) -> Result<(), BenchError> {
        loop {
            tokio::select! {
                biased;
                read = self.read() => read?,
                () = std::future::ready(()) => break,
            }
        }
        self.trace_discarded();
        Ok(())
    }

    /// Only the count is traced, as the octets could be the echo of a password.
    fn trace_discarded(&mut self) {
        let count = std::mem::take(&mut self.unread).trim_ascii().len();
        if count > 0 {
            self.trace(Flow::FromDevice, &format!("({count} octets discarded)"));
        }
    }

    fn lost(&self, why: impl std::fmt::Display) -> BenchError {
        self.link.error(
            format!("the connection was lost: {why}"),
            "Check the device's power and cable, and that no other program uses it.",
        )
    }
}

pub(crate) fn hex(octets: &[u8]) -> String {
    let digits = hex::encode_upper(octets);
    Vec::from_iter((0..digits.len()).step_by(2).map(|at| &digits[at..at + 2])).join(" ")
}

/// Text from a device, with all but printable ASCII escaped, so that it is safe to show.
pub(crate) fn printable(octets: &[u8]) -> String {
    let show = |&octet: &u8| match octet {
        b' '..=b'~' => char::from(octet).to_string(),
        _ => octet.escape_ascii().to_string(),
    };
    octets.iter().map(show).collect()
}
