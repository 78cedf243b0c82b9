//! The lines of the protocol, in both directions. Commands and events keep the serde forms of the `api` crate.

use std::num::NonZeroU32;

use gmmbench_api::{BenchError, Capabilities, Command, Event, Nmo, Observation, Rat, Stimulus};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::lines::{LineError, printable};

const PROTOCOL: &str = "gmmbench-ss";
pub(crate) const VERSION: u64 = 1;
const MOST_RADIOS: usize = 64;

/// An adapter's statement that no radio is behind it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Simulation {
    /// How many times as fast as real time it runs.
    pub speed: u32,
}

/// The adapter's first line.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Hello {
    pub(crate) identity: String,
    pub(crate) capabilities: Capabilities,
    pub(crate) simulation: Option<Simulation>,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum HelloError {
    #[error("it speaks version {0} of the remote protocol, and this program version {VERSION}")]
    Version(u64),
    #[error(transparent)]
    Line(#[from] LineError),
}

impl Hello {
    pub(crate) fn to_line(&self) -> Value {
        json!({
            "hello": PROTOCOL,
            "version": VERSION,
            "identity": self.identity,
            "simulated": self.simulation.is_some(),
            "speed": self.simulation.map_or(1, |simulation| simulation.speed),
            "capabilities": self.capabilities,
        })
    }

    pub(crate) fn from_line(mut line: Value) -> Result<Self, HelloError> {
        #[derive(Deserialize)]
        struct Fields {
            identity: String,
            simulated: bool,
            speed: Option<NonZeroU32>,
            capabilities: Capabilities,
        }
        match (line["hello"].as_str(), line["version"].as_u64()) {
            (Some(PROTOCOL), Some(VERSION)) => {}
            (Some(PROTOCOL), Some(other)) => return Err(HelloError::Version(other)),
            _ => return Err(LineError::malformed("it is no hello with a version", line).into()),
        }
        if let Some(capabilities) = line.get_mut("capabilities") {
            drop_unknown_words(capabilities);
        }
        let Fields { identity, simulated, speed, capabilities } = parse(&line)?;
        let speed = speed.map_or(1, NonZeroU32::get);
        if speed > 1 && !simulated {
            return Err(LineError::malformed("only a simulation can have a speed above 1", line).into());
        }
        if !(1..=MOST_RADIOS).contains(&capabilities.radios) {
            return Err(LineError::malformed(format!("`radios` must be from 1 to {MOST_RADIOS}"), line).into());
        }
        Ok(Self { identity: printable(&identity), capabilities, simulation: simulated.then_some(Simulation { speed }) })
    }
}

fn drop_unknown_words(capabilities: &mut Value) {
    fn keep_known<T: DeserializeOwned>(list: Option<&mut Value>) {
        if let Some(Value::Array(words)) = list {
            words.retain(|word| T::deserialize(word).is_ok());
        }
    }
    keep_known::<Rat>(capabilities.get_mut("rats"));
    keep_known::<Nmo>(capabilities.get_mut("network_modes"));
    keep_known::<Stimulus>(capabilities.get_mut("stimuli"));
    keep_known::<Observation>(capabilities.get_mut("observations"));
    if let Some(Value::Object(technologies)) = capabilities.get_mut("technologies") {
        technologies.retain(|rat, _| Rat::deserialize(json!(rat)).is_ok());
        technologies.values_mut().for_each(drop_unknown_words);
    }
}

/// What the bench asks.
#[derive(Debug, Clone)]
pub(crate) enum Request {
    Reset,
    Check,
    Execute(Command),
}

impl Request {
    pub(crate) fn to_line(&self, id: u64) -> Value {
        let body = match self {
            Self::Reset => json!({ "command": "reset" }),
            Self::Check => json!({ "command": "check" }),
            Self::Execute(command) => json!(command),
        };
        let fields = body.as_object().cloned().unwrap_or_default();
        Value::from_iter([("id".to_owned(), json!(id))].into_iter().chain(fields))
    }

    pub(crate) fn from_line(line: &Value) -> Result<Self, serde_json::Error> {
        match line["command"].as_str() {
            Some("reset") => Ok(Self::Reset),
            Some("check") => Ok(Self::Check),
            _ => Command::deserialize(line).map(Self::Execute),
        }
    }
}

/// Why the adapter could not do something.
#[derive(Debug, Clone, Deserialize)]
pub(crate) struct Trouble {
    pub(crate) error: String,
    pub(crate) remedy: Option<String>,
}

impl Trouble {
    pub(crate) fn new(error: impl ToString) -> Self {
        Self { error: error.to_string(), remedy: None }
    }

    /// As a clause that is fit for a terminal.
    pub(crate) fn cause(&self) -> String {
        printable(self.error.trim_end_matches('.'))
    }

    fn added_to(&self, mut line: Value) -> Value {
        line["error"] = json!(self.error);
        if let Some(remedy) = &self.remedy {
            line["remedy"] = json!(remedy);
        }
        line
    }
}

impl From<BenchError> for Trouble {
    fn from(error: BenchError) -> Self {
        Self { error: format!("{}: {}", error.part, error.cause), remedy: Some(error.remedy) }
    }
}

/// What the adapter says after its hello.
#[derive(Debug)]
pub(crate) enum Report {
    Reply {
        id: u64,
        outcome: Result<(), Trouble>,
    },
    Event(Event),
    /// The SS can no longer be trusted, until a reset.
    Failed(Trouble),
}

impl Report {
    pub(crate) fn to_line(&self) -> Value {
        match self {
            Self::Reply { id, outcome: Ok(()) } => json!({ "id": id, "ok": true }),
            Self::Reply { id, outcome: Err(trouble) } => trouble.added_to(json!({ "id": id, "ok": false })),
            Self::Event(event) => json!(event),
            Self::Failed(trouble) => trouble.added_to(json!({ "event": "failed" })),
        }
    }

    /// `None` is an event of some later release. A known event with a bad field is an error, as it may be evidence.
    pub(crate) fn from_line(line: &Value) -> Result<Option<Self>, LineError> {
        let report = match (line["event"].as_str(), line["id"].as_u64(), line["ok"].as_bool()) {
            (Some("failed"), ..) => Self::Failed(parse(line)?),
            (Some(name), ..) if is_unknown_event(name) => return Ok(None),
            (Some(_), ..) => Self::Event(parse(line)?),
            (None, Some(id), Some(true)) => Self::Reply { id, outcome: Ok(()) },
            (None, Some(id), Some(false)) => Self::Reply { id, outcome: Err(parse(line)?) },
            _ => {
                return Err(LineError::malformed("it is neither an event nor a reply with `id` and `ok`", line));
            }
        };
        Ok(Some(report))
    }
}

/// Asks serde, so that the list of events stays in one place.
fn is_unknown_event(name: &str) -> bool {
    Event::deserialize(json!({ "event": name })).is_err_and(|error| error.to_string().starts_with("unknown variant"))
}

fn parse<T: DeserializeOwned>(line: &Value) -> Result<T, LineError> {
    T::deserialize(line).map_err(|error| LineError::malformed(error, line))
}
