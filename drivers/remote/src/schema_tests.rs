//! Holds the reference page and the schema to the types.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::{self, Stdio};

use gmmbench_api::{Command, Domain, Event, Nmo, Observation, Rat, Stimulus};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::lines::LineReader;
use crate::protocol::{Hello, Report, Request};

const PAGE: &str = include_str!("../../../docs/remote-protocol.md");
const SCHEMA: &str = include_str!("../../../docs/remote-protocol.schema.json");

/// With the page's own lines, each kind of line with each of its keys.
const MORE_LINES: &str = r#"
< {"hello":"gmmbench-ss","version":1,"identity":"A","simulated":true,"speed":20,"capabilities":{"rats":["gsm","umts"],"radios":2,"network_modes":["II"],"stimuli":["accept_attach"],"observations":["access"],"answers_itself":true,"technologies":{"umts":{"network_modes":["I"],"stimuli":["ps_paging"],"t3312":{"step_s":360,"most_s":11160},"sees":["ATTACH REQUEST"],"confirms":["ATTACH REJECT"]}}}}
> {"id":1,"command":"cell_off","cell":1}
> {"id":1,"command":"attenuate","radio":1,"db":12.5}
> {"id":1,"command":"send_llc","cell":1,"tlli":"c0000001","imsi":"001010123456063","frame":"01e01ca2b3"}
> {"id":1,"command":"send_llc","cell":1,"tlli":"c0000001","imsi":null,"frame":"01e01ca2b3"}
> {"id":1,"command":"send_message","connection":1,"domain":"ps","message":"080407"}
> {"id":1,"command":"start_integrity","connection":1,"domain":"ps","ck":"000102030405060708090a0b0c0d0e0f","ik":"000102030405060708090a0b0c0d0e0f"}
> {"id":1,"command":"anticipate","message":"080407"}
> {"id":1,"command":"serve","imsi":"001010123456063","keys":{"algorithm":"test","k":"000102030405060708090a0b0c0d0e0f"}}
> {"id":1,"command":"serve","imsi":"001010123456063","keys":{"algorithm":"milenage","k":"000102030405060708090a0b0c0d0e0f","opc":"000102030405060708090a0b0c0d0e0f"}}
< {"id":1,"ok":false,"error":"it cannot","remedy":"Do without."}
< {"event":"llc","cell":1,"tlli":"c0000001","frame":"01e01ca2b3"}
< {"event":"integrity_started","cell":1,"connection":1,"domain":"ps"}
< {"event":"seen","cell":1,"name":"ATTACH REQUEST"}
< {"event":"answered","cell":1,"name":"ATTACH REJECT"}
< {"event":"undelivered","cell":1}
< {"event":"identified","cell":1,"is_test_sim":true}
< {"event":"failed","error":"it is too hot","remedy":"Let it cool."}
"#;

#[derive(Debug, Clone, PartialEq)]
struct Line {
    arrow: char,
    value: Value,
}

impl Line {
    /// What the types write after they have read it, if they can.
    fn rewritten(&self) -> Option<Self> {
        let line = &self.value;
        let value = match self.arrow {
            '>' => Request::from_line(line).ok()?.to_line(line["id"].as_u64()?),
            _ if line.get("capabilities").is_some() => Hello::from_line(line.clone()).ok()?.to_line(),
            _ => Report::from_line(line).ok()??.to_line(),
        };
        Some(Self { arrow: self.arrow, value })
    }

    /// The line with one key taken out or one value changed, in every way.
    fn damaged(&self) -> Vec<Self> {
        damage(&self.value).into_iter().map(|value| Self { arrow: self.arrow, value }).collect()
    }
}

fn damage(value: &Value) -> Vec<Value> {
    let others = json!([null, false, -1, 0, 1.5, 65, 256, 65_536, 1_u64 << 32, "", "0g", "abc", "1234", {}]);
    let mut damaged = Vec::new();
    for (key, inner) in value.as_object().into_iter().flatten() {
        let mut without = value.clone();
        without.as_object_mut().unwrap().remove(key);
        damaged.push(without);
        for other in others.as_array().unwrap().iter().cloned().chain(damage(inner)) {
            let mut changed = value.clone();
            changed[key] = other;
            damaged.push(changed);
        }
    }
    damaged
}

fn lines_of(text: &str) -> Vec<Line> {
    let lines = text.lines().filter(|line| line.starts_with("< ") || line.starts_with("> "));
    let read =
        |line: &str| Line { arrow: line.chars().next().unwrap(), value: serde_json::from_str(&line[1..]).unwrap() };
    lines.map(read).collect()
}

fn all_lines() -> Vec<Line> {
    [lines_of(PAGE), lines_of(MORE_LINES)].concat()
}

/// The names that serde lists when it meets an unknown one, so that a new variant cannot be forgotten here.
fn variants<T: DeserializeOwned>(unknown: Value) -> BTreeSet<String> {
    let error = T::deserialize(unknown).err().unwrap().to_string();
    let (_, listed) = error.split_once("expected").unwrap();
    listed.split('`').skip(1).step_by(2).map(str::to_owned).collect()
}

fn texts<'a>(values: impl IntoIterator<Item = &'a Value>) -> BTreeSet<String> {
    values.into_iter().filter_map(Value::as_str).map(str::to_owned).collect()
}

fn assert_on_page(words: &BTreeSet<String>) {
    for word in words {
        let is_there = PAGE.contains(&format!("`{word}`")) || PAGE.contains(&format!("\"{word}\""));
        assert!(is_there, "docs/remote-protocol.md lacks `{word}`");
    }
}

/// Whether the schema allows each line.
fn validate(lines: &[Line]) -> Vec<bool> {
    let mut python = process::Command::new("python3")
        .arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/validate_lines.py"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let input = String::from_iter(lines.iter().map(|line| format!("{} {}\n", line.arrow, line.value)));
    python.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = String::from_utf8(python.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(output.lines().count(), lines.len());
    output.lines().map(|verdict| verdict == "valid").collect()
}

#[test]
fn each_example_line_is_read_and_written_back_whole() {
    assert!(lines_of(PAGE).len() > 10);
    for line in all_lines() {
        assert_eq!(line.rewritten(), Some(line));
    }
}

#[test]
fn the_schema_the_page_and_the_examples_have_every_command_and_event() {
    let schema: Value = serde_json::from_str(SCHEMA).unwrap();
    let commands = variants::<Command>(json!({ "command": "?" }));
    let events = variants::<Event>(json!({ "event": "?" }));
    for (tag, definition, mut names, own) in
        [("command", "from_bench", commands, &["reset", "check"][..]), ("event", "event", events, &["failed"])]
    {
        names.extend(own.iter().map(|&name| name.to_owned()));
        let kinds = schema["$defs"][definition]["oneOf"].as_array().unwrap();
        assert_eq!(texts(kinds.iter().map(|kind| &kind["properties"][tag]["const"])), names);
        assert_eq!(texts(all_lines().iter().map(|line| &line.value[tag])), names);
        assert_on_page(&names);
    }
}

#[test]
fn the_schema_and_the_page_have_every_word() {
    let schema: Value = serde_json::from_str(SCHEMA).unwrap();
    for (definition, words) in [
        ("rat", variants::<Rat>(json!("?"))),
        ("nmo", variants::<Nmo>(json!("?"))),
        ("domain", variants::<Domain>(json!("?"))),
        ("stimulus", variants::<Stimulus>(json!("?"))),
        ("observation", variants::<Observation>(json!("?"))),
    ] {
        assert_eq!(texts(schema["$defs"][definition]["enum"].as_array().unwrap()), words);
        assert_on_page(&words);
    }
}

#[test]
#[ignore = "needs the Python package jsonschema"]
fn the_schema_allows_just_what_the_types_read() {
    let sound = all_lines();
    let turned =
        sound.iter().map(|line| Line { arrow: if line.arrow == '<' { '>' } else { '<' }, value: line.value.clone() });
    let mut lines = Vec::from_iter(sound.iter().flat_map(Line::damaged).chain(turned));
    // Here serde also takes a variant's number for its name, which is no part of the protocol.
    lines.retain(|line| line.value["keys"]["algorithm"] != 0);
    lines.extend(sound);
    let verdicts = validate(&lines);
    for (line, &is_valid) in lines.iter().zip(&verdicts) {
        assert_eq!(is_valid, line.rewritten().is_some(), "{} {}", line.arrow, line.value);
    }
    assert!(verdicts.iter().filter(|&&is_valid| !is_valid).count() > 1000);
}

/// What the framing makes of `bytes`, up to its first error.
fn framed(bytes: &[u8]) -> (Vec<Value>, String) {
    let (mut reader, mut values) = (LineReader::new(bytes), Vec::new());
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(async {
        loop {
            match reader.next().await {
                Ok(value) => values.push(value),
                Err(error) => return (values, error.to_string()),
            }
        }
    })
}

/// Whatever either end reads, it writes in a form that reads the same.
fn assert_settles(value: &Value) {
    for arrow in ['<', '>'] {
        if let Some(once) = (Line { arrow, value: value.clone() }).rewritten() {
            assert_eq!(once.rewritten().as_ref(), Some(&once), "{value}");
        }
    }
}

#[test]
fn a_line_with_any_one_value_changed_is_refused_or_survives_a_round_trip() {
    all_lines().iter().flat_map(Line::damaged).for_each(|line| assert_settles(&line.value));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 2000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn damaged_bytes_give_lines_or_a_printable_error(
        line in prop::sample::select(all_lines()),
        damage in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 0..3),
        tail in prop::collection::vec(any::<u8>(), 0..20),
    ) {
        let mut bytes = [format!("{}\n", line.value).into_bytes(), tail].concat();
        for (at, byte) in &damage {
            *at.get_mut(&mut bytes) = *byte;
        }
        let (values, error) = framed(&bytes);
        prop_assert!(!damage.is_empty() || values[0] == line.value);
        prop_assert!(!error.contains(char::is_control), "{error:?}");
        values.iter().for_each(assert_settles);
    }
}
