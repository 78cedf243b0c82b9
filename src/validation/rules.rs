//! The rules by which all tables are read, each at a place where it decides the verdict.

use std::sync::atomic::{AtomicBool, Ordering};

use gmmbench_api::{CellId, Command, Event, Rat, Release};
use gmmbench_wire::{AttachRequest, GmmStatus, Message, MobileIdentity, Tlli, Tmsi};

use super::meddler::{Meddling, carrying, message_in, ui_frame};
use super::spoils::forbidden_event;
use super::*;
use crate::procedure::Forbidden;

const SECOND: Duration = Duration::from_secs(1);

/// Plays the first pass of `id`, with meddling that is timed by an undisturbed one.
fn meddled(spec: &BenchSpec, id: &str, meddling: impl FnOnce(&Played) -> Meddling) -> Played {
    let planned = first_pass(spec, id);
    let meddling = meddling(&Played::baseline(spec, &planned));
    on_bench(spec, async |trial| {
        trial.meddle(meddling);
        trial.play(&planned).await
    })
}

fn own_procedure(spec: &BenchSpec, source: &str) -> Played {
    let planned = own_pass(spec, source);
    on_bench(spec, async |trial| trial.play(&planned).await)
}

fn edited(id: &str, from: &str, to: &str) -> String {
    let source = catalog::source_of(id).unwrap();
    assert!(source.contains(from), "{from}");
    source.replace(from, to)
}

#[track_caller]
fn assert_ends(played: &Played, verdict: Verdict, step: &str, words: &str) {
    let judgement = &played.judgement;
    assert_eq!((judgement.verdict, judgement.step.as_deref()), (verdict, Some(step)), "{judgement:?}");
    assert!(judgement.reason.contains(words), "{judgement:?}");
}

fn count(played: &Played, name: &str) -> usize {
    played.air().iter().filter(|&&seen| seen == name).count()
}

fn attach_from(identity: MobileIdentity, tlli: Tlli) -> Event {
    let request = Message::from(AttachRequest { identity, ..Default::default() });
    Event::Llc { cell: CellId(1), tlli, frame: ui_frame(request.encode()) }
}

#[test]
fn a_stranger_gets_no_service_and_leaves_no_identity() {
    let stranger = MobileIdentity::Imsi("999990123456789".parse().unwrap());
    let played = meddled(&bench_without(&[]), "44.2.1.1.5.3.2", |baseline| {
        Meddling::injecting(baseline.start_of("5") + SECOND, attach_from(stranger, Tlli::random(1)))
    });
    assert_ends(&played, Verdict::Inconclusive, "5", "shielding");
    let Some(TraceEvent::Air { octets, .. }) =
        played.trace.iter().rev().map(|entry| &entry.event).find(|event| matches!(event, TraceEvent::Air { .. }))
    else {
        panic!("nothing was traced");
    };
    assert!(octets.is_empty());
    assert!(!format!("{:?}{:?}", played.trace, played.judgement).contains("999990123456789"));
}

#[test]
fn an_unknown_identity_is_asked_for_its_imsi() {
    let unknown = Tmsi(0xc0ff_ee00);
    let played = meddled(&bench_without(&[]), "44.2.1.1.5.3.2", |baseline| {
        Meddling::injecting(
            baseline.start_of("5") + SECOND,
            attach_from(MobileIdentity::Tmsi(unknown), Tlli::foreign(unknown)),
        )
    });
    assert_ends(&played, Verdict::Inconclusive, "5", "did not give its IMSI");
    assert_eq!(played.air().last(), Some(&"IDENTITY REQUEST"));
}

#[test]
fn an_update_in_a_forbidden_area_fails_and_is_not_accepted() {
    let played = meddled(&bench_without(&[PicsFlag::ModeC]), "44.2.1.1.5.3.2", |baseline| {
        Meddling::injecting(
            baseline.start_of("5") + SECOND,
            forbidden_event(Forbidden::LocationUpdate, CellId(1), Rat::Gsm),
        )
    });
    assert_ends(&played, Verdict::Fail, "5", "forbidden");
    assert_eq!(count(&played, "LOCATION UPDATING ACCEPT"), 0);
}

#[test]
fn a_message_that_no_table_lists_fails() {
    let status = Message::from(GmmStatus::default()).encode();
    let played = meddled(&bench_without(&[]), "44.2.2.1.8", |baseline| {
        let event = carrying(forbidden_event(Forbidden::LlcFrame, CellId(1), Rat::Gsm), status);
        Meddling::injecting(baseline.start_of("7") + SECOND, event)
    });
    assert_ends(&played, Verdict::Fail, "7", "GMM STATUS");
}

#[test]
fn a_lost_accept_is_sent_again() {
    let played = meddled(&bench_without(&[]), "44.2.10", |baseline| {
        let (from, lost) = (baseline.start_of("3"), AtomicBool::new(false));
        Meddling::swallowing(move |at, command| {
            at >= from && matches!(command, Command::SendLlc { .. }) && !lost.swap(true, Ordering::Relaxed)
        })
    });
    assert_eq!(played.judgement.verdict, Verdict::Pass, "{:?}", played.judgement);
    assert_eq!([count(&played, "ATTACH REQUEST"), count(&played, "ATTACH ACCEPT")], [2, 2]);
}

#[test]
fn a_detach_may_be_repeated_until_the_handset_moves() {
    let slow = |wait| edited("44.2.2.1.8", "note: The SS does not answer", wait);
    let played = own_procedure(&bench_without(&[]), &slow("wait: 40 s"));
    assert_eq!(
        (played.judgement.verdict, count(&played, "DETACH REQUEST")),
        (Verdict::Pass, 5),
        "{:?}",
        played.judgement
    );
    assert_ends(&own_procedure(&bench_without(&[]), &slow("wait: 80 s")), Verdict::Inconclusive, "13", "gave up");
}

#[test]
fn the_maximum_duration_is_inconclusive() {
    let played = own_procedure(&bench_without(&[]), &edited("44.2.2.1.8", "limit: 5 min", "limit: 20 s"));
    assert_ends(&played, Verdict::Inconclusive, "7", "maximum duration of 20 s");
    assert_eq!(played.judgement.seconds, 20.0);
}

#[test]
fn coverage_that_is_not_lost_is_the_benchs_fault() {
    let leaky = |baseline: &Played| {
        let update = forbidden_event(Forbidden::UpdateRequest, CellId(1), Rat::Gsm);
        Meddling::injecting(baseline.start_of("6") + 60 * SECOND, update)
    };
    assert_ends(&meddled(&bench_without(&[]), "44.2.3.3.4", leaky), Verdict::Inconclusive, "6", "shielding");
}

#[test]
fn a_silence_from_a_cell_that_is_out_of_reach_is_no_pass() {
    let source = edited("44.2.2.1.9", "page: P-TMSI-1", "set: { A: out of reach }");
    assert_ends(&own_procedure(&bench_without(&[]), &source), Verdict::Inconclusive, "11", "too weak");
}

#[test]
fn an_early_release_need_not_have_kept_its_signature() {
    let mut spec = bench_without(&[]);
    spec.handsets_mut()[0].pics.release = Release::R99;
    let unsigned = Meddling::rewriting(|timed| {
        Some(match message_in(&timed.event) {
            Some(Message::AttachRequest(request)) => {
                carrying(timed.event, Message::from(AttachRequest { ptmsi_signature: None, ..request }).encode())
            }
            _ => timed.event,
        })
    });
    let judgement = meddled(&spec, "44.2.1.1.5.3.4", |_| unsigned).judgement;
    assert_eq!(judgement.verdict, Verdict::Pass, "{judgement:?}");
    assert!(judgement.remarks[0].starts_with("Step 4: no signature"), "{judgement:?}");
}

#[test]
fn a_pics_that_states_no_capability_is_inconclusive() {
    let mut spec = bench_without(&[]);
    spec.handsets_mut()[0].pics.capabilities = Default::default();
    let played = own_procedure(&spec, catalog::source_of("44.2.10").unwrap());
    assert_ends(&played, Verdict::Inconclusive, "2", "states no capability");
    assert!(played.judgement.remarks.iter().any(|remark| remark.contains("gprs_multislot_class")));
}

#[test]
fn a_wrong_key_in_the_bench_file_is_not_the_handsets_fault() {
    let spec = bench_without(&[]);
    let judgement = on_bench(&spec, async |trial| {
        trial.stage.pixit.credentials = gmmbench_wire::auth::Credentials::Xor { k: [7; 16] };
        trial.play(&first_pass(&spec, "12.3.1.7")).await.judgement
    });
    assert_eq!(judgement.verdict, Verdict::Inconclusive);
    assert!(judgement.reason.contains("Check the key"), "{judgement:?}");
}

#[test]
fn a_users_procedure_can_authenticate_on_gsm_and_reject_an_update() {
    let source = edited(
        "44.2.11.3.2",
        "  - { step: 8,",
        "  - { step: 7a, send: AUTHENTICATION AND CIPHERING REQUEST }
  - { step: 7b, expect: AUTHENTICATION AND CIPHERING RESPONSE }
  - { step: 7c, send: ROUTING AREA UPDATE REJECT, cause: 9 }
  - { step: 7d, expect: ATTACH REQUEST, identity: IMSI, within: 5 s }
#END",
    );
    let played = own_procedure(&bench_without(&[]), source.split_once("#END").unwrap().0);
    assert_eq!(played.judgement.verdict, Verdict::Pass, "{:?}", played.judgement);
}

#[test]
fn a_pass_leaves_the_handset_unpowered() {
    let spec = bench_without(&[]);
    on_bench(&spec, async |trial| {
        assert!(trial.bench.lab().handset_current() > 0.0);
        trial.play(&first_pass(&spec, "44.2.10")).await;
        assert_eq!(trial.bench.lab().handset_current(), 0.0);
    });
}
