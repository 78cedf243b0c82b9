//! Handset profiles: what differs between devices, as data.

mod format;

use std::sync::Arc;

pub(crate) use format::{Choice, Setting};
pub use format::{Key, Limits, Profile};

macro_rules! built_in {
    ($($name:literal),+ $(,)?) => {
        [$((
            concat!("bench-configs/profiles/", $name, ".toml"),
            include_str!(concat!("../../../../bench-configs/profiles/", $name, ".toml")),
        )),+]
    };
}

/// Where two match a device, the later one wins.
const BUILT_IN: &[(&str, &str)] = &built_in![
    "generic",
    "cinterion",
    "cinterion-umts",
    "quectel-ec25",
    "quectel-m95",
    "simcom-sim7600",
    "simcom-sim800",
    "simcom-sim900",
    "simulated",
    "telit",
    "ublox-sara-g",
    "ublox-sara-u",
];

/// The profile of a device that no other matches.
const FALLBACK: &str = "generic";

const MAX_FILE_SIZE: usize = 64 * 1024;

/// A profile that cannot be read or found.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProfileError {
    #[error("{file}:{line}: {message}")]
    Invalid { file: String, line: usize, message: String },
    #[error("there is no handset profile {name:?}. Name one of: {}", known.join(", "))]
    Unknown { name: String, known: Vec<String> },
}

/// The profiles that a [`Modem`](crate::Modem) chooses from.
#[derive(Debug, Clone)]
pub struct Profiles {
    /// The latest addition comes first, and wins.
    all: Vec<Arc<Profile>>,
    named: Option<String>,
}

impl Profiles {
    pub fn built_in() -> Self {
        let mut profiles = Self { all: Vec::new(), named: None };
        for (file, text) in BUILT_IN {
            profiles.add(file, text).expect("the built-in profiles are tested");
        }
        profiles
    }

    /// Adds the profile in `text`, ahead of all earlier ones and in place of one with its name. `file` is for messages.
    pub fn add(&mut self, file: &str, text: &str) -> Result<Arc<Profile>, ProfileError> {
        let profile = Arc::new(parse(text).map_err(|(offset, message)| ProfileError::Invalid {
            file: file.to_owned(),
            line: 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count(),
            message: crate::parse::printable(&message),
        })?);
        self.all.insert(0, Arc::clone(&profile));
        Ok(profile)
    }

    /// Uses the profile of this name, whatever the device says that it is.
    pub fn insist_on(&mut self, name: &str) -> Result<(), ProfileError> {
        if self.get(name).is_none() {
            let mut known: Vec<_> = self.current().map(|profile| profile.name.clone()).collect();
            known.sort();
            return Err(ProfileError::Unknown { name: name.to_owned(), known });
        }
        self.named = Some(name.to_owned());
        Ok(())
    }

    /// The profile to work by until the device has said what it is.
    pub(crate) fn initial(&self) -> Arc<Profile> {
        let name = self.named.as_deref().unwrap_or(FALLBACK);
        Arc::clone(self.get(name).expect("profiles are never removed"))
    }

    pub(crate) fn choose(&self, maker: &str, model: &str) -> Arc<Profile> {
        let matching = self.current().find(|profile| profile.matches(maker, model));
        matching.filter(|_| self.named.is_none()).map_or_else(|| self.initial(), Arc::clone)
    }

    /// It goes by the device's own words, so that naming a profile neither hides a simulation nor feigns one.
    pub(crate) fn is_simulated(&self, maker: &str, model: &str) -> bool {
        self.all.iter().any(|profile| profile.simulated && profile.matches(maker, model))
    }

    fn get(&self, name: &str) -> Option<&Arc<Profile>> {
        self.all.iter().find(|profile| profile.name == name)
    }

    /// Those that no later one has replaced.
    fn current(&self) -> impl Iterator<Item = &Arc<Profile>> {
        self.all.iter().filter(|profile| self.get(&profile.name).is_some_and(|first| Arc::ptr_eq(first, profile)))
    }
}

/// The profile, or the offset of a mistake and its description.
fn parse(text: &str) -> Result<Profile, (usize, String)> {
    if text.len() > MAX_FILE_SIZE {
        return Err((0, format!("a profile may hold at most {} KiB", MAX_FILE_SIZE / 1024)));
    }
    let located = |error: toml::de::Error| (error.span().map_or(0, |span| span.start), error.message().to_owned());
    let profile: Profile = toml::from_str(text).map_err(located)?;
    if !profile.unverified.is_empty() {
        let root = toml::Value::Table(text.parse().map_err(located)?);
        let exists = |item: &str| item.split('.').try_fold(&root, |table, key| table.get(key)).is_some();
        if let Some(item) = profile.unverified.iter().find(|item| !exists(item.get_ref())) {
            let message = format!("{:?} is marked unverified, but is no key of this file", item.get_ref());
            return Err((item.span().start, message));
        }
    }
    Ok(profile)
}

#[cfg(test)]
mod tests;
