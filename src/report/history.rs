//! What the store holds, for the terminal: its handsets, and one handset's verdicts by firmware.

use std::io;

use super::table::{Page, Span, headings};
use super::words;
use crate::record::{Run, RunState};

/// A line for each handset, from its latest run and the number of its runs.
pub fn write_handsets(page: &mut Page, handsets: &[(Run, u32)]) -> io::Result<()> {
    let mut rows = vec![headings(["IMEI", "Handset", "Firmware", "Runs", "Latest run", "Result"])];
    rows.extend(handsets.iter().map(|(run, runs)| {
        let handset = &run.header.handset;
        vec![
            Span::bold(&handset.imei),
            words::make_and_model(handset).into(),
            handset.firmware.as_str().into(),
            Span::from(runs.to_string()).right_aligned(),
            run.id.as_str().into(),
            Span::coloured(words::totals(run), run.overall()),
            notes(run),
        ]
    }));
    page.table(0, &rows)
}

/// The runs of one handset, oldest first.
pub fn write_history(page: &mut Page, runs: &[Run]) -> io::Result<()> {
    let mut rows = vec![headings(["Run", "Started", "Firmware", "Result"])];
    rows.extend(runs.iter().map(|run| {
        vec![
            run.id.as_str().into(),
            words::date(run.started).into(),
            run.header.handset.firmware.as_str().into(),
            Span::coloured(words::totals(run), run.overall()),
            notes(run),
        ]
    }));
    page.table(0, &rows)
}

fn notes(run: &Run) -> Span {
    let state = (run.state != RunState::Complete).then(|| run.state.word().to_owned());
    Span::warning(
        state.into_iter().chain(words::caveat(&run.header)).collect::<Vec<_>>().join(", "),
    )
}
