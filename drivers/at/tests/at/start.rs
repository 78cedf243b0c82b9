//! From power to a handset that is set up and known.

use gmmbench_api::{Action, CellId, Mode, Rat};
use tokio::time::{Instant, sleep};

use crate::device::{Device, IMEI, OK, Step, say};
use crate::{assert_fails, seconds};

#[tokio::test(start_paused = true)]
async fn a_handset_is_known_by_its_own_words() {
    let modem = Device::new("+CGMI: \"SIMCOM_Ltd\"", "SIMCOM_SIM800L").modem();
    assert_eq!(modem.profile().name, "generic");
    let identity = modem.identity().await.unwrap();
    assert_eq!(
        [identity.imei, identity.maker, identity.model, identity.firmware],
        [IMEI, "SIMCOM_Ltd", "SIMCOM_SIM800L", "1.0"]
    );
    assert_eq!(identity.imsi.unwrap().as_str(), "001010123456789");
    assert_eq!(identity.iccid.unwrap(), "8900101000000123456");
    assert!(!identity.simulated);
    assert_eq!(modem.profile().name, "simcom-sim800");
    assert!(Device::simulated().modem().identity().await.unwrap().simulated);
}

#[tokio::test(start_paused = true)]
async fn a_device_with_auto_baud_is_polled_through_its_junk() {
    let device = Device::generic();
    device.state().echo = false;
    device.once("AT", []);
    device.once("AT", [Step::Say(b"\xe6\x80\x98x\xf8".into())]);
    device.once("AT", [say("0\r")]);
    assert_eq!(device.modem().identity().await.unwrap().imei, IMEI);
    assert_eq!(device.heard().iter().filter(|command| *command == "AT").count(), 3);
}

#[tokio::test(start_paused = true)]
async fn polls_that_are_all_answered_late_shift_nothing() {
    for echo in [false, true] {
        let device = Device::generic();
        device.state().echo = echo;
        device.once("AT", [Step::Wait(seconds(3)), say(OK)]);
        (0..4).for_each(|_| device.once("AT", [Step::Wait(seconds(1)), say(OK)]));
        let identity = device.modem().identity().await.unwrap();
        assert_eq!([identity.maker, identity.model], ["Acme", "M1"]);
    }
}

#[tokio::test(start_paused = true)]
async fn a_device_that_talks_but_does_not_listen_is_given_up() {
    let (device, start) = (Device::generic(), Instant::now());
    device.once("AT", [say("\r\nRDY\r\n"), Step::GoOff]);
    assert_fails(device.modem().start().await, "no answer to AT within 40s");
    assert_eq!(start.elapsed().as_secs(), 40);
}

#[tokio::test(start_paused = true)]
async fn a_set_up_that_is_cut_short_is_repeated() {
    for steps in [vec![say("\r\nRDY\r\n")], vec![say("\r\nRDY\r\n"), say(OK)], vec![]] {
        let device = Device::generic();
        device.once("AT+CREG=2", steps);
        let modem = device.started().await;
        assert_eq!(device.state().values["+CREG"], "2");
        modem.status().await.unwrap();
    }
    let device = Device::generic();
    (0..3).for_each(|_| device.once("ATE0", [say("\r\nRDY\r\n")]));
    assert_fails(device.modem().start().await, "keeps restarting");
}

#[tokio::test(start_paused = true)]
async fn an_old_device_gets_what_it_accepts() {
    let device = Device::generic();
    for command in ["AT+CMEE?", "AT+CMEE=1", "ATE0", "AT+CGREG=2", "AT+CCID"] {
        device.once(command, [say("\r\nERROR\r\n")]);
    }
    device.set("+QCCID", "+QCCID: 890010B1000000123456");
    let modem = device.started().await;
    assert_eq!(device.state().values["+CGREG"], "1");
    assert_eq!(modem.status().await.unwrap().serving_cell, None);
    assert_eq!(modem.identity().await.unwrap().iccid.unwrap(), "890010B1000000123456");
}

#[tokio::test(start_paused = true)]
async fn only_a_valid_imei_will_do() {
    let device = Device::generic();
    device.set("+CGSN", "0000TEST0000001");
    assert_fails(device.modem().start().await, "no valid IMEI");
    device.once("AT+CGSN=1", [say(&format!("\r\n+CGSN: \"{IMEI}\"\r\n{OK}"))]);
    device.started().await;
}

#[tokio::test(start_paused = true)]
async fn another_device_on_the_port_is_noticed_before_it_gets_the_pin() {
    let device = Device::generic();
    let (modem, _) = device.modem_with(1, Some("1234"));
    modem.start().await.unwrap();
    modem.power_cut();
    device.restart();
    device.set("+CGSN", "004400006543217");
    device.set("+CPIN", "SIM PIN");
    assert_fails(modem.start().await, "now leads to IMEI 004400006543217");
    assert_eq!(device.state().values["+CPIN"], "SIM PIN");
}

#[tokio::test(start_paused = true)]
async fn only_a_setting_that_was_lost_is_set_again() {
    let device = Device::generic();
    let modem = device.modem();
    modem.perform(Action::SetMode(Mode::C)).await.unwrap();
    modem.perform(Action::SetRat(Rat::Umts)).await.unwrap();
    assert!(device.heard().is_empty());
    modem.start().await.unwrap();
    assert_eq!(device.state().values["+CGCLASS"], "\"CG\"");

    modem.power_cut();
    device.restart();
    device.set("+WS46", "25");
    device.heard();
    modem.start().await.unwrap();
    let heard = device.heard();
    assert!(heard.contains(&"AT+WS46=22".to_owned()));
    assert!(!heard.iter().any(|command| command.starts_with("AT+CGCLASS=")));
}

#[tokio::test(start_paused = true)]
async fn the_status_has_the_cell_only_where_there_is_one() {
    let device = Device::generic();
    let modem = device.started().await;
    for (registration, cell) in [
        (r#"1,"0001","00A1""#, Some(0xa1)),
        (r#"3,"0002","000100A2",2"#, Some(0xa2)),
        ("2", None),
        ("0,0,0", None),
        (r#"2,"FFFE","FFFFFFFF""#, None),
        (r#"4,"0001","00A1""#, None),
    ] {
        device.state().registration = registration.to_owned();
        assert_eq!(modem.status().await.unwrap().serving_cell, cell.map(CellId), "{registration}");
    }
    device.once("AT+CGREG?", [say(&format!("\r\n+CGREG: 2,0\r\n{OK}"))]);
    device.state().registration = "1,1,7".to_owned();
    assert_eq!(modem.status().await.unwrap().serving_cell, Some(CellId(7)));
}

#[tokio::test(start_paused = true)]
async fn each_sign_of_a_restart_fails_the_status() {
    type Fault = fn(&Device);
    let faults: [(Fault, &str); 6] = [
        (|device| device.unprompted([say("\r\nRDY\r\n")]), "boot banner"),
        (|device| device.state().echo = true, "echo is back"),
        (|device| device.set("+CGREG", "0"), "lost its +CGREG setting"),
        (|device| device.unprompted([Step::Vanish]), "port closed"),
        (|device| device.unprompted([say("\r\nUNDER-VOLTAGE POWER DOWN\r\n")]), "UNDER-VOLTAGE"),
        (|device| device.state().off = true, "no answer to AT+CGREG?"),
    ];
    for (fault, cause) in faults {
        let device = Device::generic();
        let modem = device.started().await;
        device.unprompted([say("\r\nCall Ready\r\n\r\n^BOOT:1,0\r\n")]);
        modem.status().await.unwrap();
        fault(&device);
        sleep(seconds(1)).await;
        assert_fails(modem.status().await, cause);
    }
}
