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

/// Runs `script` with the handset in `mode`, from preamble to postamble.
pub async fn run_pass(stage: &Stage, script: &Script, mode: Mode) -> Judgement {
    stage.tracer.record(TraceEvent::Phase { phase: Phase::Preamble });
    let mut judgement = match stage.ss.reset().await {
        Ok(events) => Session::new(stage, script, events).run(mode).await,
        Err(error) => Judgement::without_steps(Verdict::Error, error.to_string()),
    };
    stage.tracer.record(TraceEvent::Phase { phase: Phase::Postamble });
    judgement.remarks.extend(postamble(stage).await.iter().map(|error| format!("The postamble failed at the {error}")));
    judgement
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
            limit: None,
            remarks: Vec::new(),
        }
    }

    async fn run(mut self, mode: Mode) -> Judgement {
        if let Err(stop) = self.preamble(mode).await {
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
                self.end_with(stop, stopped)
            }
        };
        self.timers.stop(self.clock.now());
        self.remarks.extend(self.sight.remarks());
        Judgement { seconds, remarks: self.remarks, ..judgement }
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
