//! The MS network capability (TS 24.008 10.5.5.12).

use super::grammar::Grammar;
use super::grammar::Item::{self, Field};
use super::reading::{Structure, read};
use super::{Features, NamedValues};
use crate::codec::{BitReader, Shown, Value};
use crate::{Fields, Problem};

pub(super) const CONTENT: &[Item] = &[
    Field("gea1", 1),
    Field("sms_via_dedicated_channels", 1),
    Field("sms_via_gprs", 1),
    Field("ucs2", 1),
    Field("ss_screening", 2),
    Field("solsa", 1),
    Field("revision", 1),
    Field("pfc", 1),
    Field("gea2", 1),
    Field("gea3", 1),
    Field("gea4", 1),
    Field("gea5", 1),
    Field("gea6", 1),
    Field("gea7", 1),
    Field("lcs_va", 1),
    Field("ps_handover_to_utran", 1),
    Field("ps_handover_to_eutran", 1),
    Field("emm_combined_procedures", 1),
    Field("isr", 1),
    Field("srvcc", 1),
    Field("epc", 1),
    Field("notification", 1),
    Field("geran_network_sharing", 1),
    Field("user_plane_integrity", 1),
    Field("gia4", 1),
    Field("gia5", 1),
    Field("gia6", 1),
    Field("gia7", 1),
    Field("epco", 1),
    Field("enhanced_coverage_restriction", 1),
    Field("dual_connectivity_with_nr", 1),
];

/// The fields for GEA/1 to GEA/7.
pub(super) const GEA: [&str; 7] = ["gea1", "gea2", "gea3", "gea4", "gea5", "gea6", "gea7"];

const GRAMMAR: &Grammar = &Grammar::new(CONTENT);
const NO_VALUES: NamedValues = NamedValues::none_of(GRAMMAR);

/// The value part of the element. The default is that of [`Features::default`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MsNetworkCapability(pub Vec<u8>);

/// What an [`MsNetworkCapability`] says.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NetworkCapability {
    /// Whether each of the GPRS encryption algorithms GEA/1 to GEA/7 is available.
    pub gea: [bool; 7],
    /// The revision level indicator: 1 for R99 or later. `None` if the element is empty.
    pub revision: Option<u8>,
    /// Every field that the element carries.
    pub values: NamedValues,
}

impl Structure for NetworkCapability {
    const GRAMMAR: &'static Grammar = GRAMMAR;
}

impl MsNetworkCapability {
    /// Any octets can be read: an earlier release just sends fewer.
    pub fn decode(&self) -> NetworkCapability {
        let mut values = NO_VALUES;
        read::<NetworkCapability>(BitReader::new(&self.0).window(), &NO_VALUES, &mut values);
        NetworkCapability {
            gea: const { GRAMMAR.places_of(GEA) }.map(|place| values.at(place) == Some(1)),
            revision: values.at(const { GRAMMAR.place_of("revision") }),
            values,
        }
    }
}

impl Default for MsNetworkCapability {
    fn default() -> Self {
        Features::default().network_capability()
    }
}

impl Value for MsNetworkCapability {
    fn decode(octets: &[u8]) -> Result<Self, Problem> {
        Ok(Self(octets.to_vec()))
    }

    fn encode(&self) -> Vec<u8> {
        self.0.clone()
    }
}

impl Shown for MsNetworkCapability {
    fn add_to(&self, fields: &mut Fields, key: &str) {
        fields.insert(key.into(), self.decode().values.to_fields().into());
    }
}
