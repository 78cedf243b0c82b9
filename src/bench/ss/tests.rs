//! What each SS driver can show, and what the engine makes of one that shows less.

use std::sync::Arc;

use async_trait::async_trait;
use gmmbench_api::*;
use gmmbench_osmocom::Osmocom;

use crate::bench::file::BenchFile;
use crate::bench::{BenchSpec, Options};
use crate::campaign::{plan, stage_for};
use crate::engine::{Stage, Start, run_pass};
use crate::outcome::{Judgement, Verdict};
use crate::procedure::{Procedure, catalog};
use crate::settings::Pixit;

const CALL_BOX: &str = "cmw500-simulated";
const FORBIDDEN_AREA: &str = "44.2.1.1.5.3.1";

/// An SS whose declaration and events are edited on their way to the engine.
struct Edited {
    ss: Arc<dyn SystemSimulator>,
    capabilities: Capabilities,
    clock: Clock,
    edit: fn(Event) -> Option<Event>,
}

#[async_trait]
impl SystemSimulator for Edited {
    fn identity(&self) -> String {
        self.ss.identity()
    }

    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    async fn reset(&self) -> Result<Events, BenchError> {
        let (mut events, (sender, edited), edit) = (self.ss.reset().await?, event_channel(self.clock), self.edit);
        tokio::spawn(async move {
            while let Some(Ok(timed)) = events.recv().await {
                edit(timed.event).into_iter().for_each(|event| sender.send(event));
            }
        });
        Ok(edited)
    }

    async fn execute(&self, command: Command) -> Result<(), BenchError> {
        self.ss.execute(command).await
    }

    async fn check(&self) -> Result<(), BenchError> {
        self.ss.check().await
    }
}

fn load(bench: &str, fault: Option<&str>) -> BenchSpec {
    let options = Options { sim_fault: fault.map(str::to_owned), ..Options::default() };
    BenchSpec::load(bench, &options).unwrap()
}

/// The call box as a laboratory first has it: with no words for its event log.
fn without_log(mut spec: BenchSpec) -> BenchSpec {
    let text = spec.built_in.unwrap().file.replace("poll_interval", "# poll_interval");
    let text = Vec::from_iter(text.lines().filter(|line| !line.starts_with('"'))).join("\n");
    spec.file = BenchFile::parse(CALL_BOX.as_ref(), &text, &spec.behaviour.pics()).unwrap();
    spec
}

fn on_stage<T>(spec: &BenchSpec, work: impl AsyncFnOnce(Stage) -> T) -> T {
    let work = async {
        let bench = spec.open().await.unwrap();
        work(stage_for(&bench, &bench.handsets[0])).await
    };
    spec.block_on(work).unwrap()
}

/// The first pass of a procedure, on an SS that does not declare `lacking`.
fn judge(spec: &BenchSpec, id: &str, lacking: Option<Observation>, edit: fn(Event) -> Option<Event>) -> Judgement {
    on_stage(spec, async |mut stage| {
        let mut capabilities = stage.ss.capabilities().clone();
        capabilities.observations.retain(|&sight| Some(sight) != lacking);
        stage.ss = Arc::new(Edited { ss: stage.ss, capabilities, clock: stage.tracer.clock(), edit });
        let planned = plan(&catalog::select(id), &stage.pics, &stage.pixit).remove(0);
        assert_eq!(planned.exclusion(&stage), None);
        run_pass(&stage, &planned.script, planned.pass.mode, Start::Made).await.judgement
    })
}

#[track_caller]
fn assert_inconclusive(judgement: &Judgement, words: &str) {
    assert!(judgement.verdict == Verdict::Inconclusive && judgement.reason.contains(words), "{judgement:#?}");
}

#[test]
fn states_alone_take_a_pass_to_its_end_and_fail_nobody() {
    for id in [FORBIDDEN_AREA, "12.4.3.3"] {
        assert_inconclusive(&judge(&without_log(load(CALL_BOX, None)), id, None, Some), "ran to its end");
    }
    let spec = without_log(load(CALL_BOX, Some("retries-after-13")));
    assert_inconclusive(&judge(&spec, FORBIDDEN_AREA, None, Some), "does not confirm that it sent ATTACH REJECT");
}

#[test]
fn a_request_counts_only_if_it_is_known_to_be_the_test_sims() {
    let spec = load(CALL_BOX, Some("retries-after-13"));
    assert_eq!(judge(&spec, FORBIDDEN_AREA, None, Some).verdict, Verdict::Fail);
    let nameless = |event| (!matches!(event, Event::Identified { .. })).then_some(event);
    assert_inconclusive(&judge(&spec, FORBIDDEN_AREA, None, nameless), "did not name the test SIM");
    let foreign = |event| match event {
        Event::Identified { cell, .. } => Some(Event::Identified { cell, is_test_sim: false }),
        other => Some(other),
    };
    assert_inconclusive(&judge(&spec, FORBIDDEN_AREA, None, foreign), "another SIM");
}

#[test]
fn a_call_box_that_gives_another_answer_is_not_the_handsets_fault() {
    let accepting = |event| match event {
        Event::Answered { cell, .. } => Some(Event::Answered { cell, name: "ATTACH ACCEPT".to_owned() }),
        other => Some(other),
    };
    let judgement = judge(&load(CALL_BOX, Some("retries-after-13")), FORBIDDEN_AREA, None, accepting);
    assert_inconclusive(&judgement, "sent ATTACH ACCEPT in place of ATTACH REJECT");
}

#[test]
fn a_ready_timer_that_the_call_box_cannot_limit_is_named() {
    let asks_for_5_min = BenchSpec::load(CALL_BOX, &Options { sim_variant: Some(2), ..Options::default() }).unwrap();
    assert_inconclusive(&judge(&asks_for_5_min, "44.2.3.3.4", None, Some), "cannot limit the READY timer");
}

#[test]
fn hidden_llc_frames_fail_no_lawful_handset_and_excuse_no_seen_violation() {
    let messages_only = |event| match &event {
        Event::Llc { frame, .. } => {
            let frame = gmmbench_wire::llc::Frame::decode(gmmbench_wire::Direction::Uplink, frame).ok()?;
            frame.signalling().map(|_| event)
        }
        _ => Some(event),
    };
    let blind = |fault, id| judge(&load("virtual", fault), id, Some(Observation::LlcFrames), messages_only);
    for id in ["44.2.2.2.4", "44.2.3.3.2", "44.2.3.3.4", "44.2.11.3.1", "44.2.11.3.2"] {
        assert_inconclusive(&blind(None, id), "ran to its end");
    }
    assert_inconclusive(&blind(Some("t3312-never"), "44.2.3.3.4"), "cannot see LLC frames");
    assert_eq!(blind(Some("wrong-rai-in-update"), "44.2.11.3.2").verdict, Verdict::Fail);
}

#[test]
fn an_unconfirmed_page_proves_only_an_answer() {
    let blind = |fault, id| {
        let unconfirmed = |event| (!matches!(event, Event::PageSent { .. })).then_some(event);
        judge(&load("virtual", Some(fault)), id, Some(Observation::PageSent), unconfirmed)
    };
    assert_inconclusive(&blind("ignores-ps-page", "44.2.2.2.4"), "cannot confirm that a page went on the air");
    assert_eq!(blind("answers-cs-page-after-8", "44.2.2.1.9").verdict, Verdict::Fail);
}

/// What the first pass of `procedure` can come to on an SS, for a handset with every feature.
fn prospect(procedure: &Procedure, ss: &Capabilities) -> String {
    let script = &procedure.passes[0].scripts[0];
    let fit = script.needs(&Pics::default(), &Pixit::default()).fit(script.rat, ss);
    match &fit.obstacles[..] {
        [] if fit.is_pre_check => "pre-check".to_owned(),
        [] => "verdict".to_owned(),
        obstacles => format!("not run: {}", obstacles.join("; ").replace("the SS ", "")),
    }
}

#[test]
fn the_docs_have_the_table_that_the_capabilities_give() {
    let declared = |bench| on_stage(&load(bench, None), async |stage| stage.ss.capabilities().clone());
    let drivers = [declared("virtual"), Osmocom::capabilities_with(2), declared(CALL_BOX)];
    let mut table = "| Procedure | `remote` | `osmocom` | `cmw500` |\n|---|---|---|---|\n".to_owned();
    for procedure in catalog::all() {
        let cells = drivers.each_ref().map(|ss| prospect(&procedure, ss));
        table += &format!("| {} | {} |\n", procedure.id, cells.join(" | "));
    }
    let docs = include_str!("../../../docs/system-simulators.md");
    assert!(docs.contains(&format!("\n\n{table}\n")), "docs/system-simulators.md should have:\n\n{table}");
}
