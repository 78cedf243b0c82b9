//! Chooses the mode of each pass from the PICS, and compares its needs with the bench.

use std::time::Duration;

use gmmbench_api::{Mode, Performer, Pics, PicsFlag, Rat};

use crate::engine::{Stage, settings_to_make};
use crate::outcome::{Judgement, PlannedPass, Verdict};
use crate::procedure::{Fit, Needs, Pass, Procedure, Script};
use crate::settings::Pixit;

/// A handset hears a GSM cell down to about -110 dBm (TS 45.005 6.2), so an outage needs a level below that.
const OUT_OF_REACH_DBM: f64 = -115.0;
/// What a module takes for the preamble, its start, its searches and the postamble. It only serves estimates.
const TYPICAL_OVERHEAD: Duration = Duration::from_secs(90);

/// A pass with the script that it runs.
pub struct Planned {
    pub pass: PlannedPass,
    pub script: Script,
}

/// Every pass of `procedures`, whether it applies or not.
pub fn plan(procedures: &[Procedure], pics: &Pics, pixit: &Pixit) -> Vec<Planned> {
    let passes = procedures
        .iter()
        .flat_map(|procedure| (1..).zip(&procedure.passes).map(move |(number, pass)| (procedure, number, pass)));
    passes.map(|(procedure, number, pass)| plan_pass(procedure, number, pass, pics, pixit)).collect()
}

/// Plans a stored pass again, from the procedure file that was stored with it.
pub fn replan(pass: &PlannedPass, pics: &Pics, pixit: &Pixit) -> Option<Planned> {
    let procedure = Procedure::parse(&pass.source).ok()?;
    plan(&[procedure], pics, pixit).into_iter().find(|planned| planned.pass.number == pass.number)
}

fn plan_pass(procedure: &Procedure, number: usize, pass: &Pass, pics: &Pics, pixit: &Pixit) -> Planned {
    let supported = pass.scripts.iter().find_map(|script| Some((script, mode_for(script, pics)?)));
    let (script, mode) = supported.unwrap_or((&pass.scripts[0], pass.scripts[0].mode));
    let mut deviations = procedure.deviations.clone();
    if mode != script.mode {
        deviations.push("The handset offers only mode A, and takes the steps of mode B.".into());
    }
    if script.cells.iter().any(|cell| cell.nmo_on(pixit) != cell.nmo) {
        deviations.push("The PIXIT puts network operation mode II in place of mode III.".into());
    }
    let pass = PlannedPass {
        procedure: procedure.id.clone(),
        title: procedure.title.clone(),
        standard: procedure.standard.clone(),
        number,
        name: pass.name.clone(),
        mode,
        deviations,
        source: procedure.source.clone(),
    };
    Planned { pass, script: script.clone() }
}

/// The mode in which the handset takes `script`, if it can.
fn mode_for(script: &Script, pics: &Pics) -> Option<Mode> {
    let offers = |mode| pics.has(PicsFlag::of_mode(mode));
    let stands_in = script.rat == Rat::Gsm && script.mode == Mode::B && offers(Mode::A) && !offers(Mode::C);
    if offers(script.mode) { Some(script.mode) } else { stands_in.then_some(Mode::A) }
}

impl Planned {
    /// Records where the SS of `stage` makes the pass depart from its table.
    pub fn add_deviations_of(&mut self, stage: &Stage) {
        self.pass.deviations.extend(self.fit(stage).deviations.into_iter().map(Into::into));
    }

    fn fit(&self, stage: &Stage) -> Fit {
        self.script.needs(&stage.pics, &stage.pixit).fit(self.script.rat, stage.ss.capabilities())
    }

    /// The result that the pass has without running: `not-applicable` by the PICS, or `not-run` on this bench.
    pub fn exclusion(&self, stage: &Stage) -> Option<Judgement> {
        let lacking = self.lacking_items(&stage.pics);
        if !lacking.is_empty() {
            let items = Vec::from_iter(lacking.iter().map(PicsFlag::to_string)).join(" and ");
            return Some(Judgement::without_steps(Verdict::NotApplicable, format!("the PICS says no to {items}")));
        }
        let needs = self.script.needs(&stage.pics, &stage.pixit);
        let obstacles =
            [self.fit(stage).obstacles, level_obstacles(&needs, stage), self.handset_obstacles(&needs, stage)];
        let obstacles = obstacles.concat();
        (!obstacles.is_empty()).then(|| Judgement::without_steps(Verdict::NotRun, obstacles.join("; ")))
    }

    /// Whether the SS cannot show some check, so that the pass cannot end in `pass`.
    pub fn is_pre_check(&self, stage: &Stage) -> bool {
        self.fit(stage).is_pre_check
    }

    /// Whether the operator must act on the handset during the pass.
    pub fn needs_person(&self, stage: &Stage) -> bool {
        let actions = self.script.needs(&stage.pics, &stage.pixit).actions;
        actions.into_iter().any(|action| stage.handset.performer(action) == Performer::Operator)
    }

    /// Roughly how long the pass takes with a real module.
    pub fn typical_duration(&self, stage: &Stage) -> Duration {
        self.script.needs(&stage.pics, &stage.pixit).fixed_waits + TYPICAL_OVERHEAD
    }

    fn lacking_items(&self, pics: &Pics) -> Vec<PicsFlag> {
        let technology = if self.script.rat == Rat::Gsm { PicsFlag::Gsm } else { PicsFlag::Umts };
        let wanted =
            [technology, PicsFlag::of_mode(self.pass.mode)].into_iter().chain(self.script.requires.iter().copied());
        wanted.filter(|&flag| !pics.has(flag)).collect()
    }

    fn handset_obstacles(&self, needs: &Needs, stage: &Stage) -> Vec<String> {
        let mut actions = settings_to_make(&*stage.handset, &stage.pics, self.script.rat, self.pass.mode);
        for &action in &needs.actions {
            if !actions.contains(&action) {
                actions.push(action);
            }
        }
        let obstacle = |action| match stage.handset.performer(action) {
            Performer::Nobody(why) => Some(format!("the bench cannot {action}: {why}")),
            Performer::Bench | Performer::Operator => None,
        };
        actions.into_iter().filter_map(obstacle).collect()
    }
}

/// A cell can come on any radio, so each must reach every level.
fn level_obstacles(needs: &Needs, stage: &Stage) -> Vec<String> {
    let obstacle = |radio: usize| {
        let range = stage.levels.range(radio);
        let outage = (needs.outage && *range.start() > OUT_OF_REACH_DBM).then_some(OUT_OF_REACH_DBM);
        let dbm = needs.levels_dbm.iter().copied().find(|dbm| !range.contains(dbm)).or(outage)?;
        let (lowest, highest) = range.into_inner();
        Some(format!(
            "it needs a level of {dbm} dBm, and radio {} reaches {lowest:.1} to {highest:.1} dBm: change its pads or output power",
            radio + 1
        ))
    };
    (0..stage.ss.capabilities().radios).find_map(obstacle).into_iter().collect()
}
