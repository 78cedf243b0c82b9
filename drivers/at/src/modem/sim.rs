//! The SIM: waiting for it, and its PIN.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use gmmbench_api::{BenchError, Outcome};

use super::Modem;
use crate::command::Command;
use crate::parse::{self, EquipmentError};

/// The attempts that a SIM allows while no wrong PIN stands against it (TS 51.011 8.9).
const ALL_ATTEMPTS: u8 = 3;

/// How often the SIM's state is asked for, where the device does not report it.
const POLL: Duration = Duration::from_secs(1);

const UNLOCK_BY_HAND: &str = "Check the PIN, and enter it once by hand or switch the PIN request off.";

/// A SIM's PIN. It is never shown.
#[derive(Clone, PartialEq, Eq)]
pub struct Pin(String);

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a PIN is 4 to 8 digits")]
#[non_exhaustive]
pub struct PinError;

impl FromStr for Pin {
    type Err = PinError;

    fn from_str(text: &str) -> Result<Self, PinError> {
        let is_pin = (4..=8).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
        if is_pin { Ok(Self(text.to_owned())) } else { Err(PinError) }
    }
}

impl fmt::Debug for Pin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Pin(****)")
    }
}

/// Each start of the handset, and each insertion of the SIM, allows one entry of the PIN.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum PinEntry {
    Allowed,
    Spent,
}

#[derive(Debug)]
enum SimState {
    Ready,
    WantsPin,
    /// It wants a PUK or another code, which the bench never gives.
    Locked(String),
    /// Absent, busy or broken, in these words.
    NotReady(String),
}

impl Modem {
    /// Waits until the handset has noticed that its SIM was taken out. It is refused if the handset has not noticed within
    /// the profile's limit, as those with no detect contact may not.
    pub async fn wait_until_sim_gone(&self) -> Result<Outcome, BenchError> {
        let deadline = self.deadline(self.limits().sim);
        loop {
            let reports = self.port.signs().sim_reports;
            if let SimState::NotReady(_) = self.sim_state().await? {
                return Ok(Outcome::Done);
            } else if self.clock.now() >= deadline {
                return Ok(Outcome::Refused("it still reports a SIM".to_owned()));
            }
            self.wait_for_sim_news(reports).await;
        }
    }

    /// Waits until the handset has read a SIM that was put in, and gives the PIN as [`start`](Self::start) does.
    pub async fn wait_until_sim_ready(&self) -> Result<(), BenchError> {
        self.unlock_sim(&mut PinEntry::Allowed).await?;
        self.check_not_restarted()?;
        // Some devices reset their report modes with the SIM.
        self.open_session().await
    }

    pub(super) async fn unlock_sim(&self, entry: &mut PinEntry) -> Result<(), BenchError> {
        let deadline = self.deadline(self.limits().sim);
        loop {
            let reports = self.port.signs().sim_reports;
            match self.sim_state().await? {
                SimState::Ready => return Ok(()),
                SimState::Locked(code) => {
                    let remedy = "Unlock it by hand: the bench gives no code but the PIN.";
                    return Err(self.fault(format!("it asks for the {code}"), remedy));
                }
                SimState::WantsPin if *entry == PinEntry::Allowed || self.state().pin_in_doubt => {
                    *entry = PinEntry::Spent;
                    self.enter_pin().await?;
                    continue;
                }
                _ if self.clock.now() < deadline => self.wait_for_sim_news(reports).await,
                SimState::WantsPin => {
                    let cause = "it took the PIN but asks for it again, as after a restart";
                    return Err(self.fault(cause, super::status::CHECK_SUPPLY));
                }
                SimState::NotReady(words) => {
                    let remedy = "Check the SIM, its holder and its relay. Without a detect contact, a handset may \
                                  see a SIM only at its start.";
                    return Err(self.fault(format!("its SIM is not ready: {words}"), remedy));
                }
            }
        }
    }

    async fn wait_for_sim_news(&self, reports: u64) {
        self.clock.timeout(POLL, self.port.wait_for(|signs| signs.sim_reports > reports)).await;
    }

    async fn sim_state(&self) -> Result<SimState, BenchError> {
        let command = Command::fixed("AT+CPIN?");
        let reply = self.send(&command, self.limits().reply).await?;
        // The state counts with no final result too, since Wavecom devices send none.
        Ok(match (parse::sim_state(&reply.lines), reply.refusal()) {
            (Some("READY" | "SIM PIN2" | "SIM PUK2"), _) => SimState::Ready,
            (Some("SIM PIN"), _) => SimState::WantsPin,
            (Some(code), _) if code.contains("PIN") || code.contains("PUK") => SimState::Locked(parse::printable(code)),
            (Some(words), _) => SimState::NotReady(parse::printable(words)),
            (None, Some(result)) => match EquipmentError::parse(result).and_then(|error| error.code) {
                Some(11) => SimState::WantsPin,
                Some(12) => SimState::Locked("SIM PUK".to_owned()),
                _ => SimState::NotReady(parse::explained(result)),
            },
            (None, None) if reply.ending.is_answer() => SimState::NotReady("no state given".to_owned()),
            (None, None) => return Err(self.unanswered(&command, &reply)),
        })
    }

    async fn enter_pin(&self) -> Result<(), BenchError> {
        let Some(Pin(pin)) = &self.pin else {
            let remedy = "Give the PIN in the bench file, or switch the SIM's PIN request off.";
            return Err(self.fault("its SIM asks for a PIN, and none is configured", remedy));
        };
        if self.state().pin_in_doubt {
            return Err(self.fault("its SIM did not accept the PIN earlier, so it is not sent again", UNLOCK_BY_HAND));
        }
        if let Some(left) = self.pin_attempts_left().await?.filter(|&left| left < ALL_ATTEMPTS) {
            let cause = format!("its SIM has only {left} of {ALL_ATTEMPTS} PIN attempts left, so the PIN is not sent");
            return Err(self.fault(cause, UNLOCK_BY_HAND));
        }
        // Set first, so that it stands if the answer is lost or this call is dropped.
        self.state().pin_in_doubt = true;
        let reply = self.ask(&Command::set("+CPIN", &[], Some(pin)), self.limits().sim).await?;
        if let Some(result) = reply.refusal() {
            return Err(self.fault(format!("its SIM refused the PIN: {}", parse::explained(result)), UNLOCK_BY_HAND));
        }
        self.state().pin_in_doubt = false;
        Ok(())
    }

    /// Every vendor's counter has the PIN's attempts as its first number.
    async fn pin_attempts_left(&self) -> Result<Option<u8>, BenchError> {
        let Some(query) = self.profile().commands.pin_attempts.clone() else { return Ok(None) };
        let reply = self.query(&query).await?;
        let mut fields = reply.lines.iter().flat_map(|line| parse::fields(parse::payload(line)));
        Ok(fields.find_map(|field| field.parse().ok()))
    }
}
