//! The driver against the real osmo-bts and osmo-pcu. Each test runs in a network namespace of its own.

#![allow(clippy::unwrap_used, reason = "helpers of tests may panic too")]

mod broadcast;
mod care;
mod stand_in;
mod transceiver;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use gmmbench_api::{Band, Cell, CellId, Clock, Nmo, Rat};
use gmmbench_osmocom::{Osmocom, Phy, Radio, Settings, Transceiver};

const DOWNLINK_PORT: u16 = 4800;
const LIMIT: Duration = Duration::from_secs(30);
/// Set for the second run of a test, in its namespace. It holds a scratch folder.
const INSIDE: &str = "GMMBENCH_TEST_FOLDER";

/// The command that runs the current test again, alone.
fn this_test(command: &mut Command) -> &mut Command {
    command.args(["--ignored", "--nocapture", "--exact", std::thread::current().name().unwrap()])
}

fn isolated(test: impl AsyncFnOnce(&Path)) {
    if let Some(folder) = std::env::var_os(INSIDE) {
        gmmbench_osmocom::enter_namespace().unwrap();
        // A second process in the namespace finds the port taken, which serves as well.
        let _air = std::net::UdpSocket::bind(("127.0.0.1", DOWNLINK_PORT));
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        return runtime.block_on(test(folder.as_ref()));
    }
    let folder = tempfile::tempdir().unwrap();
    let mut command = gmmbench_osmocom::in_namespace().unwrap();
    let output = this_test(command.arg(std::env::current_exe().unwrap())).env(INSIDE, folder.path()).output().unwrap();
    let report = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    assert!(output.status.success() && report.contains(" 1 passed"), "{report}");
}

fn cell(id: u16, radio: usize) -> Cell {
    Cell {
        id: CellId(id),
        radio,
        rat: Rat::Gsm,
        rai: "002/01/3/5".parse().unwrap(),
        nmo: Nmo::II,
        att: true,
        min_level_dbm: -100,
        hysteresis_db: 6,
    }
}

fn virtual_radio(arfcn: u16) -> Radio {
    Radio { arfcn, phy: Phy::VirtualUm { downlink_port: DOWNLINK_PORT, uplink_port: 10_000 + arfcn } }
}

fn sdr(arfcn: u16, command: &[&str]) -> Radio {
    let command = command.iter().map(|&word| word.to_owned()).collect();
    Radio { arfcn, phy: Phy::Transceiver(Transceiver { base_port: stand_in::BASE_PORT, command, home: "/".into() }) }
}

async fn open(band: Band, radios: Vec<Radio>, folder: &Path) -> Osmocom {
    Osmocom::open(Settings::new(band, radios, folder.to_owned()).unwrap(), Clock::start(1)).await.unwrap()
}

/// The other processes in this test's namespace, which can only be the driver's, with their names.
fn programs() -> Vec<(i32, String)> {
    let namespace = |process: &Path| std::fs::read_link(process.join("ns/net")).ok();
    let own = namespace("/proc/self".as_ref());
    let describe = |process: PathBuf| {
        let id = process.file_name()?.to_str()?.parse().ok()?;
        let name = std::fs::read_to_string(process.join("comm")).ok()?.trim().to_owned();
        (namespace(&process) == own && id != std::process::id() as i32).then_some((id, name))
    };
    std::fs::read_dir("/proc").unwrap().flatten().filter_map(|entry| describe(entry.path())).collect()
}

async fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let watch = async {
        while !holds() {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    };
    assert!(tokio::time::timeout(LIMIT, watch).await.is_ok(), "never happened: {what}");
}
