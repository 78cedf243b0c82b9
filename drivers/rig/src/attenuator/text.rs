//! Any attenuator that takes a line of text for a setting, described by templates.

use async_trait::async_trait;
use gmmbench_api::BenchError;

use super::{confirm_setting, setting_for};
use crate::instrument::{parse_number, require_channel};
use crate::link::Session;
use crate::template::{check, fill};
use crate::{Attenuator, Instrument, Link, Scale};

/// The commands of a [`TextAttenuator`], with `{channel}` and `{db}` for placeholders.
///
/// A reply must match a whole line. Lines before it, such as a banner or an echo, are passed over.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextProtocol {
    /// Such as `ATTN {channel} {db}`. With no `{channel}` the device has one channel.
    pub set: String,
    /// The reply to `set`, if there is one.
    pub acknowledgement: Option<String>,
    /// Such as `ATTN? {channel}`. Without it nothing is read back.
    pub query: Option<String>,
    /// The reply to `query`. The default is `{db}`.
    pub reading: String,
    /// Such as `*IDN?`, which draws one line.
    pub identify: Option<String>,
    /// What ends a command. The default is CR LF.
    pub ending: String,
    /// A prompt that may stand before a reply, such as `>`.
    pub prompt: Option<char>,
}

impl TextProtocol {
    pub fn new(set: impl Into<String>) -> Self {
        Self {
            set: set.into(),
            acknowledgement: None,
            query: None,
            reading: "{db}".to_owned(),
            identify: None,
            ending: "\r\n".to_owned(),
            prompt: None,
        }
    }
}

pub struct TextAttenuator {
    link: Link,
    scale: Scale,
    protocol: TextProtocol,
}

impl TextAttenuator {
    /// It fails if a placeholder is unknown or missing.
    pub fn new(link: Link, scale: Scale, protocol: TextProtocol) -> Result<Self, BenchError> {
        let (part, both) = (link.part(), ["channel", "db"]);
        check(&part, "set command", &[&protocol.set], &both, &["db"])?;
        check(&part, "acknowledgement", protocol.acknowledgement.as_slice(), &both, &[])?;
        check(&part, "query", protocol.query.as_slice(), &["channel"], &[])?;
        check(&part, "reading", &[&protocol.reading], &both, &["db"])?;
        check(&part, "identity query", protocol.identify.as_slice(), &[], &[])?;
        Ok(Self { link, scale, protocol })
    }

    fn require_channel(&self, channel: u16) -> Result<(), BenchError> {
        let channels = if self.protocol.set.contains("{channel}") { u16::MAX } else { 1 };
        require_channel(self, channel, channels)
    }

    /// Sends `request`, which must do no harm if it is sent twice.
    async fn send(&self, request: &str, is_answered: bool) -> Result<Session<'_>, BenchError> {
        let mut session = self.link.session().await?;
        if is_answered && session.is_owed_a_reply() {
            session.send_text(request, &self.protocol.ending).await?;
            session.catch_up().await?;
        }
        session.send_text(request, &self.protocol.ending).await?;
        Ok(session)
    }

    /// Sends `request`, and waits for a line that `accept` takes.
    async fn ask<T>(&self, request: &str, accept: impl Fn(&str) -> Option<T>) -> Result<T, BenchError> {
        let mut session = self.send(request, true).await?;
        let mut passed_over = None;
        loop {
            let line = match (session.line().await, passed_over.as_deref()) {
                (Ok(line), _) => line,
                (Err(error), None) => return Err(error),
                // Most likely that was the device's error message.
                (Err(_), Some(last)) => {
                    let remedy = "Check its commands and replies in the bench file.".to_owned();
                    return Err(BenchError { remedy, ..session.unexpected(last) });
                }
            };
            let line = line.trim_start_matches(|c| c == ' ' || Some(c) == self.protocol.prompt);
            if line.is_empty() || line == request {
                continue;
            }
            if let Some(value) = accept(line) {
                session.finish();
                return Ok(value);
            }
            passed_over = Some(line.to_owned());
        }
    }
}

/// The number that stands for `{db}`, if `line` fits `pattern`.
fn db_in(line: &str, pattern: &str) -> Option<f64> {
    let (before, after) = pattern.split_once("{db}")?;
    parse_number(line.strip_prefix(before)?.strip_suffix(after)?)
}

#[async_trait]
impl Instrument for TextAttenuator {
    fn part(&self) -> String {
        self.link.part()
    }

    async fn identity(&self) -> Result<String, BenchError> {
        // A reading goes first, so that a banner is not taken for the name.
        let answers = self.read(1).await?.is_some();
        if let Some(identify) = &self.protocol.identify {
            return self.ask(identify, |line| Some(line.to_owned())).await;
        }
        self.link.session().await?.finish();
        let caveat = if answers { "" } else { " (not confirmed: it has no read-back)" };
        Ok(format!("attenuator with a text protocol{caveat}"))
    }
}

#[async_trait]
impl Attenuator for TextAttenuator {
    fn scale(&self) -> Scale {
        self.scale
    }

    async fn set(&self, channel: u16, db: f64) -> Result<f64, BenchError> {
        self.require_channel(channel)?;
        let setting = setting_for(self, db)?;
        let values = [("channel", channel.to_string()), ("db", setting.to_string())];
        let request = fill(&self.protocol.set, &values);
        if let Some(acknowledgement) = &self.protocol.acknowledgement {
            let pattern = fill(acknowledgement, &values[..1]);
            let fits =
                |line: &str| line == pattern || db_in(line, &pattern).is_some_and(|db| self.scale.agrees(setting, db));
            self.ask(&request, |line| fits(line).then_some(())).await?;
        } else {
            self.send(&request, false).await?.finish();
        }
        confirm_setting(self, channel, setting).await
    }

    async fn read(&self, channel: u16) -> Result<Option<f64>, BenchError> {
        self.require_channel(channel)?;
        let Some(query) = &self.protocol.query else { return Ok(None) };
        let values = [("channel", channel.to_string())];
        let pattern = fill(&self.protocol.reading, &values);
        self.ask(&fill(query, &values), |line| db_in(line, &pattern)).await.map(Some)
    }
}
