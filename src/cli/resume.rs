//! `gmmbench resume`

use anyhow::{Context, ensure};
use gmmbench_api::Pics;

use super::store::StoreArg;
use super::{Exit, results};
use crate::bench::{Bench, BenchSpec, Options};
use crate::campaign::{self, Campaign, Interrupt};
use crate::engine::Stage;
use crate::outcome::RunHeader;
use crate::record::{Resumed, Run};
use crate::report::{Live, Stream};

#[derive(clap::Args)]
pub struct Args {
    /// The run's id, the start of it, or `last`
    run: String,
    /// Try an inconclusive pass again, up to this many times
    #[arg(long, value_name = "N", default_value_t = 0)]
    retries: u32,
    #[command(flatten)]
    store: StoreArg,
    /// Print the results as JSON, and all else to standard error
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> anyhow::Result<Exit> {
    let resumed = args.store.open()?.resume_run(&args.run)?;
    if resumed.pending.is_empty() {
        return results::print_run(&resumed.recorder.finish(None)?, args.json);
    }
    let spec = bench_as_it_was(&resumed.header)?;
    spec.block_on(async {
        let mut interrupt = Interrupt::listen()?;
        let mut bench = spec.open().await?;
        let run = finish(&mut bench, resumed, args, &mut interrupt).await;
        let safe = results::leave_safe(&bench, run.as_ref().err()).await;
        results::print_run(&run?, args.json).map(|exit| exit.and(safe))
    })?
}

/// The run's bench, with the PICS that the run was planned by.
fn bench_as_it_was(header: &RunHeader) -> anyhow::Result<BenchSpec> {
    let options = Options { pics_file: None, sim_fault: header.sim_fault.clone(), sim_variant: header.sim_variant };
    let mut spec = BenchSpec::load(&header.bench, &options)?;
    let mut pics = Pics::default();
    header
        .pics
        .iter()
        .try_for_each(|(item, value)| pics.set(item, value))
        .context("the run's stored PICS cannot be read")?;
    let place = place_of(header, spec.handsets().iter().map(|handset| &handset.name))?;
    spec.handsets_mut()[place].pics = pics;
    Ok(spec)
}

fn place_of<'a>(header: &RunHeader, mut names: impl Iterator<Item = &'a String>) -> anyhow::Result<usize> {
    let place = names.position(|name| *name == header.handset_name);
    place
        .with_context(|| format!("the bench no longer has a handset `{}`: restore its bench file", header.handset_name))
}

async fn finish(bench: &mut Bench, resumed: Resumed, args: &Args, interrupt: &mut Interrupt) -> anyhow::Result<Run> {
    let Resumed { header, pending, recorder } = resumed;
    let stage = same_handset(bench, &header, interrupt).await?;
    let replan = |position: usize| {
        let pass = &header.plan[position];
        let planned = campaign::replan(pass, &stage.pics, &stage.pixit);
        Ok((
            position,
            planned
                .with_context(|| format!("the stored procedure {} cannot be read: start a new run", pass.procedure))?,
        ))
    };
    let mut passes = pending.into_iter().map(replan).collect::<anyhow::Result<Vec<_>>>()?;
    if header.is_order_free {
        passes = campaign::put_in_order(passes, &stage);
    }

    let changed = bench.file_text != header.bench_file || bench.instruments != header.instruments;
    let remark = changed.then(|| "The bench file or an instrument had changed when this pass was resumed.".to_owned());
    let live = Live::start(recorder.id(), &header, Stream::for_people(args.json))?;
    Ok(Campaign { bench, stage, recorder, live, retries: args.retries, remark }.run(&passes, interrupt).await?)
}

/// A run is evidence about one handset with one firmware, under one set of conditions.
async fn same_handset(bench: &Bench, header: &RunHeader, interrupt: &mut Interrupt) -> anyhow::Result<Stage> {
    let place = place_of(header, bench.handsets.iter().map(|handset| &handset.name))?;
    bench.find_port(&bench.handsets[place]).await?;
    let stage = campaign::stage_for(bench, &bench.handsets[place]);
    let (found, wanted) =
        (interrupt.guard(campaign::identify(&stage)).await.map_err(results::Stopped)??, &header.handset);
    ensure!(
        found.imei == wanted.imei,
        "the run is of the handset with IMEI {}, but the one on the bench has {}: put the first back, or start a new run",
        wanted.imei,
        found.imei
    );
    ensure!(
        found.firmware == wanted.firmware,
        "the handset's firmware has changed from `{}` to `{}`: start a new run",
        wanted.firmware,
        found.firmware
    );
    ensure!(
        (bench.admit(&found)?, bench.speed, stage.pixit.items())
            == (header.simulated, header.speed, header.pixit.clone()),
        "the bench's PIXIT, speed or mark as a simulation has changed since the run began: restore it, or start a new run"
    );
    Ok(stage)
}
