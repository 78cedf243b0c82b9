//! Compares the MS network and radio access capabilities with the PICS.

use std::collections::BTreeSet;

use gmmbench_api::{Band, DeclaredCapabilities};
use gmmbench_wire::AttachRequest;
use gmmbench_wire::capability::{AccessTechnology, BandCapability, NamedValues, NetworkCapability};

use super::stop::{Flow, Stop};

pub struct Comparison {
    /// Every field of both elements, a line for each band.
    pub as_read: Vec<String>,
    pub outcome: Flow<()>,
}

/// One item as the PICS states it and as the handset codes it.
struct Item {
    name: String,
    declared: String,
    coded: String,
}

pub fn compare(request: &AttachRequest, declared: &DeclaredCapabilities) -> Comparison {
    let network = request.network_capability.decode();
    let mut as_read = vec![format!("MS network capability: {}", listed(&network.values))];
    let bands = match request.ra_capability.decode() {
        Ok(bands) => bands,
        Err(error) => {
            return Comparison { as_read, outcome: Err(Stop::violation(format!("a malformed {error}"))) };
        }
    };
    as_read.extend(
        bands.iter().map(|band| format!("MS radio access capability, {}: {}", band.band, listed(&band.values))),
    );

    let items = Vec::from_iter(network_items(&network, declared).chain(radio_items(&bands, declared)));
    let wrong = Vec::from_iter(items.iter().filter(|item| item.declared != item.coded));
    let side =
        |value: fn(&Item) -> &str| Vec::from_iter(wrong.iter().map(|item| format!("{}: {}", item.name, value(item))));
    let outcome = if items.is_empty() {
        Err(Stop::inconclusive("the PICS states no capability to compare. State bands, classes, GEA or DARP in it"))
    } else if wrong.is_empty() {
        Ok(())
    } else {
        let expected = format!("{}, as in the PICS", side(|item| &item.declared).join("; "));
        Err(Stop::violation(side(|item| &item.coded).join("; ")).expecting(expected))
    };
    Comparison { as_read, outcome }
}

fn listed(values: &NamedValues) -> String {
    Vec::from_iter(values.iter().map(|(name, value)| format!("{name} {value}"))).join(", ")
}

fn flag(name: String, declared: Option<bool>, coded: bool) -> Option<Item> {
    let word = |yes| if yes { "yes" } else { "no" }.to_owned();
    Some(Item { name, declared: word(declared?), coded: word(coded) })
}

/// A class of 0 is none.
fn class(name: String, declared: Option<u8>, coded: Option<u8>) -> Option<Item> {
    let word = |class: u8| if class == 0 { "none".to_owned() } else { class.to_string() };
    Some(Item { name, declared: word(declared?), coded: word(coded.unwrap_or(0)) })
}

fn network_items(network: &NetworkCapability, declared: &DeclaredCapabilities) -> impl Iterator<Item = Item> {
    let algorithms = (1..).zip(declared.gea).zip(network.gea);
    let algorithms = algorithms.map(|((number, declared), coded)| flag(format!("GEA/{number}"), declared, coded));
    let revision = flag("revision R99 or later".to_owned(), declared.revision_r99, network.revision == Some(1));
    algorithms.chain([revision]).flatten()
}

fn radio_items(entries: &[BandCapability], declared: &DeclaredCapabilities) -> Vec<Item> {
    let coded = BTreeSet::from_iter(entries.iter().filter_map(|entry| band_of(entry.band)));
    // A handset that has both names only one of GSM 1800 and GSM 1900 (TS 24.008 10.5.5.12a).
    let may_omit = |band: &Band| match band {
        Band::Gsm1800 => coded.contains(&Band::Gsm1900) && !coded.contains(band),
        Band::Gsm1900 => coded.contains(&Band::Gsm1800) && !coded.contains(band),
        _ => false,
    };
    let in_words = |bands: Vec<&Band>| Vec::from_iter(bands.iter().map(|band| band.to_string())).join(" ");
    let mut items = Vec::from_iter(declared.bands.as_ref().map(|bands| Item {
        name: "bands".to_owned(),
        declared: in_words(bands.iter().filter(|band| !may_omit(band)).collect()),
        coded: in_words(coded.iter().collect()),
    }));

    for (band, &power_class) in declared.power_classes.iter().filter(|(band, _)| !may_omit(band)) {
        let entry = entries.iter().find(|entry| band_of(entry.band) == Some(*band));
        items.extend(class(
            format!("power class at {band} MHz"),
            Some(power_class),
            entry.and_then(|entry| entry.power_class),
        ));
    }
    type Compare = fn(String, &DeclaredCapabilities, &BandCapability) -> Option<Item>;
    let in_every_band: [(&str, Compare); 4] = [
        ("GPRS multislot class", |name, declared, entry| {
            class(name, declared.gprs_multislot_class, entry.gprs_multislot_class)
        }),
        ("EGPRS multislot class", |name, declared, entry| {
            class(name, declared.egprs_multislot_class, entry.egprs_multislot_class)
        }),
        ("radio revision R99 or later", |name, declared, entry| {
            flag(name, declared.revision_r99, entry.revision == Some(1))
        }),
        ("DARP", |name, declared, entry| flag(name, declared.darp, entry.darp.is_some_and(|phase| phase > 0))),
    ];
    for (name, compare) in in_every_band {
        let mut by_band = Vec::from_iter(
            entries.iter().filter_map(|entry| compare(format!("{name} in {}", entry.band), declared, entry)),
        );
        if by_band.iter().all(|item| item.coded == by_band[0].coded) {
            items.extend(by_band.pop().map(|item| Item { name: name.to_owned(), ..item }));
        } else {
            items.append(&mut by_band);
        }
    }
    items
}

fn band_of(technology: AccessTechnology) -> Option<Band> {
    match technology {
        AccessTechnology::GsmP | AccessTechnology::GsmE | AccessTechnology::GsmR => Some(Band::Gsm900),
        AccessTechnology::Gsm850 => Some(Band::Gsm850),
        AccessTechnology::Gsm1800 => Some(Band::Gsm1800),
        AccessTechnology::Gsm1900 => Some(Band::Gsm1900),
        _ => None,
    }
}
