//! The Modbus driver and stand-in, each against an implementation that is not ours.

use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::Connector;
use gmmbench_rig::{CoilWrite, Framing, Instrument, ModbusRelays, Outputs, TcpConnector};
use gmmbench_sim::instruments::{ModbusBoard, ModbusFraming};
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::process::Command;
use tokio::time::timeout;

use crate::support::*;

const PYTHON_LIMIT: Duration = Duration::from_secs(120);

fn peer(arguments: &[&str]) -> Command {
    let mut command = Command::new("python3");
    command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/pymodbus_peer.py")).args(arguments);
    command.stdout(Stdio::piped()).kill_on_drop(true);
    command
}

#[tokio::test]
#[ignore = "needs pymodbus and pyserial"]
async fn the_driver_works_a_pymodbus_server() {
    for (transport, framing) in [("rtu", Framing::Rtu), ("tcp", Framing::Tcp), ("rtu-over-tcp", Framing::Rtu)] {
        // Two pseudo-terminals, joined as by a null-modem cable.
        let ((mut ours_far, ours), (mut theirs_far, theirs)) = (Pty::open(), Pty::open());
        tokio::spawn(async move { tokio::io::copy_bidirectional(&mut ours_far, &mut theirs_far).await });
        let place = if transport == "rtu" { theirs.name() } else { "127.0.0.1:0".to_owned() };
        let mut server = peer(&["serve", transport, &place]).spawn().unwrap();
        let mut lines = BufReader::new(server.stdout.take().unwrap()).lines();
        let ready = timeout(PYTHON_LIMIT, lines.next_line()).await.unwrap().unwrap();
        let address = ready.expect("pymodbus did not start");
        let link = match transport {
            "rtu" => link(Arc::new(ours)),
            _ => link(Arc::new(TcpConnector::new(address))),
        };
        let relays = |channels| ModbusRelays::new(link.clone(), framing, channels).with_unit(7);

        assert_eq!(relays(16).identity().await.unwrap(), "Modbus unit 7 with 16 coils");
        relays(16).set(1, true).await.unwrap();
        relays(16).with_write(CoilWrite::Multiple).set(10, true).await.unwrap();
        relays(16).set(16, false).await.unwrap();
        let mut on = Vec::new();
        for channel in 1..=16 {
            on.extend(relays(16).read(channel).await.unwrap().unwrap().then_some(channel));
        }
        assert_eq!(on, [1, 3, 10], "{transport}: coils 2 and 15 were on at the start");
        assert_fails(relays(100).set(100, true).await, "exception 02");
        server.kill().await.unwrap();
    }
}

#[tokio::test]
#[ignore = "needs pymodbus and pyserial"]
async fn a_pymodbus_client_works_the_stand_in() {
    for (transport, medium, framing) in [
        ("rtu", Medium::Pty, ModbusFraming::Rtu),
        ("tcp", Medium::Loopback, ModbusFraming::Tcp),
        ("rtu-over-tcp", Medium::Loopback, ModbusFraming::Rtu),
    ] {
        let changes = Changes::default();
        let connector = plug!(medium, Arc::new(ModbusBoard::new(framing, 16, changes.callback())));
        let client = peer(&["exercise", transport, &connector.name()]).output();
        let output = timeout(PYTHON_LIMIT, client).await.unwrap().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        assert_eq!(String::from_utf8_lossy(&output.stdout), "on: [0, 7, 9]\nexceptions: [2, 1]\n");
        assert_eq!(changes.take(), [(1, true), (8, true), (10, true)], "{transport}");
    }
}
