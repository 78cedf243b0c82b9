//! The location update: request, accept and release, whether a table lists it or not.

use std::collections::BTreeMap;
use std::time::Duration;

use gmmbench_api::{CellId, Domain, Nmo, StepOutcome};
use gmmbench_wire::{LocationUpdatingAccept, Message, MobileIdentity};

use super::Session;
use super::steps::Settled;
use super::stop::{Flow, Stop};
use super::uplink::{Route, Uplink};
use crate::procedure::{Act, IdentitySymbol, TmsiSymbol, span_in_words};

/// How long a reject is held back for a location update that a table puts before it.
const REJECT_HOLD: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Updates {
    /// The rows whose update has been made, each with what was seen.
    done: BTreeMap<usize, String>,
    /// The row whose update the handset has put behind its attach.
    deferred: Option<usize>,
}

impl Session<'_> {
    /// The row that an update on `cell` would satisfy now, with the TMSI that it assigns.
    pub(super) fn planned_update(&self, cell: CellId) -> Option<(usize, Option<TmsiSymbol>)> {
        let ahead = self.rows_ahead().find(|(_, step)| !step.act.only_prepares()).map(|(row, _)| row);
        self.updates.deferred.into_iter().chain(ahead).find_map(|row| {
            let step = self.rows.get(row)?;
            let is_open = !self.updates.done.contains_key(&row) && self.cells.id_of(&step.cell) == cell;
            match step.act {
                Act::LocationUpdate(tmsi) if is_open => Some((row, tmsi)),
                _ => None,
            }
        })
    }

    /// An update that no row asks for assigns nothing, so the handset keeps the identity that the table counts on.
    pub(super) async fn serve_location_update(&mut self, route: Route) -> Flow<()> {
        let planned = self.planned_update(route.cell);
        let symbol = planned.map(|(_, tmsi)| tmsi.map_or(IdentitySymbol::Imsi, IdentitySymbol::Tmsi));
        let identity = symbol.map(|symbol| symbol.value(&self.stage.pixit));
        let assigns_tmsi = matches!(identity, Some(MobileIdentity::Tmsi(_)));
        let row = planned.map(|(row, _)| row);

        self.protect(route, Domain::Cs).await?;
        let lai = self.cells.get(route.cell)?.broadcast.rai.lai;
        self.send(route, LocationUpdatingAccept { lai, identity, ..Default::default() }).await?;
        let is_complete = |uplink: &Uplink| {
            uplink.route == route && matches!(uplink.message(), Some(Message::TmsiReallocationComplete(_)))
        };
        if assigns_tmsi && self.reply(is_complete).await?.is_none() {
            let seen = format!("nothing within {}", span_in_words(self.stage.pixit.response_time));
            return Err(Stop::absence(seen).expecting("TMSI REALLOCATION COMPLETE").at_row(row));
        }
        self.release_unless_claimed(route).await?;

        if let Some(request) = &mut self.request {
            request.interrupt();
        }
        let cell = &self.cells.get(route.cell)?.name;
        match row.zip(symbol) {
            Some((row, symbol)) => {
                drop(self.updates.done.insert(row, format!("a location update on cell {cell}, given {symbol}")))
            }
            None => {
                self.stage.tracer.note(format!("a location update on cell {cell} that the table omits was accepted"))
            }
        }
        Ok(())
    }

    /// The row of the macro. Outside mode I, the update and the attach may come in either order.
    pub(super) async fn expect_location_update(&mut self, row: usize, cell: CellId) -> Flow<Settled> {
        let is_done = |session: &Self| session.updates.done.contains_key(&row);
        self.await_response(cell, |session| is_done(session) || !session.inbox.is_empty()).await?;
        if !is_done(self) {
            let attach = self.inbox.front().filter(|uplink| uplink.route.cell == cell);
            let Some(attach) = attach.filter(|uplink| matches!(uplink.message(), Some(Message::AttachRequest(_))))
            else {
                return self.refuse_unexpected().map(|()| Settled::Later);
            };
            if self.cells.get(cell)?.broadcast.nmo == Nmo::I {
                return Ok(self.waive("the attach came first, which in mode I updates the location too".to_owned()));
            }
            if !self.next_downlink().is_some_and(|message| message.is_reject()) {
                self.updates.deferred = Some(row);
                return Ok(Settled::Later);
            }
            let hold_ends = attach.at + REJECT_HOLD;
            self.announce_wait(hold_ends, false);
            self.wait_for(|_| hold_ends, is_done).await?;
            self.await_idle_handset().await?;
        }
        Ok(match self.updates.done.get(&row) {
            Some(seen) => Settled::held(seen),
            None => self.waive(format!("no location update began within {} of the attach", span_in_words(REJECT_HOLD))),
        })
    }

    fn waive(&mut self, why: String) -> Settled {
        self.remark(format!("waived, as {why}"));
        Settled::Now(StepOutcome::Waived, why)
    }

    /// Waits for an update that the handset put behind its attach.
    pub(super) async fn settle_deferred_update(&mut self) -> Flow<()> {
        let Some((row, step)) = self.updates.deferred.and_then(|row| Some((row, self.rows.get(row)?))) else {
            return Ok(());
        };
        let cell = self.cells.id_of(&step.cell);
        let update = self.await_response(cell, |session| session.updates.done.contains_key(&row)).await;
        update.map_err(|stop| stop.at_row(Some(row)))?;
        self.updates.deferred = None;
        self.end_row(row, StepOutcome::Held, format!("{}, after the attach", self.updates.done[&row]));
        Ok(())
    }
}
