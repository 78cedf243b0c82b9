//! The rows that act on the air: messages, pages and connections.

use std::time::Duration;

use gmmbench_api::{CellId, Command, Domain, Observation, StepOutcome};
use gmmbench_wire::{
    AttachAccept, AttachReject, AttachResult, DetachAcceptDl, DetachRequestDl, DetachTypeDl, GprsTimer, Message,
    MobileIdentity, RoutingAreaUpdateAccept, RoutingAreaUpdateReject, UpdateResult,
};

use super::Session;
use super::steps::Settled;
use super::stop::{Flow, Stop};
use super::uplink::{Link, Route};
use crate::procedure::{Accept, Act, ConnectionAction, Downlink, NetworkDetachKind, Paged, span_in_words};

/// How long an access attempt may take to turn into a message.
pub const ACCESS_TIME: Duration = Duration::from_secs(5);
/// The time that a handset is given after any traffic to return to the common channels.
const RETURN_TO_IDLE: Duration = Duration::from_secs(2);
/// How long the SS may hold a page back.
const PAGE_TIME: Duration = Duration::from_secs(20);

impl Session<'_> {
    pub(super) async fn send_row(&mut self, downlink: &Downlink, cell: CellId) -> Flow<Settled> {
        if self.packet_route(cell)?.connection().is_none() {
            // A handset in mode B hears no LLC frame while it has an RR connection, nor just after. A frame of its
            // own shows that it is back.
            self.await_idle_handset().await?;
            let is_back = |session: &Self| session.subscriber.routed_at > session.air.last_release;
            self.wait_for(|session| session.air.last_release + RETURN_TO_IDLE, is_back).await?;
            if downlink.is_reject() && !self.air.connections.is_empty() {
                return Err(Stop::inconclusive(
                    "the handset had an RR connection, so it could not have heard the reject",
                ));
            }
        }
        self.refuse_unexpected()?;
        let route = self.packet_route(cell)?;
        let Some(message) = self.build(downlink) else {
            self.challenge(route, Domain::Ps).await?;
            return Ok(Settled::held(&format!("sent {}", downlink.name())));
        };
        // TS 24.008 4.1.1.1.1 lists what a handset takes without integrity protection.
        if !downlink.is_reject() && *downlink != Downlink::DetachAccept {
            self.protect(route, Domain::Ps).await?;
        }
        let at = self.clock.now();
        self.send(route, message.clone()).await?;
        self.follow_downlink(downlink, cell, at)?;
        let seen = format!("sent {message}");
        if let Some(request) = self.request.as_mut().filter(|_| downlink.is_answer()) {
            request.answered(message, at, downlink.is_reject());
        }
        Ok(Settled::held(&seen))
    }

    /// Follows what a message that was sent `at` does to the handset.
    pub(super) fn follow_downlink(&mut self, downlink: &Downlink, cell: CellId, at: Duration) -> Flow<()> {
        self.rows.watch_from = at;
        self.subscriber.was_sent(downlink, self.cells.get(cell)?.broadcast.rai.lai);
        match downlink {
            Downlink::AttachAccept(accept) | Downlink::UpdateAccept(accept) => self.timers.accepted(accept, at),
            Downlink::DetachAccept | Downlink::DetachRequest { kind: NetworkDetachKind::Imsi, .. } => {}
            _ => self.timers.stop(at),
        }
        Ok(())
    }

    /// Lets an SS that answers by itself know what the next request is to be answered with.
    pub(super) async fn anticipate(&mut self) -> Flow<()> {
        // Through a silence the last answer stays in force, for a handset that has missed it.
        let is_silence = self.rows.current().is_some_and(|step| matches!(step.act, Act::Silence { .. }));
        if is_silence || !self.stage.ss.capabilities().answers_itself {
            return Ok(());
        }
        let answer = self.rows_ahead().find_map(|(_, step)| match &step.act {
            Act::Send(downlink) if downlink.is_answer() => self.build(downlink),
            _ => None,
        });
        let Some(message) = answer.map(|answer| answer.encode()) else { return Ok(()) };
        if self.rows.anticipated.replace(message.clone()).as_ref() != Some(&message) {
            self.stage.ss.execute(Command::Anticipate { message }).await?;
        }
        Ok(())
    }

    /// `None` for a challenge, which has state of its own.
    fn build(&self, downlink: &Downlink) -> Option<Message> {
        Some(match downlink {
            Downlink::AttachAccept(accept) => self.attach_accept(accept).into(),
            Downlink::UpdateAccept(accept) => {
                let shared = self.attach_accept(accept);
                Message::from(RoutingAreaUpdateAccept {
                    update_result: if accept.combined { UpdateResult::Combined } else { UpdateResult::Ra },
                    force_to_standby: shared.force_to_standby,
                    t3312: shared.t3312,
                    rai: shared.rai,
                    ptmsi_signature: shared.ptmsi_signature,
                    allocated_ptmsi: shared.allocated_ptmsi,
                    ms_identity: shared.ms_identity,
                    negotiated_ready: shared.negotiated_ready,
                    cell_notification: shared.cell_notification,
                    ..Default::default()
                })
            }
            &Downlink::AttachReject { cause } => AttachReject { cause: cause.into(), ..Default::default() }.into(),
            &Downlink::UpdateReject { cause } => {
                RoutingAreaUpdateReject { cause: cause.into(), ..Default::default() }.into()
            }
            &Downlink::DetachRequest { kind, cause } => {
                let detach_type = match kind {
                    NetworkDetachKind::ReattachRequired => DetachTypeDl::ReattachRequired,
                    NetworkDetachKind::ReattachNotRequired => DetachTypeDl::ReattachNotRequired,
                    NetworkDetachKind::Imsi => DetachTypeDl::Imsi,
                };
                DetachRequestDl { detach_type, cause: cause.map(Into::into), ..Default::default() }.into()
            }
            Downlink::DetachAccept => DetachAcceptDl::default().into(),
            Downlink::AuthenticationRequest => return None,
        })
    }

    fn attach_accept(&self, accept: &Accept) -> AttachAccept {
        let pixit = &self.stage.pixit;
        AttachAccept {
            attach_result: if accept.combined { AttachResult::Combined } else { AttachResult::GprsOnly },
            force_to_standby: accept.force_to_standby,
            t3312: accept.t3312.and_then(GprsTimer::from_duration).unwrap_or(GprsTimer::DEACTIVATED),
            rai: accept.rai.value(pixit),
            ptmsi_signature: accept.signature.map(|symbol| symbol.signature(pixit)),
            allocated_ptmsi: accept.ptmsi.map(|symbol| symbol.value(pixit)),
            ms_identity: accept.tmsi.map(|symbol| MobileIdentity::Tmsi(symbol.value(pixit))),
            negotiated_ready: self.timers.ready_to_negotiate(accept).and_then(GprsTimer::from_duration),
            cell_notification: accept.cell_notification,
            ..Default::default()
        }
    }

    fn packet_route(&mut self, cell: CellId) -> Flow<Route> {
        let route = self.subscriber.route.map(|route| Route { cell, ..route });
        let is_open = |route: &Route| route.connection().is_none_or(|id| self.air.connections.contains_key(&id));
        route.filter(is_open).ok_or_else(no_link)
    }

    /// Gives an access attempt the time to show what it is for, and any update that it brings the time to end.
    pub(super) async fn await_idle_handset(&mut self) -> Flow<()> {
        let is_idle = |session: &Self| {
            session.air.unexplained_access.is_none() && session.air.connections.values().all(|open| open.claimed)
        };
        self.wait_at_most(ACCESS_TIME, is_idle).await.map(drop)
    }

    pub(super) async fn page_row(&mut self, paged: Paged, cell: CellId) -> Flow<Settled> {
        self.await_camping(cell).await?;
        self.await_idle_handset().await?;
        self.wait_for(|session| session.air.last_traffic + RETURN_TO_IDLE, |session| !session.inbox.is_empty()).await?;
        self.refuse_unexpected()?;
        if !self.air.connections.is_empty() {
            return Err(Stop::inconclusive("the handset still had a connection, so it could not have heard a page"));
        }

        let pixit = &self.stage.pixit;
        let (domain, identity) = match paged {
            Paged::Packet(ptmsi) => (Domain::Ps, ptmsi.value(pixit)),
            Paged::Circuit(tmsi) => (Domain::Cs, tmsi.value(pixit)),
        };
        self.air.unsent_page = Some((cell, domain, identity));
        self.stage.ss.execute(Command::Page { cell, domain, identity, imsi: pixit.imsi.clone() }).await?;
        if !self.observes(Observation::PageSent) {
            self.rows.watch_from = self.clock.now();
            self.air.rrc_steps.clear();
            return Ok(Settled::unseen());
        }
        if !self.wait_at_most(PAGE_TIME, |session| session.air.unsent_page.is_none()).await? {
            let time = span_in_words(PAGE_TIME);
            return Err(Stop::inconclusive(format!("the page was not seen to go on the air within {time}")));
        }
        self.refuse_unexpected()?;
        self.rows.watch_from = self.air.heard_until;
        self.air.rrc_steps.clear();
        Ok(Settled::held("the page went on the air"))
    }

    pub(super) async fn connection_row(&mut self, action: ConnectionAction, cell: CellId) -> Flow<Settled> {
        if action == ConnectionAction::Protect {
            let route = self.packet_route(cell)?;
            self.protect(route, Domain::Ps).await?;
            return Ok(Settled::held("integrity protection started"));
        }
        let open = self.air.connections.iter().map(|(&id, open)| Route { cell: open.cell, link: Link::Connection(id) });
        let open = Vec::from_iter(open);
        self.air.rrc_steps.clear();
        for &route in &open {
            self.release(route, true).await?;
        }
        Ok(match open[..] {
            [] => Settled::Now(StepOutcome::Waived, "no connection was open".to_owned()),
            _ => Settled::held("the connection was released"),
        })
    }
}

pub fn no_link() -> Stop {
    Stop::inconclusive("the handset has no link to the network for this step to use")
}
