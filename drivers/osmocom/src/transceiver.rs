//! The one thing that the bench says to osmo-trx itself.

use std::io;
use std::net::Ipv4Addr;
use std::time::Duration;

use tokio::net::UdpSocket;

use crate::settings::Transceiver;

/// osmo-trx talks only to the ports that are this much higher than its own.
pub const BTS_PORT_OFFSET: u16 = 100;

/// Stops a transmitter that has no BTS, as after a crash: it would go on sending dummy bursts.
pub async fn power_off(transceiver: &Transceiver) {
    let exchange = async {
        let control_port = transceiver.base_port + 1;
        let socket = UdpSocket::bind((Ipv4Addr::LOCALHOST, control_port + BTS_PORT_OFFSET)).await?;
        socket.connect((Ipv4Addr::LOCALHOST, control_port)).await?;
        socket.send(b"CMD POWEROFF\0").await?;
        socket.recv(&mut [0; 64]).await
    };
    // A transceiver that is not running is off already.
    let outcome: Result<io::Result<_>, _> = tokio::time::timeout(Duration::from_millis(500), exchange).await;
    tracing::debug!(transceiver.base_port, ?outcome, "POWEROFF");
}
