use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn mistake(text: &str) -> String {
    Profiles::built_in().add("mine.toml", text).unwrap_err().to_string()
}

#[test]
fn every_shipped_file_is_built_in_under_its_own_name() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../bench-configs/profiles");
    let profiles = Profiles::built_in();
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        assert!(profiles.get(path.file_stem().unwrap().to_str().unwrap()).is_some(), "{path:?}");
    }
}

#[test]
fn a_device_gets_its_profile_by_its_own_words() {
    let profiles = Profiles::built_in();
    for (maker, model, name) in [
        ("SIMCOM_Ltd", "SIMCOM_SIM800L", "simcom-sim800"),
        ("SIMCOM_Ltd", "SIMCOM_SIM900", "simcom-sim900"),
        ("SIMCOM INCORPORATED", "SIMCOM_SIM7600A-H", "simcom-sim7600"),
        ("Quectel_Ltd", "Quectel_M66", "quectel-m95"),
        ("Quectel", "EC25", "quectel-ec25"),
        ("u-blox", "SARA-G350", "ublox-sara-g"),
        ("U-BLOX", "SARA-U201", "ublox-sara-u"),
        ("Telit", "HE910", "telit"),
        ("SIEMENS", "MC55", "cinterion"),
        ("Cinterion", "EHS6", "cinterion-umts"),
        ("gmmbench", "Simulated handset", "simulated"),
        ("Quectel", "BG96", "generic"),
        ("", "", "generic"),
    ] {
        assert_eq!(profiles.choose(maker, model).name, name);
        assert_eq!(profiles.is_simulated(maker, model), name == "simulated");
    }
}

#[test]
fn an_addition_comes_first_and_replaces_its_namesake() {
    let mut profiles = Profiles::built_in();
    profiles.add("a", "name = 'mine'\nmatch = { maker = ['simcom'], model = ['800L'] }").unwrap();
    profiles.add("b", "name = 'telit'\nmatch = { maker = ['Telit'], model = ['GL865'] }").unwrap();
    assert_eq!(profiles.choose("SIMCOM_Ltd", "SIM800L").name, "mine");
    assert_eq!(profiles.choose("SIMCOM_Ltd", "SIM800C").name, "simcom-sim800");
    assert_eq!(profiles.choose("Telit", "HE910").name, "generic");
}

#[test]
fn naming_a_profile_neither_feigns_nor_hides_a_simulation() {
    let mut profiles = Profiles::built_in();
    profiles.insist_on("simulated").unwrap();
    assert_eq!(profiles.choose("Telit", "HE910").name, "simulated");
    assert!(!profiles.is_simulated("Telit", "HE910"));
    profiles.add("mine", "name = 'simulated'").unwrap();
    assert!(profiles.is_simulated("gmmbench", "Simulated handset"));
    assert!(profiles.insist_on("sim800").unwrap_err().to_string().contains("simcom-sim800"));
}

#[test]
fn a_mistake_is_given_with_its_file_and_line() {
    for (text, start) in [
        ("name = 'x'\n[key]\nof = '1s'", "mine.toml:3: unknown field `of`"),
        ("name = 'x'\r\n[limits]\r\nboot = '20'", "mine.toml:3: \"20\" is not a time"),
        ("name = 'x'\n[limits]\nboot = '9999years'", "mine.toml:3: \"9999years\" is not a time"),
        ("name = 'x'\n[commands]\n\nattach = \"AT\\rATD1\"", "mine.toml:4: \"AT\\rATD1\" is not an AT command"),
        ("name = 'x'\n[mode]\nfixed = 'D'", "mine.toml:3: unknown variant `D`"),
        ("name = 'x'\n[mode]\nquery = 'AT+CGCLASS?'", "mine.toml:2: give either"),
        ("name = 'x'\nunverified = [\n'key.on']", "mine.toml:3: \"key.on\" is marked unverified"),
        ("name = 'x'\n[match]\nmaker = []", "mine.toml:3: give at least one"),
        ("name = 'x'\n[match]\nmaker = ['']", "mine.toml:3: give at least one"),
        ("name = \"x\\u001b\"", "mine.toml:1: a name is"),
        ("", "mine.toml:1: missing field `name`"),
        (&"#".repeat(MAX_FILE_SIZE + 1), "mine.toml:1: a profile may hold at most"),
    ] {
        assert!(mistake(text).starts_with(start), "{}", mistake(text));
    }
}

#[test]
fn the_manuals_example_is_a_profile() {
    let manual = include_str!("../../../../docs/handsets.md");
    let example = manual.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(Profiles::built_in().add("handsets.md", example).unwrap().name, "acme-m1");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_profile_is_read_or_blamed_on_one_of_its_lines(
        (_, text) in prop::sample::select(BUILT_IN),
        at: prop::sample::Index,
        cut in 0..12usize,
        new in "[ -~\né\u{1b}]{0,4}",
    ) {
        let (before, after) = text.as_bytes().split_at(at.index(text.len()));
        let damaged = [before, new.as_bytes(), after.get(cut..).unwrap_or_default()].concat();
        let damaged = String::from_utf8_lossy(&damaged);
        let mut profiles = Profiles { all: Vec::new(), named: None };
        if let Err(ProfileError::Invalid { line, message, .. }) = profiles.add("f", &damaged) {
            prop_assert!(line <= damaged.lines().count() + 1 && !message.contains('\u{1b}'), "{message:?}");
        }
    }
}
