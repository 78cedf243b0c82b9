//! The System Simulators that a bench file can name. A new one takes a module here and a row in [`DRIVERS`].

mod cmw500;
mod osmocom;
mod remote;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use async_trait::async_trait;
use gmmbench_api::{Band, BenchError, Capabilities, Command, Events, SystemSimulator};

pub use osmocom::VIRTUAL_CARRIERS;

use super::file::RadioSpec;
use super::site::Site;
use crate::settings::{FileError, Table};

type Reader = fn(Table<'_>) -> Result<Box<dyn SsSpec>, FileError>;

const DRIVERS: &[(&str, Reader)] = &[
    ("cmw500", cmw500::read),
    ("osmocom", osmocom::read),
    ("osmocom-virtual", osmocom::read_virtual),
    ("remote", remote::read),
];

/// The `[ss]` of a bench file, read and checked.
#[async_trait(?Send)]
pub trait SsSpec {
    /// What no other run may use meanwhile, such as an address.
    fn device_names(&self) -> Vec<String>;

    /// For an SS that sets its own output: learns of the radios, or says why they do not fit it.
    fn take_radios(&mut self, _radios: &[RadioSpec]) -> Result<(), String> {
        Ok(())
    }

    /// Reaches the SS. It must not start a cell.
    async fn open(&self, site: &Site) -> Result<OpenSs, BenchError>;
}

pub struct OpenSs {
    pub driver: Arc<dyn SystemSimulator>,
    /// The speed of an SS that says it is a simulation. With `None` it transmits.
    pub simulated_speed: Option<u32>,
}

pub fn read(table: Table<'_>) -> Result<Box<dyn SsSpec>, FileError> {
    table.required("driver", "\"remote\"")?.choice(DRIVERS)?(table)
}

fn read_band(table: Table<'_>) -> Result<Band, FileError> {
    let value = table.required("band", "900")?;
    [Band::Gsm850, Band::Gsm900, Band::Gsm1800, Band::Gsm1900]
        .into_iter()
        .find(|band| value.spelling().is_ok_and(|spelling| spelling == band.to_string()))
        .ok_or_else(|| value.must_be("850, 900, 1800 or 1900"))
}

/// An SS with only those of its radios that the bench file describes, since no level is known for any other.
pub struct WithRadios {
    driver: Arc<dyn SystemSimulator>,
    capabilities: Capabilities,
}

impl WithRadios {
    pub fn new(driver: Arc<dyn SystemSimulator>, radios: usize) -> Self {
        Self { capabilities: Capabilities { radios, ..driver.capabilities().clone() }, driver }
    }
}

#[async_trait]
impl SystemSimulator for WithRadios {
    fn identity(&self) -> String {
        self.driver.identity()
    }

    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    fn keep_files_in(&self, folder: &std::path::Path) {
        self.driver.keep_files_in(folder);
    }

    async fn reset(&self) -> Result<Events, BenchError> {
        self.driver.reset().await
    }

    async fn execute(&self, command: Command) -> Result<(), BenchError> {
        self.driver.execute(command).await
    }

    async fn check(&self) -> Result<(), BenchError> {
        self.driver.check().await
    }
}
