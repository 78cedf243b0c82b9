//! The drivers of a bench, locked and made but not yet used. A run opens them all; `doctor` and `rig` use them singly.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use gmmbench_api::{BenchError, Clock, Stimulus, SystemSimulator, TraceEntry, Tracer};
use tokio::sync::mpsc::UnboundedReceiver;

use super::BenchSpec;
use super::endpoint::Endpoint;
use super::file::{Control, HandsetSpec};
use super::handset::{PowerHolder, WiredHandset};
use super::instruments::Instruments;
use super::lab::{Lab, LabSetup};
use super::levels::RadioLevels;
use super::lock::{self, Lock};
use super::operator::Operator;
use super::site::Site;
use super::ss::{OpenSs, WithRadios};

/// In real time, whatever limits an SS driver has of its own.
const CELLS_OFF_LIMIT: Duration = Duration::from_secs(60);

pub struct Parts {
    pub site: Site,
    pub instruments: Instruments,
    pub levels: Arc<RadioLevels>,
    pub handsets: Vec<Arc<WiredHandset>>,
    ss: Arc<OnceLock<Arc<dyn SystemSimulator>>>,
    _locks: Vec<Lock>,
}

impl Parts {
    /// Takes the lock. It sends nothing to any device.
    pub fn assemble(spec: &BenchSpec) -> Result<(Self, UnboundedReceiver<TraceEntry>), BenchError> {
        let file = &spec.file;
        let locks = if spec.is_built_in() {
            Vec::new()
        } else {
            lock::take_all(&device_names(spec))
                .map_err(|error| BenchError { part: format!("bench {}", spec.name), ..error })?
        };
        let clock = Clock::start(file.speed);
        let (tracer, trace) = Tracer::new(clock);
        let operator = if spec.is_built_in() { Operator::absent } else { Operator::at_terminal };
        let lab = spec
            .built_in
            .map(|_| {
                let HandsetSpec { pics, pixit, .. } = &file.handsets[0];
                let setup = LabSetup::new(pics.clone(), pixit.clone(), spec.behaviour);
                if spec.has_virtual_um() { Lab::on_virtual_um(clock, &setup) } else { Ok(Lab::start(clock, &setup)) }
            })
            .transpose()?;
        let test_sims = file.handsets.iter().map(|handset| handset.pixit.imsi.clone()).collect();
        let site = Site { operator: Arc::new(operator(tracer.clone())), tracer, lab, test_sims };

        let instruments = Instruments::new(&file.instruments, &site)?;
        let (ss, power_holder) = (Arc::default(), PowerHolder::default());
        let levels = Arc::new(RadioLevels::new(&file.radios, &instruments, Arc::clone(&ss)));
        let handset = |spec| WiredHandset::new(spec, &instruments, &site, power_holder.clone()).map(Arc::new);
        let handsets = file.handsets.iter().map(handset).collect::<Result<_, _>>()?;
        Ok((Self { site, instruments, levels, handsets, ss, _locks: locks }, trace))
    }

    /// Reaches the SS, switches its cells off, and confirms that it is the one that the file describes.
    pub async fn open_ss(&self, spec: &BenchSpec) -> Result<OpenSs, BenchError> {
        let file = &spec.file;
        let ss = file.ss.open(&self.site).await?;
        self.ss.get_or_init(|| ss.driver.clone());
        self.cells_off().await?;

        let refuse =
            |cause: String, remedy: &str| Err(BenchError::new(format!("SS {}", ss.driver.identity()), cause, remedy));
        let (capabilities, radios) = (ss.driver.capabilities(), file.radios.len());
        match ss.simulated_speed {
            None if file.speed > 1 => {
                return refuse(
                    format!("it is no simulation, so it cannot run at speed {}", file.speed),
                    "Remove `speed` from the bench file.",
                );
            }
            Some(speed) if speed != file.speed => {
                return refuse(
                    format!("it runs at speed {speed}, but the bench file says {}", file.speed),
                    "Make the two agree.",
                );
            }
            _ => {}
        }
        if capabilities.radios < radios {
            return refuse(
                format!("the bench file describes {radios} radios, but it has {}", capabilities.radios),
                "Remove a [[radio]].",
            );
        }
        if file.radios.iter().any(|radio| radio.control == Control::Ss)
            && !capabilities.stimuli.contains(&Stimulus::Attenuation)
        {
            return refuse(
                "it cannot attenuate its own output".to_owned(),
                "Give each radio an `attenuator` in place of `ss_attenuation_db`.",
            );
        }
        Ok(OpenSs { driver: Arc::new(WithRadios::new(ss.driver, radios)), ..ss })
    }

    pub fn has_reached_ss(&self) -> bool {
        self.ss.get().is_some()
    }

    /// Refuses the port of the handset `name`, if it is not there and power cannot bring it.
    pub async fn find_port(&self, name: &str) -> Result<(), BenchError> {
        match self.handsets.iter().find(|handset| handset.name == name) {
            Some(handset) if !handset.port_may_appear() => {
                let port = &handset.endpoint;
                self.require_present(&format!("handset on {port}"), port).await
            }
            _ => Ok(()),
        }
    }

    pub async fn require_present(&self, part: &str, endpoint: &Endpoint) -> Result<(), BenchError> {
        let connector = self.site.connector(endpoint);
        if endpoint.is_no_port() {
            Err(BenchError::new(part, "that is no serial port", "Give the device file of one, such as /dev/ttyUSB0."))
        } else if connector.is_present() {
            Ok(())
        } else {
            // The attempt fails, and the connector knows best why.
            connector.connect().await.map(drop).map_err(|error| BenchError { part: part.to_owned(), ..error })
        }
    }

    /// Cells off, attenuators at maximum, handsets unpowered. No part waits for another, or stops it by failing.
    pub async fn make_safe(&self) -> Result<(), BenchError> {
        let (cells, rig) = tokio::join!(self.cells_off(), self.make_rig_safe());
        all_of(cells, rig)
    }

    pub async fn make_rig_safe(&self) -> Result<(), BenchError> {
        let handsets = async {
            let mut outcome = Ok(());
            for handset in &self.handsets {
                outcome = all_of(outcome, handset.make_safe().await);
            }
            outcome
        };
        let (handsets, levels) = tokio::join!(handsets, self.levels.make_safe());
        all_of(handsets, levels)
    }

    async fn cells_off(&self) -> Result<(), BenchError> {
        let Some(ss) = self.ss.get() else { return Ok(()) };
        match tokio::time::timeout(CELLS_OFF_LIMIT, ss.reset()).await {
            Ok(reset) => reset.map(drop),
            Err(_) => Err(BenchError::new(
                format!("SS {}", ss.identity()),
                "its cells did not go off in time",
                "Switch it off by hand.",
            )),
        }
    }
}

/// The first failure, which also names any other part that failed.
pub fn all_of(first: Result<(), BenchError>, second: Result<(), BenchError>) -> Result<(), BenchError> {
    match (first, second) {
        (Err(first), Err(second)) if first.part != second.part && !first.remedy.contains(&second.part) => {
            let remedy = format!("{} The {} failed too: {}.", first.remedy, second.part, second.cause);
            Err(BenchError { remedy, ..first })
        }
        (first, second) => first.and(second),
    }
}

fn device_names(spec: &BenchSpec) -> BTreeSet<String> {
    let file = &spec.file;
    let instruments = file.instruments.iter().filter_map(|instrument| instrument.recipe.endpoint.as_ref());
    let endpoints = instruments.chain(file.handsets.iter().map(|handset| &handset.endpoint));
    endpoints.flat_map(Endpoint::device_names).chain(file.ss.device_names()).collect()
}
