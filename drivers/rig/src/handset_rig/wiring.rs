//! Which channel does what for a handset.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::{Outputs, Supply};

/// The lines of one handset. Start from the default, which has none.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Wiring {
    /// A programmable supply that feeds the handset. Its output is switched, ahead of `supply` if there are both.
    pub source: Option<Source>,
    /// Active: the handset has power.
    pub supply: Option<Line>,
    /// Active: the USB cable carries power.
    pub usb: Option<Line>,
    /// Active: the power key is pressed.
    pub key: Option<Line>,
    /// Active: the contact is closed. They close in this order, which should be VCC, I/O, CLK, RST, and open in reverse.
    pub sim_contacts: Vec<Line>,
    /// Active: the handset is told that a SIM is present.
    pub sim_detect: Option<Line>,
    /// For each slot, from slot 1, the lines that are active to choose it. Those named only by other slots are not.
    pub sim_slots: Vec<Vec<Line>>,
    pub delays: Delays,
}

/// One channel, and which way round it is wired.
#[derive(Clone)]
pub struct Line {
    pub(super) outputs: Arc<dyn Outputs>,
    pub(super) channel: u16,
    pub(super) inverted: bool,
}

impl Line {
    /// A line that is active while the channel is on.
    pub fn new(outputs: Arc<dyn Outputs>, channel: u16) -> Self {
        Self { outputs, channel, inverted: false }
    }

    /// Makes it active while the channel is off, as through a normally closed contact.
    pub fn inverted(self) -> Self {
        Self { inverted: true, ..self }
    }

    pub(super) fn shares_channel_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.outputs, &other.outputs) && self.channel == other.channel
    }
}

/// A channel of a programmable supply, with its settings.
#[derive(Clone)]
pub struct Source {
    pub(super) supply: Arc<dyn Supply>,
    pub(super) channel: u16,
    pub(super) volts: f64,
    pub(super) amps: f64,
    pub(super) off_below_amps: Option<f64>,
}

impl Source {
    /// `amps` is the current limit.
    pub fn new(supply: Arc<dyn Supply>, channel: u16, volts: f64, amps: f64) -> Self {
        Self { supply, channel, volts, amps, off_below_amps: None }
    }

    /// Takes a current below `amps` as evidence that the handset is off. It must be less than the handset draws asleep.
    pub fn with_off_below(self, amps: f64) -> Self {
        Self { off_below_amps: Some(amps), ..self }
    }
}

/// Settling times, in bench time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Delays {
    /// After the supply comes on, before USB power or the key.
    pub power_on: Duration,
    /// After power is cut, for the handset's capacitors to drain.
    pub power_off: Duration,
    /// After each SIM contact or slot relay moves, for it to stop bouncing.
    pub sim_contact: Duration,
    /// Between the detect line and the contacts.
    pub sim_detect: Duration,
}

impl Default for Delays {
    fn default() -> Self {
        Self {
            power_on: Duration::from_millis(500),
            power_off: Duration::from_secs(1),
            sim_contact: Duration::from_millis(20),
            sim_detect: Duration::from_millis(100),
        }
    }
}

/// What a line is for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    Supply,
    Usb,
    Key,
    SimContacts,
    SimDetect,
    SimSlot,
}

/// The name that the trace uses.
impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Supply => "supply",
            Self::Usb => "usb",
            Self::Key => "key",
            Self::SimContacts => "sim",
            Self::SimDetect => "sim detect",
            Self::SimSlot => "sim slot",
        })
    }
}
