//! The commands that make the handset deal with the network, some of which hold the port meanwhile.

use gmmbench_api::{Mode, PicsFlag, Rat};
use gmmbench_wire::{GmmCause, Plmn};

use super::{Error, Form, Reply, one_of, text};
use crate::handset::machine::gmm::State;
use crate::handset::machine::mm::Attachment;
use crate::handset::machine::power::After;
use crate::handset::machine::{Machine, Timer};

const CLASSES: [(&str, Mode); 3] = [("A", Mode::A), ("B", Mode::B), ("CG", Mode::C)];
const TECHNOLOGIES: [(u8, Option<Rat>); 3] = [(12, Some(Rat::Gsm)), (22, Some(Rat::Umts)), (25, None)];

/// What the command that holds the port is waiting for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Pending {
    Attach { was_wanted: bool },
    Detach,
    Selection(Plmn),
    Leaving,
}

fn only_argument(form: &Form) -> Result<&str, Error> {
    match form {
        Form::Set(arguments) if arguments.len() == 1 => Ok(&arguments[0]),
        _ => Err(Error::Syntax),
    }
}

impl Machine {
    pub(super) fn attach_command(&mut self, form: &Form) -> Result<Reply, Error> {
        let states: &[u8] = if self.pics.has(PicsFlag::CombinedDetach) { &[0, 1, 2] } else { &[0, 1] };
        let state = match form {
            Form::Read => return text(format!("+CGATT: {}", u8::from(self.gmm.is_attached()))),
            Form::Test => return text(format!("+CGATT: (0-{})", states.len() - 1)),
            _ => one_of(only_argument(form)?, states)?,
        };
        let was_wanted = self.gmm.wanted;
        if state == 1 {
            self.require_sim()?;
            (self.gmm.wanted, self.mm.declined) = (true, false);
            return Ok(Reply::Later(Pending::Attach { was_wanted }));
        }
        self.gmm.wanted = false;
        self.mm.declined |= state == 2;
        Ok(Reply::Later(Pending::Detach))
    }

    /// Class CG is also how the user detaches from non-GPRS services alone.
    fn has_class(&self, mode: Mode) -> bool {
        self.pics.has(PicsFlag::of_mode(mode)) || mode == Mode::C && self.pics.has(PicsFlag::NonPsDetach)
    }

    pub(super) fn class_command(&mut self, form: &Form) -> Result<Reply, Error> {
        let classes = |wanted: &dyn Fn(Mode) -> bool| {
            let chosen = CLASSES.iter().filter(|&&(_, mode)| wanted(mode));
            Vec::from_iter(chosen.map(|(name, _)| format!("\"{name}\""))).join(",")
        };
        match form {
            Form::Read => text(format!("+CGCLASS: {}", classes(&|mode| mode == self.settings.mode))),
            Form::Test => text(format!("+CGCLASS: ({})", classes(&|mode| self.has_class(mode)))),
            _ => {
                let class = only_argument(form)?;
                let known = CLASSES.iter().find(|(name, _)| name.eq_ignore_ascii_case(class));
                let mode = known.map(|&(_, mode)| mode).filter(|&mode| self.has_class(mode));
                (self.settings.mode, self.mm.declined) = (mode.ok_or(Error::BAD_CLASS)?, false);
                Ok(Reply::Done)
            }
        }
    }

    pub(super) fn technology_command(&mut self, form: &Form) -> Result<Reply, Error> {
        let offered = TECHNOLOGIES.iter().filter(|(_, rat)| rat.is_none_or(|rat| self.supports(rat)));
        let numbers = |wanted: &dyn Fn(Option<Rat>) -> bool| {
            let chosen = offered.clone().filter(|&&(_, rat)| wanted(rat));
            Vec::from_iter(chosen.map(|(number, _)| number.to_string())).join(",")
        };
        match form {
            Form::Read => text(format!("+WS46: {}", numbers(&|rat| rat == self.settings.only_rat))),
            Form::Test => text(format!("+WS46: ({})", numbers(&|_| true))),
            _ => {
                let wanted = one_of(only_argument(form)?, &TECHNOLOGIES.map(|(number, _)| number))?;
                let choice = offered.clone().find(|&&(number, _)| number == wanted);
                self.settings.only_rat = choice.ok_or(Error::NOT_ALLOWED)?.1;
                Ok(Reply::Done)
            }
        }
    }

    pub(super) fn operator_command(&mut self, form: &Form) -> Result<Reply, Error> {
        let arguments = match form {
            Form::Read => return text(self.operator_line()),
            Form::Set(arguments) => Vec::from_iter(arguments.iter().map(String::as_str)),
            _ => return Err(Error::Syntax),
        };
        match arguments[..] {
            ["0"] | ["0", "2"] => {
                self.select_network(None);
                Ok(Reply::Done)
            }
            ["1", "2", code] | ["1", "2", code, _] => {
                let (mcc, mnc) = code.split_at_checked(3).ok_or(Error::Syntax)?;
                let plmn = Plmn::new(mcc, mnc).map_err(|_| Error::Syntax)?;
                self.require_sim()?;
                self.select_network(Some(plmn));
                Ok(Reply::Later(Pending::Selection(plmn)))
            }
            ["2"] => {
                self.power.deselected = true;
                self.leave(After::StayOn);
                Ok(Reply::Later(Pending::Leaving))
            }
            // Networks are named by number only.
            ["3", "2"] => Ok(Reply::Done),
            _ => Err(Error::Syntax),
        }
    }

    fn operator_line(&self) -> String {
        let mode = if self.power.deselected { 2 } else { self.settings.manual_plmn.is_some().into() };
        match self.cells.serving.filter(|_| self.is_registered()).map(|cell| cell.rai.lai.plmn) {
            Some(plmn) => format!("+COPS: {mode},2,\"{}{}\"", plmn.mcc(), plmn.mnc()),
            None => format!("+COPS: {mode}"),
        }
    }

    fn select_network(&mut self, manual: Option<Plmn>) {
        if std::mem::take(&mut self.power.deselected) {
            self.start_afresh();
        }
        (self.settings.manual_plmn, self.cells.picked_by_user) = (manual, manual.is_some());
    }

    /// Whether the handset is doing something that may yet lead to a registration.
    fn is_making_progress(&self) -> bool {
        self.is_changing_cell()
            || self.mm.is_busy()
            || self.gmm.is_busy()
            || !self.llc.is_idle()
            || self.connection_is_in_the_way()
            || self.timers.is_running(Timer::AwaitRelease)
    }

    /// `None` while the command goes on holding the port.
    pub(super) fn outcome_of(&self, pending: Pending) -> Option<Result<(), Error>> {
        let done = match pending {
            Pending::Leaving => return (!self.power.is_leaving()).then_some(Ok(())),
            Pending::Detach => {
                let imsi_is_next = !self.wants_non_gprs() && self.mm.attachment != Attachment::None;
                let done = self.gmm.state == State::Deregistered && !imsi_is_next;
                if done && !self.mm.is_busy() {
                    return Some(Ok(()));
                }
                return (!self.timers.is_running(Timer::Hold)).then_some(Err(Error::NO_SERVICE));
            }
            _ if !self.power.sim_is_ready => return Some(Err(Error::NO_SIM)),
            Pending::Attach { .. } => self.gmm.is_attached() && self.llc.is_idle(),
            Pending::Selection(plmn) => {
                !self.is_making_progress()
                    && self.cells.serving.is_some_and(|cell| {
                        cell.rai.lai.plmn == plmn && (self.offers_gprs(&cell) || self.offers_non_gprs(&cell))
                    })
            }
        };
        let hopeless = !self.timers.is_running(Timer::Hold) && !self.is_making_progress();
        if done { Some(Ok(())) } else { hopeless.then_some(Err(Error::NO_SERVICE)) }
    }

    /// An attach has failed, which ends a +CGATT=1 that waits for it.
    pub(in super::super) fn fail_attach_command(&mut self, cause: Option<GmmCause>) {
        if matches!(self.terminal.pending, Some(Pending::Attach { .. })) {
            self.fail_pending_command(Error::of_cause(cause));
        }
    }

    pub(super) fn fail_pending_command(&mut self, error: Error) {
        if let Some(Pending::Attach { was_wanted }) = self.terminal.pending
            && !self.pics.has(PicsFlag::OutstandingAttach)
        {
            self.gmm.wanted = was_wanted;
        }
        self.conclude(Err(error));
    }
}
