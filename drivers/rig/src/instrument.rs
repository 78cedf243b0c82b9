//! What the bench asks of an instrument.

use async_trait::async_trait;
use gmmbench_api::BenchError;

use crate::Scale;

#[async_trait]
pub trait Instrument: Send + Sync {
    /// The name with its port or address, for messages.
    fn part(&self) -> String;

    /// What the device is, for the record. It changes nothing, and asks the device wherever that can answer.
    async fn identity(&self) -> Result<String, BenchError>;

    /// Whether a person does the work.
    fn is_manual(&self) -> bool {
        false
    }
}

/// Channels that are on or off: relays, or the outputs of a supply.
#[async_trait]
pub trait Outputs: Instrument {
    /// Switches a channel, and confirms it where the device can.
    async fn set(&self, channel: u16, on: bool) -> Result<(), BenchError>;

    /// Whether a channel is on. `None` if the device cannot tell.
    async fn read(&self, channel: u16) -> Result<Option<bool>, BenchError>;
}

#[async_trait]
pub trait Supply: Outputs {
    /// Sets and confirms the voltage and the current limit. It leaves the output on or off as it was.
    async fn regulate(&self, channel: u16, volts: f64, amps: f64) -> Result<(), BenchError>;

    /// The measured current, in amperes.
    async fn current(&self, channel: u16) -> Result<f64, BenchError>;
}

#[async_trait]
pub trait Attenuator: Instrument {
    fn scale(&self) -> Scale;

    /// Sets the step nearest to `db`, confirms it where the device can, and returns it.
    async fn set(&self, channel: u16, db: f64) -> Result<f64, BenchError>;

    /// The attenuation in dB. `None` if the device cannot tell.
    async fn read(&self, channel: u16) -> Result<Option<f64>, BenchError>;
}

pub(crate) fn on_off(on: bool) -> &'static str {
    if on { "on" } else { "off" }
}

/// Reads the words for on and off that instruments use.
pub(crate) fn parse_on_off(text: &str) -> Option<bool> {
    match text.trim().to_ascii_lowercase().as_str() {
        "1" | "on" => Some(true),
        "0" | "off" => Some(false),
        _ => None,
    }
}

/// Reads a number. `NaN` and `inf` are none, as they would slip through comparisons.
pub(crate) fn parse_number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

pub(crate) fn require_channel(device: &dyn Instrument, channel: u16, channels: u16) -> Result<(), BenchError> {
    if (1..=channels).contains(&channel) {
        return Ok(());
    }
    Err(BenchError::new(
        device.part(),
        format!("it has no channel {channel}"),
        format!("Use a channel from 1 to {channels}."),
    ))
}

/// Reads back a channel that was just switched.
pub(crate) async fn confirm_output(device: &dyn Outputs, channel: u16, on: bool) -> Result<(), BenchError> {
    if device.read(channel).await? != Some(!on) {
        return Ok(());
    }
    Err(BenchError::new(
        device.part(),
        format!("channel {channel} reads {} after it was switched {}", on_off(!on), on_off(on)),
        "Check that no interlock, protection or other program holds the channel.",
    ))
}
