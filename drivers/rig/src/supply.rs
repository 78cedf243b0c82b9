//! Programmable supplies that speak SCPI on a raw socket or a serial port.

use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::BenchError;

use crate::instrument::{confirm_output, parse_number, parse_on_off, require_channel};
use crate::link::Session;
use crate::{Instrument, Link, Outputs, Supply};

const ENDING: &str = "\n";

/// More entries than any of these supplies queues.
const LONGEST_ERROR_QUEUE: usize = 64;

/// In volts or amperes: the coarsest of these supplies rounds a setting to hundredths.
const SETTING_TOLERANCE: f64 = 0.01;

/// SCPI reports overflow as 9.9E37, and "not a number" as 9.91E37.
const OVERFLOW: f64 = 9.9e37;

/// A family of supplies that share their commands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScpiDialect {
    /// DP800.
    Rigol,
    /// E3631xA.
    Keysight,
    /// NGL, NGM, NGP and NGU.
    RohdeSchwarz,
    /// SPD3303X.
    Siglent,
}

impl ScpiDialect {
    /// The names that `*IDN?` may give as the maker.
    fn makers(self) -> &'static [&'static str] {
        match self {
            Self::Rigol => &["Rigol"],
            Self::Keysight => &["Keysight", "Agilent"],
            Self::RohdeSchwarz => &["Rohde"],
            Self::Siglent => &["Siglent"],
        }
    }

    /// The most that any model has. Siglent's third output is fixed and reports no state.
    fn channels(self) -> u16 {
        match self {
            Self::Siglent => 2,
            Self::Rigol | Self::Keysight => 3,
            Self::RohdeSchwarz => 4,
        }
    }

    /// Siglent's supplies lose a command that follows the last too closely.
    fn command_gap(self) -> Duration {
        Duration::from_millis(if self == Self::Siglent { 20 } else { 0 })
    }

    /// Siglent's commands name their channel instead.
    fn select(self, channel: u16) -> Option<String> {
        (self != Self::Siglent).then(|| format!("INST:NSEL {channel}"))
    }

    fn switch(self, channel: u16, on: bool) -> String {
        let state = if on { "ON" } else { "OFF" };
        match self {
            Self::Rigol | Self::Siglent => format!("OUTP CH{channel},{state}"),
            Self::Keysight => format!("OUTP:STAT {state}"),
            Self::RohdeSchwarz => format!("OUTP {state}"),
        }
    }

    fn state_query(self, channel: u16) -> String {
        match self {
            Self::Rigol => format!("OUTP? CH{channel}"),
            Self::Keysight => "OUTP:STAT?".to_owned(),
            Self::RohdeSchwarz => "OUTP?".to_owned(),
            Self::Siglent => "SYSTEM:STATUS?".to_owned(),
        }
    }

    fn parse_state(self, channel: u16, reply: &str) -> Option<bool> {
        if self != Self::Siglent {
            return parse_on_off(reply);
        }
        let status = u32::from_str_radix(reply.trim_start_matches("0x"), 16).ok()?;
        Some(status & (0x10 << (channel - 1)) != 0)
    }

    /// What goes before `VOLT` and `CURR`.
    fn source_prefix(self, channel: u16) -> String {
        match self {
            Self::Rigol | Self::Keysight => "SOUR:".to_owned(),
            Self::RohdeSchwarz => String::new(),
            Self::Siglent => format!("CH{channel}:"),
        }
    }

    fn current_query(self, channel: u16) -> String {
        match self {
            Self::Siglent => format!("MEAS:CURR? CH{channel}"),
            _ => "MEAS:CURR?".to_owned(),
        }
    }
}

/// A supply of one of the [`ScpiDialect`]s. One that names another maker is refused before anything is set.
pub struct ScpiSupply {
    link: Link,
    dialect: ScpiDialect,
}

impl ScpiSupply {
    pub fn new(link: Link, dialect: ScpiDialect) -> Self {
        Self { link, dialect }
    }

    async fn dialogue(&self) -> Result<Dialogue<'_>, BenchError> {
        let mut dialogue = Dialogue { session: self.link.session().await?, supply: self };
        if dialogue.session.is_new() {
            dialogue.greet().await?;
        }
        Ok(dialogue)
    }

    /// Selects the channel every time, since the front panel changes the selection too.
    async fn dialogue_on(&self, channel: u16) -> Result<Dialogue<'_>, BenchError> {
        require_channel(self, channel, self.dialect.channels())?;
        let mut dialogue = self.dialogue().await?;
        if let Some(select) = self.dialect.select(channel) {
            dialogue.command(&select).await?;
        }
        Ok(dialogue)
    }
}

struct Dialogue<'a> {
    session: Session<'a>,
    supply: &'a ScpiSupply,
}

impl Dialogue<'_> {
    async fn greet(&mut self) -> Result<(), BenchError> {
        if self.session.is_owed_a_reply() {
            self.send("*IDN?").await?;
            self.session.catch_up().await?;
        }
        let identity = self.ask("*IDN?").await?;
        let makers = self.supply.dialect.makers();
        if !makers.iter().any(|maker| identity.to_lowercase().contains(&maker.to_lowercase())) {
            return Err(self.supply.link.error(
                format!("it calls itself `{identity}`, which is no {} supply", makers[0]),
                "Check its address and its kind in the bench file.",
            ));
        }
        // Errors from before would be blamed on the first command.
        for _ in 0..LONGEST_ERROR_QUEUE {
            if self.next_error().await?.is_none() {
                return Ok(());
            }
        }
        Err(self.supply.link.error("its error queue never empties", "Restart the supply."))
    }

    /// A setting has no reply, so the error queue stands in for one.
    async fn command(&mut self, command: &str) -> Result<(), BenchError> {
        self.send(command).await?;
        match self.next_error().await? {
            None => Ok(()),
            Some(error) => Err(self.supply.link.error(
                format!("it refused `{command}` with `{error}`"),
                "Check the channel, voltage and current limit against the supply's ratings.",
            )),
        }
    }

    async fn set_confirmed(&mut self, header: &str, value: f64) -> Result<(), BenchError> {
        self.command(&format!("{header} {value}")).await?;
        let reading = self.query(&format!("{header}?"), parse_number).await?;
        if (reading - value).abs() < SETTING_TOLERANCE {
            return Ok(());
        }
        Err(self.supply.link.error(
            format!("{header} reads {reading} after it was set to {value}"),
            "Check the supply's limits, and that the channel does not track another.",
        ))
    }

    /// An entry is `-113,"Undefined header"`, or has a space for the comma. Code 0 is none.
    async fn next_error(&mut self) -> Result<Option<String>, BenchError> {
        self.query("SYST:ERR?", |entry| {
            let code: i32 = entry.split([',', ' ']).next()?.parse().ok()?;
            Some((code != 0).then(|| entry.to_owned()))
        })
        .await
    }

    async fn query<T>(&mut self, query: &str, parse: impl FnOnce(&str) -> Option<T>) -> Result<T, BenchError> {
        let reply = self.ask(query).await?;
        parse(&reply).ok_or_else(|| self.session.unexpected(&reply))
    }

    async fn ask(&mut self, query: &str) -> Result<String, BenchError> {
        self.send(query).await?;
        self.session.line().await
    }

    async fn send(&mut self, text: &str) -> Result<(), BenchError> {
        self.session.rest(self.supply.dialect.command_gap()).await;
        self.session.send_text(text, ENDING).await
    }
}

#[async_trait]
impl Instrument for ScpiSupply {
    fn part(&self) -> String {
        self.link.part()
    }

    async fn identity(&self) -> Result<String, BenchError> {
        let mut dialogue = self.dialogue().await?;
        let identity = dialogue.ask("*IDN?").await?;
        dialogue.session.finish();
        Ok(identity)
    }
}

#[async_trait]
impl Outputs for ScpiSupply {
    async fn set(&self, channel: u16, on: bool) -> Result<(), BenchError> {
        let mut dialogue = self.dialogue_on(channel).await?;
        dialogue.command(&self.dialect.switch(channel, on)).await?;
        dialogue.session.finish();
        confirm_output(self, channel, on).await
    }

    async fn read(&self, channel: u16) -> Result<Option<bool>, BenchError> {
        let mut dialogue = self.dialogue_on(channel).await?;
        let query = self.dialect.state_query(channel);
        let on = dialogue.query(&query, |reply| self.dialect.parse_state(channel, reply)).await?;
        dialogue.session.finish();
        Ok(Some(on))
    }
}

#[async_trait]
impl Supply for ScpiSupply {
    async fn regulate(&self, channel: u16, volts: f64, amps: f64) -> Result<(), BenchError> {
        // A supply would take `inf` for its maximum.
        if ![volts, amps].iter().all(|value| value.is_finite() && *value > 0.0) {
            let cause = format!("{volts} V with a limit of {amps} A is no setting");
            return Err(self.link.error(cause, "Give a voltage and a current limit above zero."));
        }
        let mut dialogue = self.dialogue_on(channel).await?;
        let prefix = self.dialect.source_prefix(channel);
        dialogue.set_confirmed(&format!("{prefix}VOLT"), volts).await?;
        dialogue.set_confirmed(&format!("{prefix}CURR"), amps).await?;
        dialogue.session.finish();
        Ok(())
    }

    async fn current(&self, channel: u16) -> Result<f64, BenchError> {
        let mut dialogue = self.dialogue_on(channel).await?;
        let measured = |reply: &str| parse_number(reply).filter(|amps| amps.abs() < OVERFLOW);
        let amps = dialogue.query(&self.dialect.current_query(channel), measured).await?;
        dialogue.session.finish();
        Ok(amps)
    }
}
