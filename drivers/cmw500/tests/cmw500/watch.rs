//! What the driver sets, and what it reports of a handset.

use std::time::Duration;

use gmmbench_api::{CellId, Command, Rat, SystemSimulator};
use gmmbench_wire::{AttachAccept, AttachReject, GmmCause, GprsTimer};

use crate::support::*;

fn reject() -> Command {
    anticipate(AttachReject { cause: GmmCause::RoamingNotAllowed, ..Default::default() })
}

fn messages(events: &[String]) -> Vec<&str> {
    events.iter().map(String::as_str).filter(|event| !event.starts_with("test SIM")).collect()
}

#[tokio::test(start_paused = true)]
async fn the_log_shows_a_request_and_its_reject() {
    let lab = Lab::start();
    let (ss, mut events) = lab.driver(settings_with_log(), IMSI).await;
    ss.execute(cell_on(Rat::Gsm)).await.unwrap();
    ss.execute(reject()).await.unwrap();
    let events = lab.let_handset_try(&mut events).await;
    assert_eq!(messages(&events), ["saw ATTACH REQUEST", "sent ATTACH REJECT"]);
    assert_eq!(events.last().unwrap(), "test SIM: true");
}

#[tokio::test(start_paused = true)]
async fn a_cell_that_is_switched_on_again_hears_the_handset() {
    let lab = Lab::start();
    let (ss, mut events) = lab.driver(settings_with_log(), IMSI).await;
    let cell_off = Command::CellOff { cell: CellId(7) };
    for command in [cell_on(Rat::Gsm), cell_off, cell_on(Rat::Gsm), reject()] {
        ss.execute(command).await.unwrap();
    }
    let events = lab.let_handset_try(&mut events).await;
    assert_eq!(messages(&events), ["saw ATTACH REQUEST", "sent ATTACH REJECT"]);
}

#[tokio::test(start_paused = true)]
async fn the_states_show_a_request_and_claim_no_reject() {
    let lab = Lab::start();
    let (ss, mut events) = lab.driver(settings(), IMSI).await;
    ss.execute(reject()).await.unwrap();
    ss.execute(cell_on(Rat::Gsm)).await.unwrap();
    let events = lab.let_handset_try(&mut events).await;
    assert_eq!(messages(&events), ["saw LOCATION UPDATING REQUEST", "saw ATTACH REQUEST"]);
    assert!(!ss.capabilities().confirms(Rat::Gsm, "ATTACH REJECT"));
    let polls = lab.lines().iter().filter(|(_, line)| line.contains("PSWitched:STATe?")).count();
    assert!((3..=5).contains(&polls), "only changes are traced, but there are {polls}");
}

#[tokio::test(start_paused = true)]
async fn wcdma_attaches_with_the_key_and_the_trace_holds_none() {
    let lab = Lab::start();
    let (ss, mut events) = lab.driver(settings_with_log(), IMSI).await;
    ss.execute(cell_on(Rat::Umts)).await.unwrap();
    let events = lab.let_handset_try(&mut events).await;
    assert_eq!(messages(&events), ["saw ATTACH REQUEST", "sent ATTACH ACCEPT"]);
    assert_eq!(lab.say("FETC:WCDM:SIGN:PSW:STAT?").await, "ATT;0,\"No error\"");
    let trace = format!("{:?}", lab.lines());
    assert!(trace.contains("SKEY (secret)") && !holds_key(&trace), "{trace}");
}

#[tokio::test(start_paused = true)]
async fn a_stranger_is_refused_reported_and_masked() {
    let lab = Lab::start();
    let (ss, mut events) = lab.driver(settings(), "001010000000001").await;
    ss.execute(cell_on(Rat::Gsm)).await.unwrap();
    let events = lab.let_handset_try(&mut events).await;
    assert!(events.contains(&"test SIM: false".to_owned()), "{events:?}");
    assert!(!events.iter().any(|event| event.ends_with("ACCEPT") || event.ends_with("true")), "{events:?}");
    assert!(!format!("{:?}", lab.lines()).contains(IMSI));
}

#[tokio::test(start_paused = true)]
async fn each_application_gets_its_own_units_and_radices() {
    let t3312 = GprsTimer::from_duration(Duration::from_mins(6)).unwrap();
    for (rat, queries, replies) in [
        (Rat::Gsm, ["GSM:SIGN:CELL:LAC", "GSM:SIGN:CELL:RAC", "GSM:SIGN:CELL:PRA"], "26;5;1;"),
        (Rat::Umts, ["WCDM:SIGN:CELL:LAC", "WCDM:SIGN:CELL:RAC", "WCDM:SIGN:CELL:TOUT:T3312"], "26;5;180;"),
    ] {
        let lab = Lab::start();
        let (ss, _events) = lab.driver(settings(), IMSI).await;
        ss.execute(cell_on(rat)).await.unwrap();
        ss.execute(anticipate(AttachAccept { t3312, ..Default::default() })).await.unwrap();
        let read = lab.say(&queries.map(|query| format!(":CONF:{query}?")).join(";")).await;
        assert!(read.starts_with(replies), "{read}");
        let default = Duration::from_mins(54);
        assert_eq!(ss.capabilities().can_set_t3312(rat, default), rat == Rat::Gsm);
    }
}
