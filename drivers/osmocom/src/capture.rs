//! A capture of one cell's Abis, Gb and GSMTAP, as a pcap file of IPv4 packets.
//!
//! The payloads, addresses and ports are the real ones. The IP, TCP and UDP headers around them are made up here, so that
//! capturing needs no privilege.

use std::fs::File;
use std::io;
use std::net::{IpAddr, SocketAddr};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

use pcap_file::DataLink;
use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriter};

use crate::screen::Screen;

const TCP: u8 = 6;
const UDP: u8 = 17;

#[derive(Clone)]
pub struct Capture {
    file: Arc<Mutex<PcapWriter<File>>>,
    pub screen: Screen,
}

/// The two ends of a TCP connection in a [`Capture`].
pub struct Conversation {
    pub capture: Capture,
    ends: [SocketAddr; 2],
    /// The octets that each end has sent.
    sequence: [u32; 2],
}

impl Capture {
    pub fn create(path: &Path, screen: Screen) -> io::Result<Self> {
        let header = PcapHeader { datalink: DataLink::IPV4, ..PcapHeader::default() };
        let writer = PcapWriter::with_header(File::create(path)?, header).map_err(io::Error::other)?;
        Ok(Self { file: Arc::new(Mutex::new(writer)), screen })
    }

    pub fn tcp(&self, ours: SocketAddr, theirs: SocketAddr) -> Conversation {
        Conversation { capture: self.clone(), ends: [ours, theirs], sequence: [1, 1] }
    }

    pub fn udp(&self, from: SocketAddr, to: SocketAddr, payload: &[u8]) -> io::Result<()> {
        let [high, low] = (8 + payload.len() as u16).to_be_bytes();
        self.write(UDP, from, to, &[&[high, low, 0, 0], payload].concat())
    }

    /// `rest` is all that follows the two ports.
    fn write(&self, protocol: u8, from: SocketAddr, to: SocketAddr, rest: &[u8]) -> io::Result<()> {
        let octets = |address: SocketAddr| match address.ip() {
            IpAddr::V4(address) => address.octets(),
            IpAddr::V6(_) => [0; 4],
        };
        let [high, low] = ((24 + rest.len()) as u16).to_be_bytes();
        let header = [0x45, 0, high, low, 0, 0, 0x40, 0, 64, protocol, 0, 0];
        let ports = [from.port().to_be_bytes(), to.port().to_be_bytes()].concat();
        let packet = [&header[..], &octets(from), &octets(to), &ports, rest].concat();
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let packet = PcapPacket::new(now, packet.len() as u32, packet).map_err(io::Error::other)?;
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        match file.write_packet(&packet) {
            Ok(_) => Ok(()),
            Err(error) => Err(io::Error::other(format!("the capture cannot be written: {error}"))),
        }
    }
}

impl Conversation {
    pub fn sent(&mut self, payload: &[u8]) -> io::Result<()> {
        self.segment(0, 1, payload)
    }

    pub fn received(&mut self, payload: &[u8]) -> io::Result<()> {
        self.segment(1, 0, payload)
    }

    fn segment(&mut self, from: usize, to: usize, payload: &[u8]) -> io::Result<()> {
        let numbers = [self.sequence[from].to_be_bytes(), self.sequence[to].to_be_bytes()].concat();
        let push_and_ack = [0x50, 0x18, 0xff, 0xff, 0, 0, 0, 0];
        self.sequence[from] = self.sequence[from].wrapping_add(payload.len() as u32);
        self.capture.write(TCP, self.ends[from], self.ends[to], &[&numbers, &push_and_ack[..], payload].concat())
    }
}
