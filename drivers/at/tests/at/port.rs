//! One command at a time, whatever the caller and the device do.

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{Action, CellId, Clock, Outcome, Tracer};
use gmmbench_at::{Modem, PortAddress, Profiles, SerialConnector};
use serialport::SerialPort;
use tokio::time::{Instant, sleep, timeout};
use tokio_serial::SerialStream;

use crate::device::{Device, IMEI, OK, Step, say};
use crate::{assert_fails, seconds};

#[tokio::test(start_paused = true)]
async fn a_dropped_command_keeps_the_port_and_its_result() {
    let device = Device::generic();
    let modem = device.started().await;
    device.once("AT+CGATT=1", [Step::Wait(seconds(100)), say("\r\nERROR\r\n")]);
    assert!(timeout(seconds(1), modem.perform(Action::Attach)).await.is_err());
    assert!(timeout(seconds(90), modem.perform(Action::SelectAutomatically)).await.is_err());
    assert!(modem.is_busy());
    assert_eq!(device.heard(), ["AT+CGATT=1"]);

    assert_eq!(modem.perform(Action::DetachGprs).await, Ok(Outcome::Done));
    assert_eq!(device.heard(), ["AT+CGATT=0"]);
    assert!(!modem.is_busy());
}

#[tokio::test(start_paused = true)]
async fn a_late_result_is_never_the_next_commands() {
    for lateness in [190_010, 191_000, 194_900, 197_000, 203_000] {
        let device = Device::generic();
        let modem = device.started().await;
        device.once("AT+CGATT=1", [Step::Wait(Duration::from_millis(lateness)), say(OK)]);
        device.once("AT+CGATT=0", [Step::Wait(seconds(1)), say("\r\n+CME ERROR: 3\r\n")]);
        assert_fails(modem.perform(Action::Attach).await, "no answer to AT+CGATT=1");
        let mut outcome = modem.perform(Action::DetachGprs).await;
        for _ in 0..2 {
            if outcome.is_err() {
                outcome = modem.perform(Action::DetachGprs).await;
            }
        }
        assert_eq!(outcome, Ok(Outcome::Refused("+CME ERROR: 3 (operation not allowed)".to_owned())));
    }
}

#[tokio::test(start_paused = true)]
async fn a_stray_result_while_idle_is_not_kept() {
    let device = Device::generic();
    let modem = device.started().await;
    device.once("AT+COPS=0", [say(OK), say("\r\n+CME ERROR: 258\r\n")]);
    assert_eq!(modem.perform(Action::SelectAutomatically).await, Ok(Outcome::Done));
    assert_eq!(modem.perform(Action::Attach).await, Ok(Outcome::Done));
    device.unprompted([say("\r\nERROR\r\n")]);
    sleep(seconds(3600)).await;
    assert_eq!(device.heard(), ["AT+COPS?", "AT+COPS=0", "AT+CGATT=1"]);
    assert_eq!(modem.perform(Action::Attach).await, Ok(Outcome::Done));
}

#[tokio::test(start_paused = true)]
async fn a_reply_may_be_split_at_any_byte() {
    let device = Device::generic();
    let modem = device.started().await;
    let bytes = b"\0\r\n+CGREG: 1,\"0001\",\"0001\"\r\n\r\n+CGREG: 2,1,\"0001\",\"0002\"\r\n\r\nRING\r\n\r\r\nOK\r\n";
    for at in 0..bytes.len() {
        let (head, tail) = bytes.split_at(at);
        device.once("AT+CGREG?", [Step::Say(head.into()), Step::Wait(seconds(1)), Step::Say(tail.into())]);
        assert_eq!(modem.status().await.unwrap().serving_cell, Some(CellId(2)), "split at {at}");
    }
}

#[tokio::test(start_paused = true)]
async fn reports_do_not_stretch_a_limit() {
    let device = Device::generic();
    let (modem, start) = (device.started().await, Instant::now());
    let chatter = [say("\r\n^RSSI: 5\r\n"), Step::Wait(seconds(1))];
    device.once("AT+CGATT=1", chatter.iter().cycle().take(1000).cloned().collect::<Vec<_>>());
    assert_fails(modem.perform(Action::Attach).await, "no answer");
    assert_eq!(start.elapsed().as_secs(), 190);
}

#[tokio::test(start_paused = true)]
async fn a_restart_or_a_lost_port_ends_a_long_command_early() {
    for (step, cause) in [(say("\r\nRDY\r\n"), "restarted by itself"), (Step::Vanish, "port closed during")] {
        let device = Device::generic();
        let (modem, start) = (device.started().await, Instant::now());
        device.once("AT+CGATT=1", [step]);
        assert_fails(modem.perform(Action::Attach).await, cause);
        assert!(start.elapsed() < seconds(6));
    }
}

#[tokio::test(start_paused = true)]
async fn a_power_cut_frees_the_port() {
    let device = Device::generic();
    let (modem, start) = (device.started().await, Instant::now());
    device.once("AT+CGATT=1", [say("\r\n+CGR")]);
    assert!(timeout(seconds(1), modem.perform(Action::Attach)).await.is_err());
    modem.power_cut();
    device.restart();
    modem.start().await.unwrap();
    assert!(start.elapsed() < seconds(3));
}

#[tokio::test(start_paused = true)]
async fn a_fast_clock_leaves_a_slow_host_a_second() {
    let device = Device::simulated();
    let (modem, _) = device.modem_with(200, None);
    for command in ["AT", "AT+CMEE?", "AT+CGSN", "AT+CPIN?"] {
        let answer = match command {
            "AT+CMEE?" => "+CMEE: 0",
            "AT+CGSN" => IMEI,
            "AT+CPIN?" => "+CPIN: READY",
            _ => "",
        };
        device.once(command, [Step::Wait(seconds(1)), say(&format!("\r\n{answer}\r\n{OK}"))]);
    }
    modem.start().await.unwrap();
    assert_eq!(device.heard().iter().filter(|command| *command == "ATE0").count(), 1);
    device.once("AT", [Step::Wait(seconds(1)), say(OK)]);
    assert_eq!(modem.is_on().await, Ok(true));
}

#[tokio::test]
async fn the_driver_works_on_a_serial_port_until_it_hangs_up() {
    let (master, slave) = SerialStream::pair().unwrap();
    let device = Device::generic();
    tokio::spawn(device.clone().serve(master));
    let connector = SerialConnector::new(PortAddress::Path(slave.name().unwrap().into()), 115_200);
    let modem = Modem::new(Arc::new(connector), Tracer::new(Clock::start(1)).0, Profiles::built_in(), None);
    assert_eq!(modem.identity().await.unwrap().imei, IMEI);
    device.once("AT+CGATT=1", [Step::Vanish]);
    assert_fails(modem.perform(Action::Attach).await, "port closed during AT+CGATT=1");
}

#[tokio::test(start_paused = true)]
async fn a_flood_of_reports_neither_fills_the_trace_nor_hides_a_result() {
    let device = Device::generic();
    let (modem, mut trace) = device.modem_with(1, None);
    modem.start().await.unwrap();
    let mut traced = || Vec::from_iter(std::iter::from_fn(|| trace.try_recv().ok()));
    let flood = "\r\n+CSQN: 20,0\r\n".repeat(5000);
    device.once("AT+CGATT=1", [say(&flood), say(OK)]);
    traced();
    assert_eq!(modem.perform(Action::Attach).await, Ok(Outcome::Done));
    let entries = traced();
    assert!((100..1000).contains(&entries.len()), "{}", entries.len());
    let text = format!("{entries:?}");
    assert!(text.split_once("floods its port").unwrap().1.contains("\"OK\""));

    sleep(seconds(60)).await;
    device.unprompted([say("\r\nRING\r\n")]);
    sleep(seconds(1)).await;
    assert!(format!("{:?}", traced()).contains("RING"));
}
