//! The MS radio access capability (TS 24.008 10.5.5.12a).

use serde_json::json;

use super::grammar::{Grammar, Item, MOST_FIELDS};
use super::radio_grammar::{ADDITIONAL, CONTENT, LENGTH_BITS, POWER_CLASSES, TYPE_BITS};
use super::reading::{Structure, read};
use super::{Features, NamedValues};
use crate::codec::{BitReader, Shown, Value};
use crate::element::code_points;
use crate::{DecodeError, Fields, Problem};

const GRAMMAR: &Grammar = &Grammar::new(CONTENT);
const NO_VALUES: NamedValues = NamedValues::none_of(GRAMMAR);

code_points! {
    /// A frequency band, as the radio access capability names it.
    kind AccessTechnology "access technology" {
        0 GsmP "GSM P",
        /// Covers GSM P.
        1 GsmE "GSM E",
        /// Covers GSM E and GSM P.
        2 GsmR "GSM R",
        3 Gsm1800 "GSM 1800",
        4 Gsm1900 "GSM 1900",
        5 Gsm450 "GSM 450",
        6 Gsm480 "GSM 480",
        7 Gsm850 "GSM 850",
        8 Gsm750 "GSM 750",
        9 GsmT380 "GSM T 380",
        10 GsmT410 "GSM T 410",
        12 Gsm710 "GSM 710",
        13 GsmT810 "GSM T 810",
    }
}

/// The value part of the element. The default is that of [`Features::default`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MsRadioAccessCapability(pub Vec<u8>);

/// What a handset can do in one band, with the values that it takes over from the entry before.
///
/// A field is `None` where the handset did not state it, which means that it lacks the feature.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BandCapability {
    pub band: AccessTechnology,
    /// The GMSK power class of TS 45.005.
    pub power_class: Option<u8>,
    /// The class of TS 45.002, raised to 30 to 45 where the high multislot capability says so.
    pub gprs_multislot_class: Option<u8>,
    /// Likewise.
    pub egprs_multislot_class: Option<u8>,
    /// The revision level indicator: 1 for R99 or later.
    pub revision: Option<u8>,
    /// Downlink advanced receiver performance: 0 for none, or the phase.
    pub darp: Option<u8>,
    /// Every field that applies to the band.
    pub values: NamedValues,
}

impl Structure for BandCapability {
    const GRAMMAR: &'static Grammar = GRAMMAR;
}

impl MsRadioAccessCapability {
    /// An entry for each band, in the order sent. An error's offset counts from the value's start.
    pub fn decode(&self) -> Result<Vec<BandCapability>, DecodeError> {
        let bits = &mut BitReader::new(&self.0);
        let mut bands = Vec::new();
        // The last access capabilities struct, which later entries may refer to.
        let mut previous = NO_VALUES;
        loop {
            let offset = bits.position() / 8;
            let error =
                |text| DecodeError::new("MS radio access capability", "band entry", offset, Problem::Invalid(text));
            let (technology, mut content) =
                next_entry(bits).ok_or_else(|| error("runs past the end of the element"))?;
            if technology != ADDITIONAL {
                let mut values = NO_VALUES;
                read::<BandCapability>(content.window(), &previous, &mut values);
                bands.push(BandCapability::new(technology, &values));
                previous = values;
            } else if bands.is_empty() {
                return Err(error("lists additional access technologies before any band"));
            } else {
                while content.flag() == Some(true) {
                    let band = additional_band(&mut content, &previous);
                    bands.push(band.ok_or_else(|| error("ends inside an additional access technology"))?);
                }
            }
            if bits.flag() != Some(true) {
                return Ok(bands);
            }
        }
    }
}

fn next_entry<'a>(bits: &mut BitReader<'a>) -> Option<(u8, BitReader<'a>)> {
    let technology = bits.read(TYPE_BITS)?;
    let length = bits.read(LENGTH_BITS)?;
    Some((technology, bits.take(length.into())?))
}

fn additional_band(bits: &mut BitReader<'_>, previous: &NamedValues) -> Option<BandCapability> {
    let technology = bits.read(TYPE_BITS)?;
    let mut values = NO_VALUES;
    values.inherit(previous, 0..MOST_FIELDS);
    for item in POWER_CLASSES {
        if let Item::Field(name, width) = item {
            values.set(GRAMMAR.place_of(name), bits.read(*width)?);
        }
    }
    Some(BandCapability::new(technology, &values))
}

impl BandCapability {
    fn new(technology: u8, values: &NamedValues) -> Self {
        macro_rules! field {
            ($name:literal) => {
                values.at(const { GRAMMAR.place_of($name) })
            };
        }
        let class = |coded| actual_class(coded, field!("high_multislot_capability"));
        Self {
            band: technology.into(),
            power_class: field!("power_class"),
            gprs_multislot_class: field!("gprs_multislot_class").map(class),
            egprs_multislot_class: field!("egprs_multislot_class").map(class),
            revision: field!("revision"),
            darp: field!("darp"),
            values: *values,
        }
    }

    /// The band and its main fields, as this entry codes them.
    fn summary(&self) -> Fields {
        let mut fields = Fields::new();
        fields.insert("band".into(), json!(self.band.to_string()));
        fields.insert("access_technology".into(), json!(self.band.code()));
        for name in ["power_class", "gprs_multislot_class", "egprs_multislot_class", "revision", "darp"] {
            fields.extend(self.values.coded_at(GRAMMAR.place_of(name)).map(|value| (name.to_owned(), json!(value))));
        }
        fields
    }
}

/// The mapping of the High Multislot Capability field in table 10.5.146.
fn actual_class(coded: u8, high_multislot_capability: Option<u8>) -> u8 {
    match (high_multislot_capability, coded) {
        (Some(0), 8) => 30,
        (Some(0), 10 | 23 | 28 | 29) => 39,
        (Some(0), 11 | 20 | 25) => 32,
        (Some(0), 12 | 21 | 22 | 26 | 27) => 33,
        (Some(1), 8) => 35,
        (Some(1), 10 | 19 | 24) => 36,
        (Some(1), 11 | 23 | 28 | 29) => 45,
        (Some(1), 12 | 21 | 22 | 26 | 27) => 38,
        (Some(2), 8) => 40,
        (Some(2), 10 | 19 | 24) => 41,
        (Some(2), 11 | 20 | 25) => 42,
        (Some(2), 12 | 23 | 28 | 29) => 44,
        (Some(3), 12 | 21 | 22 | 26 | 27) => 43,
        (Some(3), 11 | 20 | 25) => 37,
        (Some(3), 10 | 19 | 24) => 31,
        (Some(3), 9 | 23 | 28 | 29) => 34,
        _ => coded,
    }
}

impl Default for MsRadioAccessCapability {
    fn default() -> Self {
        Features::default().ra_capability()
    }
}

impl Value for MsRadioAccessCapability {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        Ok(Self(octets.to_vec()))
    }

    fn encode(&self) -> Vec<u8> {
        self.0.clone()
    }
}

impl Shown for MsRadioAccessCapability {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        match self.decode() {
            Ok(bands) => {
                fields.insert(key.into(), bands.iter().map(BandCapability::summary).collect());
                fields.insert(format!("{key}_details"), bands.iter().map(|band| band.values.to_fields()).collect());
            }
            Err(error) => {
                fields.insert(format!("{key}_error"), json!(error.to_string()));
            }
        }
    }

    fn describe(&self, label: &str) -> Option<String> {
        self.decode().err().map(|_| format!("malformed {label}"))
    }
}
