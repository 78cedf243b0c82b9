//! Sorts each uplink: lawful signalling that a table omits is answered, and the rest is left for the steps.

use std::time::Duration;

use gmmbench_api::{Command, Domain, Nmo, PicsFlag, Rat};
use gmmbench_wire::llc::{Body, Frame};
use gmmbench_wire::{Direction, Message, ServiceType, SmCause};

use super::Session;
use super::retransmission::OpenRequest;
use super::stop::{Flow, Stop};
use super::uplink::{Content, Link, Route, Uplink};
use crate::procedure::{Act, Expected, Forbidden, UplinkName};

/// How long a connection that the handset asked for is kept for the request that it came to make.
const ERRAND_TIME: Duration = Duration::from_secs(5);
/// How long the SS may take to end a connection, even one whose handset has gone.
const RELEASE_TIME: Duration = Duration::from_secs(30);

impl Session<'_> {
    pub(super) async fn attend(&mut self, uplink: Uplink) -> Flow<()> {
        if self.is_call_box() {
            return self.attend_by_name(uplink);
        }
        self.vet(&uplink).await?;
        self.confirm_conditions(&uplink)?;
        if uplink.at >= self.rows.cells_changed_at {
            self.camping.found_on(uplink.route.cell);
        }
        if uplink.domain == Domain::Ps {
            (self.subscriber.route, self.subscriber.routed_at) = (Some(uplink.route), uplink.at);
        }
        if self.serve_retransmission(&uplink).await? {
            return Ok(());
        }
        if self.is_forbidden_now(&uplink) || !self.is_lawful(&uplink)? {
            self.open_request(&uplink);
            self.leave_for_steps(uplink);
            return Ok(());
        }
        if self.is_awaited_frame(&uplink) {
            self.leave_for_steps(uplink.clone());
        } else {
            self.rows.set_aside.push(uplink.content.name());
        }
        self.serve(&uplink).await
    }

    fn leave_for_steps(&mut self, uplink: Uplink) {
        if let Some(connection) = self.air.connection_of(uplink.route) {
            connection.claimed = true;
        }
        self.inbox.push_back(uplink);
    }

    /// Whether the silence that is running, or whose stimulus has begun, rules `uplink` out.
    pub(super) fn is_forbidden_now(&self, uplink: &Uplink) -> bool {
        let Some(Act::Silence { forbid, .. }) = self.upcoming().map(|step| &step.act) else {
            return false;
        };
        match forbid {
            Forbidden::CellUpdate | Forbidden::LlcFrame => uplink.is_llc(),
            Forbidden::Connection => !uplink.is_llc(),
            Forbidden::AttachRequest | Forbidden::UpdateRequest | Forbidden::LocationUpdate => {
                uplink.content.name() == forbid.to_string()
            }
        }
    }

    /// Whether a step waits for an LLC frame as such, and this one follows its stimulus.
    fn is_awaited_frame(&self, uplink: &Uplink) -> bool {
        let Some(step) = self.upcoming() else { return false };
        let counts = match step.act {
            Act::Expect { what: Expected::CellUpdate(_), .. } => true,
            Act::Expect { what: Expected::PacketPageResponse, .. } => !uplink.content.is_null(),
            _ => false,
        };
        let is_first = self.inbox.is_empty();
        counts
            && is_first
            && uplink.is_llc()
            && uplink.route.cell == self.cells.id_of(&step.cell)
            && uplink.at >= self.rows.watch_from
    }

    fn is_lawful(&self, uplink: &Uplink) -> Flow<bool> {
        let cell = &self.cells.get(uplink.route.cell)?.broadcast;
        // In mode I, a handset that wants GPRS service registers for both through GMM (TS 24.008 4.1.1.2.1).
        let mm_runs = cell.nmo != Nmo::I
            || !self.stage.pics.has(PicsFlag::AutoAttach)
            || self.subscriber.gprs_given_up
            || self.request.as_ref().is_some_and(OpenRequest::is_out_of_attempts)
            || self.planned_update(cell.id).is_some();
        let Some(message) = uplink.message() else {
            return Ok(matches!(uplink.content, Content::Frame(_)));
        };
        Ok(match message {
            // To accept one in a forbidden area would clear the list under test (TS 24.008 4.4.4.6).
            Message::LocationUpdatingRequest(_) => mm_runs && !self.subscriber.is_forbidden(cell.rai.lai),
            Message::ImsiDetachIndication(_) => mm_runs,
            Message::ServiceRequest(request) => {
                request.service_type != ServiceType::PagingResponse && !self.awaits_service_request()
            }
            Message::AuthCipheringFailure(_) => self.security.is_challenging(),
            Message::GprsSuspensionRequest(_)
            | Message::ClassmarkChange(_)
            | Message::UtranClassmarkChange(_)
            | Message::ActivatePdpContextRequest(_) => true,
            _ => false,
        })
    }

    fn awaits_service_request(&self) -> bool {
        let mut expected = self.rows_ahead().map_while(|(_, step)| match &step.act {
            Act::Expect { what, .. } => Some(what),
            _ => None,
        });
        expected.any(|what| matches!(what, Expected::Message { name: UplinkName::ServiceRequest, .. }))
    }

    async fn serve(&mut self, uplink: &Uplink) -> Flow<()> {
        let route = uplink.route;
        match (&uplink.content, route.link) {
            (Content::Frame(frame @ Frame { command: true, body: Body::Xid { .. }, .. }), Link::Llc(tlli)) => {
                // To send the parameters back is to agree to them (TS 44.064 8.5.3).
                let answer = Frame { direction: Direction::Downlink, command: false, ..frame.clone() };
                self.send_frame(route.cell, tlli, &answer).await
            }
            (Content::Message(message), _) => match &**message {
                Message::LocationUpdatingRequest(_) => self.serve_location_update(route).await,
                Message::ImsiDetachIndication(_) => self.release_unless_claimed(route).await,
                Message::ServiceRequest(_) => self.serve_service_request(route).await,
                Message::ActivatePdpContextRequest(request) => {
                    self.send(route, request.reject(SmCause::ServiceOptionNotSubscribed)).await
                }
                Message::AuthCipheringFailure(_) => self.challenge_again(uplink).await,
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    /// On UMTS a PDP context request needs a connection first, which is granted by protecting it (TS 24.008 4.7.13.3).
    async fn serve_service_request(&mut self, route: Route) -> Flow<()> {
        self.protect(route, Domain::Ps).await?;
        let is_errand = |uplink: &Uplink| uplink.route == route && uplink.content.is_errand();
        let errand = self.in_dialogue(ERRAND_TIME, |session| session.take_from_backlog(is_errand)).await?;
        if let Some(Message::ActivatePdpContextRequest(request)) = errand.as_ref().and_then(Uplink::message) {
            self.send(route, request.reject(SmCause::ServiceOptionNotSubscribed)).await?;
        }
        self.release_unless_claimed(route).await
    }

    /// One RRC connection serves both domains, so the steps may have a use for it still.
    pub(super) async fn release_unless_claimed(&mut self, route: Route) -> Flow<()> {
        let in_use = self.backlog.iter().any(|uplink| uplink.route == route && uplink.domain == Domain::Ps)
            || self.air.connection_of(route).is_some_and(|connection| connection.claimed);
        if in_use { Ok(()) } else { self.release(route, false).await }
    }

    pub(super) async fn release(&mut self, route: Route, resume_gprs: bool) -> Flow<()> {
        let (Some(connection), Some(open)) = (route.connection(), self.air.connection_of(route)) else {
            return Ok(());
        };
        let resume_gprs = resume_gprs || open.suspended;
        if self.script.rat == Rat::Umts {
            self.trace_radio(self.clock.now(), route.cell, Direction::Downlink, "RRC CONNECTION RELEASE")?;
        }
        self.stage.ss.execute(Command::Release { connection, resume_gprs }).await?;
        let is_over = |session: &mut Self| session.air.connection_of(route).is_none().then_some(());
        let never_ended =
            || gmmbench_api::BenchError::new("SS", "it did not end a connection when told to", "Check its log.");
        Ok(self.in_dialogue(RELEASE_TIME, is_over).await?.ok_or_else(never_ended)?)
    }

    /// Fails on whatever is in the inbox.
    pub(super) fn refuse_unexpected(&self) -> Flow<()> {
        self.inbox.front().map_or(Ok(()), |uplink| Err(self.unexpected(uplink)))
    }

    pub(super) fn unexpected(&self, uplink: &Uplink) -> Stop {
        let seen = self.describe(uplink);
        match self.cells.get(uplink.route.cell) {
            Ok(site) if !site.is_suitable() && uplink.at >= site.set_at => Stop::inconclusive(format!(
                "the handset still had coverage on a cell that was set too weak for it, and sent {seen}. Check the shielding and the path loss"
            )),
            Ok(site) if self.subscriber.is_forbidden(site.broadcast.rai.lai) => {
                Stop::violation(format!("{seen}, in a location area that it was forbidden"))
            }
            _ => Stop::violation(seen),
        }
    }

    pub(super) fn describe(&self, uplink: &Uplink) -> String {
        let cell = self.cells.get(uplink.route.cell).map_or("?", |site| &site.name);
        match uplink.content.to_string().split_once(": ").filter(|_| uplink.message().is_some()) {
            Some((name, fields)) => format!("{name} on cell {cell} ({fields})"),
            None => format!("{} on cell {cell}", uplink.content),
        }
    }
}
