//! A stand-in for the R&S CMW500: its SCPI port in front of a small network of its own.
//!
//! The headers and ranges are those of the vendor's Python packages. All behaviour, and every text of the event log, is
//! modelled. No instrument has been compared with it.

mod network;
mod panel;
mod parameters;
mod syntax;
mod unit;

use std::time::Duration;

use gmmbench_api::{Clock, Command, SystemSimulator, Wire};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::sync::{mpsc, oneshot};

use crate::Air;
use panel::Panel;

/// The input buffer. What does not fit is taken as a line of its own.
const LONGEST_LINE: u64 = 4096;

/// A handle on an instrument with two instances each of GSM and WCDMA signalling. Its GSM cells are in mode II.
#[derive(Debug, Clone)]
pub struct SimulatedCmw500 {
    lines: mpsc::UnboundedSender<Line>,
}

/// A line from the port, and where its reply goes if it has one.
type Line = (String, oneshot::Sender<Option<String>>);

impl SimulatedCmw500 {
    /// Starts it on the current runtime, as the network of `air`, with all cells off.
    pub fn start(clock: Clock, air: Air) -> Self {
        let (lines, inbox) = mpsc::unbounded_channel();
        tokio::spawn(run(clock, air, inbox));
        Self { lines }
    }

    /// Answers one connection until it closes. Several may be open, and the settings outlast them.
    pub async fn serve(&self, wire: Box<dyn Wire>) {
        let (mut wire, mut line) = (BufReader::new(wire), Vec::new());
        while let Ok(1..) = (&mut wire).take(LONGEST_LINE).read_until(b'\n', &mut line).await {
            let (sender, reply) = oneshot::channel();
            let _ = self.lines.send((String::from_utf8_lossy(&line).into_owned(), sender));
            line.clear();
            let Ok(reply) = reply.await else { return };
            if let Some(reply) = reply
                && wire.write_all((reply + "\n").as_bytes()).await.is_err()
            {
                return;
            }
        }
    }
}

async fn run(clock: Clock, air: Air, mut lines: mpsc::UnboundedReceiver<Line>) {
    let ss = air.ss();
    let Ok(mut events) = ss.reset().await else { return };
    let mut panel = Panel::new(air);
    loop {
        let deadline = panel.next_deadline().unwrap_or(Duration::MAX);
        tokio::select! {
            biased;
            Some(Ok(timed)) = events.recv() => panel.hear(timed.event, clock.now()),
            line = lines.recv() => match line {
                Some((line, reply)) => drop(reply.send(panel.obey(&line, clock.now()))),
                None => return,
            },
            () = clock.sleep_until(deadline) => panel.advance_to(clock.now()),
        }
        let commands = panel.take_commands();
        let stops_a_cell = commands.iter().any(|it| matches!(it, Command::CellOff { .. }));
        for command in commands {
            if let Err(error) = ss.execute(command).await {
                tracing::debug!(%error, "the air refused a command of the CMW500's stand-in");
                panel.report_conflict();
            }
        }
        // A stream carries only as many events as one pass can cause, and the instrument outlasts any number of passes.
        if stops_a_cell && panel.is_off_the_air() {
            let Ok(fresh) = ss.reset().await else { return };
            events = fresh;
        }
    }
}
