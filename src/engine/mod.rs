//! Runs one pass of one procedure: it plays the core network, works the bench, and judges each step.
//!
//! All of it happens in one task, as methods of [`Session`], a file for each concern. Whenever a step waits, it does so in
//! [`Session::wait_for`], which serves the network meanwhile. Lawful signalling is answered there and then. All else goes
//! into the inbox, where the next step that looks either expects it or fails on it.
//!
//! With an SS that shows less, [`unseen`] marks what could not be checked, and [`call_box`] stands in for the network.

mod air;
mod background;
mod call_box;
mod camping;
mod capabilities;
mod cells;
mod checks;
mod downlink;
mod expect;
mod inheritance;
mod location_update;
mod preamble;
mod proof;
mod retransmission;
mod security;
mod silence;
mod steps;
mod stop;
mod strangers;
mod subscriber;
mod timers;
mod unseen;
mod uplink;
mod user;
mod waiting;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{
    Action, BenchError, Clock, Events, Handset, Levels, Mode, Phase, Pics, SystemSimulator, TraceEvent, Tracer,
};
pub use preamble::settings_to_make;

use self::stop::Flow;
use self::uplink::Uplink;
use crate::outcome::{Judgement, Verdict};
use crate::procedure::Script;
use crate::settings::Pixit;

/// The bench with one handset on it.
#[derive(Clone)]
pub struct Stage {
    pub tracer: Tracer,
    pub ss: Arc<dyn SystemSimulator>,
    pub levels: Arc<dyn Levels>,
    pub handset: Arc<dyn Handset>,
    pub pics: Pics,
    pub pixit: Pixit,
}

/// Where a pass gets its initial conditions.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Start {
    /// From its own preamble.
    Made,
    /// From the pass before, which has left the handset off and in the right mode.
    Inherited,
}

/// How an attempt at a pass ended.
pub struct Ending {
    pub judgement: Judgement,
    /// The handset did not show the conditions that it was to inherit, so the attempt tells nothing.
    pub needs_preamble: bool,
    /// The postamble did all that it had to.
    pub is_handset_off: bool,
}

impl From<Judgement> for Ending {
    /// For a pass that came to no postamble.
    fn from(judgement: Judgement) -> Self {
        Self { judgement, needs_preamble: false, is_handset_off: false }
    }
}

/// Runs `script` with the handset in `mode`, from preamble to postamble.
pub async fn run_pass(stage: &Stage, script: &Script, mode: Mode, start: Start) -> Ending {
    stage.tracer.record(TraceEvent::Phase { phase: Phase::Preamble });
    let (mut judgement, is_unconfirmed) = match stage.ss.reset().await {
        Ok(events) => {
            let mut session = Session::new(stage, script, events);
            (session.run(mode, start).await, session.awaits_confirmation)
        }
        Err(error) => (Judgement::without_steps(Verdict::Error, error.to_string()), false),
    };
    stage.tracer.record(TraceEvent::Phase { phase: Phase::Postamble });
    let errors = postamble(stage).await;
    judgement.remarks.extend(errors.iter().map(|error| format!("The postamble failed at the {error}")));
    let needs_preamble = is_unconfirmed && judgement.verdict == Verdict::Inconclusive;
    Ending { judgement, needs_preamble, is_handset_off: errors.is_empty() }
}

/// Leaves the cells silent and the handset off. It tries every part, and returns what failed.
async fn postamble(stage: &Stage) -> Vec<BenchError> {
    let mut results = vec![stage.ss.reset().await.map(drop)];
    for radio in 0..stage.ss.capabilities().radios {
        results.push(stage.levels.mute(radio).await);
    }
    results.push(stage.handset.perform(Action::PowerDown).await.map(drop));
    let mut errors = Vec::from_iter(results.into_iter().filter_map(Result::err));
    errors.dedup();
    errors
}

/// The state of one pass.
struct Session<'a> {
    stage: &'a Stage,
    script: &'a Script,
    clock: Clock,
    rows: steps::Rows,
    air: air::Air,
    cells: cells::Cells,
    camping: camping::Camping,
    user: user::User,
    subscriber: subscriber::Subscriber,
    timers: timers::Timers,
    security: security::Security,
    updates: location_update::Updates,
    call_box: call_box::CallBox,
    sight: unseen::Sight,
    /// The request that the handset may be repeating.
    request: Option<retransmission::OpenRequest>,
    /// What arrived during a dialogue about something else, and is still to be looked at.
    backlog: VecDeque<Uplink>,
    /// What the steps must account for.
    inbox: VecDeque<Uplink>,
    /// The silences that still await proof that the handset was alive: each row, with what it saw.
    unproved: Vec<(usize, String)>,
    /// The initial conditions are inherited, and the handset has yet to show them.
    awaits_confirmation: bool,
    /// When the maximum duration is reached.
    limit: Option<Duration>,
    remarks: Vec<String>,
}

impl<'a> Session<'a> {
    fn new(stage: &'a Stage, script: &'a Script, events: Events) -> Self {
        Self {
            stage,
            script,
            clock: stage.tracer.clock(),
            rows: steps::Rows::default(),
            air: air::Air::new(events),
            cells: cells::Cells::new(script, stage),
            camping: camping::Camping::default(),
            user: user::User::default(),
            subscriber: subscriber::Subscriber::default(),
            timers: timers::Timers::new(stage.tracer.clone(), script.rat),
            security: security::Security::default(),
            updates: location_update::Updates::default(),
            call_box: call_box::CallBox::default(),
            sight: unseen::Sight::default(),
            request: None,
            backlog: VecDeque::new(),
            inbox: VecDeque::new(),
            unproved: Vec::new(),
            awaits_confirmation: false,
            limit: None,
            remarks: Vec::new(),
        }
    }

    async fn run(&mut self, mode: Mode, start: Start) -> Judgement {
        if let Err(stop) = self.preamble(mode, start).await {
            return self.confirmed(stop).await.in_preamble(self.rows.current());
        }
        self.stage.tracer.record(TraceEvent::Phase { phase: Phase::Steps });
        let started = self.clock.now();
        self.limit = Some(started + self.script.limit);
        let outcome = self.run_table().await;
        let seconds = (self.clock.now() - started).as_millis() as f64 / 1000.0;

        self.limit = None;
        let proved = if outcome.is_ok() { self.prove_all_was_well().await } else { outcome };
        let judgement = match proved {
            Ok(()) => self.clean_result(),
            Err(stop) => {
                let stopped = self.clock.now();
                let stop = self.confirmed(stop).await;
                self.end_with(self.excuse_if_unconfirmed(stop), stopped)
            }
        };
        self.timers.stop(self.clock.now());
        let remarks = [std::mem::take(&mut self.remarks), self.sight.remarks()].concat();
        Judgement { seconds, remarks, ..judgement }
    }

    async fn run_table(&mut self) -> Flow<()> {
        self.run_rows(steps::Rows::of_table(&self.script.steps)).await?;
        self.refuse_unexpected()
    }

    /// Adds to the result's remarks, and to the trace. In the preamble it only traces.
    fn remark(&mut self, text: String) {
        let Some(step) = self.rows.table_step() else { return self.stage.tracer.note(text) };
        self.remarks.push(format!("Step {step}: {text}"));
        self.stage.tracer.note(text);
    }
}
