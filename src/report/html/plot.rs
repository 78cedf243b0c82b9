//! The plot of cell levels, power and timers over the steps of a pass: a lane each, on one time axis.

use std::collections::BTreeMap;

use gmmbench_api::{Phase, StepOutcome, TraceEvent};
use gmmbench_wire::Direction;
use serde::Serialize;

use crate::record::Trace;
use crate::report::{sequence, words};

/// The width of the time axis, in the picture's units.
const WIDTH: f64 = 780.0;
/// The width of a character of a bar's label.
const CHARACTER: f64 = 6.2;
/// The levels at which a bar has no height, and all of it.
const FLOOR_DBM: f64 = -120.0;
const CEILING_DBM: f64 = -50.0;

#[derive(Debug, Serialize)]
pub struct Plot {
    width: f64,
    lanes: Vec<Lane>,
    uplink: Vec<f64>,
    downlink: Vec<f64>,
    steps: Vec<Mark>,
    ticks: Vec<Mark>,
    /// Where a step did not hold, and how.
    broken: Option<Mark>,
}

#[derive(Debug, Serialize)]
struct Lane {
    kind: Kind,
    name: String,
    bars: Vec<Bar>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Level,
    Line,
    Timer,
}

#[derive(Debug, PartialEq, Serialize)]
struct Bar {
    x: f64,
    width: f64,
    /// From 0 to 1.
    height: f64,
    label: String,
    label_fits: bool,
}

#[derive(Debug, Serialize)]
struct Mark {
    x: f64,
    label: String,
}

/// What a lane shows from some moment, until its next change or until it expires.
#[derive(Clone, PartialEq)]
struct State {
    height: f64,
    label: String,
    expires: f64,
}

type Changes<'a> = BTreeMap<(Kind, &'a str), Vec<(f64, Option<State>)>>;

/// `None` if the steps took no time.
pub fn plot(trace: &Trace) -> Option<Plot> {
    let origin = sequence::origin(trace).as_secs_f64();
    let steps = || {
        let entries = trace.phased().filter(|(phase, _)| *phase == Phase::Steps);
        entries.map(|(_, entry)| (entry.at.as_secs_f64() - origin, &entry.event))
    };
    let end = steps().last().map(|(seconds, _)| seconds).filter(|&end| end > 0.0)?;
    let x = |seconds: f64| tenths(seconds.clamp(0.0, end) / end * WIDTH);

    let lanes = changes(trace, origin).into_iter().map(|((kind, name), changes)| Lane {
        kind,
        name: if kind == Kind::Level { format!("Cell {name}") } else { name.to_owned() },
        bars: bars(&changes, end, x),
    });
    let mut plot = Plot {
        width: WIDTH,
        lanes: lanes.filter(|lane| !lane.bars.is_empty()).collect(),
        uplink: Vec::new(),
        downlink: Vec::new(),
        steps: Vec::new(),
        ticks: ticks(end).map(|(seconds, label)| Mark { x: x(seconds), label }).collect(),
        broken: None,
    };
    for (seconds, event) in steps() {
        let x = x(seconds);
        match event {
            TraceEvent::Air { direction: Direction::Uplink, .. } => plot.uplink.push(x),
            TraceEvent::Air { direction: Direction::Downlink, .. } => plot.downlink.push(x),
            TraceEvent::StepStarted { step, .. } => {
                // Of steps that crowd together, the last is the one that takes the time.
                plot.steps.pop_if(|last| x - last.x < (last.label.len() + 1) as f64 * CHARACTER);
                plot.steps.push(Mark { x, label: step.clone() });
            }
            TraceEvent::StepEnded {
                outcome: outcome @ (StepOutcome::Failed | StepOutcome::Inconclusive | StepOutcome::Error),
                ..
            } => {
                plot.broken.get_or_insert(Mark { x, label: words::outcome(*outcome).into() });
            }
            _ => {}
        }
    }
    Some(plot)
}

/// Every change of every lane. Those of the preamble give the state at step 1.
fn changes(trace: &Trace, origin: f64) -> Changes<'_> {
    #[derive(Clone, Copy, Default)]
    struct Cell {
        on: bool,
        /// `None` until a level is set, which on some benches it never is.
        level: Option<Option<f64>>,
    }

    let steady = |height, label: String| State { height, label, expires: f64::INFINITY };
    let (mut changes, mut cells) = (Changes::new(), BTreeMap::<&str, Cell>::new());
    for entry in trace.entries() {
        let seconds = entry.at.as_secs_f64() - origin;
        let (lane, state) = match &entry.event {
            TraceEvent::CellOn { cell: name, .. }
            | TraceEvent::CellOff { cell: name }
            | TraceEvent::Level { cell: name, .. } => {
                let cell = cells.entry(name).or_default();
                match &entry.event {
                    TraceEvent::Level { dbm, .. } => cell.level = Some(*dbm),
                    event => cell.on = matches!(event, TraceEvent::CellOn { .. }),
                }
                let state = match *cell {
                    Cell { on: false, .. } | Cell { level: Some(None), .. } => None,
                    Cell { level: None, .. } => Some(steady(1.0, "on".into())),
                    Cell { level: Some(Some(dbm)), .. } => {
                        let height = ((dbm - FLOOR_DBM) / (CEILING_DBM - FLOOR_DBM)).clamp(0.1, 1.0);
                        Some(steady(height, format!("{dbm:.0} dBm")))
                    }
                };
                ((Kind::Level, name.as_str()), state)
            }
            TraceEvent::Switch { line, on } => ((Kind::Line, line.as_str()), on.then(|| steady(1.0, "on".into()))),
            TraceEvent::Timer { name, seconds: value } => {
                let state =
                    value.map(|value| State { height: 1.0, label: words::span(value), expires: seconds + value });
                ((Kind::Timer, name.as_str()), state)
            }
            _ => continue,
        };
        let lane = changes.entry(lane).or_default();
        if lane.last().is_none_or(|(_, last)| *last != state) {
            lane.push((seconds, state));
        }
    }
    changes
}

fn bars(changes: &[(f64, Option<State>)], end: f64, x: impl Fn(f64) -> f64) -> Vec<Bar> {
    let next_changes = changes.iter().skip(1).map(|(seconds, _)| *seconds).chain([end]);
    let bars = changes.iter().zip(next_changes).filter_map(|((from, state), next)| {
        let state = state.as_ref()?;
        let until = next.min(state.expires).min(end);
        let width = tenths(x(until) - x(*from)).max(1.0);
        (until > from.max(0.0)).then(|| Bar {
            x: x(*from),
            width,
            height: (state.height * 100.0).round() / 100.0,
            label: state.label.clone(),
            label_fits: width > (state.label.len() + 1) as f64 * CHARACTER,
        })
    });
    bars.collect()
}

/// Up to ten round times.
fn ticks(end: f64) -> impl Iterator<Item = (f64, String)> {
    const ROUND: [f64; 14] = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 30.0, 60.0, 120.0, 300.0, 600.0, 1800.0];
    let step = ROUND.into_iter().find(|step| end / step < 10.0).unwrap_or((end / 36_000.0).ceil() * 3600.0);
    (0..=(end / step) as u32).map(move |index| {
        let seconds = tenths(f64::from(index) * step);
        (seconds, if step >= 60.0 { format!("{} min", seconds / 60.0) } else { format!("{seconds} s") })
    })
}

fn tenths(value: f64) -> f64 {
    (value * 10.0).round() / 10.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::example::at;

    #[test]
    fn bars_start_from_the_preamble_and_timers_expire() {
        let supply = |on| TraceEvent::Switch { line: "supply".into(), on };
        let plot = plot(&Trace::new(vec![
            at(0, supply(true)),
            at(10_000, TraceEvent::Phase { phase: Phase::Steps }),
            at(20_000, TraceEvent::Timer { name: "READY".into(), seconds: Some(44.0) }),
            at(80_000, supply(false)),
            at(88_000, TraceEvent::Note { text: "the last step".into() }),
            at(88_000, TraceEvent::Phase { phase: Phase::Postamble }),
            at(90_000, supply(true)),
        ]))
        .unwrap();
        let bars: Vec<_> =
            plot.lanes.iter().flat_map(|lane| lane.bars.iter().map(|bar| (&*lane.name, bar.x, bar.width))).collect();
        assert_eq!(bars, [("supply", 0.0, 700.0), ("READY", 100.0, 440.0)]);
        assert_eq!(plot.ticks.last().unwrap().label, "70 s");
    }
}
