//! The bench's end of the protocol.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{BenchError, Capabilities, Clock, Command, Connector, Events, SystemSimulator, event_channel};
use tokio::sync::Mutex;

use crate::link::{Link, part_name};
use crate::protocol::{Hello, Request, Simulation};

/// A real cell may take this long to come up, however quick the adapter is otherwise.
pub(crate) const CELL_START_LIMIT: Duration = Duration::from_secs(60);

/// An SS behind an adapter. Events are stamped as they arrive.
pub struct RemoteSs {
    connector: Arc<dyn Connector>,
    clock: Clock,
    reply_limit: Duration,
    hello: Hello,
    link: Mutex<Arc<Link>>,
}

impl RemoteSs {
    /// Connects and reads the hello. It sends nothing. `reply_limit` is in real time at any speed.
    pub async fn connect(
        connector: Arc<dyn Connector>,
        clock: Clock,
        reply_limit: Duration,
    ) -> Result<Self, BenchError> {
        let (link, hello) = Link::open(&*connector).await?;
        Ok(Self { connector, clock, reply_limit, hello, link: Mutex::new(Arc::new(link)) })
    }

    /// `None` means that the adapter works a real radio.
    pub fn simulation(&self) -> Option<Simulation> {
        self.hello.simulation
    }

    async fn link(&self) -> Arc<Link> {
        self.link.lock().await.clone()
    }

    async fn regain_link(&self) -> Result<Arc<Link>, BenchError> {
        let mut current = self.link.lock().await;
        if current.is_lost() {
            let (link, hello) = Link::open(&*self.connector).await?;
            if hello != self.hello {
                // The plan and the record rest on the first hello.
                let cause = format!("it came back with another hello, as {}", hello.identity);
                return Err(BenchError::new(part_name(&*self.connector), cause, "Start a new run."));
            }
            *current = Arc::new(link);
        }
        Ok(current.clone())
    }
}

#[async_trait]
impl SystemSimulator for RemoteSs {
    fn identity(&self) -> String {
        self.hello.identity.clone()
    }

    fn capabilities(&self) -> &Capabilities {
        &self.hello.capabilities
    }

    async fn reset(&self) -> Result<Events, BenchError> {
        let link = self.regain_link().await?;
        let (sender, events) = event_channel(self.clock);
        link.ask(Request::Reset, Some(sender), self.reply_limit).await?;
        Ok(events)
    }

    async fn execute(&self, command: Command) -> Result<(), BenchError> {
        let limit = match command {
            Command::CellOn { .. } => self.reply_limit.max(CELL_START_LIMIT),
            _ => self.reply_limit,
        };
        self.link().await.ask(Request::Execute(command), None, limit).await
    }

    async fn check(&self) -> Result<(), BenchError> {
        self.link().await.ask(Request::Check, None, self.reply_limit).await
    }
}
