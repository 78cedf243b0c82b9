//! The procedure's cells, and the radios that carry them.

use std::collections::VecDeque;
use std::time::Duration;

use gmmbench_api::{BenchError, Cell, CellId, Command, Nmo, Rat, TraceEvent};

use super::stop::Flow;
use super::{Session, Stage};
use crate::procedure::{CellSetting, CellSpec, Script, mode_on};

/// The name of the cell on which the preamble registers the handset.
pub const PREAMBLE_CELL: &str = "(preamble)";

const GSM_MIN_LEVEL_DBM: i16 = -104;
/// Qrxlevmin of TS 34.108 6.1.5.
const UMTS_MIN_LEVEL_DBM: i16 = -79;
const HYSTERESIS_DB: u8 = 4;

pub struct Cells {
    sites: Vec<Site>,
    /// The radios without a cell, the longest unused first. A new cell thus comes on another channel than the last.
    free_radios: VecDeque<usize>,
}

pub struct Site {
    pub name: String,
    pub broadcast: Cell,
    pub setting: CellSetting,
    pub set_at: Duration,
}

impl Site {
    /// Whether a handset may camp on it as it is set.
    pub fn is_suitable(&self) -> bool {
        match self.setting {
            CellSetting::On => true,
            CellSetting::Level(dbm) => dbm >= self.broadcast.min_level_dbm.into(),
            CellSetting::Off | CellSetting::OutOfReach => false,
        }
    }
}

impl Cells {
    pub fn new(script: &Script, stage: &Stage) -> Self {
        // With IMSI attach required and outside mode I, a handset in mode A or B always makes a location update.
        let preamble = CellSpec {
            name: PREAMBLE_CELL.to_owned(),
            rai: script.start.area,
            nmo: Nmo::II,
            att: true,
            starts: CellSetting::Off,
        };
        let site = |(spec, id): (&CellSpec, u16)| Site {
            name: spec.name.clone(),
            broadcast: Cell {
                id: CellId(id),
                radio: 0,
                rat: script.rat,
                rai: spec.rai.value(&stage.pixit),
                nmo: mode_on(stage.ss.capabilities(), script.rat, spec.nmo_on(&stage.pixit)),
                att: spec.att,
                min_level_dbm: if script.rat == Rat::Gsm { GSM_MIN_LEVEL_DBM } else { UMTS_MIN_LEVEL_DBM },
                hysteresis_db: HYSTERESIS_DB,
            },
            setting: CellSetting::Off,
            set_at: Duration::ZERO,
        };
        Self {
            sites: script.cells.iter().chain([&preamble]).zip(1..=u16::MAX).map(site).collect(),
            free_radios: (0..stage.ss.capabilities().radios).collect(),
        }
    }

    /// The cell that the SS names in an event.
    pub fn get(&self, id: CellId) -> Result<&Site, BenchError> {
        self.sites.iter().find(|site| site.broadcast.id == id).ok_or_else(|| {
            let cause = format!("it reported on cell {}, which it was never given", id.0);
            BenchError::new("SS", cause, "Check its adapter.")
        })
    }

    fn index_of(&self, name: &str) -> usize {
        self.sites.iter().position(|site| site.name == name).expect("the loader checks the names of cells")
    }

    pub fn id_of(&self, name: &str) -> CellId {
        self.sites[self.index_of(name)].broadcast.id
    }
}

impl Session<'_> {
    pub(super) async fn set_cell(&mut self, name: &str, setting: CellSetting) -> Flow<()> {
        let index = self.cells.index_of(name);
        let was_off = self.cells.sites[index].setting == CellSetting::Off;
        match setting {
            CellSetting::Off if was_off => return Ok(()),
            CellSetting::Off => self.stop_cell(index).await?,
            _ => {
                if was_off {
                    self.start_cell(index).await?;
                }
                self.set_level(index, setting).await?;
            }
        }
        let site = &mut self.cells.sites[index];
        (site.setting, site.set_at) = (setting, self.clock.now());
        Ok(())
    }

    async fn start_cell(&mut self, index: usize) -> Flow<()> {
        let no_radio = || BenchError::new("SS", "it has no radio left for another cell", "Add a radio.");
        let site = &mut self.cells.sites[index];
        site.broadcast.radio = self.cells.free_radios.pop_front().ok_or_else(no_radio)?;
        let (name, broadcast) = (site.name.clone(), site.broadcast.clone());
        let (ss, command) = (self.stage.ss.clone(), Command::CellOn { cell: broadcast.clone() });
        self.while_serving(async move { ss.execute(command).await }).await??;
        self.stage.tracer.record(TraceEvent::CellOn { cell: name, broadcast });
        Ok(())
    }

    async fn stop_cell(&mut self, index: usize) -> Flow<()> {
        let Cell { id, radio, .. } = self.cells.sites[index].broadcast;
        let (ss, levels) = (self.stage.ss.clone(), self.stage.levels.clone());
        let stop = async move {
            levels.mute(radio).await?;
            ss.execute(Command::CellOff { cell: id }).await
        };
        self.while_serving(stop).await??;
        self.cells.free_radios.push_back(radio);
        self.air.connections.retain(|_, connection| connection.cell != id);
        self.stage.tracer.record(TraceEvent::CellOff { cell: self.cells.sites[index].name.clone() });
        Ok(())
    }

    async fn set_level(&mut self, index: usize, setting: CellSetting) -> Flow<()> {
        let dbm = match setting {
            CellSetting::On => Some(self.stage.pixit.serving_level_dbm),
            CellSetting::Level(dbm) => Some(dbm),
            CellSetting::Off | CellSetting::OutOfReach => None,
        };
        let (levels, radio) = (self.stage.levels.clone(), self.cells.sites[index].broadcast.radio);
        let change = async move {
            match dbm {
                Some(dbm) => levels.set(radio, dbm).await,
                None => levels.mute(radio).await,
            }
        };
        self.while_serving(change).await??;
        self.stage.tracer.record(TraceEvent::Level { cell: self.cells.sites[index].name.clone(), dbm });
        Ok(())
    }
}
