//! A plain TS 27.007 device, whose answer to any command a test can replace with a script.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{BenchError, Clock, Connector, TraceEntry, Tracer, Wire};
use gmmbench_at::{Modem, Profiles};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
use tokio::sync::mpsc;

pub const IMEI: &str = "490154203237518";
pub const OK: &str = "\r\nOK\r\n";

#[derive(Clone)]
pub enum Step {
    Say(Vec<u8>),
    Wait(Duration),
    /// It stops answering.
    GoOff,
    /// It leaves the bus.
    Vanish,
}

pub fn say(text: &str) -> Step {
    Step::Say(text.into())
}

#[derive(Default)]
pub struct State {
    pub echo: bool,
    pub off: bool,
    pub vanished: bool,
    /// What each read or identity command gives, by its name. Set commands store here.
    pub values: HashMap<String, String>,
    /// What follows the report mode in `+CREG` and `+CGREG`.
    pub registration: String,
    scripts: HashMap<String, VecDeque<Vec<Step>>>,
    heard: Vec<String>,
    unprompted: Option<mpsc::UnboundedSender<Input>>,
}

enum Input {
    Command(String),
    Steps(Vec<Step>),
}

#[derive(Clone)]
pub struct Device(Arc<Mutex<State>>);

impl Device {
    pub fn new(maker: &str, model: &str) -> Self {
        let device = Self(Arc::default());
        for (name, value) in [
            ("+CGMI", maker),
            ("+CGMM", model),
            ("+CGMR", "Revision: 1.0"),
            ("+CGSN", IMEI),
            ("+CIMI", "001010123456789"),
            ("+CCID", "8900101000000123456f"),
            ("+CPIN", "READY"),
            ("+CGCLASS", "\"A\""),
            ("+WS46", "12"),
        ] {
            device.set(name, value);
        }
        device.state().registration = "2".to_owned();
        device.restart();
        device
    }

    pub fn generic() -> Self {
        Self::new("Acme", "M1")
    }

    pub fn simulated() -> Self {
        Self::new("gmmbench", "Simulated handset")
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    pub fn set(&self, name: &str, value: &str) {
        self.state().values.insert(name.to_owned(), value.to_owned());
    }

    /// It comes on without a word, with the settings of the factory.
    pub fn restart(&self) {
        ["+CMEE", "+CREG", "+CGREG"].iter().for_each(|name| self.set(name, "0"));
        let mut state = self.state();
        (state.echo, state.off, state.vanished) = (true, false, false);
    }

    /// Replaces its next answer to `command` that has no script yet.
    pub fn once(&self, command: &str, steps: impl Into<Vec<Step>>) {
        self.state().scripts.entry(command.to_owned()).or_default().push_back(steps.into());
    }

    pub fn unprompted(&self, steps: impl Into<Vec<Step>>) {
        assert!(self.state().unprompted.as_ref().unwrap().send(Input::Steps(steps.into())).is_ok());
    }

    /// The commands that have arrived since the last call, whether or not it has come to them.
    pub fn heard(&self) -> Vec<String> {
        std::mem::take(&mut self.state().heard)
    }

    pub fn modem(&self) -> Modem {
        self.modem_with(1, None).0
    }

    pub fn modem_with(&self, speed: u32, pin: Option<&str>) -> (Modem, mpsc::UnboundedReceiver<TraceEntry>) {
        let (tracer, trace) = Tracer::new(Clock::start(speed));
        (Modem::new(Arc::new(self.clone()), tracer, Profiles::built_in(), pin.map(|pin| pin.parse().unwrap())), trace)
    }

    pub async fn started(&self) -> Modem {
        let modem = self.modem();
        modem.start().await.unwrap();
        self.heard();
        modem
    }

    pub async fn serve(self, wire: impl Wire) {
        let (reader, mut writer) = tokio::io::split(wire);
        let (sender, mut inputs) = mpsc::unbounded_channel();
        self.state().unprompted = Some(sender.clone());
        let listen = async {
            let mut lines = BufReader::new(reader).split(b'\r');
            while let Ok(Some(line)) = lines.next_segment().await {
                let command = String::from_utf8(line).unwrap();
                self.state().heard.push(command.clone());
                let _ = sender.send(Input::Command(command));
            }
        };
        let talk = async {
            while let Some(input) = inputs.recv().await {
                let steps = match input {
                    Input::Command(command) => self.state().answer(&command),
                    Input::Steps(steps) => steps,
                };
                for step in steps {
                    match step {
                        Step::Say(bytes) => drop(writer.write_all(&bytes).await),
                        Step::Wait(time) => tokio::time::sleep(time).await,
                        Step::GoOff => self.state().off = true,
                        Step::Vanish => return self.state().vanished = true,
                    }
                }
            }
        };
        tokio::select! { () = listen => {}, () = talk => {} }
    }
}

impl State {
    fn answer(&mut self, command: &str) -> Vec<Step> {
        if self.off {
            return Vec::new();
        }
        let echo = self.echo.then(|| say(&format!("{command}\r")));
        let steps = self.scripts.get_mut(command).and_then(VecDeque::pop_front).unwrap_or_else(|| {
            vec![say(&self
                .execute(&command[2..])
                .map_or("\r\nERROR\r\n".to_owned(), |text| format!("\r\n{text}\r\n{OK}")))]
        });
        echo.into_iter().chain(steps).collect()
    }

    fn execute(&mut self, command: &str) -> Option<String> {
        match (command, command.split_once('='), command.strip_suffix('?')) {
            ("" | "V1", ..) => {}
            ("E0", ..) => self.echo = false,
            (_, Some(("+CPIN", _)), _) => drop(self.values.insert("+CPIN".to_owned(), "READY".to_owned())),
            (_, Some(("+CGSN", _)), _) => return None,
            (_, Some((name, value)), _) => drop(self.values.insert(name.to_owned(), value.to_owned())),
            (.., Some(name @ ("+CREG" | "+CGREG"))) => {
                return Some(format!("{name}: {},{}", self.values[name], self.registration));
            }
            (.., Some(name)) => return Some(format!("{name}: {}", self.values.get(name)?)),
            _ => return self.values.get(command).cloned(),
        }
        Some(String::new())
    }
}

#[async_trait]
impl Connector for Device {
    fn name(&self) -> String {
        "a pipe".to_owned()
    }

    async fn connect(&self) -> Result<Box<dyn Wire>, BenchError> {
        if self.state().vanished {
            return Err(BenchError::new("a pipe", "there is no such port", "Plug it in."));
        }
        let (near, far) = tokio::io::duplex(4096);
        tokio::spawn(self.clone().serve(far));
        Ok(Box::new(near))
    }
}
