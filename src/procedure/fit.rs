//! How the needs of a script compare with what an SS declares.

use gmmbench_api::{Capabilities, Nmo, Rat, Stimulus};

use super::{Needs, span_in_words};

#[derive(Debug, Default)]
pub struct Fit {
    /// Why the script cannot run.
    pub obstacles: Vec<String>,
    /// Where the SS makes it depart from its table, a sentence each.
    pub deviations: Vec<String>,
    /// Some check will be unseen, so it cannot pass.
    pub is_pre_check: bool,
}

/// The mode that an SS gives a cell. One without the obsolete mode III puts II in its place.
pub fn mode_on(ss: &Capabilities, rat: Rat, nmo: Nmo) -> Nmo {
    if nmo == Nmo::III && !ss.has_mode(rat, nmo) { Nmo::II } else { nmo }
}

impl Needs {
    pub fn fit(&self, rat: Rat, ss: &Capabilities) -> Fit {
        let obstacles = self.obstacles(rat, ss);
        if !obstacles.is_empty() {
            return Fit { obstacles, ..Fit::default() };
        }
        let has_other_mode = self.network_modes.iter().any(|&nmo| mode_on(ss, rat, nmo) != nmo);
        let mode = has_other_mode.then_some("The SS has no network operation mode III, and uses mode II in its place.");
        let lacking = self.wishes.iter().filter(|&&wish| !ss.can(rat, wish)).map(|wish| match wish {
            Stimulus::Identities => {
                "The SS chooses the P-TMSI, its signature and the TMSI itself. The handset holds those, and not the table's, from the preamble on.".to_owned()
            }
            Stimulus::Ready => "The SS cannot limit the READY timer, which is taken to be 44 s.".to_owned(),
            _ => format!("The SS cannot {wish}, so that is left out."),
        });
        Fit {
            obstacles,
            deviations: mode.map(str::to_owned).into_iter().chain(lacking).collect(),
            is_pre_check: !ss.is_message_level(rat) || !self.observations.is_subset(&ss.observations),
        }
    }

    fn obstacles(&self, rat: Rat, ss: &Capabilities) -> Vec<String> {
        if !ss.rats.contains(&rat) {
            return vec![format!("the SS has no {rat}")];
        }
        if !ss.answers_itself && !ss.can(rat, Stimulus::AnyMessage) {
            return vec![format!("the SS cannot {}", Stimulus::AnyMessage)];
        }
        let radios = (self.radios > ss.radios)
            .then(|| format!("it needs {} cells at once, and the bench has radios for {}", self.radios, ss.radios));
        let modes = self.network_modes.iter().filter(|&&nmo| !ss.has_mode(rat, mode_on(ss, rat, nmo)));
        let stimuli = self.stimuli.iter().filter(|&&stimulus| !ss.can(rat, stimulus));
        let timers = self.t3312.iter().filter(|&&value| !ss.can_set_t3312(rat, value));
        let mut lacking = Vec::from_iter(stimuli.map(Stimulus::to_string));
        lacking.extend(timers.map(|&value| format!("set T3312 to {}", span_in_words(value))));
        (radios.into_iter())
            .chain(modes.map(|nmo| format!("the SS has no network operation mode {nmo}")))
            .chain((!lacking.is_empty()).then(|| format!("the SS cannot {}", lacking.join(", nor "))))
            .collect()
    }
}
