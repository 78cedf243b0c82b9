//! What is done to the handset. An action goes on beside the steps that follow it.

use std::time::Duration;

use gmmbench_api::{Action, BenchError, CellId, Outcome, Performer, PicsFlag, Status};
use tokio::task::JoinSet;

use super::Session;
use super::stop::{Flow, Stop};
use super::waiting::NEVER;
use crate::procedure::{Act, UserAction};

/// The pause before an attach that the handset turned down is requested again.
const ATTACH_RETRY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct User {
    pub task: JoinSet<Result<Outcome, BenchError>>,
    pending: Option<Pending>,
    /// When the last action ended that the handset could not be expected to get ahead of.
    pub settled_at: Duration,
    pub power: Power,
    /// The PICS promises an attach, and none has come since the handset started.
    pub attach_is_due: bool,
    /// When to ask again for an attach that has not come.
    pub attach_retry: Option<Duration>,
    /// The last request to attach was made before the handset was known to have a cell.
    pub asked_too_soon: bool,
    /// An action that the handset turned down, with its words, if it has sent nothing for the steps since.
    pub refusal: Option<(Action, String)>,
    /// The handset has sent something for the steps since the last action began.
    pub has_acted: bool,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Power {
    On,
    #[default]
    SwitchedOff,
    Removed,
}

#[derive(Clone, Copy)]
struct Pending {
    action: Action,
    started: Duration,
    by_operator: bool,
}

impl Pending {
    /// A request for signalling, which ends only when the network has had its say.
    fn is_request(self) -> bool {
        use Action::*;
        matches!(self.action, Attach | AttachImsi | DetachGprs | DetachCombined | DetachImsi | SelectNetwork(_))
    }

    /// The operator's time, and the time that it takes to make sure that a handset is off, are the bench's own.
    fn suspends_limit(self) -> bool {
        self.by_operator || matches!(self.action, Action::SwitchOff | Action::RemovePower)
    }

    /// No response time runs until it has ended.
    fn holds_the_clock(self) -> bool {
        self.by_operator || !self.is_request()
    }
}

impl User {
    pub fn is_busy(&self) -> bool {
        self.pending.is_some()
    }

    pub fn is_settled(&self) -> bool {
        !self.pending.is_some_and(Pending::holds_the_clock)
    }

    /// Whether the maximum duration stands still.
    pub fn suspends_limit(&self) -> bool {
        self.pending.is_some_and(Pending::suspends_limit)
    }
}

impl Session<'_> {
    /// Begins what a row asks for, and returns what was done in words.
    pub(super) async fn work_handset(&mut self, wanted: UserAction, cell: CellId) -> Flow<String> {
        let Some(action) = wanted.for_pics(&self.stage.pics) else {
            return Ok("mode set in the preamble".to_owned());
        };
        if action == Action::Attach {
            return self.request_attach(cell).await.map(str::to_owned);
        }
        self.await_free_port().await?;
        self.refuse_unexpected()?;
        if matches!(action, Action::SwitchOff | Action::RemovePower | Action::RemoveSim) {
            self.prove_alive().await?;
        }
        self.start_action(action);
        Ok(format!("began to {action}"))
    }

    async fn request_attach(&mut self, cell: CellId) -> Flow<&'static str> {
        if self.user.attach_is_due {
            return Ok("the handset attaches by itself");
        }
        // A request that comes before the handset has a cell may be forgotten. An expectation can ask again, but a silence cannot.
        if self.upcoming().is_some_and(|step| matches!(step.act, Act::Silence { .. })) {
            self.await_camping(cell).await?;
        }
        self.settle_handset().await?;
        if self.inbox.is_empty() && self.user.pending.is_some_and(|pending| pending.action == Action::Attach) {
            (self.user.attach_retry, self.user.asked_too_soon) = (Some(NEVER), true);
            return Ok("the last request to attach is still pending");
        }
        self.await_free_port_or(|session| !session.inbox.is_empty()).await?;
        if !self.inbox.is_empty() {
            return Ok("the handset needed no request to attach");
        }
        self.start_action(Action::Attach);
        Ok("an attach was requested")
    }

    /// Carries out `action` to its end.
    pub(super) async fn perform(&mut self, action: Action) -> Flow<()> {
        self.await_free_port().await?;
        self.start_action(action);
        self.await_free_port().await
    }

    pub(super) fn start_action(&mut self, action: Action) {
        match action {
            Action::SwitchOn | Action::InsertSim => {
                self.user.power = Power::On;
                self.user.attach_is_due = self.stage.pics.has(PicsFlag::AutoAttach);
                self.subscriber.restarted();
                self.camping.search_starts(self.clock.now());
                self.timers.stop(self.clock.now());
                self.request = None;
            }
            Action::SwitchOff => self.user.power = Power::SwitchedOff,
            Action::RemovePower => self.user.power = Power::Removed,
            Action::Attach => {
                self.user.attach_retry = Some(NEVER);
                self.user.asked_too_soon = self.clock.now() < self.search_ends(self.current_cell());
            }
            _ => {}
        }
        let handset = self.stage.handset.clone();
        let by_operator = handset.performer(action) == Performer::Operator;
        self.user.pending = Some(Pending { action, started: self.clock.now(), by_operator });
        (self.user.refusal, self.user.has_acted) = (None, false);
        self.user.task.spawn(async move { handset.perform(action).await });
    }

    pub(super) fn action_ended(&mut self, outcome: Result<Outcome, BenchError>) -> Flow<()> {
        let (Some(pending), now) = (self.user.pending.take(), self.clock.now()) else {
            return Ok(());
        };
        if pending.suspends_limit() {
            self.limit = self.limit.map(|limit| limit + (now - pending.started));
        }
        if pending.holds_the_clock() {
            self.user.settled_at = now;
        }
        match pending.action {
            Action::SwitchOn | Action::InsertSim => self.camping.search_goes_on(now),
            Action::Attach if !pending.by_operator => {
                self.user.attach_retry = self.user.attach_retry.map(|_| now + ATTACH_RETRY);
            }
            _ => {}
        }
        match outcome? {
            Outcome::Done => Ok(()),
            Outcome::Refused(words) if pending.is_request() => {
                // Whether an attach is possible is the very thing that the steps find out.
                let excuses = pending.action != Action::Attach && !self.user.has_acted;
                self.user.refusal = excuses.then_some((pending.action, words));
                Ok(())
            }
            Outcome::Refused(words) => Err(refused(pending.action, &words)),
        }
    }

    /// Waits for the end of a change of power or SIM, and for the operator.
    pub(super) async fn settle_handset(&mut self) -> Flow<()> {
        self.wait_for(|_| NEVER, |session| session.user.is_settled()).await.map(drop)
    }

    /// Waits for the end of the pending action. A request can hold the port for minutes, which the maximum duration
    /// does not count.
    pub(super) async fn await_free_port(&mut self) -> Flow<()> {
        self.await_free_port_or(|_| false).await
    }

    pub(super) async fn await_free_port_or(&mut self, done: impl Fn(&Self) -> bool) -> Flow<()> {
        self.settle_handset().await?;
        let (limit, started) = (self.limit.take(), self.clock.now());
        self.wait_for(|_| NEVER, |session| !session.user.is_busy() || done(session)).await?;
        self.limit = limit.map(|limit| limit + (self.clock.now() - started));
        Ok(())
    }

    /// Asks a handset that is on, with no action pending.
    pub(super) async fn ask_status(&mut self) -> Flow<Status> {
        let handset = self.stage.handset.clone();
        let status = self.while_serving(async move { handset.status().await }).await?;
        status.map_err(|error| Stop::inconclusive(format!("the handset gave no sign of life. {error}")))
    }
}

pub fn refused(action: Action, words: &str) -> Stop {
    Stop::inconclusive(format!(
        "the bench tried to {action}, and the handset answered `{words}`. Check its profile and PICS"
    ))
}
