//! One connection to an adapter, from its hello until it is lost.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use gmmbench_api::{BenchError, Connector, EventSender, Wire};
use serde_json::Value;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::sync::{mpsc, oneshot};
use tokio::task::AbortHandle;
use tokio::time::timeout;

use crate::lines::{LineError, LineReader, printable, write_line};
use crate::protocol::{Hello, HelloError, Report, Request, Trouble};

pub(crate) const HELLO_LIMIT: Duration = Duration::from_secs(5);
pub(crate) const SEE_LOG: &str = "See the adapter's log.";
pub(crate) const MATCH_VERSIONS: &str = "Use an adapter and a gmmbench of the same version of the protocol.";
const IS_IT_RUNNING: &str = "Check that the adapter is running, and see its log.";

pub(crate) struct Link {
    state: Arc<Mutex<State>>,
    outgoing: mpsc::UnboundedSender<Value>,
    task: AbortHandle,
}

struct State {
    part: String,
    last_id: u64,
    pending: HashMap<u64, Pending>,
    /// There is none between a reset and its reply, so that stale events are dropped.
    events: Option<EventSender>,
    /// What the adapter has reported since the last reset.
    failure: Option<BenchError>,
    lost: Option<BenchError>,
}

struct Pending {
    caller: oneshot::Sender<Result<(), BenchError>>,
    /// For a reset: where the events after its reply go.
    next_events: Option<EventSender>,
}

pub(crate) fn part_name(connector: &dyn Connector) -> String {
    format!("remote SS at {}", connector.name())
}

pub(crate) async fn connect(connector: &dyn Connector) -> Result<Box<dyn Wire>, BenchError> {
    let cause = match timeout(HELLO_LIMIT, connector.connect()).await {
        Ok(Ok(wire)) => return Ok(wire),
        Ok(Err(error)) => error.cause,
        Err(_) => format!("no connection within {} s", HELLO_LIMIT.as_secs()),
    };
    Err(BenchError::new(part_name(connector), cause, "Start the adapter, and check its address."))
}

impl Link {
    pub(crate) async fn open(connector: &dyn Connector) -> Result<(Self, Hello), BenchError> {
        let part = part_name(connector);
        let (source, sink) = tokio::io::split(connect(connector).await?);
        let mut lines = LineReader::new(source);
        let hello = greeting(&part, &mut lines).await?;

        let state = State { part, last_id: 0, pending: HashMap::new(), events: None, failure: None, lost: None };
        let state = Arc::new(Mutex::new(state));
        let (outgoing, queue) = mpsc::unbounded_channel();
        let task = tokio::spawn(carry(lines, sink, queue, state.clone())).abort_handle();
        Ok((Self { state, outgoing, task }, hello))
    }

    pub(crate) fn is_lost(&self) -> bool {
        lock(&self.state).lost.is_some()
    }

    /// `next_events` goes with a reset, and with nothing else.
    pub(crate) async fn ask(
        &self,
        request: Request,
        next_events: Option<EventSender>,
        limit: Duration,
    ) -> Result<(), BenchError> {
        let (caller, reply) = oneshot::channel();
        let line = request.to_line(lock(&self.state).expect_reply(Pending { caller, next_events })?);
        let name = line["command"].as_str().unwrap_or_default().to_owned();
        // If the task has ended, it has failed every pending request.
        let _ = self.outgoing.send(line);
        if let Ok(Ok(outcome)) = timeout(limit, reply).await {
            return outcome;
        }
        // Nothing is known of the SS any more. Hanging up tells the adapter to switch its cells off.
        self.task.abort();
        let cause = format!("no reply to `{name}` within {} s", limit.as_secs_f64());
        Err(lock(&self.state).lose(cause, IS_IT_RUNNING))
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        self.task.abort();
    }
}

async fn greeting(part: &str, lines: &mut LineReader<impl AsyncRead + Unpin>) -> Result<Hello, BenchError> {
    let Ok(line) = timeout(HELLO_LIMIT, lines.next()).await else {
        let remedy = "Check that this is the adapter's port, and that no other bench is connected to it.";
        return Err(BenchError::new(part, format!("no hello within {} s", HELLO_LIMIT.as_secs()), remedy));
    };
    line.map_err(HelloError::from).and_then(Hello::from_line).map_err(|error| {
        let remedy = match &error {
            HelloError::Version(_) => MATCH_VERSIONS,
            HelloError::Line(error) => remedy_for(error),
        };
        BenchError::new(part, error, remedy)
    })
}

fn remedy_for(error: &LineError) -> &'static str {
    match error {
        LineError::Closed | LineError::Io(_) => IS_IT_RUNNING,
        LineError::TooLong | LineError::Malformed { .. } => {
            "Check that this is the adapter's port, and that the adapter keeps to docs/remote-protocol.md."
        }
    }
}

/// Reads and writes side by side, so that neither end can block the other.
async fn carry(
    mut lines: LineReader<impl AsyncRead + Unpin>,
    mut sink: impl AsyncWrite + Unpin,
    mut queue: mpsc::UnboundedReceiver<Value>,
    state: Arc<Mutex<State>>,
) {
    let reading = async {
        loop {
            let line = lines.next().await?;
            lock(&state).take_in(&line)?;
        }
    };
    let writing = async {
        while let Some(line) = queue.recv().await {
            write_line(&mut sink, &line).await?;
        }
        Err(LineError::Closed)
    };
    let Err(error): Result<Infallible, LineError> = tokio::select! {
        biased;
        ended = reading => ended,
        ended = writing => ended,
    };
    lock(&state).lose(&error, remedy_for(&error));
}

fn lock(state: &Mutex<State>) -> MutexGuard<'_, State> {
    state.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    fn expect_reply(&mut self, pending: Pending) -> Result<u64, BenchError> {
        if pending.next_events.is_some() {
            (self.events, self.failure) = (None, None);
        }
        if let Some(error) = self.lost.as_ref().or(self.failure.as_ref()) {
            return Err(error.clone());
        }
        self.last_id += 1;
        self.pending.insert(self.last_id, pending);
        Ok(self.last_id)
    }

    fn take_in(&mut self, line: &Value) -> Result<(), LineError> {
        match (Report::from_line(line)?, &self.events) {
            (Some(Report::Reply { id, outcome }), _) => {
                let pending =
                    self.pending.remove(&id).ok_or_else(|| LineError::malformed("no such request is open", line))?;
                if outcome.is_ok() && pending.next_events.is_some() {
                    self.events = pending.next_events;
                }
                let outcome = outcome.map_err(|trouble| self.error_from(trouble));
                let _ = pending.caller.send(outcome.and(self.failure.clone().map_or(Ok(()), Err)));
            }
            (Some(Report::Event(event)), Some(events)) => events.send(event),
            (Some(Report::Failed(trouble)), Some(events)) => {
                let error = self.error_from(trouble);
                events.fail(error.clone());
                self.failure = Some(error);
            }
            _ => tracing::debug!("passed over an event that is unknown or from before a reset"),
        }
        Ok(())
    }

    fn error_from(&self, trouble: Trouble) -> BenchError {
        let remedy = printable(trouble.remedy.as_deref().unwrap_or(SEE_LOG));
        BenchError::new(&self.part, trouble.cause(), remedy)
    }

    /// Tells everyone who waits, and returns the first cause of the loss.
    fn lose(&mut self, cause: impl ToString, remedy: &str) -> BenchError {
        let error = self.lost.get_or_insert(BenchError::new(&self.part, cause, remedy)).clone();
        if let Some(events) = self.events.take() {
            events.fail(error.clone());
        }
        for (_, pending) in self.pending.drain() {
            let _ = pending.caller.send(Err(error.clone()));
        }
        error
    }
}
