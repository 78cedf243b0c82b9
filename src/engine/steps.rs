//! Walks the rows of a table.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{CellId, StepOutcome, TraceEvent};

use super::Session;
use super::cells::PREAMBLE_CELL;
use super::location_update::Updates;
use super::stop::{Flow, Stop};
use super::uplink::Uplink;
use super::user::Power;
use crate::outcome::Judgement;
use crate::procedure::{Act, Downlink, Step};

/// The time that a message is given to reach the handset before its cell is changed.
const DELIVERY_TIME: Duration = Duration::from_secs(4);

/// The rows being run, and how far they have got.
#[derive(Default)]
pub struct Rows {
    steps: Arc<[Step]>,
    position: usize,
    /// These are the procedure's own, and not the preamble's.
    pub is_table: bool,
    /// A row that checks the handset has ended with no violation.
    pub has_judged: bool,
    /// The uplink that each row took.
    uplinks: BTreeMap<usize, Uplink>,
    /// The start of the stimulus that the next expectation or silence is about.
    pub watch_from: Duration,
    pub cells_changed_at: Duration,
    /// The names of what has come lawfully since the last judgement, for a failure to list.
    pub set_aside: Vec<String>,
    /// Why the message in the inbox came too late to serve the purpose.
    pub too_late: Option<Stop>,
    /// The answer that the SS has been told to give.
    pub anticipated: Option<Vec<u8>>,
}

/// How a row came out.
pub enum Settled {
    Now(StepOutcome, String),
    /// It reports its own end, once it has its evidence.
    Later,
}

impl Settled {
    pub fn held(seen: &str) -> Self {
        Self::Now(StepOutcome::Held, seen.to_owned())
    }
}

impl Rows {
    pub fn of_table(steps: &Arc<[Step]>) -> Self {
        Self { is_table: true, steps: steps.clone(), ..Self::default() }
    }

    pub fn of_preamble(steps: &[Step]) -> Self {
        Self { steps: steps.into(), ..Self::default() }
    }

    pub fn get(&self, row: usize) -> Option<&Step> {
        self.steps.get(row)
    }

    pub fn current(&self) -> Option<&Step> {
        self.get(self.position)
    }

    /// The number of the current step, unless this is the preamble.
    pub fn table_step(&self) -> Option<String> {
        self.current().filter(|_| self.is_table).map(|step| step.number.clone())
    }

    pub fn matched(&mut self, uplink: Uplink) {
        self.watch_from = uplink.at;
        self.uplinks.insert(self.position, uplink);
    }

    pub fn last_uplink(&self) -> Option<&Uplink> {
        self.uplinks.values().next_back()
    }

    pub fn uplink_of(&self, number: &str) -> Option<&Uplink> {
        self.uplinks.iter().find(|&(&row, _)| self.steps[row].number == number).map(|(_, uplink)| uplink)
    }
}

impl Session<'_> {
    pub(super) async fn run_rows(&mut self, rows: Rows) -> Flow<()> {
        let now = self.clock.now();
        self.rows = Rows { watch_from: now, cells_changed_at: now, ..rows };
        self.updates = Updates::default();
        let steps = self.rows.steps.clone();
        for (row, step) in steps.iter().enumerate() {
            self.rows.position = row;
            if let Some(condition) = step.unmet_condition(&self.stage.pics) {
                self.end_row(row, StepOutcome::Skipped, condition.to_string());
                continue;
            }
            if !step.act.is_part_of_exchange() {
                self.settle_deferred_update().await?;
            }
            if self.rows.is_table {
                tracing::info!("step {}: {}", step.number, step.act);
                self.stage
                    .tracer
                    .record(TraceEvent::StepStarted { step: step.number.clone(), expected: step.act.to_string() });
            }
            self.anticipate().await?;
            if let Settled::Now(outcome, seen) = self.run_row(row, step).await? {
                self.end_row(row, outcome, seen);
            }
            if step.act.judges() {
                self.rows.set_aside.clear();
            }
            if matches!(step.act, Act::Wait { .. } | Act::Silence { .. }) {
                self.rows.watch_from = self.clock.now();
            }
        }
        self.settle_deferred_update().await
    }

    async fn run_row(&mut self, row: usize, step: &Step) -> Flow<Settled> {
        let cell = self.cells.id_of(&step.cell);
        // The loader cannot rule these out, as rows may depend on the PICS.
        if step.act.judges() && !self.cells.get(cell)?.is_suitable() {
            return Err(Stop::inconclusive(format!(
                "cell {} is off or too weak, so this step can show nothing",
                step.cell
            )));
        }
        if matches!(step.act, Act::Silence { .. }) && self.user.power != Power::On {
            return Err(Stop::inconclusive("the handset is off, so its silence shows nothing"));
        }
        if let Some(settled) = self.run_unseen_row(step, cell).await? {
            return Ok(settled);
        }
        match &step.act {
            Act::Note(_) => Ok(Settled::held("")),
            Act::Set(settings) => {
                self.settle_handset().await?;
                self.wait_for(|session| session.air.last_sent + DELIVERY_TIME, |_| false).await?;
                self.rows.cells_changed_at = self.clock.now();
                self.camping.search_starts(self.clock.now());
                for (name, setting) in settings {
                    self.set_cell(name, *setting).await?;
                }
                self.camping.search_goes_on(self.clock.now());
                Ok(Settled::held(&step.act.to_string()))
            }
            Act::Camp(name) => Ok(Settled::held(&self.await_camping(self.cells.id_of(name)).await?)),
            Act::Handset(actions) => {
                let mut done = Vec::new();
                for &action in actions {
                    done.push(self.work_handset(action, cell).await?);
                }
                Ok(Settled::held(&done.join("; ")))
            }
            Act::Expect { what, within } => self.expect_row(what, within, cell).await,
            Act::Send(downlink) => self.send_row(downlink, cell).await,
            Act::LocationUpdate(_) => self.expect_location_update(row, cell).await,
            Act::Page(paged) => self.page_row(*paged, cell).await,
            Act::Connection(action) => self.connection_row(*action, cell).await,
            Act::Silence { window, forbid } => self.silence_row(row, *window, *forbid, cell).await,
            Act::Wait { span, until } => self.wait_row(*span, *until).await,
            Act::MeasurePeriodicTimer => self.measure_row(),
        }
    }

    pub(super) fn end_row(&mut self, row: usize, outcome: StepOutcome, seen: String) {
        self.end_row_at(self.clock.now(), row, outcome, seen);
    }

    fn end_row_at(&mut self, at: Duration, row: usize, outcome: StepOutcome, seen: String) {
        self.rows.has_judged |=
            matches!(outcome, StepOutcome::Held | StepOutcome::Unseen) && self.rows.steps[row].act.judges();
        let (outcome, seen) = self.qualify(row, outcome, seen);
        if let Some(step) = self.rows.get(row).filter(|_| self.rows.is_table) {
            let (step, expected) = (step.number.clone(), step.act.to_string());
            self.stage.tracer.record_at(at, TraceEvent::StepEnded { step, outcome, expected, seen });
        }
    }

    /// Closes the rows that were still open when the pass stopped `at`, and gives the result.
    pub(super) fn end_with(&mut self, stop: Stop, at: Duration) -> Judgement {
        let blamed = stop.row.unwrap_or(self.rows.position);
        for (row, _) in std::mem::take(&mut self.unproved).into_iter().filter(|&(row, _)| row != blamed) {
            self.end_row_at(
                at,
                row,
                StepOutcome::Inconclusive,
                "silence, but the pass ended before its proof".to_owned(),
            );
        }
        self.end_row_at(at, blamed, stop.outcome(), stop.seen.clone());
        stop.at_step(&self.rows.steps[blamed])
    }

    pub(super) fn current_cell(&self) -> CellId {
        self.cells.id_of(self.rows.current().map_or(PREAMBLE_CELL, |step| &step.cell))
    }

    /// The rows that apply, from the current one on.
    pub(super) fn rows_ahead(&self) -> impl Iterator<Item = (usize, &Step)> {
        let rows = self.rows.steps.iter().enumerate().skip(self.rows.position);
        rows.filter(|(_, step)| step.unmet_condition(&self.stage.pics).is_none())
    }

    /// The row that is running, or the one that the running rows lead up to. An expectation starts with its stimulus.
    pub(super) fn upcoming(&self) -> Option<&Step> {
        self.rows_ahead().map(|(_, step)| step).find(|step| !step.act.only_prepares())
    }

    pub(super) fn next_downlink(&self) -> Option<&Downlink> {
        self.rows_ahead().find_map(|(_, step)| match &step.act {
            Act::Send(downlink) => Some(downlink),
            _ => None,
        })
    }
}
