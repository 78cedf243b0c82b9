//! Finds steps that read well but cannot work, or that would pass without proving anything.

use std::collections::BTreeSet;

use gmmbench_api::{Mode, Rat};

use super::Script;
use super::step::*;
use super::words::*;
use super::yaml::Mistake;

/// The state of the bench as the rows so far have left it.
struct Walk<'a> {
    script: &'a Script,
    cells_on: BTreeSet<&'a str>,
    handset_on: bool,
    earlier: Vec<&'a Step>,
}

pub fn mistakes_in(script: &Script, steps_line: usize) -> Vec<Mistake> {
    let started = script.cells.iter().filter(|cell| cell.starts != CellSetting::Off);
    let cells_on = started.map(|cell| cell.name.as_str()).collect();
    let mut walk = Walk { script, cells_on, handset_on: false, earlier: Vec::new() };
    let mut mistakes = Vec::new();
    for step in script.steps.iter().filter(|step| step.can_apply()) {
        let complaints = [walk.numbering(step), walk.technology(step), walk.power(step), walk.order(step)];
        mistakes.extend(complaints.into_iter().flatten().map(|message| Mistake { line: step.line, message }));
        walk.take(step);
    }
    if !script.steps.iter().any(|step| step.only.is_empty() && step.act.judges()) {
        let message = "a pass could end with nothing checked: add an `expect` or `silence` that always applies";
        mistakes.push(Mistake { line: steps_line, message: message.to_owned() });
    }
    mistakes
}

impl<'a> Walk<'a> {
    fn take(&mut self, step: &'a Step) {
        if let Act::Set(settings) = &step.act {
            for (cell, setting) in settings {
                match setting {
                    CellSetting::Off => self.cells_on.remove(cell.as_str()),
                    _ => self.cells_on.insert(cell),
                };
            }
        }
        self.earlier.push(step);
    }

    fn numbering(&self, step: &Step) -> Option<String> {
        let continues = self.earlier.last().is_some_and(|last| last.number == step.number);
        let used = self.earlier.iter().any(|earlier| earlier.number == step.number);
        (used && !continues)
            .then(|| format!("step {} stands further up too: give each step its own number", step.number))
    }

    fn technology(&self, step: &Step) -> Option<String> {
        let needs = match &step.act {
            Act::Connection(ConnectionAction::Protect)
            | Act::Expect { what: Expected::Rrc(_), .. }
            | Act::Expect { what: Expected::Message { name: UplinkName::ServiceRequest, .. }, .. } => Rat::Umts,
            Act::Expect { what: Expected::CellUpdate(_) | Expected::PacketPageResponse, .. }
            | Act::Expect { within: Within::ReadyOf(_), .. }
            | Act::Silence { forbid: Forbidden::CellUpdate | Forbidden::LlcFrame, .. }
            | Act::Wait { until: Some(Timer::Ready), .. } => Rat::Gsm,
            Act::LocationUpdate(_) | Act::Page(Paged::Circuit(_)) if self.script.mode == Mode::C => {
                return Some("mode C has no circuit-switched side: add `only: mode B`".to_owned());
            }
            _ => return None,
        };
        (needs != self.script.rat)
            .then(|| format!("this step exists only on {needs}: change it, or set `rat: {needs}`"))
    }

    /// A silence from a handset or a cell that is off would prove nothing.
    fn power(&mut self, step: &Step) -> Option<String> {
        let cell = match &step.act {
            Act::Handset(actions) => {
                return actions.iter().filter_map(|&action| self.apply(action)).last();
            }
            Act::Note(_) | Act::Set(_) | Act::Wait { .. } | Act::MeasurePeriodicTimer => {
                return None;
            }
            Act::Camp(cell) => cell,
            _ => &step.cell,
        };
        let may_follow_switch_off = matches!(
            step.act,
            Act::Expect { what: Expected::Message { name: UplinkName::DetachRequest, .. }, .. } | Act::Connection(_)
        );
        let was_on =
            self.any_earlier(|act| matches!(act, Act::Handset(actions) if actions.contains(&UserAction::SwitchOn)));
        if !self.cells_on.contains(cell.as_str()) {
            Some(format!("cell {cell} is off here: switch it on with `set`, or name another with `cell`"))
        } else if self.handset_on || (was_on && may_follow_switch_off) {
            None
        } else {
            Some("the handset is off here: add `handset: switch on` before this step".to_owned())
        }
    }

    fn apply(&mut self, action: UserAction) -> Option<String> {
        let was_on = self.handset_on;
        match action {
            UserAction::SetMode => return None,
            UserAction::SwitchOn => self.handset_on = true,
            UserAction::SwitchOff => self.handset_on = false,
            _ => {}
        }
        let state = if was_on { "on already" } else { "off here" };
        (was_on == (action == UserAction::SwitchOn)).then(|| format!("the handset is {state}, so it cannot `{action}`"))
    }

    fn order(&self, step: &Step) -> Option<String> {
        let expects = |act: &Act, wanted| matches!(act, Act::Expect { what: Expected::Message { name, .. }, .. } if *name == wanted);
        let sets_t3312 = |act: &Act| matches!(act, Act::Send(Downlink::AttachAccept(accept) | Downlink::UpdateAccept(accept)) if accept.t3312.is_some());
        let previous = self.earlier.iter().rev().map(|step| &step.act).find(|act| !matches!(act, Act::Note(_)));
        let (holds, lack) = match &step.act {
            Act::Send(message) => {
                let request = match message {
                    Downlink::UpdateAccept(_) | Downlink::UpdateReject { .. } => UplinkName::UpdateRequest,
                    Downlink::DetachAccept => UplinkName::DetachRequest,
                    _ => UplinkName::AttachRequest,
                };
                (self.any_earlier(|act| expects(act, request)), format!("an `expect: {request}`"))
            }
            act if expects(act, UplinkName::AuthenticationResponse) => (
                self.any_earlier(|act| *act == Act::Send(Downlink::AuthenticationRequest)),
                format!("a `send: {}`", DownlinkName::AuthenticationRequest),
            ),
            Act::Expect { within: Within::PeriodicTimer, .. } | Act::Wait { until: Some(Timer::Periodic), .. } => {
                (self.any_earlier(sets_t3312), "an accept that sets `t3312`".to_owned())
            }
            Act::Expect { what: Expected::PacketPageResponse, .. }
                if !matches!(previous, Some(Act::Page(Paged::Packet(_)))) =>
            {
                (false, "a `page` with a P-TMSI just".to_owned())
            }
            Act::Expect { within: Within::ReadyOf(number), .. } => (
                self.earlier.iter().any(|step| step.number == *number && matches!(step.act, Act::Expect { .. })),
                format!("an `expect` numbered {number}"),
            ),
            Act::MeasurePeriodicTimer => (
                matches!(previous, Some(Act::Expect { within: Within::PeriodicTimer, .. })),
                "an `expect` with `within: T3312` just".to_owned(),
            ),
            _ => return None,
        };
        (!holds).then(|| format!("this step needs {lack} before it"))
    }

    fn any_earlier(&self, test: impl Fn(&Act) -> bool) -> bool {
        self.earlier.iter().any(|step| test(&step.act))
    }
}
