//! `init`, and the shipped bench, PICS and profile files.
#![cfg(test)]

use std::fs;
use std::path::Path;

use crate::gmmbench;

#[test]
fn check_accepts_every_shipped_file() {
    let home = tempfile::tempdir().unwrap();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("bench-configs");
    let entries = [folder.join("profiles"), folder]
        .into_iter()
        .flat_map(|folder| fs::read_dir(folder).unwrap());
    let files = entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let done = gmmbench(home.path()).arg("check").args(files).assert().success();
    let report = String::from_utf8_lossy(&done.get_output().stdout).into_owned();
    for line in
        ["virtual.toml: ok, bench file", "pics.toml: ok, PICS", "generic.toml: ok, handset profile"]
    {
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
    assert_eq!(
        gmmbench_api::Pics::mnemonics().find(|item| !template.contains(&format!("{item} ="))),
        None
    );

    fs::remove_file(&bench).unwrap();
    fs::write(&pics, "umts = true").unwrap();
    gmmbench(home.path()).args(["init", "lab"]).assert().code(2);
    assert_eq!(
        (bench.exists(), fs::read_to_string(&pics).unwrap().as_str()),
        (false, "umts = true")
    );
}
