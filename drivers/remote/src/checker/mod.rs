//! Tests an adapter against the protocol, with no handset present, and says what it got wrong.

mod cells;
mod greeting;
mod probe;
mod requests;
mod samples;
mod stimuli;

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{BenchError, Connector};

use crate::link::connect;
use probe::Probe;

/// What one check found.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Finding {
    pub check: String,
    pub state: State,
}

/// Each text is a clause with no closing full stop, except a remedy, which is a sentence.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum State {
    Right(String),
    /// Allowed, but probably not meant.
    Doubtful(Complaint),
    Wrong(Complaint),
    /// Why the check was not made.
    Skipped(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Complaint {
    pub what: String,
    pub remedy: String,
}

impl Complaint {
    fn new(what: impl ToString, remedy: &str) -> Self {
        Self { what: what.to_string(), remedy: remedy.to_owned() }
    }
}

/// An error also means that the connection is in no known state.
type Checked = Result<State, Complaint>;

fn right(what: impl ToString) -> Checked {
    Ok(State::Right(what.to_string()))
}

/// A test of one adapter.
pub struct Checker {
    pub connector: Arc<dyn Connector>,
    /// How long a reply may take. A cell gets longer to start, as it does on the bench.
    pub reply_limit: Duration,
    /// The user states that no signal can leave the bench. Otherwise only a simulation has its cells switched on.
    pub is_isolated: bool,
}

impl Checker {
    /// Reports each finding as it is made, and ends with a reset, also once `stopped` completes.
    ///
    /// An error means that the adapter could not be reached, or that the test was stopped.
    pub async fn run(
        &self,
        stopped: impl Future<Output = ()>,
        report: &mut dyn FnMut(Finding),
    ) -> Result<(), BenchError> {
        let wire = connect(&*self.connector).await?;
        let mut report = |check: &str, state| report(Finding { check: check.to_owned(), state });
        let Some(probe) = greeting::meet(self, wire, &mut report).await else { return Ok(()) };
        let mut series = Series { probe, report: &mut report, obstacle: None };
        let was_stopped = tokio::select! {
            () = series.check_all() => false,
            () = stopped => true,
        };
        if was_stopped {
            series.probe.hang_up();
        }
        let ending = cells::leave_all_off(&mut series.probe).await;
        report("cells off", ending.unwrap_or_else(State::Wrong));
        if was_stopped {
            let remedy = "Run it again for the remaining checks.";
            return Err(BenchError::new("test of the adapter", "it was stopped", remedy));
        }
        Ok(())
    }
}

struct Series<'a> {
    probe: Probe<'a>,
    report: &'a mut dyn FnMut(&str, State),
    /// Why no further check can be made.
    obstacle: Option<&'static str>,
}

impl Series<'_> {
    async fn check_all(&mut self) {
        self.require("reset", requests::reset, "the adapter cannot be reset").await;
        self.require("reconnecting", requests::reconnecting, NOT_BACK).await;
        self.check("check", requests::check).await;
        self.check("ids", requests::ids).await;
        self.check("framing", requests::framing).await;
        self.check("unknown command", requests::unknown_command).await;
        self.check("bad arguments", requests::bad_arguments).await;
        self.check("ended connection", requests::ended_connection).await;
        self.check("bad lines", requests::bad_lines).await;
        self.check("one bench", requests::one_bench).await;
        let shows_cells_off = self.check("absent cell", cells::absent_cell).await;

        if !self.probe.may_transmit() {
            self.obstacle.get_or_insert("it needs a cell on, and the bench is not stated to be isolated");
        }
        self.require("cells", cells::each_kind, "its cells do not start and stop").await;
        self.check("radios", cells::radios).await;
        for stimulus in samples::stimuli(self.probe.capabilities()) {
            let check = async |probe: &mut Probe| stimuli::check(probe, stimulus).await;
            self.check(&samples::word(stimulus), check).await;
        }
        self.check("no handset", cells::no_handset).await;
        self.check("stale events", cells::stale_events).await;

        if !shows_cells_off {
            self.obstacle.get_or_insert("no refusal shows that a cell is off");
        }
        self.check("off by cell_off", cells::off_by_command).await;
        self.check("off by reset", cells::off_by_reset).await;
        self.check("off by hang-up", cells::off_by_hang_up).await;
    }

    /// A check that all later ones rest on.
    async fn require(&mut self, name: &str, check: impl AsyncFnOnce(&mut Probe) -> Checked, obstacle: &'static str) {
        if !self.check(name, check).await {
            self.obstacle.get_or_insert(obstacle);
        }
    }

    /// Whether the adapter got it right. Each check starts after a reset, so that one mistake draws one complaint.
    async fn check(&mut self, name: &str, check: impl AsyncFnOnce(&mut Probe) -> Checked) -> bool {
        let checked = if let Some(obstacle) = self.obstacle {
            Ok(State::Skipped(obstacle.to_owned()))
        } else if let Err(complaint) = self.probe.start_afresh().await {
            self.obstacle = Some(NOT_BACK);
            Err(complaint)
        } else {
            check(&mut self.probe).await
        };
        if checked.is_err() {
            self.probe.hang_up();
        }
        let is_right = matches!(checked, Ok(State::Right(_)));
        (self.report)(name, checked.unwrap_or_else(State::Wrong));
        is_right
    }
}

const NOT_BACK: &str = "the adapter does not come back to a known state";
