//! The ways to wait. The network is served through all of them.

use std::time::Duration;

use gmmbench_api::{BenchError, Outcome, TimedEvent, TraceEvent};
use tokio::task::{JoinError, JoinSet};

use super::Session;
use super::stop::{Flow, Stop};
use super::uplink::Uplink;
use crate::procedure::span_in_words;

pub const NEVER: Duration = Duration::MAX;

/// What can end a wait.
enum Input {
    Event(Result<TimedEvent, BenchError>),
    ActionEnded(Result<Outcome, BenchError>),
    Deadline,
}

impl Session<'_> {
    /// Serves the network until `done` holds, and says whether that came before the `deadline`.
    pub(super) async fn wait_for(
        &mut self,
        deadline: impl Fn(&Self) -> Duration,
        done: impl Fn(&Self) -> bool,
    ) -> Flow<bool> {
        let mut expired = false;
        loop {
            while let Some(uplink) = self.backlog.pop_front() {
                self.attend(uplink).await?;
            }
            if done(self) {
                return Ok(true);
            }
            let (deadline, limit) =
                (deadline(self), self.limit.filter(|_| !self.user.suspends_limit()).unwrap_or(NEVER));
            // An SS that never pauses must not hold a wait open.
            let watched_until = if expired { self.clock.now() } else { self.air.heard_until };
            if watched_until >= deadline && deadline <= limit && (expired || watched_until > deadline) {
                return Ok(false);
            }
            if watched_until >= limit {
                let limit = span_in_words(self.script.limit);
                return Err(Stop::inconclusive(format!("the maximum duration of {limit} was reached")));
            }
            let input = self.next_input(deadline.min(limit)).await;
            expired = matches!(input, Input::Deadline);
            self.take_input(input)?;
        }
    }

    /// Like [`wait_for`](Self::wait_for), for at most `span` from now.
    pub(super) async fn wait_at_most(&mut self, span: Duration, done: impl Fn(&Self) -> bool) -> Flow<bool> {
        let deadline = self.clock.now() + span;
        self.wait_for(|_| deadline, done).await
    }

    /// Serves the network until a part of the bench has done `work`, which has a limit of its own.
    pub(super) async fn while_serving<T: Send + 'static>(
        &mut self,
        work: impl Future<Output = T> + Send + 'static,
    ) -> Flow<T> {
        let mut task = JoinSet::new();
        task.spawn(work);
        loop {
            let input = tokio::select! {
                biased;
                Some(output) = task.join_next() => return Ok(unwound(output)),
                input = self.next_input(NEVER) => input,
            };
            self.take_input(input)?;
            while let Some(uplink) = self.backlog.pop_front() {
                self.attend(uplink).await?;
            }
        }
    }

    /// Waits in the middle of a dialogue until `outcome` gives something. Other uplinks stay in the backlog.
    pub(super) async fn in_dialogue<T>(
        &mut self,
        span: Duration,
        outcome: impl Fn(&mut Self) -> Option<T>,
    ) -> Flow<Option<T>> {
        let deadline = self.clock.now() + span;
        loop {
            if let Some(outcome) = outcome(self) {
                return Ok(Some(outcome));
            }
            match self.next_input(deadline).await {
                Input::Deadline => return Ok(None),
                input => self.take_input(input)?,
            }
            if self.air.heard_until > deadline {
                return Ok(outcome(self));
            }
        }
    }

    /// Waits, for the response time, for the uplink that `is_reply` picks.
    pub(super) async fn reply(&mut self, is_reply: impl Fn(&Uplink) -> bool) -> Flow<Option<Uplink>> {
        self.in_dialogue(self.stage.pixit.response_time, |session| session.take_from_backlog(&is_reply)).await
    }

    pub(super) fn take_from_backlog(&mut self, is_wanted: impl Fn(&Uplink) -> bool) -> Option<Uplink> {
        let index = self.backlog.iter().position(is_wanted)?;
        self.backlog.remove(index)
    }

    /// Tells the terminal how long the current step may take.
    pub(super) fn announce_wait(&self, until: Duration, fixed: bool) {
        let seconds = until.saturating_sub(self.clock.now()).as_secs_f64();
        self.stage.tracer.record(TraceEvent::Waiting { seconds, fixed });
    }

    /// It loses nothing if it is cancelled.
    async fn next_input(&mut self, deadline: Duration) -> Input {
        let lost = || BenchError::new("SS", "it stopped reporting", "Check that it is still running.");
        tokio::select! {
            biased;
            Some(ended) = self.user.task.join_next() => Input::ActionEnded(unwound(ended)),
            event = self.air.events.recv() => Input::Event(event.unwrap_or_else(|| Err(lost()))),
            () = self.clock.sleep_until(deadline) => Input::Deadline,
        }
    }

    fn take_input(&mut self, input: Input) -> Flow<()> {
        match input {
            Input::Event(event) => {
                let uplink = self.take_event(event?)?;
                self.backlog.extend(uplink);
                Ok(())
            }
            Input::ActionEnded(outcome) => self.action_ended(outcome),
            Input::Deadline => Ok(()),
        }
    }
}

/// A task is only ever aborted together with the session, so a missing output means that it panicked.
fn unwound<T>(joined: Result<T, JoinError>) -> T {
    joined.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}
