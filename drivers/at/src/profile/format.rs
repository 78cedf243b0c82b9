//! The keys of a profile file. docs/handsets.md describes them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::time::Duration;

use gmmbench_api::{Mode, Rat};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use toml::Spanned;

use crate::command::Command;
use crate::parse;

const LONGEST_TIME: Duration = Duration::from_secs(3600);

/// How one family of devices is worked.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Profile {
    #[serde(deserialize_with = "name")]
    pub name: String,
    #[serde(default)]
    pub key: Key,
    #[serde(default)]
    pub limits: Limits,
    #[serde(default)]
    pub(super) simulated: bool,
    #[serde(default)]
    pub(super) unverified: Vec<Spanned<String>>,
    #[serde(rename = "match")]
    identity: Option<Identity>,
    #[serde(default)]
    pub(crate) commands: Commands,
    #[serde(default)]
    pub(crate) mode: Setting<Mode>,
    #[serde(default)]
    pub(crate) technology: Setting<Rat>,
}

impl Profile {
    /// The keys of the file whose values no vendor document or device has confirmed, such as `key.on`.
    pub fn unverified(&self) -> impl Iterator<Item = &str> {
        self.unverified.iter().map(|item| item.get_ref().as_str())
    }

    pub(super) fn matches(&self, maker: &str, model: &str) -> bool {
        let holds_any = |text: &str, parts: &[String]| {
            parts.is_empty() || parts.iter().any(|part| text.to_lowercase().contains(&part.to_lowercase()))
        };
        self.identity.as_ref().is_some_and(|wanted| holds_any(maker, &wanted.maker) && holds_any(model, &wanted.model))
    }
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
struct Identity {
    #[serde(deserialize_with = "patterns")]
    maker: Vec<String>,
    #[serde(default, deserialize_with = "patterns")]
    model: Vec<String>,
}

/// How long to hold the power key. `None` means that the key cannot do that.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Key {
    #[serde(deserialize_with = "some_time")]
    pub on: Option<Duration>,
    #[serde(deserialize_with = "some_time")]
    pub off: Option<Duration>,
}

/// The longest that the device takes, in bench time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields, default)]
#[non_exhaustive]
pub struct Limits {
    /// From power or key to the first answer.
    #[serde(deserialize_with = "time")]
    pub(crate) boot: Duration,
    /// To answer a command that needs no network.
    #[serde(deserialize_with = "time")]
    pub(crate) reply: Duration,
    /// To read a SIM, or to notice that it has gone.
    #[serde(deserialize_with = "time")]
    pub(crate) sim: Duration,
    /// To change mode or technology.
    #[serde(deserialize_with = "time")]
    pub(crate) setting: Duration,
    #[serde(deserialize_with = "time")]
    pub(crate) attach: Duration,
    /// To answer a detach or a switch-off.
    #[serde(deserialize_with = "time")]
    pub(crate) detach: Duration,
    /// To answer a network selection.
    #[serde(deserialize_with = "time")]
    pub(crate) select: Duration,
    /// From the key, or the answer to a switch-off, until it is off.
    #[serde(deserialize_with = "time")]
    pub switch_off: Duration,
}

impl Default for Limits {
    fn default() -> Self {
        let seconds = Duration::from_secs;
        Self {
            boot: seconds(40),
            reply: seconds(20),
            sim: seconds(40),
            setting: seconds(90),
            attach: seconds(190),
            detach: seconds(90),
            select: seconds(190),
            switch_off: seconds(15),
        }
    }
}

#[derive(Debug, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Commands {
    pub setup: Vec<Command>,
    pub iccid: Option<Command>,
    pub pin_attempts: Option<Command>,
    pub switch_off: Option<Command>,
    pub attach: Option<Command>,
    pub attach_imsi: Option<Command>,
    pub detach_gprs: Option<Command>,
    pub detach_combined: Option<Command>,
    pub detach_imsi: Option<Command>,
    /// The device takes `+COPS=0` and `+COPS=1`.
    pub network_selection: bool,
}

/// The operation mode or the technology.
#[derive(Debug, Default, Deserialize)]
#[serde(try_from = "SettingKeys<T>", bound = "T: Deserialize<'de> + Ord + Display")]
pub(crate) enum Setting<T> {
    #[default]
    Unknown,
    Fixed(T),
    Switchable {
        query: Command,
        choices: BTreeMap<T, Choice>,
    },
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Choice {
    pub set: Vec<Command>,
    /// The leading fields of the query's reply while this choice is in force.
    reads: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, bound = "T: Deserialize<'de> + Ord")]
struct SettingKeys<T> {
    fixed: Option<T>,
    query: Option<Command>,
    #[serde(default)]
    choices: BTreeMap<T, Choice>,
}

impl<T: Display> TryFrom<SettingKeys<T>> for Setting<T> {
    type Error = String;

    fn try_from(SettingKeys { fixed, query, choices }: SettingKeys<T>) -> Result<Self, String> {
        if let Some((value, _)) = choices.iter().find(|(_, choice)| choice.set.is_empty()) {
            return Err(format!("the choice {value} needs a command in `set`"));
        }
        match (fixed, query) {
            (Some(value), None) if choices.is_empty() => Ok(Self::Fixed(value)),
            (None, Some(query)) if !choices.is_empty() => Ok(Self::Switchable { query, choices }),
            _ => Err("give either `fixed` alone, or `query` with `choices`".to_owned()),
        }
    }
}

impl<T: Ord> Setting<T> {
    pub fn offers(&self, value: &T) -> bool {
        match self {
            Self::Unknown => false,
            Self::Fixed(fixed) => fixed == value,
            Self::Switchable { choices, .. } => choices.contains_key(value),
        }
    }
}

impl Choice {
    pub fn is_shown_by(&self, lines: &[String]) -> bool {
        lines.iter().any(|line| {
            let mut shown = parse::fields(parse::payload(line)).map(parse::unquoted);
            let mut wanted = parse::fields(&self.reads).map(parse::unquoted);
            wanted.all(|wanted| shown.next().is_some_and(|shown| shown.eq_ignore_ascii_case(wanted)))
        })
    }
}

fn name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let is_name = |name: &String| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c));
    let name = Some(String::deserialize(deserializer)?).filter(is_name);
    name.ok_or_else(|| D::Error::custom("a name is made of letters, digits, `-`, `_` and `.`"))
}

/// An empty one would match every device.
fn patterns<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    let patterns = Vec::<String>::deserialize(deserializer)?;
    if patterns.is_empty() || patterns.iter().any(|pattern| pattern.trim().is_empty()) {
        return Err(D::Error::custom("give at least one text to look for, and no empty one"));
    }
    Ok(patterns)
}

fn time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Duration, D::Error> {
    let text = String::deserialize(deserializer)?;
    let time = humantime::parse_duration(&text).ok().filter(|time| !time.is_zero() && *time <= LONGEST_TIME);
    time.ok_or_else(|| {
        D::Error::custom(format!("{text:?} is not a time above 0 and up to 1 h: write \"1500ms\" or \"75s\""))
    })
}

fn some_time<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<Duration>, D::Error> {
    time(deserializer).map(Some)
}
