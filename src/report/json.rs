//! The JSON of a run and of a history. Scripts depend on these keys: add to them, and change none.

use std::io::{self, Write};
use std::path::Path;

use serde_json::{Map, Value, json};

use crate::outcome::Judgement;
use crate::record::{Attempt, PassResult, Run};
use crate::text;

pub(super) const FORMAT: u32 = 1;

/// What `run`, `resume` and `report` print.
pub fn run(run: &Run) -> Value {
    let header = &run.header;
    let handset = &header.handset;
    json!({
        "format": FORMAT,
        "run": run.id,
        "simulated": header.simulated,
        "speed": header.speed,
        "state": run.state.word(),
        "verdict": run.overall(),
        "started": run.started,
        "ended": run.ended,
        "program": run.program,
        "handset": {
            "name": header.handset_name,
            "imei": handset.imei,
            "maker": handset.maker,
            "model": handset.model,
            "firmware": handset.firmware,
            "imsi": handset.imsi,
            "iccid": handset.iccid,
        },
        "results": run.results().map(|each| result(&each)).collect::<Vec<_>>(),
        "laboratory": header.laboratory,
        "operator": header.operator,
        "label": header.label,
        "sim_fault": header.sim_fault,
        "sim_variant": header.sim_variant,
        "bench": header.bench,
        "bench_file": header.bench_file,
        "instruments": header.instruments.iter().map(|(role, identity)| json!({ "role": role, "identity": identity })).collect::<Vec<_>>(),
        "pics": object(&header.pics),
        "pixit": object(&header.pixit),
    })
}

/// Stands in for the run of the handset `name`, which could not begin.
pub fn no_run(name: &str, simulated: bool, error: &str) -> Value {
    json!({
        "format": FORMAT,
        "run": null,
        "simulated": simulated,
        "handset": { "name": name, "imei": null, "model": null, "firmware": null },
        "results": [],
        "error": error,
    })
}

/// The results of a run as `history` lists them, each able to stand alone.
pub fn history(run: &Run) -> impl Iterator<Item = Value> {
    let (header, handset) = (&run.header, &run.header.handset);
    run.results().map(move |each| {
        let context = json!({
            "run": run.id,
            "imei": handset.imei,
            "model": handset.model,
            "firmware": handset.firmware,
            "simulated": header.simulated,
            "speed": header.speed,
        });
        merged([context, result(&each)])
    })
}

pub(super) fn result(result: &PassResult) -> Value {
    let plan = result.plan;
    let attempts: Vec<_> = result
        .attempts
        .iter()
        .map(|attempt| {
            let identity = json!({ "attempt": attempt.number, "program": attempt.program });
            merged([identity, outcome(&attempt.judgement, Some(attempt))])
        })
        .collect();
    merged([
        json!({ "procedure": plan.procedure, "mode": plan.mode, "pass": plan.number, "name": plan.name }),
        outcome(result.judgement, result.latest()),
        json!({
            "title": plan.title,
            "standard": plan.standard,
            "sha256": result.sha256,
            "deviations": plan.deviations,
            "attempts": attempts,
        }),
    ])
}

fn outcome(judgement: &Judgement, attempt: Option<&Attempt>) -> Value {
    json!({
        "verdict": judgement.verdict,
        "step": judgement.step,
        "reason": judgement.reason,
        "expected": judgement.expected,
        "seen": judgement.seen,
        "seconds": (judgement.seconds * 1000.0).round() / 1000.0,
        "remarks": judgement.remarks,
        "started": attempt.map(|attempt| attempt.started),
        "ended": attempt.and_then(|attempt| attempt.ended),
        "capture": attempt.and_then(|attempt| attempt.capture.as_deref()).map(Path::to_string_lossy),
        "preamble_capture": attempt.and_then(|attempt| attempt.preamble_capture.as_deref()).map(Path::to_string_lossy),
    })
}

fn object(pairs: &[(String, String)]) -> Map<String, Value> {
    pairs.iter().map(|(name, value)| (name.clone(), value.as_str().into())).collect()
}

fn merged<const N: usize>(objects: [Value; N]) -> Value {
    let fields = objects.into_iter().filter_map(|object| match object {
        Value::Object(fields) => Some(fields),
        _ => None,
    });
    Value::Object(fields.flatten().collect())
}

/// Writes one value, indented, and a line end.
pub fn write(mut out: impl Write, value: &Value) -> io::Result<()> {
    writeln!(out, "{}", escaped(&format!("{value:#}")))?;
    out.flush()
}

/// Writes an array with an element on each line, and holds only one at a time.
pub struct ArrayWriter<W> {
    out: W,
    is_empty: bool,
}

impl<W: Write> ArrayWriter<W> {
    pub fn new(out: W) -> Self {
        Self { out, is_empty: true }
    }

    pub fn push(&mut self, element: &Value) -> io::Result<()> {
        let lead = if std::mem::take(&mut self.is_empty) { '[' } else { ',' };
        write!(self.out, "{lead}\n{}", escaped(&element.to_string()))
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.out.write_all(if self.is_empty { b"[]\n" } else { b"\n]\n" })?;
        self.out.flush()
    }
}

/// JSON lets a string hold some characters as they are that a terminal would obey.
fn escaped(json: &str) -> String {
    let mut safe = String::with_capacity(json.len());
    for c in json.chars() {
        if c != '\n' && text::is_unsafe(c) {
            safe.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            safe.push(c);
        }
    }
    safe
}
