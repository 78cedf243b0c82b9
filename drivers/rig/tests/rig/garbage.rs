//! Whatever an instrument answers, its driver ends in time, with a sound value or a printable error.

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{BenchError, Connector};
use gmmbench_rig::{
    Attenuator, Framing, Instrument, LcusRelays, MiniCircuits, ModbusRelays, NumatoRelays, Outputs, ScpiDialect,
    ScpiSupply, Supply, TextAttenuator, TextProtocol,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::support::*;

const WORDS: &str = "0|1|on|OFF|-|.|e999|NaN|inf|0x|12.25|,| |>|CH1: |relay read 0|MN=RC4DAT-6G-95|MN=RCDAT|\
    0,\"No error\"";

/// Lines made of the instruments' words, Modbus frames with a sound start, and noise.
fn reply() -> impl Strategy<Value = Vec<u8>> {
    let word = prop::sample::select(Vec::from_iter(WORDS.split('|')));
    let ending = prop::sample::select(&["\r\n", "\n\r>", ""][..]);
    let line = (vec(word, 1..3), ending).prop_map(|(words, end)| (words.concat() + end).into_bytes());
    let octets = || vec(prop_oneof![0..6u8, 0x80..0x90u8, any::<u8>()], 0..10);
    let rtu = octets().prop_map(|pdu| [vec![1], pdu].concat());
    let tcp = (0..3u8, octets()).prop_map(|(id, pdu)| [vec![0, id, 0, 0, 0, pdu.len() as u8 + 1, 1], pdu].concat());
    prop_oneof![6 => line, 1 => rtu, 2 => tcp, 1 => octets()]
}

/// A device that answers each request with the next of `replies`, round and round.
async fn babbler(replies: &[Vec<u8>]) -> Arc<dyn Connector> {
    let replies = replies.to_vec();
    listen(Medium::Line, move |mut wire| {
        let mut replies = replies.clone().into_iter().cycle();
        async move {
            while let (Ok(1..), Some(reply)) = (wire.read(&mut [0; 256]).await, replies.next()) {
                let _ = wire.write_all(&reply).await;
            }
        }
    })
    .await
}

async fn outcome<T>(call: impl Future<Output = Result<T, BenchError>>) -> Option<T> {
    let result = tokio::time::timeout(Duration::from_secs(600), call).await.expect("it hangs");
    result.map_err(|error| assert_fails::<()>(Err(error), "")).ok()
}

async fn identify(device: &dyn Instrument) {
    assert!(!outcome(device.identity()).await.unwrap_or_default().contains(char::is_control));
}

async fn switch(outputs: &dyn Outputs) {
    outcome(outputs.read(1)).await;
    outcome(outputs.set(1, true)).await;
    identify(outputs).await;
}

async fn attenuate(attenuator: &dyn Attenuator) {
    assert!(outcome(attenuator.read(1)).await.flatten().is_none_or(f64::is_finite));
    assert!(outcome(attenuator.set(1, 12.25)).await.is_none_or(|db| db == 12.25));
    identify(attenuator).await;
}

async fn work_every_driver(replies: &[Vec<u8>]) {
    use ScpiDialect::{Keysight, Rigol, RohdeSchwarz, Siglent};
    let link = async || link(babbler(replies).await);
    switch(&ModbusRelays::new(link().await, Framing::Rtu, 8)).await;
    switch(&ModbusRelays::new(link().await, Framing::Tcp, 8)).await;
    switch(&NumatoRelays::new(link().await, 8)).await;
    switch(&LcusRelays::new(link().await, 1).with_read_back()).await;
    for dialect in [Keysight, Rigol, RohdeSchwarz, Siglent] {
        let supply = ScpiSupply::new(link().await, dialect);
        assert!(outcome(supply.current(1)).await.is_none_or(f64::is_finite));
        outcome(supply.regulate(1, 1.0, 1.0)).await;
        switch(&supply).await;
    }
    attenuate(&MiniCircuits::new(link().await, scale())).await;
    let mut protocol = TextProtocol::new("ATT {db}");
    (protocol.query, protocol.identify) = (Some("ATT?".into()), Some("*IDN?".into()));
    attenuate(&TextAttenuator::new(link().await, scale(), protocol).unwrap()).await;
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn no_reply_makes_a_driver_panic_or_hang(replies in vec(reply(), 1..5)) {
        let mut runtime = tokio::runtime::Builder::new_current_thread();
        runtime.enable_time().start_paused(true).build()?.block_on(work_every_driver(&replies));
    }
}
