//! Takes one handset through its passes. Each verdict is stored before it is shown.

use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;

use gmmbench_api::{Action, BenchError, HandsetIdentity, Levels, Outcome, SystemSimulator, TraceEntry, Tracer};

use super::{Planned, Succession};
use crate::bench::{Bench, BenchHandset, stop_signal};
use crate::engine::{Ending, Stage};
use crate::outcome::{Judgement, Verdict};
use crate::record::{Recorder, Run, StoreError};
use crate::report::Live;

const STOPPED: &str = "the run was stopped by Ctrl-C or another signal";

/// The signals that stop a run. Once this exists, they no longer end the process by themselves.
pub struct Interrupt {
    signal: Pin<Box<dyn Future<Output = ()>>>,
    /// Why the run must stop, once it must.
    reason: Option<&'static str>,
}

impl Interrupt {
    pub fn listen() -> io::Result<Self> {
        Ok(Self { signal: Box::pin(stop_signal()?), reason: None })
    }

    /// The output of `work`, or else the reason why it was dropped.
    pub async fn guard<T>(&mut self, work: impl Future<Output = T>) -> Result<T, &'static str> {
        if let Some(reason) = self.reason {
            return Err(reason);
        }
        tokio::select! {
            biased;
            () = &mut self.signal => Err(self.reason.insert(STOPPED)),
            output = work => Ok(output),
        }
    }
}

pub fn stage_for(bench: &Bench, handset: &BenchHandset) -> Stage {
    stage_of(&bench.tracer, &bench.ss, &bench.levels, handset)
}

/// For a bench that has been examined, and not opened.
pub fn stage_of(
    tracer: &Tracer,
    ss: &Arc<dyn SystemSimulator>,
    levels: &Arc<dyn Levels>,
    handset: &BenchHandset,
) -> Stage {
    Stage {
        tracer: tracer.clone(),
        ss: ss.clone(),
        levels: handset.hearing(levels),
        handset: handset.handset.clone(),
        pics: handset.pics.clone(),
        pixit: handset.pixit.clone(),
    }
}

/// Switches the handset on with no cell on the air, and reads who it is. It must hold the test SIM.
pub async fn identify(stage: &Stage) -> Result<HandsetIdentity, BenchError> {
    if let Outcome::Refused(words) = stage.handset.perform(Action::SwitchOn).await? {
        return Err(BenchError::new("handset", format!("it did not start: {words}"), "Run `gmmbench doctor`."));
    }
    let identity = stage.handset.identity().await?;
    match &identity.imsi {
        Some(imsi) if *imsi != stage.pixit.imsi => Err(BenchError::new(
            format!("handset {}", identity.imei),
            format!("its SIM has the IMSI {imsi}, and the bench serves only the test SIM {}", stage.pixit.imsi),
            "Put the test SIM in, or state this one in the bench file.",
        )),
        _ => Ok(identity),
    }
}

/// One run on one handset.
pub struct Campaign<'a> {
    pub bench: &'a mut Bench,
    pub stage: Stage,
    pub recorder: Recorder,
    pub live: Live,
    /// How often an inconclusive pass is tried again. One that ran to its end is a pre-check, and can do no better.
    pub retries: u32,
    /// Added to the result of every pass.
    pub remark: Option<String>,
}

impl Campaign<'_> {
    /// Runs `passes` in turn, each with its place in the stored plan, and returns the run as stored.
    pub async fn run(mut self, passes: &[(usize, Planned)], interrupt: &mut Interrupt) -> Result<Run, StoreError> {
        self.warn_of_obstacles(passes);
        let (mut succession, mut loss) = (Succession::default(), None);
        'passes: for (turn, (position, planned)) in passes.iter().enumerate() {
            let mut retries = self.retries;
            loop {
                self.live.pass_started(*position, passes.len() - turn - 1);
                let ending = self.attempt(*position, planned, &mut succession, interrupt).await?;
                let verdict = ending.judgement.verdict;
                if interrupt.reason.is_some() {
                    break 'passes;
                } else if verdict == Verdict::Error
                    && let Err(error) = self.bench.make_safe().await
                {
                    // Every later pass would end the same way, on a bench that is out of control.
                    loss = Some(format!("the run was stopped, as a part of the bench is lost: {error}"));
                    break 'passes;
                } else if ending.needs_preamble {
                    continue;
                } else if retries == 0 || verdict != Verdict::Inconclusive || ending.judgement.ran_to_its_end() {
                    break;
                }
                retries -= 1;
            }
        }
        drop(self.live);
        self.recorder.finish(interrupt.reason.or(loss.as_deref()))
    }

    /// Says what this bench cannot run while no cell is on yet, and someone is still there to mend it.
    fn warn_of_obstacles(&self, passes: &[(usize, Planned)]) {
        let obstacles = passes.iter().filter_map(|(position, planned)| {
            let judgement = planned.exclusion(&self.stage)?;
            (judgement.verdict == Verdict::NotRun).then_some((*position, judgement.reason))
        });
        let _ = self.live.warn_of(&Vec::from_iter(obstacles));
    }

    /// A terminal that has gone away is no reason to end an overnight run, so errors of the display are ignored.
    async fn attempt(
        &mut self,
        position: usize,
        planned: &Planned,
        succession: &mut Succession,
        interrupt: &mut Interrupt,
    ) -> Result<Ending, StoreError> {
        self.recorder.pass_started(position)?;
        if let Some(folder) = self.recorder.ss_folder() {
            self.stage.ss.keep_files_in(&folder);
        }
        tracing::info!("{}, mode {}: {}", planned.pass.procedure, planned.pass.mode, planned.pass.title);

        let outcome = match planned.exclusion(&self.stage) {
            Some(judgement) => Ok(Ok(judgement.into())),
            None => {
                // The first pass that runs also gets the trace of the bench's start and the handset's identification.
                let outcome = interrupt.guard(self.run_and_follow(planned, succession)).await;
                self.follow(None)?;
                outcome
            }
        };
        let ending = match outcome {
            Ok(ending) => {
                let mut ending = ending?;
                ending.judgement.remarks.extend(self.remark.clone());
                match ending.needs_preamble {
                    true => self.recorder.pass_stopped(&ending.judgement)?,
                    false => self.recorder.pass_ended(&ending.judgement)?,
                }
                ending
            }
            Err(reason) => {
                let judgement = Judgement::without_steps(Verdict::NotRun, reason);
                self.recorder.pass_stopped(&judgement)?;
                judgement.into()
            }
        };
        let _ = self.live.pass_ended(&ending.judgement);
        Ok(ending)
    }

    async fn run_and_follow(&mut self, planned: &Planned, succession: &mut Succession) -> Result<Ending, StoreError> {
        let stage = self.stage.clone();
        let mut pass = pin!(succession.run(&stage, planned));
        loop {
            // The engine goes first, as its answers are timed.
            tokio::select! {
                biased;
                ending = &mut pass => return Ok(ending),
                entry = self.bench.trace.recv() => self.follow(entry)?,
            }
        }
    }

    /// Passes `first` and all the trace that waits behind it to the record and the terminal.
    fn follow(&mut self, mut first: Option<TraceEntry>) -> Result<(), StoreError> {
        while let Some(entry) = first.take().or_else(|| self.bench.trace.try_recv().ok()) {
            self.recorder.traced(&entry)?;
            self.live.traced(&entry);
        }
        self.recorder.flush()
    }
}
