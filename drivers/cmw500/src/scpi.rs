//! The SCPI dialogue: one line each way, with the error queue, the read-back and the trace.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{BenchError, Connector, Flow, Tracer, Wire};
use gmmbench_wire::Imsi;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};

use crate::reply;

const DEVICE: &str = "CMW500";
/// Room for a full event log.
const LONGEST_REPLY: u64 = 1 << 20;
/// An error queue that outlasts this many reads is being filled by someone else.
const MOST_ERRORS: usize = 50;
/// A text with this many digits in a row, spaces aside, may be an IMSI.
const SHORTEST_IMSI: usize = 14;
const SECRET: &str = "(secret)";

/// A value that is written and then read back.
#[derive(Clone, PartialEq, Eq)]
pub struct Setting {
    pub header: String,
    pub value: String,
    pub is_secret: bool,
}

pub struct Scpi {
    connector: Arc<dyn Connector>,
    tracer: Tracer,
    reply_time: Duration,
    /// It is taken out for each exchange. One that fails or is cancelled thus leaves no late reply for the next.
    wire: Option<BufReader<Box<dyn Wire>>>,
    /// The last reply to each query that is polled.
    polled: HashMap<String, String>,
    /// The one IMSI that may go into the trace.
    pub test_sim: Option<Imsi>,
}

impl Scpi {
    pub fn new(connector: Arc<dyn Connector>, tracer: Tracer, reply_time: Duration) -> Self {
        Self { connector, tracer, reply_time, wire: None, polled: HashMap::new(), test_sim: None }
    }

    pub fn fault(&self, cause: impl ToString, remedy: &str) -> BenchError {
        BenchError::new(format!("{DEVICE} at {}", self.connector.name()), cause, remedy)
    }

    pub async fn query(&mut self, query: &str) -> Result<String, BenchError> {
        self.trace(Flow::ToDevice, query);
        let reply = self.ask(query).await?;
        self.trace(Flow::FromDevice, &reply);
        Ok(reply)
    }

    /// A query that is made over and over, and so is traced only when its reply changes.
    pub async fn poll(&mut self, query: &str) -> Result<String, BenchError> {
        let reply = self.ask(query).await?;
        if self.polled.get(query) != Some(&reply) {
            self.trace(Flow::ToDevice, query);
            self.trace(Flow::FromDevice, &reply);
            self.polled.insert(query.to_owned(), reply.clone());
        }
        Ok(reply)
    }

    /// Has the next poll of each query traced.
    pub fn forget_polls(&mut self) {
        self.polled.clear();
    }

    /// A command that has no value to read back.
    pub async fn order(&mut self, command: &str) -> Result<(), BenchError> {
        self.write(command, command).await
    }

    pub async fn set(&mut self, setting: &Setting) -> Result<(), BenchError> {
        let Setting { header, value, is_secret } = setting;
        let shown = format!("{header} {}", if *is_secret { SECRET } else { value });
        self.write(&format!("{header} {value}"), &shown).await?;
        self.confirm(setting).await
    }

    pub async fn confirm(&mut self, setting: &Setting) -> Result<(), BenchError> {
        let Setting { header, value, is_secret } = setting;
        let query = format!("{header}?");
        self.trace(Flow::ToDevice, &query);
        let reply = self.ask(&query).await?;
        self.trace(Flow::FromDevice, if *is_secret { SECRET } else { &reply });
        if reply::agrees(value, &reply) {
            return Ok(());
        }
        let cause = match is_secret {
            true => format!("{header} reads another key than it was given"),
            false => format!("{header} should read {value}, but reads `{}`", self.masked(&reply)),
        };
        Err(self.fault(cause, "Check that it is in the standard cell scenario, and that nobody else is using it."))
    }

    /// Empties the error queue, and fails on what was in it.
    pub async fn expect_no_error(&mut self, after: &str) -> Result<(), BenchError> {
        let mut errors = Vec::new();
        while errors.len() < MOST_ERRORS {
            self.trace(Flow::ToDevice, "SYST:ERR?");
            let mut entry = self.ask("SYST:ERR?").await?;
            // The instrument repeats the command behind a semicolon.
            if let Some(command) = entry.find(';').filter(|_| after.ends_with(SECRET)) {
                entry.replace_range(command.., "\"");
            }
            self.trace(Flow::FromDevice, &entry);
            if reply::agrees("0", &entry) {
                break;
            }
            errors.push(entry);
        }
        let Some(first) = errors.first() else { return Ok(()) };
        Err(self.fault(
            format!("after `{after}` it reports {}", self.masked(first)),
            "Check that this signalling application and instance are licensed, enabled and routed to a connector.",
        ))
    }

    async fn write(&mut self, command: &str, shown: &str) -> Result<(), BenchError> {
        self.trace(Flow::ToDevice, shown);
        self.exchange(command, shown, false).await?;
        self.expect_no_error(shown).await
    }

    async fn ask(&mut self, query: &str) -> Result<String, BenchError> {
        self.exchange(query, query, true).await
    }

    async fn exchange(&mut self, line: &str, shown: &str, has_reply: bool) -> Result<String, BenchError> {
        let mut wire = match self.wire.take() {
            Some(wire) => wire,
            None => self.connect().await?,
        };
        let mut reply = Vec::new();
        let talk = async {
            wire.write_all(format!("{line}\n").as_bytes()).await?;
            if has_reply {
                (&mut wire).take(LONGEST_REPLY).read_until(b'\n', &mut reply).await?;
            }
            Ok::<_, std::io::Error>(())
        };
        let cause = match tokio::time::timeout(self.reply_time, talk).await {
            Ok(Ok(())) if !has_reply || reply.ends_with(b"\n") => {
                self.wire = Some(wire);
                return Ok(String::from_utf8_lossy(reply.trim_ascii()).into_owned());
            }
            Ok(Ok(())) if reply.len() as u64 == LONGEST_REPLY => {
                format!("its reply to `{shown}` has no end")
            }
            Ok(Ok(())) => format!("it closed the connection at `{shown}`"),
            Ok(Err(error)) => format!("the connection failed at `{shown}`: {error}"),
            Err(_) => format!("it did not answer `{shown}` within {:?}", self.reply_time),
        };
        Err(self.fault(cause, "Check the network, that the port is its SCPI socket, and its error display."))
    }

    async fn connect(&mut self) -> Result<BufReader<Box<dyn Wire>>, BenchError> {
        match tokio::time::timeout(self.reply_time, self.connector.connect()).await {
            Ok(Ok(wire)) => Ok(BufReader::new(wire)),
            Ok(Err(error)) => Err(self.fault(error.cause, &error.remedy)),
            Err(_) => Err(self.fault(
                format!("it took no connection within {:?}", self.reply_time),
                "Check the address, and that the instrument is on.",
            )),
        }
    }

    fn trace(&self, flow: Flow, text: &str) {
        let text = if flow == Flow::FromDevice { self.masked(text) } else { text.to_owned() };
        self.tracer.line(DEVICE, flow, text);
    }

    /// `text` without any number that could be a stranger's IMSI.
    fn masked(&self, text: &str) -> String {
        let is_numeric = |character: char| character.is_ascii_digit() || character == ' ';
        let mask = |piece: &str| {
            let number = piece.trim_end_matches(|character| !is_numeric(character));
            let digits = number.replace(' ', "");
            let is_ours = self.test_sim.as_ref().is_some_and(|imsi| imsi.as_str() == digits);
            match digits.len() < SHORTEST_IMSI || is_ours {
                true => piece.to_owned(),
                false => piece.replace(|character: char| character.is_ascii_digit(), "x"),
            }
        };
        text.split_inclusive(|character| !is_numeric(character)).map(mask).collect()
    }
}
