//! A stand-in with a handset in front of it, and a wire to it that can be tampered with.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::*;
use gmmbench_cmw500::{Application, Cmw500, Settings};
use gmmbench_sim::{Air, HandsetSpec, SimulatedCmw500, SimulatedHandset};
use gmmbench_wire::{Lai, Message, Plmn, Rai};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, DuplexStream, duplex};
use tokio::sync::mpsc::UnboundedReceiver;

pub const IMSI: &str = "001010123456063";
const K: u128 = 0x0001_0203_0405_0607_0809_0a0b_0c0d_0e0f;

/// Changes a line on its way to the instrument. `None` cuts the wire.
type Tamper = Box<dyn FnMut(String) -> Option<String> + Send>;

pub struct Lab {
    pub clock: Clock,
    pub instrument: SimulatedCmw500,
    handset: SimulatedHandset,
    tamper: Arc<Mutex<Tamper>>,
    tracer: Tracer,
    trace: Mutex<UnboundedReceiver<TraceEntry>>,
}

impl Lab {
    pub fn start() -> Arc<Self> {
        let clock = Clock::start(1);
        let (air, antenna) = Air::start(clock, Air::DEFAULT_RADIOS);
        let (tracer, trace) = Tracer::new(clock);
        Arc::new(Self {
            clock,
            instrument: SimulatedCmw500::start(clock, air),
            handset: SimulatedHandset::start(clock, HandsetSpec::default(), antenna),
            tamper: Arc::new(Mutex::new(Box::new(Some))),
            tracer,
            trace: Mutex::new(trace),
        })
    }

    pub fn tamper(&self, tamper: impl FnMut(String) -> Option<String> + Send + 'static) {
        *self.tamper.lock().expect("a sound lock") = Box::new(tamper);
    }

    pub async fn open(self: &Arc<Self>, settings: Settings) -> Result<Cmw500, BenchError> {
        Cmw500::open(self.clone(), settings, self.tracer.clone()).await
    }

    /// The driver after a reset, serving `imsi`.
    pub async fn driver(self: &Arc<Self>, settings: Settings, imsi: &str) -> (Cmw500, Events) {
        let ss = self.open(settings).await.expect("the stand-in opens");
        let events = ss.reset().await.expect("a reset");
        let (imsi, keys) = (imsi.parse().expect("an IMSI"), SimKeys::Test { k: K.to_be_bytes() });
        ss.execute(Command::Serve { imsi, keys }).await.expect("a test SIM");
        (ss, events)
    }

    /// Switches the handset on, and returns the events of the next minute in words.
    pub async fn let_handset_try(&self, events: &mut Events) -> Vec<String> {
        self.handset.set_supply(true);
        self.handset.set_key(true);
        self.clock.sleep(Duration::from_secs(2)).await;
        self.handset.set_key(false);
        self.clock.sleep(Duration::from_secs(60)).await;
        let in_words = |event: Result<TimedEvent, _>| match event.expect("a sound SS").event {
            Event::Seen { name, .. } => format!("saw {name}"),
            Event::Answered { name, .. } => format!("sent {name}"),
            Event::Identified { is_test_sim, .. } => format!("test SIM: {is_test_sim}"),
            other => panic!("a call box has no {other:?}"),
        };
        std::iter::from_fn(|| events.try_recv().ok()).map(in_words).collect()
    }

    /// The traced lines since the last call.
    pub fn lines(&self) -> Vec<(Flow, String)> {
        let mut trace = self.trace.lock().expect("a sound lock");
        let line = |entry: TraceEntry| match entry.event {
            TraceEvent::Line { flow, text, .. } => Some((flow, text)),
            _ => None,
        };
        std::iter::from_fn(|| trace.try_recv().ok()).filter_map(line).collect()
    }

    pub fn plug_in(&self) -> DuplexStream {
        let ((near, far), instrument) = (duplex(1 << 16), self.instrument.clone());
        tokio::spawn(async move { instrument.serve(Box::new(far)).await });
        near
    }

    /// Sends a line past the driver, and returns the replies to it and to a look at the error queue.
    pub async fn say(&self, line: &str) -> String {
        let (mut wire, mut reply) = (BufReader::new(self.plug_in()), String::new());
        wire.write_all(format!("{line};:SYST:ERR?\n").as_bytes()).await.expect("an open port");
        wire.read_line(&mut reply).await.expect("a reply");
        reply.trim().to_owned()
    }

    /// Joins `client` to the instrument, by way of the tampering.
    pub fn relay(&self, client: impl Wire + 'static) {
        let (requests, mut to_client) = tokio::io::split(client);
        let (mut replies, mut to_instrument) = tokio::io::split(self.plug_in());
        let tamper = self.tamper.clone();
        let forward = async move {
            let mut lines = BufReader::new(requests).lines();
            loop {
                let line = lines.next_line().await.ok()??;
                let line = tamper.lock().expect("a sound lock")(line)?;
                to_instrument.write_all((line + "\n").as_bytes()).await.ok()?;
            }
        };
        tokio::spawn(async move {
            tokio::select! {
                None::<()> = forward => {}
                _ = tokio::io::copy(&mut replies, &mut to_client) => {}
            }
        });
    }
}

#[async_trait]
impl Connector for Lab {
    fn name(&self) -> String {
        "the stand-in".to_owned()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        let (near, far) = duplex(1 << 16);
        self.relay(far);
        Ok(Box::new(near))
    }
}

/// Two radios that are read by their states.
pub fn settings() -> Settings {
    Settings {
        output_dbm: vec![-50.0; 2],
        gsm: Some(Application { band: Band::Gsm900, channels: vec![20, 30], log: Vec::new() }),
        wcdma: Some(Application { band: 1, channels: vec![10563, 10700], log: Vec::new() }),
        gsm_mode: Nmo::II,
        poll_interval: Duration::from_millis(100),
        reply_time: Duration::from_secs(10),
    }
}

/// The same, read by the event log.
pub fn settings_with_log() -> Settings {
    let log = [("ATTACH REQUEST", "attach req"), ("ATTACH ACCEPT", "attach acc"), ("ATTACH REJECT", "attach rej")];
    let log = Vec::from(log.map(|(name, phrase)| (name, phrase.to_owned())));
    let mut settings = settings();
    settings.gsm.iter_mut().for_each(|gsm| gsm.log.clone_from(&log));
    settings.wcdma.iter_mut().for_each(|wcdma| wcdma.log.clone_from(&log));
    settings
}

pub fn holds_key(text: &str) -> bool {
    text.contains(&format!("{K:X}")) || text.contains(&K.to_string())
}

pub fn cell_on(rat: Rat) -> Command {
    let rai = Rai { lai: Lai { plmn: Plmn::TEST, lac: 26 }, rac: 5 };
    let cell =
        Cell { id: CellId(7), radio: 0, rat, rai, nmo: Nmo::II, att: true, min_level_dbm: -79, hysteresis_db: 4 };
    Command::CellOn { cell }
}

pub fn anticipate(answer: impl Into<Message>) -> Command {
    Command::Anticipate { message: answer.into().encode() }
}
