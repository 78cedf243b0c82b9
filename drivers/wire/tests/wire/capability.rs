//! The capability elements against bit strings worked out from TS 24.008 table 10.5.146.

use gmmbench_wire::capability::AccessTechnology::{Gsm850, Gsm1800, GsmE, GsmP};
use gmmbench_wire::capability::{BandCapability, BandCoding, Features, Release};
use gmmbench_wire::{AttachRequest, Message, MsNetworkCapability, MsRadioAccessCapability};
use serde_json::{Value, json};

use crate::octets;

fn from_bits(text: &str) -> MsRadioAccessCapability {
    let bits = text.replace(' ', "");
    let octet = |at: usize| u8::from_str_radix(&format!("{:0<8.8}", &bits[at..]), 2).expect("bits");
    MsRadioAccessCapability((0..bits.len()).step_by(8).map(octet).collect())
}

pub fn field(band: &BandCapability, name: &str) -> Option<u8> {
    band.values.iter().find_map(|(known, value)| (known == name).then_some(value))
}

/// The main fields that each entry carries itself.
fn as_coded(ra_capability: MsRadioAccessCapability) -> Value {
    Message::from(AttachRequest { ra_capability, ..Default::default() }).fields()["ra_capability"].take()
}

/// A tri-band EGPRS handset in each form that it may take.
pub(crate) fn every_form() -> Vec<Features> {
    let form = |release, band_coding| Features {
        release,
        band_coding,
        bands: vec![(GsmE, 4), (Gsm1800, 1), (Gsm850, 5)],
        gprs_multislot_class: 12,
        egprs_multislot_class: Some(10),
        psk8_power_class: Some(2),
        darp: 1,
        gea: vec![1, 3],
        ..Features::default()
    };
    let codings = [BandCoding::Full, BandCoding::Inherited, BandCoding::Additional];
    [Release::R97, Release::R99, Release::Rel6, Release::Rel15]
        .into_iter()
        .flat_map(|release| codings.map(|coding| form(release, coding)))
        .collect()
}

#[test]
fn the_r97_form_ends_inside_the_multislot_capability() {
    let features = Features { release: Release::R97, gea: vec![1, 2], ..Features::default() };
    let expected = from_bits("0001 0011001 100 1 1000000 1000 1 0 1 01010 0 0  1 0011 0001001 001 0 1000 0  0");
    assert_eq!(features.ra_capability(), expected);
    assert_eq!(features.network_capability(), MsNetworkCapability(octets("e4")));

    let bands = expected.decode().unwrap();
    assert_eq!((bands[1].band, bands[1].power_class, bands[1].revision), (Gsm1800, Some(1), None));
    assert_eq!((bands[1].gprs_multislot_class, field(&bands[1], "a5_1")), (Some(10), Some(1)));
    assert_eq!(as_coded(expected)[1], json!({ "band": "GSM 1800", "access_technology": 3, "power_class": 1 }));
}

#[test]
fn an_additional_technology_has_only_its_power_classes_to_itself() {
    let first = "0001 0011010 100 0 1000 1 0 1 01100 1 0 0 0 0 1 10 0 1";
    let bands = from_bits(&format!("{first}  1 1111 0001011 1 0011 001 00 0  0")).decode().unwrap();
    let seen: Vec<_> = bands
        .iter()
        .map(|band| {
            (band.band, band.power_class, field(band, "psk8_power_class"), band.gprs_multislot_class, band.revision)
        })
        .collect();
    assert_eq!(seen, [(GsmE, Some(4), Some(2), Some(12), Some(1)), (Gsm1800, Some(1), Some(0), Some(12), Some(1))]);
}

#[test]
fn every_form_decodes_to_the_features_that_its_release_can_state() {
    for features in every_form() {
        let since = |release, value| (features.release >= release).then_some(value);
        let bands = features.ra_capability().decode().unwrap();
        assert_eq!(bands.len(), 3);
        for (band, (technology, power_class)) in bands.iter().zip(&features.bands) {
            assert_eq!((band.band, band.power_class), (*technology, Some(*power_class)), "{features:?}");
            assert_eq!(band.gprs_multislot_class, Some(12), "{features:?}");
            assert_eq!(band.egprs_multislot_class, since(Release::R99, 10), "{features:?}");
            assert_eq!(field(band, "psk8_power_class"), since(Release::R99, 2), "{features:?}");
            assert_eq!(band.revision, since(Release::R99, 1), "{features:?}");
            assert_eq!(band.darp, since(Release::Rel6, 1), "{features:?}");
        }
        let network = features.network_capability().decode();
        let since_r99 = features.release >= Release::R99;
        assert_eq!(network.gea, [true, false, since_r99, false, false, false, false]);
        assert_eq!(network.revision, Some(since_r99.into()));
    }
}

#[test]
fn ms_sync_accuracy_follows_its_presence_bit() {
    let radio_values = vec![("ms_sync_accuracy", 9)];
    let features = Features { release: Release::Rel15, bands: vec![(GsmE, 4)], radio_values, ..Features::default() };
    // 1 1001, then three more fields, the end mark and spare bits.
    assert!(features.ra_capability().0.ends_with(&[0b0001_1001, 0]));
    assert_eq!(field(&features.ra_capability().decode().unwrap()[0], "ms_sync_accuracy"), Some(9));
}

#[test]
fn the_high_multislot_capability_raises_the_class() {
    let radio_values = vec![("high_multislot_capability", 0)];
    let capability = Features { gprs_multislot_class: 12, radio_values, ..Features::default() }.ra_capability();
    assert_eq!(capability.decode().unwrap()[0].gprs_multislot_class, Some(33));
    assert_eq!(as_coded(capability)[0]["gprs_multislot_class"], 12);
}

#[test]
fn a_handset_with_no_gsm_band_sends_one_entry_of_zeros() {
    let bands = Features { bands: vec![], ..Features::default() }.ra_capability().decode().unwrap();
    assert_eq!(bands.iter().map(|band| (band.band, band.power_class)).collect::<Vec<_>>(), [(GsmP, Some(0))]);
}

#[test]
fn broken_structures_are_refused() {
    for (bits, expected) in [
        ("", "at offset 0 runs past the end of the element"),
        ("0001 0000011 100  1 0011 1111111 001", "at offset 1 runs past the end of the element"),
        ("1111 0000001 0  0", "at offset 0 lists additional access technologies before any band"),
        ("0001 0000011 100  1 1111 0001000 1 0011 001  0", "at offset 1 ends inside an additional access technology"),
    ] {
        let error = from_bits(bits).decode().unwrap_err().to_string();
        assert_eq!(error, format!("MS radio access capability: band entry {expected}"));
    }
}
