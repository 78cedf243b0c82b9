//! Serial ports: finding one, opening it, and saying why that failed.

mod address;
mod host;
#[cfg(test)]
mod tests;

use std::io::ErrorKind::{NotFound, PermissionDenied};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use async_trait::async_trait;
use gmmbench_api::{BenchError, Connector, Wire};
use serialport::ErrorKind;
use tokio_serial::SerialStream;

use host::{Host, Process};

pub use address::{AddressError, PortAddress};
pub use host::CandidatePort;

const KEEP_MODEM_MANAGER_OFF: &str = "Keep ModemManager off the port: install packaging/udev/77-gmmbench.rules and \
                                      plug the device in again, or run `systemctl stop ModemManager`.";

/// The serial ports of this machine, those on USB first. None is opened.
pub fn candidate_ports() -> Vec<CandidatePort> {
    Host::real().ports()
}

/// Opens a serial port at 8N1 with no flow control.
///
/// A USB port that was given by its path is followed by its socket once it has been opened, since it can come back under
/// another name after a power cycle, and its old name can go to another device.
#[derive(Debug)]
pub struct SerialConnector {
    address: PortAddress,
    baud: u32,
    host: Host,
    socket: OnceLock<PortAddress>,
}

impl SerialConnector {
    pub fn new(address: PortAddress, baud: u32) -> Self {
        Self { address, baud, host: Host::real(), socket: OnceLock::new() }
    }

    /// The device files that the address leads to now.
    fn locate(&self) -> Vec<PathBuf> {
        match self.socket.get().unwrap_or(&self.address) {
            PortAddress::Path(path) => vec![path.clone()],
            address => {
                let is_meant = |port: &CandidatePort| port.usb.as_ref().is_some_and(|usb| address.matches(usb));
                self.host.ports().into_iter().filter(is_meant).map(|port| port.path).collect()
            }
        }
    }

    fn open(&self, path: &Path) -> Result<SerialStream, BenchError> {
        let device = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let is_pseudo_terminal = device.starts_with("/dev/pts");
        // Root gets past the kernel's lock, and a second reader would steal parts of replies. Whatever serves a
        // pseudo-terminal keeps it open, but does not read it.
        let holders = self.host.holders(&device);
        if holders.iter().any(|holder| !is_pseudo_terminal || holder.is_modem_manager()) {
            return Err(self.held(&holders));
        }
        let settings = tokio_serial::new(device.to_string_lossy(), self.baud);
        let mut port = SerialStream::open(&settings).map_err(|error| self.explain(&error, &holders))?;
        if is_pseudo_terminal {
            // Its exclusive flag would outlive a killed holder. The file lock that remains keeps a second bench out.
            port.set_exclusive(false).map_err(|error| self.explain(&error, &holders))?;
        }
        self.follow(&device);
        Ok(port)
    }

    fn follow(&self, device: &Path) {
        if matches!(self.address, PortAddress::Path(_)) && self.socket.get().is_none() {
            let is_it = |port: &CandidatePort| port.path.canonicalize().is_ok_and(|path| path == device);
            if let Some(usb) = self.host.ports().into_iter().find(is_it).and_then(|port| port.usb) {
                let _ = self.socket.set(usb.address());
            }
        }
    }

    fn explain(&self, error: &serialport::Error, holders: &[Process]) -> BenchError {
        match error.kind() {
            ErrorKind::Io(NotFound) => self.missing(),
            ErrorKind::Io(PermissionDenied) => self.fault(
                "no permission to open it",
                "Join the group that owns it, usually with `sudo usermod -aG dialout $USER`, and log in again.",
            ),
            ErrorKind::NoDevice => self.held(holders),
            _ => self.fault(
                format!("it cannot be opened at {} baud: {error}", self.baud),
                "Check that this is a serial port, and the baud rate.",
            ),
        }
    }

    fn missing(&self) -> BenchError {
        let ports = self.host.ports();
        let candidates = match &ports[..] {
            [] => "This machine has no serial port at present.".to_owned(),
            _ => format!("This machine has: {}.", listed(&ports)),
        };
        self.fault("there is no such port", format!("Check the name, the cable and the device's power. {candidates}"))
    }

    fn held(&self, holders: &[Process]) -> BenchError {
        let names: Vec<_> = holders.iter().map(|holder| format!("{} (process {})", holder.name, holder.id)).collect();
        if holders.iter().any(Process::is_modem_manager) {
            self.fault(format!("it is held by {}", listed(&names)), KEEP_MODEM_MANAGER_OFF)
        } else if !holders.is_empty() {
            self.fault(format!("it is held by {}", listed(&names)), "End that program, or choose another port.")
        } else if self.host.processes().any(|process| process.is_modem_manager()) {
            self.fault("it is held by another program, and ModemManager is running", KEEP_MODEM_MANAGER_OFF)
        } else {
            let remedy =
                "Find it with `sudo fuser -v` on the port. ModemManager and terminal programs are the usual ones.";
            self.fault("it is held by another program", remedy)
        }
    }

    fn fault(&self, cause: impl ToString, remedy: impl Into<String>) -> BenchError {
        BenchError::new(format!("serial port {}", self.address), cause, remedy)
    }
}

#[async_trait]
impl Connector for SerialConnector {
    fn name(&self) -> String {
        self.address.to_string()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        match &self.locate()[..] {
            [] => Err(self.missing()),
            [path] => Ok(Box::new(self.open(path)?)),
            several => {
                let ports: Vec<_> = self.host.ports().into_iter().filter(|port| several.contains(&port.path)).collect();
                let remedy = format!("Name one by its USB path and interface: {}.", listed(&ports));
                Err(self.fault(format!("{} ports fit", several.len()), remedy))
            }
        }
    }

    fn is_present(&self) -> bool {
        self.locate().iter().any(|path| path.exists())
    }
}

fn listed(items: &[impl ToString]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
