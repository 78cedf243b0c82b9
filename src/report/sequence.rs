//! A trace as a message sequence chart, which the terminal draws as a ladder and the HTML report as a picture.

use std::time::Duration;

use gmmbench_api::{Carrier, Flow, Phase, StepOutcome, TraceEvent};
use gmmbench_wire::Direction;

use super::words;
use crate::record::Trace;

/// The air must be silent this long for the chart to say so.
const LONG_SILENCE: Duration = Duration::from_secs(10);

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
        detail: &'a str,
        octets: Option<(Carrier, &'a [u8])>,
    },
    /// What the bench did or noted.
    Event(String),
    /// A line to or from a device, a timer, or the start of a step.
    Detail(String),
    /// Nothing crossed the air for this many seconds.
    Silence(f64),
    /// A step did not hold.
    Broken { outcome: StepOutcome, expected: &'a str, seen: &'a str },
}

/// The bench time of step 1, or of the first entry if the steps were never reached.
pub fn origin(trace: &Trace) -> Duration {
    let first_step =
        trace.phased().find(|(phase, _)| *phase == Phase::Steps).map(|(_, entry)| entry);
    first_step.or(trace.entries().first()).map_or(Duration::ZERO, |entry| entry.at)
}

impl<'a> Sequence<'a> {
    /// The chart of the entries in `phases`.
    pub fn new(trace: &'a Trace, phases: &[Phase]) -> Self {
        let entries = || trace.phased().filter(|(phase, _)| phases.contains(phase));
        let mut cells: Vec<&str> = entries()
            .filter_map(|(_, entry)| match &entry.event {
                TraceEvent::Air { cell, .. }
                | TraceEvent::Radio { cell, .. }
                | TraceEvent::CellOn { cell, .. } => Some(cell.as_str()),
                _ => None,
            })
            .collect();
        cells.sort_unstable();
        cells.dedup();

        let (origin, mut rows, mut previous) = (origin(trace), Vec::new(), None);
        for (phase, entry) in entries() {
            let Some((step, kind)) = row(&entry.event, &cells) else { continue };
            let seconds = entry.at.as_secs_f64() - origin.as_secs_f64();
            if !matches!(kind, Kind::Detail(_)) {
                let silence = previous
                    .replace(entry.at)
                    .map_or(Duration::ZERO, |previous| entry.at - previous);
                if silence >= LONG_SILENCE {
                    rows.push(Row {
                        phase,
                        seconds,
                        step: None,
                        kind: Kind::Silence(silence.as_secs_f64()),
                    });
                }
            }
            rows.push(Row { phase, seconds, step, kind });
        }
        Self { cells, rows }
    }
}

fn row<'a>(event: &'a TraceEvent, cells: &[&str]) -> Option<(Option<&'a str>, Kind<'a>)> {
    let lifeline = |cell: &str| cells.iter().position(|&known| known == cell);
    let kind = match event {
        TraceEvent::Air { step, cell, direction, carrier, octets, name, meaning } => {
            let detail = meaning
                .strip_prefix(name)
                .map_or(&**meaning, |rest| rest.trim_start_matches([':', ',', ' ']));
            let octets = (!octets.is_empty()).then_some((*carrier, &octets[..]));
            return Some((
                step.as_deref(),
                Kind::Arrow { cell: lifeline(cell)?, direction: *direction, name, detail, octets },
            ));
        }
        TraceEvent::StepEnded { step, outcome, expected, seen } => {
            let broken = matches!(
                outcome,
                StepOutcome::Failed | StepOutcome::Inconclusive | StepOutcome::Error
            );
            return broken
                .then_some((Some(step), Kind::Broken { outcome: *outcome, expected, seen }));
        }
        TraceEvent::StepStarted { step, expected } => {
            return Some((Some(step), Kind::Detail(expected.clone())));
        }
        TraceEvent::Phase { .. } | TraceEvent::Waiting { .. } => return None,
        TraceEvent::Radio { cell, direction, text } => Kind::Arrow {
            cell: lifeline(cell)?,
            direction: *direction,
            name: text,
            detail: "",
            octets: None,
        },
        TraceEvent::CellOn { cell, broadcast } => Kind::Event(format!(
            "cell {cell} on: {}, RAI {}, network mode {}",
            broadcast.rat, broadcast.rai, broadcast.nmo
        )),
        TraceEvent::CellOff { cell } => Kind::Event(format!("cell {cell} off")),
        TraceEvent::Level { cell, dbm: Some(dbm) } => {
            Kind::Event(format!("cell {cell} at {dbm:.0} dBm"))
        }
        TraceEvent::Level { cell, dbm: None } => Kind::Event(format!("cell {cell} out of reach")),
        TraceEvent::Switch { line, on } => {
            Kind::Event(format!("{line} {}", if *on { "on" } else { "off" }))
        }
        TraceEvent::Prompt { text } => Kind::Event(format!("operator: {text}")),
        TraceEvent::Note { text } => Kind::Event(text.clone()),
        TraceEvent::Timer { name, seconds: Some(seconds) } => {
            Kind::Detail(format!("{name} starts: {}", words::span(*seconds)))
        }
        TraceEvent::Timer { name, seconds: None } => Kind::Detail(format!("{name} stops")),
        TraceEvent::Line { device, flow: Flow::ToDevice, text } => {
            Kind::Detail(format!("to {device}: {text}"))
        }
        TraceEvent::Line { device, flow: Flow::FromDevice, text } => {
            Kind::Detail(format!("from {device}: {text}"))
        }
    };
    Some((None, kind))
}
