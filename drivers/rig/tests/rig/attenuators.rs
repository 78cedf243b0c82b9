use std::sync::Arc;

use gmmbench_rig::{Attenuator, Instrument, MiniCircuits, Scale, TextAttenuator, TextProtocol};
use gmmbench_sim::instruments::{InstrumentFault, MiniCircuitsAttenuator};

use crate::support::*;

fn four_channels() -> Arc<MiniCircuitsAttenuator> {
    Arc::new(MiniCircuitsAttenuator::four_channels(|_, _| {}))
}

#[tokio::test]
async fn four_channels_are_set_to_the_nearest_step_and_read_back() {
    let (changes, mut trace) = (Changes::default(), Trace::new());
    let device = Arc::new(MiniCircuitsAttenuator::four_channels(changes.callback()));
    let attenuator = MiniCircuits::new(trace.link(plug!(Medium::Loopback, device)), scale());
    let identity = attenuator.identity().await.unwrap();
    assert_eq!(identity, "Mini-Circuits RC4DAT-6G-95, serial SIMULATED, firmware B1");
    trace.take();

    assert_eq!(attenuator.set(1, 12.3).await, Ok(12.25));
    assert_eq!(trace.take(), ["> :CHAN:1:SETATT:12.25", "< 1", "> :CHAN:1:ATT?", "< 12.25"]);
    assert_eq!(attenuator.set(4, 0.0).await, Ok(0.0));
    assert_fails(attenuator.set(2, 95.25).await, "outside its range of 0 to 95 dB");
    assert_fails(attenuator.set(5, 10.0).await, "no channel 5");
    assert_eq!(changes.take(), [(1, 12.25), (4, 0.0)]);
}

#[tokio::test]
async fn one_channel_is_not_addressed() {
    let (device, mut trace) = (Arc::new(MiniCircuitsAttenuator::one_channel(|_, _| {})), Trace::new());
    let attenuator = MiniCircuits::new(trace.link(plug!(Medium::Loopback, device)), scale());
    attenuator.set(1, 12.75).await.unwrap();
    assert_eq!(trace.take()[2..], ["> :SETATT=12.75", "< 1", "> :ATT?", "< 12.75"]);
    assert_fails(attenuator.read(2).await, "no channel 2");
}

#[tokio::test]
async fn each_fault_of_a_mini_circuits_is_named() {
    for (fault, cause) in [
        (InstrumentFault::Stuck, "channel 2 reads 95 dB after it was set to 30 dB"),
        (InstrumentFault::Refusing, "it refused 30 dB on channel 2"),
        (InstrumentFault::Garbled, r"it answered `:MN?` with `\xcd\xce"),
        (InstrumentFault::Silent, "within 50ms"),
    ] {
        let device = four_channels();
        device.set_fault(Some(fault));
        let limit = if fault == InstrumentFault::Silent { IMPATIENT } else { PATIENT };
        let link = link(plug!(Medium::Loopback, device)).with_reply_limit(limit);
        assert_fails(MiniCircuits::new(link, scale()).set(2, 30.0).await, cause);
    }
}

#[tokio::test]
async fn a_scale_that_the_device_lacks_is_an_error() {
    let link = link(plug!(Medium::Loopback, four_channels()));
    let finer = MiniCircuits::new(link.clone(), Scale::new(95.0, 0.05).unwrap());
    assert_fails(finer.set(1, 10.1).await, "reads 10 dB after it was set to 10.1 dB");

    let link = self::link(plug!(Medium::Loopback, four_channels()));
    let longer = MiniCircuits::new(link, Scale::new(120.0, 0.25).unwrap());
    assert_fails(longer.identity().await, "the RC4DAT-6G-95 reaches 95 dB, not 120 dB");

    let unnamed = |line: &str| if line == ":MN?" { "MN=RCDAT\r\n" } else { "2\r\n" }.to_owned();
    let clipping = MiniCircuits::new(self::link(scripted(Medium::Loopback, unnamed).await), scale());
    assert_fails(clipping.set(1, 90.0).await, "it went to its maximum instead of 90 dB");
}

#[tokio::test]
async fn a_password_is_sent_but_never_shown() {
    let device = Arc::new(MiniCircuitsAttenuator::one_channel(|_, _| {}).with_password("sesame"));
    let (connector, mut trace) = (plug!(Medium::Loopback, device), Trace::new());
    let echoing = scripted(Medium::Loopback, |line| format!("{line}\r\n")).await;
    let attenuator = |connector| MiniCircuits::new(trace.link(connector), scale());

    assert_eq!(attenuator(connector.clone()).with_password("sesame").set(1, 3.0).await, Ok(3.0));
    assert_fails(attenuator(connector.clone()).with_password("sesam").read(1).await, "password");
    assert!(attenuator(connector).read(1).await.unwrap_err().remedy.contains("password"));
    let echoed = attenuator(echoing).with_password("sesame").read(1).await.unwrap_err();
    let shown = format!("{echoed} {:?}", trace.take());
    assert!(shown.contains("PWD=***;") && !shown.contains("sesam"), "{shown}");
}

/// The Mini-Circuits commands, as a user would write them for a device with no driver.
fn template() -> TextProtocol {
    let mut protocol = TextProtocol::new(":CHAN:{channel}:SETATT:{db}");
    protocol.acknowledgement = Some("1".into());
    protocol.query = Some(":CHAN:{channel}:ATT?".into());
    protocol.identify = Some(":MN?".into());
    protocol
}

#[tokio::test(start_paused = true)]
async fn a_late_reading_is_not_taken_for_that_of_another_channel() {
    for templated in [false, true] {
        let device = four_channels();
        let link = link(plug!(Medium::Line, device));
        let attenuator: Box<dyn Attenuator> = if templated {
            Box::new(TextAttenuator::new(link, scale(), template()).unwrap())
        } else {
            Box::new(MiniCircuits::new(link, scale()))
        };
        attenuator.set(1, 10.0).await.unwrap();
        device.set_fault(Some(InstrumentFault::Late(PATIENT * 3 / 2)));
        assert_fails(attenuator.read(1).await, "no reply");
        // It stays slow, but within the limit.
        device.set_fault(Some(InstrumentFault::Late(PATIENT * 9 / 10)));
        assert_eq!(attenuator.read(2).await, Ok(Some(95.0)));
        assert_eq!(attenuator.read(1).await, Ok(Some(10.0)));
    }
}

#[tokio::test]
async fn a_template_drives_a_device() {
    let changes = Changes::default();
    let device = Arc::new(MiniCircuitsAttenuator::four_channels(changes.callback()));
    let link = link(plug!(Medium::Loopback, device));
    let attenuator = TextAttenuator::new(link.clone(), scale(), template()).unwrap();
    assert_eq!(attenuator.identity().await.unwrap(), "MN=RC4DAT-6G-95");
    assert_eq!(attenuator.set(3, 20.5).await, Ok(20.5));
    assert_eq!(changes.take(), [(3, 20.5)]);

    device.set_fault(Some(InstrumentFault::Stuck));
    assert_fails(attenuator.set(3, 1.0).await, "reads 20.5 dB after it was set to 1 dB");
    device.set_fault(Some(InstrumentFault::Silent));
    let attenuator = TextAttenuator::new(link.with_reply_limit(IMPATIENT), scale(), template());
    assert_fails(attenuator.unwrap().read(3).await, "no reply");
}

#[tokio::test(start_paused = true)]
async fn a_template_finds_its_reply_among_other_lines() {
    let adaura = |line: &str| match line {
        "set 2 20" => "set 2 20\r\nChannel 2 successfully set to 20.0\r\n".to_owned(),
        "status" => "Channel 1: 95.0\r\nChannel 2: 20.0\r\nChannel 3: 0.0\r\n".to_owned(),
        _ => "Invalid command\r\n".to_owned(),
    };
    let mut protocol = TextProtocol::new("set {channel} {db}");
    protocol.acknowledgement = Some("Channel {channel} successfully set to {db}".into());
    (protocol.query, protocol.reading) = (Some("status".into()), "Channel {channel}: {db}".into());
    let link = link(scripted(Medium::Line, adaura).await);
    let attenuator = TextAttenuator::new(link, scale(), protocol).unwrap();
    assert_eq!(attenuator.set(2, 20.0).await, Ok(20.0));
    assert_eq!(attenuator.read(1).await, Ok(Some(95.0)));
    assert_fails(attenuator.set(9, 20.0).await, "it answered `set 9 20` with `Invalid command`");
}

#[tokio::test(start_paused = true)]
async fn a_template_sees_past_a_prompt_and_an_echo() {
    let weinschel = |line: &str| match line {
        "ATTN? 1" => "ATTN? 1\r\n20.00\r\n>".to_owned(),
        "ATTN? 2" => ">NaN\r\n>".to_owned(),
        "ATTN? 3" => ">7.25\r\n>".to_owned(),
        _ => format!("{line}\r\n>"),
    };
    let mut protocol = TextProtocol::new("ATTN {channel} {db}");
    (protocol.query, protocol.prompt) = (Some("ATTN? {channel}".into()), Some('>'));
    let link = link(scripted(Medium::Line, weinschel).await);
    let attenuator = TextAttenuator::new(link, scale(), protocol).unwrap();
    assert_eq!(attenuator.set(1, 20.0).await, Ok(20.0));
    assert_eq!(attenuator.read(3).await, Ok(Some(7.25)));
    assert_fails(attenuator.set(2, 20.0).await, "with `NaN`");
}

#[tokio::test]
async fn a_bad_template_is_refused() {
    let link = link(plug!(Medium::Line, four_channels()));
    let with = |set| TextAttenuator::new(link.clone(), scale(), TextProtocol::new(set));
    assert_fails(with("ATT {dB}"), "unknown placeholder {dB}");
    assert_fails(with("ATT {channel}"), "no place for the value");
    assert_fails(with("ATT {db}").unwrap().set(2, 1.0).await, "no channel 2");
}
