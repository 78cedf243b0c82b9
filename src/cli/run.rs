//! `gmmbench run`

use std::path::PathBuf;

use anyhow::Context;
use gmmbench_api::HandsetIdentity;
use serde_json::Value;

use super::store::StoreArg;
use super::{Exit, results};
use crate::bench::{Bench, BenchHandset, BenchSpec, DEFAULT_BENCH, Options};
use crate::campaign::{self, Campaign, Interrupt, Planned};
use crate::outcome::RunHeader;
use crate::procedure::Procedure;
use crate::record::{Run, Store};
use crate::report::{Live, Stream, json};
use crate::settings::did_you_mean;

#[derive(clap::Args)]
pub struct Args {
    /// Procedures by clause number, such as 44.2.2 or 44.2.2.1.9, and procedure files, in the order to run them
    /// [default: all, in an order that saves time]
    #[arg(value_name = "ID|FILE")]
    procedures: Vec<PathBuf>,
    /// A built-in bench or a bench file
    #[arg(long, value_name = "NAME|FILE", default_value = DEFAULT_BENCH)]
    bench: PathBuf,
    /// Overrides the PICS items that it lists: TOML, or rows of mnemonic,value
    #[arg(long, value_name = "FILE")]
    pics: Option<PathBuf>,
    /// Test only this handset of the bench; may be repeated [default: each in turn]
    #[arg(long, value_name = "NAME")]
    handset: Vec<String>,
    /// Leave out the passes whose latest verdict on this handset is pass, from the same procedure file
    #[arg(long)]
    not_passed: bool,
    /// Try an inconclusive pass again, up to this many times
    #[arg(long, value_name = "N", default_value_t = 0)]
    retries: u32,
    /// Who runs the test, for the record
    #[arg(long, value_name = "NAME")]
    operator: Option<String>,
    /// The laboratory's label for the sample, for the record
    #[arg(long, value_name = "TEXT")]
    label: Option<String>,
    #[command(flatten)]
    store: StoreArg,
    /// Print the results as JSON, and all else to standard error
    #[arg(long)]
    json: bool,
    /// Give the simulated handset a fault; `gmmbench sim --list-faults` names them
    #[arg(long, value_name = "NAME")]
    sim_fault: Option<String>,
    /// Use the lawful but different simulated handset that this number picks
    #[arg(long, value_name = "N")]
    sim_variant: Option<u64>,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let procedures = campaign::select(&args.procedures)?;
    let options =
        Options { pics_file: args.pics.clone(), sim_fault: args.sim_fault.clone(), sim_variant: args.sim_variant };
    let spec = BenchSpec::load(&args.bench, &options)?;
    let names = || spec.handsets().iter().map(|handset| &handset.name);
    if let Some(unknown) = args.handset.iter().find(|wanted| !names().any(|name| name == *wanted)) {
        anyhow::bail!("the bench has no handset `{unknown}`: {}", did_you_mean(unknown, names()));
    }
    let store = args.store.create()?;
    let job = Job { args, procedures, store };
    let chosen = Vec::from_iter(names().filter(|name| args.handset.is_empty() || args.handset.contains(name)));
    spec.block_on(async {
        let mut interrupt = Interrupt::listen()?;
        // A signal waits until it is open, since opening is what makes a bench safe after a kill.
        let (exit, mut runs) = match spec.open().await {
            Ok(mut bench) => job.qualify_in_turn(&mut bench, &chosen, &mut interrupt).await,
            Err(error) => {
                let no_run = |name: &&String| json::no_run(name, spec.is_simulated(), &error.to_string());
                let runs = Vec::from_iter(chosen.iter().map(no_run));
                (super::report(&error.into()), runs)
            }
        };
        if args.json {
            results::print_json(&if runs.len() == 1 { runs.remove(0) } else { runs.into() })?;
        }
        Ok(exit)
    })?
}

struct Job<'a> {
    args: &'a Args,
    procedures: Vec<Procedure>,
    store: Store,
}

impl Job<'_> {
    /// Returns the JSON of each handset's run, if that is wanted. One that cannot be reached does not keep the others from their turn.
    async fn qualify_in_turn(
        &self,
        bench: &mut Bench,
        chosen: &[&String],
        interrupt: &mut Interrupt,
    ) -> (Exit, Vec<Value>) {
        let (mut exit, mut runs) = (Exit::Success, Vec::new());
        let mut handsets = bench.handsets.clone();
        handsets.retain(|handset| chosen.contains(&&handset.name));
        for handset in &handsets {
            let mut run = self.qualify(bench, handset, interrupt).await;
            exit = exit.and(results::leave_safe(bench, run.as_ref().err()).await);
            if bench.handsets.len() > 1 {
                run = run.with_context(|| format!("handset `{}`", handset.name));
            }
            if self.args.json {
                let no_run = |error| json::no_run(&handset.name, bench.simulated, &format!("{error:#}"));
                runs.push(run.as_ref().map_or_else(no_run, json::run));
            }
            let shown = run.and_then(|run| Ok(results::print_summary(&run, self.args.json)?));
            exit = exit.and(shown.unwrap_or_else(|error| super::report(&error)));
        }
        (exit, runs)
    }

    async fn qualify(
        &self,
        bench: &mut Bench,
        handset: &BenchHandset,
        interrupt: &mut Interrupt,
    ) -> anyhow::Result<Run> {
        bench.find_port(handset).await?;
        let stage = campaign::stage_for(bench, handset);
        let identity = interrupt.guard(campaign::identify(&stage)).await.map_err(results::Stopped)??;
        let mut passes = campaign::plan(&self.procedures, &stage.pics, &stage.pixit);
        passes.iter_mut().for_each(|planned| planned.add_deviations_of(&stage));
        if self.args.not_passed {
            let passed = self.store.passed(&identity.imei)?;
            // The id is not enough, as a user's file may take that of a stricter procedure.
            passes.retain(|Planned { pass, .. }| {
                !passed.iter().any(|earlier| (earlier.number, &earlier.source) == (pass.number, &pass.source))
            });
        }

        let header = self.header(bench, handset, identity, &passes)?;
        let recorder = self.store.begin_run(&header)?;
        let live = Live::start(recorder.id(), &header, Stream::for_people(self.args.json))?;
        let mut passes = Vec::from_iter(passes.into_iter().enumerate());
        if header.is_order_free {
            passes = campaign::put_in_order(passes, &stage);
        }
        let campaign = Campaign { bench, stage, recorder, live, retries: self.args.retries, remark: None };
        Ok(campaign.run(&passes, interrupt).await?)
    }

    fn header(
        &self,
        bench: &Bench,
        handset: &BenchHandset,
        identity: HandsetIdentity,
        passes: &[Planned],
    ) -> anyhow::Result<RunHeader> {
        Ok(RunHeader {
            simulated: bench.admit(&identity)?,
            handset: identity,
            handset_name: handset.name.clone(),
            speed: bench.speed,
            bench: bench.name.clone(),
            bench_file: bench.file_text.clone(),
            pics: handset.pics.items(),
            pixit: handset.pixit.items(),
            instruments: bench.instruments.clone(),
            laboratory: bench.laboratory.clone(),
            operator: self.args.operator.clone(),
            label: self.args.label.clone().or_else(|| handset.label.clone()),
            sim_fault: self.args.sim_fault.clone(),
            sim_variant: self.args.sim_variant,
            is_order_free: self.args.procedures.is_empty(),
            plan: passes.iter().map(|planned| planned.pass.clone()).collect(),
        })
    }
}
