//! What the handset tells the network of itself. It follows the PICS, with common values for what that leaves unstated.

use gmmbench_api::{Band, Pics, PicsFlag, Release};
use gmmbench_wire::capability::{self, AccessTechnology, BandCoding, Features};
use gmmbench_wire::{MsNetworkCapability, MsRadioAccessCapability};

use super::Fault;

pub struct Capabilities {
    pub network: MsNetworkCapability,
    pub radio: MsRadioAccessCapability,
    /// Its first octet is also classmark 1.
    pub classmark_2: [u8; 3],
}

impl Capabilities {
    pub fn new(pics: &Pics, band_coding: BandCoding, fault: Option<Fault>) -> Self {
        let mut features = features_of(pics, band_coding);
        if let Some(fault) = fault {
            falsify(&mut features, fault);
        }
        features.release = features.release.max(earliest_form_for(&features));
        if features.release == capability::Release::Rel15 && features.bands.len() > 2 {
            // No other coding fits the element.
            features.band_coding = BandCoding::Additional;
        }
        let revision = if pics.release >= Release::R99 { 0x40 } else { 0x20 };
        let early_classmark_sending = 0x10;
        let power_class = features.bands.first().map_or(4, |&(_, class)| class);
        Self {
            network: features.network_capability(),
            radio: features.ra_capability(),
            classmark_2: [revision | early_classmark_sending | (power_class - 1), 0x19, 0x00],
        }
    }
}

fn features_of(pics: &Pics, band_coding: BandCoding) -> Features {
    let declared = &pics.capabilities;
    let (since_r99, since_rel6) = (pics.release >= Release::R99, pics.release >= Release::Rel6);
    let mut bands = declared.bands.clone().unwrap_or_else(|| {
        [Band::Gsm900, Band::Gsm1800].into_iter().chain(declared.power_classes.keys().copied()).collect()
    });
    // The band in use comes first.
    let in_order = bands.take(&Band::Gsm900).into_iter().chain(bands);
    let with_power_class = |band| {
        let (technology, usual_class) = match band {
            Band::Gsm850 => (AccessTechnology::Gsm850, 4),
            Band::Gsm900 => (AccessTechnology::GsmE, 4),
            Band::Gsm1800 => (AccessTechnology::Gsm1800, 1),
            Band::Gsm1900 => (AccessTechnology::Gsm1900, 1),
        };
        (technology, declared.power_classes.get(&band).map_or(usual_class, |&class| class.max(1)))
    };
    let (gprs_class, gprs_high) = coded_class(declared.gprs_multislot_class.unwrap_or(10));
    let egprs = declared.egprs_multislot_class.filter(|&class| class > 0).map(coded_class);
    let high = gprs_high.or(egprs.and_then(|(_, high)| high));
    let revision = ("revision", declared.revision_r99.unwrap_or(since_r99).into());
    let has_gea = declared.gea.iter().zip([true, since_r99, since_rel6]);
    Features {
        release: match pics.release {
            Release::R97 | Release::R98 => capability::Release::R97,
            Release::R99 | Release::Rel4 | Release::Rel5 => capability::Release::R99,
            Release::Rel6 | Release::Rel7 | Release::Rel8 => capability::Release::Rel6,
            Release::Rel9OrLater => capability::Release::Rel15,
        },
        bands: in_order.map(with_power_class).collect(),
        band_coding,
        gprs_multislot_class: gprs_class,
        egprs_multislot_class: egprs.map(|(class, _)| class),
        psk8_power_class: egprs.map(|_| 2),
        umts_fdd: pics.has(PicsFlag::Umts),
        darp: declared.darp.unwrap_or(false).into(),
        gea: (1..)
            .zip(has_gea)
            .filter_map(|(number, (stated, usual))| stated.unwrap_or(usual).then_some(number))
            .collect(),
        radio_values: [revision].into_iter().chain(high.map(|high| (HIGH_MULTISLOT, high))).collect(),
        network_values: vec![revision],
    }
}

const HIGH_MULTISLOT: &str = "high_multislot_capability";

/// A class above 29 is coded as a lower one with a high multislot capability (table 10.5.146).
fn coded_class(class: u8) -> (u8, Option<u8>) {
    let (coded, high) = match class {
        30 => (8, 0),
        31 => (10, 3),
        32 => (11, 0),
        33 => (12, 0),
        34 => (9, 3),
        35 => (8, 1),
        36 => (10, 1),
        37 => (11, 3),
        38 => (12, 1),
        39 => (10, 0),
        40 => (8, 2),
        41 => (10, 2),
        42 => (11, 2),
        43 => (12, 3),
        44 => (12, 2),
        45 => (11, 1),
        _ => return (class, None),
    };
    (coded, Some(high))
}

/// A PICS may state a feature that its release has no field for.
fn earliest_form_for(features: &Features) -> capability::Release {
    if features.darp > 0 || features.radio_values.iter().any(|&(name, _)| name == HIGH_MULTISLOT) {
        capability::Release::Rel6
    } else if features.egprs_multislot_class.is_some()
        || features.gea.iter().any(|&number| number > 1)
        || features.radio_values.contains(&("revision", 1))
    {
        capability::Release::R99
    } else {
        capability::Release::R97
    }
}

fn falsify(features: &mut Features, fault: Fault) {
    match fault {
        Fault::FalseDarp => features.darp ^= 1,
        Fault::FalseMultislotClass => {
            features.gprs_multislot_class = if features.gprs_multislot_class == 8 { 10 } else { 8 };
        }
        Fault::FalseGea if features.gea.contains(&3) => features.gea.retain(|&number| number != 3),
        Fault::FalseGea => features.gea.push(3),
        Fault::FalsePowerClass => {
            if let Some((_, class)) = features.bands.first_mut() {
                *class = if *class == 2 { 3 } else { 2 };
            }
        }
        Fault::FalseBands => match features.bands[..] {
            [(AccessTechnology::GsmE, _)] => features.bands.push((AccessTechnology::Gsm1800, 1)),
            [_] => features.bands.push((AccessTechnology::GsmE, 4)),
            _ => features.bands.truncate(1),
        },
        _ => {}
    }
}
