//! Evidence of the cell that the handset has camped on.
//!
//! A handset that is still searching is silent too, so a silence counts only from such evidence, or else from the end of
//! the PIXIT's search time.

use std::collections::BTreeSet;
use std::time::Duration;

use gmmbench_api::CellId;

use super::Session;
use super::stop::Flow;
use crate::procedure::span_in_words;

const POLL_INTERVAL: Duration = Duration::from_secs(2);

#[derive(Default)]
pub struct Camping {
    /// When the handset last had cause to look for a cell.
    search_started: Duration,
    /// Where it has been since.
    cell: Option<CellId>,
    /// The cells that it was on before, and has not been heard to leave. A module may go on reporting one of them.
    stale: BTreeSet<CellId>,
}

impl Camping {
    pub fn search_starts(&mut self, at: Duration) {
        self.search_started = at;
        self.cell = None;
    }

    /// The search time counts from `at`, but what was seen of the handset meanwhile stands.
    pub fn search_goes_on(&mut self, at: Duration) {
        self.search_started = at;
    }

    pub fn found_on(&mut self, cell: CellId) {
        self.cell = Some(cell);
        self.stale.insert(cell);
    }

    fn reported(&mut self, report: Option<CellId>) {
        self.stale.retain(|&cell| Some(cell) == report);
        if let Some(cell) = report.filter(|cell| !self.stale.contains(cell)) {
            self.found_on(cell);
        }
    }
}

impl Session<'_> {
    /// When the handset must have found `cell`. That is in the past if it is known to be there.
    pub(super) fn search_ends(&self, cell: CellId) -> Duration {
        match self.camping.cell == Some(cell) {
            true => Duration::ZERO,
            false => self.camping.search_started + self.stage.pixit.search_time,
        }
    }

    /// Waits until the handset is on `cell`, its search time is over, or it has sent something for the steps. It returns
    /// the evidence in words.
    pub(super) async fn await_camping(&mut self, cell: CellId) -> Flow<String> {
        self.settle_handset().await?;
        let decided = |session: &Self| session.camping.cell == Some(cell) || !session.inbox.is_empty();
        if !decided(self) {
            self.announce_wait(self.search_ends(cell), false);
        }
        while !decided(self) && self.clock.now() < self.search_ends(cell) {
            if !self.user.is_busy() {
                let status = self.ask_status().await?;
                self.camping.reported(status.serving_cell);
            }
            let next_poll = (self.clock.now() + POLL_INTERVAL).min(self.search_ends(cell));
            self.wait_for(|_| next_poll, decided).await?;
        }
        let (name, taken) = (&self.cells.get(cell)?.name, self.clock.now().saturating_sub(self.camping.search_started));
        Ok(if self.camping.cell == Some(cell) {
            format!("the handset was on cell {name} within {}", span_in_words(taken))
        } else if let Some(uplink) = self.inbox.front() {
            self.describe(uplink)
        } else {
            format!("no sign of the handset on cell {name}, which it is taken to have found in the search time")
        })
    }
}
