//! An adapter written line by line, apart from the project's server, that can make one mistake.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use gmmbench_api::{BenchError, Command, Connector, Wire};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, DuplexStream};
use tokio::sync::Mutex;
use tokio::time::{Instant, sleep_until};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    None,
    NeverGreets,
    ChangesHello,
    TurnsReal,
    ServesOnce,
    ServesTwo,
    Refuses(&'static str),
    Ignores(&'static str),
    HangsUpAt(&'static str),
    FailsAt(&'static str),
    LogsToTheBenchAt(&'static str),
    RepliesTwiceTo(&'static str),
    CountsIdsItself,
    RefusesUnknownKeys,
    ShortBuffer,
    AcceptsUnknownCommands,
    AcceptsBadArguments,
    SkipsBadLines,
    PagesAbsentCells,
    LacksModeIii,
    OneRadio,
    SharesRadios,
    NeedsImsi,
    ConfirmsPages(usize),
    ConfirmsAnotherIdentity,
    NamesTheRadio,
    InventsUplink,
    HearsNoise,
    KeepsEventsAtReset,
    KeepsCellsAt(&'static str),
}

pub struct Adapter {
    pub hello: Value,
    flaw: Flaw,
    turn: Mutex<()>,
    connections: AtomicUsize,
    /// The radio of each cell that is on.
    pub cells: std::sync::Mutex<BTreeMap<u16, usize>>,
    pub heard: std::sync::Mutex<Vec<String>>,
}

pub struct Socket(pub Arc<Adapter>);

#[async_trait::async_trait]
impl Connector for Socket {
    fn name(&self) -> String {
        "a pipe".to_owned()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        let (adapter, (ours, theirs)) = (self.0.clone(), tokio::io::duplex(4096));
        let earlier = adapter.connections.fetch_add(1, SeqCst);
        if adapter.flaw == Flaw::ServesOnce && earlier > 0 {
            return Err(BenchError::new("pipe", "refused", "Listen."));
        }
        tokio::spawn(async move {
            let _turn = if adapter.flaw == Flaw::ServesTwo { None } else { Some(adapter.turn.lock().await) };
            adapter.serve(BufReader::new(ours), earlier).await;
            adapter.cells_off("hang-up");
        });
        Ok(Box::new(theirs))
    }
}

impl Adapter {
    pub fn new(flaw: Flaw) -> Self {
        let hello = json!({
            "hello": "gmmbench-ss", "version": 1, "identity": "Flawed SS", "simulated": true,
            "capabilities": {
                "rats": ["gsm", "umts"], "radios": 2, "network_modes": ["I", "II", "III"],
                "stimuli": ["any_message", "cs_paging", "ps_paging", "integrity", "attenuation"],
                "observations": ["messages", "llc_frames", "access", "page_sent"],
                "answers_itself": true,
                "technologies": { "umts": { "stimuli": ["reject_attach"], "t3312": null } },
            },
        });
        let (turn, connections, cells, heard) = Default::default();
        Self { hello, flaw, turn, connections, cells, heard }
    }

    fn cells_off(&self, occasion: &'static str) {
        if self.flaw != Flaw::KeepsCellsAt(occasion) {
            self.cells.lock().unwrap().clear();
        }
    }

    async fn serve(&self, mut wire: BufReader<DuplexStream>, earlier: usize) -> Option<()> {
        let mut hello = self.hello.clone();
        match self.flaw {
            Flaw::NeverGreets => std::future::pending().await,
            Flaw::ChangesHello => hello["identity"] = json!(format!("Flawed SS, call {earlier}")),
            Flaw::TurnsReal => hello["simulated"] = json!(earlier < 2),
            _ => {}
        }
        let longest = if self.flaw == Flaw::ShortBuffer { 4096 } else { 65_536 };
        let (mut out, mut line, mut count) = (format!("{hello}\n"), Vec::new(), 0);
        let (mut events, mut due) = (Vec::new(), Instant::now());
        loop {
            wire.write_all(std::mem::take(&mut out).as_bytes()).await.ok()?;
            let mut limited = (&mut wire).take(longest - line.len() as u64);
            tokio::select! {
                biased;
                () = sleep_until(due), if !events.is_empty() => {
                    out.extend(events.drain(..).map(|event: Value| format!("{event}\n")));
                    continue;
                }
                read = limited.read_until(b'\n', &mut line) => read.ok()?,
            };
            let text = String::from_utf8(std::mem::take(&mut line)).ok()?;
            let request: Value = match serde_json::from_str(text.strip_suffix('\n')?) {
                Ok(request) => request,
                Err(_) if text.trim().is_empty() || self.flaw == Flaw::SkipsBadLines => continue,
                Err(_) => return None,
            };
            let name = request["command"].as_str()?;
            self.heard.lock().unwrap().push(name.to_owned());
            if name == "reset" && self.flaw != Flaw::KeepsEventsAtReset {
                events.clear();
            }
            count += 1;
            due = Instant::now() + Duration::from_millis(470);
            let id = if self.flaw == Flaw::CountsIdsItself { json!(count) } else { request["id"].clone() };
            let reply = match self.carry_out(name, &request, &mut events) {
                true => json!({ "id": id, "ok": true }),
                false => json!({ "id": id, "ok": false, "error": "it cannot\u{1b}be done" }),
            };
            out = match self.flaw {
                Flaw::Ignores(at) if at == name => continue,
                Flaw::HangsUpAt(at) if at == name => return None,
                Flaw::FailsAt(at) if at == name => "{\"event\":\"failed\",\"error\":\"too hot\"}\n".to_owned(),
                Flaw::LogsToTheBenchAt(at) if at == name => format!("DEBUG got it\n{reply}\n"),
                Flaw::RepliesTwiceTo(at) if at == name => format!("{reply}\n{reply}\n"),
                _ => format!("{reply}\n"),
            };
        }
    }

    fn carry_out(&self, name: &str, request: &Value, events: &mut Vec<Value>) -> bool {
        match (self.flaw, name) {
            (Flaw::Refuses(refused), _) if refused == name => return false,
            (Flaw::RefusesUnknownKeys, _) if request.get("later").is_some() => return false,
            (_, "reset") => self.cells_off("reset"),
            (_, "check") => {}
            _ => {
                return match serde_json::from_value(request.clone()) {
                    Ok(command) => self.execute(command, events),
                    Err(_) if name == "no_such_command" => self.flaw == Flaw::AcceptsUnknownCommands,
                    Err(_) => self.flaw == Flaw::AcceptsBadArguments,
                };
            }
        }
        true
    }

    fn execute(&self, command: Command, events: &mut Vec<Value>) -> bool {
        let (flaw, mut cells) = (self.flaw, self.cells.lock().unwrap());
        match command {
            Command::CellOn { cell } => {
                let is_taken = cells.iter().any(|(&id, &radio)| radio == cell.radio && id != cell.id.0);
                let is_refused = cell.radio >= if flaw == Flaw::OneRadio { 1 } else { 2 }
                    || is_taken && flaw != Flaw::SharesRadios
                    || flaw == Flaw::LacksModeIii && json!(cell.nmo) == "III";
                cells.extend((!is_refused).then_some((cell.id.0, cell.radio)));
                !is_refused
            }
            Command::CellOff { cell } => {
                cells.retain(|&id, _| id != cell.0 || flaw == Flaw::KeepsCellsAt("cell_off"));
                true
            }
            Command::Attenuate { radio, .. } => radio < 2,
            Command::SendLlc { cell, imsi, .. } => {
                cells.contains_key(&cell.0) && (imsi.is_some() || flaw != Flaw::NeedsImsi)
            }
            Command::Page { cell, .. } if !cells.contains_key(&cell.0) => flaw == Flaw::PagesAbsentCells,
            Command::Page { cell, domain, identity, .. } => {
                let (mut sent, mut times) =
                    (json!({ "event": "page_sent", "cell": cell, "domain": domain, "identity": identity }), 1);
                match flaw {
                    Flaw::ConfirmsPages(count) => times = count,
                    Flaw::ConfirmsAnotherIdentity => sent["identity"] = json!("0100dec0"),
                    Flaw::NamesTheRadio => sent["cell"] = json!(cells[&cell.0]),
                    Flaw::InventsUplink => {
                        events.push(json!({ "event": "llc", "cell": cell, "tlli": identity, "frame": "01e01ca2b3" }))
                    }
                    Flaw::HearsNoise => events.push(json!({ "event": "access", "cell": cell, "domain": "cs" })),
                    _ => {}
                }
                events.extend(vec![sent; times]);
                true
            }
            _ => true,
        }
    }
}
