//! The checker's end of a connection. Unlike the bench, it can send what is wrong, and it watches every line.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use gmmbench_api::{Capabilities, Event, Wire};
use serde_json::{Value, json};
use tokio::io::{AsyncWriteExt, ReadHalf, WriteHalf};
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::{Checker, Complaint};
use crate::client::CELL_START_LIMIT;
use crate::lines::{LineError, LineReader};
use crate::link::{HELLO_LIMIT, SEE_LOG, connect};
use crate::protocol::{Hello, Report, Trouble};

/// Longer than the longest paging cycle of GSM, 9 multiframes (TS 45.002 6.5.2).
const WATCH: Duration = Duration::from_millis(2500);
const RETRY: Duration = Duration::from_millis(200);
const MOST_EVENTS: usize = 10_000;

pub(super) struct Connection {
    pub lines: LineReader<ReadHalf<Box<dyn Wire>>>,
    sink: WriteHalf<Box<dyn Wire>>,
    /// The command of each request that has no reply yet.
    open: BTreeMap<u64, String>,
    replies: BTreeMap<u64, Result<(), Trouble>>,
    /// The cells that were asked for since the last reset. `None` while events may still be from before one.
    cells: Option<BTreeSet<u64>>,
    events: Vec<Event>,
    /// Whether `serve` was sent since the last reset.
    pub knows_sim: bool,
}

impl Connection {
    pub fn new(wire: Box<dyn Wire>) -> Self {
        let (source, sink) = tokio::io::split(wire);
        Self {
            lines: LineReader::new(source),
            sink,
            open: BTreeMap::new(),
            replies: BTreeMap::new(),
            cells: None,
            events: Vec::new(),
            knows_sim: false,
        }
    }

    pub async fn first_line(&mut self) -> Result<Value, Complaint> {
        let remedy = "Write the hello, end it with LF and flush it. Check that this is the adapter's port, and that no bench is connected.";
        match timeout(HELLO_LIMIT, self.lines.next()).await {
            Ok(line) => line.map_err(|error| Complaint::new(error, remedy)),
            Err(_) => Err(Complaint::new(format!("no hello within {} s", HELLO_LIMIT.as_secs()), remedy)),
        }
    }

    async fn take_line(&mut self) -> Result<(), Complaint> {
        let line = self.lines.next().await.map_err(complaint_of)?;
        match (Report::from_line(&line).map_err(complaint_of)?, &self.cells) {
            (Some(Report::Reply { id, outcome }), _) => {
                let Some(command) = self.open.remove(&id) else {
                    let what = format!("a reply has the id {id}, and no such request is open");
                    return Err(Complaint::new(what, "Answer each request once, with its own `id`."));
                };
                if command == "reset" {
                    (self.cells, self.events) = (Some(BTreeSet::new()), Vec::new());
                }
                self.replies.insert(id, outcome);
            }
            (Some(Report::Event(event)), Some(cells)) => {
                if let Some(cell) = line["cell"].as_u64().filter(|cell| !cells.contains(cell)) {
                    let what = format!(
                        "the event {} names cell {cell}, which was not switched on since the last reset",
                        line["event"]
                    );
                    let remedy = "Name a cell by its `id`, and drop all waiting events at a reset.";
                    return Err(Complaint::new(what, remedy));
                }
                if self.events.len() == MOST_EVENTS {
                    return Err(Complaint::new(
                        format!("it wrote more than {MOST_EVENTS} events"),
                        "Report each thing once.",
                    ));
                }
                self.events.push(event);
            }
            (Some(Report::Failed(trouble)), Some(_)) => {
                return Err(Complaint::new(format!("it reported a failure: {}", trouble.cause()), SEE_LOG));
            }
            _ => {}
        }
        Ok(())
    }
}

pub(super) struct Probe<'a> {
    pub checker: &'a Checker,
    /// The first one.
    hello: Hello,
    connection: Option<Connection>,
    last_id: u64,
}

impl<'a> Probe<'a> {
    pub fn new(checker: &'a Checker, connection: Connection, hello: Hello) -> Self {
        Self { checker, hello, connection: Some(connection), last_id: 0 }
    }

    pub fn capabilities(&self) -> &Capabilities {
        &self.hello.capabilities
    }

    pub fn may_transmit(&self) -> bool {
        self.checker.is_isolated || self.hello.simulation.is_some()
    }

    pub fn is_connected(&self) -> bool {
        self.connection.is_some()
    }

    pub fn connection(&mut self) -> Result<&mut Connection, Complaint> {
        self.connection.as_mut().ok_or_else(|| complaint_of(LineError::Closed))
    }

    pub fn hang_up(&mut self) {
        self.connection = None;
    }

    /// Hangs up and connects again, whatever the new hello says. The adapter gets time to tidy up.
    pub async fn call_again(&mut self) -> Result<Value, Complaint> {
        self.hang_up();
        let deadline = Instant::now() + self.checker.reply_limit;
        loop {
            let cause = match connect(&*self.checker.connector).await.map(Connection::new) {
                Ok(connection) => match self.connection.insert(connection).first_line().await {
                    Ok(line) => return Ok(line),
                    Err(complaint) => complaint.what,
                },
                Err(error) => error.cause,
            };
            self.hang_up();
            if Instant::now() >= deadline {
                let remedy = "When a connection ends, switch every cell off and accept the next.";
                return Err(Complaint::new(format!("it did not take a new connection: {cause}"), remedy));
            }
            sleep(RETRY).await;
        }
    }

    /// The leave to transmit rests on the first hello, so no other is accepted.
    pub async fn reconnect(&mut self) -> Result<(), Complaint> {
        if Hello::from_line(self.call_again().await?).is_ok_and(|hello| hello == self.hello) {
            return Ok(());
        }
        let remedy = "Write the same hello on every connection, with no time or counter in it.";
        Err(Complaint::new("it came back with another hello", remedy))
    }

    pub async fn start_afresh(&mut self) -> Result<(), Complaint> {
        if !self.is_connected() {
            self.reconnect().await?;
        }
        self.reset().await
    }

    pub async fn write(&mut self, text: &str) -> Result<(), Complaint> {
        let (limit, sink) = (self.checker.reply_limit, &mut self.connection()?.sink);
        let writing = async { sink.write_all(text.as_bytes()).await.and(sink.flush().await) };
        match timeout(limit, writing).await {
            Ok(written) => written.map_err(|error| complaint_of(error.into())),
            Err(_) => Err(Complaint::new("it has stopped reading", SEE_LOG)),
        }
    }

    /// Opens a request, and returns its id and its line for the caller to write. The id is `skip` beyond the next.
    pub fn open(&mut self, mut request: Value, skip: u64) -> Result<(u64, String), Complaint> {
        self.last_id += 1 + skip;
        let (id, connection) = (self.last_id, self.connection()?);
        let command = request["command"].as_str().unwrap_or_default().to_owned();
        match (command.as_str(), &mut connection.cells) {
            ("reset", cells) => (*cells, connection.knows_sim) = (None, false),
            ("serve", _) => connection.knows_sim = true,
            ("cell_on", Some(cells)) => cells.extend(request["cell"]["id"].as_u64()),
            _ => {}
        }
        connection.open.insert(id, command);
        request["id"] = json!(id);
        Ok((id, request.to_string()))
    }

    pub async fn reply(&mut self, id: u64) -> Result<Result<(), Trouble>, Complaint> {
        let (mut limit, connection) = (self.checker.reply_limit, self.connection()?);
        let command = connection.open.get(&id).cloned().unwrap_or_default();
        if command == "cell_on" {
            limit = limit.max(CELL_START_LIMIT);
        }
        let waiting = async {
            loop {
                match connection.replies.remove(&id) {
                    Some(outcome) => return Ok(outcome),
                    None => connection.take_line().await?,
                }
            }
        };
        let outcome = timeout(limit, waiting).await.unwrap_or_else(|_| {
            let what = format!("no reply came within {} s", limit.as_secs_f64());
            Err(Complaint::new(what, "Answer every request, and flush each line."))
        });
        outcome.map_err(|Complaint { what, remedy }| Complaint { what: format!("after `{command}`, {what}"), remedy })
    }

    pub async fn ask(&mut self, request: Value) -> Result<Result<(), Trouble>, Complaint> {
        let (id, line) = self.open(request, 0)?;
        self.write(&(line + "\n")).await?;
        self.reply(id).await
    }

    /// `what` names the request, and `remedy` is for a refusal.
    pub async fn must_accept(&mut self, what: &str, request: Value, remedy: &str) -> Result<(), Complaint> {
        self.ask(request).await?.map_err(|trouble| refusal(what, &trouble, remedy))
    }

    pub async fn must_refuse(&mut self, what: &str, request: Value, remedy: &str) -> Result<(), Complaint> {
        match self.ask(request).await? {
            Ok(()) => Err(Complaint::new(format!("it accepted {what}"), remedy)),
            Err(_) => Ok(()),
        }
    }

    pub async fn reset(&mut self) -> Result<(), Complaint> {
        let remedy = "Accept `reset` in any state: switch every cell off, and then reply.";
        self.must_accept("`reset`", json!({ "command": "reset" }), remedy).await
    }

    pub async fn check(&mut self) -> Result<(), Complaint> {
        let remedy = "Accept `check` unless a cell has failed or an event may have been lost.";
        self.must_accept("`check`", json!({ "command": "check" }), remedy).await
    }

    /// Reads until an event is `wanted`, or for `limit`.
    pub async fn wait_for(&mut self, limit: Duration, wanted: impl Fn(&Event) -> bool) -> Result<(), Complaint> {
        let (deadline, connection) = (Instant::now() + limit, self.connection()?);
        while !connection.events.iter().any(&wanted) {
            let Ok(taken) = timeout_at(deadline, connection.take_line()).await else { break };
            taken?;
        }
        Ok(())
    }

    /// Listens for a paging cycle, and takes the events so far.
    pub async fn watch(&mut self) -> Result<Vec<Event>, Complaint> {
        let speed = self.hello.simulation.map_or(1, |simulation| simulation.speed);
        self.wait_for(WATCH / speed, |_| false).await?;
        self.check().await?;
        Ok(std::mem::take(&mut self.connection()?.events))
    }
}

pub(super) fn refusal(what: &str, trouble: &Trouble, remedy: &str) -> Complaint {
    Complaint::new(format!("it refused {what}: {}", trouble.cause()), remedy)
}

fn complaint_of(error: LineError) -> Complaint {
    let remedy = match error {
        LineError::Closed | LineError::Io(_) => {
            "Keep the connection, and answer what cannot be done with `\"ok\":false`."
        }
        LineError::TooLong => "End each object with LF, and keep it short.",
        LineError::Malformed { .. } => {
            "Write only lines that docs/remote-protocol.schema.json allows, and log elsewhere."
        }
    };
    Complaint::new(error, remedy)
}
