//! The closing table of a run.

use std::io;

use super::table::{Page, Span};
use super::words;
use crate::outcome::{Judgement, PlannedPass, Verdict};
use crate::record::{PassResult, Run, RunState, Store};

/// Failures in full, then the other results with the worst first, then the totals and where the record is.
pub fn write_summary(page: &mut Page, run: &Run) -> io::Result<()> {
    let mut results: Vec<_> = run.results().collect();
    results.sort_by_key(|result| words::rank(result.verdict()));
    let (failures, rest) = results.split_at(run.count(Verdict::Fail));
    for failure in failures {
        page.blank()?;
        write_failure(page, failure)?;
    }
    if !rest.is_empty() {
        page.blank()?;
        page.table(0, &rest.iter().map(row).collect::<Vec<_>>())?;
    }
    page.blank()?;

    let fact = |name: &str, value: Span| vec![Span::dim(name), value];
    let mut facts = vec![
        fact("Result", Span::coloured(words::totals(run), run.overall())),
        fact("Handset", words::handset(&run.header.handset).into()),
    ];
    facts.extend(words::caveat(&run.header).map(|caveat| fact("Note", Span::warning(caveat))));
    facts.push(fact("Run", run.id.as_str().into()));
    facts.push(fact("Store", run.store.display().to_string().into()));
    if run.state == RunState::Interrupted {
        let is_default = Store::default_folder().is_ok_and(|folder| folder == run.store);
        let store = if is_default { "" } else { ", with the same --store" };
        facts.push(fact("To finish", format!("gmmbench resume {}{store}", run.id).into()));
    }
    page.table(0, &facts)
}

fn write_failure(page: &mut Page, result: &PassResult) -> io::Result<()> {
    let judgement = result.judgement;
    page.line([
        judgement.verdict.into(),
        Span::bold(format!("  {}", words::pass(result.plan))),
        format!("  {}", result.plan.title).into(),
    ])?;
    let capture = result.latest().and_then(|attempt| attempt.capture.as_ref());
    let facts = [
        ("step", judgement.step.clone()),
        ("expected", judgement.expected.clone()),
        ("seen", judgement.seen.clone()),
        ("reason", words::reason_adds(judgement).then(|| judgement.reason.clone())),
        ("retried", words::earlier_attempts(result)),
        ("capture", capture.map(|path| path.display().to_string())),
    ];
    let rows: Vec<_> =
        facts.into_iter().filter_map(|(name, value)| Some(vec![Span::dim(name), value?.into()])).collect();
    page.table(6, &rows)
}

fn row(result: &PassResult) -> Vec<Span> {
    let earlier = words::earlier_attempts(result).unwrap_or_default();
    vec![
        result.verdict().into(),
        words::pass(result.plan).into(),
        time(result.judgement),
        Span::warning(earlier),
        comment(result.plan, result.judgement),
    ]
}

pub(super) fn time(judgement: &Judgement) -> Span {
    let time = if judgement.seconds > 0.0 { words::span(judgement.seconds) } else { String::new() };
    Span::from(time).right_aligned()
}

/// What there is to say of a result: the reason, or for a `pass` the title.
pub(super) fn comment(pass: &PlannedPass, judgement: &Judgement) -> Span {
    match judgement.verdict {
        Verdict::Pass => Span::dim(&pass.title),
        _ => words::reason(judgement).into(),
    }
}
