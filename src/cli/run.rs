//! `gmmbench run`

use std::path::PathBuf;

use gmmbench_api::HandsetIdentity;

use super::store::StoreArg;
use super::{Exit, results};
use crate::bench::{Bench, BenchHandset, BenchSpec, DEFAULT_BENCH, Options};
use crate::campaign::{self, Campaign, Interrupt, Planned};
use crate::outcome::{RunHeader, Verdict};
use crate::procedure::Procedure;
use crate::record::{Run, Store};
use crate::report::{Live, Stream};
use crate::settings::did_you_mean;

#[derive(clap::Args)]
pub struct Args {
    /// Procedures by clause number, such as 44.2.2 or 44.2.2.1.9, and procedure files [default: all]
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
    /// Leave out the passes whose latest verdict on this handset is pass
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
    let options = Options {
        pics_file: args.pics.clone(),
        sim_fault: args.sim_fault.clone(),
        sim_variant: args.sim_variant,
    };
    let spec = BenchSpec::load(&args.bench, &options)?;
    let names = || spec.handsets().iter().map(|handset| &handset.name);
    if let Some(unknown) = args.handset.iter().find(|wanted| !names().any(|name| name == *wanted)) {
        anyhow::bail!("the bench has no handset `{unknown}`: {}", did_you_mean(unknown, names()));
    }
    let store = args.store.create()?;
    let job = Job { args, procedures, store };
    spec.block_on(async {
        let mut interrupt = Interrupt::listen()?;
        let mut bench = interrupt.guard(spec.open()).await.map_err(results::Stopped)??;
        let mut handsets = bench.handsets.clone();
        handsets.retain(|handset| args.handset.is_empty() || args.handset.contains(&handset.name));
        match &handsets[..] {
            [handset] => {
                let run = job.qualify(&mut bench, handset, &mut interrupt).await;
                let safe = results::leave_safe(&bench, run.is_ok()).await;
                results::print_run(&run?, args.json).map(|exit| exit.and(safe))
            }
            _ => job.qualify_in_turn(&mut bench, &handsets, &mut interrupt).await,
        }
    })?
}

struct Job<'a> {
    args: &'a Args,
    procedures: Vec<Procedure>,
    store: Store,
}

impl Job<'_> {
    /// A handset that cannot be reached does not keep the others from their turn.
    async fn qualify_in_turn(
        &self,
        bench: &mut Bench,
        handsets: &[BenchHandset],
        interrupt: &mut Interrupt,
    ) -> anyhow::Result<Exit> {
        let (mut exit, mut runs) = (Exit::Success, Vec::new());
        for handset in handsets {
            let run = self.qualify(bench, handset, interrupt).await;
            exit = exit.and(results::leave_safe(bench, true).await);
            match run {
                Ok(run) => {
                    exit = exit.and(results::print_summary(&run, self.args.json)?);
                    runs.push(run);
                }
                Err(error) => {
                    exit = exit
                        .and(super::report(&error.context(format!("handset `{}`", handset.name))))
                }
            }
        }
        if self.args.json {
            results::print_json(&runs.iter().map(crate::report::json::run).collect())?;
        }
        Ok(exit)
    }

    async fn qualify(
        &self,
        bench: &mut Bench,
        handset: &BenchHandset,
        interrupt: &mut Interrupt,
    ) -> anyhow::Result<Run> {
        let stage = campaign::stage_for(bench, handset);
        let identity =
            interrupt.guard(campaign::identify(&stage)).await.map_err(results::Stopped)??;
        let mut passes = campaign::plan(&self.procedures, &stage.pics, &stage.pixit);
        passes.iter_mut().for_each(|planned| planned.add_deviations_of(&stage));
        if self.args.not_passed {
            let verdicts = self.store.latest_verdicts(&identity.imei)?;
            passes.retain(|Planned { pass, .. }| {
                verdicts.get(&(pass.procedure.clone(), pass.number)) != Some(&Verdict::Pass)
            });
        }

        let header = self.header(bench, handset, identity, &passes)?;
        let recorder = self.store.begin_run(&header)?;
        let live = Live::start(recorder.id(), &header, Stream::for_people(self.args.json))?;
        let campaign =
            Campaign { bench, stage, recorder, live, retries: self.args.retries, remark: None };
        Ok(campaign.run(&Vec::from_iter(passes.into_iter().enumerate()), interrupt).await?)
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
            plan: passes.iter().map(|planned| planned.pass.clone()).collect(),
        })
    }
}
