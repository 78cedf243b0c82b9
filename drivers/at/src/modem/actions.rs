//! The actions that a command can carry out.

use std::fmt::Display;
use std::time::Duration;

use gmmbench_api::{Action, BenchError, Outcome};

use super::Modem;
use crate::command::Command;
use crate::parse;
use crate::profile::{Choice, Profile, Setting};

impl Modem {
    /// Whether [`perform`](Self::perform) can carry out `action`. It is final after the first [`start`](Self::start).
    pub fn supports(&self, action: Action) -> bool {
        let profile = self.profile();
        match action {
            Action::SetMode(mode) => profile.mode.offers(&mode),
            Action::SetRat(rat) => profile.technology.offers(&rat),
            Action::AttachImsi if attaches_by_mode(&profile) => true,
            _ => command_for(&profile, action).is_some(),
        }
    }

    /// Carries out `action`. A command that can cause signalling is sent once, whatever the answer.
    ///
    /// A switch-off ends when the handset is off. A mode or technology for a handset that is off takes effect at the next
    /// [`start`](Self::start).
    pub async fn perform(&self, action: Action) -> Result<Outcome, BenchError> {
        let profile = self.profile();
        if action != Action::SwitchOff {
            self.check_not_restarted()?;
        }
        match (action, command_for(&profile, action)) {
            (Action::SetMode(mode), _) if self.supports(action) => {
                let outcome = self.choose_if_on(&profile.mode, mode).await?;
                if outcome == Outcome::Done {
                    self.state().mode = Some(mode);
                }
                Ok(outcome)
            }
            (Action::SetRat(rat), _) if self.supports(action) => {
                let outcome = self.choose_if_on(&profile.technology, rat).await?;
                if outcome == Outcome::Done {
                    self.state().rat = Some(rat);
                }
                Ok(outcome)
            }
            (Action::SwitchOff, Some((command, _))) => self.switch_off(&command).await,
            // Some modules register anew at every +COPS=0.
            (Action::SelectAutomatically, Some(_)) if self.selects_automatically().await? => Ok(Outcome::Done),
            (Action::AttachImsi, None) if attaches_by_mode(&profile) => self.return_to_mode(&profile).await,
            (Action::DetachImsi, Some((command, limit))) => {
                self.remember_mode(&profile).await?;
                self.request(&command, limit).await
            }
            (_, Some((command, limit))) => self.request(&command, limit).await,
            (_, None) => Err(self.fault(
                format!("the profile {} has no command to {action}", profile.name),
                "Add one to the profile, or leave this to an operator.",
            )),
        }
    }

    async fn selects_automatically(&self) -> Result<bool, BenchError> {
        let query = Command::fixed("AT+COPS?");
        let is_automatic = |line: &String| parse::after("+COPS", line).is_some_and(|fields| fields.starts_with('0'));
        Ok(self.query(&query).await?.lines.iter().any(is_automatic))
    }

    /// Brings a handset that has just started to the technology and mode last set.
    pub(super) async fn restore_settings(&self) -> Result<(), BenchError> {
        let profile = self.profile();
        let rat = self.state().rat;
        self.restore(&profile.technology, rat).await?;
        let mode = self.state().mode;
        self.restore(&profile.mode, mode).await
    }

    async fn restore<T: Ord + Copy + Display>(&self, setting: &Setting<T>, value: Option<T>) -> Result<(), BenchError> {
        let Some(value) = value else { return Ok(()) };
        match self.choose(setting, value, self.limits().setting).await? {
            Outcome::Done => Ok(()),
            Outcome::Refused(words) => Err(self.fault(
                format!("it cannot be set to {value} after its start: {words}"),
                "Check the modes and technologies in its profile and in the PICS.",
            )),
        }
    }

    async fn choose_if_on<T: Ord>(&self, setting: &Setting<T>, value: T) -> Result<Outcome, BenchError> {
        if self.state().session.is_none() {
            return Ok(Outcome::Done);
        }
        self.choose(setting, value, self.limits().setting).await
    }

    /// Sets `value` unless it is in force, since setting it can cause signalling and wears the device's flash.
    async fn choose<T: Ord>(&self, setting: &Setting<T>, value: T, limit: Duration) -> Result<Outcome, BenchError> {
        let found = match setting {
            Setting::Fixed(fixed) if *fixed == value => return Ok(Outcome::Done),
            Setting::Switchable { query, choices } => choices.get(&value).map(|choice| (query, choice)),
            _ => None,
        };
        let Some((query, choice)) = found else {
            return Ok(Outcome::Refused("its profile does not offer that".to_owned()));
        };
        if choice.is_shown_by(&self.query(query).await?.lines) {
            return Ok(Outcome::Done);
        }
        self.set_and_read_back(query, choice, limit).await
    }

    /// All commands are sent even after a refusal, as the last may undo the first. The read-back has the last word.
    async fn set_and_read_back(
        &self,
        query: &Command,
        choice: &Choice,
        limit: Duration,
    ) -> Result<Outcome, BenchError> {
        let mut refusal = None;
        for command in &choice.set {
            refusal = refusal.or(self.ask_until_free(command, limit).await?.refusal().map(parse::explained));
        }
        let shown = self.query(query).await?.lines;
        Ok(match (refusal, shown.first()) {
            _ if choice.is_shown_by(&shown) => Outcome::Done,
            (Some(result), _) => Outcome::Refused(result),
            (None, Some(line)) => Outcome::Refused(format!("it still reads {}", parse::printable(line))),
            (None, None) => Outcome::Done,
        })
    }

    /// Finds the mode to return to after an IMSI detach, if the bench has set none.
    async fn remember_mode(&self, profile: &Profile) -> Result<(), BenchError> {
        let is_known = self.state().mode.is_some();
        if let (false, Setting::Switchable { query, choices }) = (is_known, &profile.mode) {
            let shown = self.query(query).await?.lines;
            self.state().mode = choices.iter().find(|(_, choice)| choice.is_shown_by(&shown)).map(|(&mode, _)| mode);
        }
        Ok(())
    }

    async fn return_to_mode(&self, profile: &Profile) -> Result<Outcome, BenchError> {
        let mode = self.state().mode;
        match mode {
            Some(mode) => self.choose(&profile.mode, mode, profile.limits.attach).await,
            None => Ok(Outcome::Refused("no mode was set that it could return to".to_owned())),
        }
    }

    async fn request(&self, command: &Command, limit: Duration) -> Result<Outcome, BenchError> {
        let reply = self.ask(command, limit).await?;
        self.check_not_restarted()?;
        Ok(reply.refusal().map_or(Outcome::Done, |result| Outcome::Refused(parse::explained(result))))
    }
}

/// Whether an IMSI detach is a change of class, which the change back undoes.
fn attaches_by_mode(profile: &Profile) -> bool {
    profile.commands.detach_imsi.is_some() && matches!(profile.mode, Setting::Switchable { .. })
}

/// The one command for `action`, with its time limit.
fn command_for(profile: &Profile, action: Action) -> Option<(Command, Duration)> {
    let (commands, limits) = (&profile.commands, profile.limits);
    let (command, limit) = match action {
        Action::SwitchOff => (commands.switch_off.clone(), limits.detach),
        Action::Attach => (commands.attach.clone(), limits.attach),
        Action::AttachImsi => (commands.attach_imsi.clone(), limits.attach),
        Action::DetachGprs => (commands.detach_gprs.clone(), limits.detach),
        Action::DetachCombined => (commands.detach_combined.clone(), limits.detach),
        Action::DetachImsi => (commands.detach_imsi.clone(), limits.detach),
        Action::SelectAutomatically if commands.network_selection => {
            (Some(Command::set("+COPS", &[0], None)), limits.select)
        }
        Action::SelectNetwork(plmn) if commands.network_selection => {
            (Some(Command::set("+COPS", &[1, 2], Some(&(plmn.mcc() + &plmn.mnc())))), limits.select)
        }
        _ => return None,
    };
    Some((command?, limit))
}
