//! A pass that takes over its initial conditions goes as it would after a preamble of its own.

use std::sync::Arc;

use async_trait::async_trait;
use gmmbench_api::PicsFlag::*;
use gmmbench_api::{Action, BenchError, Handset, HandsetIdentity, Mode, Outcome, Performer, Status};
use gmmbench_sim::Fault;

use super::*;

/// It leaves a conforming handset with no P-TMSI, and does not look.
const REJECTS: &str = "
id: rejects
title: Rejects
limit: 5 min
passes: [{ modes: [C] }]
cells: { A: { rai: RAI-2, nmo: II, starts: on } }
handset: { holds: [IMSI, P-TMSI-1], area: RAI-2 }
steps:
  - { step: 1, handset: [switch on, attach] }
  - { step: 2, expect: ATTACH REQUEST }
  - { step: 3, send: ATTACH REJECT, cause: 13 }
  - { step: 4, silence: 10 s, forbid: ATTACH REQUEST }
";

/// It leaves the initial conditions of 44.2.2.2.4 and 44.2.3.3.3.
const ACCEPTS: &str = "
id: accepts
title: Accepts
limit: 40 min
passes: [{ modes: [B, C] }]
cells: { A: { rai: RAI-1, nmo: I, starts: on } }
handset: { holds: [IMSI, P-TMSI-1], area: RAI-1 }
steps:
  - { step: 1, handset: [switch on, attach] }
  - { step: 2, expect: ATTACH REQUEST }
  - { step: 3, send: ATTACH ACCEPT, result: { B: combined, C: GPRS }, rai: RAI-1, ptmsi: P-TMSI-1, tmsi: { B: TMSI-1 } }
  - { step: 4, expect: ATTACH COMPLETE }
  - { step: 5, handset: switch off }
  - { step: 6, expect: DETACH REQUEST }
";

/// It costs the handset its TMSI, and gives it no other.
const IGNORES: &str = "
id: ignores
title: Ignores five attempts
limit: 40 min
passes: [{ modes: [B] }]
cells: { A: { rai: RAI-1, nmo: I, starts: on } }
handset: { holds: [IMSI, P-TMSI-1, TMSI-1], area: RAI-1 }
steps:
  - { step: 1, handset: [switch on, attach] }
  - { step: 2, expect: ATTACH REQUEST }
  - { step: 3, wait: 10 min }
  - { step: 4, expect: ATTACH REQUEST, identity: IMSI, within: 15 min }
  - { step: 5, send: ATTACH ACCEPT, result: combined, rai: RAI-1, ptmsi: P-TMSI-1 }
  - { step: 6, expect: ATTACH COMPLETE }
  - { step: 7, handset: switch off }
  - { step: 8, expect: DETACH REQUEST }
";

impl Played {
    fn has_inherited(&self) -> bool {
        self.judgement.remarks.iter().any(|remark| remark.contains("with no preamble"))
    }

    /// Each message on the air, with its fields.
    fn messages(&self) -> Vec<&str> {
        let meanings = self.trace.iter().filter_map(|entry| match &entry.event {
            TraceEvent::Air { name, meaning, .. } => Some(if name.starts_with("LLC") { name } else { meaning }),
            _ => None,
        });
        meanings.map(String::as_str).collect()
    }
}

/// The passes that run in a full campaign, in their order.
fn full_campaign(spec: &BenchSpec) -> Vec<(Planned, Played)> {
    on_bench(spec, async |trial| {
        let mut played = Vec::new();
        for planned in trial.in_order(plan(spec, &catalog::all())) {
            if planned.exclusion(&trial.stage).is_none() {
                let outcome = trial.play(&planned).await;
                played.push((planned, outcome));
            }
        }
        played
    })
}

fn in_succession(spec: &BenchSpec, first: &Planned, heir: &Planned) -> Played {
    on_bench(spec, async |trial| {
        trial.play(first).await;
        trial.play(heir).await
    })
}

fn heirs(spec: &BenchSpec) -> Vec<String> {
    let heirs = full_campaign(spec).into_iter().filter(|(_, played)| played.has_inherited());
    heirs.map(|(planned, _)| planned.pass.procedure).collect()
}

#[test]
fn the_order_changes_each_setting_once() {
    let campaign = full_campaign(&bench_without(&[]));
    let modes = String::from_iter(campaign.iter().map(|(planned, _)| planned.pass.mode.to_string()));
    assert_eq!(modes, "CCCCCCBBBBBBBBBBAA");
}

/// A handset whose combined detach takes a person, as with every real module.
struct Attended(Arc<dyn Handset>);

#[async_trait]
impl Handset for Attended {
    fn performer(&self, action: Action) -> Performer {
        if action == Action::DetachCombined { Performer::Operator } else { self.0.performer(action) }
    }

    async fn perform(&self, action: Action) -> Result<Outcome, BenchError> {
        self.0.perform(action).await
    }

    async fn identity(&self) -> Result<HandsetIdentity, BenchError> {
        self.0.identity().await
    }

    async fn status(&self) -> Result<Status, BenchError> {
        self.0.status().await
    }

    async fn check_rig(&self) -> Result<(), BenchError> {
        self.0.check_rig().await
    }
}

#[test]
fn the_order_begins_with_what_is_excluded_and_then_what_needs_a_person() {
    let spec = bench_without(&[NonPsDetach]);
    let ordered = on_bench(&spec, async |trial| {
        trial.stage.handset = Arc::new(Attended(trial.stage.handset.clone()));
        trial.in_order(plan(&spec, &catalog::all()))
    });
    let passes = Vec::from_iter(ordered.iter().map(|planned| &planned.pass));
    assert_eq!([&passes[0].procedure, &passes[1].procedure], ["12.3.1.7", "44.2.2.1.9"]);
    assert_eq!(String::from_iter(passes[1..].iter().map(|pass| pass.mode.to_string())), "BBBBBBBBBBCCCCCCA");
}

#[test]
fn the_order_puts_a_pass_behind_one_that_leaves_its_conditions() {
    assert_eq!(heirs(&bench_without(&[])), ["44.2.11.3.2", "44.2.3.3.3"]);
    assert_eq!(heirs(&bench_without(&[ModeC])), ["44.2.3.3.2", "44.2.3.3.3"]);
    assert_eq!(heirs(&bench_without(&[ModeB])), ["44.2.2.2.5", "44.2.2.2.4", "44.2.3.3.2", "44.2.2.1.8"]);
}

#[test]
fn a_handset_whose_power_is_removed_keeps_its_signature_for_the_next_pass() {
    assert!(heirs(&bench_without(&[OnOff])).contains(&"44.2.1.1.5.3.1".to_owned()));
}

#[test]
fn an_heir_sends_the_same_messages_as_after_its_own_preamble() {
    let mut compared = 0;
    for modes in [&[][..], &[ModeC], &[ModeB], &[ModeB, ModeC]] {
        for features in [&[][..], &[OnOff], &[AutoAttach, OutstandingAttach]] {
            let spec = bench_without(&[modes, features].concat());
            let (passes, pics) = (plan(&spec, &catalog::all()), pics_of(&spec));
            let passes = Vec::from_iter(passes.iter().filter(|planned| pics.has(PicsFlag::of_mode(planned.pass.mode))));
            for (first, heir) in passes.iter().flat_map(|first| passes.iter().map(move |heir| (first, heir))) {
                if !first.script.leaves(pics).is_some_and(|left| left.suit(&heir.script, pics)) {
                    continue;
                }
                let played = in_succession(&spec, first, heir);
                let pair =
                    format!("{} after {} without {modes:?} {features:?}", heir.pass.procedure, first.pass.procedure);
                assert!(played.has_inherited() && played.judgement.verdict == Verdict::Pass, "{pair}");
                assert_eq!(played.messages(), Played::baseline(&spec, heir).messages(), "{pair}");
                compared += 1;
            }
        }
    }
    println!("{compared} pairs");
    assert!(compared > 0);
}

#[test]
fn a_fault_that_the_pass_before_hid_does_not_fail_the_heir() {
    // One shows the wrong identity, and the other never comes.
    for fault in [Fault::KeepsPtmsiAfter13, Fault::Keeps13ListOverPowerCycle] {
        let spec = faulty(fault, &[ModeB]);
        let first = own_pass(&spec, REJECTS);
        on_bench(&spec, async |trial| {
            assert_eq!(trial.play(&first).await.judgement.verdict, Verdict::Pass);
            let played = trial.play(&first_pass(&spec, "44.2.2.2.5")).await;
            assert_eq!((played.judgement.verdict, played.has_inherited()), (Verdict::Pass, false), "{fault}");
            let [attempt] = &trial.set_aside[..] else { panic!("{fault}: {:?}", trial.set_aside) };
            assert_eq!((attempt.verdict, attempt.step.as_deref()), (Verdict::Inconclusive, Some("4")));
            assert!(attempt.reason.contains("had not shown the initial conditions"), "{attempt:?}");
        });
    }
}

#[test]
fn a_tmsi_that_the_handset_lawfully_lacks_is_not_counted_on() {
    let spec = bench_without(&[]);
    let heir = first_pass(&spec, "44.2.3.3.3");
    assert!(in_succession(&spec, &own_pass(&spec, ACCEPTS), &heir).has_inherited());
    for source in [&ACCEPTS.replace("nmo: I,", "nmo: II,"), IGNORES] {
        let complaints = on_bench(&spec, async |trial| trial.complaints([&own_pass(&spec, source), &heir]).await);
        assert_eq!(complaints, [""; 0], "{source}");
    }
}

#[test]
fn a_location_update_in_mode_i_is_lawful_once_the_attach_attempts_are_spent() {
    let spec = bench_without(&[]);
    assert!(Played::baseline(&spec, &own_pass(&spec, IGNORES)).air().contains(&"LOCATION UPDATING ACCEPT"));
}

#[test]
fn a_detach_that_no_row_expects_uses_up_the_signature_too() {
    let spec = bench_without(&[ModeB]);
    let signs = ACCEPTS.replace("ptmsi: P-TMSI-1", "ptmsi: P-TMSI-1, signature: P-TMSI-1");
    let first = own_pass(&spec, &signs.replace("  - { step: 6, expect: DETACH REQUEST }", ""));
    assert!(in_succession(&spec, &first, &first_pass(&spec, "44.2.2.2.4")).has_inherited());
}

/// Plays 44.2.2.2.4 after [`ACCEPTS`], on a handset that `change` has been at between the two.
fn is_repeated_with_a_preamble(spec: &BenchSpec, change: impl AsyncFnOnce(&Stage)) {
    on_bench(spec, async |trial| {
        trial.play(&own_pass(spec, ACCEPTS)).await;
        change(&trial.stage).await;
        let played = trial.play(&first_pass(spec, "44.2.2.2.4")).await;
        assert_eq!((played.judgement.verdict, played.has_inherited()), (Verdict::Pass, false));
        let [attempt] = &trial.set_aside[..] else { panic!("{:?}", trial.set_aside) };
        assert!(attempt.reason.contains("that holds the IMSI, P-TMSI-1"), "{attempt:?}");
    });
}

#[test]
fn a_handset_that_has_lost_its_mode_does_not_fail_the_heir() {
    for (lacking, mode) in [(&[][..], Mode::C), (&[ModeB], Mode::A)] {
        is_repeated_with_a_preamble(&bench_without(lacking), async |stage| {
            stage.handset.perform(Action::SetMode(mode)).await.unwrap();
        });
    }
}

#[test]
fn a_handset_that_has_lost_its_tmsi_gets_a_preamble() {
    let spec = bench_without(&[]);
    let deletes = own_pass(&spec, &ACCEPTS.replace(", tmsi: { B: TMSI-1 }", ""));
    is_repeated_with_a_preamble(&spec, async |stage| drop(Succession::default().run(stage, &deletes).await));
}

#[test]
fn a_failure_stands_once_the_conditions_are_shown() {
    let spec = faulty(Fault::PeriodicAfterLostCoverage, &[]);
    on_bench(&spec, async |trial| {
        trial.play(&first_pass(&spec, "44.2.2.2.4")).await;
        let played = trial.play(&first_pass(&spec, "44.2.3.3.3")).await;
        assert_eq!((played.judgement.verdict, played.has_inherited()), (Verdict::Fail, true));
        assert!(trial.set_aside.is_empty());
    });
}

#[test]
fn nothing_is_taken_over_from_a_pass_that_did_not_pass() {
    let spec = faulty(Fault::NoSwitchOffDetach, &[]);
    on_bench(&spec, async |trial| {
        assert_eq!(trial.play(&first_pass(&spec, "44.2.2.2.4")).await.judgement.verdict, Verdict::Fail);
        assert!(!trial.play(&first_pass(&spec, "44.2.3.3.3")).await.has_inherited() && trial.set_aside.is_empty());
    });
}

#[test]
fn steps_that_leave_the_sim_in_doubt_leave_nothing() {
    let leaves = |source: &str| Procedure::parse(source).unwrap().passes[0].scripts[0].leaves(&Pics::default());
    assert!(leaves(REJECTS).is_some());
    for (from, to) in [
        ("cause: 13", "cause: 11"),
        ("cause: 13", "cause: 17"),
        ("silence: 10 s, forbid: ATTACH REQUEST", "note: Nothing shows that the reject was heard"),
        ("silence: 10 s, forbid: ATTACH REQUEST", "handset: remove SIM"),
        ("ATTACH REJECT, cause: 13", "ATTACH ACCEPT, result: GPRS, rai: RAI-2"),
    ] {
        assert_eq!(leaves(&REJECTS.replace(from, to)), None, "{to}");
    }
}

#[test]
#[ignore = "slow: each fault meets each pair of passes in which one inherits, in two modes"]
fn no_verdict_on_a_faulty_handset_depends_on_a_skipped_preamble() {
    let result = |played: &Played| (played.judgement.verdict, played.judgement.step.clone());
    let mut compared = 0;
    for lacking in [&[][..], &[ModeB]] {
        let campaign = full_campaign(&bench_without(lacking));
        let pairs = campaign.array_windows().filter(|[_, (_, played)]| played.has_inherited());
        for (fault, [(first, _), (heir, _)]) in pairs.flat_map(|pair| Fault::all().map(move |fault| (fault, pair))) {
            let spec = faulty(fault, lacking);
            // It too follows `first`, since no preamble can clear a forbidden list that outlasts a switch-off.
            let with_preamble = on_bench(&spec, async |trial| {
                trial.play(first).await;
                trial.succession = Succession::default();
                trial.play(heir).await
            });
            let pair = format!("{fault} in {} without {lacking:?}", heir.pass.procedure);
            assert_eq!(result(&in_succession(&spec, first, heir)), result(&with_preamble), "{pair}");
            compared += 1;
        }
    }
    println!("{compared} passes");
    assert!(compared > 0);
}
