//! `[instrument.NAME]`, and the references to its channels.

use std::time::Duration;

use gmmbench_rig::Link;

use super::drivers::{DRIVERS, Maker, modbus_unit};
use super::reply_time;
use crate::bench::endpoint::Endpoint;
use crate::bench::instruments::Device;
use crate::bench::site::Site;
use crate::settings::{FileError, Table, Value, did_you_mean};

pub struct InstrumentSpec {
    pub name: String,
    pub recipe: Recipe,
    channels: u16,
    modbus_unit: Option<u8>,
    /// The driver as made for the check of its settings, which tells its kind and scale.
    pub sample: Device,
}

pub struct Recipe {
    pub endpoint: Option<Endpoint>,
    reply_time: Option<Duration>,
    maker: Maker,
}

/// A channel of an instrument, written `relays:3`, or `relays:3 inverted` for a line that is active while it is off.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Channel {
    /// An index into the bench's instruments.
    pub instrument: usize,
    pub number: u16,
    pub inverted: bool,
}

impl Recipe {
    /// `links` holds those made so far, since Modbus boards on one bus share theirs.
    pub fn make(
        &self,
        name: &str,
        site: &Site,
        links: &mut Vec<(Endpoint, Link)>,
    ) -> Result<Device, gmmbench_api::BenchError> {
        match (&self.maker, &self.endpoint) {
            (Maker::Linked(make), Some(endpoint)) => {
                let shared = links.iter().find(|(other, _)| other == endpoint).map(|(_, link)| link.clone());
                let link = shared.unwrap_or_else(|| Link::new(name, site.connector(endpoint), site.tracer.clone()));
                links.push((endpoint.clone(), link.clone()));
                make(self.reply_time.into_iter().fold(link, Link::with_reply_limit))
            }
            (Maker::Local(make), _) => make(name, site),
            (Maker::Linked(_), None) => {
                unreachable!("the driver of a linked device has a baud rate, and so an endpoint")
            }
        }
    }
}

pub fn read_all(instruments: Table<'_>) -> Result<Vec<InstrumentSpec>, FileError> {
    let mut specs: Vec<InstrumentSpec> = Vec::new();
    for value in instruments.values() {
        let table =
            value.table().map_err(|_| value.error("an instrument needs a name: head it like [instrument.relays]"))?;
        let spec = read(super::name(value.key(), value)?, table)?;
        if let Some(other) = specs.iter().find(|other| other.clashes_with(&spec)) {
            let remedy = "only Modbus boards with the same `baud` and different `unit` numbers can share one";
            return Err(table.error(format!("`{}` has the port or address of `{}`: {remedy}", spec.name, other.name)));
        }
        specs.push(spec);
    }
    Ok(specs)
}

fn read(name: String, table: Table<'_>) -> Result<InstrumentSpec, FileError> {
    let driver = table.required("driver", "\"modbus-rtu\"")?.choice(DRIVERS)?;
    let link_keys: &[&str] =
        if driver.default_baud.is_some() { &["port", "baud", "address", "reply_time"] } else { &[] };
    table.allow(&[&["driver", "channels"], link_keys, driver.keys].concat())?;
    let channels = match (table.get("channels"), driver.default_channels) {
        (None, Some(channels)) => channels,
        _ => table.required("channels", "8")?.integer(1..=255)?,
    };
    let recipe = Recipe {
        endpoint: driver.default_baud.map(|baud| Endpoint::read(table, baud)).transpose()?,
        reply_time: table.optional("reply_time", reply_time)?,
        maker: (driver.read)(table, channels)?,
    };
    let sample = (recipe.make(&name, &Site::dry(), &mut Vec::new()))
        .map_err(|error| table.error(format!("`{name}`: {}. {}", error.cause, error.remedy)))?;
    let modbus_unit = driver.keys.contains(&"unit").then(|| modbus_unit(table)).transpose()?;
    Ok(InstrumentSpec { name, recipe, channels, modbus_unit, sample })
}

impl InstrumentSpec {
    pub fn is_at(&self, endpoint: &Endpoint) -> bool {
        let names = endpoint.device_names();
        self.recipe.endpoint.iter().flat_map(Endpoint::device_names).any(|name| names.contains(&name))
    }

    fn clashes_with(&self, other: &Self) -> bool {
        let is_one_bus = self.recipe.endpoint == other.recipe.endpoint
            && self.modbus_unit.zip(other.modbus_unit).is_some_and(|(ours, theirs)| ours != theirs);
        !is_one_bus && other.recipe.endpoint.as_ref().is_some_and(|endpoint| self.is_at(endpoint))
    }
}

impl Channel {
    pub fn read(value: Value<'_>, instruments: &[InstrumentSpec]) -> Result<Self, FileError> {
        let form = || value.must_be("an instrument and a channel, as in \"relays:1\" or \"relays:1 inverted\"");
        let text = value.text().map_err(|_| form())?.trim();
        let plain = text.strip_suffix(" inverted");
        let (name, number) = plain.unwrap_or(text).split_once(':').ok_or_else(form)?;
        let number = number.trim().parse().map_err(|_| form())?;
        let Some(instrument) = instruments.iter().position(|instrument| instrument.name == name) else {
            let remedy = did_you_mean(name, instruments.iter().map(|instrument| &instrument.name));
            return Err(value.error(format!("there is no [instrument.{name}]: {remedy}")));
        };
        let channels = instruments[instrument].channels;
        if !(1..=channels).contains(&number) {
            return Err(
                value.error(format!("`{name}` has no channel {number}: its channels count from 1 to {channels}"))
            );
        }
        Ok(Self { instrument, number, inverted: plain.is_some() })
    }

    pub fn is(self, other: Self) -> bool {
        (self.instrument, self.number) == (other.instrument, other.number)
    }
}
