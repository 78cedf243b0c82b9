//! Codes a stated set of features as the two capability elements.

use super::grammar::{self, holds};
use super::radio_grammar::{A5, ADDITIONAL, CONTENT, LENGTH_BITS, MULTISLOT, POWER_CLASSES, TYPE_BITS};
use super::{AccessTechnology, MsNetworkCapability, MsRadioAccessCapability, network};
use crate::codec::BitWriter;

/// What a handset declares. A feature that its `release` has no field for is left out.
///
/// The default is a Rel-6 handset for GSM 900 and 1800 with GPRS class 10, GEA/2 and GEA/3.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Features {
    pub release: Release,
    /// Each band with its GMSK power class, in the order to send them.
    pub bands: Vec<(AccessTechnology, u8)>,
    pub band_coding: BandCoding,
    /// 1 to 29.
    pub gprs_multislot_class: u8,
    /// 1 to 29, if the handset has EGPRS.
    pub egprs_multislot_class: Option<u8>,
    /// 1 to 3 for E1 to E3, if the handset can send 8-PSK.
    pub psk8_power_class: Option<u8>,
    pub umts_fdd: bool,
    /// Downlink advanced receiver performance: 0 for none, or the phase.
    pub darp: u8,
    /// The numbers of the GPRS encryption algorithms that are available.
    pub gea: Vec<u8>,
    /// Further fields of each band by their name in [`BandCapability::values`](super::BandCapability::values).
    /// They take the place of those above.
    pub radio_values: Vec<(&'static str, u8)>,
    /// Likewise for the network capability.
    pub network_values: Vec<(&'static str, u8)>,
}

/// The release whose form the elements take. It also sets the revision level indicators.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Release {
    /// Ends inside the multislot capability, and has GEA/1 only.
    R97,
    /// Adds EGPRS, UMTS and the other GEAs.
    R99,
    /// Adds DARP.
    Rel6,
    /// Has every field.
    Rel15,
}

/// The three lawful ways to code the bands after the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BandCoding {
    /// Each band repeats every field.
    Full,
    /// Each band refers to the first for its A5 bits and multislot capability.
    Inherited,
    /// A list of additional access technologies. R97 lacks it, and takes `Inherited`.
    Additional,
}

impl Default for Features {
    fn default() -> Self {
        Self {
            release: Release::Rel6,
            bands: vec![(AccessTechnology::GsmE, 4), (AccessTechnology::Gsm1800, 1)],
            band_coding: BandCoding::Inherited,
            gprs_multislot_class: 10,
            egprs_multislot_class: None,
            psk8_power_class: None,
            umts_fdd: false,
            darp: 0,
            gea: vec![2, 3],
            radio_values: Vec::new(),
            network_values: Vec::new(),
        }
    }
}

impl Features {
    pub fn network_capability(&self) -> MsNetworkCapability {
        let mut values = self.network_values.clone();
        values.extend([
            ("sms_via_dedicated_channels", 1),
            ("sms_via_gprs", 1),
            ("ss_screening", 1),
            ("revision", self.revision()),
        ]);
        values.extend((1..).zip(network::GEA).map(|(number, name)| (name, self.gea.contains(&number).into())));
        let last = match self.release {
            Release::R97 => "revision",
            Release::R99 => "gea7",
            Release::Rel6 => "lcs_va",
            Release::Rel15 => "dual_connectivity_with_nr",
        };
        let mut bits = BitWriter::default();
        grammar::write(network::CONTENT, &values, last, &mut bits);
        MsNetworkCapability(bits.finish())
    }

    /// The element holds 50 octets at most, which four `Full` bands of `Rel15` overrun.
    pub fn ra_capability(&self) -> MsRadioAccessCapability {
        // A handset with no GSM band sends one entry of zeros (table 10.5.146).
        let (first, others) = self.bands.split_first().unwrap_or((&(AccessTechnology::GsmP, 0), &[]));
        let mut bits = BitWriter::default();
        self.write_band(*first, BandCoding::Full, &mut bits);
        if self.band_coding == BandCoding::Additional && self.release > Release::R97 && !others.is_empty() {
            bits.flag(true);
            self.write_additional(others, &mut bits);
        } else {
            for band in others {
                bits.flag(true);
                self.write_band(*band, self.band_coding, &mut bits);
            }
        }
        bits.flag(false);
        MsRadioAccessCapability(bits.finish())
    }

    fn write_band(&self, (band, power_class): (AccessTechnology, u8), coding: BandCoding, bits: &mut BitWriter) {
        let mut values = self.band_values(power_class);
        if coding != BandCoding::Full {
            values.retain(|(name, _)| !holds(A5, name) && !holds(MULTISLOT, name));
        }
        let last = match self.release {
            Release::R97 => "sm_value",
            Release::R99 => "cdma2000",
            Release::Rel6 => "ps_handover",
            Release::Rel15 => "ec_paging_indication_monitoring",
        };
        let mut content = BitWriter::default();
        grammar::write(CONTENT, &values, last, &mut content);
        bits.write(TYPE_BITS, band.code());
        bits.write_with_length(LENGTH_BITS, content);
    }

    fn write_additional(&self, bands: &[(AccessTechnology, u8)], bits: &mut BitWriter) {
        let mut list = BitWriter::default();
        for (band, power_class) in bands {
            list.flag(true);
            list.write(TYPE_BITS, band.code());
            grammar::write(POWER_CLASSES, &self.band_values(*power_class), "psk8_power_class", &mut list);
        }
        list.flag(false);
        bits.write(TYPE_BITS, ADDITIONAL);
        bits.write_with_length(LENGTH_BITS, list);
    }

    fn band_values(&self, power_class: u8) -> Vec<(&'static str, u8)> {
        let mut values = self.radio_values.clone();
        values.extend([
            ("power_class", power_class),
            ("a5_1", 1),
            ("a5_3", (self.release >= Release::Rel6).into()),
            ("early_classmark_sending", 1),
            ("gprs_multislot_class", self.gprs_multislot_class),
            ("revision", self.revision()),
            ("umts_fdd", self.umts_fdd.into()),
            ("geran_feature_package_1", 1),
            ("darp", self.darp),
        ]);
        values.extend(self.egprs_multislot_class.map(|class| ("egprs_multislot_class", class)));
        values.extend(self.psk8_power_class.map(|class| ("psk8_power_class", class)));
        values
    }

    fn revision(&self) -> u8 {
        (self.release >= Release::R99).into()
    }
}
