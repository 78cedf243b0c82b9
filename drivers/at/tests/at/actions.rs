//! Actions, and the commands that they become.

use gmmbench_api::{Action, Mode, Outcome, Rat};

use crate::assert_fails;
use crate::device::{Device, OK, say};

#[tokio::test(start_paused = true)]
async fn each_action_sends_its_command_once() {
    let device = Device::simulated();
    let modem = device.started().await;
    for (action, command) in [
        (Action::Attach, "AT+CGATT=1"),
        (Action::DetachGprs, "AT+CGATT=0"),
        (Action::DetachCombined, "AT+CGATT=2"),
        (Action::SelectNetwork("002/01".parse().unwrap()), "AT+COPS=1,2,\"00201\""),
    ] {
        assert!(modem.supports(action));
        assert_eq!(modem.perform(action).await, Ok(Outcome::Done));
        device.once(command, [say("\r\n+CME ERROR: SIM busy\r\n")]);
        assert_eq!(modem.perform(action).await, Ok(Outcome::Refused("+CME ERROR: SIM busy".to_owned())));
        assert_eq!(device.heard(), [command; 2]);
    }
}

#[tokio::test(start_paused = true)]
async fn automatic_selection_is_ordered_only_where_it_is_off() {
    let device = Device::simulated();
    let modem = device.started().await;
    device.set("+COPS", "1,2,\"00201\"");
    for commands in [&["AT+COPS?", "AT+COPS=0"][..], &["AT+COPS?"]] {
        assert_eq!(modem.perform(Action::SelectAutomatically).await, Ok(Outcome::Done));
        assert_eq!(device.heard(), commands);
    }
}

#[tokio::test(start_paused = true)]
async fn an_imsi_attach_returns_to_the_mode_before_the_detach() {
    for (mode, class) in [(None, "\"A\""), (Some(Mode::B), "\"B\"")] {
        let device = Device::simulated();
        let modem = device.started().await;
        if let Some(mode) = mode {
            assert_eq!(modem.perform(Action::SetMode(mode)).await, Ok(Outcome::Done));
        }
        assert_eq!(modem.perform(Action::DetachImsi).await, Ok(Outcome::Done));
        assert_eq!(device.state().values["+CGCLASS"], "\"CG\"");
        assert_eq!(modem.perform(Action::AttachImsi).await, Ok(Outcome::Done));
        assert_eq!(device.state().values["+CGCLASS"], class);
    }
}

#[tokio::test(start_paused = true)]
async fn a_setting_is_read_back() {
    let device = Device::generic();
    let modem = device.started().await;
    device.once("AT+WS46=22", [say(OK)]);
    let ignored = Outcome::Refused("it still reads +WS46: 12".to_owned());
    assert_eq!(modem.perform(Action::SetRat(Rat::Umts)).await, Ok(ignored));
    device.set("+CGCLASS", "B");
    device.heard();
    assert_eq!(modem.perform(Action::SetMode(Mode::B)).await, Ok(Outcome::Done));
    assert_eq!(device.heard(), ["AT+CGCLASS?"]);
}

#[tokio::test(start_paused = true)]
async fn a_refused_lock_does_not_leave_the_device_deregistered() {
    let device = Device::new("u-blox", "SARA-U201");
    device.set("+URAT", "1,2");
    let modem = device.started().await;
    device.once("AT+URAT=0", [say("\r\nERROR\r\n")]);
    assert_eq!(modem.perform(Action::SetRat(Rat::Gsm)).await, Ok(Outcome::Refused("ERROR".to_owned())));
    assert_eq!(device.state().values["+COPS"], "0");
}

#[tokio::test(start_paused = true)]
async fn a_fixed_mode_needs_no_command_and_allows_no_other() {
    let device = Device::new("Siemens", "MC55");
    let modem = device.started().await;
    for action in [Action::SetMode(Mode::B), Action::SetRat(Rat::Gsm)] {
        assert!(modem.supports(action));
        assert_eq!(modem.perform(action).await, Ok(Outcome::Done));
    }
    let others = [
        Action::SetMode(Mode::C),
        Action::SetRat(Rat::Umts),
        Action::DetachCombined,
        Action::AttachImsi,
        Action::SwitchOn,
    ];
    for action in others {
        assert!(!modem.supports(action));
        assert_fails(modem.perform(action).await, "has no command to");
    }
    assert!(device.heard().is_empty());
}
