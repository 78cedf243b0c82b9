//! One command with no set-up, for a person who explores a device.

use std::time::Duration;

use gmmbench_api::{BenchError, Connector, Tracer};

use crate::command::Command;
use crate::port::{Closed, Link};
use crate::reply::{Ending, Reply};

/// Time to read what was waiting in the port, which is no reply to our command.
const BACKLOG: Duration = Duration::from_millis(30);
/// After the final result, lines count until a pause of this length.
const PAUSE: Duration = Duration::from_millis(400);
/// They count for this long at most, since some devices report without end.
const AFTERMATH: Duration = Duration::from_millis(1500);

/// Sends `command` and nothing else, and waits `limit` for its result. The reply includes the reports that were waiting
/// and those that follow closely. With no command it listens for `limit`. It fails only if the port cannot be opened.
pub async fn send_once(
    connector: &dyn Connector,
    command: Option<&Command>,
    limit: Duration,
    tracer: &Tracer,
) -> Result<Reply, BenchError> {
    let mut link = Link::new(connector.connect().await?, tracer.clone());
    let ending = match converse(&mut link, command, limit, tracer).await {
        Ok(()) => Ending::Timeout,
        Err(Closed) => Ending::PortClosed,
    };
    Ok(link.exchange.finish(ending))
}

async fn converse(link: &mut Link, command: Option<&Command>, limit: Duration, tracer: &Tracer) -> Result<(), Closed> {
    let clock = tracer.clock();
    let read_before = async |link: &mut Link, deadline| {
        tokio::select! {
            biased;
            () = clock.sleep_until(deadline) => Ok(false),
            line = link.next_line() => line.map(|_| true),
        }
    };
    let start = clock.now() + BACKLOG;
    while read_before(link, start).await? {}
    if let Some(command) = command {
        clock.timeout(limit, link.send(command)).await.transpose()?;
    }
    let mut ended_at = None;
    loop {
        // An echo after the result shows that the result was an earlier command's, and the wait goes on.
        ended_at = link.exchange.has_ended().then(|| ended_at.unwrap_or(clock.now()));
        let deadline = match ended_at {
            Some(ended_at) => (clock.now() + PAUSE).min(ended_at + AFTERMATH),
            None => start.saturating_add(limit),
        };
        if !read_before(link, deadline).await? {
            return Ok(());
        }
    }
}
