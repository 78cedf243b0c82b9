//! `[[handset]]`

use std::path::Path;

use gmmbench_api::Pics;
use gmmbench_at::{Pin, ProfileError, Profiles};

use super::instrument::InstrumentSpec;
use super::wiring::{self, WiringReader, WiringSpec};
use crate::bench::endpoint::Endpoint;
use crate::settings::{FileError, Pixit, Table, Value, apply_pics_file, apply_pics_table, did_you_mean, read_text};

const KEYS: [&str; 13] = [
    "name",
    "label",
    "port",
    "baud",
    "address",
    "profile",
    "profile_file",
    "pin",
    "starts_with_supply",
    "extra_loss_db",
    "sim",
    "pics_file",
    "pics",
];

pub struct HandsetSpec {
    pub name: String,
    /// The laboratory's label for the sample.
    pub label: Option<String>,
    pub pics: Pics,
    pub pixit: Pixit,
    /// What its own cable adds to the path loss of every radio.
    pub extra_loss_db: f64,
    pub(in crate::bench) endpoint: Endpoint,
    pub(in crate::bench) profiles: Profiles,
    pub(in crate::bench) pin: Option<Pin>,
    /// Unless it is stated, only a handset with no on/off button does.
    pub(in crate::bench) starts_with_supply: Option<bool>,
    pub(in crate::bench) wiring: WiringSpec,
}

/// `pics` and `pixit` are what each handset's own items override.
pub fn read_all<'a>(
    list: Value<'a>,
    instruments: &'a [InstrumentSpec],
    pics: &Pics,
    pixit: &Pixit,
) -> Result<Vec<HandsetSpec>, FileError> {
    let (values, mut wiring) = (list.list(), WiringReader::new(instruments));
    let is_alone = values.len() == 1;
    let mut handsets: Vec<HandsetSpec> = Vec::new();
    for value in values {
        let table = value.table()?;
        let handset = read(table, is_alone, &mut wiring, pics, pixit)?;
        if handsets.iter().any(|other| other.name == handset.name) {
            return Err(table.error_at("name", "an earlier handset has this name: give each its own"));
        }
        if let Some(instrument) = instruments.iter().find(|instrument| instrument.is_at(&handset.endpoint)) {
            return Err(
                table.error_at("port", format!("this is where `{}` is: give the handset's AT port", instrument.name))
            );
        }
        if !is_alone && !handset.wiring.switches_power() {
            return Err(
                table.error("only one handset may be powered at a time: give each a `supply`, `source` or `usb` line")
            );
        }
        handsets.push(handset);
    }
    if handsets.is_empty() { Err(list.must_be("at least one handset")) } else { Ok(handsets) }
}

fn read<'a>(
    table: Table<'a>,
    is_alone: bool,
    wiring: &mut WiringReader<'a>,
    pics: &Pics,
    pixit: &Pixit,
) -> Result<HandsetSpec, FileError> {
    table.allow(&[&KEYS[..], &wiring::KEYS].concat())?;
    let name = match table.get("name") {
        None if is_alone => "handset".to_owned(),
        _ => table.required("name", "\"left\"").and_then(|name| super::name(name.spelling()?, name))?,
    };
    let mut pics = pics.clone();
    table.optional("pics_file", |file| apply_pics_file(&mut pics, &named_file(file)?))?;
    table.optional("pics", |items| {
        let items = items.table().map_err(|_| items.must_be("a table of items: name a file with `pics_file`"))?;
        apply_pics_table(&mut pics, items)
    })?;
    Ok(HandsetSpec {
        name,
        label: table.optional("label", Value::spelling)?.map(str::to_owned),
        pics,
        pixit: table.optional("sim", |sim| pixit.with_sim(sim.table()?))?.unwrap_or_else(|| pixit.clone()),
        extra_loss_db: table.optional("extra_loss_db", |loss| loss.number(-100.0..=100.0))?.unwrap_or(0.0),
        endpoint: Endpoint::read(table, 115_200)?,
        profiles: profiles(table)?,
        pin: table.optional("pin", Value::parse)?,
        starts_with_supply: table.optional("starts_with_supply", Value::flag)?,
        wiring: wiring.read(table)?,
    })
}

/// A file that is missing is the mistake of the line that names it.
fn named_file(value: Value<'_>) -> Result<std::path::PathBuf, FileError> {
    let path = value.path()?;
    if !path.exists() {
        return Err(
            value.error(format!("there is no file {}: the path counts from the bench file's folder", path.display()))
        );
    }
    Ok(path)
}

fn profiles(table: Table<'_>) -> Result<Profiles, FileError> {
    let mut profiles = Profiles::built_in();
    let own = table.optional("profile_file", |file| add_profile(&mut profiles, &named_file(file)?))?;
    if let Some(name) = table.optional("profile", Value::text)?.or(own.as_deref()) {
        profiles.insist_on(name).map_err(|error| table.error_at("profile", error))?;
    }
    Ok(profiles)
}

/// Returns the profile's name.
pub fn add_profile(profiles: &mut Profiles, path: &Path) -> Result<String, FileError> {
    match profiles.add(&path.to_string_lossy(), &read_text(path)?) {
        Ok(profile) => Ok(profile.name.clone()),
        Err(ProfileError::Invalid { line, message, .. }) => {
            Err(FileError::at(path, line, with_nearest_match(&message).unwrap_or(message)))
        }
        Err(error) => Err(FileError::new(path, error)),
    }
}

/// Rewords serde's "unknown field `a`, expected one of `b`, `c`".
fn with_nearest_match(message: &str) -> Option<String> {
    let (word, known) = message.strip_prefix("unknown ")?.split_once('`')?.1.rsplit_once("`, expected")?;
    let kind = if message.starts_with("unknown field") { "key" } else { "choice" };
    Some(format!("unknown {kind} `{word}`: {}", did_you_mean(word, known.split('`').skip(1).step_by(2))))
}
