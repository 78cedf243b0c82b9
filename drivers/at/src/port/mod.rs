//! The handset's port: a task that owns the wire, behind a handle.
//!
//! The task has one command in flight at a time and sees it through, whatever becomes of the caller. A byte sent
//! early would abort the command on some devices, and its result would be taken for the next one's.

mod link;
mod task;

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{BenchError, Clock, Connector, Tracer};
use tokio::sync::{mpsc, oneshot, watch};

use crate::command::Command;
use crate::reply::{Ending, Reply};

pub(crate) use link::{Closed, Link};

/// The real time that a busy host may add to a reply, however fast bench time runs.
const HOST_DELAY: Duration = Duration::from_secs(2);

/// The bench time to allow for something that takes the handset `limit`, before it is called dead.
pub(crate) fn patience(clock: Clock, limit: Duration) -> Duration {
    limit.saturating_add(HOST_DELAY * (clock.speed() - 1))
}

/// What the port has noticed, whether or not anyone asked. The counts only grow.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Signs {
    pub boot_banners: u64,
    pub port_losses: u64,
    pub echoes: u64,
    /// Commands that got no final result, other than probes.
    pub unanswered: u64,
    pub sim_reports: u64,
    /// The words in which the device said that it is going off, until it shows life again.
    pub power_down: Option<String>,
    /// A command is in flight.
    pub busy: bool,
}

#[derive(Debug)]
struct Request {
    command: Command,
    limit: Duration,
    /// Any answer will do, even a late one, so the port need not be in step first.
    is_probe: bool,
    /// The number of power cuts before it was made.
    power_cuts: u64,
    reply: oneshot::Sender<Result<Reply, BenchError>>,
}

/// The task ends, and closes the wire, once this is dropped.
pub(crate) struct Port {
    requests: mpsc::UnboundedSender<Request>,
    power_cuts: watch::Sender<u64>,
    signs: watch::Receiver<Signs>,
}

impl Port {
    /// The wire is opened for the first command, and again for the first one after it was lost.
    pub fn spawn(connector: Arc<dyn Connector>, tracer: Tracer) -> Self {
        let (requests, inbox) = mpsc::unbounded_channel();
        let (power_cuts, cuts) = watch::channel(0);
        let (publisher, signs) = watch::channel(Signs::default());
        tokio::spawn(task::Task::new(connector, tracer, publisher).run(inbox, cuts));
        Self { requests, power_cuts, signs }
    }

    /// Sends `command` once the port is free, and waits `limit` of bench time from then. It fails if the port cannot be
    /// opened. If the caller is dropped before its turn, nothing is sent.
    pub async fn send(&self, command: &Command, limit: Duration) -> Result<Reply, BenchError> {
        self.request(command.clone(), limit, false).await
    }

    /// Whether `AT` draws any final result within `limit`.
    pub async fn probe(&self, limit: Duration) -> Result<bool, BenchError> {
        Ok(self.request(Command::fixed("AT"), limit, true).await?.ending.is_answer())
    }

    /// Ends the pending command and those that wait, as a time-out.
    pub fn power_cut(&self) {
        self.power_cuts.send_modify(|cuts| *cuts += 1);
    }

    pub fn signs(&self) -> Signs {
        self.signs.borrow().clone()
    }

    /// Returns once the signs meet `condition`.
    pub async fn wait_for(&self, condition: impl FnMut(&Signs) -> bool) {
        let _ = self.signs.clone().wait_for(condition).await;
    }

    async fn request(&self, command: Command, limit: Duration, is_probe: bool) -> Result<Reply, BenchError> {
        let (reply, answer) = oneshot::channel();
        let power_cuts = *self.power_cuts.borrow();
        let _ = self.requests.send(Request { command, limit, is_probe, power_cuts, reply });
        answer.await.unwrap_or_else(|_| Ok(Reply::empty(Ending::Timeout)))
    }
}
