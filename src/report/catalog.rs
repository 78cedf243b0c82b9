//! The catalog of procedures, and the faults that it catches, for a terminal.

use std::io;

use gmmbench_api::{Mode, Pics};

use super::table::{Page, Span, headings};
use crate::faults::CATCHES;
use crate::procedure::{Act, CellSetting, Condition, Pass, Procedure, Script, Step, span_in_words};
use crate::settings::Pixit;

pub fn write_catalog(page: &mut Page, procedures: &[Procedure]) -> io::Result<()> {
    let (pics, pixit) = (Pics::default(), Pixit::default());
    let mut rows = vec![headings(["Procedure", "Modes", "Fixed waits", "Subject"])];
    for procedure in procedures {
        let modes = Vec::from_iter(procedure.passes.iter().map(modes_in_words)).join("; ");
        let waits = procedure.passes.iter().map(|pass| pass.scripts[0].needs(&pics, &pixit).fixed_waits).sum();
        let waits = Span::from(span_in_words(waits)).right_aligned();
        rows.push(vec![Span::bold(&procedure.id), modes.into(), waits, procedure.title.as_str().into()]);
    }
    page.table(0, &rows)
}

pub fn write_faults(page: &mut Page) -> io::Result<()> {
    let mut rows = vec![headings(["Fault", "TS 24.008", "Procedure", "Step", "The handset"])];
    rows.extend(CATCHES.iter().map(|&(fault, procedure, step)| {
        vec![Span::bold(fault.name()), fault.clause().into(), procedure.into(), step.into(), fault.description().into()]
    }));
    page.table(0, &rows)
}

pub fn write_procedures(page: &mut Page, procedures: &[Procedure]) -> io::Result<()> {
    for (index, procedure) in procedures.iter().enumerate() {
        if index > 0 {
            page.blank()?;
        }
        let scripts = Vec::from_iter(procedure.passes.iter().flat_map(|pass| &pass.scripts));
        page.line([Span::bold(format!("{}  {}", procedure.id, procedure.title))])?;
        page.blank()?;
        page.table(0, &facts(procedure, &scripts))?;
        page.blank()?;
        page.table(0, &step_rows(&scripts))?;
        if !procedure.deviations.is_empty() {
            page.blank()?;
            page.line([Span::dim("Deviations from the table")])?;
            procedure.deviations.iter().try_for_each(|deviation| page.line([format!("- {deviation}").into()]))?;
        }
    }
    Ok(())
}

fn modes_in_words(pass: &Pass) -> String {
    Vec::from_iter(pass.modes().map(|mode| mode.to_string())).join(" else ")
}

/// One text if all scripts read alike, and otherwise one for each mode.
fn by_mode(readings: impl Iterator<Item = (Mode, String)>) -> Vec<String> {
    let mut readings = Vec::from_iter(readings);
    readings.sort();
    readings.dedup();
    match &readings[..] {
        [(_, first), rest @ ..] if rest.iter().all(|(_, text)| text == first) => {
            vec![first.clone()]
        }
        _ => readings.iter().map(|(mode, text)| format!("mode {mode}: {text}")).collect(),
    }
}

fn facts(procedure: &Procedure, scripts: &[&Script]) -> Vec<Vec<Span>> {
    let mut facts = vec![
        ("Standard".to_owned(), format!("{}, on {}", procedure.standard, scripts[0].rat)),
        ("Limit".to_owned(), span_in_words(scripts[0].limit)),
    ];
    for (number, pass) in (1..).zip(&procedure.passes) {
        let name = pass.name.as_ref().map(|name| format!("{name}, ")).unwrap_or_default();
        let requirements = by_mode(pass.scripts.iter().map(|script| {
            (script.mode, Vec::from_iter(script.requires.iter().map(|flag| format!("needs {flag}"))).join(", "))
        }));
        let requirements = requirements.iter().filter(|text| text.contains("needs")).map(|text| format!(" ({text})"));
        facts.push((
            format!("Pass {number}"),
            format!("{name}mode {}{}", modes_in_words(pass), String::from_iter(requirements)),
        ));
    }
    let for_all = |describe: &dyn Fn(&Script) -> String| {
        by_mode(scripts.iter().map(|script| (script.mode, describe(script)))).join("; ")
    };
    for (index, cell) in scripts[0].cells.iter().enumerate() {
        let describe = |script: &Script| {
            let cell = &script.cells[index];
            let starts =
                if cell.starts == CellSetting::Off { String::new() } else { format!(", starts {}", cell.starts) };
            format!("{}, NMO {}, ATT {}{starts}", cell.rai, cell.nmo, u8::from(cell.att))
        };
        facts.push((format!("Cell {}", cell.name), for_all(&describe)));
    }
    facts.push(("Handset".to_owned(), for_all(&|script| script.start.to_string())));
    facts.into_iter().map(|(name, value)| vec![Span::dim(name), value.into()]).collect()
}

fn step_rows(scripts: &[&Script]) -> Vec<Vec<Span>> {
    let mut rows = vec![headings(["Step", "Cell", "", "What"])];
    for (index, step) in scripts[0].steps.iter().enumerate() {
        let forms = || scripts.iter().map(|script| (script.mode, &script.steps[index]));
        let mut conditions = Vec::from_iter(forms().flat_map(|(_, form)| &form.only).map(Condition::to_string));
        conditions.sort();
        conditions.dedup();
        let conditions = String::from_iter(conditions.iter().map(|condition| format!(" [{condition}]")));
        let readings =
            by_mode(forms().filter(|(_, form)| form.can_apply()).map(|(mode, form)| (mode, form.act.to_string())));
        rows.extend(readings.into_iter().map(|text| {
            vec![
                Span::bold(&step.number),
                step.cell.as_str().into(),
                Span::dim(direction(step)),
                (text + &conditions).into(),
            ]
        }));
    }
    rows
}

fn direction(step: &Step) -> &'static str {
    match step.act {
        Act::Expect { .. } => "MS -> SS",
        Act::Send(_) | Act::Page(_) | Act::Connection(_) => "SS -> MS",
        Act::LocationUpdate(_) => "MS <> SS",
        Act::Handset(_) | Act::Camp(_) | Act::Silence { .. } => "MS",
        Act::Set(_) | Act::Wait { .. } | Act::MeasurePeriodicTimer => "SS",
        Act::Note(_) => "",
    }
}
