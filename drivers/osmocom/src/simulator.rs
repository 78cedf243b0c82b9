//! The System Simulator that the engine sees.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicU32;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use async_trait::async_trait;
use gmmbench_api::{
    BenchError, Capabilities, Cell, CellId, Clock, Command, EventSender, Events, Rat, Stimulus, SystemSimulator,
    event_channel,
};

use crate::programs::{Programs, RAMP_STEP};
use crate::schedule::{Frame, Page};
use crate::screen::Screen;
use crate::settings::Settings;
use crate::station::{Plan, Request, Station, TransceiverSlot};
use crate::sysinfo::Broadcast;
use crate::transceiver;

/// The most that osmo-bts-trx lowers its output by. It works in whole decibels.
const MAX_ATTENUATION_DB: f64 = 40.0;

/// A System Simulator of osmo-bts and osmo-pcu, one of each for a cell. It runs in real time only.
pub struct Osmocom {
    settings: Settings,
    /// By radio.
    equipment: Vec<(Programs, TransceiverSlot)>,
    identity: String,
    capabilities: Capabilities,
    clock: Clock,
    last_connection: Arc<AtomicU32>,
    state: Mutex<State>,
}

struct State {
    folder: PathBuf,
    events: EventSender,
    cells: BTreeMap<CellId, Station>,
    /// By radio.
    attenuation_db: Vec<u8>,
}

impl Osmocom {
    /// What it can do and see with that many radios of any kind.
    pub fn capabilities_with(radios: usize) -> Capabilities {
        let mut capabilities = Capabilities::message_level([Rat::Gsm], radios);
        capabilities.stimuli.remove(&Stimulus::Integrity);
        capabilities
    }

    /// Finds the programs, and switches off any transmitter that was left on. It starts nothing yet.
    pub async fn open(settings: Settings, clock: Clock) -> Result<Self, BenchError> {
        let mut equipment = Vec::new();
        for radio in &settings.radios {
            equipment.push((Programs::find(radio)?, TransceiverSlot::default()));
            if let Some(transceiver) = radio.transceiver() {
                transceiver::power_off(transceiver).await;
            }
        }
        let mut capabilities = Self::capabilities_with(settings.radios.len());
        if settings.radios.iter().all(|radio| radio.transceiver().is_some()) {
            capabilities.stimuli.insert(Stimulus::Attenuation);
        }
        let state = State {
            folder: settings.folder.clone(),
            events: event_channel(clock).0,
            cells: BTreeMap::new(),
            attenuation_db: vec![0; settings.radios.len()],
        };
        Ok(Self {
            identity: equipment[0].0.versions().await,
            settings,
            equipment,
            capabilities,
            clock,
            last_connection: Arc::default(),
            state: Mutex::new(state),
        })
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn stations(&self) -> Vec<Station> {
        self.state().cells.values().cloned().collect()
    }

    fn station(&self, cell: CellId) -> Result<Station, BenchError> {
        self.state().cells.get(&cell).cloned().ok_or_else(|| refusal(format!("cell {} is not on", cell.0)))
    }

    fn start_cell(&self, cell: Cell) -> Result<Station, BenchError> {
        let (mut state, id, index) = (self.state(), cell.id, cell.radio);
        let Some((radio, (programs, transceiver))) = self.settings.radios.get(index).zip(self.equipment.get(index))
        else {
            return Err(refusal(format!("there is no radio {}", index.saturating_add(1))));
        };
        if cell.rat != Rat::Gsm {
            return Err(refusal(format!("it has no {}", cell.rat)));
        }
        if state.cells.iter().any(|(&other, station)| other == id || station.radio == index) {
            return Err(refusal(format!("cell {} or radio {} is on already", id.0, index + 1)));
        }
        let others = self.settings.radios.iter().map(|other| other.arfcn).filter(|&other| other != radio.arfcn);
        let station = Station::start(Plan {
            folder: next_folder(&state.folder, id),
            broadcast: Broadcast { cell, band: self.settings.band, arfcn: radio.arfcn, neighbours: others.collect() },
            radio: radio.clone(),
            programs: programs.clone(),
            transceiver: transceiver.clone(),
            attenuation_db: state.attenuation_db[index],
            screen: Screen { test_sims: self.settings.test_sims.clone() },
            start_limit: self.settings.start_limit,
            events: state.events.clone(),
            last_connection: self.last_connection.clone(),
        });
        state.cells.insert(id, station.clone());
        Ok(station)
    }

    async fn stop_cell(&self, cell: CellId) -> Result<(), BenchError> {
        let Ok(station) = self.station(cell) else { return Ok(()) };
        station.begin_to_stop();
        let outcome = station.ended().await;
        self.state().cells.remove(&cell);
        outcome
    }

    async fn attenuate(&self, radio: usize, db: f64) -> Result<(), BenchError> {
        if !self.capabilities.stimuli.contains(&Stimulus::Attenuation) || radio >= self.equipment.len() {
            return Err(refusal(format!("radio {} has no output to attenuate", radio.saturating_add(1))));
        }
        if !(0.0..=MAX_ATTENUATION_DB).contains(&db) {
            let cause = format!("osmo-bts-trx attenuates by 0 to {MAX_ATTENUATION_DB} dB, and {db} dB is needed");
            return Err(BenchError::new(PART, cause, "Fit a step attenuator, or change the fixed pads."));
        }
        let db = db.round() as u8;
        let is_new = std::mem::replace(&mut self.state().attenuation_db[radio], db) != db;
        if is_new && let Some(station) = self.stations().into_iter().find(|station| station.radio == radio) {
            station.confirm(|done| Request::Attenuate(db, done)).await?;
            // The BTS does not say when the step is taken.
            tokio::time::sleep(RAMP_STEP + RAMP_STEP / 10).await;
        }
        Ok(())
    }

    /// Gives a request about a connection to every cell. Those that do not have the connection drop it.
    fn tell_all(&self, request: impl Fn() -> Request) -> Result<(), BenchError> {
        self.stations().iter().try_for_each(|station| station.request(request()))
    }
}

#[async_trait]
impl SystemSimulator for Osmocom {
    fn identity(&self) -> String {
        self.identity.clone()
    }

    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    fn keep_files_in(&self, folder: &Path) {
        self.state().folder = folder.to_owned();
    }

    async fn reset(&self) -> Result<Events, BenchError> {
        let stations = self.stations();
        stations.iter().for_each(Station::begin_to_stop);
        for station in stations {
            // A failure was reported when it happened, and the next cell starts afresh.
            let _ = station.ended().await;
        }
        let (sender, events) = event_channel(self.clock);
        let mut state = self.state();
        state.cells.clear();
        state.events = sender;
        Ok(events)
    }

    async fn execute(&self, command: Command) -> Result<(), BenchError> {
        match command {
            Command::CellOn { cell } => self.start_cell(cell)?.started().await,
            Command::CellOff { cell } => self.stop_cell(cell).await,
            Command::Attenuate { radio, db } => self.attenuate(radio, db).await,
            Command::SendLlc { cell, tlli, imsi, frame } => {
                self.station(cell)?.request(Request::Frame(Frame { tlli, imsi, octets: frame }))
            }
            Command::Page { cell, domain, identity, imsi } => {
                self.station(cell)?.request(Request::Page(Page { domain, identity, imsi }))
            }
            Command::SendMessage { connection, message, .. } => {
                self.tell_all(|| Request::Message(connection, message.clone()))
            }
            Command::Release { connection, resume_gprs } => {
                self.tell_all(|| Request::Release { connection, resume_gprs })
            }
            _ => Err(refusal("it was given a command that it does not offer")),
        }
    }

    async fn check(&self) -> Result<(), BenchError> {
        for station in self.stations() {
            station.confirm(Request::Check).await?;
        }
        Ok(())
    }
}

const PART: &str = "Osmocom System Simulator";

fn refusal(cause: impl ToString) -> BenchError {
    BenchError::new(PART, cause, "Check the procedure against the bench with `gmmbench check`.")
}

/// Makes a folder for one start of a cell, numbered after those that are there.
fn next_folder(parent: &Path, cell: CellId) -> PathBuf {
    let earlier = parent.read_dir().into_iter().flatten().flatten().filter(|entry| entry.path().is_dir()).count();
    let folder = parent.join(format!("{:03}-cell-{}", earlier + 1, cell.0));
    // This takes the number. The cell reports a folder that cannot be made.
    let _ = std::fs::create_dir_all(&folder);
    folder
}
