//! CSV for spreadsheets: a row for each result.

use super::words;
use crate::record::{PassResult, Run};
use crate::text;

type Column = (&'static str, fn(&Run, &PassResult) -> String);

/// Scripts depend on these names and their order. New columns go at the end.
const COLUMNS: &[Column] = &[
    ("run", |run, _| run.id.clone()),
    ("imei", |run, _| run.header.handset.imei.clone()),
    ("maker", |run, _| run.header.handset.maker.clone()),
    ("model", |run, _| run.header.handset.model.clone()),
    ("firmware", |run, _| run.header.handset.firmware.clone()),
    ("label", |run, _| or_empty(&run.header.label)),
    ("operator", |run, _| or_empty(&run.header.operator)),
    ("simulated", |run, _| run.header.simulated.to_string()),
    ("speed", |run, _| run.header.speed.to_string()),
    ("standard", |_, result| result.plan.standard.clone()),
    ("procedure", |_, result| result.plan.procedure.clone()),
    ("title", |_, result| result.plan.title.clone()),
    ("mode", |_, result| result.plan.mode.to_string()),
    ("name", |_, result| or_empty(&result.plan.name)),
    ("verdict", |_, result| result.verdict().to_string()),
    ("step", |_, result| or_empty(&result.judgement.step)),
    ("reason", |_, result| result.judgement.reason.clone()),
    ("expected", |_, result| or_empty(&result.judgement.expected)),
    ("seen", |_, result| or_empty(&result.judgement.seen)),
    ("seconds", |_, result| format!("{:.3}", result.judgement.seconds)),
    ("started", |_, result| or_empty(&result.latest().map(|attempt| attempt.started))),
    ("attempts", |_, result| result.attempts.len().to_string()),
    ("retried", |_, result| or_empty(&words::earlier_attempts(result))),
    ("capture", |_, result| or_empty(&result.latest().and_then(|attempt| Some(attempt.capture.as_ref()?.display())))),
];

pub fn render(run: &Run) -> Result<Vec<u8>, csv::Error> {
    let mut file = csv::Writer::from_writer(Vec::new());
    file.write_record(COLUMNS.iter().map(|(name, _)| name))?;
    for result in run.results() {
        file.write_record(COLUMNS.iter().map(|(_, value)| cell(&value(run, &result))))?;
    }
    file.into_inner().map_err(|error| error.into_error().into())
}

fn or_empty(value: &Option<impl ToString>) -> String {
    value.as_ref().map(ToString::to_string).unwrap_or_default()
}

/// An apostrophe keeps a spreadsheet from taking the text for a formula.
fn cell(value: &str) -> String {
    let value = text::plain(value);
    let guard = if value.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{value}")
}
