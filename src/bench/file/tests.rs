use proptest::prelude::*;

use super::*;
use crate::settings::damage::{damaged, seeded, without_comments};

const SAMPLE: &str = include_str!("../../../bench-configs/two-handsets.toml");

fn parse(text: &str) -> Result<BenchFile, FileError> {
    BenchFile::parse(&Path::new(env!("CARGO_MANIFEST_DIR")).join("bench-configs/edited.toml"), text, &Pics::default())
}

#[test]
fn each_handset_has_its_own_pics_and_sim() {
    let file = parse(SAMPLE).unwrap();
    let [module, stick] = &file.handsets[..] else { panic!("two handsets") };
    let has = |handset: &HandsetSpec, item| handset.pics.has(gmmbench_api::PicsFlag::from_mnemonic(item).unwrap());
    assert_eq!([has(module, "sim_removal"), has(module, "umts"), has(stick, "umts")], [true, false, true]);
    assert_eq!([module.pixit.imsi.as_str(), stick.pixit.imsi.as_str()], ["001010123456063", "001010000000002"]);
    assert_eq!(file.radios[0].range(), -144.5..=-41.5);
    assert!(!file.is_isolated && !file.text.contains("465b5ce8") && !file.text.contains("cd63cb71"));
}

#[test]
fn a_mistake_gets_its_line_and_remedy() {
    // The new text stands in the line that is blamed.
    for (old, new, words) in [
        ("format = 1", "format = 2", "only bench files of format 1"),
        ("laboratory =", "labratory =", "did you mean `laboratory`?"),
        ("# isolation = \"shielded\"", "isolation = \"open air\"", "write one of cabled, shielded"),
        ("ss.example:4730", "other.example:4730", "allow_hosts = [\"other.example\"]"),
        ("\"modbus-tcp\"", "\"modbus-tpc\"", "did you mean `modbus-tcp`?"),
        ("relays.example:502", "relays.example:x", "a host and a port"),
        ("channels = 8", "channels = 8.5", "a whole number"),
        ("step_db = 1", "password = 'x'", "has no key `password`"),
        ("\"attenuator:2\"", "'attenuator:1'", "an earlier radio has this channel"),
        ("\"attenuator:2\"", "'relays:8'", "a channel of an attenuator"),
        ("path_loss_db = 45", "path_loss_db = -45", "from 0 to 200"),
        ("key = \"relays:1\"", "key = 'relay:1'", "did you mean `relays`?"),
        ("key = \"relays:1\"", "key = 'relays:0'", "count from 1 to 8"),
        ("key = \"relays:1\"", "key = 'supply:2'", "needs its voltage"),
        ("\"relays:6 inverted\"", "'relays:1 inverted'", "also `key`"),
        ("usb = \"hub:2\"", "usb = 'relays:3'", "also `sim_contacts`"),
        ("usb = \"hub:2\"", "source = { output = 'supply:1', volts = 5, amps = 1 }", "also `output`"),
        ("sim_slot = 2", "sim_slot = 3", "from 1 to 2"),
        ("name = \"stick\"", "name = 'module'", "an earlier handset has this name"),
        ("label = \"sample 18\"", "pin = 'secret'", "4 to 8 digits"),
        ("label = \"sample 18\"", "profile = 'nokia'", "no handset profile"),
        ("\"pics.csv\"", "'gone.csv'", "there is no file"),
    ] {
        let text = SAMPLE.replacen(old, new, 1);
        let error = parse(&text).err().unwrap_or_else(|| panic!("{new} is accepted"));
        let line = text.lines().position(|line| line.contains(new)).map(|index| index + 1);
        assert!(
            error.line == line && error.message.contains(words) && !error.message.contains("secret"),
            "{new}: {error}"
        );
    }
}

#[test]
fn a_section_that_cannot_work_is_refused() {
    for (old, new, words) in [
        ("usb = \"hub:2\"", "", "only one handset may be powered at a time"),
        ("\"{state}\"", "\"{stat}\"", "unknown placeholder {stat}"),
        ("relays.example:502", "supply.example:5555", "has the port or address of `supply`"),
        ("channels = 8", "", "lacks `channels`"),
    ] {
        let error = parse(&SAMPLE.replacen(old, new, 1)).err().unwrap();
        assert!(error.line.is_some() && error.message.contains(words), "{error}");
    }
}

#[test]
fn no_cut_or_missing_line_causes_a_panic() {
    let lines = Vec::from_iter(SAMPLE.lines());
    for index in 0..lines.len() {
        for kept in [lines[..index].to_vec(), [&lines[..index], &lines[index + 1..]].concat()] {
            if let Err(error) = parse(&kept.join("\n")) {
                assert!(error.line <= Some(kept.len()), "{error}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn a_damaged_file_is_read_or_blamed_on_one_of_its_lines(
        bytes in damaged([
            SAMPLE,
            include_str!("../../../bench-configs/two-sdrs.toml"),
            include_str!("../../../bench-configs/bench.toml"),
        ].map(without_comments).into()),
    ) {
        let text = String::from_utf8_lossy(&bytes);
        if let Err(error) = parse(&text) {
            prop_assert!(error.line <= Some(text.lines().count() + 1), "{error}");
            prop_assert!(!error.to_string().contains('\u{1b}'), "{error:?}");
        }
    }
}
