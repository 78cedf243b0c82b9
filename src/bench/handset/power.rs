//! Switching on and off. The power key toggles, so it is pressed only when the state is known.

use std::time::Duration;

use gmmbench_api::{Action, BenchError, Outcome, PicsFlag};
use gmmbench_rig::Role;
use tokio::sync::oneshot;

use super::{POWER_LINES, WiredHandset, lock};

const CURRENT_POLL: Duration = Duration::from_millis(500);

/// It is `Unknown` during each change, and so after a call that failed or was dropped.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Power {
    #[default]
    Unknown,
    Cut,
    /// It has power, but is switched off.
    Off,
    On,
}

impl WiredHandset {
    fn set_power(&self, power: Power) -> Power {
        std::mem::replace(&mut self.state().power, power)
    }

    /// A key line is of no use on a handset that has no button and starts by itself.
    fn has_key(&self) -> bool {
        self.rig.has(Role::Key) && (self.pics.has(PicsFlag::OnOff) || !self.starts_with_supply)
    }

    pub(super) fn start_key(&self) -> Option<Duration> {
        self.profile().key.on.filter(|_| self.has_key())
    }

    fn stop_key(&self) -> Option<Duration> {
        self.profile().key.off.filter(|_| self.has_key())
    }

    pub(super) fn can_switch_off(&self) -> bool {
        self.stop_key().is_some() || self.modem.supports(Action::SwitchOff)
    }

    pub(super) async fn switch_on(&self) -> Result<(), BenchError> {
        let holder = lock(&self.power_holder).get_or_insert_with(|| self.name.clone()).clone();
        if holder != self.name {
            let cause = format!("it stays off while the handset `{holder}` may have power");
            return Err(self.fault(cause, "Check that handset's supply line, and run `gmmbench rig safe`."));
        }
        match self.set_power(Power::Unknown) {
            Power::On | Power::Unknown if self.modem.is_on().await? => {}
            Power::Off if self.start_key().is_some() || !self.starts_with_supply => self.press_start().await?,
            before if self.has_any(POWER_LINES) => self.start_from_cold(before).await?,
            Power::Cut => self.operator.request("restore the handset's power, and switch it on").await?,
            _ => self.press_start().await?,
        }
        self.modem.start().await?;
        self.set_power(Power::On);
        Ok(())
    }

    async fn start_from_cold(&self, before: Power) -> Result<(), BenchError> {
        if before != Power::Cut {
            self.rig.power_off().await?;
            self.modem.power_cut();
        }
        if let Some(slot) = self.sim_slot {
            self.choose_slot(slot).await?;
        }
        self.rig.power_on().await?;
        if self.starts_with_supply { Ok(()) } else { self.press_start().await }
    }

    /// The rig changes slots only behind a supply line or open contacts, and a stick has just its USB line.
    async fn choose_slot(&self, slot: usize) -> Result<(), BenchError> {
        if self.rig.has(Role::Supply) || !self.rig.has(Role::SimContacts) {
            return self.rig.choose_slot(slot).await;
        }
        self.rig.remove_sim().await?;
        self.rig.choose_slot(slot).await?;
        self.rig.insert_sim().await
    }

    async fn press_start(&self) -> Result<(), BenchError> {
        match self.start_key() {
            Some(hold) => self.rig.press_key(hold).await,
            None => self.ask(Action::SwitchOn).await,
        }
    }

    pub(super) async fn switch_off(&self) -> Result<Outcome, BenchError> {
        let before = self.set_power(Power::Unknown);
        if matches!(before, Power::Cut | Power::Off) {
            self.set_power(before);
            return Ok(Outcome::Done);
        }
        let is_on = before == Power::On && self.modem.is_busy() || self.modem.is_on().await?;
        if !is_on {
            return Err(self.fault("it fell silent before it could be switched off", "Check its supply and its cable."));
        }
        let outcome = self.shut_down().await?;
        self.set_power(if outcome == Outcome::Done { Power::Off } else { Power::On });
        Ok(outcome)
    }

    /// For a handset that is on. The key serves where a command would have to wait for the port, or is refused.
    async fn shut_down(&self) -> Result<Outcome, BenchError> {
        let key = self.stop_key();
        if self.modem.supports(Action::SwitchOff) && !(key.is_some() && self.modem.is_busy()) {
            match self.watching_current(self.modem.perform(Action::SwitchOff)).await? {
                Outcome::Done => return self.confirm_by_current().await,
                refused if key.is_none() => return Ok(refused),
                Outcome::Refused(_) => {}
            }
        }
        match key {
            Some(hold) => self.rig.press_key(hold).await?,
            None => self.ask(Action::SwitchOff).await?,
        }
        self.watching_current(self.modem.wait_until_off()).await?;
        self.confirm_by_current().await
    }

    /// Spares a handset that has no last words the rest of its time limit, where the supply can show that it is off.
    async fn watching_current<T>(&self, going_off: impl Future<Output = T>) -> T {
        let (ongoing, mut ended) = oneshot::channel::<()>();
        let going_off = async {
            let _ongoing = ongoing;
            going_off.await
        };
        // A reading is never cut short. If one fails, the confirmation that follows asks again.
        let watch = async {
            while let Ok(Some(is_off)) = self.rig.current_shows_off().await {
                if is_off {
                    self.modem.draws_no_current();
                }
                if self.tracer.clock().timeout(CURRENT_POLL, &mut ended).await.is_some() {
                    break;
                }
            }
        };
        tokio::join!(going_off, watch).0
    }

    async fn confirm_by_current(&self) -> Result<Outcome, BenchError> {
        let clock = self.tracer.clock();
        let deadline = clock.now() + self.profile().limits.switch_off;
        while self.rig.current_shows_off().await? == Some(false) {
            if clock.now() >= deadline {
                let remedy = "Check `off_below_amps`, and the switch-off command and key pulse in its profile.";
                return Err(self.fault("it is silent after its switch-off, but still draws current", remedy));
            }
            clock.sleep(CURRENT_POLL).await;
        }
        Ok(Outcome::Done)
    }

    pub(super) async fn remove_power(&self) -> Result<(), BenchError> {
        self.set_power(Power::Unknown);
        if self.has_any(POWER_LINES) {
            self.rig.power_off().await?;
        } else {
            self.ask(Action::RemovePower).await?;
        }
        self.modem.power_cut();
        // A handset that lived on would keep what a loss of power must clear, and be blamed for it.
        let answer = self.modem.is_still_on().await;
        self.modem.power_cut();
        if answer == Ok(true) {
            let remedy = "Check the supply line and its polarity. Cut USB power too, as it can keep a handset alive.";
            return Err(self.fault("it still answers with its power cut", remedy));
        }
        self.set_power(Power::Cut);
        Ok(())
    }

    pub(super) async fn power_down(&self) -> Result<(), BenchError> {
        let before = self.set_power(Power::Unknown);
        if self.has_any(POWER_LINES) {
            self.try_to_shut_down(before).await;
        } else if matches!(before, Power::On | Power::Unknown) {
            self.shut_down_for_certain(before).await?;
        }
        self.settle(if before == Power::Cut { Power::Cut } else { Power::Off }).await?;
        if self.state().sim_is_out {
            self.operator.request("put the SIM back").await?;
            self.state().sim_is_out = false;
        }
        Ok(())
    }

    /// Lets the handset write its SIM files before the power goes, unless that would take a person or minutes.
    async fn try_to_shut_down(&self, before: Power) {
        let is_on = match before {
            Power::Cut | Power::Off => false,
            _ if self.modem.is_busy() => before == Power::On && self.stop_key().is_some(),
            _ => self.can_switch_off() && self.modem.is_on().await == Ok(true),
        };
        if is_on {
            match self.shut_down().await {
                Ok(Outcome::Done) => {}
                Ok(Outcome::Refused(_)) if !self.pics.has(PicsFlag::OnOff) => {}
                Ok(Outcome::Refused(cause)) | Err(BenchError { cause, .. }) => {
                    self.tracer.note(format!("The handset did not switch off in order, so its power is cut: {cause}."));
                }
            }
        }
    }

    /// With no power line to fall back on.
    async fn shut_down_for_certain(&self, before: Power) -> Result<(), BenchError> {
        let is_on = before == Power::On && self.modem.is_busy() || self.modem.is_on().await?;
        if is_on && let Outcome::Refused(words) = self.shut_down().await? {
            return Err(
                self.fault(format!("it refuses to switch off: {words}"), "Switch it off by hand, or wire its supply.")
            );
        }
        Ok(())
    }

    /// Cuts the power at once. A handset with no power line is switched off, if its key can start it again.
    pub async fn make_safe(&self) -> Result<(), BenchError> {
        let before = self.set_power(Power::Unknown);
        if self.has_any(POWER_LINES) || matches!(before, Power::Cut | Power::Off) {
            return self.settle(before).await;
        }
        self.rig.make_safe().await?;
        if self.start_key().is_some() && self.can_switch_off() {
            self.shut_down_for_certain(before).await?;
            self.set_power(Power::Off);
        }
        Ok(())
    }

    /// Puts the lines at rest. `unswitched` is the state that this leaves a handset with no power line in.
    async fn settle(&self, unswitched: Power) -> Result<(), BenchError> {
        let rested = self.rig.make_safe().await;
        self.modem.power_cut();
        rested?;
        self.set_power(if self.has_any(POWER_LINES) { Power::Cut } else { unswitched });
        lock(&self.power_holder).take_if(|holder| *holder == self.name);
        Ok(())
    }
}
