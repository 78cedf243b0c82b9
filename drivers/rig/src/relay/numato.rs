//! Numato USB relay boards.

use async_trait::async_trait;
use gmmbench_api::BenchError;

use crate::instrument::{confirm_output, on_off, parse_on_off, require_channel};
use crate::{Instrument, Link, Outputs};

const ENDING: &str = "\r";
const PROMPT: u8 = b'>';

/// A board whose channel 1 is the relay that Numato calls 0.
pub struct NumatoRelays {
    link: Link,
    channels: u16,
}

impl NumatoRelays {
    pub fn new(link: Link, channels: u16) -> Self {
        Self { link, channels }
    }

    /// Boards of up to 32 relays number them 0 to 9 and A to V, and larger ones with two decimal digits.
    fn index(&self, channel: u16) -> Result<String, BenchError> {
        require_channel(self, channel, self.channels)?;
        let index = channel - 1;
        Ok(match char::from_digit(index.into(), 32) {
            Some(digit) if self.channels <= 32 => digit.to_ascii_uppercase().to_string(),
            _ => format!("{index:02}"),
        })
    }

    /// Sends a command. `parse` gets what stands between its echo and the prompt.
    async fn command<T>(&self, command: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<T, BenchError> {
        let mut session = self.link.session().await?;
        if session.is_new() {
            // An empty command ends whatever another program left half typed.
            session.send(ENDING.as_bytes(), "\\r".into()).await?;
            if session.is_owed_a_reply() {
                session.catch_up().await?;
            } else {
                session.lines_before(PROMPT).await?;
            }
        }
        session.send_text(command, ENDING).await?;
        let lines = session.lines_before(PROMPT).await?;
        let value = match lines.split_first() {
            Some((echo, value)) if echo == command => parse(&value.join(" ")),
            _ => None,
        };
        let value = value.ok_or_else(|| session.unexpected(&lines.join(" ")))?;
        session.finish();
        Ok(value)
    }
}

#[async_trait]
impl Instrument for NumatoRelays {
    fn part(&self) -> String {
        self.link.part()
    }

    async fn identity(&self) -> Result<String, BenchError> {
        let text = |value: &str| (!value.is_empty()).then(|| value.to_owned());
        let (id, firmware) = (self.command("id get", text).await?, self.command("ver", text).await?);
        Ok(format!("Numato board with {} relays, id {id}, firmware {firmware}", self.channels))
    }
}

#[async_trait]
impl Outputs for NumatoRelays {
    async fn set(&self, channel: u16, on: bool) -> Result<(), BenchError> {
        let command = format!("relay {} {}", on_off(on), self.index(channel)?);
        self.command(&command, |value| value.is_empty().then_some(())).await?;
        confirm_output(self, channel, on).await
    }

    async fn read(&self, channel: u16) -> Result<Option<bool>, BenchError> {
        self.command(&format!("relay read {}", self.index(channel)?), parse_on_off).await.map(Some)
    }
}
