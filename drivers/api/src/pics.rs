//! The PICS: what the maker declares of a handset.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use crate::Mode;

/// A handset's declared features. The default has every feature, and states no capability.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pics {
    absent: BTreeSet<PicsFlag>,
    pub release: Release,
    pub capabilities: DeclaredCapabilities,
}

/// An item that is answered with yes or no.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum PicsFlag {
    ModeA,
    ModeB,
    ModeC,
    /// It has an on/off button. Without one, its power is removed.
    OnOff,
    /// It attaches by itself at switch-on.
    AutoAttach,
    /// A request to attach that could not be met stays in force until it can.
    OutstandingAttach,
    Gsm,
    Umts,
    CellNotification,
    /// The SIM can be removed while it is on.
    SimRemoval,
    /// The user can ask for a combined detach without switching off.
    CombinedDetach,
    /// The user can ask for a detach from non-GPRS services alone.
    NonPsDetach,
}

const FLAGS: [(&str, PicsFlag); 12] = [
    ("TSPC_operation_mode_A", PicsFlag::ModeA),
    ("TSPC_operation_mode_B", PicsFlag::ModeB),
    ("TSPC_operation_mode_C", PicsFlag::ModeC),
    ("TSPC_Feat_OnOff", PicsFlag::OnOff),
    ("TSPC_AddInfo_on_auto_GPRS_AP", PicsFlag::AutoAttach),
    ("TSPC_AddInfo_GPRS_Attach_Attempt_Outstanding", PicsFlag::OutstandingAttach),
    ("gsm", PicsFlag::Gsm),
    ("umts", PicsFlag::Umts),
    ("cell_notification", PicsFlag::CellNotification),
    ("sim_removal", PicsFlag::SimRemoval),
    ("combined_detach", PicsFlag::CombinedDetach),
    ("non_ps_detach", PicsFlag::NonPsDetach),
];

const BANDS: [(&str, Band); 4] =
    [("850", Band::Gsm850), ("900", Band::Gsm900), ("1800", Band::Gsm1800), ("1900", Band::Gsm1900)];

const RELEASES: [(&str, Release); 9] = [
    ("R97", Release::R97),
    ("R98", Release::R98),
    ("R99", Release::R99),
    ("Rel-4", Release::Rel4),
    ("Rel-5", Release::Rel5),
    ("Rel-6", Release::Rel6),
    ("Rel-7", Release::Rel7),
    ("Rel-8", Release::Rel8),
    ("Rel-9", Release::Rel9OrLater),
];

const OTHER_ITEMS: [&str; 13] = [
    "release",
    "bands",
    "power_class_850",
    "power_class_900",
    "power_class_1800",
    "power_class_1900",
    "gprs_multislot_class",
    "egprs_multislot_class",
    "gea1",
    "gea2",
    "gea3",
    "revision_r99",
    "darp",
];

impl PicsFlag {
    pub fn all() -> impl Iterator<Item = Self> {
        FLAGS.into_iter().map(|(_, flag)| flag)
    }

    pub fn from_mnemonic(mnemonic: &str) -> Option<Self> {
        look_up(&FLAGS, mnemonic)
    }

    pub fn of_mode(mode: Mode) -> Self {
        match mode {
            Mode::A => Self::ModeA,
            Mode::B => Self::ModeB,
            Mode::C => Self::ModeC,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Release {
    R97,
    R98,
    R99,
    Rel4,
    Rel5,
    Rel6,
    Rel7,
    Rel8,
    Rel9OrLater,
}

/// A GSM band. GSM 900 stands for its P, E and R forms.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Band {
    Gsm850,
    Gsm900,
    Gsm1800,
    Gsm1900,
}

/// The capabilities that ATTACH REQUEST is compared with. What is not stated is only reported.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeclaredCapabilities {
    pub bands: Option<BTreeSet<Band>>,
    pub power_classes: BTreeMap<Band, u8>,
    pub gprs_multislot_class: Option<u8>,
    /// 0 declares that there is no EGPRS.
    pub egprs_multislot_class: Option<u8>,
    /// GEA/1, GEA/2 and GEA/3.
    pub gea: [Option<bool>; 3],
    /// The revision level indicator says "R99 or later".
    pub revision_r99: Option<bool>,
    pub darp: Option<bool>,
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PicsError {
    #[error("`{0}` is no PICS item")]
    UnknownItem(String),
    #[error("`{item}` cannot be `{value}`: write {allowed}")]
    BadValue { item: String, value: String, allowed: &'static str },
    #[error("no operation mode is supported: set one of TSPC_operation_mode_A, _B and _C to yes")]
    NoMode,
}

impl Default for Pics {
    fn default() -> Self {
        Self { absent: BTreeSet::new(), release: Release::Rel6, capabilities: DeclaredCapabilities::default() }
    }
}

impl Pics {
    pub fn has(&self, flag: PicsFlag) -> bool {
        !self.absent.contains(&flag)
    }

    /// The operation modes that the handset has.
    pub fn modes(&self) -> impl Iterator<Item = Mode> {
        [Mode::A, Mode::B, Mode::C].into_iter().filter(|&mode| self.has(PicsFlag::of_mode(mode)))
    }

    pub fn set_flag(&mut self, flag: PicsFlag, present: bool) {
        if present {
            self.absent.remove(&flag);
        } else {
            self.absent.insert(flag);
        }
    }

    /// The name of every item.
    pub fn mnemonics() -> impl Iterator<Item = &'static str> {
        FLAGS.into_iter().map(|(name, _)| name).chain(OTHER_ITEMS)
    }

    /// Sets one item from its text. Case does not matter.
    pub fn set(&mut self, item: &str, value: &str) -> Result<(), PicsError> {
        let value = value.trim();
        let bad = |allowed| PicsError::BadValue { item: item.to_owned(), value: value.to_owned(), allowed };
        let yes_or_no = || parse_yes_or_no(value).ok_or_else(|| bad("yes or no"));
        let number = |range: std::ops::RangeInclusive<u8>, allowed| {
            value.parse().ok().filter(|number| range.contains(number)).ok_or_else(|| bad(allowed))
        };
        if let Some(flag) = PicsFlag::from_mnemonic(item) {
            self.set_flag(flag, yes_or_no()?);
            return Ok(());
        }
        let declared = &mut self.capabilities;
        match item.to_ascii_lowercase().as_str() {
            "release" => self.release = parse_release(value).ok_or_else(|| bad("R97, R98, R99, or Rel-4 and up"))?,
            "bands" => declared.bands = Some(parse_bands(value).ok_or_else(|| bad("some of 850 900 1800 1900"))?),
            "gprs_multislot_class" => declared.gprs_multislot_class = Some(number(1..=45, "1 to 45")?),
            "egprs_multislot_class" => declared.egprs_multislot_class = Some(number(0..=45, "1 to 45, or 0 for none")?),
            "gea1" => declared.gea[0] = Some(yes_or_no()?),
            "gea2" => declared.gea[1] = Some(yes_or_no()?),
            "gea3" => declared.gea[2] = Some(yes_or_no()?),
            "revision_r99" => declared.revision_r99 = Some(yes_or_no()?),
            "darp" => declared.darp = Some(yes_or_no()?),
            other => {
                let band = other.strip_prefix("power_class_").and_then(|band| look_up(&BANDS, band));
                let band = band.ok_or_else(|| PicsError::UnknownItem(item.to_owned()))?;
                declared.power_classes.insert(band, number(1..=5, "1 to 5")?);
            }
        }
        Ok(())
    }

    /// Refuses a PICS that no handset can have.
    pub fn validate(&self) -> Result<(), PicsError> {
        if self.modes().next().is_some() { Ok(()) } else { Err(PicsError::NoMode) }
    }

    /// Every item that has a value, in the form that [`set`](Self::set) reads.
    pub fn items(&self) -> Vec<(String, String)> {
        let word = |yes: bool| if yes { "yes" } else { "no" }.to_owned();
        let declared = &self.capabilities;
        let bands = declared.bands.as_ref().map(|bands| Vec::from_iter(bands.iter().map(Band::to_string)).join(" "));
        let others = [
            ("release", Some(self.release.to_string())),
            ("bands", bands),
            ("gprs_multislot_class", declared.gprs_multislot_class.map(|class| class.to_string())),
            ("egprs_multislot_class", declared.egprs_multislot_class.map(|class| class.to_string())),
            ("gea1", declared.gea[0].map(word)),
            ("gea2", declared.gea[1].map(word)),
            ("gea3", declared.gea[2].map(word)),
            ("revision_r99", declared.revision_r99.map(word)),
            ("darp", declared.darp.map(word)),
        ];
        let flags = FLAGS.into_iter().map(|(name, flag)| (name.to_owned(), word(self.has(flag))));
        let stated = others.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?)));
        let power =
            declared.power_classes.iter().map(|(band, class)| (format!("power_class_{band}"), class.to_string()));
        flags.chain(stated).chain(power).collect()
    }
}

fn look_up<T: Copy>(table: &[(&str, T)], text: &str) -> Option<T> {
    table.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, value)| value)
}

fn write_name<T: PartialEq>(f: &mut fmt::Formatter<'_>, table: &[(&str, T)], value: &T) -> fmt::Result {
    f.pad(table.iter().find(|(_, candidate)| candidate == value).ok_or(fmt::Error)?.0)
}

fn parse_yes_or_no(text: &str) -> Option<bool> {
    match text.to_ascii_lowercase().as_str() {
        "yes" | "y" | "true" | "1" => Some(true),
        "no" | "n" | "false" | "0" => Some(false),
        _ => None,
    }
}

fn parse_release(text: &str) -> Option<Release> {
    let number: u8 = text.trim_start_matches(|c: char| !c.is_ascii_digit()).parse().ok()?;
    match number {
        97..=99 => look_up(&RELEASES, &format!("R{number}")),
        4..=30 => look_up(&RELEASES, &format!("Rel-{}", number.min(9))),
        _ => None,
    }
}

fn parse_bands(text: &str) -> Option<BTreeSet<Band>> {
    let words = text.split([' ', ',', ';', '/']).filter(|word| !word.is_empty());
    words.map(|word| look_up(&BANDS, word)).collect::<Option<BTreeSet<_>>>().filter(|bands| !bands.is_empty())
}

impl fmt::Display for PicsFlag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_name(f, &FLAGS, self)
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_name(f, &RELEASES, self)
    }
}

impl fmt::Display for Band {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_name(f, &BANDS, self)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_item_reads_back_as_written() {
        let mut pics = Pics::default();
        for item in Pics::mnemonics() {
            let value = match item {
                "release" => "rel 12",
                "bands" => "1800, 900",
                _ if item.contains("class") => "4",
                _ => "No",
            };
            pics.set(item, value).unwrap();
        }
        assert_eq!(pics.items().len(), Pics::mnemonics().count());
        assert_eq!(pics.release, Release::Rel9OrLater);
        assert_eq!(pics.validate(), Err(PicsError::NoMode));

        let mut again = Pics::default();
        pics.items().iter().for_each(|(item, value)| again.set(item, value).unwrap());
        assert_eq!(again, pics);
    }

    #[test]
    fn a_bad_value_names_what_is_allowed() {
        let error = Pics::default().set("TSPC_Feat_OnOff", "maybe").unwrap_err();
        assert_eq!(error.to_string(), "`TSPC_Feat_OnOff` cannot be `maybe`: write yes or no");
    }
}
