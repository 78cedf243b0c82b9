//! Reads a procedure file, once for each pass and mode.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use gmmbench_api::{Mode, PicsFlag, Rat};

use super::load_step::{self, Context};
use super::yaml::{self, Fields, Mistake, Read, Value};
use super::{CellSetting, CellSpec, IdentitySymbol, InitialState, Pass, Procedure, Script, lint};

impl Procedure {
    /// Reads and checks a procedure. The mistakes come in order of line.
    pub fn parse(source: &str) -> Result<Self, Vec<Mistake>> {
        let mut mistakes = BTreeSet::new();
        match read_procedure(source, &mut mistakes) {
            Ok(procedure) if mistakes.is_empty() => return Ok(procedure),
            Ok(_) => {}
            Err(mistake) => drop(mistakes.insert(mistake)),
        }
        Err(mistakes.into_iter().collect())
    }
}

/// The parts of a file that read differently in each pass and mode.
struct Body<'a> {
    rat: Rat,
    limit: Duration,
    cells: Value<'a>,
    handset: Value<'a>,
    steps: Value<'a>,
    rules: Vec<PassRule<'a>>,
}

struct PassRule<'a> {
    name: Option<&'a str>,
    modes: Vec<(Mode, Vec<PicsFlag>)>,
}

/// A mistake in the head ends the reading. Those in steps are collected in `mistakes`.
fn read_procedure(source: &str, mistakes: &mut BTreeSet<Mistake>) -> Read<Procedure> {
    let root = yaml::parse(source)?;
    let mut fields = Value::root(&root).fields()?;
    if let Some(format) = fields.optional("format")
        && format.text()? != "1"
    {
        return Err(format.refusal("this gmmbench reads format 1, so the file needs a later release"));
    }
    let id = read_id(fields.required("id")?)?;
    let title = fields.required("title")?.text()?.to_owned();
    let standard = fields.optional("standard").map_or(Ok("the laboratory's own"), Value::text)?.to_owned();
    let deviations = fields.optional("deviations").map(Value::items).unwrap_or_default();
    let deviations = deviations.into_iter().map(|item| item.text().map(Arc::from)).collect::<Read<_>>()?;
    let body = Body {
        rat: fields.optional("rat").map_or(Ok(Rat::Gsm), Value::word)?,
        limit: fields.required("limit")?.span()?,
        rules: fields.required("passes")?.list(read_pass_rule)?,
        cells: fields.required("cells")?,
        handset: fields.required("handset")?,
        steps: fields.required("steps")?,
    };
    fields.finish()?;

    let mut passes = Vec::new();
    for rule in &body.rules {
        let scripts = rule.modes.iter().map(|(mode, requires)| body.script(rule.name, *mode, requires, mistakes));
        passes.push(Pass { name: rule.name.map(str::to_owned), scripts: scripts.collect::<Read<_>>()? });
    }
    Ok(Procedure { id, title, standard, deviations, passes, source: source.into() })
}

fn read_id(value: Value<'_>) -> Read<String> {
    let id = value.text()?;
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
    if id.len() <= 64 && id.starts_with(|c: char| c.is_ascii_alphanumeric()) && id.chars().all(is_plain) {
        return Ok(id.to_owned());
    }
    Err(value.refusal("use up to 64 letters, digits, dots, hyphens and underscores"))
}

fn read_pass_rule(value: Value<'_>) -> Read<PassRule<'_>> {
    let mut fields = value.fields()?;
    let name = fields.optional("name").map(Value::text).transpose()?;
    let modes: Vec<Mode> = fields.required("modes")?.list(Value::word)?;
    let requires = fields.optional("requires");
    fields.finish()?;
    let with_requirements = |mode| {
        let flags = requires.map_or(Ok(None), |value| value.for_mode(mode))?.map(Value::items).unwrap_or_default();
        Ok((mode, flags.into_iter().map(|flag| load_step::pics_flag(flag, flag.text()?)).collect::<Read<_>>()?))
    };
    Ok(PassRule { name, modes: modes.into_iter().map(with_requirements).collect::<Read<_>>()? })
}

impl Body<'_> {
    fn script(
        &self,
        pass: Option<&str>,
        mode: Mode,
        requires: &[PicsFlag],
        mistakes: &mut BTreeSet<Mistake>,
    ) -> Read<Script> {
        let cells: Vec<_> = self.cells.entries()?.into_iter().map(|cell| read_cell(cell, mode)).collect::<Read<_>>()?;
        let start = read_initial_state(self.handset.fields()?, mode)?;
        let mut context = Context {
            mode,
            pass,
            pass_names: self.rules.iter().filter_map(|rule| rule.name).collect(),
            modes: self.rules.iter().flat_map(|rule| &rule.modes).map(|&(mode, _)| mode).collect(),
            cell_names: cells.iter().map(|cell| cell.name.as_str()).collect(),
            cell: cells.first().map(|cell| cell.name.clone()).unwrap_or_default(),
        };
        let rows = self.steps.list(|row| Ok(context.read_step(row)))?;
        let all_read = rows.iter().all(Result::is_ok);
        let steps = rows.into_iter().filter_map(|row| row.map_err(|bad| mistakes.insert(bad)).ok()).collect();

        let script =
            Script { mode, rat: self.rat, limit: self.limit, requires: requires.to_vec(), cells, start, steps };
        // With a row missing, the rows after it would draw false complaints.
        if all_read {
            mistakes.extend(lint::mistakes_in(&script, self.steps.line));
        }
        Ok(script)
    }
}

fn read_cell(value: Value<'_>, mode: Mode) -> Read<CellSpec> {
    if value.key.is_empty() || !value.key.chars().all(|c| c.is_ascii_alphanumeric()) {
        return Err(value.mistake("name a cell with letters and digits only"));
    }
    let mut fields = value.fields()?;
    let cell = CellSpec {
        name: value.key.to_owned(),
        rai: fields.required_for_mode("rai", mode)?.symbol()?,
        nmo: fields.required_for_mode("nmo", mode)?.word()?,
        att: fields.for_mode("att", mode)?.map_or(Ok(false), Value::word)?,
        starts: fields.optional("starts").map_or(Ok(CellSetting::Off), load_step::cell_setting)?,
    };
    fields.finish().map(|()| cell)
}

fn read_initial_state(mut fields: Fields<'_>, mode: Mode) -> Read<InitialState> {
    let mut state = InitialState { ptmsi: None, signature: None, tmsi: None, area: fields.required("area")?.symbol()? };
    let holds = fields.required_for_mode("holds", mode)?;
    for item in holds.items() {
        if let Some(ptmsi) = item.text()?.strip_suffix(" signature") {
            state.signature = Some(ptmsi.parse().map_err(|_| item.refusal("write `P-TMSI-1 signature`, or -2 or -3"))?);
            continue;
        }
        let repeated = match item.symbol()? {
            IdentitySymbol::Imsi => false,
            IdentitySymbol::Ptmsi(ptmsi) => state.ptmsi.replace(ptmsi).is_some(),
            IdentitySymbol::Tmsi(tmsi) => state.tmsi.replace(tmsi).is_some(),
        };
        if repeated {
            return Err(item.mistake("a SIM holds one P-TMSI and one TMSI: list no more"));
        }
    }
    if state.signature.is_some() && state.ptmsi.is_none() {
        return Err(holds.mistake("a signature goes with a P-TMSI: list that too"));
    }
    if state.tmsi.is_some() && mode == Mode::C {
        return Err(holds.mistake("a handset in mode C cannot be given a TMSI: state `holds` for each mode"));
    }
    fields.finish().map(|()| state)
}
