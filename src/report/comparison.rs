//! What changed between two runs.

use std::io;

use serde::Serialize;
use serde_json::{Value, json};

use super::table::{Page, Span, headings};
use super::{json, words};
use crate::outcome::{PlannedPass, Verdict};
use crate::record::{PassResult, Run};

pub struct Comparison<'a> {
    before: &'a Run,
    after: &'a Run,
    /// The worst change first.
    passes: Vec<Pair<'a>>,
}

/// What became of one pass, from the worst to the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(into = "&str")]
pub enum Change {
    /// It fails, and did not before.
    Regressed,
    /// It passed, and now has no verdict on the handset.
    Unconfirmed,
    /// Another verdict, or a failure at another step.
    Changed,
    /// It passes, and had another verdict before.
    Improved,
    Added,
    Dropped,
    Unchanged,
}

impl From<Change> for &str {
    fn from(change: Change) -> Self {
        match change {
            Change::Regressed => "regressed",
            Change::Unconfirmed => "unconfirmed",
            Change::Changed => "changed",
            Change::Improved => "improved",
            Change::Added => "added",
            Change::Dropped => "dropped",
            Change::Unchanged => "unchanged",
        }
    }
}

struct Pair<'a> {
    plan: &'a PlannedPass,
    before: Option<PassResult<'a>>,
    after: Option<PassResult<'a>>,
}

/// Something other than a verdict that differs, and may explain one.
#[derive(Serialize)]
struct Difference {
    item: String,
    before: Option<String>,
    after: Option<String>,
}

impl Pair<'_> {
    fn change(&self) -> Change {
        use Verdict::{Error, Fail, Inconclusive, NotRun, Pass};
        let step = |result: Option<PassResult>| result.and_then(|result| result.judgement.step.clone());
        match (self.before.map(|result| result.verdict()), self.after.map(|result| result.verdict())) {
            (before, after) if before == after && step(self.before) == step(self.after) => Change::Unchanged,
            (Some(Fail), Some(Fail)) => Change::Changed,
            (_, Some(Fail)) => Change::Regressed,
            (None, _) => Change::Added,
            (_, None) => Change::Dropped,
            (Some(Pass), Some(Inconclusive | Error | NotRun)) => Change::Unconfirmed,
            (_, Some(Pass)) => Change::Improved,
            _ => Change::Changed,
        }
    }
}

impl<'a> Comparison<'a> {
    pub fn new(before: &'a Run, after: &'a Run) -> Self {
        let find = |run: &'a Run, plan: &PlannedPass| {
            run.results().find(|result| (&result.plan.procedure, result.plan.number) == (&plan.procedure, plan.number))
        };
        let dropped = before.header.plan.iter().filter(|plan| find(after, plan).is_none());
        let mut passes: Vec<_> = (after.header.plan.iter().chain(dropped))
            .map(|plan| Pair { plan, before: find(before, plan), after: find(after, plan) })
            .collect();
        passes.sort_by_key(Pair::change);
        Self { before, after, passes }
    }

    pub fn worst(&self) -> Change {
        self.passes.first().map_or(Change::Unchanged, Pair::change)
    }

    fn changed(&self) -> impl Iterator<Item = &Pair<'a>> {
        self.passes.iter().filter(|pair| pair.change() != Change::Unchanged)
    }

    fn differences(&self) -> Vec<Difference> {
        let (before, after) = (conditions(self.before), conditions(self.after));
        let value = |conditions: &[(String, String)], item: &str| {
            conditions.iter().find(|(name, _)| name == item).map(|(_, value)| value.clone())
        };
        let items = before.iter().chain(after.iter().filter(|(item, _)| value(&before, item).is_none()));
        let mut differences: Vec<_> = items
            .map(|(item, _)| Difference {
                item: item.clone(),
                before: value(&before, item),
                after: value(&after, item),
            })
            .collect();
        for pair in &self.passes {
            let (Some(before), Some(after)) = (pair.before, pair.after) else { continue };
            let method = |result: PassResult| Some(format!("mode {}, file {:.12}", result.plan.mode, result.sha256));
            let item = format!("{} pass {}", pair.plan.procedure, pair.plan.number);
            differences.push(Difference { item, before: method(before), after: method(after) });
        }
        differences.retain(|difference| difference.before != difference.after);
        differences
    }

    pub fn to_json(&self) -> Value {
        let run = |run: &Run| {
            let header = &run.header;
            json!({ "run": run.id, "imei": header.handset.imei, "simulated": header.simulated, "speed": header.speed })
        };
        let changes = self.changed().map(|pair| {
            json!({
                "procedure": pair.plan.procedure,
                "mode": pair.plan.mode,
                "pass": pair.plan.number,
                "change": pair.change(),
                "before": pair.before.as_ref().map(json::result),
                "after": pair.after.as_ref().map(json::result),
            })
        });
        json!({
            "format": json::FORMAT,
            "before": run(self.before),
            "after": run(self.after),
            "changes": changes.collect::<Vec<_>>(),
            "differences": self.differences(),
        })
    }

    pub fn write(&self, page: &mut Page) -> io::Result<()> {
        let run = |name, run: &Run| {
            let caveat = Span::warning(words::caveat(&run.header).unwrap_or_default());
            vec![Span::dim(name), run.id.as_str().into(), words::handset(&run.header.handset).into(), caveat]
        };
        page.table(0, &[run("Before", self.before), run("After", self.after)])?;
        let differences = self.differences().into_iter().map(|Difference { item, before, after }| {
            [Some(item), before, after].map(|cell| cell.as_deref().unwrap_or("-").into()).to_vec()
        });
        write_table(page, headings(["Change", "Pass", "Before", "After"]), self.changed().map(row))?;
        write_table(page, headings(["Also different", "Before", "After"]), differences)?;

        let groups = self.passes.chunk_by(|one, other| one.change() == other.change());
        let totals: Vec<_> =
            groups.map(|group| format!("{} {}", group.len(), <&str>::from(group[0].change()))).collect();
        page.blank()?;
        page.line([Span::bold(totals.join(", "))])
    }
}

fn write_table(page: &mut Page, headings: Vec<Span>, rows: impl Iterator<Item = Vec<Span>>) -> io::Result<()> {
    let table: Vec<_> = [headings].into_iter().chain(rows).collect();
    if table.len() == 1 {
        return Ok(());
    }
    page.blank()?;
    page.table(0, &table)
}

fn row(pair: &Pair) -> Vec<Span> {
    let verdict = |result: Option<PassResult>| result.map_or("-".into(), |result| result.verdict().into());
    let reason = pair.after.map(|result| words::reason(result.judgement)).unwrap_or_default();
    let change = Span::bold(<&str>::from(pair.change()));
    vec![change, words::pass(pair.plan).into(), verdict(pair.before), verdict(pair.after), reason.into()]
}

/// All that a run was made with, by name.
fn conditions(run: &Run) -> Vec<(String, String)> {
    let (header, handset) = (&run.header, &run.header.handset);
    let fixed = [
        ("IMEI", Some(handset.imei.clone())),
        ("model", Some(words::make_and_model(handset))),
        ("firmware", Some(handset.firmware.clone())),
        ("simulation", words::caveat(header)),
        ("bench", Some(header.bench.clone())),
        ("program", Some(run.program.clone())),
    ];
    let mut conditions: Vec<_> = fixed.into_iter().filter_map(|(item, value)| Some((item.into(), value?))).collect();
    for (kind, items) in [("instrument", &header.instruments), ("PICS", &header.pics), ("PIXIT", &header.pixit)] {
        conditions.extend(items.iter().map(|(name, value)| (format!("{kind} {name}"), value.clone())));
    }
    conditions
}
