//! The checks of the hello. Nothing is sent to a peer whose hello the bench would refuse.

use gmmbench_api::{Capabilities, Rat, Wire};
use serde_json::{Value, json};

use super::probe::{Connection, Probe};
use super::{Checked, Checker, Complaint, State, right};
use crate::lines::{LineError, printable};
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
            let remedy = "Use an adapter and a gmmbench of the same version of the protocol.";
            return wrong("version", Complaint::new(error, remedy));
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
    let (declared, known) = (&hello["capabilities"], json!(understood));
    for list in ["rats", "network_modes"] {
        if words(&known[list]).is_empty() {
            let what = format!("`{list}` has no known word, so no cell can be switched on");
            return Err(Complaint::new(what, SEE_HELLO));
        }
    }
    let mut unknown = Vec::new();
    for (key, value) in declared.as_object().into_iter().flatten() {
        match known.get(key) {
            Some(known) => {
                unknown.extend(words(value).into_iter().filter(|word| !words(known).contains(word)))
            }
            None => unknown.push(key.clone()),
        }
    }
    if !unknown.is_empty() {
        let what = format!("the bench ignores `{}`", printable(&unknown.join("`, `")));
        let remedy =
            "Unless it is meant for a later gmmbench, spell it as docs/remote-protocol.md does.";
        return Ok(State::Doubtful(Complaint::new(what, remedy)));
    }
    let list = |key: &str| words(&known[key]).join(", ");
    right(format!(
        "{}; modes {}; cells at once: {}",
        list("rats"),
        list("network_modes"),
        understood.radios
    ))
}

fn words(list: &Value) -> Vec<String> {
    let text = |word: &Value| word.as_str().map_or_else(|| word.to_string(), str::to_owned);
    list.as_array().into_iter().flatten().map(text).collect()
}
