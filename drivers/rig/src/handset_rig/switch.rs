//! A line in use, which remembers how it was set.

use gmmbench_api::BenchError;
use tokio::sync::Mutex;

use super::{Line, Role};
use crate::instrument::on_off;

pub(super) struct Switch {
    pub role: Role,
    pub line: Line,
    /// Locked while the line moves, so that a check never sees it half way.
    state: Mutex<State>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Untouched,
    /// Setting it failed or was cancelled.
    Asked(bool),
    Confirmed(bool),
}

impl Switch {
    pub fn new(role: Role, line: Line) -> Self {
        Self { role, line, state: Mutex::new(State::Untouched) }
    }

    /// Sets the line even if it should stand so already, since a board that restarts forgets.
    pub async fn set(&self, active: bool) -> Result<(), BenchError> {
        let Line { outputs, channel, inverted } = &self.line;
        let mut state = self.state.lock().await;
        *state = State::Asked(active);
        outputs.set(*channel, active != *inverted).await?;
        *state = State::Confirmed(active);
        Ok(())
    }

    pub async fn was_set(&self, active: bool) -> bool {
        *self.state.lock().await == State::Confirmed(active)
    }

    /// Whether the line is active, by the device's word or else by how it was set.
    pub async fn is_active(&self) -> Result<Option<bool>, BenchError> {
        let state = self.state.lock().await;
        Ok(match (self.read().await?, *state) {
            (Some(active), _) | (None, State::Confirmed(active)) => Some(active),
            (None, _) => None,
        })
    }

    pub async fn check(&self) -> Result<(), BenchError> {
        let state = self.state.lock().await;
        let (State::Asked(active) | State::Confirmed(active)) = *state else { return Ok(()) };
        let found = match self.read().await? {
            Some(reading) if reading != active => format!("is {}", on_off(reading)),
            None if *state == State::Asked(active) => "may not have moved".to_owned(),
            _ => return Ok(()),
        };
        let (role, channel) = (self.role, self.line.channel);
        Err(BenchError::new(
            self.line.outputs.part(),
            format!("the {role} line (channel {channel}) was set {} but {found}", on_off(active)),
            "Check that the device has not restarted or tripped, and that no other program uses it.",
        ))
    }

    async fn read(&self) -> Result<Option<bool>, BenchError> {
        let Line { outputs, channel, inverted } = &self.line;
        Ok(outputs.read(*channel).await?.map(|on| on != *inverted))
    }
}
