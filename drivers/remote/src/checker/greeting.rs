//! The checks of the hello. Nothing is sent to a peer whose hello the bench would refuse.

use gmmbench_api::{Capabilities, Rat, Stimulus, Wire};
use serde_json::{Value, json};

use super::probe::{Connection, Probe};
use super::{Checked, Checker, Complaint, State, right, samples};
use crate::lines::{LineError, printable};
use crate::link::MATCH_VERSIONS;
use crate::protocol::{Hello, HelloError, VERSION};

const SEE_HELLO: &str = "See \"Hello\" in docs/remote-protocol.md.";

pub(super) async fn meet<'a>(
    checker: &'a Checker,
    wire: Box<dyn Wire>,
    report: &mut dyn FnMut(&str, State),
) -> Option<Probe<'a>> {
    let mut connection = Connection::new(wire);
    let mut wrong = |check, complaint| {
        report(check, State::Wrong(complaint));
        None
    };
    let line = match connection.first_line().await {
        Ok(line) => line,
        Err(complaint) => return wrong("hello", complaint),
    };
    // With sound capabilities in place of its own, any mistake is in the rest.
    let mut rest = line.clone();
    if let Some(keys) = rest.as_object_mut() {
        keys.insert("capabilities".to_owned(), json!(Capabilities::message_level([Rat::Gsm], 1)));
    }
    let hello = match Hello::from_line(rest) {
        Ok(hello) => hello,
        Err(error @ HelloError::Version(_)) => {
            return wrong("version", Complaint::new(error, MATCH_VERSIONS));
        }
        Err(error) => return wrong("hello", complaint_of(error)),
    };
    let kind = if hello.simulation.is_some() { "a simulation" } else { "a real radio" };
    report("hello", State::Right(format!("{}, {kind}", hello.identity)));
    report("version", State::Right(VERSION.to_string()));

    let read = Hello::from_line(line.clone()).map_err(complaint_of);
    match read.and_then(|hello| Ok((capabilities(&line, &hello.capabilities)?, hello))) {
        Ok((state, hello)) => {
            report("capabilities", state);
            Some(Probe::new(checker, connection, hello))
        }
        Err(complaint) => {
            report("capabilities", State::Wrong(complaint));
            None
        }
    }
}

fn complaint_of(error: HelloError) -> Complaint {
    match error {
        HelloError::Line(LineError::Malformed { cause, .. }) => Complaint::new(cause, SEE_HELLO),
        other => Complaint::new(other, SEE_HELLO),
    }
}

fn capabilities(hello: &Value, understood: &Capabilities) -> Checked {
    let kinds = samples::kinds(understood);
    if kinds.is_empty() {
        let what = "`rats` and `network_modes` allow no cell: they lack a known word, or give UMTS only mode III";
        return Err(Complaint::new(what, SEE_HELLO));
    }
    let mut ignored = unknown_words(&hello["capabilities"], &json!(understood));
    let is_idle = |&stimulus: &Stimulus| !understood.rats.iter().any(|&rat| understood.can(rat, stimulus));
    ignored.extend(samples::stimuli(understood).into_iter().filter(is_idle).map(samples::word));
    if !ignored.is_empty() {
        let what = format!("the bench ignores `{}`", printable(&ignored.join("`, `")));
        let remedy =
            "Check the spelling, and that single answers come with `answers_itself`, in docs/remote-protocol.md.";
        return Ok(State::Doubtful(Complaint::new(what, remedy)));
    }
    let modes_of = |&rat: &Rat| {
        let modes = kinds.iter().filter(|kind| kind.0 == rat).map(|kind| kind.1.to_string());
        format!("{rat} in mode {}; ", Vec::from_iter(modes).join(", "))
    };
    right(format!("{}cells at once: {}", String::from_iter(understood.rats.iter().map(modes_of)), understood.radios))
}

/// The keys and words that were lost in reading.
fn unknown_words(declared: &Value, known: &Value) -> Vec<String> {
    let mut unknown = Vec::new();
    for word in declared.as_array().into_iter().flatten() {
        if !known.as_array().is_some_and(|known| known.contains(word)) {
            unknown.push(word.as_str().map_or_else(|| word.to_string(), str::to_owned));
        }
    }
    for (key, value) in declared.as_object().into_iter().flatten() {
        match known.get(key) {
            Some(known) => unknown.extend(unknown_words(value, known)),
            None if value.is_null() || *value == json!({}) => {}
            None => unknown.push(key.clone()),
        }
    }
    unknown
}
