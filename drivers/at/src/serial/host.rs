//! What Linux tells of serial ports, in sysfs and /proc.

use std::fmt;
use std::fs;
use std::path::{Path, PathBuf};

use super::PortAddress;
use crate::parse::printable;

/// A serial port of this machine. It is displayed with what is known of its USB device.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct CandidatePort {
    pub(super) path: PathBuf,
    pub(super) usb: Option<UsbPort>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct UsbPort {
    pub path: String,
    pub interface: u8,
    pub serial: Option<String>,
    product: Option<String>,
}

impl UsbPort {
    pub fn address(&self) -> PortAddress {
        PortAddress::UsbPath { path: self.path.clone(), interface: Some(self.interface) }
    }

    /// From a directory at or below that of a USB interface.
    fn above(device: &Path) -> Option<Self> {
        let (interface, number) =
            device.ancestors().find_map(|dir| Some((dir, attribute(dir, "bInterfaceNumber")?)))?;
        let usb = interface.parent()?;
        Some(Self {
            path: usb.file_name()?.to_string_lossy().into_owned(),
            interface: u8::from_str_radix(&number, 16).ok()?,
            serial: attribute(usb, "serial"),
            product: attribute(usb, "product"),
        })
    }
}

impl fmt::Display for CandidatePort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)?;
        let Some(usb) = &self.usb else { return Ok(()) };
        let by_serial =
            usb.serial.clone().map(|serial| PortAddress::UsbSerial { serial, interface: Some(usb.interface) });
        let facts =
            [usb.product.clone(), Some(usb.address().to_string()), by_serial.map(|address| address.to_string())];
        write!(f, " ({})", facts.into_iter().flatten().collect::<Vec<_>>().join(", "))
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) struct Process {
    pub id: u32,
    pub name: String,
}

impl Process {
    pub fn is_modem_manager(&self) -> bool {
        self.name == "ModemManager"
    }
}

/// The file system that holds /dev, /sys and /proc.
#[derive(Debug, Clone)]
pub(super) struct Host {
    pub root: PathBuf,
}

impl Host {
    pub fn real() -> Self {
        Self { root: "/".into() }
    }

    /// The ports with hardware behind them, those on USB first.
    pub fn ports(&self) -> Vec<CandidatePort> {
        let port = |tty: PathBuf| {
            let device = tty.join("device").canonicalize().ok()?;
            // The kernel lists legacy UARTs that are not fitted, as type 0.
            let is_fitted = attribute(&tty, "type").as_deref() != Some("0");
            let path = self.root.join("dev").join(tty.file_name()?);
            is_fitted.then(|| CandidatePort { path, usb: UsbPort::above(&device) })
        };
        let mut ports: Vec<_> = entries(&self.root.join("sys/class/tty")).filter_map(port).collect();
        ports.sort_by_key(|port| (port.usb.is_none(), port.path.as_os_str().len(), port.path.clone()));
        ports
    }

    /// The other processes that have `device` open. Only root sees those of other users.
    pub fn holders(&self, device: &Path) -> Vec<Process> {
        let holds = |process: &Process| {
            let descriptors = self.root.join(format!("proc/{}/fd", process.id));
            entries(&descriptors).any(|descriptor| descriptor.read_link().is_ok_and(|target| target == device))
        };
        self.processes().filter(|process| process.id != std::process::id() && holds(process)).collect()
    }

    pub fn processes(&self) -> impl Iterator<Item = Process> + use<> {
        entries(&self.root.join("proc")).filter_map(|dir| {
            Some(Process { id: dir.file_name()?.to_str()?.parse().ok()?, name: attribute(&dir, "comm")? })
        })
    }
}

fn entries(dir: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(dir).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn attribute(dir: &Path, name: &str) -> Option<String> {
    fs::read(dir.join(name)).ok().map(|bytes| printable(String::from_utf8_lossy(&bytes).trim()))
}
