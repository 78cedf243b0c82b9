//! osmo-bts and osmo-pcu: where they are, and their configuration files. All else reaches them over Abis.

use std::net::Ipv4Addr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use gmmbench_api::{Band, BenchError};
use tokio::process::Command;

use crate::process::{self, Launcher};
use crate::schedule::PCU_T3113;
use crate::settings::{Phy, Radio};
use crate::transceiver::BTS_PORT_OFFSET;

/// Relative to the cell's folder, since a socket's path is limited to about 100 octets.
pub const PCU_SOCKET: &str = "pcu.sock";
/// The BTS changes its power only at a step of its ramp.
pub const RAMP_STEP: Duration = Duration::from_secs(1);

const LOGGING: &str = "\
log stderr
 logging filter all 1
 logging color 0
 logging print extended-timestamp 1
 logging print category 1
 logging print category-hex 0
 logging print level 1
 logging print file 0
 logging level set-all notice";

/// The programs of one radio.
#[derive(Debug, Clone)]
pub struct Programs {
    pub launcher: Launcher,
    pub bts: PathBuf,
    pub pcu: PathBuf,
    pub transceiver: Option<PathBuf>,
}

impl Programs {
    pub fn find(radio: &Radio) -> Result<Self, BenchError> {
        let bts = if radio.transceiver().is_some() { "osmo-bts-trx" } else { "osmo-bts-virtual" };
        let transceiver = radio.transceiver().and_then(|transceiver| transceiver.command.first());
        Ok(Self {
            bts: process::find(bts, "osmo-bts")?,
            pcu: process::find("osmo-pcu", "osmo-pcu")?,
            transceiver: transceiver.map(|program| process::find(program, "osmo-trx")).transpose()?,
            launcher: Launcher::find()?,
        })
    }

    pub async fn versions(&self) -> String {
        format!("{}, {}", version(&self.bts).await, version(&self.pcu).await)
    }
}

async fn version(program: &Path) -> String {
    let run = Command::new(program).arg("--version").kill_on_drop(true).output();
    let output = tokio::time::timeout(Duration::from_secs(10), run).await.ok().and_then(Result::ok);
    let text = String::from_utf8_lossy(&output.map(|output| output.stdout).unwrap_or_default()).into_owned();
    let number = text.lines().find_map(|line| line.split_once(" version ")).map(|(_, number)| number.trim());
    let name = program.file_name().unwrap_or_default().to_string_lossy();
    format!("{name} {}", number.unwrap_or("of unknown version"))
}

pub fn bts_configuration(band: Band, phy: &Phy, address: Ipv4Addr) -> String {
    let phy = match phy {
        Phy::Transceiver(transceiver) => format!(
            " osmotrx ip local 127.0.0.1
 osmotrx ip remote 127.0.0.1
 osmotrx base-port local {}
 osmotrx base-port remote {}",
            transceiver.base_port + BTS_PORT_OFFSET,
            transceiver.base_port,
        ),
        Phy::VirtualUm { downlink_port, uplink_port } => format!(
            " virtual-um ms-multicast-group 127.0.0.1
 virtual-um ms-udp-port {downlink_port}
 virtual-um bts-udp-port {uplink_port}"
        ),
    };
    let ramp_step = RAMP_STEP.as_secs();
    format!(
        "{LOGGING}
 logging level l1p error
 logging level meas error
line vty
 bind {address}
ctrl
 bind {address}
phy 0
{phy}
 instance 0
bts 0
 band {band}
 ipa unit-id 1 0
 oml remote-ip {address}
 pcu-socket {PCU_SOCKET}
 paging lifetime 0
 gsmtap-remote-host {address}
 gsmtap-sapi bcch
 gsmtap-sapi rach
 gsmtap-sapi agch
 gsmtap-sapi pch
 gsmtap-sapi sdcch
 trx 0
  power-ramp max-initial 100 dBm
  power-ramp step-size 100 dB
  power-ramp step-interval {ramp_step}
  phy 0 instance 0
"
    )
}

/// The copy of the PDCH is the PCU's, because osmo-bts 1.5.0 aborts when it copies an idle block.
///
/// X2031 = 0 ends a downlink TBF with its last frame. Kept open, it has 2 s with no poll in which to ask for the uplink.
pub fn pcu_configuration(address: Ipv4Addr) -> String {
    let t3113 = PCU_T3113.as_secs();
    format!(
        "{LOGGING}
line vty
 bind {address}
pcu
 pcu-socket {PCU_SOCKET}
 cs 1
 cs max 1
 no queue codel
 timer T3113 {t3113}
 timer X2031 0
 gsmtap-remote-host {address}
 gsmtap-category dl-dummy
 gsmtap-category dl-ctrl
 gsmtap-category dl-data-gprs
 gsmtap-category ul-ctrl
 gsmtap-category ul-data-gprs
"
    )
}
