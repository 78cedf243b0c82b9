//! A handset as far as its AT port reaches. Relays and the operator are the caller's.

mod actions;
mod identity;
mod power;
mod sim;
mod status;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use gmmbench_api::{BenchError, Clock, Connector, HandsetIdentity, Mode, Rat, Tracer};
use tokio::sync::Notify;

use crate::command::Command;
use crate::parse;
use crate::port::{Port, patience};
use crate::profile::{Limits, Profile, Profiles};
use crate::reply::{Ending, Reply};

pub use sim::{Pin, PinError};

/// The pause before a device that said "not yet" is asked again.
const RETRY_PAUSE: Duration = Duration::from_millis(500);

/// A handset on its AT port.
///
/// Make one call at a time. Any call may be dropped: its command stays pending, and the next call waits for the end of
/// it, or for [`power_cut`](Self::power_cut).
pub struct Modem {
    port: Port,
    connector: Arc<dyn Connector>,
    tracer: Tracer,
    clock: Clock,
    profiles: Profiles,
    pin: Option<Pin>,
    no_current: Notify,
    state: Mutex<State>,
}

struct State {
    profile: Arc<Profile>,
    /// What the device said at its first start, without the SIM's part.
    device: Option<HandsetIdentity>,
    /// Present from the end of a set-up until the handset is switched off.
    session: Option<status::Session>,
    mode: Option<Mode>,
    rat: Option<Rat>,
    /// A PIN went out and was not seen to be accepted.
    pin_in_doubt: bool,
}

impl Modem {
    /// Opens nothing yet. It must be called within a tokio runtime, and takes bench time from `tracer`.
    pub fn new(connector: Arc<dyn Connector>, tracer: Tracer, profiles: Profiles, pin: Option<Pin>) -> Self {
        let profile = profiles.initial();
        let state = State { profile, device: None, session: None, mode: None, rat: None, pin_in_doubt: false };
        let port = Port::spawn(Arc::clone(&connector), tracer.clone());
        Self {
            port,
            connector,
            clock: tracer.clock(),
            tracer,
            profiles,
            pin,
            no_current: Notify::new(),
            state: Mutex::new(state),
        }
    }

    /// The profile in use, with its key pulses and time limits. Until the first [`start`](Self::start) it is the named
    /// one, or else the generic one.
    pub fn profile(&self) -> Arc<Profile> {
        Arc::clone(&self.state().profile)
    }

    /// Whether a command holds the port, perhaps for minutes, so that any other would have to wait.
    pub fn is_busy(&self) -> bool {
        self.port.signs().busy
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn limits(&self) -> Limits {
        self.state().profile.limits
    }

    /// The bench time at which to give up on something that takes the handset `limit`.
    fn deadline(&self, limit: Duration) -> Duration {
        self.clock.now() + patience(self.clock, limit)
    }

    /// Sends `command` once, however it ends.
    async fn send(&self, command: &Command, limit: Duration) -> Result<Reply, BenchError> {
        self.port.send(command, patience(self.clock, limit)).await
    }

    /// Sends `command` once, and needs a final result.
    async fn ask(&self, command: &Command, limit: Duration) -> Result<Reply, BenchError> {
        let reply = self.send(command, limit).await?;
        if reply.ending.is_answer() { Ok(reply) } else { Err(self.unanswered(command, &reply)) }
    }

    /// Sends a command that does no harm when repeated, until the SIM is no longer busy.
    async fn ask_until_free(&self, command: &Command, limit: Duration) -> Result<Reply, BenchError> {
        let deadline = self.deadline(self.limits().sim);
        loop {
            let reply = self.ask(command, limit).await?;
            if !reply.refusal().is_some_and(parse::is_busy) || self.clock.now() >= deadline {
                return Ok(reply);
            }
            self.clock.sleep(RETRY_PAUSE).await;
        }
    }

    async fn query(&self, command: &Command) -> Result<Reply, BenchError> {
        self.ask_until_free(command, self.limits().reply).await
    }

    fn unanswered(&self, command: &Command, reply: &Reply) -> BenchError {
        if reply.ending == Ending::PortClosed {
            let remedy = "Check the handset's cable and supply.";
            return self.fault(format!("the port closed during {command}"), remedy);
        }
        self.check_not_restarted().err().unwrap_or_else(|| {
            let remedy = "Check its supply and cable, that it does not sleep, and that no other program reads the \
                          port. If it is only slow, raise the limit in its profile.";
            self.fault(format!("no answer to {command}"), remedy)
        })
    }

    fn fault(&self, cause: impl ToString, remedy: &str) -> BenchError {
        BenchError::new(format!("handset on {}", self.connector.name()), cause, remedy)
    }
}
