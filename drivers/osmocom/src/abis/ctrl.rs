//! The BTS's control interface. OML cannot change the power of a running carrier, but this can.

use std::io;
use std::net::Ipv4Addr;

use tokio::net::TcpStream;

use super::ipa::{self, Link};
use crate::capture::Capture;

const PORT: u16 = 4238;

/// Lowers the output by `db`. The BTS passes it on to the transceiver at the next step of its power ramp.
pub async fn attenuate(bts: Ipv4Addr, db: u8, capture: &Capture) -> io::Result<()> {
    let mut link = Link::new(TcpStream::connect((bts, PORT)).await?, ipa::CTRL, capture)?;
    let setting = format!("1 trx.0.thermal-attenuation {}", u32::from(db) * 1000);
    link.send(format!("\0SET {setting}").as_bytes()).await?;
    loop {
        match String::from_utf8_lossy(&link.receive().await?).trim_matches('\0') {
            reply if reply.strip_prefix("SET_REPLY ") == Some(&setting) => return Ok(()),
            reply if reply.starts_with("TRAP") => {}
            reply => {
                return Err(io::Error::other(format!("osmo-bts answered {reply:?} to {db} dB of attenuation")));
            }
        }
    }
}
