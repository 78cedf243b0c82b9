//! Single operations on a bench's rig. Each leaves the rest as it stands.

use std::time::Duration;

use gmmbench_api::{BenchError, Levels};

use super::BenchSpec;
use super::levels::BehindLoss;
use super::parts::{Parts, all_of};

#[derive(Debug, Clone, Copy)]
pub enum Operation {
    /// Cells off, attenuators at maximum, every handset unpowered.
    Safe,
    /// Counts radios from 0. `None` is the lowest level there is. The loss is that of a handset's own cable.
    Level { radio: usize, dbm: Option<f64>, loss_db: f64 },
    /// On the handset with this index.
    Handset(usize, HandsetOperation),
}

#[derive(Debug, Clone, Copy)]
pub enum HandsetOperation {
    Power(bool),
    /// With no time given, for as long as starts the handset.
    Key(Option<Duration>),
    Sim(bool),
    Slot(usize),
}

impl BenchSpec {
    /// Holds the bench's lock meanwhile. It starts no cell.
    pub async fn operate(&self, operation: Operation) -> Result<(), BenchError> {
        let (parts, _trace) = Parts::assemble(self)?;
        if self.file.simulated {
            self.find_lab(&parts).await?;
        }
        match operation {
            Operation::Safe if self.file.simulated => parts.make_rig_safe().await,
            Operation::Safe => {
                let (ss, rig) = tokio::join!(parts.open_ss(self), parts.make_rig_safe());
                all_of(rig, ss.map(drop))
            }
            Operation::Level { radio, dbm: Some(dbm), loss_db } => {
                BehindLoss { levels: parts.levels.clone(), loss_db }.set(radio, dbm).await
            }
            Operation::Level { radio, dbm: None, .. } => parts.levels.mute(radio).await,
            Operation::Handset(index, operation) => self.operate_handset(&parts, index, operation).await,
        }
    }

    async fn operate_handset(
        &self,
        parts: &Parts,
        index: usize,
        operation: HandsetOperation,
    ) -> Result<(), BenchError> {
        let handset = &parts.handsets[index];
        let lacks = |what: &str, remedy| {
            BenchError::new(format!("handset `{}`", handset.name), format!("it has no {what}"), remedy)
        };
        match operation {
            HandsetOperation::Power(_) if !self.file.handsets[index].wiring.switches_power() => {
                Err(lacks("power line", "Give it `supply`, `source` or `usb` in the bench file."))
            }
            HandsetOperation::Power(true) => {
                for other in parts.handsets.iter().filter(|other| other.name != handset.name) {
                    other.rig.power_off().await?;
                }
                handset.rig.power_on().await
            }
            HandsetOperation::Power(false) => handset.rig.power_off().await,
            HandsetOperation::Key(hold) => {
                let hold = hold
                    .or(handset.profile().key.on)
                    .ok_or_else(|| lacks("key pulse in its profile", "Give one with --hold."))?;
                handset.rig.press_key(hold).await
            }
            HandsetOperation::Sim(true) => handset.rig.insert_sim().await,
            HandsetOperation::Sim(false) => handset.rig.remove_sim().await,
            HandsetOperation::Slot(slot) => handset.rig.choose_slot(slot).await,
        }
    }
}
