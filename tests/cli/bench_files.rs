//! `init`, and the shipped bench, PICS and profile files.
#![cfg(test)]

use std::fs;
use std::path::Path;

use crate::gmmbench;
use crate::printed::{stderr, stdout};

#[test]
fn check_accepts_every_shipped_file() {
    let home = tempfile::tempdir().unwrap();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("bench-configs");
    let entries = [folder.join("profiles"), folder].into_iter().flat_map(|folder| fs::read_dir(folder).unwrap());
    let files = entries.map(|entry| entry.unwrap().path()).filter(|path| !path.ends_with("profiles"));
    let done = gmmbench(home.path()).arg("check").args(files).assert().success();
    let report = stdout(&done);
    for line in ["virtual.toml: ok, bench file", "pics.toml: ok, PICS", "generic.toml: ok, handset profile"] {
        assert!(report.contains(line), "{report}");
    }
}

#[test]
fn init_writes_files_that_are_valid_and_never_overwrites() {
    let home = tempfile::tempdir().unwrap();
    gmmbench(home.path()).args(["init", "lab"]).assert().success();
    gmmbench(home.path()).args(["check", "lab/bench.toml"]).assert().success();
    let [bench, pics] = ["lab/bench.toml", "lab/pics.toml"].map(|name| home.path().join(name));
    let template = fs::read_to_string(&pics).unwrap();
    assert_eq!(gmmbench_api::Pics::mnemonics().find(|item| !template.contains(&format!("{item} ="))), None);

    fs::remove_file(&bench).unwrap();
    fs::write(&pics, "umts = true").unwrap();
    gmmbench(home.path()).args(["init", "lab"]).assert().code(2);
    assert_eq!((bench.exists(), fs::read_to_string(&pics).unwrap().as_str()), (false, "umts = true"));
}

#[test]
fn a_slip_in_a_profile_gets_its_line_and_the_nearest_match() {
    let home = tempfile::tempdir().unwrap();
    for (text, words) in [
        ("[commands]\nswich_off = 'AT+CPOF'", "own.toml:3: unknown key `swich_off`: did you mean `switch_off`?"),
        ("[limit]", "own.toml:2: unknown key `limit`: did you mean `limits`?"),
        ("[key]\nof = '1s'", "own.toml:3: unknown key `of`: did you mean"),
    ] {
        fs::write(home.path().join("own.toml"), format!("name = 'own'\n{text}")).unwrap();
        let done = gmmbench(home.path()).args(["check", "own.toml"]).assert().code(2);
        let report = stdout(&done) + &stderr(&done);
        assert!(report.contains(words), "{report}");
    }
}
