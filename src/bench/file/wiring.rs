//! The keys of a `[[handset]]` that say which channel does what.

use std::time::Duration;

use gmmbench_rig::Delays;

use super::instrument::{Channel, InstrumentSpec};
use crate::bench::instruments::Device;
use crate::settings::{FileError, Table, Value};

pub const KEYS: [&str; 9] =
    ["source", "supply", "usb", "key", "sim_contacts", "sim_detect", "sim_slots", "sim_slot", "delays"];

pub struct WiringSpec {
    pub source: Option<SourceSpec>,
    pub supply: Option<Channel>,
    pub usb: Option<Channel>,
    pub key: Option<Channel>,
    pub sim_contacts: Vec<Channel>,
    pub sim_detect: Option<Channel>,
    pub sim_slots: Vec<Vec<Channel>>,
    /// The slot that holds this handset's SIM, from 1.
    pub sim_slot: Option<usize>,
    pub delays: Delays,
}

pub struct SourceSpec {
    pub output: Channel,
    pub volts: f64,
    pub amps: f64,
    pub off_below_amps: Option<f64>,
}

/// Reads the wiring of one handset after another, and refuses a channel with two jobs.
pub struct WiringReader<'a> {
    instruments: &'a [InstrumentSpec],
    claims: Vec<Claim<'a>>,
    handset: usize,
}

struct Claim<'a> {
    channel: Channel,
    handset: usize,
    value: Value<'a>,
    /// It is what keeps this handset unpowered while another is tested.
    is_exclusive: bool,
}

impl<'a> WiringReader<'a> {
    pub fn new(instruments: &'a [InstrumentSpec]) -> Self {
        Self { instruments, claims: Vec::new(), handset: 0 }
    }

    pub fn read(&mut self, table: Table<'a>) -> Result<WiringSpec, FileError> {
        self.handset += 1;
        let supply = table.optional("supply", |value| self.line(value, true))?;
        let sim_slots = table.optional("sim_slots", |slots| self.slots(slots))?.unwrap_or_default();
        let sim_slot = match (sim_slots.len(), table.get("sim_slot")) {
            (0, None) => None,
            (0, Some(slot)) => {
                return Err(slot.error("there are no slots to choose from: add `sim_slots`"));
            }
            (slots, _) => Some(table.required("sim_slot", "1")?.integer(1..=slots)?),
        };
        Ok(WiringSpec {
            source: table.optional("source", |source| self.source(source.table()?, supply.is_none()))?,
            supply,
            usb: table.optional("usb", |value| self.line(value, true))?,
            key: table.optional("key", |value| self.line(value, false))?,
            sim_contacts: table.optional("sim_contacts", |list| self.lines(list))?.unwrap_or_default(),
            sim_detect: table.optional("sim_detect", |value| self.line(value, false))?,
            sim_slots,
            sim_slot,
            delays: table.optional("delays", |table| delays(table.table()?))?.unwrap_or_default(),
        })
    }

    fn line(&mut self, value: Value<'a>, is_exclusive: bool) -> Result<Channel, FileError> {
        let channel = Channel::read(value, self.instruments)?;
        match self.instruments[channel.instrument].sample {
            Device::Outputs(_) if value.key() != "output" => {}
            Device::Supply(_) if value.key() == "output" && !channel.inverted => {}
            _ if value.key() == "output" => {
                return Err(value.must_be("a channel of a programmable supply"));
            }
            Device::Supply(_) => {
                return Err(
                    value.error("a programmable supply needs its voltage: name it in source = { output, volts, amps }")
                );
            }
            _ => return Err(value.must_be("a channel of a relay board, not of an attenuator")),
        }
        let may_share = |claim: &Claim<'_>| {
            let is_same_job = claim.value.key() == value.key() && claim.channel == channel;
            is_same_job
                && (value.key() == "sim_slots" || claim.handset != self.handset && !claim.is_exclusive && !is_exclusive)
        };
        if let Some(claim) = self.claims.iter().find(|claim| claim.channel.is(channel) && !may_share(claim)) {
            let (key, line) = (claim.value.key(), claim.value.line());
            return Err(value.error(format!("this channel is also `{key}` in line {line}: give each line its own")));
        }
        self.claims.push(Claim { channel, handset: self.handset, value, is_exclusive });
        Ok(channel)
    }

    fn lines(&mut self, list: Value<'a>) -> Result<Vec<Channel>, FileError> {
        list.list().into_iter().map(|value| self.line(value, false)).collect()
    }

    fn slots(&mut self, list: Value<'a>) -> Result<Vec<Vec<Channel>>, FileError> {
        let mut slots: Vec<Vec<Channel>> = Vec::new();
        for value in list.list() {
            let mut slot = self.lines(value)?;
            slot.sort_by_key(|channel| (channel.instrument, channel.number));
            if slots.contains(&slot) {
                return Err(value.error("two slots have the same lines: give each its own set of channels"));
            }
            slots.push(slot);
        }
        Ok(slots)
    }

    fn source(&mut self, table: Table<'a>, is_only_switch: bool) -> Result<SourceSpec, FileError> {
        table.allow(&["output", "volts", "amps", "off_below_amps"])?;
        let amps = table.required("amps", "3")?.number(0.01..=20.0)?;
        Ok(SourceSpec {
            output: self.line(table.required("output", "\"supply:1\"")?, is_only_switch)?,
            volts: table.required("volts", "3.8")?.number(1.0..=32.0)?,
            amps,
            off_below_amps: table.optional("off_below_amps", |value| value.number(1e-6..=amps))?,
        })
    }
}

fn delays(table: Table<'_>) -> Result<Delays, FileError> {
    table.allow(&["power_on", "power_off", "sim_contact", "sim_detect"])?;
    let time = |value: Value<'_>| value.duration(Duration::ZERO..=Duration::from_secs(60));
    let mut delays = Delays::default();
    table.update("power_on", &mut delays.power_on, time)?;
    table.update("power_off", &mut delays.power_off, time)?;
    table.update("sim_contact", &mut delays.sim_contact, time)?;
    table.update("sim_detect", &mut delays.sim_detect, time)?;
    Ok(delays)
}

impl WiringSpec {
    /// Whether the bench can cut the handset's power. A stick has only the USB line.
    pub fn switches_power(&self) -> bool {
        self.source.is_some() || self.supply.is_some() || self.usb.is_some()
    }
}
