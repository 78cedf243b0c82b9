//! Shows that the verdicts can be trusted. These tests run the engine on the virtual bench, and interfere with it.

mod broken_bench;
mod faulty_handsets;
mod idle_checks;
mod inherited_conditions;
mod lawful_handsets;
mod meddler;
mod rules;
mod spoils;

use std::time::Duration;

use gmmbench_api::{Phase, Pics, PicsFlag, TraceEntry, TraceEvent};
use gmmbench_sim::Fault;

use crate::bench::{Bench, BenchSpec, DEFAULT_BENCH, Options};
use crate::campaign::{self, Planned, Succession};
use crate::engine::Stage;
use crate::outcome::{Judgement, Verdict};
use crate::procedure::{Procedure, catalog};

/// An open virtual bench. Its clock starts at zero, so the same pass on a fresh one has the same times.
struct Trial {
    bench: Bench,
    stage: Stage,
    succession: Succession,
    /// The attempts in which the handset did not show the conditions that it was to inherit.
    set_aside: Vec<Judgement>,
}

/// A pass as it went.
struct Played {
    judgement: Judgement,
    /// From step 1 to the postamble.
    trace: Vec<TraceEntry>,
}

fn virtual_bench(options: &Options) -> BenchSpec {
    BenchSpec::load(DEFAULT_BENCH, options).unwrap()
}

/// The default handset, less these features.
fn bench_without(flags: &[PicsFlag]) -> BenchSpec {
    without(virtual_bench(&Options::default()), flags)
}

fn faulty(fault: Fault, lacking: &[PicsFlag]) -> BenchSpec {
    without(virtual_bench(&Options { sim_fault: Some(fault.to_string()), ..Options::default() }), lacking)
}

fn without(mut spec: BenchSpec, flags: &[PicsFlag]) -> BenchSpec {
    flags.iter().for_each(|&flag| spec.handsets_mut()[0].pics.set_flag(flag, false));
    spec
}

fn pics_of(spec: &BenchSpec) -> &Pics {
    &spec.handsets()[0].pics
}

fn plan(spec: &BenchSpec, procedures: &[Procedure]) -> Vec<Planned> {
    campaign::plan(procedures, pics_of(spec), &spec.handsets()[0].pixit)
}

fn first_pass(spec: &BenchSpec, id: &str) -> Planned {
    plan(spec, &catalog::select(id)).remove(0)
}

fn own_pass(spec: &BenchSpec, source: &str) -> Planned {
    plan(spec, &[Procedure::parse(source).unwrap()]).remove(0)
}

fn on_bench<T>(spec: &BenchSpec, test: impl AsyncFnOnce(&mut Trial) -> T) -> T {
    let work = async {
        let bench = spec.open().await.unwrap();
        let stage = campaign::stage_for(&bench, &bench.handsets[0]);
        campaign::identify(&stage).await.unwrap();
        test(&mut Trial { bench, stage, succession: Succession::default(), set_aside: Vec::new() }).await
    };
    spec.block_on(work).unwrap()
}

impl Trial {
    /// As a full campaign takes them.
    fn in_order(&self, passes: Vec<Planned>) -> Vec<Planned> {
        let ordered = campaign::put_in_order(passes.into_iter().enumerate().collect(), &self.stage);
        ordered.into_iter().map(|(_, planned)| planned).collect()
    }

    /// As in a campaign, an attempt that could not take over its initial conditions is followed by another.
    async fn play(&mut self, planned: &Planned) -> Played {
        if let Some(judgement) = planned.exclusion(&self.stage) {
            return Played { judgement, trace: Vec::new() };
        }
        loop {
            let ending = self.succession.run(&self.stage, planned).await;
            let entries = Vec::from_iter(std::iter::from_fn(|| self.bench.trace.try_recv().ok()));
            if ending.needs_preamble {
                self.set_aside.push(ending.judgement);
                continue;
            }
            let starts = |entry: &TraceEntry, phase| entry.event == TraceEvent::Phase { phase };
            let from_steps = entries.into_iter().skip_while(|entry| !starts(entry, Phase::Steps));
            let trace = from_steps.take_while(|entry| !starts(entry, Phase::Postamble)).collect();
            return Played { judgement: ending.judgement, trace };
        }
    }

    /// Plays `passes` in turn, and describes each that neither passed at its first attempt nor was excluded by the PICS.
    async fn complaints<'a>(&mut self, passes: impl IntoIterator<Item = &'a Planned>) -> Vec<String> {
        let mut complaints = Vec::new();
        for planned in passes {
            let Judgement { verdict, step, reason, .. } = self.play(planned).await.judgement;
            if !matches!(verdict, Verdict::Pass | Verdict::NotApplicable) {
                complaints.push(format!(
                    "{} in mode {}: {verdict} at {step:?}: {reason}",
                    planned.pass.procedure, planned.pass.mode
                ));
            }
            complaints
                .extend(self.set_aside.drain(..).map(|first| format!("{}: {}", planned.pass.procedure, first.reason)));
        }
        complaints
    }
}

impl Played {
    /// An undisturbed pass, which must pass.
    fn baseline(spec: &BenchSpec, planned: &Planned) -> Self {
        let played = on_bench(spec, async |trial| trial.play(planned).await);
        assert_eq!(played.judgement.verdict, Verdict::Pass, "{}: {:?}", planned.pass.procedure, played.judgement);
        played
    }

    /// Each row that ran, with its step number and when it began.
    fn row_starts(&self) -> impl Iterator<Item = (&str, Duration)> {
        self.trace.iter().filter_map(|entry| match &entry.event {
            TraceEvent::StepStarted { step, .. } => Some((step.as_str(), entry.at)),
            _ => None,
        })
    }

    fn start_of(&self, step: &str) -> Duration {
        self.row_starts().find(|(number, _)| *number == step).unwrap().1
    }

    /// The names of the messages and frames on the air, in order.
    fn air(&self) -> Vec<&str> {
        let names = self.trace.iter().filter_map(|entry| match &entry.event {
            TraceEvent::Air { name, .. } => Some(name.as_str()),
            _ => None,
        });
        names.collect()
    }
}
