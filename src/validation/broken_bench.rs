//! A broken bench is never the handset's fault, and never a pass.

use gmmbench_api::{Command, Event};

use super::meddler::Meddling;
use super::*;
use crate::bench::{Damage, LabDevice};
use crate::procedure::{Act, UserAction};

/// Between them they have every kind of row.
const PROCEDURES: [&str; 6] = ["44.2.1.1.5.3.1", "44.2.2.1.8", "44.2.2.1.9", "44.2.2.2.4", "44.2.3.3.4", "12.3.1.7"];

fn assert_blames_the_bench(judgement: &Judgement, cause: &str, context: &str) {
    assert!(matches!(judgement.verdict, Verdict::Error | Verdict::Inconclusive), "{context}: {judgement:?}");
    assert!(judgement.reason.contains(cause), "{context}: {judgement:?}");
}

/// Cuts the wire as each step begins. The pass must name `cause`, and the next must pass once the wire is mended.
fn cut_at_each_step(device: LabDevice, cause: &str) {
    let spec = bench_without(&[]);
    let next = first_pass(&spec, "44.2.10");
    let mut cuts = 0;
    for id in PROCEDURES {
        let planned = first_pass(&spec, id);
        let baseline = Played::baseline(&spec, &planned);
        let mut starts = Vec::from_iter(baseline.row_starts().zip(planned.script.steps_for(pics_of(&spec))));
        if device == LabDevice::Handset {
            // Once the handset has been told to switch off for good, the pass has no more use for its port.
            let switches_off = |step: &crate::procedure::Step| step.act == Act::Handset(vec![UserAction::SwitchOff]);
            starts.truncate(
                starts.iter().rposition(|(_, step)| switches_off(step)).map_or(starts.len(), |last| last + 1),
            );
        }
        starts.dedup_by_key(|((_, at), _)| *at);
        for ((step, at), _) in starts {
            for damage in [Damage::Closed, Damage::Silent] {
                on_bench(&spec, async |trial| {
                    let (lab, clock) = (trial.bench.lab(), trial.bench.tracer.clock());
                    let cut = async {
                        clock.sleep_until(at - Duration::from_millis(1)).await;
                        lab.cut(device, damage);
                    };
                    let (played, ()) = tokio::join!(trial.play(&planned), cut);
                    let context = format!("{id}, {device:?} {damage:?} at step {step}");
                    assert_blames_the_bench(&played.judgement, cause, &context);
                    lab.mend(device);
                    assert_eq!(trial.complaints([&next]).await, [""; 0], "after {context}");
                });
                cuts += 1;
            }
        }
    }
    println!("{device:?}: {cuts} cuts");
}

#[test]
fn a_lost_ss() {
    cut_at_each_step(LabDevice::Ss, "SS");
}

#[test]
fn a_lost_serial_port() {
    cut_at_each_step(LabDevice::Handset, "handset");
}

#[test]
fn a_lost_relay_board() {
    cut_at_each_step(LabDevice::Relays, "relays");
}

#[test]
fn a_lost_attenuator() {
    cut_at_each_step(LabDevice::Attenuator, "attenuator");
}

/// Each pass of the catalog with each of its rows that `pick` takes, and when that row began in an undisturbed pass.
fn each_row(spec: &BenchSpec, pick: impl Fn(&Act) -> bool, test: impl Fn(&Planned, &str, Duration)) -> usize {
    let mut count = 0;
    for planned in plan(spec, &catalog::all()) {
        let baseline = Played::baseline(spec, &planned);
        for ((step, at), _) in
            baseline.row_starts().zip(planned.script.steps_for(pics_of(spec))).filter(|(_, row)| pick(&row.act))
        {
            test(&planned, step, at);
            count += 1;
        }
    }
    count
}

#[test]
fn a_handset_that_dies_in_a_silence_does_not_pass() {
    let spec = bench_without(&[]);
    let silences = each_row(
        &spec,
        |act| matches!(act, Act::Silence { .. }),
        |planned, step, at| {
            on_bench(&spec, async |trial| {
                let (lab, clock) = (trial.bench.lab(), trial.bench.tracer.clock());
                let kill = async {
                    clock.sleep_until(at + Duration::from_secs(1)).await;
                    lab.kill_handset();
                };
                let (played, ()) = tokio::join!(trial.play(planned), kill);
                assert_blames_the_bench(
                    &played.judgement,
                    "handset",
                    &format!("{} step {step}", planned.pass.procedure),
                );
                assert_eq!(trial.complaints([planned]).await, [""; 0]);
            });
        },
    );
    assert_eq!(silences, 27);
}

#[test]
fn a_lost_page_proves_nothing() {
    let spec = bench_without(&[]);
    let pages = each_row(
        &spec,
        |act| matches!(act, Act::Page(_)),
        |planned, step, from| {
            let played = on_bench(&spec, async |trial| {
                trial.meddle(Meddling::swallowing(move |at, command| {
                    at >= from && matches!(command, Command::Page { .. })
                }));
                trial.play(planned).await
            });
            assert_blames_the_bench(&played.judgement, "page was not seen", &planned.pass.procedure);
            assert_eq!(played.judgement.step.as_deref(), Some(step));
        },
    );
    assert_eq!(pages, 16);
}

#[test]
fn an_access_attempt_from_nowhere_spoils_a_silence() {
    let spec = bench_without(&[]);
    let planned = first_pass(&spec, "44.2.2.1.9");
    let at = Played::baseline(&spec, &planned).start_of("13") + Duration::from_secs(1);
    let access = Event::Access { cell: gmmbench_api::CellId(1), domain: gmmbench_api::Domain::Cs };
    let played = on_bench(&spec, async |trial| {
        trial.meddle(Meddling::injecting(at, access));
        trial.play(&planned).await
    });
    assert_blames_the_bench(&played.judgement, "access attempt", "step 13");
}

#[test]
fn a_reject_that_the_ss_could_not_deliver_neither_fails_nor_passes() {
    let spec = bench_without(&[]);
    let planned = first_pass(&spec, "44.2.1.1.5.3.2");
    let sent = Played::baseline(&spec, &planned).start_of("4");
    let report =
        Meddling::injecting(sent + Duration::from_secs(8), Event::Undelivered { cell: gmmbench_api::CellId(1) });
    // The handset repeats its request if the reject was lost, and keeps silent if only the acknowledgement was.
    let lost = Meddling::swallowing(move |at, command| at >= sent && matches!(command, Command::SendLlc { .. }));
    for meddling in [Meddling { inject: report.inject.clone(), ..lost }, report] {
        let played = on_bench(&spec, async |trial| {
            trial.meddle(meddling);
            trial.play(&planned).await
        });
        assert_blames_the_bench(&played.judgement, "did not reach the handset", "step 5");
    }
}
