//! A handset on the simulated air, with a network that answers and writes down what it hears.

use std::time::Duration;

use gmmbench_api::{Cell, CellId, Clock, Command, Domain, Events, Nmo, PicsFlag, Rat, SystemSimulator};
use gmmbench_sim::{Air, HandsetSpec, SimulatedHandset, SimulatedSs};
use gmmbench_wire::{Message, Tmsi};
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};

use crate::network::Network;

/// What was heard in place of what was due.
pub type Checked = Result<(), String>;

pub struct Lab {
    pub clock: Clock,
    pub handset: SimulatedHandset,
    pub air: Air,
    pub ss: SimulatedSs,
    pub events: Events,
    pub network: Network,
    /// What the next cell broadcasts.
    pub template: Cell,
    has_key: bool,
    port: DuplexStream,
    printed: Vec<u8>,
}

pub fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

impl Lab {
    pub async fn new(spec: HandsetSpec) -> Self {
        Self::on(Clock::start(1), spec).await
    }

    pub async fn on(clock: Clock, spec: HandsetSpec) -> Self {
        let (air, antenna) = Air::start(clock, Air::DEFAULT_RADIOS);
        let (network, has_key) = (Network::new(&spec), spec.pics.has(PicsFlag::OnOff));
        let handset = SimulatedHandset::start(clock, spec, antenna);
        let (port, far_end) = tokio::io::duplex(4096);
        handset.serve_at(Box::new(far_end));
        let ss = air.ss();
        let events = ss.reset().await.unwrap();
        let template = Cell {
            id: CellId(0),
            radio: 0,
            rat: Rat::Gsm,
            rai: "001/01/1/1".parse().unwrap(),
            nmo: Nmo::II,
            att: false,
            min_level_dbm: -100,
            hysteresis_db: 4,
        };
        Self { clock, handset, air, ss, events, network, template, has_key, port, printed: Vec::new() }
    }

    /// Starts a further cell, at -60 dBm. Cells count from 1 and take the radios in turn.
    pub async fn add_cell(&mut self, rai: &str) {
        self.template.id.0 += 1;
        self.template.radio = usize::from(self.template.id.0 % 2);
        self.template.rai = rai.parse().unwrap();
        self.air.set_attenuation(self.template.radio, 30.0);
        self.network.cells.insert(self.template.id, self.template.clone());
        self.execute(Command::CellOn { cell: self.template.clone() }).await;
    }

    /// Replaces the newest cell.
    pub async fn move_to(&mut self, rai: &str) {
        self.execute(Command::CellOff { cell: self.template.id }).await;
        self.add_cell(rai).await;
    }

    /// Sets the level of the newest cell.
    pub fn set_level(&self, dbm: f64) {
        self.air.set_attenuation(self.template.radio, Air::FULL_LEVEL_DBM - dbm);
    }

    pub async fn execute(&self, command: Command) {
        self.ss.execute(command).await.unwrap();
    }

    pub async fn press_key(&mut self) {
        self.handset.set_key(true);
        self.serve(1).await;
        self.handset.set_key(false);
    }

    /// Returns as soon as the handset has booted, before it has found a cell.
    pub async fn switch_on(&mut self) {
        self.printed.clear();
        self.handset.set_supply(true);
        if self.has_key {
            self.press_key().await;
        }
        self.read_until(|line| line == "RDY").await;
    }

    pub async fn write(&mut self, bytes: &[u8]) {
        self.port.write_all(bytes).await.unwrap();
    }

    /// The lines up to the final result, without the echo.
    pub async fn at(&mut self, command: &str) -> Vec<String> {
        self.printed.clear();
        self.write(format!("{command}\r").as_bytes()).await;
        let mut lines = self.read_until(|line| line == "OK" || line.contains("ERROR")).await;
        lines.retain(|line| line != command);
        lines
    }

    /// The lines that have come since the last were taken.
    pub fn take_lines(&mut self) -> Vec<String> {
        lines_of(&std::mem::take(&mut self.printed))
    }

    async fn read_until(&mut self, is_last: impl Fn(&str) -> bool) -> Vec<String> {
        let limit = self.clock.now() + seconds(400);
        while !lines_of(&self.printed).iter().any(|line| is_last(line)) {
            assert!(self.step(limit).await, "no answer after {:?}", lines_of(&self.printed));
        }
        self.take_lines()
    }

    /// Serves one event or read, unless `limit` comes first.
    async fn step(&mut self, limit: Duration) -> bool {
        tokio::select! {
            biased;
            event = self.events.recv() => {
                for command in self.network.hear(event.unwrap().unwrap()) {
                    // An answer may come too late for its cell.
                    let _ = self.ss.execute(command).await;
                }
            }
            count = self.port.read_buf(&mut self.printed) => assert!(count.unwrap() > 0),
            () = self.clock.sleep_until(limit) => return false,
        }
        true
    }

    pub async fn serve(&mut self, span: u64) {
        let limit = self.clock.now() + seconds(span);
        while self.step(limit).await {}
    }

    /// Serves the network for `span` seconds, and gives all that it has heard since the last call.
    pub async fn listen(&mut self, span: u64) -> Vec<String> {
        self.serve(span).await;
        std::mem::take(&mut self.network.heard)
    }

    pub async fn expect(&mut self, span: u64, due: &[&str]) -> Checked {
        let heard = self.listen(span).await;
        if heard == due { Ok(()) } else { Err(format!("heard {heard:?}, not {due:?}")) }
    }

    pub async fn send(&mut self, message: impl Into<Message>) {
        let command = self.network.command_for(message.into());
        self.execute(command).await;
    }

    /// The cell in which the handset was last heard may be gone.
    pub async fn send_if_possible(&mut self, message: impl Into<Message>) {
        let _ = self.ss.execute(self.network.command_for(message.into())).await;
    }

    /// Pages in the newest cell for the identity with this number.
    pub async fn page(&mut self, domain: Domain, number: u32) {
        let identity = Tmsi(if domain == Domain::Ps { 0xc000_0000 | number } else { number });
        let imsi = HandsetSpec::default().imsi;
        self.execute(Command::Page { cell: self.template.id, domain, identity, imsi }).await;
    }
}

fn lines_of(printed: &[u8]) -> Vec<String> {
    let text = String::from_utf8_lossy(printed);
    text.split(['\r', '\n']).filter(|line| !line.is_empty()).map(str::to_owned).collect()
}
