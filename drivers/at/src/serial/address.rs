//! The ways to say which serial port is meant.

use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use super::host::UsbPort;

/// A serial port, written `/dev/ttyUSB0`, `usb-path:1-1.2` or `usb-serial:A50285BI`. For a USB device with several
/// ports, `#2` after either USB form names the interface.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum PortAddress {
    Path(PathBuf),
    /// The socket that the device is plugged into, as the kernel names it.
    UsbPath {
        path: String,
        interface: Option<u8>,
    },
    UsbSerial {
        serial: String,
        interface: Option<u8>,
    },
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a serial port: write a path such as /dev/ttyUSB0, or usb-path:1-1.2#2, or usb-serial:A50285BI#0")]
pub struct AddressError(String);

impl PortAddress {
    pub(super) fn matches(&self, usb: &UsbPort) -> bool {
        let (is_device, interface) = match self {
            Self::Path(_) => return false,
            Self::UsbPath { path, interface } => (*path == usb.path, interface),
            Self::UsbSerial { serial, interface } => (Some(serial) == usb.serial.as_ref(), interface),
        };
        is_device && interface.is_none_or(|interface| interface == usb.interface)
    }
}

impl FromStr for PortAddress {
    type Err = AddressError;

    fn from_str(text: &str) -> Result<Self, AddressError> {
        let invalid = || AddressError(text.to_owned());
        let split = |rest: &str| match rest.rsplit_once('#') {
            _ if rest.is_empty() || rest.starts_with('#') => Err(invalid()),
            Some((device, interface)) => Ok((device.to_owned(), Some(interface.parse().map_err(|_| invalid())?))),
            None => Ok((rest.to_owned(), None)),
        };
        if text.is_empty() || text.contains(char::is_control) {
            Err(invalid())
        } else if let Some(rest) = text.strip_prefix("usb-path:") {
            split(rest).map(|(path, interface)| Self::UsbPath { path, interface })
        } else if let Some(rest) = text.strip_prefix("usb-serial:") {
            split(rest).map(|(serial, interface)| Self::UsbSerial { serial, interface })
        } else {
            Ok(Self::Path(text.into()))
        }
    }
}

impl fmt::Display for PortAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (form, device, interface) = match self {
            Self::Path(path) => return path.display().fmt(f),
            Self::UsbPath { path, interface } => ("usb-path", path, interface),
            Self::UsbSerial { serial, interface } => ("usb-serial", serial, interface),
        };
        write!(f, "{form}:{device}")?;
        interface.map_or(Ok(()), |interface| write!(f, "#{interface}"))
    }
}
