//! What all drivers share: connecting, limits and bounds.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{BenchError, Connector, Wire};
use gmmbench_rig::{Attenuator, Framing, Instrument, MiniCircuits, ModbusRelays, Outputs, TcpConnector};
use gmmbench_sim::instruments::{MiniCircuitsAttenuator, ModbusBoard, ModbusFraming};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep, timeout};

use crate::support::*;

/// A gateway that closes each connection after a minute.
struct Gateway {
    board: Arc<ModbusBoard>,
    connections: AtomicUsize,
}

#[async_trait]
impl Connector for Gateway {
    fn name(&self) -> String {
        "gateway.example:502".into()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        self.connections.fetch_add(1, Ordering::Relaxed);
        let ((near, far), board) = (tokio::io::duplex(64), self.board.clone());
        tokio::spawn(async move { timeout(Duration::from_secs(60), board.serve(Box::new(far))).await });
        Ok(Box::new(near))
    }
}

#[tokio::test(start_paused = true)]
async fn a_link_opens_on_first_use_and_again_after_an_idle_close() {
    let board = Arc::new(ModbusBoard::new(ModbusFraming::Tcp, 8, |_, _| {}));
    let gateway = Arc::new(Gateway { board, connections: AtomicUsize::new(0) });
    let connections = || gateway.connections.load(Ordering::Relaxed);
    let relays = ModbusRelays::new(link(gateway.clone()), Framing::Tcp, 8);
    assert_eq!(connections(), 0);
    relays.set(1, true).await.unwrap();
    assert_eq!(connections(), 1);
    sleep(Duration::from_secs(61)).await;
    assert_eq!(relays.read(1).await, Ok(Some(true)));
    assert_eq!(connections(), 2);
}

#[tokio::test]
async fn a_closed_port_is_named() {
    // A socket that is bound but not listening keeps the port from anyone else.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap().to_string();
    let attenuator = MiniCircuits::new(link(Arc::new(TcpConnector::new(&address))), scale());
    let error = attenuator.identity().await.unwrap_err();
    assert_eq!(error.part, format!("device on {address}"));
    assert!(error.cause.starts_with("cannot connect"), "{error}");
}

struct Unreachable;

#[async_trait]
impl Connector for Unreachable {
    fn name(&self) -> String {
        "attenuator.example:23".into()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        std::future::pending().await
    }
}

#[tokio::test(start_paused = true)]
async fn connecting_has_a_limit() {
    let attenuator = MiniCircuits::new(link(Arc::new(Unreachable)), scale());
    assert_fails(attenuator.read(1).await, "no connection within 10s");
}

#[tokio::test]
async fn a_hang_up_in_place_of_a_reply_is_named() {
    let connector = listen(Medium::Loopback, |mut wire| async move {
        wire.read_exact(&mut [0; 12]).await.unwrap();
    });
    let relays = ModbusRelays::new(link(connector.await), Framing::Tcp, 8);
    assert_fails(relays.read(1).await, "the connection was lost");
}

#[tokio::test(start_paused = true)]
async fn a_device_that_never_stops_talking_is_cut_off() {
    for (pause, cause, cause_again) in [(1, "4096 octets", "4096 octets"), (1000, "no valid reply", "keeps sending")] {
        let connector = listen(Medium::Line, move |mut wire| async move {
            while wire.write_all(b"noise").await.is_ok() {
                sleep(Duration::from_millis(pause)).await;
            }
        });
        let (attenuator, start) = (MiniCircuits::new(link(connector.await), scale()), Instant::now());
        assert_fails(attenuator.read(1).await, cause);
        assert!(start.elapsed() <= PATIENT);
        assert_fails(attenuator.read(1).await, cause_again);
    }
}

#[tokio::test]
async fn calls_at_the_same_time_take_turns() {
    let device = Arc::new(MiniCircuitsAttenuator::four_channels(|_, _| {}));
    let attenuator = MiniCircuits::new(link(plug!(Medium::Loopback, device)), scale());
    let all = tokio::join!(attenuator.set(1, 1.0), attenuator.set(2, 2.0), attenuator.read(3));
    assert_eq!(all, (Ok(1.0), Ok(2.0), Ok(Some(95.0))));
}
