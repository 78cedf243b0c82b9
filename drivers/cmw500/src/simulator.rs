//! The instrument behind the engine's trait.

use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{
    BenchError, Capabilities, Clock, Command, Connector, Events, SystemSimulator, Tracer, event_channel,
};
use tokio::sync::Mutex;
use tokio::task::JoinSet;

use crate::commands::Instance;
use crate::instrument::Instrument;
use crate::reply;
use crate::scpi::Scpi;
use crate::settings::Settings;

/// The first cell of a session also loads its signalling unit.
const START_TIME: Duration = Duration::from_secs(120);
const STOP_TIME: Duration = Duration::from_secs(30);

pub struct Cmw500 {
    identity: String,
    is_simulated: bool,
    capabilities: Capabilities,
    clock: Clock,
    poll_interval: Duration,
    instrument: Arc<Mutex<Instrument>>,
    /// It ends with the driver.
    _watch: JoinSet<()>,
}

impl Cmw500 {
    /// Reaches the instrument, and reads who it is. It changes no setting.
    pub async fn open(connector: Arc<dyn Connector>, settings: Settings, tracer: Tracer) -> Result<Self, BenchError> {
        let (clock, capabilities, poll_interval) = (tracer.clock(), settings.capabilities(), settings.poll_interval);
        let mut scpi = Scpi::new(connector, tracer, settings.reply_time);
        let nameplate = scpi.query("*IDN?").await?;
        let (maker, model, serial, firmware) = match &reply::fields(&nameplate)[..] {
            [maker, model, serial, firmware] if model.starts_with("CMW") => {
                (maker.clone(), model.clone(), serial.clone(), firmware.clone())
            }
            _ => {
                let excerpt = format!("{nameplate:.80}");
                return Err(scpi.fault(format!("it calls itself {excerpt:?}, which is no CMW"), "Check the address."));
            }
        };
        let options = reply::fields(&scpi.query("*OPT?").await?).join(" ");

        let instrument = Arc::new(Mutex::new(Instrument::new(scpi, settings)));
        let (mut watch, watched) = (JoinSet::new(), instrument.clone());
        watch.spawn(async move {
            loop {
                clock.sleep(poll_interval).await;
                watched.lock().await.keep_watch().await;
            }
        });
        Ok(Self {
            identity: format!("{maker} {model}, serial {serial}, firmware {firmware}, options {options}"),
            is_simulated: serial == "SIMULATED",
            capabilities,
            clock,
            poll_interval,
            instrument,
            _watch: watch,
        })
    }

    /// Whether it says that it is a stand-in.
    pub fn is_simulated(&self) -> bool {
        self.is_simulated
    }

    /// Waits until the signal follows the switch. The other cells are watched meanwhile.
    async fn await_cell(&self, instance: Instance, on: bool) -> Result<(), BenchError> {
        let (wanted, limit) = if on { ("ON", START_TIME) } else { ("OFF", STOP_TIME) };
        let deadline = self.clock.now() + limit;
        loop {
            let mut instrument = self.instrument.lock().await;
            let state = instrument.scpi.poll(&instance.cell_state()).await?;
            if reply::agrees(&format!("{wanted},ADJusted"), &state) {
                return Ok(());
            }
            if self.clock.now() >= deadline {
                let Instance { rat, radio } = instance;
                let cause = format!(
                    "{limit:?} after it was switched {wanted}, the {rat} cell of radio {} reads `{state}`",
                    radio + 1
                );
                return Err(instrument.scpi.fault(cause, "Check its error display, and switch the cell off by hand."));
            }
            drop(instrument);
            self.clock.sleep(self.poll_interval).await;
        }
    }
}

#[async_trait]
impl SystemSimulator for Cmw500 {
    fn identity(&self) -> String {
        self.identity.clone()
    }

    fn capabilities(&self) -> &Capabilities {
        &self.capabilities
    }

    async fn reset(&self) -> Result<Events, BenchError> {
        let (sender, events) = event_channel(self.clock);
        let mut instrument = self.instrument.lock().await;
        instrument.start_pass(sender);
        // This first try also finds out a connection that has died since its last use.
        if instrument.scpi.order("*CLS").await.is_err() {
            instrument.scpi.order("*CLS").await?;
        }
        // An instance that refuses must not leave the next one on the air.
        let (instances, mut outcome) = (instrument.instances(), Ok(()));
        for instance in &instances {
            outcome = outcome.and(instrument.scpi.order(&instance.switch(false)).await);
        }
        drop(instrument);
        outcome?;
        for instance in instances {
            self.await_cell(instance, false).await?;
        }
        Ok(events)
    }

    async fn execute(&self, command: Command) -> Result<(), BenchError> {
        let mut instrument = self.instrument.lock().await;
        let (switched, on) = match command {
            Command::CellOn { cell } => (Some(instrument.start_cell(&cell).await?), true),
            Command::CellOff { cell } => (instrument.stop_cell(cell).await?, false),
            Command::Attenuate { radio, db } => return instrument.attenuate(radio, db).await,
            Command::Anticipate { message } => return instrument.anticipate(&message).await,
            Command::Serve { imsi, keys } => {
                instrument.serve(imsi, keys);
                return Ok(());
            }
            _ => return Err(instrument.undeclared()),
        };
        drop(instrument);
        match switched {
            Some(instance) => self.await_cell(instance, on).await,
            None => Ok(()),
        }
    }

    async fn check(&self) -> Result<(), BenchError> {
        self.instrument.lock().await.check().await
    }
}
