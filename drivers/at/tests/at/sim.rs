//! A SIM that is busy, locked, taken out and put back.

use gmmbench_api::{Flow, Outcome, TraceEvent};
use tokio::time::{sleep, timeout};

use crate::device::{Device, OK, Step, say};
use crate::{assert_fails, seconds};

const PIN: &str = "735162";
const ENTRY: &str = "AT+CPIN=\"735162\"";

fn locked() -> Device {
    let device = Device::generic();
    device.set("+CPIN", "SIM PIN");
    device
}

fn entries(device: &Device) -> usize {
    device.heard().iter().filter(|command| command.starts_with("AT+CPIN=")).count()
}

#[tokio::test(start_paused = true)]
async fn a_busy_sim_is_waited_for() {
    let device = Device::generic();
    for command in ["AT+CMEE=1", "AT+CPIN?", "AT+CREG=2", "AT+CIMI"] {
        device.once(command, [say("\r\n+CME ERROR: 14\r\n")]);
        device.once(command, [say("\r\n+CME ERROR: SIM busy\r\n")]);
    }
    device.once("AT+CPIN?", [say("\r\n+CME ERROR: 10\r\n")]);
    assert!(device.modem().identity().await.unwrap().imsi.is_some());
    assert_eq!(device.state().values["+CREG"], "2");
}

#[tokio::test(start_paused = true)]
async fn a_sim_state_needs_no_final_result() {
    let device = Device::generic();
    device.once("AT+CPIN?", [say("\r\n+CPIN:READY\r\n")]);
    device.modem().start().await.unwrap();
    assert_eq!(device.heard().iter().filter(|command| *command == "AT+CPIN?").count(), 1);
}

#[tokio::test(start_paused = true)]
async fn the_pin_is_given_once_a_start_and_never_traced() {
    let device = locked();
    device.once("ATE0", [say(OK)]);
    let (modem, mut trace) = device.modem_with(1, Some(PIN));
    modem.start().await.unwrap();
    assert_eq!(entries(&device), 1);

    device.set("+CPIN", "SIM PIN");
    device.once(ENTRY, [say("N=\"735162\"\r"), say(OK)]);
    assert_fails(modem.start().await, "asks for it again");
    assert_eq!(entries(&device), 1);

    let events: Vec<_> = std::iter::from_fn(|| trace.try_recv().ok()).map(|entry| entry.event).collect();
    for flow in [Flow::ToDevice, Flow::FromDevice] {
        assert!(events.contains(&TraceEvent::Line { device: "handset".into(), flow, text: "AT+CPIN=****".into() }));
    }
    assert!(!format!("{events:?}").contains(PIN));
}

#[tokio::test(start_paused = true)]
async fn a_pin_that_was_not_accepted_is_never_sent_again() {
    for answer in [vec![say("\r\n+CME ERROR: 16\r\n")], vec![say("\r\n+CME ERROR: 14\r\n")], vec![]] {
        let device = locked();
        device.once(ENTRY, answer);
        let (modem, _) = device.modem_with(1, Some(PIN));
        assert_fails(modem.start().await, "the PIN");
        assert_fails(modem.start().await, "not sent again");
        assert_eq!(entries(&device), 1);
    }
}

#[tokio::test(start_paused = true)]
async fn a_pin_whose_caller_was_dropped_is_not_sent_again() {
    let device = locked();
    device.once(ENTRY, [Step::Wait(seconds(10)), say("\r\nERROR\r\n")]);
    let (modem, _) = device.modem_with(1, Some(PIN));
    assert!(timeout(seconds(5), modem.start()).await.is_err());
    assert_fails(modem.start().await, "not sent again");
    assert_eq!(entries(&device), 1);
}

#[tokio::test(start_paused = true)]
async fn no_code_is_risked() {
    let device = locked();
    assert_fails(device.modem().start().await, "none is configured");
    let (modem, _) = device.modem_with(1, Some(PIN));
    device.once("AT+CPINR=\"SIM PIN\"", [say(&format!("\r\n+CPINR: SIM PIN,2,3\r\n{OK}"))]);
    assert_fails(modem.start().await, "only 2 of 3");
    for code in ["SIM PUK", "PH-NET PIN"] {
        device.set("+CPIN", code);
        assert_fails(modem.start().await, code);
    }
    assert_eq!(entries(&device), 0);
}

#[tokio::test(start_paused = true)]
async fn a_sim_can_be_taken_out_and_put_back() {
    let device = Device::generic();
    let modem = device.started().await;
    assert!(matches!(modem.wait_until_sim_gone().await, Ok(Outcome::Refused(_))));
    let change = async |state: &str| {
        sleep(seconds(3)).await;
        device.set("+CPIN", state);
        device.unprompted([say(&format!("\r\n+CPIN: {state}\r\n"))]);
    };
    assert_eq!(tokio::join!(modem.wait_until_sim_gone(), change("NOT READY")).0, Ok(Outcome::Done));
    assert_fails(modem.wait_until_sim_ready().await, "not ready: NOT READY");
    device.set("+CGREG", "0");
    assert_eq!(tokio::join!(modem.wait_until_sim_ready(), change("READY")).0, Ok(()));
    assert_eq!(device.state().values["+CGREG"], "2");
}
