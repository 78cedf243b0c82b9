//! Where a device is reached.

use std::fmt;
use std::net::IpAddr;
use std::os::unix::fs::FileTypeExt;
use std::path::{Path, absolute};

use gmmbench_at::PortAddress;

use crate::settings::{FileError, Table, Value};

const PIPE: &str = "pipe:";

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Endpoint {
    Serial {
        port: PortAddress,
        baud: u32,
    },
    Tcp {
        host: String,
        port: u16,
    },
    /// An in-memory pipe to the simulated lab of a built-in bench.
    Pipe(String),
}

impl Endpoint {
    /// Reads either `port` with `baud`, or `address`.
    pub fn read(table: Table<'_>, default_baud: u32) -> Result<Self, FileError> {
        match (table.get("port"), table.get("address"), table.get("baud")) {
            (Some(port), None, _) => {
                let baud = table.optional("baud", |baud| baud.integer(300..=4_000_000))?;
                Self::serial(port, baud.unwrap_or(default_baud))
            }
            (None, Some(address), None) => Self::tcp(address),
            (None, Some(_), Some(baud)) => Err(baud.error("`baud` goes with `port`, not with `address`: remove it")),
            (Some(port), Some(_), _) => {
                Err(port.error("give `port` for a serial port or `address` for TCP, but not both"))
            }
            (None, None, _) => Err(table.error(
                "it is not said where this device is: add port = \"/dev/ttyUSB0\" or address = \"device.example:502\"",
            )),
        }
    }

    fn serial(value: Value<'_>, baud: u32) -> Result<Self, FileError> {
        if let Some(name) = value.text()?.strip_prefix(PIPE) {
            return Ok(Self::Pipe(name.to_owned()));
        }
        let port = match value.parse()? {
            PortAddress::Path(_) => PortAddress::Path(value.path()?),
            usb => usb,
        };
        Ok(Self::Serial { port, baud })
    }

    pub fn tcp(value: Value<'_>) -> Result<Self, FileError> {
        let text = value.text()?;
        if let Some(name) = text.strip_prefix(PIPE) {
            return Ok(Self::Pipe(name.to_owned()));
        }
        Self::host_and_port(text).ok_or_else(|| value.must_be("a host and a port, as in \"device.example:502\""))
    }

    pub fn host_and_port(text: &str) -> Option<Self> {
        let is_host = |host: &str| {
            let is_name = !host.is_empty() && host.chars().all(|c| c.is_ascii_alphanumeric() || "-._".contains(c));
            is_name || host.starts_with('[') && host.ends_with(']') && ip_address(host).is_some()
        };
        let (host, port) = text.rsplit_once(':').filter(|(host, _)| is_host(host))?;
        let port = port.parse().ok().filter(|&port| port > 0)?;
        Some(Self::Tcp { host: host.to_ascii_lowercase(), port })
    }

    /// The host, unless it is this machine's loopback.
    pub fn other_host(&self) -> Option<&str> {
        let is_loopback =
            |host: &str| host == "localhost" || ip_address(host).is_some_and(|address| address.is_loopback());
        match self {
            Self::Tcp { host, .. } if !is_loopback(host) => Some(host),
            _ => None,
        }
    }

    /// The names by which another bench file could mean the same device.
    pub fn device_names(&self) -> Vec<String> {
        match self {
            Self::Serial { port: PortAddress::Path(path), .. } => [absolute(path), path.canonicalize()]
                .into_iter()
                .flatten()
                .map(|path| path.display().to_string())
                .collect(),
            Self::Tcp { host, port } if host == "localhost" => vec![format!("127.0.0.1:{port}")],
            _ => vec![self.to_string()],
        }
    }

    /// Whether a port that is missing now could come with the device's power. The kernel and udev make those in /dev,
    /// and a link elsewhere can lead there.
    pub fn may_appear(&self) -> bool {
        let Self::Serial { port: PortAddress::Path(path), .. } = self else { return true };
        let is_hot_plugged =
            path.starts_with("/dev") && !path.starts_with("/dev/pts") && path.parent().is_some_and(Path::is_dir);
        is_hot_plugged || path.starts_with("/dev/serial") || path.is_symlink()
    }

    /// Whether something is at the path that cannot be a serial port.
    pub fn is_no_port(&self) -> bool {
        matches!(self, Self::Serial { port: PortAddress::Path(path), .. }
            if path.metadata().is_ok_and(|found| !found.file_type().is_char_device()))
    }
}

fn ip_address(host: &str) -> Option<IpAddr> {
    host.trim_matches(['[', ']']).parse().ok()
}

impl fmt::Display for Endpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Serial { port, .. } => port.fmt(f),
            Self::Tcp { host, port } => write!(f, "{host}:{port}"),
            Self::Pipe(name) => write!(f, "{PIPE}{name}"),
        }
    }
}
