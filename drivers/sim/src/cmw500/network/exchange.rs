//! The course of an attach, an update or a detach.

use std::time::Duration;

use gmmbench_api::{Cell, Command, Domain, Nmo};
use gmmbench_wire::auth::Vector;
use gmmbench_wire::llc::{Body, Frame, SAPI_GMM};
use gmmbench_wire::*;

use super::{Link, Network, Procedure, Stage};
use crate::cmw500::parameters::Role;
use crate::cmw500::unit::Unit;

/// How long it takes over an answer.
const ANSWER_TIME: Duration = Duration::from_millis(400);
/// How long it waits for the handset. It repeats nothing.
const GUARD_TIME: Duration = Duration::from_secs(6);
const SQN_STEP: u64 = 32;
const ILLEGAL_MS: u8 = 3;
const GPRS_NOT_ALLOWED: u8 = 7;

/// The network at work on one cell, at one moment.
pub struct Exchange<'a> {
    pub network: &'a mut Network,
    pub unit: &'a mut Unit,
    pub cell: Cell,
    pub now: Duration,
}

fn domain_of(message: &Message) -> Domain {
    if matches!(message.protocol(), Protocol::Gmm | Protocol::Sm) { Domain::Ps } else { Domain::Cs }
}

impl Exchange<'_> {
    pub(super) fn take_frame(&mut self, tlli: Tlli, octets: &[u8]) {
        let Ok(frame) = Frame::decode(Direction::Uplink, octets) else { return };
        if let Some(message) = frame.signalling() {
            self.take_message(Link::Llc(tlli), message);
        } else if frame.command && matches!(frame.body, Body::Xid { .. }) {
            self.send_frame(tlli, &Frame { direction: Direction::Downlink, command: false, ..frame });
        }
    }

    pub(super) fn take_message(&mut self, link: Link, octets: &[u8]) {
        let Ok(message) = Message::decode(Direction::Uplink, octets) else { return };
        let domain = domain_of(&message);
        match &message {
            Message::AttachRequest(AttachRequest { identity, .. })
            | Message::LocationUpdatingRequest(LocationUpdatingRequest { identity, .. }) => {
                self.begin(link, message.clone(), Stage::Identifying);
                self.identify(domain, identity);
            }
            Message::RoutingAreaUpdateRequest(_) | Message::ServiceRequest(_) => {
                self.begin(link, message, Stage::Identifying);
                self.identify(domain, &MobileIdentity::None);
            }
            Message::DetachRequestUl(_) => self.begin(link, message, Stage::Answering),
            Message::GmmIdentityResponse(GmmIdentityResponse { identity, .. })
            | Message::MmIdentityResponse(MmIdentityResponse { identity, .. }) => self.identify(domain, identity),
            Message::AuthCipheringResponse(response) => self.verify(domain, response.res()),
            Message::AuthenticationResponse(response) => self.verify(domain, Some(response.res())),
            Message::AuthCipheringFailure(AuthCipheringFailure { auts, .. })
            | Message::AuthenticationFailure(AuthenticationFailure { auts, .. }) => self.resynchronise(domain, *auts),
            Message::AttachComplete(_)
            | Message::RoutingAreaUpdateComplete(_)
            | Message::TmsiReallocationComplete(_) => {
                self.unit.visitor.procedures.remove(&domain);
            }
            Message::ImsiDetachIndication(_) => self.unit.visitor.is_registered = false,
            Message::ActivatePdpContextRequest(request) => {
                self.send(link, request.reject(SmCause::ServiceOptionNotSubscribed).into());
            }
            _ => {}
        }
    }

    fn begin(&mut self, link: Link, request: Message, stage: Stage) {
        self.log(&request);
        let domain = domain_of(&request);
        self.unit
            .visitor
            .procedures
            .insert(domain, Procedure { request, link, stage: Stage::Identifying, due: self.now });
        self.enter(domain, stage);
    }

    /// Moves a procedure on, and returns its link.
    pub(super) fn enter(&mut self, domain: Domain, stage: Stage) -> Option<Link> {
        let procedure = self.unit.visitor.procedures.get_mut(&domain)?;
        procedure.due = self.now + if matches!(stage, Stage::Answering) { ANSWER_TIME } else { GUARD_TIME };
        procedure.stage = stage;
        Some(procedure.link)
    }

    fn stage(&self, domain: Domain) -> Option<&Stage> {
        self.unit.visitor.procedures.get(&domain).map(|procedure| &procedure.stage)
    }

    fn identify(&mut self, domain: Domain, identity: &MobileIdentity) {
        let Some(&Procedure { link, stage: Stage::Identifying, .. }) = self.unit.visitor.procedures.get(&domain) else {
            return;
        };
        let identity_type = IdentityType::Imsi;
        match (identity, domain) {
            (MobileIdentity::Imsi(imsi), _) => {
                self.unit.visitor.imsi = Some(imsi.clone());
                if self.unit.is_on(Role::Authentication) && self.unit.admits(imsi) {
                    self.challenge(domain);
                } else {
                    self.enter(domain, Stage::Answering);
                }
            }
            (_, Domain::Ps) => self.send(link, GmmIdentityRequest { identity_type, ..Default::default() }.into()),
            (_, Domain::Cs) => self.send(link, MmIdentityRequest { identity_type, ..Default::default() }.into()),
        }
    }

    fn challenge(&mut self, domain: Domain) {
        self.network.sqn += SQN_STEP;
        let rand = u128::from(self.network.sqn).wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835).to_be_bytes();
        let vector = self.unit.credentials().vector(rand, self.network.sqn, [0, 0]);
        let autn = Some(vector.autn);
        let request = match domain {
            Domain::Cs => AuthenticationRequest { cksn: 1, rand, autn, ..Default::default() }.into(),
            Domain::Ps => AuthCipheringRequest { rand: Some(rand), cksn: Some(1), autn, ..Default::default() }.into(),
        };
        if let Some(link) = self.enter(domain, Stage::Authenticating(vector)) {
            self.send(link, request);
        }
    }

    fn resynchronise(&mut self, domain: Domain, auts: Option<[u8; 14]>) {
        let Some(Stage::Authenticating(vector)) = self.stage(domain) else { return };
        match auts.and_then(|auts| self.unit.credentials().sqn_from_auts(&vector.rand, &auts).ok()) {
            Some(sqn) => {
                self.network.sqn = sqn;
                self.challenge(domain);
            }
            None => self.fail_authentication(domain),
        }
    }

    fn verify(&mut self, domain: Domain, res: Option<Vec<u8>>) {
        let Some(Stage::Authenticating(Vector { xres, ck, ik, .. })) = self.stage(domain) else {
            return;
        };
        let (ck, ik) = (*ck, *ik);
        if !res.is_some_and(|res| xres.starts_with(&res)) {
            self.fail_authentication(domain);
        } else if !self.unit.is_on(Role::Integrity) {
            self.enter(domain, Stage::Answering);
        } else if let Some(Link::Connection(connection)) = self.enter(domain, Stage::Protecting) {
            self.network.commands.push(Command::StartIntegrity { connection, domain, ck, ik });
        }
    }

    fn fail_authentication(&mut self, domain: Domain) {
        self.unit.visitor.procedures.remove(&domain);
        self.unit.log(self.now, "Authentication failed");
    }

    pub(super) fn answer(&mut self, domain: Domain) {
        let Some(procedure) = self.unit.visitor.procedures.remove(&domain) else { return };
        let (Some(answer), link) = (self.answer_to(&procedure.request), procedure.link) else {
            return;
        };
        let visitor = &mut self.unit.visitor;
        let is_accept = matches!(
            answer,
            Message::AttachAccept(_) | Message::RoutingAreaUpdateAccept(_) | Message::LocationUpdatingAccept(_)
        );
        *(if domain == Domain::Ps { &mut visitor.is_attached } else { &mut visitor.is_registered }) = is_accept;
        if is_accept {
            visitor.procedures.insert(domain, procedure);
            self.enter(domain, Stage::Completing);
        }
        self.log(&answer);
        self.send(link, answer);
    }

    fn answer_to(&mut self, request: &Message) -> Option<Message> {
        let unit = &mut *self.unit;
        let is_stranger = !unit.visitor.imsi.as_ref().is_some_and(|imsi| unit.admits(imsi));
        let has_no_gprs = domain_of(request) == Domain::Ps && !unit.is_on(Role::PacketDomain);
        let refusal = is_stranger.then_some(ILLEGAL_MS).or(has_no_gprs.then_some(GPRS_NOT_ALLOWED));
        let cause = |role| refusal.or(unit.cause(role));

        self.network.identities_given += 1;
        let number = self.network.identities_given & 0xffff;
        let (allocated_ptmsi, tmsi) =
            (Some(Tmsi(0xd500_0000 | number)), MobileIdentity::Tmsi(Tmsi(0x0500_0000 | number)));
        let (rai, t3312, has_gs) = (self.cell.rai, unit.t3312(), self.cell.nmo == Nmo::I);
        Some(match request {
            Message::AttachRequest(request) => match cause(Role::AttachCause) {
                Some(cause) => AttachReject { cause: cause.into(), ..Default::default() }.into(),
                None => {
                    let combined = has_gs && request.attach_type != AttachType::Gprs;
                    let attach_result = if combined { AttachResult::Combined } else { AttachResult::GprsOnly };
                    let ms_identity = combined.then_some(tmsi);
                    AttachAccept { attach_result, t3312, rai, allocated_ptmsi, ms_identity, ..Default::default() }
                        .into()
                }
            },
            Message::RoutingAreaUpdateRequest(request) => match cause(Role::UpdateCause) {
                Some(cause) => RoutingAreaUpdateReject { cause: cause.into(), ..Default::default() }.into(),
                None => {
                    let combined = has_gs && !matches!(request.update_type, UpdateType::Ra | UpdateType::Periodic);
                    let update_result = if combined { UpdateResult::Combined } else { UpdateResult::Ra };
                    let ms_identity = combined.then_some(tmsi);
                    RoutingAreaUpdateAccept {
                        update_result,
                        t3312,
                        rai,
                        allocated_ptmsi,
                        ms_identity,
                        ..Default::default()
                    }
                    .into()
                }
            },
            Message::LocationUpdatingRequest(_) => match cause(Role::LocationCause) {
                Some(cause) => LocationUpdatingReject { cause: cause.into(), ..Default::default() }.into(),
                None => LocationUpdatingAccept { lai: rai.lai, identity: Some(tmsi), ..Default::default() }.into(),
            },
            Message::DetachRequestUl(request) if request.power_off => {
                unit.visitor.is_attached = false;
                return None;
            }
            Message::DetachRequestUl(_) => DetachAcceptDl::default().into(),
            // Integrity protection has answered a service request.
            _ => return None,
        })
    }

    fn log(&mut self, message: &Message) {
        let text = match message {
            Message::AttachRequest(_) => "Attach requested",
            Message::AttachAccept(_) => "Attach accepted",
            Message::AttachReject(_) => "Attach rejected",
            Message::RoutingAreaUpdateRequest(_) => "Routing area update requested",
            Message::RoutingAreaUpdateAccept(_) => "Routing area update accepted",
            Message::RoutingAreaUpdateReject(_) => "Routing area update rejected",
            Message::DetachRequestUl(_) => "Detach requested",
            Message::DetachAcceptDl(_) => "Detach accepted",
            Message::LocationUpdatingRequest(_) => "Location update requested",
            _ => return,
        };
        self.unit.log(self.now, text);
    }

    fn send(&mut self, link: Link, message: Message) {
        match link {
            Link::Llc(tlli) => {
                let frame = Frame::ui(Direction::Downlink, SAPI_GMM, self.network.next_nu, message.encode());
                self.network.next_nu = self.network.next_nu.wrapping_add(1);
                self.send_frame(tlli, &frame);
            }
            Link::Connection(connection) => {
                let (domain, message) = (domain_of(&message), message.encode());
                self.network.commands.push(Command::SendMessage { connection, domain, message });
            }
        }
    }

    fn send_frame(&mut self, tlli: Tlli, frame: &Frame) {
        let (cell, imsi) = (self.cell.id, self.unit.visitor.imsi.clone());
        self.network.commands.push(Command::SendLlc { cell, tlli, imsi, frame: frame.encode() });
    }
}
