//! One pass after another on one handset. A pass that finds its initial conditions in place needs no preamble.

use super::Planned;
use crate::engine::{self, Ending, Stage, Start};
use crate::outcome::Verdict;
use crate::procedure::Holdings;

#[derive(Default)]
pub struct Succession {
    /// What the last pass is known to have left, with its procedure's id.
    left: Option<(Holdings, String)>,
}

impl Succession {
    /// Makes one attempt at `planned`.
    pub async fn run(&mut self, stage: &Stage, planned: &Planned) -> Ending {
        let Planned { pass, script } = planned;
        let inherited = self.left.take().filter(|(holdings, _)| holdings.suit(script, &stage.pics));
        let start = if inherited.is_some() { Start::Inherited } else { Start::Made };
        let mut ending = engine::run_pass(stage, script, pass.mode, start).await;
        if let Some((_, earlier)) = inherited {
            let sequel = if ending.needs_preamble { ", and is repeated with one" } else { "" };
            let remark = format!("It took over its initial conditions from {earlier}, with no preamble{sequel}.");
            ending.judgement.remarks.insert(0, remark);
        }
        // Only a `pass` shows that every step took place.
        if ending.judgement.verdict == Verdict::Pass && ending.is_handset_off {
            self.left = script.leaves(&stage.pics).map(|holdings| (holdings, pass.procedure.clone()));
        }
        ending
    }
}
