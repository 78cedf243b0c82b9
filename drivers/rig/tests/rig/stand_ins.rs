//! The stand-ins against the vendors' octets, with no driver in between.

use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::Connector;
use gmmbench_sim::instruments::{LcusBoard, MiniCircuitsAttenuator, ModbusBoard, ModbusFraming, NumatoBoard};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::timeout;

use crate::support::*;

/// Sends each request an octet at a time, and compares all that comes back.
async fn assert_replies(device: Arc<dyn Connector>, exchanges: &[(impl AsRef<[u8]>, impl AsRef<[u8]>)]) {
    let mut wire = device.connect().await.unwrap();
    for (request, expected) in exchanges {
        let mut reply = Vec::new();
        for &octet in request.as_ref() {
            wire.write_u8(octet).await.unwrap();
            timeout(Duration::from_millis(1), wire.read_to_end(&mut reply)).await.unwrap_err();
        }
        assert_eq!(reply, expected.as_ref(), "{}", request.as_ref().escape_ascii());
    }
}

fn frames<const N: usize>(exchanges: [(&str, &str); N]) -> [(Vec<u8>, Vec<u8>); N] {
    let octets = |text: &str| hex::decode(text.replace(' ', "")).unwrap();
    exchanges.map(|(request, reply)| (octets(request), octets(reply)))
}

#[tokio::test(start_paused = true)]
async fn modbus() {
    let board = |framing| Arc::new(ModbusBoard::new(framing, 8, |_, _| {}));
    let rtu = frames([
        ("01 05 00 00 FF 00 8C 3A", "01 05 00 00 FF 00 8C 3A"),
        ("01 05 00 00 00 00 CD CB", ""),
        ("01 01 00 00 00 08 3D CC", "01 01 01 01 90 48"),
        ("01 05 00 08 FF 00 0D F8", "01 85 02 C3 51"),
        ("01 05 00 00 55 00 F2 9A", "01 85 03 02 91"),
    ]);
    assert_replies(plug!(Medium::Line, board(ModbusFraming::Rtu)), &rtu).await;
    let write = "00 01 00 00 00 06 01 05 00 00 FF 00";
    assert_replies(plug!(Medium::Line, board(ModbusFraming::Tcp)), &frames([(write, write)])).await;
}

#[tokio::test(start_paused = true)]
async fn lcus() {
    let exchanges: [(&[u8], _); 3] =
        [(b"\xA0\x01\x01\xA2", ""), (b"\xA0\x02\x01\xA2", ""), (b"\xFF", "CH1: ON\r\nCH2: OFF\r\n")];
    assert_replies(plug!(Medium::Line, Arc::new(LcusBoard::new(2, |_, _| {}))), &exchanges).await;
}

#[tokio::test(start_paused = true)]
async fn numato() {
    let exchanges =
        [("\r", "\n\r>"), ("relay on 0\r", "relay on 0\n\r>"), ("relay read 0\r", "relay read 0\n\ron\n\r>")];
    assert_replies(plug!(Medium::Line, Arc::new(NumatoBoard::new(8, |_, _| {}))), &exchanges).await;
}

#[tokio::test(start_paused = true)]
async fn mini_circuits() {
    let exchanges = [
        (":MN?\r\n", "\nMN=RC4DAT-6G-95\r\n"),
        (":CHAN:1:2:SETATT:30\r\n", "1\r\n"),
        ("CHAN:2:SETATT:96\n", "2\r\n"),
        (":CHAN:5:SETATT:1\r\n", "0\r\n"),
        (":ATT?\r\n", "30.0 95.0 95.0 95.0\r\n"),
    ];
    let device = Arc::new(MiniCircuitsAttenuator::four_channels(|_, _| {}));
    assert_replies(plug!(Medium::Line, device), &exchanges).await;
}
