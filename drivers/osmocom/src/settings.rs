//! The radios of the bench.

use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::time::Duration;

use gmmbench_api::Band;
use gmmbench_wire::Imsi;

use crate::sysinfo;

const MAX_RADIOS: usize = 8;

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Settings {
    pub(crate) band: Band,
    pub(crate) radios: Vec<Radio>,
    /// Where configurations, logs and captures go, until the simulator is told of a run's folder.
    pub folder: PathBuf,
    /// The test SIMs. A message that names anyone else stays out of the captures.
    pub test_sims: Vec<Imsi>,
    /// How long a cell may take to get on the air. An SDR may have to load its firmware first.
    pub start_limit: Duration,
}

#[derive(Debug, Clone)]
pub struct Radio {
    pub arfcn: u16,
    pub phy: Phy,
}

/// What carries a cell.
#[derive(Debug, Clone)]
pub enum Phy {
    /// osmo-bts-trx and an SDR.
    Transceiver(Transceiver),
    /// osmo-bts-virtual, which sends its downlink to one loopback port and takes its uplink on another.
    /// It crashes unless the downlink port is bound.
    VirtualUm { downlink_port: u16, uplink_port: u16 },
}

/// An osmo-trx on this machine.
#[derive(Debug, Clone)]
pub struct Transceiver {
    /// Its `base-port`. It sends to the ports 100 above its own.
    pub base_port: u16,
    /// The program and arguments that start it. Empty if it is started by other means.
    pub command: Vec<String>,
    /// The folder that the command runs in.
    pub home: PathBuf,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    #[error("there are {0} radios: give 1 to {MAX_RADIOS}")]
    RadioCount(usize),
    #[error("ARFCN {arfcn} is not in the {band} band: use {allowed}")]
    OutOfBand { arfcn: u16, band: Band, allowed: &'static str },
    #[error("ARFCNs {0} and {1} would disturb each other: keep the radios at least 2 channels apart")]
    TooClose(u16, u16),
    #[error("the ARFCNs do not fit one neighbour list: keep them within 111 channels of each other")]
    TooFarApart,
    #[error("base port {0} is out of range: use 1024 to 65000")]
    BadPort(u16),
    #[error("base ports {0} and {1} overlap: each takes 3 ports and the 3 that are 100 higher, so try 5700 and 5900")]
    PortsOverlap(u16, u16),
}

impl Settings {
    pub fn new(band: Band, radios: Vec<Radio>, folder: PathBuf) -> Result<Self, SettingsError> {
        if !(1..=MAX_RADIOS).contains(&radios.len()) {
            return Err(SettingsError::RadioCount(radios.len()));
        }
        for (index, radio) in radios.iter().enumerate() {
            radio.check(band)?;
            radios[..index].iter().try_for_each(|earlier| earlier.check_beside(radio))?;
        }
        let arfcns = Vec::from_iter(radios.iter().map(|radio| radio.arfcn));
        sysinfo::frequency_list(&arfcns).ok_or(SettingsError::TooFarApart)?;
        let start_limit = Duration::from_secs(60);
        Ok(Self { band, radios, folder, test_sims: Vec::new(), start_limit })
    }
}

impl Radio {
    pub(crate) fn transceiver(&self) -> Option<&Transceiver> {
        match &self.phy {
            Phy::Transceiver(transceiver) => Some(transceiver),
            Phy::VirtualUm { .. } => None,
        }
    }

    fn check(&self, band: Band) -> Result<(), SettingsError> {
        // TS 45.005 clause 2.
        let arfcn = self.arfcn;
        let (fits, allowed) = match band {
            Band::Gsm850 => (matches!(arfcn, 128..=251), "128 to 251"),
            Band::Gsm900 => (matches!(arfcn, 0..=124 | 975..=1023), "0 to 124 or 975 to 1023"),
            Band::Gsm1800 => (matches!(arfcn, 512..=885), "512 to 885"),
            Band::Gsm1900 => (matches!(arfcn, 512..=810), "512 to 810"),
        };
        match self.transceiver().map(|transceiver| transceiver.base_port) {
            _ if !fits => Err(SettingsError::OutOfBand { arfcn, band, allowed }),
            Some(port @ (..1024 | 65001..)) => Err(SettingsError::BadPort(port)),
            _ => Ok(()),
        }
    }

    fn check_beside(&self, other: &Self) -> Result<(), SettingsError> {
        // Channel 1023 lies next to channel 0.
        if matches!(self.arfcn.abs_diff(other.arfcn), 0 | 1 | 1023) {
            return Err(SettingsError::TooClose(self.arfcn, other.arfcn));
        }
        match self.transceiver().zip(other.transceiver()) {
            Some((a, b)) if matches!(a.base_port.abs_diff(b.base_port), 0..=2 | 98..=102) => {
                Err(SettingsError::PortsOverlap(a.base_port, b.base_port))
            }
            _ => Ok(()),
        }
    }
}

/// The loopback address of all that belongs to one radio. The Osmocom programs have fixed ports, so addresses tell them apart.
pub(crate) fn address_of(radio: usize) -> Ipv4Addr {
    Ipv4Addr::new(127, 0, 1, 101 + radio as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn refusal(band: Band, radios: &[(u16, u16)]) -> Option<SettingsError> {
        let radio = |&(arfcn, base_port)| Radio {
            arfcn,
            phy: Phy::Transceiver(Transceiver { base_port, command: Vec::new(), home: PathBuf::new() }),
        };
        Settings::new(band, radios.iter().map(radio).collect(), PathBuf::new()).err()
    }

    #[test]
    fn radios_that_cannot_work_together_are_refused() {
        use SettingsError::*;
        assert_eq!(refusal(Band::Gsm900, &[(1020, 5700), (20, 5900)]), None);
        assert_eq!(refusal(Band::Gsm900, &[]), Some(RadioCount(0)));
        assert!(matches!(refusal(Band::Gsm1900, &[(811, 5700)]), Some(OutOfBand { .. })));
        assert_eq!(refusal(Band::Gsm900, &[(1023, 5700), (0, 5900)]), Some(TooClose(1023, 0)));
        assert_eq!(refusal(Band::Gsm1800, &[(512, 5700), (700, 5900)]), Some(TooFarApart));
        assert_eq!(refusal(Band::Gsm900, &[(10, 5700), (20, 5800)]), Some(PortsOverlap(5700, 5800)));
        assert_eq!(refusal(Band::Gsm900, &[(10, 65535)]), Some(BadPort(65535)));
    }
}
