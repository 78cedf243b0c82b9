use std::future::pending;
use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::BenchError;
use gmmbench_remote::checker::{Checker, Finding, State};
use serde_json::{Value, json};

use crate::flawed::{Adapter, Flaw, Socket};

struct Tested {
    adapter: Arc<Adapter>,
    findings: Vec<Finding>,
    outcome: Result<(), BenchError>,
}

impl Tested {
    async fn until(adapter: Adapter, is_isolated: bool, stopped: impl AsyncFnOnce(&Adapter)) -> Self {
        let (adapter, mut findings) = (Arc::new(adapter), Vec::new());
        let connector = Arc::new(Socket(adapter.clone()));
        let checker = Checker { connector, reply_limit: Duration::from_secs(10), is_isolated };
        let outcome = checker.run(stopped(&adapter), &mut |finding| findings.push(finding)).await;
        Self { adapter, findings, outcome }
    }

    async fn new(adapter: Adapter) -> Self {
        Self::until(adapter, false, async |_| pending().await).await
    }

    /// Each wrong check, with what was wrong.
    fn complaints(&self) -> Vec<(&str, &str)> {
        let complaint = |finding| match finding {
            &Finding { ref check, state: State::Wrong(ref complaint) } => {
                assert!(complaint.remedy.ends_with('.') && !complaint.what.contains(char::is_control));
                Some((check.as_str(), complaint.what.as_str()))
            }
            _ => None,
        };
        self.findings.iter().filter_map(complaint).collect()
    }

    fn is_all_right(&self) -> bool {
        self.findings.iter().all(|finding| matches!(finding.state, State::Right(_)))
    }

    fn was_sent(&self, command: &str) -> bool {
        self.adapter.heard.lock().unwrap().iter().any(|heard| heard == command)
    }

    fn left_cells_off(&self) -> bool {
        self.adapter.cells.lock().unwrap().is_empty()
    }
}

fn with_hello(pointer: &str, value: Value) -> Adapter {
    let mut adapter = Adapter::new(Flaw::None);
    *adapter.hello.pointer_mut(pointer).unwrap() = value;
    adapter
}

#[tokio::test(start_paused = true)]
async fn a_sound_adapter_gets_every_check_right_even_in_noise() {
    for flaw in [Flaw::None, Flaw::HearsNoise] {
        let tested = Tested::new(Adapter::new(flaw)).await;
        assert!(tested.is_all_right(), "{:#?}", tested.findings);
        assert!(tested.outcome.is_ok() && tested.was_sent("cell_on") && tested.left_cells_off());
    }
}

#[tokio::test(start_paused = true)]
async fn each_mistake_draws_its_own_complaint() {
    use Flaw::*;
    let paging = ["cs_paging", "ps_paging"];
    for (flaw, checks, words) in [
        (NeverGreets, &["hello"][..], "no hello within 5 s"),
        (Refuses("reset"), &["reset", "cells off"], "it refused `reset`: it cannot be done"),
        (ChangesHello, &["reconnecting"], "another hello"),
        (ServesOnce, &["reconnecting", "cells off"], "did not take a new connection: refused"),
        (Ignores("check"), &["check", "ids", "cells"], "after `check`, no reply came within 10 s"),
        (CountsIdsItself, &["reconnecting", "cells off"], "no such request is open"),
        (RefusesUnknownKeys, &["framing"], "refused a request with an unknown key"),
        (ShortBuffer, &["framing"], "nearly the greatest length"),
        (AcceptsUnknownCommands, &["unknown command"], "accepted an unknown command"),
        (HangsUpAt("no_such_command"), &["unknown command"], "the connection was closed"),
        (RepliesTwiceTo("no_such_command"), &["unknown command"], "no such request is open"),
        (AcceptsBadArguments, &["bad arguments"], "accepted `cell_off` with no `cell`"),
        (Refuses("release"), &["ended connection"], "refused `release`"),
        (LogsToTheBenchAt("release"), &["ended connection"], "DEBUG got it"),
        (SkipsBadLines, &["bad lines"], "kept the connection after a line that is no JSON"),
        (ServesTwo, &["one bench"], "greeted a second bench"),
        (PagesAbsentCells, &["absent cell"], "accepted `page` on a cell that was never"),
        (LacksModeIii, &["cells"], "refused a GSM cell in mode III"),
        (FailsAt("cell_on"), &["cells"], "reported a failure: too hot"),
        (OneRadio, &["radios"], "on radio 1"),
        (SharesRadios, &["radios"], "accepted a second cell on radio 0"),
        (NeedsImsi, &["any_message"], "refused `send_llc` with no IMSI"),
        (ConfirmsPages(0), &paging, "no `page_sent` followed"),
        (ConfirmsPages(3), &paging, "confirmed 3 times"),
        (ConfirmsAnotherIdentity, &paging, "0100dec0"),
        (NamesTheRadio, &["cs_paging", "ps_paging", "no handset"], "names cell 0"),
        (Refuses("start_integrity"), &["integrity"], "refused `start_integrity`"),
        (Refuses("attenuate"), &["attenuation"], "refused 10 dB"),
        (Refuses("serve"), &["cells"], "refused `serve`"),
        (Refuses("anticipate"), &["reject_attach"], "refused `anticipate`"),
        (InventsUplink, &["no handset"], "\"llc\", which only a handset can cause"),
        (KeepsEventsAtReset, &["stale events"], "not switched on since the last reset"),
        (KeepsCellsAt("cell_off"), &["off by cell_off"], "on a cell after `cell_off`"),
        (KeepsCellsAt("reset"), &["off by reset"], "on a cell after `reset`"),
        (KeepsCellsAt("hang-up"), &["off by hang-up"], "on a cell of an earlier connection"),
    ] {
        let tested = Tested::new(Adapter::new(flaw)).await;
        let complaints = tested.complaints();
        let blamed = Vec::from_iter(complaints.iter().map(|(check, _)| *check));
        assert!(blamed == checks && complaints[0].1.contains(words), "{flaw:?}: {complaints:#?}");
        assert!(tested.outcome.is_ok() && tested.left_cells_off(), "{flaw:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn nothing_is_sent_after_a_bad_hello() {
    for (pointer, value, check, words) in [
        ("", json!(["hello"]), "hello", "no hello"),
        ("/simulated", json!("yes"), "hello", "expected a boolean"),
        ("/version", json!(2), "version", "speaks version 2"),
        ("/capabilities", json!({}), "capabilities", "missing field `rats`"),
        ("/capabilities/radios", json!(0), "capabilities", "from 1 to 64"),
        ("/capabilities/rats", json!(["GSM"]), "capabilities", "allow no cell"),
    ] {
        let tested = Tested::new(with_hello(pointer, value)).await;
        let [(blamed, what)] = tested.complaints()[..] else { panic!("{:#?}", tested.findings) };
        assert!(blamed == check && what.contains(words), "{blamed}: {what}");
        assert!(tested.adapter.heard.lock().unwrap().is_empty());
    }
}

#[tokio::test(start_paused = true)]
async fn an_unknown_word_is_noted_and_only_what_is_declared_is_tried() {
    let tested = Tested::new(with_hello("/capabilities/stimuli", json!(["any_message", "cs-paging"]))).await;
    let State::Doubtful(note) = &tested.findings[2].state else { panic!("{:#?}", tested.findings) };
    assert_eq!(note.what, "the bench ignores `cs-paging`");
    assert_eq!(tested.complaints(), []);
    assert!(tested.was_sent("send_llc") && !tested.was_sent("attenuate"));
}

#[tokio::test(start_paused = true)]
async fn a_real_radio_gets_a_cell_only_on_an_isolated_bench() {
    let real = || with_hello("/simulated", json!(false));
    let in_the_open = Tested::new(real()).await;
    assert!(!in_the_open.was_sent("cell_on") && !in_the_open.was_sent("attenuate"));
    assert_eq!(in_the_open.complaints(), []);
    let cells = in_the_open.findings.iter().find(|finding| finding.check == "cells").unwrap();
    assert!(matches!(&cells.state, State::Skipped(reason) if reason.contains("isolated")));

    let isolated = Tested::until(real(), true, async |_| pending().await).await;
    assert!(isolated.is_all_right() && isolated.was_sent("cell_on") && isolated.left_cells_off());
}

#[tokio::test(start_paused = true)]
async fn a_simulation_that_comes_back_as_a_real_radio_gets_no_cell() {
    let tested = Tested::new(Adapter::new(Flaw::TurnsReal)).await;
    assert_eq!(tested.complaints()[0], ("bad lines", "it came back with another hello"));
    assert!(!tested.was_sent("cell_on"));
}

#[tokio::test(start_paused = true)]
async fn a_test_that_is_stopped_leaves_no_cell_on() {
    let once_a_cell_is_on = async |adapter: &Adapter| {
        while adapter.cells.lock().unwrap().is_empty() {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    };
    let adapter = Adapter::new(Flaw::KeepsCellsAt("hang-up"));
    let tested = Tested::until(adapter, false, once_a_cell_is_on).await;
    assert!(tested.left_cells_off());
    assert_eq!(tested.outcome.unwrap_err().cause, "it was stopped");
}

#[tokio::test(start_paused = true)]
async fn what_one_technology_has_is_tried_on_that_alone() {
    let mut adapter = Adapter::new(Flaw::LacksModeIii);
    adapter.hello["capabilities"] = json!({
        "rats": ["gsm", "umts"], "radios": 2, "network_modes": [], "stimuli": [], "observations": [],
        "technologies": {
            "gsm": { "network_modes": ["II"], "stimuli": ["accept_attach"] },
            "umts": { "network_modes": ["I", "IV"], "stimuli": ["ps_paging"] },
            "lte": { "stimuli": ["ps_paging"] },
        },
    });
    let tested = Tested::new(adapter).await;
    let State::Doubtful(note) = &tested.findings[2].state else { panic!("{:#?}", tested.findings) };
    assert_eq!(note.what, "the bench ignores `IV`, `lte`, `accept_attach`");
    assert_eq!(tested.complaints(), []);
    let heard = tested.adapter.heard.lock().unwrap();
    let with_cells = heard.iter().skip_while(|&command| command != "cell_on");
    assert_eq!(with_cells.filter(|&command| command == "page").count(), 1);
}
