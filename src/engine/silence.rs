//! The rows in which nothing may come for the steps: silences and waits.

use std::time::Duration;

use gmmbench_api::CellId;
use gmmbench_wire::{Message, ServiceType};

use super::Session;
use super::air::FRAME_LOST;
use super::downlink::ACCESS_TIME;
use super::expect::never_expires;
use super::steps::Settled;
use super::stop::{Flow, Stop};
use super::timers::TOLERANCE;
use super::uplink::Uplink;
use crate::procedure::{Forbidden, Timer, span_in_words};

impl Session<'_> {
    /// Watches from the stimulus, but counts the window only from when the handset has camped.
    pub(super) async fn silence_row(
        &mut self,
        row: usize,
        window: Duration,
        forbid: Forbidden,
        cell: CellId,
    ) -> Flow<Settled> {
        self.await_camping(cell).await?;
        let ends = self.clock.now() + window;
        self.announce_wait(ends, true);
        self.wait_for(|_| ends, |session| !session.inbox.is_empty()).await?;
        self.user.attach_retry = None;

        let watch_from = self.rows.watch_from;
        let is_explained = |session: &Self| session.air.unexplained_access.is_none_or(|at| at < watch_from);
        let explained =
            self.wait_at_most(ACCESS_TIME, |session| is_explained(session) || !session.inbox.is_empty()).await?;
        if self.inbox.is_empty() {
            self.check_bench().await?;
        }
        if let Some(uplink) = self.inbox.front() {
            return Err(match is_disturbance(uplink, forbid) {
                true => Stop::inconclusive(format!("lawful signalling spoilt the watch: {}", self.describe(uplink))),
                false => self.unexpected(uplink),
            });
        }
        if self.air.frame_lost {
            return Err(Stop::inconclusive(format!(
                "{FRAME_LOST}, so its silence shows nothing. Check the radio path"
            )));
        }
        if !explained {
            return Err(Stop::inconclusive(
                "an access attempt was heard, and nothing showed whose it was. Check the shielding",
            ));
        }

        self.unproved
            .push((row, format!("none for {}, from a handset that was alive afterwards", span_in_words(window))));
        // A pending request holds the port. The proof then comes with the next chance, before the handset is switched off.
        if !self.user.is_busy() {
            self.prove_alive().await?;
        }
        Ok(Settled::Later)
    }

    pub(super) async fn wait_row(&mut self, span: Duration, until: Option<Timer>) -> Flow<Settled> {
        self.settle_handset().await?;
        let started = self.clock.now();
        let longest = until.map(|timer| self.timers.nominal(timer).ok_or_else(never_expires)).transpose()?;
        let ends = |session: &Self| {
            let expired = longest.map(|nominal| session.timers.idle_since() + nominal.mul_f64(1.0 + TOLERANCE));
            expired.unwrap_or_default().max(started + span)
        };
        self.announce_wait(ends(self), true);
        self.wait_for(ends, |session| !session.inbox.is_empty()).await?;
        let waited = span_in_words(self.clock.now() - started);
        match self.inbox.front() {
            Some(uplink) => Err(self.unexpected(uplink).expecting(format!("no request for {}", span_in_words(span)))),
            None => Ok(Settled::held(&format!("waited {waited}"))),
        }
    }
}

/// Whether the handset had a lawful reason of its own for `uplink`, so that the watch can tell nothing.
fn is_disturbance(uplink: &Uplink, forbid: Forbidden) -> bool {
    match (forbid, uplink.message()) {
        (Forbidden::CellUpdate, _) => uplink.content.is_errand(),
        (Forbidden::Connection, Some(Message::ServiceRequest(request))) => {
            request.service_type != ServiceType::PagingResponse
        }
        _ => false,
    }
}
