//! How the instrument is set up, and what it can do as a result.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::time::Duration;

use gmmbench_api::{Band, Capabilities, Nmo, Rat, Stimulus, Technology};

use crate::{commands, states};

/// What an RF COM connector gives.
pub const LEVELS_DBM: RangeInclusive<f64> = -130.0..=0.0;

pub(crate) const ATTACH_REQUEST: &str = "ATTACH REQUEST";
pub(crate) const ATTACH_ACCEPT: &str = "ATTACH ACCEPT";
pub(crate) const UPDATE_REQUEST: &str = "ROUTING AREA UPDATE REQUEST";
pub(crate) const DETACH_REQUEST: &str = "DETACH REQUEST";
pub(crate) const LOCATION_UPDATE: &str = "LOCATION UPDATING REQUEST";

/// The messages that an entry of the event log can stand for.
pub const LOG_MESSAGES: [&str; 9] = [
    ATTACH_REQUEST,
    ATTACH_ACCEPT,
    "ATTACH REJECT",
    UPDATE_REQUEST,
    "ROUTING AREA UPDATE ACCEPT",
    "ROUTING AREA UPDATE REJECT",
    DETACH_REQUEST,
    "DETACH ACCEPT",
    LOCATION_UPDATE,
];

/// Of [`LOG_MESSAGES`], the handset sends the requests and the instrument the rest.
pub(crate) fn is_uplink(name: &str) -> bool {
    name.ends_with("REQUEST")
}

#[derive(Debug, Clone)]
pub struct Settings {
    /// The level of each radio at its connector, before any attenuation. The first radio is signalling instance 1.
    pub output_dbm: Vec<f64>,
    pub gsm: Option<Application<Band>>,
    /// Its band is the number of the operating band.
    pub wcdma: Option<Application<u8>>,
    /// No command sets or reads it on GSM, so the laboratory states it.
    pub gsm_mode: Nmo,
    pub poll_interval: Duration,
    pub reply_time: Duration,
}

/// A signalling application that the instrument is licensed for.
#[derive(Debug, Clone)]
pub struct Application<B> {
    pub band: B,
    /// The downlink channel of each radio.
    pub channels: Vec<u16>,
    /// Some of [`LOG_MESSAGES`], each with the words that mark it in the event log. With none, the states are read.
    pub log: Vec<(&'static str, String)>,
}

/// Whether the band has this ARFCN (TS 45.005 2).
pub fn has_gsm_channel(band: Band, channel: u16) -> bool {
    match band {
        Band::Gsm850 => matches!(channel, 128..=251),
        Band::Gsm900 => matches!(channel, 0..=124 | 940..=1023),
        Band::Gsm1800 => matches!(channel, 512..=885),
        Band::Gsm1900 => matches!(channel, 512..=810),
    }
}

impl Settings {
    pub fn capabilities(&self) -> Capabilities {
        use Stimulus::*;
        Capabilities {
            rats: self.rats().collect(),
            radios: self.output_dbm.len(),
            network_modes: BTreeSet::new(),
            stimuli: [Attenuation, AcceptAttach, RejectAttach, AcceptUpdate, RejectUpdate, AcceptDetach].into(),
            observations: BTreeSet::new(),
            answers_itself: true,
            technologies: self.rats().map(|rat| (rat, self.technology(rat))).collect(),
        }
    }

    fn technology(&self, rat: Rat) -> Technology {
        let names = match self.log(rat) {
            [] => states::shown(rat).to_vec(),
            phrases => phrases.iter().map(|&(name, _)| name).collect(),
        };
        let (sees, confirms) = names.into_iter().map(str::to_owned).partition(|name| is_uplink(name));
        let (network_modes, stimuli) = match rat {
            Rat::Gsm => ([self.gsm_mode].into(), BTreeSet::new()),
            Rat::Umts => ([Nmo::I, Nmo::II].into(), [Stimulus::Authentication, Stimulus::Integrity].into()),
        };
        Technology { network_modes, stimuli, t3312: Some(commands::t3312_range(rat)), sees, confirms }
    }

    pub(crate) fn rats(&self) -> impl Iterator<Item = Rat> + use<> {
        let (gsm, umts) = (self.gsm.as_ref().map(|_| Rat::Gsm), self.wcdma.as_ref().map(|_| Rat::Umts));
        gsm.into_iter().chain(umts)
    }

    pub(crate) fn log(&self, rat: Rat) -> &[(&'static str, String)] {
        let log = match rat {
            Rat::Gsm => self.gsm.as_ref().map(|gsm| &gsm.log),
            Rat::Umts => self.wcdma.as_ref().map(|wcdma| &wcdma.log),
        };
        log.map_or(&[], Vec::as_slice)
    }
}
