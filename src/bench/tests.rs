//! The opened bench against the simulated lab, on the virtual clock.

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{Action, Handset, HandsetIdentity, Outcome, Performer, Pics, PicsFlag, TraceEvent};
use tokio::sync::mpsc;

use super::file::BenchFile;
use super::handset::{PowerHolder, WiredHandset};
use super::operator::Operator;
use super::site::Site;
use super::*;

/// The built-in bench with changes to its file.
fn edited(edits: &[(&str, &str)]) -> BenchSpec {
    let mut spec = BenchSpec::load(DEFAULT_BENCH, &Options::default()).unwrap();
    let text = edits.iter().fold(spec.file.text.clone(), |text, (old, new)| text.replacen(old, new, 1));
    spec.file = BenchFile::parse("edited".as_ref(), &text, &Pics::default()).unwrap();
    spec
}

async fn running(spec: &BenchSpec) -> (Bench, Arc<dyn Handset>) {
    let bench = spec.open().await.unwrap();
    let handset = bench.handsets[0].handset.clone();
    act(&*handset, Action::SwitchOn).await;
    (bench, handset)
}

async fn act(handset: &dyn Handset, action: Action) {
    assert_eq!(handset.perform(action).await, Ok(Outcome::Done), "{action}");
}

fn key_presses(bench: &mut Bench) -> usize {
    let entries = std::iter::from_fn(|| bench.trace.try_recv().ok());
    entries.filter(|entry| entry.event == TraceEvent::Switch { line: "key".to_owned(), on: true }).count()
}

#[tokio::test(start_paused = true)]
async fn the_key_is_pressed_only_for_a_handset_that_is_off() {
    let (mut bench, handset) = running(&edited(&[])).await;
    act(&*handset, Action::SwitchOn).await;
    assert_eq!(key_presses(&mut bench), 1);
    act(&*handset, Action::SwitchOff).await;
    act(&*handset, Action::SwitchOff).await;
    assert_eq!((key_presses(&mut bench), bench.lab().handset_current()), (0, 0.0001));
    act(&*handset, Action::SwitchOn).await;
    assert!(handset.identity().await.unwrap().simulated);
}

#[tokio::test(start_paused = true)]
async fn a_handset_with_no_button_starts_with_its_supply() {
    let mut spec = edited(&[]);
    spec.handsets_mut()[0].pics.set_flag(PicsFlag::OnOff, false);
    let (mut bench, handset) = running(&spec).await;
    for action in [Action::RemovePower, Action::SwitchOn, Action::PowerDown] {
        act(&*handset, action).await;
    }
    assert_eq!((key_presses(&mut bench), bench.lab().handset_current()), (0, 0.0));
}

#[tokio::test(start_paused = true)]
async fn power_down_ends_any_action_that_was_dropped_at_any_moment() {
    let (bench, handset) = running(&edited(&[])).await;
    for action in
        [Action::SwitchOn, Action::SwitchOff, Action::Attach, Action::RemoveSim, Action::RemovePower, Action::PowerDown]
    {
        for millis in [1, 30, 400, 1200, 2500, 5000, 9000] {
            if action == Action::SwitchOn {
                act(&*handset, Action::PowerDown).await;
            }
            bench.tracer.clock().timeout(Duration::from_millis(millis), handset.perform(action)).await;
            let start = bench.tracer.clock().now();
            act(&*handset, Action::PowerDown).await;
            assert!(bench.tracer.clock().now() - start < Duration::from_secs(20), "{action} after {millis} ms");
            assert_eq!(bench.lab().handset_current(), 0.0);
            act(&*handset, Action::SwitchOn).await;
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_dead_handset_is_a_bench_error_and_can_be_revived() {
    let (bench, handset) = running(&edited(&[])).await;
    bench.lab().kill_handset();
    assert!(handset.perform(Action::SwitchOff).await.unwrap_err().cause.contains("fell silent"));
    act(&*handset, Action::PowerDown).await;
    let start = bench.tracer.clock().now();
    act(&*handset, Action::PowerDown).await;
    assert!(bench.tracer.clock().now() - start < Duration::from_millis(200));
    act(&*handset, Action::SwitchOn).await;
}

#[tokio::test(start_paused = true)]
async fn a_supply_line_that_cuts_nothing_is_found_out() {
    // The real supply relay is held closed as one of the SIM's contacts.
    let spec = edited(&[("\"relays:1\"", "'relays:8'"), ("\"relays:3\"", "'relays:1', 'relays:3'")]);
    let (_bench, handset) = running(&spec).await;
    assert_eq!(handset.perform(Action::RemovePower).await.unwrap_err().cause, "it still answers with its power cut");
}

#[tokio::test(start_paused = true)]
async fn the_safe_state_reaches_the_handset_when_all_else_is_lost() {
    for damage in [Damage::Closed, Damage::Silent] {
        let (bench, _) = running(&edited(&[])).await;
        let lost = [LabDevice::Ss, LabDevice::Attenuator, LabDevice::Handset];
        lost.iter().for_each(|&device| bench.lab().cut(device, damage));
        let error = bench.make_safe().await.unwrap_err().to_string();
        assert!(error.contains("pipe:ss") && error.contains("pipe:attenuator"), "{error}");
        assert_eq!(bench.lab().handset_current(), 0.0);
        lost.iter().for_each(|&device| bench.lab().mend(device));
        assert_eq!(bench.make_safe().await, Ok(()));
    }
}

#[test]
fn a_panic_ends_in_the_safe_state() {
    let (spec, lab) = (edited(&[]), std::sync::OnceLock::new());
    let run = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
        spec.block_on(async {
            let (bench, _) = running(&spec).await;
            lab.get_or_init(|| bench.lab());
            panic!("a bug");
        })
    }));
    assert!(run.is_err());
    assert_eq!(lab.get().unwrap().handset_current(), 0.0);
}

#[tokio::test(start_paused = true)]
async fn a_level_is_output_less_loss_less_attenuation() {
    let spec = edited(&[]);
    let bench = spec.open().await.unwrap();
    let file::Control::Attenuator(channel) = spec.file.radios[1].control else { panic!("an attenuator") };
    let attenuator = bench.parts.instruments.attenuator(channel);
    assert_eq!((bench.levels.range(1), attenuator.read(2).await), (-125.0..=-30.0, Ok(Some(95.0))));
    bench.levels.set(1, -72.3).await.unwrap();
    assert_eq!((attenuator.read(2).await, bench.levels.check().await), (Ok(Some(42.25)), Ok(())));
    assert!(bench.levels.set(1, -29.0).await.unwrap_err().cause.contains("out of its reach"));
    attenuator.set(2, 0.0).await.unwrap();
    assert_eq!(bench.levels.check().await.unwrap_err().cause, "channel 2 was set to 42.25 dB but reads 0 dB");
}

#[tokio::test(start_paused = true)]
async fn the_file_must_fit_the_ss() {
    let more = "[[radio]]\noutput_dbm = 0\npath_loss_db = 9\n[[handset]]";
    for (edit, words) in [
        (("[[handset]]", more), "describes 3 radios"),
        (("attenuator = \"attenuator:1\"", "ss_attenuation_db = 9"), "cannot attenuate"),
    ] {
        assert!(edited(&[edit]).open().await.err().unwrap().cause.contains(words), "{words}");
    }
    let one_radio = edited(&[("[[radio]]\nattenuator = \"attenuator:2\"\noutput_dbm = 0\npath_loss_db = 30", "")]);
    assert_eq!(one_radio.open().await.unwrap().ss.capabilities().radios, 1);
}

#[tokio::test(start_paused = true)]
async fn only_the_simulated_handset_runs_fast_and_the_ss_marks_a_simulation() {
    let bench = edited(&[("simulated = true", "speed = 5")]).open().await.unwrap();
    assert!(bench.simulated);
    assert!(bench.admit(&HandsetIdentity::default()).unwrap_err().cause.contains("speed 5"));
    assert_eq!(bench.admit(&HandsetIdentity { simulated: true, ..HandsetIdentity::default() }), Ok(true));
}

#[tokio::test(start_paused = true)]
async fn a_second_handset_gets_no_power_while_the_first_has_it() {
    let two = "[[handset]]\nname = 'spare'\nport = 'pipe:handset'\nsupply = 'relays:8'\n[[handset]]\nname = 'wired'";
    let bench = edited(&[("[[handset]]", two)]).open().await.unwrap();
    let [spare, wired] = [0, 1].map(|index| bench.handsets[index].handset.clone());
    act(&*wired, Action::SwitchOn).await;
    assert!(spare.perform(Action::SwitchOn).await.unwrap_err().cause.contains("`wired` may have power"));
    act(&*wired, Action::PowerDown).await;
    // It has no key, so it now gets as far as asking for someone to start it.
    assert_eq!(spare.perform(Action::SwitchOn).await.unwrap_err().part, "operator");
    assert!(wired.perform(Action::SwitchOn).await.unwrap_err().cause.contains("`spare` may have power"));
}

#[tokio::test(start_paused = true)]
async fn what_is_not_wired_falls_to_the_operator_or_to_nobody() {
    let spec = edited(&[("sim_contacts = [\"relays:3\"]", "")]);
    let bench = spec.open().await.unwrap();
    let nobody = bench.handsets[0].handset.performer(Action::RemoveSim);
    assert!(matches!(&nobody, Performer::Nobody(why) if why.contains("`sim_contacts`") && why.contains("no terminal")));

    let (keyboard, typed) = mpsc::unbounded_channel();
    let operator = Arc::new(Operator::typing(bench.tracer.clone(), typed));
    let site = Site { tracer: bench.tracer.clone(), operator, lab: Some(bench.lab()), test_sims: Vec::new() };
    let handset =
        WiredHandset::new(&spec.handsets()[0], &bench.parts.instruments, &site, PowerHolder::default()).unwrap();
    assert_eq!(handset.performer(Action::RemoveSim), Performer::Operator);

    keyboard.send(String::new()).unwrap();
    let too_early = handset.perform(Action::RemoveSim).await.unwrap_err();
    assert_eq!(too_early.cause, "no one confirmed \"Please remove the SIM with the handset on.\"");
    for (answer, is_done) in [("no", false), ("", true)] {
        let typing = async {
            bench.tracer.clock().sleep(Duration::from_secs(10)).await;
            keyboard.send(answer.to_owned()).unwrap();
        };
        assert_eq!(tokio::join!(handset.perform(Action::PowerDown), typing).0.is_ok(), is_done, "{answer:?}");
    }
}
