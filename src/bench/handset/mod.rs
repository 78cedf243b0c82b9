//! The handset as the engine works it: each action goes to the modem, the rig or the operator.

mod power;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use async_trait::async_trait;
use gmmbench_api::{
    Action, BenchError, Connector, Handset, HandsetIdentity, Mode, Outcome, Performer, Pics, PicsFlag, Rat, Status,
    Tracer,
};
use gmmbench_at::Modem;
use gmmbench_rig::{HandsetRig, Role};

use super::endpoint::Endpoint;
use super::file::HandsetSpec;
use super::instruments::Instruments;
use super::operator::Operator;
use super::site::Site;
use power::Power;

const POWER_LINES: [Role; 2] = [Role::Supply, Role::Usb];
const SIM_LINES: [Role; 2] = [Role::SimContacts, Role::SimDetect];

/// The name of the one handset of a bench that may have power.
pub type PowerHolder = Arc<Mutex<Option<String>>>;

pub struct WiredHandset {
    pub name: String,
    pub rig: HandsetRig,
    pub endpoint: Endpoint,
    connector: Arc<dyn Connector>,
    modem: Modem,
    operator: Arc<Operator>,
    tracer: Tracer,
    pics: Pics,
    starts_with_supply: bool,
    sim_slot: Option<usize>,
    power_holder: PowerHolder,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    power: Power,
    /// The operator has the SIM.
    sim_is_out: bool,
    /// What the operator last set, so that they are not asked again.
    mode: Option<Mode>,
    rat: Option<Rat>,
}

impl WiredHandset {
    /// Opens and switches nothing.
    pub fn new(
        spec: &HandsetSpec,
        instruments: &Instruments,
        site: &Site,
        power_holder: PowerHolder,
    ) -> Result<Self, BenchError> {
        let connector = site.connector(&spec.endpoint);
        Ok(Self {
            name: spec.name.clone(),
            rig: HandsetRig::new(instruments.wiring(&spec.wiring), site.tracer.clone())?,
            modem: Modem::new(connector.clone(), site.tracer.clone(), spec.profiles.clone(), spec.pin.clone()),
            endpoint: spec.endpoint.clone(),
            connector,
            operator: site.operator.clone(),
            tracer: site.tracer.clone(),
            pics: spec.pics.clone(),
            starts_with_supply: spec.starts_with_supply.unwrap_or(!spec.pics.has(PicsFlag::OnOff)),
            sim_slot: spec.wiring.sim_slot,
            power_holder,
            state: Mutex::default(),
        })
    }

    pub fn profile(&self) -> Arc<gmmbench_at::Profile> {
        self.modem.profile()
    }

    /// Whether its port could come with its power.
    pub fn port_may_appear(&self) -> bool {
        self.has_any(POWER_LINES) && self.endpoint.may_appear() && !self.endpoint.is_no_port()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    fn fault(&self, cause: impl ToString, remedy: &str) -> BenchError {
        BenchError::new(format!("handset on {}", self.connector.name()), cause, remedy)
    }

    fn has_any(&self, lines: [Role; 2]) -> bool {
        lines.into_iter().any(|role| self.rig.has(role))
    }

    /// Who works lines that are wired.
    fn worker_of(&self, lines: [Role; 2]) -> Performer {
        match lines.into_iter().find(|&role| self.rig.is_manual(role)) {
            Some(role) => self.operator.performer(&format!("the {role} line is worked by hand")),
            None => Performer::Bench,
        }
    }

    /// A handset with one mode or one technology needs no setting.
    fn is_only_choice(&self, action: Action) -> bool {
        match action {
            Action::SetMode(mode) => self.pics.modes().eq([mode]),
            Action::SetRat(Rat::Gsm) => !self.pics.has(PicsFlag::Umts),
            Action::SetRat(Rat::Umts) => !self.pics.has(PicsFlag::Gsm),
            _ => false,
        }
    }

    async fn ask(&self, action: Action) -> Result<(), BenchError> {
        self.operator.request(action).await
    }

    async fn set_by_hand(&self, action: Action) -> Result<(), BenchError> {
        match action {
            Action::SetMode(mode) if self.state().mode != Some(mode) => {
                self.ask(action).await?;
                self.state().mode = Some(mode);
            }
            Action::SetRat(rat) if self.state().rat != Some(rat) => {
                self.ask(action).await?;
                self.state().rat = Some(rat);
            }
            Action::SetMode(_) | Action::SetRat(_) => {}
            _ => self.ask(action).await?,
        }
        Ok(())
    }

    async fn remove_sim(&self) -> Result<Outcome, BenchError> {
        if self.has_any(SIM_LINES) {
            self.rig.remove_sim().await?;
        } else {
            // Set first, as the call may be dropped with the card already out.
            self.state().sim_is_out = self.performer(Action::RemoveSim) == Performer::Operator;
            self.ask(Action::RemoveSim).await?;
        }
        self.modem.wait_until_sim_gone().await
    }

    async fn insert_sim(&self) -> Result<(), BenchError> {
        if self.has_any(SIM_LINES) {
            self.rig.insert_sim().await?;
        } else {
            self.ask(Action::InsertSim).await?;
            self.state().sim_is_out = false;
        }
        self.modem.wait_until_sim_ready().await
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[async_trait]
impl Handset for WiredHandset {
    fn performer(&self, action: Action) -> Performer {
        let by_hand = |reason: &str| self.operator.performer(reason);
        let has_power_line = self.has_any(POWER_LINES);
        match action {
            Action::SwitchOn if self.start_key().is_some() || has_power_line && self.starts_with_supply => {
                self.worker_of(POWER_LINES)
            }
            Action::SwitchOn => by_hand("the handset has no `key` line, and no power line with `starts_with_supply`"),
            Action::RemovePower | Action::PowerDown if has_power_line => self.worker_of(POWER_LINES),
            Action::RemovePower => by_hand("the handset has no `supply` line"),
            Action::SwitchOff | Action::PowerDown if self.can_switch_off() => Performer::Bench,
            Action::SwitchOff | Action::PowerDown => {
                by_hand("neither a `key` line nor a command switches the handset off")
            }
            Action::RemoveSim | Action::InsertSim if self.has_any(SIM_LINES) => self.worker_of(SIM_LINES),
            Action::RemoveSim | Action::InsertSim => by_hand("the handset has no `sim_contacts` line"),
            _ if self.modem.supports(action) || self.is_only_choice(action) => Performer::Bench,
            _ => by_hand(&format!("the profile {} has no command to {action}", self.profile().name)),
        }
    }

    async fn perform(&self, action: Action) -> Result<Outcome, BenchError> {
        match action {
            Action::SwitchOn => self.switch_on().await?,
            Action::SwitchOff => return self.switch_off().await,
            Action::RemovePower => self.remove_power().await?,
            Action::PowerDown => self.power_down().await?,
            Action::RemoveSim => return self.remove_sim().await,
            Action::InsertSim => self.insert_sim().await?,
            // The generic profile offers settings that a device with nothing to choose may not know.
            _ if self.is_only_choice(action) && (self.profile().name == "generic" || !self.modem.supports(action)) => {}
            _ if self.modem.supports(action) => return self.modem.perform(action).await,
            _ => self.set_by_hand(action).await?,
        }
        Ok(Outcome::Done)
    }

    async fn identity(&self) -> Result<HandsetIdentity, BenchError> {
        self.modem.identity().await
    }

    async fn status(&self) -> Result<Status, BenchError> {
        self.modem.status().await
    }

    async fn check_rig(&self) -> Result<(), BenchError> {
        self.rig.check().await
    }
}
