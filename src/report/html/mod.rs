//! HTML: the test report and the matrix. Each is one file, with no script and no use of the network.
//!
//! This module gathers the facts, and the templates beside it lay them out.

mod chart;
mod plot;
mod steps;

use gmmbench_api::Phase;
use jiff::Timestamp;
use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior};
use serde_json::{Value, json};

use super::matrix::{self, Matrix};
use super::words;
use crate::outcome::{Judgement, Verdict};
use crate::record::{Attempt, PROGRAM, PassResult, Run, RunState, Store, StoreError};
use crate::text;

const TEMPLATES: [(&str, &str); 6] = [
    ("page.html", include_str!("page.html")),
    ("style.css", include_str!("style.css")),
    ("report.html", include_str!("report.html")),
    ("method.html", include_str!("method.html")),
    ("pass.html", include_str!("pass.html")),
    ("matrix.html", include_str!("matrix.html")),
];

#[derive(Debug, thiserror::Error)]
pub enum HtmlError {
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error("the page's template is faulty")]
    Template(#[from] minijinja::Error),
}

pub fn report(store: &Store, run: &Run) -> Result<String, HtmlError> {
    let header = &run.header;
    let passes = run.results().map(|result| pass(store, run, &result)).collect::<Result<Vec<_>, _>>()?;
    let counts = words::WORST_FIRST.map(|verdict| json!({ "verdict": verdict, "count": run.count(verdict) }));
    let mut findings: Vec<_> = run.results().filter(|result| is_finding(result.verdict())).collect();
    findings.sort_by_key(|result| words::rank(result.verdict()));
    let mut standards: Vec<_> = header.plan.iter().map(|pass| &pass.standard).collect();
    standards.sort_by(|one, other| other.cmp(one));
    standards.dedup();
    render(
        "report.html",
        json!({
            "id": run.id,
            "header": header,
            "item": words::make_and_model(&header.handset),
            "caveat": words::caveat(header),
            "overall": run.overall(),
            "unfinished": (run.state != RunState::Complete).then(|| run.state.word()),
            "counts": counts,
            "findings": findings.iter().map(|result| result.position).collect::<Vec<_>>(),
            "passes": passes,
            "standards": standards,
            "started": words::date(run.started),
            "ended": run.ended.map(words::date),
            "issued": words::date(Timestamp::now()),
            "program": run.program,
            "bench_file": lines(&header.bench_file),
        }),
    )
}

pub fn matrix(matrix: &Matrix) -> Result<String, HtmlError> {
    let rows = matrix.firmwares().map(|firmware| {
        json!({
            "handset": firmware.handset,
            "caveat": firmware.caveat(),
            "cells": matrix.cells(firmware).collect::<Vec<_>>(),
        })
    });
    let legend = words::WORST_FIRST.map(|verdict| json!({ "verdict": verdict, "letter": matrix::letter(verdict) }));
    render(
        "matrix.html",
        json!({
            "headings": matrix.headings().collect::<Vec<_>>(),
            "rows": rows.collect::<Vec<_>>(),
            "legend": legend,
            "footnote": matrix.footnote(),
            "issued": words::date(Timestamp::now()),
            "program": PROGRAM,
        }),
    )
}

fn is_finding(verdict: Verdict) -> bool {
    matches!(verdict, Verdict::Fail | Verdict::Error | Verdict::Inconclusive)
}

fn pass(store: &Store, run: &Run, result: &PassResult) -> Result<Value, StoreError> {
    let attempts = result.attempts.iter().rev().map(|each| attempt(store, run, result.position, each));
    Ok(json!({
        "anchor": format!("pass-{}", result.position + 1),
        "plan": result.plan,
        "variant": words::variant(result.plan),
        "sha256": result.sha256,
        "source": lines(&result.plan.source),
        "result": outcome(result.judgement),
        "retried": words::earlier_attempts(result),
        "attempts": attempts.collect::<Result<Vec<_>, _>>()?,
    }))
}

fn outcome(judgement: &Judgement) -> Value {
    json!({
        "verdict": judgement.verdict,
        "step": judgement.step,
        "reason": judgement.reason,
        "reason_adds": words::reason_adds(judgement),
        "expected": judgement.expected,
        "seen": judgement.seen,
        "time": (judgement.seconds > 0.0).then(|| words::span(judgement.seconds)),
        "remarks": judgement.remarks,
    })
}

fn attempt(store: &Store, run: &Run, position: usize, attempt: &Attempt) -> Result<Value, StoreError> {
    let trace = store.trace(run, position, attempt.number)?;
    let capture = attempt.capture.as_ref().and_then(|path| path.strip_prefix(&run.store).ok());
    let chart = |phase| chart::chart(&trace, phase, &attempt.judgement);
    Ok(json!({
        "number": attempt.number,
        "started": words::date(attempt.started),
        "result": outcome(&attempt.judgement),
        "capture": capture.map(|path| path.to_string_lossy()),
        "steps": steps::table(&trace),
        "plot": plot::plot(&trace),
        "chart": chart(Phase::Steps),
        "preamble": chart(Phase::Preamble),
        "postamble": chart(Phase::Postamble),
    }))
}

fn lines(file: &str) -> Vec<String> {
    file.lines().map(|line| line.replace('\t', "    ")).collect()
}

/// The templates escape markup, and control characters are spelt out here.
fn render(template: &str, mut facts: Value) -> Result<String, HtmlError> {
    make_plain(&mut facts);
    let mut environment = Environment::new();
    environment.set_undefined_behavior(UndefinedBehavior::Strict);
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    Ok(environment.get_template(template)?.render(Serde(&facts))?)
}

fn make_plain(value: &mut Value) {
    match value {
        Value::String(words) if words.contains(text::is_unsafe) => *words = text::plain(words).into_owned(),
        Value::Array(elements) => elements.iter_mut().for_each(make_plain),
        Value::Object(fields) => fields.values_mut().for_each(make_plain),
        _ => {}
    }
}
