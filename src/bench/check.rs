//! The check of a bench, PICS or profile file, with no connection opened.

use std::path::Path;

use gmmbench_api::Pics;
use gmmbench_at::Profiles;

use super::file::{BenchFile, add_profile};
use crate::settings::{FileError, TomlFile, apply_pics_file, read_text};

const BENCH_KEYS: [&str; 5] = ["ss", "handset", "instrument", "radio", "pixit"];
const PROFILE_KEYS: [&str; 6] = ["name", "match", "commands", "limits", "key", "technology"];

/// Tells the kind of file by its keys, checks it and the files that it names, and returns the kind in words.
pub fn check_file(path: &Path) -> Result<&'static str, FileError> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) || is_toml(path) {
        let text = read_text(path)?;
        let file = TomlFile::parse(path, &text)?;
        let has_any = |keys: &[&str]| keys.iter().any(|key| file.root().get(key).is_some());
        if has_any(&BENCH_KEYS) {
            return BenchFile::parse(path, &text, &Pics::default()).map(|_| "bench file");
        } else if has_any(&PROFILE_KEYS) {
            return add_profile(&mut Profiles::built_in(), path).map(|_| "handset profile");
        }
    }
    apply_pics_file(&mut Pics::default(), path).map(|()| "PICS")
}

fn is_toml(path: &Path) -> bool {
    read_text(path).is_ok_and(|text| TomlFile::parse(path, &text).is_ok())
}
