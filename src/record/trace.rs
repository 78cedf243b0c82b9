//! The trace of one attempt, and its stored form: a line of JSON for each entry.

use std::borrow::Cow;
use std::time::Duration;

use gmmbench_api::{Phase, TraceEntry, TraceEvent};
use serde::{Deserialize, Serialize};

/// The entries of one attempt, in order of bench time.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Trace(Vec<TraceEntry>);

#[derive(Serialize, Deserialize)]
struct Line<'a> {
    at_us: u64,
    #[serde(flatten)]
    event: Cow<'a, TraceEvent>,
}

impl Trace {
    pub fn new(mut entries: Vec<TraceEntry>) -> Self {
        entries.sort_by_key(|entry| entry.at);
        Self(entries)
    }

    pub(super) fn parse(lines: &[u8]) -> serde_json::Result<Self> {
        serde_json::Deserializer::from_slice(lines)
            .into_iter::<Line>()
            .map(|line| {
                line.map(|line| TraceEntry { at: Duration::from_micros(line.at_us), event: line.event.into_owned() })
            })
            .collect::<Result<_, _>>()
            .map(Self::new)
    }

    pub fn entries(&self) -> &[TraceEntry] {
        &self.0
    }

    /// Each entry with the phase that it falls in.
    pub fn phased(&self) -> impl Iterator<Item = (Phase, &TraceEntry)> {
        self.0.iter().scan(Phase::Preamble, |current, entry| {
            if let TraceEvent::Phase { phase } = entry.event {
                *current = phase;
            }
            Some((*current, entry))
        })
    }
}

pub(super) fn append_line(lines: &mut Vec<u8>, entry: &TraceEntry) -> serde_json::Result<()> {
    let at_us = u64::try_from(entry.at.as_micros()).unwrap_or(u64::MAX);
    serde_json::to_writer(&mut *lines, &Line { at_us, event: Cow::Borrowed(&entry.event) })?;
    lines.push(b'\n');
    Ok(())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::record::{capture, example};
    use crate::settings::damage::{damaged, seeded};

    fn journal(entries: &[TraceEntry]) -> Vec<u8> {
        let mut lines = Vec::new();
        entries.iter().for_each(|entry| append_line(&mut lines, entry).unwrap());
        lines
    }

    proptest! {
        #![proptest_config(seeded(300))]

        #[test]
        fn any_text_stays_in_its_line(micros: u64, text in "(?s).{0,20}") {
            let entries = [TraceEntry { at: Duration::from_micros(micros), event: TraceEvent::Note { text } }];
            let lines = journal(&entries);
            // A journal is cut at a zero, and after its last line end.
            prop_assert_eq!(lines.iter().position(|byte| b"\0\n".contains(byte)), Some(lines.len() - 1));
            prop_assert_eq!(Trace::parse(&lines)?, Trace::new(entries.into()));
        }

        #[test]
        fn a_damaged_journal_is_refused_or_can_be_stored_again(lines in damaged(vec![journal(&example::trace())])) {
            if let Ok(trace) = Trace::parse(&lines) {
                capture::pcapng("title", trace.entries().iter())?;
                prop_assert_eq!(Trace::parse(&journal(trace.entries()))?, trace);
            }
        }
    }
}
