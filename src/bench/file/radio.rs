//! `[[radio]]`: the path from one radio of the SS to the handset.

use std::ops::RangeInclusive;

use super::instrument::{Channel, InstrumentSpec};
use crate::bench::instruments::Device;
use crate::settings::{FileError, Table, Value};

#[derive(Debug, Clone, Copy)]
pub struct RadioSpec {
    pub output_dbm: f64,
    /// The level at the handset with no attenuation.
    pub full_dbm: f64,
    pub max_db: f64,
    pub control: Control,
}

/// What sets a radio's level.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Control {
    Attenuator(Channel),
    Ss,
    Nothing,
}

impl RadioSpec {
    pub fn range(&self) -> RangeInclusive<f64> {
        self.full_dbm - self.max_db..=self.full_dbm
    }
}

pub fn read_all(list: Value<'_>, instruments: &[InstrumentSpec]) -> Result<Vec<RadioSpec>, FileError> {
    let mut radios: Vec<RadioSpec> = Vec::new();
    for value in list.list() {
        let radio = read(value.table()?, instruments)?;
        if matches!(radio.control, Control::Attenuator(_)) && radios.iter().any(|other| other.control == radio.control)
        {
            return Err(value
                .table()?
                .error_at("attenuator", "an earlier radio has this channel: give each radio its own"));
        }
        radios.push(radio);
    }
    if radios.is_empty() { Err(list.must_be("at least one radio")) } else { Ok(radios) }
}

fn read(table: Table<'_>, instruments: &[InstrumentSpec]) -> Result<RadioSpec, FileError> {
    table.allow(&["output_dbm", "path_loss_db", "attenuator", "ss_attenuation_db"])?;
    let output_dbm = table.required("output_dbm", "0")?.number(-130.0..=50.0)?;
    let path_loss_db = table.required("path_loss_db", "40")?.number(0.0..=200.0)?;
    let (control, max_db) = match (table.get("attenuator"), table.get("ss_attenuation_db")) {
        (Some(value), None) => {
            let channel = Channel::read(value, instruments)?;
            match &instruments[channel.instrument].sample {
                Device::Attenuator(attenuator) if !channel.inverted => {
                    (Control::Attenuator(channel), attenuator.scale().max_db())
                }
                _ => return Err(value.must_be("a channel of an attenuator")),
            }
        }
        (None, Some(range)) => (Control::Ss, range.number(1.0..=200.0)?),
        (None, None) => (Control::Nothing, 0.0),
        (Some(value), Some(_)) => {
            return Err(value.error("give `attenuator` or `ss_attenuation_db`, but not both"));
        }
    };
    Ok(RadioSpec { output_dbm, full_dbm: output_dbm - path_loss_db, max_db, control })
}
