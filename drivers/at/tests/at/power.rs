//! Going off, and knowing that it is off.

use std::sync::Arc;

use async_trait::async_trait;
use gmmbench_api::{Action, BenchError, Clock, Connector, Outcome, Tracer, Wire};
use gmmbench_at::{Modem, Profiles};
use tokio::time::{Instant, sleep, timeout};

use crate::device::{Device, OK, Step, say};
use crate::{assert_fails, seconds};

#[tokio::test(start_paused = true)]
async fn each_vendor_goes_off_in_its_own_way() {
    let wait = || Step::Wait(seconds(4));
    for (maker, model, command, steps, took) in [
        ("SIMCOM", "SIM800", "AT+CPOWD=1", vec![wait(), say("\r\nNORMAL POWER DOWN\r\n")], 7),
        ("Quectel", "EC25", "AT+QPOWD=1", vec![say(OK), wait(), say("\r\nPOWERED DOWN\r\n")], 7),
        ("Quectel", "EC25", "AT+QPOWD=1", vec![say(OK)], 66),
        ("SIMCOM", "SIM7600", "AT+CPOF", vec![wait(), Step::Vanish], 6),
        ("Siemens", "MC55", "AT^SMSO", vec![say("\r\n^SMSO: MS OFF\r\n"), say(OK), say("\r\n^SHUTDOWN\r\n")], 3),
        ("Telit", "GM862", "AT#SHDN", vec![say(OK)], 21),
    ] {
        let device = Device::new(maker, model);
        let (modem, start) = (device.started().await, Instant::now());
        device.once(command, [steps, vec![Step::GoOff]].concat());
        assert_eq!(modem.perform(Action::SwitchOff).await, Ok(Outcome::Done), "{model}");
        assert_eq!(start.elapsed().as_secs(), took, "{model}");
        assert_eq!(modem.is_on().await, Ok(false));
        assert_fails(modem.status().await, "not been started");
    }
}

#[tokio::test(start_paused = true)]
async fn off_must_be_off_and_stay_off() {
    let device = Device::new("SIMCOM", "SIM800");
    let modem = device.started().await;
    device.once("AT+CPOWD=1", [say("\r\nERROR\r\n")]);
    assert_eq!(modem.perform(Action::SwitchOff).await, Ok(Outcome::Refused("ERROR".to_owned())));
    assert_fails(modem.wait_until_off().await, "still answers");
    device.once("AT+CPOWD=1", [say("\r\nNORMAL POWER DOWN\r\n\r\nRDY\r\n")]);
    assert_fails(modem.perform(Action::SwitchOff).await, "came back on");
    device.once("AT+CPOWD=1", []);
    assert_fails(modem.perform(Action::SwitchOff).await, "no answer");
}

#[tokio::test(start_paused = true)]
async fn the_end_of_its_current_cuts_the_wait_short_but_not_the_check() {
    for goes_off in [true, false] {
        let device = Device::new("Telit", "GM862");
        let (modem, start) = (device.started().await, Instant::now());
        device.once("AT#SHDN", if goes_off { vec![say(OK), Step::GoOff] } else { vec![say(OK)] });
        // It is not kept for a later wait.
        modem.draws_no_current();
        let supply = async {
            sleep(seconds(4)).await;
            modem.draws_no_current();
        };
        let (outcome, ()) = tokio::join!(modem.perform(Action::SwitchOff), supply);
        if goes_off {
            assert_eq!((outcome, start.elapsed().as_secs()), (Ok(Outcome::Done), 7));
        } else {
            assert_fails(outcome, "still answers");
        }
    }
}

#[tokio::test(start_paused = true)]
async fn the_key_ends_a_pending_command_too() {
    let device = Device::simulated();
    let (modem, start) = (device.started().await, Instant::now());
    device.once("AT+CGATT=1", [Step::GoOff]);
    assert!(timeout(seconds(1), modem.perform(Action::Attach)).await.is_err());
    modem.wait_until_off().await.unwrap();
    assert!(start.elapsed() < seconds(15));
}

#[tokio::test(start_paused = true)]
async fn a_port_that_vanished_is_opened_again_when_it_returns() {
    let device = Device::new("SIMCOM", "SIM7600");
    let modem = device.started().await;
    device.once("AT+CPOF", [say(OK), Step::Vanish]);
    modem.perform(Action::SwitchOff).await.unwrap();
    assert_fails(modem.start().await, "no such port");
    let boot = async {
        sleep(seconds(14)).await;
        device.restart();
    };
    tokio::join!(modem.start(), boot).0.unwrap();
    modem.status().await.unwrap();
}

#[tokio::test(start_paused = true)]
async fn a_first_at_that_is_lost_does_not_mean_off() {
    let device = Device::generic();
    device.once("AT", []);
    assert_eq!(device.modem().is_on().await, Ok(true));
}

struct HeldPort;

#[async_trait]
impl Connector for HeldPort {
    fn name(&self) -> String {
        "a port".to_owned()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        Err(BenchError::new("a port", "it is held", "Free it."))
    }

    fn is_present(&self) -> bool {
        true
    }
}

#[tokio::test(start_paused = true)]
async fn a_held_port_does_not_mean_off() {
    let modem = Modem::new(Arc::new(HeldPort), Tracer::new(Clock::start(1)).0, Profiles::built_in(), None);
    assert_fails(modem.is_on().await, "it is held");
    assert_fails(modem.start().await, "it is held");
}
