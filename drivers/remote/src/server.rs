//! The adapter's end of the protocol.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{BenchError, Events, SystemSimulator, TimedEvent, Wire};
use serde_json::Value;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::task::JoinSet;

use crate::lines::{LineError, LineReader, write_line};
use crate::protocol::{Hello, Report, Request, Simulation, Trouble};

/// A bench that reads nothing for this long is taken for gone.
const WRITE_LIMIT: Duration = Duration::from_secs(30);

/// Serves one bench on `wire` until it leaves or breaks the protocol, and then switches every cell off.
///
/// An error means that the cells may still be on.
pub async fn serve(
    ss: Arc<dyn SystemSimulator>,
    wire: impl Wire,
    simulation: Option<Simulation>,
) -> Result<(), BenchError> {
    let hello = Hello { identity: ss.identity(), capabilities: ss.capabilities().clone(), simulation };
    let (source, sink) = tokio::io::split(wire);
    let mut session = Session { ss, sink, events: None, running: JoinSet::new(), unanswered: BTreeSet::new() };
    let Err(error) = session.run(hello, LineReader::new(source)).await;
    tracing::info!(%error, "the bench has gone");
    session.running.shutdown().await;
    let silenced = session.ss.reset().await;
    if let LineError::TooLong | LineError::Malformed { .. } = error {
        let _ = session.send(Report::Failed(Trouble::new(error))).await;
    }
    silenced.map(drop)
}

struct Session<W> {
    ss: Arc<dyn SystemSimulator>,
    sink: W,
    events: Option<Events>,
    /// Requests run side by side, since a cell may be slow to start.
    running: JoinSet<(u64, Result<(), BenchError>)>,
    unanswered: BTreeSet<u64>,
}

impl<W: AsyncWrite + Unpin> Session<W> {
    async fn run(
        &mut self,
        hello: Hello,
        mut lines: LineReader<impl AsyncRead + Unpin>,
    ) -> Result<Infallible, LineError> {
        self.write(hello.to_line()).await?;
        loop {
            tokio::select! {
                biased;
                event = next_event(&mut self.events) => self.forward(event).await?,
                Some(finished) = self.running.join_next() => {
                    let (id, outcome) = finished.map_err(std::io::Error::other)?;
                    self.reply(id, outcome.map_err(Trouble::from)).await?;
                }
                line = lines.next() => self.begin(&line?).await?,
            }
        }
    }

    async fn begin(&mut self, line: &Value) -> Result<(), LineError> {
        let id = line["id"].as_u64().ok_or_else(|| LineError::malformed("it has no `id`", line))?;
        let ss = self.ss.clone();
        match Request::from_line(line) {
            Ok(Request::Check) => self.running.spawn(async move { (id, ss.check().await) }),
            Ok(Request::Execute(command)) => self.running.spawn(async move { (id, ss.execute(command).await) }),
            Ok(Request::Reset) => return self.reset(id).await,
            Err(error) => {
                return self.reply(id, Err(Trouble::new(format!("the request is not understood: {error}")))).await;
            }
        };
        self.unanswered.insert(id);
        Ok(())
    }

    async fn reset(&mut self, id: u64) -> Result<(), LineError> {
        self.events = None;
        self.running.shutdown().await;
        while let Some(overtaken) = self.unanswered.pop_first() {
            self.reply(overtaken, Err(Trouble::new("a reset came before it was done"))).await?;
        }
        match self.ss.reset().await {
            Ok(events) => {
                self.reply(id, Ok(())).await?;
                self.events = Some(events);
                Ok(())
            }
            Err(error) => self.reply(id, Err(error.into())).await,
        }
    }

    /// Earlier events go first, which is what the reply to `check` promises.
    async fn reply(&mut self, id: u64, outcome: Result<(), Trouble>) -> Result<(), LineError> {
        while let Some(event) = self.events.as_mut().and_then(|events| events.try_recv().ok()) {
            self.forward(Some(event)).await?;
        }
        self.unanswered.remove(&id);
        self.send(Report::Reply { id, outcome }).await
    }

    async fn forward(&mut self, event: Option<Result<TimedEvent, BenchError>>) -> Result<(), LineError> {
        let trouble = match event {
            Some(Ok(timed)) => return self.send(Report::Event(timed.event)).await,
            Some(Err(error)) => error.into(),
            None => Trouble::new("the SS has stopped reporting"),
        };
        self.events = None;
        self.send(Report::Failed(trouble)).await
    }

    async fn send(&mut self, report: Report) -> Result<(), LineError> {
        self.write(report.to_line()).await
    }

    async fn write(&mut self, line: Value) -> Result<(), LineError> {
        let written = tokio::time::timeout(WRITE_LIMIT, write_line(&mut self.sink, &line)).await;
        written.unwrap_or(Err(LineError::Io(ErrorKind::TimedOut.into())))
    }
}

async fn next_event(events: &mut Option<Events>) -> Option<Result<TimedEvent, BenchError>> {
    match events {
        Some(events) => events.recv().await,
        None => std::future::pending().await,
    }
}
