//! An instrument that does not do as it is told is an error with a remedy.

use gmmbench_api::{BenchError, Command, Rat, SystemSimulator};

use crate::support::*;

#[track_caller]
fn assert_says<T>(outcome: Result<T, BenchError>, words: &str) {
    let error = outcome.map(drop).expect_err("it should have failed").to_string();
    assert!(error.starts_with("CMW500 at the stand-in") && error.contains(words), "{error}");
}

/// Has the instrument get `instead` for each setting that holds `words`.
fn swap(lab: &Lab, words: &'static str, instead: &'static str) {
    lab.tamper(move |line| Some(if line.contains(words) { instead.to_owned() } else { line }));
}

#[tokio::test(start_paused = true)]
async fn another_device_is_refused() {
    let lab = Lab::start();
    swap(&lab, "*IDN?", "*OPC?");
    assert_says(lab.open(settings()).await, "is no CMW");
}

#[tokio::test(start_paused = true)]
async fn a_long_name_is_cut_in_the_error() {
    let lab = Lab::start();
    lab.tamper(|_| Some("*OPC?;".repeat(100)));
    assert_says(lab.open(settings()).await, &format!("itself \"{}\", which", "1;".repeat(40)));
}

#[tokio::test(start_paused = true)]
async fn silence_has_a_limit() {
    let lab = Lab::start();
    swap(&lab, "*OPT?", "");
    assert_says(lab.open(settings()).await, "did not answer `*OPT?` within 10s");
}

#[tokio::test(start_paused = true)]
async fn a_setting_that_does_not_take_keeps_the_cell_off() {
    let lab = Lab::start();
    let (ss, _events) = lab.driver(settings(), IMSI).await;
    swap(&lab, "CELL:LAC ", "");
    assert_says(ss.execute(cell_on(Rat::Gsm)).await, "LAC should read 26, but reads `1`");
    assert!(lab.say("SOUR:GSM:SIGN:CELL:STAT?").await.starts_with("OFF"));
}

#[tokio::test(start_paused = true)]
async fn a_refused_key_is_not_repeated_in_the_error() {
    let lab = Lab::start();
    let (ss, _events) = lab.driver(settings(), IMSI).await;
    lab.tamper(|line| Some(line.replace("SKEY ", "KEY ")));
    let outcome = ss.execute(cell_on(Rat::Umts)).await;
    assert!(!holds_key(&format!("{outcome:?} {:?}", lab.lines())));
    assert_says(outcome, "-113,\"Undefined header\"");
}

#[tokio::test(start_paused = true)]
async fn a_bcch_that_stops_at_its_floor_is_found_out() {
    let lab = Lab::start();
    let (ss, _events) = lab.driver(settings(), IMSI).await;
    ss.execute(cell_on(Rat::Gsm)).await.unwrap();
    ss.execute(Command::Attenuate { radio: 0, db: 70.0 }).await.unwrap();
    lab.say("CONF:GSM:SIGN:RFS:LEV:BCCH:MIN:ENAB ON").await;
    assert_says(ss.check().await, "reads `-95`");
    assert_says(ss.execute(Command::Attenuate { radio: 0, db: 60.0 }).await, "give each radio an `attenuator`");
}

#[tokio::test(start_paused = true)]
async fn a_check_finds_what_was_changed_at_the_front_panel() {
    for (change, words) in [
        ("SOUR:GSM:SIGN:CELL:STAT OFF", "should be on"),
        ("CONF:GSM:SIGN:CELL:RCA:ATT C7", "ATTach should read OFF"),
        ("CONF:GSM:SIGN:RFS:LEV:TCH -70", "reads `-70`"),
    ] {
        let lab = Lab::start();
        let (ss, _events) = lab.driver(settings(), IMSI).await;
        ss.execute(cell_on(Rat::Gsm)).await.unwrap();
        ss.check().await.unwrap();
        lab.say(change).await;
        assert_says(ss.check().await, words);
    }
}

#[tokio::test(start_paused = true)]
async fn a_lost_connection_ends_the_pass_and_a_reset_regains_it() {
    let lab = Lab::start();
    let (ss, mut events) = lab.driver(settings(), IMSI).await;
    ss.execute(cell_on(Rat::Gsm)).await.unwrap();
    lab.tamper(|_| None);
    assert_says(events.recv().await.unwrap(), "closed the connection");
    lab.tamper(Some);
    ss.reset().await.unwrap();
    assert!(lab.say("SOUR:GSM:SIGN:CELL:STAT:ALL?").await.starts_with("OFF,ADJ"));
}

#[tokio::test(start_paused = true)]
async fn an_instance_that_is_missing_leaves_no_other_on() {
    let lab = Lab::start();
    lab.say("SOUR:WCDM:SIGN2:CELL:STAT ON").await;
    let mut settings = settings();
    settings.output_dbm.push(-50.0);
    assert_says(lab.open(settings).await.unwrap().reset().await, "SIGNaling3:CELL:STATe OFF` it reports -114");
    assert!(lab.say("SOUR:WCDM:SIGN2:CELL:STAT?").await.starts_with("OFF"));
}
