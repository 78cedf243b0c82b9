//! A cell's sockets, and the bring-up of its BTS over them.

use std::io;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4};

use tokio::net::{TcpListener, UdpSocket};

use super::Plan;
use crate::abis::ipa::{self, Link};
use crate::abis::oml::{self, Report};
use crate::abis::{ctrl, rsl};
use crate::capture::Capture;
use crate::{gb, tap};

/// The first radio's PCU binds this port, on every address of the machine.
const FIRST_PCU_PORT: u16 = 23101;

/// What must be bound before the programs start. Bound later, the GSMTAP port would go to the BTS's own sink.
pub struct Listeners {
    oml: TcpListener,
    rsl: TcpListener,
    gb: UdpSocket,
    tap: UdpSocket,
    capture: Capture,
}

pub struct Links {
    pub address: Ipv4Addr,
    pub oml: Link,
    pub rsl: Link,
    pub gb: UdpSocket,
    pub pcu: SocketAddr,
    pub tap: UdpSocket,
    pub capture: Capture,
}

impl Listeners {
    pub async fn bind(plan: &Plan) -> io::Result<Self> {
        let address = plan.address();
        let naming = |port| move |error: io::Error| io::Error::new(error.kind(), format!("{address}:{port}: {error}"));
        Ok(Self {
            oml: TcpListener::bind((address, oml::PORT)).await.map_err(naming(oml::PORT))?,
            rsl: TcpListener::bind((address, rsl::PORT)).await.map_err(naming(rsl::PORT))?,
            gb: UdpSocket::bind((address, gb::PORT)).await.map_err(naming(gb::PORT))?,
            tap: UdpSocket::bind((address, tap::PORT)).await.map_err(naming(tap::PORT))?,
            capture: Capture::create(&plan.folder.join("abis-gb.pcap"), plan.screen.clone())?,
        })
    }

    pub async fn accept_oml(&self) -> io::Result<Link> {
        Link::accept(&self.oml, ipa::OML, &self.capture).await
    }
}

impl Links {
    /// Configures the BTS, waits for its carrier, and gives it the system information.
    pub async fn configure(listeners: Listeners, oml: Link, plan: &Plan) -> io::Result<Self> {
        let Listeners { rsl, gb, tap, capture, .. } = listeners;
        let (address, cell) = (plan.address(), &plan.broadcast);
        let pcu_port = FIRST_PCU_PORT + cell.cell.radio as u16;
        if plan.attenuation_db > 0 {
            ctrl::attenuate(address, plan.attenuation_db, &capture).await?;
        }

        let mut manager = Manager { link: oml, carrier_enabled: false, pcu_connected: false };
        let at = |port| SocketAddrV4::new(address, port);
        for request in oml::start_bts(cell, at(rsl::PORT), at(gb::PORT), pcu_port) {
            manager.ask(&request).await?;
        }
        let mut rsl = Link::accept(&rsl, ipa::RSL, &capture).await?;
        // Every request is acknowledged even with no transceiver. And without its PCU the BTS would deny GPRS in SI 3.
        while !(manager.carrier_enabled && manager.pcu_connected) {
            manager.next_report().await?;
        }
        for request in oml::start_timeslots() {
            manager.ask(&request).await?;
        }
        for message in rsl::system_information(cell) {
            rsl.send(&message).await?;
        }
        let pcu = SocketAddr::from((Ipv4Addr::LOCALHOST, pcu_port));
        Ok(Self { address, oml: manager.link, rsl, gb, pcu, tap, capture })
    }

    pub async fn send_gb(&self, datagram: &[u8]) -> io::Result<()> {
        self.capture.udp(self.gb.local_addr()?, self.pcu, datagram)?;
        self.gb.send_to(datagram, self.pcu).await.map(drop)
    }
}

/// The OML link during the bring-up.
struct Manager {
    link: Link,
    carrier_enabled: bool,
    pcu_connected: bool,
}

impl Manager {
    async fn ask(&mut self, request: &oml::Request) -> io::Result<()> {
        self.link.send(&request.encode()).await?;
        while !request.is_settled_by(self.next_report().await?).map_err(io::Error::other)? {}
        Ok(())
    }

    async fn next_report(&mut self) -> io::Result<Report> {
        loop {
            let Some(report) = Report::decode(&self.link.receive().await?) else { continue };
            match report {
                Report::Carrier { enabled } => self.carrier_enabled = enabled,
                Report::PcuConnected => self.pcu_connected = true,
                Report::Other { .. } => {}
            }
            return Ok(report);
        }
    }
}
