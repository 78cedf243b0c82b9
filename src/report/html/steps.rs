//! The step table: what each row expected, beside what was seen.

use gmmbench_api::{Phase, TraceEvent};
use serde::Serialize;

use crate::record::Trace;
use crate::report::{sequence, words};

#[derive(Debug, PartialEq, Serialize)]
pub struct Step<'a> {
    step: &'a str,
    expected: &'a str,
    seen: &'a str,
    /// `None` if the pass ended before the row was settled.
    outcome: Option<&'static str>,
    /// When it was settled, or else when it began.
    time: String,
}

/// The rows in the order in which they began, which is the table's, even where one was settled after later ones.
pub fn table(trace: &Trace) -> Vec<Step<'_>> {
    let (origin, mut rows) = (sequence::origin(trace), Vec::<Step>::new());
    for (phase, entry) in trace.phased().filter(|(phase, _)| *phase != Phase::Preamble) {
        let time = format!("{:.1}", entry.at.saturating_sub(origin).as_secs_f64());
        match &entry.event {
            TraceEvent::StepStarted { step, expected } if phase == Phase::Steps => {
                rows.push(Step { step, expected, seen: "", outcome: None, time });
            }
            TraceEvent::StepEnded { step, outcome, expected, seen } => {
                let open =
                    rows.iter().position(|row| row.outcome.is_none() && row.step == step && row.expected == expected);
                let settled = Step { step, expected, seen, outcome: Some(words::outcome(*outcome)), time };
                match open {
                    Some(index) => rows[index] = settled,
                    None if phase == Phase::Steps => rows.push(settled),
                    None => {}
                }
            }
            _ => {}
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use gmmbench_api::StepOutcome;

    use super::*;
    use crate::record::example::at;

    #[test]
    fn a_row_that_is_settled_late_keeps_its_place() {
        let started =
            |step: &str, expected: &str| TraceEvent::StepStarted { step: step.into(), expected: expected.into() };
        let held = |step: &str, expected: &str| TraceEvent::StepEnded {
            step: step.into(),
            outcome: StepOutcome::Held,
            expected: expected.into(),
            seen: String::new(),
        };
        let steps = TraceEvent::Phase { phase: Phase::Steps };
        let events = [
            steps,
            started("1", "silence"),
            started("1", "page"),
            held("1", "page"),
            started("2", "answer"),
            held("1", "silence"),
        ];
        let trace = Trace::new(events.into_iter().zip(5..).map(|(event, second)| at(second * 1000, event)).collect());
        let rows = table(&trace);
        let rows: Vec<_> = rows.iter().map(|row| (row.expected, row.outcome, &*row.time)).collect();
        assert_eq!(rows, [("silence", Some("held"), "5.0"), ("page", Some("held"), "3.0"), ("answer", None, "4.0")]);
    }
}
