//! A person as an instrument.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::{BenchError, TraceEvent, Tracer};
use tokio::sync::Mutex;

use crate::attenuator::setting_for;
use crate::{Attenuator, Instrument, Outputs, Scale};

const DEFAULT_LIMIT: Duration = Duration::from_secs(600);

/// The person at the bench.
#[async_trait]
pub trait Operator: Send + Sync {
    /// Shows `prompt`, and returns when the person says that it is done. The call may be dropped.
    async fn ask(&self, prompt: &str) -> Result<(), BenchError>;
}

/// Something that the [`Operator`] works.
pub struct ByHand {
    name: String,
    operator: Arc<dyn Operator>,
    limit: Duration,
    tracer: Tracer,
    /// The last prompt that was confirmed, by channel.
    done: Mutex<HashMap<u16, String>>,
}

impl ByHand {
    pub fn new(name: impl Into<String>, operator: Arc<dyn Operator>, tracer: Tracer) -> Self {
        Self { name: name.into(), operator, limit: DEFAULT_LIMIT, tracer, done: Mutex::default() }
    }

    /// The real time that the person has for each prompt. The default is 10 min.
    pub fn with_limit(self, limit: Duration) -> Self {
        Self { limit, ..self }
    }

    /// One line, with a prompt for each direction, such as "Insert the SIM." and "Remove the SIM.".
    pub fn into_outputs<S: Into<String>>(self, on: S, off: S) -> impl Outputs + use<S> {
        Manual { hand: self, kind: Prompts { on: on.into(), off: off.into() } }
    }

    /// A rotary or step attenuator.
    pub fn into_attenuator(self, scale: Scale) -> impl Attenuator {
        Manual { hand: self, kind: scale }
    }

    fn part(&self) -> String {
        format!("{} worked by hand", self.name)
    }

    /// Does not ask for what the person did last.
    async fn ask(&self, channel: u16, prompt: &str) -> Result<(), BenchError> {
        let mut done = self.done.lock().await;
        if done.get(&channel).is_some_and(|last| last == prompt) {
            return Ok(());
        }
        done.remove(&channel);
        self.tracer.record(TraceEvent::Prompt { text: prompt.to_owned() });
        tokio::time::timeout(self.limit, self.operator.ask(prompt)).await.map_err(|_| {
            let cause = format!("no one confirmed \"{prompt}\" within {:?}", self.limit);
            BenchError::new(self.part(), cause, "Stay at the bench, or automate this line.")
        })??;
        done.insert(channel, prompt.to_owned());
        Ok(())
    }
}

/// What is worked by hand: a line with its [`Prompts`], or an attenuator with its [`Scale`].
struct Manual<Kind> {
    hand: ByHand,
    kind: Kind,
}

struct Prompts {
    on: String,
    off: String,
}

#[async_trait]
impl<Kind: Send + Sync> Instrument for Manual<Kind> {
    fn part(&self) -> String {
        self.hand.part()
    }

    async fn identity(&self) -> Result<String, BenchError> {
        Ok("the operator".to_owned())
    }

    fn is_manual(&self) -> bool {
        true
    }
}

#[async_trait]
impl Outputs for Manual<Prompts> {
    async fn set(&self, channel: u16, on: bool) -> Result<(), BenchError> {
        self.hand.ask(channel, if on { &self.kind.on } else { &self.kind.off }).await
    }

    async fn read(&self, _channel: u16) -> Result<Option<bool>, BenchError> {
        Ok(None)
    }
}

#[async_trait]
impl Attenuator for Manual<Scale> {
    fn scale(&self) -> Scale {
        self.kind
    }

    async fn set(&self, channel: u16, db: f64) -> Result<f64, BenchError> {
        let setting = setting_for(self, db)?;
        let prompt = format!("Set channel {channel} of {} to {setting} dB.", self.hand.name);
        self.hand.ask(channel, &prompt).await?;
        Ok(setting)
    }

    async fn read(&self, _channel: u16) -> Result<Option<f64>, BenchError> {
        Ok(None)
    }
}
