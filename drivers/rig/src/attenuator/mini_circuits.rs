//! Mini-Circuits RCDAT and RC4DAT attenuators, on their Telnet port.

use std::sync::atomic::{AtomicU16, Ordering};

use async_trait::async_trait;
use gmmbench_api::BenchError;

use super::{confirm_setting, setting_for};
use crate::instrument::{parse_number, require_channel};
use crate::link::Session;
use crate::{Attenuator, Instrument, Link, Scale};

const ENDING: &str = "\r\n";

/// An attenuator with one channel or several, as its model name tells.
pub struct MiniCircuits {
    link: Link,
    scale: Scale,
    password: Option<String>,
    /// As the device said when the connection was opened.
    channels: AtomicU16,
}

impl MiniCircuits {
    /// A device whose model name gives a smaller maximum than `scale` is refused on connecting.
    pub fn new(link: Link, scale: Scale) -> Self {
        Self { link, scale, password: None, channels: AtomicU16::new(0) }
    }

    pub fn with_password(self, password: impl Into<String>) -> Self {
        Self { password: Some(password.into()), ..self }
    }

    async fn session(&self) -> Result<Session<'_>, BenchError> {
        let mut session = self.link.session().await?;
        if session.is_new() {
            self.log_in(&mut session).await?;
            if session.is_owed_a_reply() {
                session.send_text(":MN?", ENDING).await?;
                session.catch_up().await?;
            }
            self.check_model(&mut session).await?;
        }
        Ok(session)
    }

    async fn log_in(&self, session: &mut Session<'_>) -> Result<(), BenchError> {
        let Some(password) = &self.password else { return Ok(()) };
        session.send(format!("PWD={password};{ENDING}").as_bytes(), "PWD=***;".into()).await?;
        if session.untraced_line().await? != "1" {
            return Err(self.link.error("it refused the password", "Check the password."));
        }
        Ok(())
    }

    async fn check_model(&self, session: &mut Session<'_>) -> Result<(), BenchError> {
        let reply = session.ask(":MN?", ENDING).await?;
        let Some(model) = reply.strip_prefix("MN=") else {
            let remedy = "Check that it is a Mini-Circuits attenuator, and give its password if it has one.";
            return Err(BenchError { remedy: remedy.into(), ..session.unexpected(&reply) });
        };
        if let Some(max_db) = max_db_of(model).filter(|&max_db| max_db < self.scale.max_db()) {
            return Err(self.link.error(
                format!("the {model} reaches {max_db} dB, not {} dB", self.scale.max_db()),
                "Correct its range in the bench file.",
            ));
        }
        self.channels.store(channels_of(model), Ordering::Relaxed);
        Ok(())
    }

    /// Sends `alone` to a one-channel model, and `addressed` with the channel in front to any other.
    async fn ask_channel<T>(
        &self,
        channel: u16,
        (alone, addressed): (&str, &str),
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T, BenchError> {
        let mut session = self.session().await?;
        let channels = self.channels.load(Ordering::Relaxed);
        require_channel(self, channel, channels)?;
        let request = if channels == 1 { alone.to_owned() } else { format!(":CHAN:{channel}{addressed}") };
        let reply = session.ask(&request, ENDING).await?;
        let value = parse(&reply).ok_or_else(|| session.unexpected(&reply))?;
        session.finish();
        Ok(value)
    }
}

/// The 4 of `RC4DAT-6G-95`.
fn channels_of(model: &str) -> u16 {
    let count = model.strip_prefix("RC").and_then(|rest| rest.split_once("DAT"));
    count.and_then(|(count, _)| count.parse().ok()).unwrap_or(1)
}

/// The 95 of `RC4DAT-6G-95`, which a letter may follow.
fn max_db_of(model: &str) -> Option<f64> {
    parse_number(model.split('-').nth(2)?.trim_end_matches(|c: char| !c.is_ascii_digit()))
}

#[async_trait]
impl Instrument for MiniCircuits {
    fn part(&self) -> String {
        self.link.part()
    }

    async fn identity(&self) -> Result<String, BenchError> {
        let mut session = self.session().await?;
        let model = session.ask(":MN?", ENDING).await?;
        let serial = session.ask(":SN?", ENDING).await?;
        let firmware = session.ask(":FIRMWARE?", ENDING).await?;
        session.finish();
        let (model, serial) = (model.trim_start_matches("MN="), serial.trim_start_matches("SN="));
        Ok(format!("Mini-Circuits {model}, serial {serial}, firmware {firmware}"))
    }
}

#[async_trait]
impl Attenuator for MiniCircuits {
    fn scale(&self) -> Scale {
        self.scale
    }

    async fn set(&self, channel: u16, db: f64) -> Result<f64, BenchError> {
        let setting = setting_for(self, db)?;
        let (alone, addressed) = (format!(":SETATT={setting}"), format!(":SETATT:{setting}"));
        let status = |reply: &str| reply.parse::<u8>().ok().filter(|status| *status <= 2);
        let (cause, remedy) = match self.ask_channel(channel, (&alone, &addressed), status).await? {
            0 => ("it refused", "Check its step in the bench file, and restart it."),
            1 => return confirm_setting(self, channel, setting).await,
            _ => ("it went to its maximum instead of", "Correct its range in the bench file."),
        };
        Err(self.link.error(format!("{cause} {setting} dB on channel {channel}"), remedy))
    }

    async fn read(&self, channel: u16) -> Result<Option<f64>, BenchError> {
        self.ask_channel(channel, (":ATT?", ":ATT?"), parse_number).await.map(Some)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_model_name_gives_channels_and_maximum() {
        let read = |model| (channels_of(model), max_db_of(model));
        assert_eq!(read("RCDAT-6000-110"), (1, Some(110.0)));
        assert_eq!(read("RC4DAT-8G-120H"), (4, Some(120.0)));
        assert_eq!(read("ZVVA-3000"), (1, None));
    }
}
