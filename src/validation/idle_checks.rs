//! No check is idle: spoil any one on the air, and the verdict leaves `pass`.

use std::collections::BTreeSet;

use gmmbench_api::PicsFlag::{AutoAttach, ModeB, ModeC, OnOff, OutstandingAttach};
use gmmbench_api::{PicsFlag, StepOutcome, TraceEvent};

use super::spoils::{Spoil, spoils_of};
use super::*;
use crate::procedure::Act;

/// Between them these handsets take every row of every procedure in every mode. Each is a list of what it lacks.
const BRANCHES: [&[PicsFlag]; 4] = [
    &[ModeB],
    &[ModeC],
    &[ModeB, OnOff, AutoAttach, OutstandingAttach],
    &[ModeC, OnOff, AutoAttach, OutstandingAttach],
];

/// The two ways in which a spoilt pass may still pass. Each is a deviation, and stands in the result's remarks.
fn is_excused(spoil: &Spoil, played: &Played) -> bool {
    let remarked = |words| {
        let prefix = format!("Step {}:", spoil.step);
        played.judgement.remarks.iter().any(|remark| remark.starts_with(&prefix) && remark.contains(words))
    };
    let waived = played.trace.iter().any(|entry| {
        matches!(&entry.event, TraceEvent::StepEnded { step, outcome: StepOutcome::Waived, .. } if *step == spoil.step)
    });
    (spoil.what.starts_with("old area") && remarked("was not compared")) || (waived && remarked("waived"))
}

fn spoil_each_check(lacking: &[PicsFlag]) {
    let spec = bench_without(lacking);
    let (mut spoilt, mut excused, mut complaints) = (0, BTreeSet::new(), Vec::new());
    for planned in plan(&spec, &catalog::all()) {
        if !pics_of(&spec).has(PicsFlag::of_mode(planned.pass.mode)) {
            continue;
        }
        let baseline = Played::baseline(&spec, &planned);
        for spoil in spoils_of(&planned.script, pics_of(&spec), &baseline) {
            let played = on_bench(&spec, async |trial| {
                trial.meddle(spoil.meddling.clone());
                trial.play(&planned).await
            });
            let (place, judgement) = (format!("{} step {}", planned.pass.procedure, spoil.step), &played.judgement);
            let caught = match judgement.verdict {
                Verdict::Fail if spoil.must_fail => judgement.step.as_ref() == Some(&spoil.step),
                Verdict::Fail | Verdict::Inconclusive => !spoil.must_fail && judgement.step.is_some(),
                _ => false,
            };
            spoilt += 1;
            if !caught && is_excused(&spoil, &played) {
                excused.insert(place);
            } else if !caught {
                complaints.push(format!(
                    "{place}, {}: {} at {:?}: {}",
                    spoil.what, judgement.verdict, judgement.step, judgement.reason
                ));
            }
        }
    }
    println!("without {lacking:?}: {spoilt} checks spoilt, excused at {excused:?}");
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn in_mode_c() {
    spoil_each_check(BRANCHES[0]);
}

#[test]
fn in_mode_b() {
    spoil_each_check(BRANCHES[1]);
}

#[test]
fn in_mode_c_with_nothing_automatic() {
    spoil_each_check(BRANCHES[2]);
}

#[test]
fn in_mode_b_with_nothing_automatic() {
    spoil_each_check(BRANCHES[3]);
}

#[test]
fn every_row_that_judges_is_spoilt_in_some_branch() {
    let mut spoilt = BTreeSet::new();
    for spec in BRANCHES.map(bench_without) {
        for planned in plan(&spec, &catalog::all())
            .iter()
            .filter(|planned| pics_of(&spec).has(PicsFlag::of_mode(planned.pass.mode)))
        {
            let spoils = spoils_of(&planned.script, pics_of(&spec), &Played::baseline(&spec, planned));
            spoilt.extend(
                spoils.into_iter().map(|spoil| {
                    (planned.pass.procedure.clone(), planned.pass.number, planned.script.mode, spoil.step)
                }),
            );
        }
    }
    for procedure in catalog::all() {
        for (number, script) in (1..)
            .zip(&procedure.passes)
            .flat_map(|(number, pass)| pass.scripts.iter().map(move |script| (number, script)))
        {
            for step in script.steps.iter().filter(|step| step.can_apply() && Act::judges(&step.act)) {
                let row = (procedure.id.clone(), number, script.mode, step.number.clone());
                assert!(spoilt.contains(&row), "{row:?} is in no branch: add one to BRANCHES");
            }
        }
    }
}
