//! Each fault of the simulated handset fails at the step that is there to catch it.

use std::collections::BTreeSet;

use gmmbench_sim::Fault;

use super::*;
use crate::faults::CATCHES;

#[test]
fn every_fault_is_listed_once() {
    assert_eq!(Vec::from_iter(CATCHES.iter().map(|catch| catch.0)), Vec::from_iter(Fault::all()));
}

#[test]
fn every_procedure_catches_some_fault() {
    assert_eq!(BTreeSet::from_iter(CATCHES.iter().map(|catch| catch.1)), catalog::ids().collect());
}

/// `procedures` picks what runs, given the one that must catch the fault.
fn each_fault_is_caught(procedures: impl Fn(&str) -> Vec<Procedure>) {
    for &(fault, id, step) in CATCHES {
        let spec = faulty(fault, &[]);
        let failures = on_bench(&spec, async |trial| {
            let mut failures = Vec::new();
            for planned in trial.in_order(plan(&spec, &procedures(id))) {
                let judgement = trial.play(&planned).await.judgement;
                assert_ne!(judgement.verdict, Verdict::Error, "{fault}: {judgement:?}");
                failures
                    .extend((planned.pass.procedure == id && judgement.verdict == Verdict::Fail).then_some(judgement));
            }
            failures
        });
        assert!(!failures.is_empty(), "{id} does not fail {fault}");
        for failure in failures {
            assert_eq!(failure.step.as_deref(), Some(step), "{fault}: {failure:?}");
            assert!(failure.expected.is_some() && failure.seen.is_some(), "{fault}: {failure:?}");
        }
    }
}

#[test]
fn each_fault_fails_its_procedure_at_its_step() {
    each_fault_is_caught(catalog::select);
}

#[test]
#[ignore = "slow: a whole campaign for each fault"]
fn each_fault_fails_there_in_a_whole_campaign_too() {
    each_fault_is_caught(|_| catalog::all());
}
