//! Runs made by hand, for the tests of the store and the reports.

use std::time::Duration;

use gmmbench_api::{Carrier, CellId, HandsetIdentity, Mode, Phase, Rat, StepOutcome, TraceEntry, TraceEvent};
use gmmbench_wire::{Direction, Tlli};

use super::{Recorder, Run, Store};
use crate::outcome::{Judgement, PlannedPass, RunHeader, Verdict};

pub const IMEI: &str = "001010000000015";

pub fn header(passes: usize) -> RunHeader {
    let pass = |index| PlannedPass {
        procedure: format!("44.2.{index}"),
        title: "Detach".into(),
        standard: "TS 51.010-1".into(),
        number: 1,
        name: None,
        mode: Mode::B,
        deviations: vec!["The cell is in mode II.".into()],
        source: "abc".into(),
    };
    RunHeader {
        handset: HandsetIdentity {
            imei: IMEI.into(),
            maker: "Example".into(),
            model: "One".into(),
            firmware: "1.0".into(),
            ..HandsetIdentity::default()
        },
        handset_name: "handset".to_owned(),
        simulated: true,
        speed: 1,
        bench: "virtual".into(),
        bench_file: "[handset]\n".into(),
        pics: vec![("TSPC_operation_mode_B".into(), "yes".into())],
        pixit: vec![("search_time".into(), "60 s".into())],
        instruments: vec![("attenuator".into(), "RCDAT-6000-90".into())],
        laboratory: None,
        operator: None,
        label: None,
        sim_fault: None,
        sim_variant: None,
        is_order_free: false,
        plan: (1..=passes).map(pass).collect(),
    }
}

pub fn judgement(verdict: Verdict) -> Judgement {
    match verdict {
        Verdict::Pass => Judgement { seconds: 3.0, ..Judgement::without_steps(verdict, "") },
        Verdict::Fail => Judgement {
            step: Some("3".into()),
            expected: Some("no answer".into()),
            seen: Some("PAGING RESPONSE".into()),
            seconds: 3.0,
            ..Judgement::without_steps(verdict, "the handset answered the page")
        },
        _ => Judgement::without_steps(verdict, format!("the reason for {verdict}")),
    }
}

pub fn at(milliseconds: u64, event: TraceEvent) -> TraceEntry {
    TraceEntry { at: Duration::from_millis(milliseconds), event }
}

pub fn air(step: Option<&str>, direction: Direction, carrier: Carrier, name: &str, octets: &str) -> TraceEvent {
    TraceEvent::Air {
        step: step.map(Into::into),
        cell: "A".into(),
        direction,
        carrier,
        octets: hex::decode(octets).unwrap(),
        name: name.into(),
        meaning: format!("{name}: in words"),
    }
}

/// A short pass with a message on each carrier. One entry comes late, and one is a stranger's.
pub fn trace() -> Vec<TraceEntry> {
    use Direction::{Downlink, Uplink};
    let llc = Carrier::Llc { tlli: Tlli(0xc000_0001), rai: "001/01/1/1".parse().unwrap(), cell_id: CellId(1) };
    let connection = Carrier::Connection { rat: Rat::Gsm };
    let ended = TraceEvent::StepEnded {
        step: "3".into(),
        outcome: StepOutcome::Failed,
        expected: "no answer".into(),
        seen: "PAGING RESPONSE".into(),
    };
    vec![
        at(0, TraceEvent::Phase { phase: Phase::Preamble }),
        at(100, TraceEvent::Level { cell: "A".into(), dbm: Some(-60.0) }),
        at(200, TraceEvent::Switch { line: "supply".into(), on: true }),
        at(500, air(None, Uplink, connection, "TMSI REALLOCATION COMPLETE", "051b")),
        at(1000, TraceEvent::Phase { phase: Phase::Steps }),
        at(1000, TraceEvent::Timer { name: "READY".into(), seconds: Some(44.0) }),
        at(2000, air(Some("2"), Downlink, Carrier::Paging, "PAGING REQUEST TYPE 1", "06210005f4000000012b")),
        at(1500, air(Some("1"), Uplink, llc, "DETACH REQUEST", "01c001080509f7220d")),
        at(2000, TraceEvent::StepStarted { step: "3".into(), expected: "no answer".into() }),
        at(2000, TraceEvent::Waiting { seconds: 10.0, fixed: true }),
        at(2500, air(None, Uplink, llc, "a stranger's frame", "")),
        at(3000, air(Some("3"), Uplink, connection, "PAGING RESPONSE", "0627070333199205f400000001")),
        at(3500, air(None, Downlink, llc, "DETACH REQUEST", "41c001080501ff679c")),
        at(4000, ended),
        at(4000, TraceEvent::Phase { phase: Phase::Postamble }),
        at(4500, air(None, Downlink, connection, "CHANNEL RELEASE", "060d00")),
    ]
}

pub fn attempt(recorder: &mut Recorder, position: usize, verdict: Verdict) {
    recorder.pass_started(position).unwrap();
    if !matches!(verdict, Verdict::NotApplicable | Verdict::NotRun) {
        trace().iter().for_each(|entry| recorder.traced(entry).unwrap());
    }
    recorder.pass_ended(&judgement(verdict)).unwrap();
}

/// Records a run in which the passes of `header` come to `verdicts`.
pub fn record(store: &Store, header: &RunHeader, verdicts: &[Verdict]) -> Run {
    let mut recorder = store.begin_run(header).unwrap();
    for (position, &verdict) in verdicts.iter().enumerate() {
        attempt(&mut recorder, position, verdict);
    }
    recorder.finish(None).unwrap()
}

pub fn store() -> (tempfile::TempDir, Store) {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::create(folder.path()).unwrap();
    (folder, store)
}
