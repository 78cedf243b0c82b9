//! A trace as a message sequence chart, which the terminal draws as a ladder and the HTML report as a picture.

use std::collections::HashSet;
use std::time::Duration;

use gmmbench_api::{Carrier, Flow, Phase, StepOutcome, TraceEvent};
use gmmbench_wire::Direction;

use super::words;
use crate::record::Trace;

/// Nothing must happen for this long before the chart says so.
const LONG_SILENCE: Duration = Duration::from_secs(3);

pub struct Sequence<'a> {
    /// A lifeline each, beside the handset's.
    pub cells: Vec<&'a str>,
    pub rows: Vec<Row<'a>>,
}

pub struct Row<'a> {
    pub phase: Phase,
    /// Bench time from step 1.
    pub seconds: f64,
    pub step: Option<&'a str>,
    pub kind: Kind<'a>,
}

pub enum Kind<'a> {
    /// Something crosses the air, to or from one of [`Sequence::cells`].
    Arrow {
        cell: usize,
        direction: Direction,
        name: &'a str,
        /// The words after the name, with their punctuation.
        detail: &'a str,
        octets: Option<(Carrier, &'a [u8])>,
    },
    /// A step that no message stands for, such as a user's action or a watch for silence.
    Step(&'a str),
    /// What the bench did or noted.
    Event(String),
    /// A line to or from a device, a timer, or the start of any other step.
    Detail(String),
    /// Nothing crossed the air for this many seconds.
    Silence(f64),
    /// A step did not hold.
    Broken { outcome: StepOutcome, expected: &'a str, seen: &'a str },
}

/// The bench time of step 1, or of the first entry if the steps were never reached.
pub fn origin(trace: &Trace) -> Duration {
    let first_step = trace.phased().find(|(phase, _)| *phase == Phase::Steps).map(|(_, entry)| entry);
    first_step.or(trace.entries().first()).map_or(Duration::ZERO, |entry| entry.at)
}

impl<'a> Sequence<'a> {
    /// The chart of the entries in `phases`.
    pub fn new(trace: &'a Trace, phases: &[Phase]) -> Self {
        let entries = || trace.phased().filter(|(phase, _)| phases.contains(phase));
        let mut cells: Vec<&str> = entries()
            .filter_map(|(_, entry)| match &entry.event {
                TraceEvent::Air { cell, .. } | TraceEvent::Radio { cell, .. } | TraceEvent::CellOn { cell, .. } => {
                    Some(cell.as_str())
                }
                _ => None,
            })
            .collect();
        cells.sort_unstable();
        cells.dedup();

        let steps_with_messages = entries().filter_map(|(_, entry)| match &entry.event {
            TraceEvent::Air { step, .. } => step.as_deref(),
            _ => None,
        });
        let steps_with_messages = steps_with_messages.collect();

        let (origin, mut rows) = (origin(trace), Vec::new());
        let (mut last_shown, mut entries) = (None, entries().peekable());
        while let Some((phase, entry)) = entries.next() {
            let seconds = entry.at.as_secs_f64() - origin.as_secs_f64();
            let row = row(&entry.event, &cells, &steps_with_messages);
            // A pass often ends with a watch for silence, which no later row would show.
            if entries.peek().is_none() || !matches!(row, None | Some((_, Kind::Detail(_)))) {
                let silence = entry.at - last_shown.replace(entry.at).unwrap_or(entry.at);
                if silence >= LONG_SILENCE {
                    rows.push(Row { phase, seconds, step: None, kind: Kind::Silence(silence.as_secs_f64()) });
                }
            }
            if let Some((step, kind)) = row {
                push(&mut rows, Row { phase, seconds, step, kind });
            }
        }
        Self { cells, rows }
    }
}

/// Adds a row. A step and a neighbour that says the same, such as an RRC message, become one row.
fn push<'a>(rows: &mut Vec<Row<'a>>, row: Row<'a>) {
    let repeats = |step: &Row, other: &Row| match (&step.kind, &other.kind, other.step) {
        (Kind::Step(words), Kind::Arrow { name, .. }, None) => name == words,
        (Kind::Step(words), Kind::Event(text), None) => text.starts_with(words),
        _ => false,
    };
    match rows.iter().rposition(|last| !matches!(last.kind, Kind::Detail(_))) {
        Some(last) if repeats(&row, &rows[last]) => rows[last].step = row.step,
        Some(last) if repeats(&rows[last], &row) => {
            let step = rows.remove(last).step;
            rows.push(Row { step, ..row });
        }
        _ => rows.push(row),
    }
}

fn row<'a>(
    event: &'a TraceEvent,
    cells: &[&str],
    steps_with_messages: &HashSet<&str>,
) -> Option<(Option<&'a str>, Kind<'a>)> {
    let lifeline = |cell: &str| cells.iter().position(|&known| known == cell);
    let kind = match event {
        TraceEvent::Air { step, cell, direction, carrier, octets, name, meaning } => {
            let (name, detail) = meaning.strip_prefix(name).map_or((meaning, ""), |rest| (name, rest));
            let octets = (!octets.is_empty()).then_some((*carrier, &octets[..]));
            return Some((
                step.as_deref(),
                Kind::Arrow { cell: lifeline(cell)?, direction: *direction, name, detail, octets },
            ));
        }
        TraceEvent::StepEnded { step, outcome, expected, seen } => {
            let broken = matches!(outcome, StepOutcome::Failed | StepOutcome::Inconclusive | StepOutcome::Error);
            return broken.then_some((Some(step), Kind::Broken { outcome: *outcome, expected, seen }));
        }
        TraceEvent::StepStarted { step, expected } => {
            let kind = match steps_with_messages.contains(step.as_str()) {
                true => Kind::Detail(expected.clone()),
                false => Kind::Step(expected),
            };
            return Some((Some(step), kind));
        }
        TraceEvent::Phase { .. } | TraceEvent::Waiting { .. } => return None,
        TraceEvent::Radio { cell, direction, text } => {
            Kind::Arrow { cell: lifeline(cell)?, direction: *direction, name: text, detail: "", octets: None }
        }
        TraceEvent::CellOn { cell, broadcast } => Kind::Event(format!(
            "cell {cell} on: {}, RAI {}, network mode {}",
            broadcast.rat, broadcast.rai, broadcast.nmo
        )),
        TraceEvent::CellOff { cell } => Kind::Event(format!("cell {cell} off")),
        TraceEvent::Level { cell, dbm: Some(dbm) } => Kind::Event(format!("cell {cell} at {dbm:.0} dBm")),
        TraceEvent::Level { cell, dbm: None } => Kind::Event(format!("cell {cell} out of reach")),
        TraceEvent::Switch { line, on } => Kind::Event(format!("{line} {}", if *on { "on" } else { "off" })),
        TraceEvent::Prompt { text } => Kind::Event(format!("operator: {text}")),
        TraceEvent::Note { text } => Kind::Event(text.clone()),
        TraceEvent::Timer { name, seconds: Some(seconds) } => {
            Kind::Detail(format!("{name} starts: {}", words::span(*seconds)))
        }
        TraceEvent::Timer { name, seconds: None } => Kind::Detail(format!("{name} stops")),
        TraceEvent::Line { device, flow: Flow::ToDevice, text } => Kind::Detail(format!("to {device}: {text}")),
        TraceEvent::Line { device, flow: Flow::FromDevice, text } => Kind::Detail(format!("from {device}: {text}")),
    };
    Some((None, kind))
}
