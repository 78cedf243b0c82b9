//! The level of each radio at the handset: output power, less path loss, less attenuation.

use std::ops::RangeInclusive;
use std::sync::{Arc, OnceLock};

use async_trait::async_trait;
use gmmbench_api::{BenchError, Command, Levels, SystemSimulator};
use gmmbench_rig::Attenuator;
use tokio::sync::Mutex;

use super::file::{Control, RadioSpec};
use super::instruments::Instruments;

/// Sums of decibels from a file are not exact.
const ROUNDING_DB: f64 = 1e-6;

pub struct RadioLevels {
    paths: Vec<RadioPath>,
    ss: Arc<OnceLock<Arc<dyn SystemSimulator>>>,
}

struct RadioPath {
    spec: RadioSpec,
    attenuator: Option<(Arc<dyn Attenuator>, u16)>,
    /// The last confirmed setting. It is locked while the attenuator moves, so that a check never sees it half way.
    setting_db: Mutex<Option<f64>>,
}

impl RadioLevels {
    /// `ss` is filled once the SS has been reached.
    pub fn new(radios: &[RadioSpec], instruments: &Instruments, ss: Arc<OnceLock<Arc<dyn SystemSimulator>>>) -> Self {
        let path = |&spec: &RadioSpec| {
            let attenuator = match spec.control {
                Control::Attenuator(channel) => Some((instruments.attenuator(channel), channel.number)),
                Control::Ss | Control::Nothing => None,
            };
            RadioPath { spec, attenuator, setting_db: Mutex::default() }
        };
        Self { paths: radios.iter().map(path).collect(), ss }
    }

    /// Puts every attenuator at its maximum, and returns the first failure.
    pub async fn make_safe(&self) -> Result<(), BenchError> {
        let mut outcome = Ok(());
        for (radio, _) in self.paths.iter().enumerate().filter(|(_, path)| path.attenuator.is_some()) {
            outcome = outcome.and(self.mute(radio).await);
        }
        outcome
    }

    /// Turns down the radios whose level the SS sets, so that no cell comes on at full output.
    pub async fn mute_ss(&self) -> Result<(), BenchError> {
        for (radio, path) in self.paths.iter().enumerate() {
            if path.spec.control == Control::Ss {
                self.mute(radio).await?;
            }
        }
        Ok(())
    }

    fn path(&self, radio: usize) -> Result<&RadioPath, BenchError> {
        let missing = || fault(radio, "the bench file does not describe it", "Add a [[radio]] for it.");
        self.paths.get(radio).ok_or_else(missing)
    }

    async fn attenuate(&self, radio: usize, db: f64) -> Result<(), BenchError> {
        let path = self.path(radio)?;
        if let Some((attenuator, channel)) = &path.attenuator {
            let mut setting = path.setting_db.lock().await;
            *setting = None;
            *setting = Some(attenuator.set(*channel, db).await?);
        } else if path.spec.control == Control::Ss {
            let unreached =
                || fault(radio, "the SS sets its level, and only in a run", "Give it an attenuator to set it by hand.");
            self.ss.get().ok_or_else(unreached)?.execute(Command::Attenuate { radio, db }).await?;
        }
        Ok(())
    }
}

fn out_of_reach(radio: usize, dbm: f64, range: RangeInclusive<f64>) -> BenchError {
    let (lowest, highest) = range.into_inner();
    fault(
        radio,
        format!("{dbm} dBm is out of its reach of {lowest:.1} to {highest:.1} dBm"),
        "Change the fixed pads or the output power, and state them in the bench file.",
    )
}

/// People count radios from 1.
fn fault(radio: usize, cause: impl ToString, remedy: &str) -> BenchError {
    BenchError::new(format!("radio {}", radio + 1), cause, remedy)
}

#[async_trait]
impl Levels for RadioLevels {
    fn range(&self, radio: usize) -> RangeInclusive<f64> {
        self.paths.get(radio).map_or(f64::INFINITY..=f64::NEG_INFINITY, |path| path.spec.range())
    }

    async fn set(&self, radio: usize, dbm: f64) -> Result<(), BenchError> {
        let spec = self.path(radio)?.spec;
        let db = spec.full_dbm - dbm;
        if !(-ROUNDING_DB..=spec.max_db + ROUNDING_DB).contains(&db) {
            return Err(out_of_reach(radio, dbm, spec.range()));
        }
        self.attenuate(radio, db.clamp(0.0, spec.max_db)).await
    }

    async fn mute(&self, radio: usize) -> Result<(), BenchError> {
        self.attenuate(radio, self.path(radio)?.spec.max_db).await
    }

    async fn check(&self) -> Result<(), BenchError> {
        for path in &self.paths {
            let Some((attenuator, channel)) = &path.attenuator else { continue };
            let setting = path.setting_db.lock().await;
            if let (Some(setting), Some(reading)) = (*setting, attenuator.read(*channel).await?)
                && !attenuator.scale().agrees(setting, reading)
            {
                return Err(BenchError::new(
                    attenuator.part(),
                    format!("channel {channel} was set to {setting} dB but reads {reading} dB"),
                    "Check that it has not restarted, and that no other program sets it.",
                ));
            }
        }
        Ok(())
    }
}

/// The levels at a handset whose own cable adds to the path loss.
pub struct BehindLoss {
    pub levels: Arc<dyn Levels>,
    pub loss_db: f64,
}

#[async_trait]
impl Levels for BehindLoss {
    fn range(&self, radio: usize) -> RangeInclusive<f64> {
        let (lowest, highest) = self.levels.range(radio).into_inner();
        lowest - self.loss_db..=highest - self.loss_db
    }

    async fn set(&self, radio: usize, dbm: f64) -> Result<(), BenchError> {
        let range = self.range(radio);
        if !(range.start() - ROUNDING_DB..=range.end() + ROUNDING_DB).contains(&dbm) {
            return Err(out_of_reach(radio, dbm, range));
        }
        self.levels.set(radio, dbm + self.loss_db).await
    }

    async fn mute(&self, radio: usize) -> Result<(), BenchError> {
        self.levels.mute(radio).await
    }

    async fn check(&self) -> Result<(), BenchError> {
        self.levels.check().await
    }
}
