//! The instrument as the driver has set it, and the watch on its cells.

use std::collections::BTreeMap;

use gmmbench_api::{BenchError, Cell, CellId, Event, EventSender, Rat, SimKeys};
use gmmbench_wire::{Direction, Imsi, Message};

use crate::commands::{BCCH_FLOOR_DBM, Instance, Policy};
use crate::log::Log;
use crate::reply;
use crate::scpi::{Scpi, Setting};
use crate::settings::{LEVELS_DBM, Settings, is_uplink};
use crate::states::States;

const CHECK_BENCH_FILE: &str = "Check the [ss] and the radios of the bench file.";

pub struct Instrument {
    pub scpi: Scpi,
    settings: Settings,
    attenuation_db: Vec<f64>,
    pass: Pass,
}

/// What a reset forgets.
#[derive(Default)]
struct Pass {
    /// `None` once the watch has failed.
    events: Option<EventSender>,
    subscriber: Option<(Imsi, SimKeys)>,
    policy: Policy,
    cells: BTreeMap<CellId, Watch>,
}

/// A cell that has been switched on.
struct Watch {
    instance: Instance,
    states: States,
    log: Log,
}

impl Instrument {
    pub fn new(scpi: Scpi, settings: Settings) -> Self {
        Self { scpi, attenuation_db: vec![0.0; settings.output_dbm.len()], settings, pass: Pass::default() }
    }

    pub fn instances(&self) -> Vec<Instance> {
        let radios = 0..self.settings.output_dbm.len();
        self.settings.rats().flat_map(|rat| radios.clone().map(move |radio| Instance { rat, radio })).collect()
    }

    pub fn start_pass(&mut self, events: EventSender) {
        self.pass = Pass { events: Some(events), ..Pass::default() };
        self.scpi.forget_polls();
    }

    pub fn serve(&mut self, imsi: Imsi, keys: SimKeys) {
        self.scpi.test_sim = Some(imsi.clone());
        self.pass.subscriber = Some((imsi, keys));
    }

    /// Sets a cell up, and tells it to start.
    pub async fn start_cell(&mut self, cell: &Cell) -> Result<Instance, BenchError> {
        let instance = Instance { rat: cell.rat, radio: cell.radio };
        for setting in self.settings_of(instance, cell)? {
            self.scpi.set(&setting).await?;
        }
        self.apply_level(instance).await?;
        self.scpi.order(&instance.clear_log()).await?;
        self.scpi.order(&instance.switch(true)).await?;
        self.pass.cells.insert(cell.id, Watch { instance, states: States::default(), log: Log::default() });
        Ok(instance)
    }

    fn settings_of(&self, instance: Instance, cell: &Cell) -> Result<Vec<Setting>, BenchError> {
        let Settings { gsm, wcdma, .. } = &self.settings;
        let broadcast = match cell.rat {
            _ if !self.settings.capabilities().has_mode(cell.rat, cell.nmo) => None,
            Rat::Gsm => gsm.as_ref().and_then(|gsm| instance.gsm_cell(cell, gsm)),
            Rat::Umts => wcdma.as_ref().and_then(|wcdma| instance.wcdma_cell(cell, wcdma)),
        };
        let broadcast = broadcast.ok_or_else(|| {
            let cause = format!("it has no {} cell in mode {} on radio {}", cell.rat, cell.nmo, cell.radio + 1);
            self.scpi.fault(cause, CHECK_BENCH_FILE)
        })?;
        let (imsi, keys) = self.pass.subscriber.as_ref().ok_or_else(|| {
            self.scpi.fault("it was to start a cell with no test SIM to serve", "Name the SIM first.")
        })?;
        let subscriber = instance.subscriber(imsi, keys, cell.rai.lai.plmn.mnc().len());
        Ok([broadcast, subscriber, self.policy_of(instance)?.into()].concat())
    }

    /// Takes a last look at a cell, and tells it to stop.
    pub async fn stop_cell(&mut self, cell: CellId) -> Result<Option<Instance>, BenchError> {
        self.poll().await?;
        let Some(Watch { instance, .. }) = self.pass.cells.remove(&cell) else { return Ok(None) };
        self.scpi.order(&instance.switch(false)).await?;
        Ok(Some(instance))
    }

    pub async fn attenuate(&mut self, radio: usize, db: f64) -> Result<(), BenchError> {
        let level = self.settings.output_dbm.get(radio).map(|dbm| dbm - db);
        if !level.is_some_and(|dbm| LEVELS_DBM.contains(&dbm)) {
            return Err(self.scpi.fault(format!("it cannot lower radio {} by {db} dB", radio + 1), CHECK_BENCH_FILE));
        }
        self.attenuation_db[radio] = db;
        match self.on_air().into_iter().find(|instance| instance.radio == radio) {
            Some(instance) => self.apply_level(instance).await,
            None => Ok(()),
        }
    }

    fn level_of(&self, instance: Instance) -> f64 {
        self.settings.output_dbm[instance.radio] - self.attenuation_db[instance.radio]
    }

    async fn apply_level(&mut self, instance: Instance) -> Result<(), BenchError> {
        self.scpi.set(&instance.level(self.level_of(instance))).await?;
        self.confirm_bcch(instance).await
    }

    async fn confirm_bcch(&mut self, instance: Instance) -> Result<(), BenchError> {
        let dbm = self.level_of(instance);
        let Some(bcch) = instance.bcch_level(dbm) else { return Ok(()) };
        self.scpi.confirm(&bcch).await.map_err(|mut error| {
            if dbm < BCCH_FLOOR_DBM {
                error.remedy = format!(
                    "If its BCCH stops at {BCCH_FLOOR_DBM} dBm, give each radio an `attenuator` in place of `ss_attenuation_db`."
                );
            }
            error
        })
    }

    /// Has every cell answer the next request as `message` does, as far as the instrument lets that be chosen.
    pub async fn anticipate(&mut self, message: &[u8]) -> Result<(), BenchError> {
        let policy = &mut self.pass.policy;
        let before = *policy;
        match Message::decode(Direction::Downlink, message) {
            Ok(Message::AttachAccept(accept)) => (policy.attach, policy.t3312) = (None, accept.t3312.duration()),
            Ok(Message::RoutingAreaUpdateAccept(accept)) => {
                (policy.update, policy.t3312) = (None, accept.t3312.duration())
            }
            Ok(Message::AttachReject(reject)) => policy.attach = Some(reject.cause.code()),
            Ok(Message::RoutingAreaUpdateReject(reject)) => policy.update = Some(reject.cause.code()),
            Ok(Message::DetachAcceptDl(_)) => {}
            _ => return Err(self.undeclared()),
        }
        for instance in self.on_air() {
            let standing = instance.policy(before);
            for setting in self.policy_of(instance)? {
                if !standing.as_ref().is_some_and(|standing| standing.contains(&setting)) {
                    self.scpi.set(&setting).await?;
                }
            }
        }
        Ok(())
    }

    fn policy_of(&self, instance: Instance) -> Result<[Setting; 3], BenchError> {
        instance.policy(self.pass.policy).ok_or_else(|| self.undeclared())
    }

    pub fn undeclared(&self) -> BenchError {
        self.scpi
            .fault("it was asked for a stimulus that it does not declare", "Use a message-level SS for this procedure.")
    }

    fn on_air(&self) -> Vec<Instance> {
        self.pass.cells.values().map(|watch| watch.instance).collect()
    }

    /// Confirms that each cell is on the air with its level and its answers, and reports what is new.
    pub async fn check(&mut self) -> Result<(), BenchError> {
        for instance in self.on_air() {
            let state = self.scpi.query(&instance.cell_state()).await?;
            if !reply::agrees("ON,ADJusted", &state) {
                let cause = format!("the cell of radio {} should be on, but reads `{state}`", instance.radio + 1);
                return Err(self.scpi.fault(cause, "Check its error display, and that nobody else is using it."));
            }
            self.scpi.confirm(&instance.level(self.level_of(instance))).await?;
            self.confirm_bcch(instance).await?;
            for setting in self.policy_of(instance)? {
                self.scpi.confirm(&setting).await?;
            }
        }
        self.scpi.expect_no_error("its last command").await?;
        self.poll().await
    }

    /// One round of the watch. A failure ends the events of the pass.
    pub async fn keep_watch(&mut self) {
        if self.pass.events.is_some()
            && let Err(error) = self.poll().await
            && let Some(events) = self.pass.events.take()
        {
            events.fail(error);
        }
    }

    async fn poll(&mut self) -> Result<(), BenchError> {
        let Pass { events: Some(events), cells, .. } = &mut self.pass else { return Ok(()) };
        for (&cell, watch) in cells {
            let names = watch.look(&mut self.scpi, self.settings.log(watch.instance.rat)).await?;
            for &name in &names {
                events.send(match is_uplink(name) {
                    true => Event::Seen { cell, name: name.to_owned() },
                    false => Event::Answered { cell, name: name.to_owned() },
                });
            }
            if !names.is_empty()
                && let Some(is_test_sim) = watch.has_test_sim(&mut self.scpi).await?
            {
                events.send(Event::Identified { cell, is_test_sim });
            }
        }
        Ok(())
    }
}

impl Watch {
    /// The messages since the last look. States and log both go into the trace, but only one is the witness, as their
    /// order within a poll is unknown.
    async fn look(
        &mut self,
        scpi: &mut Scpi,
        phrases: &[(&'static str, String)],
    ) -> Result<Vec<&'static str>, BenchError> {
        let packet = scpi.poll(&self.instance.packet_state()).await?;
        let circuit = scpi.poll(&self.instance.circuit_state()).await?;
        let log = scpi.poll(&self.instance.log()).await?;
        Ok(match phrases {
            [] => self.states.advance(&packet, &circuit),
            _ => self.log.advance(log, phrases),
        })
    }

    /// Whether the IMSI that the cell last learnt is the test SIM's. `None` if it has none.
    async fn has_test_sim(&self, scpi: &mut Scpi) -> Result<Option<bool>, BenchError> {
        if let Some(query) = self.instance.identity_type()
            && !reply::agrees("IMSI", &scpi.query(&query).await?)
        {
            return Ok(None);
        }
        let identity = scpi.query(&self.instance.identity()).await?;
        let imsi = reply::fields(&identity).concat().replace(' ', "").parse::<Imsi>().ok();
        Ok(imsi.map(|imsi| Some(imsi) == scpi.test_sim))
    }
}
