//! The bench file, read and checked without opening anything. docs/bench-file.md describes its keys.

mod drivers;
mod handset;
mod instrument;
mod radio;
mod secrets;
#[cfg(test)]
mod tests;
mod wiring;

use std::path::Path;
use std::time::Duration;

use gmmbench_api::Pics;

pub use drivers::arguments;
pub use handset::{HandsetSpec, add_profile};
pub use instrument::{Channel, InstrumentSpec};
pub use radio::{Control, RadioSpec};
pub use wiring::WiringSpec;

use super::endpoint::Endpoint;
use super::ss::{self, SsSpec};
use crate::settings::{FileError, Pixit, Table, TomlFile, Value};

const FORMAT: &str = "1";
pub const TOP_SPEED: u32 = 1000;

const KEYS: [&str; 11] = [
    "format",
    "laboratory",
    "isolation",
    "simulated",
    "speed",
    "clock",
    "ss",
    "instrument",
    "radio",
    "handset",
    "pixit",
];

pub struct BenchFile {
    /// Without keys, PINs and passwords.
    pub text: String,
    pub laboratory: Option<String>,
    /// The file states that the handset is cabled or shielded.
    pub is_isolated: bool,
    pub simulated: bool,
    pub speed: u32,
    /// Where a simulated lab keeps a fast run in step with itself.
    pub clock: Option<Endpoint>,
    pub ss: Box<dyn SsSpec>,
    pub instruments: Vec<InstrumentSpec>,
    pub radios: Vec<RadioSpec>,
    pub handsets: Vec<HandsetSpec>,
}

impl BenchFile {
    /// `pics` is what each handset's own items override.
    pub fn parse(path: &Path, text: &str, pics: &Pics) -> Result<Self, FileError> {
        let file = TomlFile::parse(path, text)?;
        let root = file.root();
        // First, since a later format may have other keys.
        let format = root.required("format", "1")?;
        if format.spelling()? != FORMAT {
            return Err(format.error(format!(
                "this gmmbench reads only bench files of format {FORMAT}: check the number, or use a later release"
            )));
        }
        root.allow(&KEYS)?;
        let instruments = root.optional("instrument", |all| instrument::read_all(all.table()?))?.unwrap_or_default();
        let pixit = root.optional("pixit", |table| Pixit::read(table.table()?))?.unwrap_or_default();
        let mut ss = ss::read(section(root, "ss", "[ss]")?.table()?)?;
        let radios = radio::read_all(section(root, "radio", "[[radio]]")?, &instruments)?;
        ss.take_radios(&radios).map_err(|mismatch| root.error_at("radio", mismatch))?;
        Ok(Self {
            text: secrets::blanked(text, root),
            laboratory: root.optional("laboratory", Value::text)?.map(str::to_owned),
            is_isolated: root.optional("isolation", |word| word.choice(&[("cabled", ()), ("shielded", ())]))?.is_some(),
            simulated: root.optional("simulated", Value::flag)?.unwrap_or(false),
            speed: root.optional("speed", |speed| speed.integer(1..=TOP_SPEED))?.unwrap_or(1),
            clock: root.optional("clock", lab_clock)?,
            ss,
            radios,
            handsets: handset::read_all(section(root, "handset", "[[handset]]")?, &instruments, pics, &pixit)?,
            instruments,
        })
    }
}

fn lab_clock(value: Value<'_>) -> Result<Endpoint, FileError> {
    Some(Endpoint::tcp(value)?)
        .filter(|address| address.other_host().is_none())
        .ok_or_else(|| value.must_be("a loopback address, as `gmmbench sim` writes it"))
}

fn section<'a>(root: Table<'a>, key: &str, heading: &str) -> Result<Value<'a>, FileError> {
    root.get(key)
        .ok_or_else(|| root.error(format!("there is no {heading}: `gmmbench init` writes a bench file that shows one")))
}

/// A name goes into references, messages and the command line.
fn name(name: &str, at: Value<'_>) -> Result<String, FileError> {
    if name.is_empty() || !name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)) {
        return Err(at.error(format!("`{name}` cannot be a name: use only letters, digits, `-`, `_` and `.`")));
    }
    Ok(name.to_owned())
}

pub fn reply_time(value: Value<'_>) -> Result<Duration, FileError> {
    value.duration(Duration::from_millis(100)..=Duration::from_secs(600))
}
