//! The rows that wait for the handset to send something.

use std::time::Duration;

use gmmbench_api::{Action, CellId, StepOutcome};
use gmmbench_wire::Message;

use super::Session;
use super::steps::Settled;
use super::stop::{Flow, Stop};
use super::timers::TOLERANCE;
use super::uplink::{Content, Uplink};
use super::user::{Power, refused};
use super::waiting::NEVER;
use crate::procedure::{Act, Expected, FrameKind, RrcStep, Timer, UplinkName, Within, span_in_words};

/// How long past its time a periodic update is waited for, so that a failure can say how late it was.
const OVERTIME: f64 = 0.25;
/// How long a cell update is still watched for after a frame that may have crossed the accept.
const CROSSING_TIME: Duration = Duration::from_secs(3);

impl Session<'_> {
    pub(super) async fn expect_row(&mut self, what: &Expected, within: &Within, cell: CellId) -> Flow<Settled> {
        if self.user.power == Power::Removed {
            return Ok(Settled::Now(StepOutcome::Skipped, "the power was removed".to_owned()));
        }
        if let Expected::Rrc(step) = *what {
            return self.expect_rrc(step, within, cell).await;
        }
        let arrival = self.await_within(within, cell, |session| !session.inbox.is_empty()).await;
        self.user.attach_retry = None;
        arrival?;
        if let Some(stop) = self.rows.too_late.take() {
            return Err(stop);
        }
        let Some(uplink) = self.inbox.pop_front() else { return Err(Stop::absence("nothing")) };
        (self.user.refusal, self.user.has_acted) = (None, true);
        if uplink.route.cell != cell {
            let named = &self.cells.get(cell)?.name;
            return Err(self.unexpected(&uplink).expecting(format!("{what} on cell {named}")));
        }
        self.judge(what, &uplink).await?;
        self.air.frame_lost = false;
        let seen = self.describe(&uplink);
        self.rows.matched(uplink);
        Ok(Settled::held(&seen))
    }

    async fn judge(&mut self, what: &Expected, uplink: &Uplink) -> Flow<()> {
        let is_bare_frame = matches!(uplink.content, Content::Frame(_));
        match (what, uplink.message()) {
            (Expected::Message { name, checks }, Some(message)) if message.name() == name.to_string() => {
                self.user.attach_is_due &= *name != UplinkName::AttachRequest;
                if matches!(message, Message::DetachRequestUl(request) if request.power_off) {
                    self.timers.stop(uplink.at);
                }
                checks.iter().try_for_each(|check| self.check(check, message))
            }
            (Expected::PacketPageResponse, _) if uplink.content.is_frame_or_errand() => Ok(()),
            (Expected::CellUpdate(FrameKind::Null), _) if uplink.content.is_null() => Ok(()),
            (Expected::CellUpdate(FrameKind::Null), _) if uplink.content.is_errand() => Err(Stop::inconclusive(
                format!("the handset had {} to send, which made the cell update needless", uplink.content.name()),
            )),
            (Expected::CellUpdate(FrameKind::NotNull), _) if uplink.content.is_errand() => self.watch_for_null().await,
            (Expected::CellUpdate(FrameKind::NotNull), _) if is_bare_frame && !uplink.content.is_null() => Ok(()),
            _ => Err(self.unexpected(uplink)),
        }
    }

    /// The frame just taken may have left before the accept arrived, with the real cell update still to come.
    async fn watch_for_null(&mut self) -> Flow<()> {
        self.wait_at_most(CROSSING_TIME, |session| !session.inbox.is_empty()).await?;
        match self.inbox.pop_front_if(|uplink| uplink.content.is_frame_or_errand()) {
            Some(uplink) if uplink.content.is_null() => Err(self.unexpected(&uplink)),
            _ => Ok(()),
        }
    }

    async fn expect_rrc(&mut self, wanted: RrcStep, within: &Within, cell: CellId) -> Flow<Settled> {
        let position = |session: &Self| session.air.rrc_steps.iter().position(|&seen| seen == (wanted, cell));
        self.await_within(within, cell, |session| position(session).is_some() || !session.inbox.is_empty()).await?;
        match position(self) {
            Some(index) => drop(self.air.rrc_steps.drain(..=index)),
            // A message proves the connection that carried it, so this is the SS's omission.
            None if wanted != RrcStep::ReleaseComplete => {
                return Err(Stop::inconclusive(format!(
                    "the SS did not report {wanted} on the cell that the step names"
                )));
            }
            None => self.refuse_unexpected()?,
        }
        Ok(Settled::held(&wanted.to_string()))
    }

    pub(super) async fn await_within(
        &mut self,
        within: &Within,
        cell: CellId,
        arrived: impl Fn(&Self) -> bool,
    ) -> Flow<()> {
        let started = self.clock.now();
        let deadline = match within {
            Within::ResponseTime => return self.await_response(cell, arrived).await,
            Within::PeriodicTimer => return self.await_periodic_update(arrived).await,
            Within::Span(span) => {
                self.settle_handset().await?;
                started.max(self.user.settled_at) + *span
            }
            Within::ReadyOf(number) => {
                let deadline = self.rows.uplink_of(number).zip(self.timers.nominal(Timer::Ready));
                let deadline = deadline.map_or(NEVER, |(uplink, ready)| uplink.at + ready);
                if started >= deadline {
                    return Err(Stop::inconclusive(format!("READY of step {number} was over before this step began")));
                }
                deadline.min(self.response_deadline(started, cell))
            }
        };
        self.announce_wait(deadline, false);
        let in_time =
            self.wait_for(|_| deadline, arrived).await? && self.inbox.front().is_none_or(|first| first.at <= deadline);
        if in_time { Ok(()) } else { Err(self.nothing_came(deadline - started, cell)) }
    }

    fn response_deadline(&self, started: Duration, cell: CellId) -> Duration {
        if !self.user.is_settled() {
            return NEVER;
        }
        let ready_at =
            started.max(self.user.settled_at).max(self.air.last_traffic.min(started + self.stage.pixit.search_time));
        ready_at.max(self.search_ends(cell)) + self.stage.pixit.response_time
    }

    /// Waits for as long as a handset may take: its search time if it has a cell to find, and then its response time.
    pub(super) async fn await_response(&mut self, cell: CellId, arrived: impl Fn(&Self) -> bool) -> Flow<()> {
        let started = self.clock.now();
        let mut asked = started;
        if !arrived(self) && self.user.is_settled() {
            self.announce_wait(self.response_deadline(asked, cell), false);
        }
        loop {
            let retry_at =
                |session: &Self| session.user.attach_retry.filter(|_| !session.user.is_busy()).unwrap_or(NEVER);
            let deadline = |session: &Self| session.response_deadline(asked, cell);
            if self.wait_for(|session| deadline(session).min(retry_at(session)), &arrived).await? {
                return Ok(());
            }
            if deadline(self) <= retry_at(self) {
                if self.user.attach_retry.is_none() || !self.user.asked_too_soon {
                    return Err(self.nothing_came(self.clock.now() - started, cell));
                }
                // The handset has not failed until it has been asked while it had a cell.
                self.await_free_port_or(&arrived).await?;
                if arrived(self) {
                    return Ok(());
                }
                asked = self.clock.now();
            }
            self.start_action(Action::Attach);
        }
    }

    async fn await_periodic_update(&mut self, arrived: impl Fn(&Self) -> bool) -> Flow<()> {
        let nominal = self.timers.nominal(Timer::Periodic).ok_or_else(never_expires)?;
        let is_measured = self.rows_ahead().nth(1).is_some_and(|(_, step)| step.act == Act::MeasurePeriodicTimer);
        let longest = nominal.mul_f64(1.0 + if is_measured { OVERTIME } else { TOLERANCE });
        self.announce_wait(self.timers.idle_since() + nominal, false);

        // The timer's tolerance goes before the maximum duration. Signalling may restart the timer once over.
        let (limit, started) = (self.limit, self.clock.now());
        self.limit = limit.map(|limit| limit.max(started + 2 * longest));
        if !self.wait_for(|session| session.timers.idle_since() + longest, arrived).await? {
            let (waited, due) = (span_in_words(longest), span_in_words(nominal));
            return Err(Stop::absence(format!("nothing for {waited}, where T3312 was due after {due}")));
        }
        let overrun = (self.clock.now() - started).saturating_sub(nominal);
        self.limit = limit.map(|limit| limit + overrun);
        Ok(())
    }

    pub(super) fn measure_row(&mut self) -> Flow<Settled> {
        let nominal = self.timers.nominal(Timer::Periodic).ok_or_else(never_expires)?;
        let update =
            self.rows.last_uplink().ok_or_else(|| Stop::inconclusive("no update came whose time could be measured"))?;
        let measured = update.at.saturating_sub(update.idle_since);
        let error = measured.as_secs_f64() / nominal.as_secs_f64() - 1.0;
        let seen = format!("the update after {:.1} s ({:+.1} %)", measured.as_secs_f64(), 100.0 * error);
        let due = format!("the update after {} s, within {} %", nominal.as_secs(), 100.0 * TOLERANCE);
        self.remark(format!("measured {seen}, where {} s is nominal", nominal.as_secs()));
        if error.abs() <= TOLERANCE { Ok(Settled::held(&seen)) } else { Err(Stop::violation(seen).expecting(due)) }
    }

    fn nothing_came(&self, waited: Duration, cell: CellId) -> Stop {
        if let Some(stop) = self.request.as_ref().and_then(|request| request.given_up_before(self.clock.now(), cell)) {
            return stop;
        }
        if let Some((action, words)) = &self.user.refusal {
            return refused(*action, words);
        }
        if self.air.unexplained_access.is_some_and(|at| at >= self.rows.watch_from) {
            return Stop::inconclusive("an access attempt was heard, but no message got through. Check the radio path");
        }
        let mut others = self.rows.set_aside.clone();
        others.dedup();
        match &others[..] {
            [] => Stop::absence(format!("nothing within {}", span_in_words(waited))),
            _ => Stop::absence(format!("only {} within {}", others.join(", "), span_in_words(waited))),
        }
    }
}

pub fn never_expires() -> Stop {
    Stop::inconclusive("the timer never expires with the values in force, so there is nothing to wait for")
}
