//! A trace as a ladder in the terminal.

use std::io;

use gmmbench_api::{Phase, StepOutcome};
use gmmbench_wire::Direction;

use super::sequence::{Kind, Row, Sequence};
use super::table::{Page, Span};
use super::words;
use crate::outcome::Verdict;
use crate::record::{Attempt, PassResult, Run, Trace};
use crate::text;

/// Columns from the handset's lifeline to the first cell's, and from each cell's to the next.
const FIRST_CELL: usize = 9;
const NEXT_CELL: usize = 3;
/// The columns of the time and the step.
const MARGIN: usize = 17;

pub struct Ladder {
    /// Also the preamble, the postamble, device lines, timers and octets.
    pub everything: bool,
    /// The width at which text is wrapped, if it is.
    pub columns: Option<usize>,
}

impl Ladder {
    pub fn write_title(page: &mut Page, run: &Run) -> io::Result<()> {
        let caveat = words::caveat(&run.header).map(|caveat| Span::warning(format!(" ({caveat})")));
        page.line([format!("Run {}: {}", run.id, words::handset(&run.header.handset)).into()].into_iter().chain(caveat))
    }

    pub fn write(&self, page: &mut Page, result: &PassResult, attempt: Option<(&Attempt, &Trace)>) -> io::Result<()> {
        page.blank()?;
        let which = attempt.filter(|_| result.attempts.len() > 1);
        let which = which.map(|(attempt, _)| format!(" (attempt {} of {})", attempt.number, result.attempts.len()));
        page.line([
            Span::bold(words::pass(result.plan)),
            format!(": {}{}", result.plan.title, which.unwrap_or_default()).into(),
        ])?;
        if let Some((_, trace)) = attempt {
            self.write_rungs(page, trace)?;
        }
        let judgement = attempt.map_or(result.judgement, |(attempt, _)| &attempt.judgement);
        page.line([judgement.verdict.into(), format!("  {}", words::reason(judgement)).into()])
    }

    fn write_rungs(&self, page: &mut Page, trace: &Trace) -> io::Result<()> {
        let reached_steps = trace.phased().any(|(phase, _)| phase == Phase::Steps);
        let phases: &[_] = match reached_steps && !self.everything {
            true => &[Phase::Steps],
            false => &[Phase::Preamble, Phase::Steps, Phase::Postamble],
        };
        let Sequence { cells, mut rows } = Sequence::new(trace, phases);
        rows.retain(|row| self.everything || !matches!(row.kind, Kind::Detail(_)));
        let names: String = cells.iter().map(|cell| format!("{cell:<NEXT_CELL$.2}")).collect();
        for phase in rows.chunk_by(|one, other| one.phase == other.phase) {
            let title = match phase[0].phase {
                Phase::Preamble => "preamble",
                Phase::Steps => "",
                Phase::Postamble => "postamble",
            };
            page.line([Span::dim(format!("{:>9}  {:<6}{:<FIRST_CELL$}{names} {title}", "time", "step", "MS"))])?;
            phase.iter().try_for_each(|row| self.write_row(page, row, cells.len()))?;
        }
        Ok(())
    }

    fn write_row(&self, page: &mut Page, row: &Row, cells: usize) -> io::Result<()> {
        let idle = lifelines(cells, '│');
        let mut margin = format!("{:>9.3}  {:<6}", row.seconds, row.step.unwrap_or_default());
        let (rung, paragraphs, paint): (_, _, fn(String) -> Span) = match &row.kind {
            Kind::Arrow { cell, direction, name, detail, octets } => {
                let mut paragraphs = vec![format!("{name}{detail}")];
                paragraphs.extend(octets.filter(|_| self.everything).map(|(_, octets)| words::octets(octets)));
                (arrow(idle.clone(), *cell, *direction), paragraphs, Span::from)
            }
            Kind::Step(text) => (idle.clone(), vec![text.to_string()], Span::from),
            Kind::Event(text) | Kind::Detail(text) => (idle.clone(), vec![text.clone()], Span::dim),
            Kind::Silence(seconds) => {
                margin = " ".repeat(MARGIN);
                (lifelines(cells, '┊'), vec![format!("{} of silence", words::span(*seconds))], Span::dim)
            }
            Kind::Broken { outcome, expected, seen } => {
                let paragraphs = vec![
                    format!("step {} {}", row.step.unwrap_or_default(), words::outcome(*outcome).to_uppercase()),
                    format!("expected: {expected}"),
                    format!("seen: {seen}"),
                ];
                let failed: fn(String) -> Span = |text| Span::coloured(text, Verdict::Fail);
                (
                    lifelines(cells, '╳'),
                    paragraphs,
                    if *outcome == StepOutcome::Failed { failed } else { Span::warning },
                )
            }
        };
        let room = self.columns.map_or(usize::MAX, |columns| columns.saturating_sub(MARGIN + idle.len() + 3).max(30));
        let mut lead = format!("{margin}{}  ", String::from_iter(rung));
        for line in paragraphs.iter().flat_map(|paragraph| wrap(&text::plain(paragraph), room)) {
            let next = format!("{:MARGIN$}{}  ", "", String::from_iter(&idle));
            page.line([std::mem::replace(&mut lead, next).into(), paint(line)])?;
        }
        Ok(())
    }
}

fn lifelines(cells: usize, stroke: char) -> Vec<char> {
    let mut line = vec![stroke];
    for cell in 0..cells {
        line.resize(FIRST_CELL + cell * NEXT_CELL, ' ');
        line.push(stroke);
    }
    line
}

fn arrow(mut line: Vec<char>, cell: usize, direction: Direction) -> Vec<char> {
    let end = FIRST_CELL + cell * NEXT_CELL;
    line[1..end].fill('─');
    match direction {
        Direction::Uplink => (line[0], line[end - 1]) = ('├', '>'),
        Direction::Downlink => (line[1], line[end]) = ('<', '┤'),
    }
    line
}

/// Breaks at spaces, and indents all lines but the first.
fn wrap(text: &str, room: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < room => line.extend([" ", word]),
            Some(_) => lines.push(format!("  {word}")),
            None => lines.push(word.to_owned()),
        }
    }
    lines
}
