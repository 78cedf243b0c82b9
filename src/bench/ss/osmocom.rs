//! `driver = "osmocom"`, and the virtual radios of the built-in bench `osmocom-virtual`.

use std::path::PathBuf;
use std::sync::Arc;

use async_trait::async_trait;
use gmmbench_api::{Band, BenchError};
use gmmbench_osmocom::{Osmocom, Phy, Radio, Settings, Transceiver};
use gmmbench_sim::UmCarrier;

use super::{OpenSs, SsSpec, read_band};
use crate::bench::file::arguments;
use crate::bench::site::Site;
use crate::settings::{FileError, Table, Value};

/// osmo-trx's own default.
const BASE_PORT: u16 = 5700;

/// The radios of `osmocom-virtual`. Their ports can be fixed, as the bench has a network namespace to itself.
pub const VIRTUAL_CARRIERS: [UmCarrier; 2] =
    [UmCarrier { arfcn: 20, uplink_port: 4801 }, UmCarrier { arfcn: 30, uplink_port: 4802 }];

struct Sdr(Settings);

pub fn read(table: Table<'_>) -> Result<Box<dyn SsSpec>, FileError> {
    table.allow(&["driver", "band", "transceiver"])?;
    let band = read_band(table)?;
    let list = table.required("transceiver", "[{ arfcn = 20 }]")?;
    let radios = list.list().into_iter().map(read_transceiver).collect::<Result<_, _>>()?;
    let settings = Settings::new(band, radios, folder_outside_runs()).map_err(|error| list.error(error))?;
    Ok(Box::new(Sdr(settings)))
}

fn read_transceiver(value: Value<'_>) -> Result<Radio, FileError> {
    let table = value.table()?;
    table.allow(&["arfcn", "base_port", "command"])?;
    let transceiver = Transceiver {
        base_port: table.optional("base_port", |port| port.integer(1024..=65_000))?.unwrap_or(BASE_PORT),
        command: table.optional("command", arguments)?.unwrap_or_default(),
        home: table.path().parent().filter(|folder| folder.is_dir()).unwrap_or(".".as_ref()).to_owned(),
    };
    Ok(Radio { arfcn: table.required("arfcn", "20")?.integer(0..=1023)?, phy: Phy::Transceiver(transceiver) })
}

#[async_trait(?Send)]
impl SsSpec for Sdr {
    /// The programs have fixed ports, so a machine has room for one such bench.
    fn device_names(&self) -> Vec<String> {
        vec!["Osmocom".to_owned()]
    }

    async fn open(&self, site: &Site) -> Result<OpenSs, BenchError> {
        open(self.0.clone(), site, None).await
    }
}

struct Virtual;

pub fn read_virtual(table: Table<'_>) -> Result<Box<dyn SsSpec>, FileError> {
    table.allow(&["driver"])?;
    Ok(Box::new(Virtual))
}

#[async_trait(?Send)]
impl SsSpec for Virtual {
    fn device_names(&self) -> Vec<String> {
        Vec::new()
    }

    async fn open(&self, site: &Site) -> Result<OpenSs, BenchError> {
        let refusal = |cause: String| {
            BenchError::new("SS", cause, "Give the bench by its name, as in `--bench osmocom-virtual`.")
        };
        let downlink_port = site.lab.as_ref().and_then(|lab| lab.virtual_um_port());
        let downlink_port = downlink_port.ok_or_else(|| refusal("only a built-in bench has virtual Um".to_owned()))?;
        let radio =
            |UmCarrier { arfcn, uplink_port }| Radio { arfcn, phy: Phy::VirtualUm { downlink_port, uplink_port } };
        let settings = Settings::new(Band::Gsm900, VIRTUAL_CARRIERS.map(radio).into(), folder_outside_runs());
        open(settings.map_err(|error| refusal(error.to_string()))?, site, Some(1)).await
    }
}

async fn open(mut settings: Settings, site: &Site, simulated_speed: Option<u32>) -> Result<OpenSs, BenchError> {
    settings.test_sims.clone_from(&site.test_sims);
    Ok(OpenSs { driver: Arc::new(Osmocom::open(settings, site.tracer.clock()).await?), simulated_speed })
}

/// It is made only if a cell is started before a run has named its own folder.
fn folder_outside_runs() -> PathBuf {
    std::env::temp_dir().join(format!("gmmbench-osmocom-{}", std::process::id()))
}
