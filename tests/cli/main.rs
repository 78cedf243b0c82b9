//! Whole-program tests: a module for each topic.

mod adapter;
mod at;
mod bench_files;
mod captures;
mod cmw500;
mod decode;
mod durability;
mod gammu;
mod handsets;
mod lab;
mod manual;
mod operator;
mod osmocom;
mod printed;
mod records;
mod run;
mod safety;
mod wired;

use std::path::Path;

/// The program, with `home` as the user's home and its working directory, so that it touches nothing else.
fn gmmbench(home: &Path) -> assert_cmd::Command {
    let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_gmmbench"));
    command.current_dir(home).env("HOME", home).env_remove("XDG_DATA_HOME").env_remove("XDG_CONFIG_HOME");
    command
}

#[test]
fn an_unknown_command_is_bad_usage() {
    let home = tempfile::tempdir().expect("a scratch folder");
    gmmbench(home.path()).arg("frobnicate").assert().code(2);
}
