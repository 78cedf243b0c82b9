//! Verdicts across runs: the latest for each pass, on each handset with each of its firmwares.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io;

use gmmbench_api::{HandsetIdentity, Mode};
use serde::Serialize;

use super::table::{Page, Span};
use super::words;
use crate::outcome::{PlannedPass, Verdict};
use crate::record::Run;

const FAILED_BEFORE: &str = "* An earlier attempt with the same firmware failed.";

#[derive(Default)]
pub struct Matrix {
    passes: BTreeMap<PassKey, Heading>,
    /// By IMEI, each with the firmware that it was last tested with at the end.
    handsets: BTreeMap<String, Vec<Firmware>>,
}

/// It sorts as the standards do: TS 51.010 first, and clause 44.2.2 before 44.2.10.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct PassKey {
    standard: Reverse<String>,
    clause: Vec<(usize, String)>,
    number: usize,
    mode: Mode,
}

#[derive(Serialize)]
pub(super) struct Heading {
    pub pass: String,
    pub title: String,
}

pub(super) struct Firmware {
    pub handset: HandsetIdentity,
    cells: BTreeMap<PassKey, Cell>,
}

#[derive(Serialize)]
pub(super) struct Cell {
    verdict: Verdict,
    /// The verdict's letter, and a star if it hides a failure.
    mark: String,
    failed_before: bool,
    reason: String,
    run: String,
    simulated: bool,
    scaled: bool,
}

impl PassKey {
    fn of(plan: &PlannedPass) -> Self {
        let clause = plan.procedure.split('.').map(|part| (part.len(), part.to_owned())).collect();
        Self { standard: Reverse(plan.standard.clone()), clause, number: plan.number, mode: plan.mode }
    }
}

impl Firmware {
    pub fn caveat(&self) -> String {
        let simulated = self.cells.values().any(|cell| cell.simulated).then_some("simulated");
        let scaled = self.cells.values().any(|cell| cell.scaled).then_some("time scaled");
        simulated.into_iter().chain(scaled).collect::<Vec<_>>().join(", ")
    }
}

impl Matrix {
    /// Takes in a run that is later than those so far. `not-run` displaces no other verdict.
    pub fn add(&mut self, run: &Run) {
        let handset = run.header.handset.clone();
        let firmwares = self.handsets.entry(handset.imei.clone()).or_default();
        let known = firmwares.iter().position(|known| known.handset.firmware == handset.firmware);
        let mut cells = known.map(|index| firmwares.remove(index).cells).unwrap_or_default();
        for result in run.results() {
            let key = PassKey::of(result.plan);
            self.passes
                .insert(key.clone(), Heading { pass: words::pass(result.plan), title: result.plan.title.clone() });
            let mut judgements: Vec<_> = result.judged().map(|attempt| &attempt.judgement).collect();
            if judgements.is_empty() && !cells.contains_key(&key) {
                judgements.push(result.judgement);
            }
            for judgement in judgements {
                let has_failed =
                    cells.get(&key).is_some_and(|cell| cell.failed_before || cell.verdict == Verdict::Fail);
                let failed_before = has_failed && judgement.verdict != Verdict::Fail;
                let cell = Cell {
                    verdict: judgement.verdict,
                    mark: format!("{}{}", letter(judgement.verdict), star(failed_before)),
                    failed_before,
                    reason: words::reason(judgement),
                    run: run.id.clone(),
                    simulated: run.header.simulated,
                    scaled: run.header.speed > 1,
                };
                cells.insert(key.clone(), cell);
            }
        }
        firmwares.push(Firmware { handset, cells });
    }

    pub fn is_empty(&self) -> bool {
        self.handsets.is_empty()
    }

    pub(super) fn headings(&self) -> impl Iterator<Item = &Heading> {
        self.passes.values()
    }

    pub(super) fn firmwares(&self) -> impl Iterator<Item = &Firmware> {
        self.handsets.values().flatten()
    }

    /// In the order of [`headings`](Self::headings).
    pub(super) fn cells<'a>(&'a self, firmware: &'a Firmware) -> impl Iterator<Item = Option<&'a Cell>> {
        self.passes.keys().map(|key| firmware.cells.get(key))
    }

    /// A line for each handset and firmware, and a numbered column for each pass.
    pub fn write_by_handset(&self, page: &mut Page) -> io::Result<()> {
        let numbers = (1..=self.passes.len()).map(|number| format!("{number:<2}"));
        let titles = ["IMEI", "Handset", "Firmware"].map(String::from).into_iter().chain(numbers);
        let mut rows = vec![titles.map(Span::dim).collect::<Vec<_>>()];
        for firmware in self.firmwares() {
            let handset = &firmware.handset;
            let mut row = vec![
                Span::bold(&handset.imei),
                words::make_and_model(handset).into(),
                handset.firmware.as_str().into(),
            ];
            row.extend(
                self.cells(firmware)
                    .map(|cell| cell.map_or("".into(), |cell| Span::coloured(&cell.mark, cell.verdict))),
            );
            row.push(Span::warning(firmware.caveat()));
            rows.push(row);
        }
        page.table(0, &rows)?;
        page.blank()?;
        page.line(
            words::WORST_FIRST.map(|verdict| Span::coloured(format!("{} {verdict}   ", letter(verdict)), verdict)),
        )?;
        self.write_footnote(page)?;
        page.blank()?;
        let legend = self.headings().zip(1..).map(|(heading, number)| {
            vec![
                Span::dim(format!("{number}")).right_aligned(),
                heading.pass.as_str().into(),
                Span::dim(&heading.title),
            ]
        });
        page.table(0, &legend.collect::<Vec<_>>())
    }

    /// A line for each pass, and a column for each firmware.
    pub(super) fn write_by_firmware(&self, page: &mut Page) -> io::Result<()> {
        let mut rows = vec![vec![Span::dim("Firmware")], vec!["".into()]];
        rows.extend(self.headings().map(|heading| vec![heading.pass.as_str().into()]));
        for firmware in self.firmwares() {
            let verdicts = self.cells(firmware).map(|cell| {
                cell.map_or("-".into(), |cell| {
                    Span::coloured(format!("{}{}", cell.verdict, star(cell.failed_before)), cell.verdict)
                })
            });
            let column =
                [Span::bold(&firmware.handset.firmware), Span::warning(firmware.caveat())].into_iter().chain(verdicts);
            rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
        }
        page.table(0, &rows)?;
        self.write_footnote(page)
    }

    pub(super) fn footnote(&self) -> Option<&'static str> {
        let mut cells = self.firmwares().flat_map(|firmware| firmware.cells.values());
        cells.any(|cell| cell.failed_before).then_some(FAILED_BEFORE)
    }

    fn write_footnote(&self, page: &mut Page) -> io::Result<()> {
        self.footnote().map_or(Ok(()), |footnote| page.line([Span::dim(footnote)]))
    }
}

pub(super) fn letter(verdict: Verdict) -> char {
    match verdict {
        Verdict::Pass => 'P',
        Verdict::Fail => 'F',
        Verdict::Inconclusive => 'I',
        Verdict::Error => 'E',
        Verdict::NotApplicable => '-',
        Verdict::NotRun => '?',
    }
}

fn star(failed_before: bool) -> &'static str {
    if failed_before { "*" } else { "" }
}
