//! What the store holds, for the terminal: its handsets, and one handset's verdicts by firmware.

use std::io;

use super::matrix::Matrix;
use super::table::{Page, Span, headings};
use super::words;
use crate::record::{HandsetSummary, Run, RunState};

/// A line for each handset.
pub fn write_handsets(page: &mut Page, handsets: &[HandsetSummary]) -> io::Result<()> {
    let mut rows = vec![headings(["IMEI", "Handset", "Firmware", "Runs", "Latest run", "Result"])];
    rows.extend(handsets.iter().map(|HandsetSummary { runs, latest_run: run }| {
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

/// The runs of one handset, oldest first, and then its verdicts by firmware.
pub fn write_history(page: &mut Page, runs: &[Run]) -> io::Result<()> {
    let Some(latest) = runs.last() else { return Ok(()) };
    let handset = &latest.header.handset;
    page.line([Span::bold(format!("{}, IMEI {}", words::make_and_model(handset), handset.imei))])?;
    page.blank()?;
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
    page.table(0, &rows)?;
    page.blank()?;
    let mut matrix = Matrix::default();
    runs.iter().for_each(|run| matrix.add(run));
    matrix.write_by_firmware(page)
}

fn notes(run: &Run) -> Span {
    let state = (run.state != RunState::Complete).then(|| run.state.word().to_owned());
    Span::warning(state.into_iter().chain(words::caveat(&run.header)).collect::<Vec<_>>().join(", "))
}
