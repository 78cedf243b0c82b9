//! A network that accepts what it is asked, unless it is told otherwise.
//!
//! It writes each uplink down in a few words. `P2`, `S2` and `T2` are the second P-TMSI, signature and TMSI that it
//! gave out, and a request ends with the kind of its TLLI.

use std::collections::BTreeMap;

use gmmbench_api::{Cell, CellId, Command, ConnectionId, Domain, Event, Rat, TimedEvent};
use gmmbench_sim::HandsetSpec;
use gmmbench_wire::auth::{Credentials, Vector};
use gmmbench_wire::llc::{Frame, SAPI_GMM};
use gmmbench_wire::*;

#[derive(Default)]
pub struct Policy {
    /// It answers no request.
    pub silent: bool,
    pub reject_with: Option<u8>,
    pub keeps_identities: bool,
    pub t3312: Option<GprsTimer>,
    pub ready: Option<GprsTimer>,
    pub force_to_standby: bool,
    pub cell_notification: bool,
    /// It always does on UMTS.
    pub authenticates: bool,
    pub skips_integrity: bool,
}

pub struct Network {
    pub policy: Policy,
    pub cells: BTreeMap<CellId, Cell>,
    pub heard: Vec<String>,
    pub last_attach: Option<AttachRequest>,
    pub sqn: u64,
    /// N(U) of the next downlink frame.
    pub next_nu: u16,
    credentials: Credentials,
    cell: CellId,
    tlli: Tlli,
    connection: ConnectionId,
    ptmsis: u8,
    tmsis: u32,
    /// The request that waits for authentication and integrity protection.
    securing: Option<(Message, Vector)>,
}

impl Network {
    pub fn new(spec: &HandsetSpec) -> Self {
        Self {
            policy: Policy::default(),
            cells: BTreeMap::new(),
            heard: Vec::new(),
            last_attach: None,
            sqn: 0,
            next_nu: 0,
            credentials: spec.credentials.clone(),
            cell: CellId(0),
            tlli: Tlli(0),
            connection: ConnectionId(0),
            ptmsis: 0,
            tmsis: 0,
            securing: None,
        }
    }

    pub fn hear(&mut self, TimedEvent { event, .. }: TimedEvent) -> Vec<Command> {
        let message = match event {
            Event::Llc { cell, tlli, frame } => {
                (self.cell, self.tlli) = (cell, tlli);
                let frame = Frame::decode(Direction::Uplink, &frame);
                match frame.as_ref().map(|frame| (frame.signalling(), frame.name())) {
                    Ok((Some(message), _)) => message.to_vec(),
                    Ok((None, name)) => return self.note(name),
                    Err(_) => return self.note("bad frame"),
                }
            }
            Event::Message { cell, connection, message } => {
                (self.cell, self.connection) = (cell, connection);
                message
            }
            Event::IntegrityStarted { .. } => {
                let Some((request, _)) = self.securing.take() else { return Vec::new() };
                return self.answer(&request);
            }
            _ => return Vec::new(),
        };
        let Ok(message) = Message::decode(Direction::Uplink, &message) else {
            return self.note("bad message");
        };
        match &message {
            Message::AuthCipheringResponse(response) => return self.check(response.res().unwrap()),
            Message::AuthenticationResponse(response) => return self.check(response.res()),
            Message::AttachRequest(request) => self.last_attach = Some(request.clone()),
            _ => {}
        }
        self.heard.push(self.describe(&message));
        if self.policy.silent { Vec::new() } else { self.challenge_or_answer(message) }
    }

    fn note(&mut self, words: &str) -> Vec<Command> {
        self.heard.push(words.to_owned());
        Vec::new()
    }

    fn is_umts(&self) -> bool {
        self.cells[&self.cell].rat == Rat::Umts
    }

    fn challenge_or_answer(&mut self, request: Message) -> Vec<Command> {
        let opens = matches!(
            request,
            Message::AttachRequest(_)
                | Message::RoutingAreaUpdateRequest(_)
                | Message::ServiceRequest(_)
                | Message::LocationUpdatingRequest(_)
        );
        if let Message::AuthCipheringFailure(AuthCipheringFailure { auts: Some(auts), .. }) = request {
            let (request, vector) = self.securing.take().unwrap();
            self.sqn = self.credentials.sqn_from_auts(&vector.rand, &auts).unwrap();
            return self.challenge_or_answer(request);
        }
        if !opens || !(self.policy.authenticates || self.is_umts()) {
            return self.answer(&request);
        }
        self.sqn += 1;
        let vector = self.credentials.vector([self.ptmsis; 16], self.sqn, [0x80, 0]);
        let (rand, autn) = (vector.rand, Some(vector.autn));
        let challenge: Message = match request.protocol() {
            Protocol::Mm => AuthenticationRequest { cksn: 1, rand, autn, ..Default::default() }.into(),
            _ => AuthCipheringRequest { cksn: Some(1), rand: Some(rand), autn, ..Default::default() }.into(),
        };
        self.securing = Some((request, vector));
        vec![self.command_for(challenge)]
    }

    fn check(&mut self, res: Vec<u8>) -> Vec<Command> {
        let Some((request, Vector { xres, ck, ik, .. })) = self.securing.clone() else {
            return Vec::new();
        };
        if res != xres {
            self.note("wrong RES")
        } else if self.is_umts() && !self.policy.skips_integrity {
            let domain = domain_of(&request);
            vec![Command::StartIntegrity { connection: self.connection, domain, ck, ik }]
        } else {
            self.answer(&request)
        }
    }

    fn answer(&mut self, request: &Message) -> Vec<Command> {
        let reply = self.reply_to(request);
        let is_over = match request {
            Message::LocationUpdatingRequest(_) => self.policy.reject_with.is_some(),
            Message::TmsiReallocationComplete(_) | Message::ImsiDetachIndication(_) | Message::PagingResponse(_) => {
                true
            }
            Message::AttachRequest(_) | Message::RoutingAreaUpdateRequest(_) => {
                self.is_umts() && (self.policy.reject_with.is_some() || self.policy.keeps_identities)
            }
            _ => self.is_umts(),
        };
        let release = Command::Release { connection: self.connection, resume_gprs: false };
        reply.map(|reply| self.command_for(reply)).into_iter().chain(is_over.then_some(release)).collect()
    }

    fn reply_to(&mut self, request: &Message) -> Option<Message> {
        let rai = self.cells[&self.cell].rai;
        let Policy { ready: negotiated_ready, force_to_standby, cell_notification, .. } = self.policy;
        let t3312 = self.policy.t3312.unwrap_or(GprsTimer::DEACTIVATED);
        Some(match (request, self.policy.reject_with) {
            (Message::AttachRequest(_), Some(cause)) => {
                AttachReject { cause: cause.into(), ..Default::default() }.into()
            }
            (Message::RoutingAreaUpdateRequest(_), Some(cause)) => {
                RoutingAreaUpdateReject { cause: cause.into(), ..Default::default() }.into()
            }
            (Message::LocationUpdatingRequest(_), Some(cause)) => {
                LocationUpdatingReject { cause: cause.into(), ..Default::default() }.into()
            }
            (Message::AttachRequest(request), None) => {
                let combined = request.attach_type != AttachType::Gprs;
                let (allocated_ptmsi, ptmsi_signature) = self.next_ptmsi().unzip();
                Message::from(AttachAccept {
                    attach_result: if combined { AttachResult::Combined } else { AttachResult::GprsOnly },
                    ms_identity: (combined && allocated_ptmsi.is_some()).then(|| self.next_tmsi()),
                    rai,
                    t3312,
                    allocated_ptmsi,
                    ptmsi_signature,
                    negotiated_ready,
                    force_to_standby,
                    cell_notification,
                    ..Default::default()
                })
            }
            (Message::RoutingAreaUpdateRequest(request), None) => {
                let combined = ![UpdateType::Ra, UpdateType::Periodic].contains(&request.update_type);
                let (allocated_ptmsi, ptmsi_signature) = self.next_ptmsi().unzip();
                Message::from(RoutingAreaUpdateAccept {
                    update_result: if combined { UpdateResult::Combined } else { UpdateResult::Ra },
                    rai,
                    t3312,
                    allocated_ptmsi,
                    ptmsi_signature,
                    negotiated_ready,
                    force_to_standby,
                    cell_notification,
                    ..Default::default()
                })
            }
            (Message::LocationUpdatingRequest(_), None) => {
                let identity = Some(self.next_tmsi());
                LocationUpdatingAccept { lai: rai.lai, identity, ..Default::default() }.into()
            }
            (Message::DetachRequestUl(request), _) if !request.power_off => DetachAcceptDl::default().into(),
            _ => return None,
        })
    }

    fn next_ptmsi(&mut self) -> Option<(Tmsi, Signature)> {
        (!self.policy.keeps_identities).then(|| {
            self.ptmsis += 1;
            (Tmsi(0xc000_0000 | u32::from(self.ptmsis)), Signature([0, 0, self.ptmsis]))
        })
    }

    fn next_tmsi(&mut self) -> MobileIdentity {
        self.tmsis += 1;
        Tmsi(self.tmsis).into()
    }

    /// Sends `message` the way that the handset last came.
    pub fn command_for(&mut self, message: Message) -> Command {
        let (domain, message) = (domain_of(&message), message.encode());
        if domain == Domain::Cs || self.is_umts() {
            return Command::SendMessage { connection: self.connection, domain, message };
        }
        let frame = Frame::ui(Direction::Downlink, SAPI_GMM, self.next_nu, message);
        self.next_nu = (self.next_nu + 1) % 512;
        self.command_for_frame(&frame)
    }

    pub fn command_for_frame(&self, frame: &Frame) -> Command {
        Command::SendLlc { cell: self.cell, tlli: self.tlli, imsi: None, frame: frame.encode() }
    }

    fn describe(&self, message: &Message) -> String {
        let signature = |it: Option<Signature>| it.map(|it| format!("S{}", it.0[2]));
        let old = |rai: Rai| (rai.lai.lac != Lai::DELETED_LAC).then(|| rai.to_string());
        let status = |it: Option<TmsiStatus>| it.map(|_| "no-TMSI".to_owned());
        let tlli =
            (!self.is_umts()).then(|| ["?", "random", "foreign", "local"][self.tlli.0 as usize >> 30].to_owned());
        let (head, rest) = match message {
            Message::AttachRequest(it) => (
                format!("attach {:?} {}", it.attach_type, name_of(&it.identity)),
                vec![old(it.old_rai), signature(it.ptmsi_signature), status(it.tmsi_status), tlli],
            ),
            Message::RoutingAreaUpdateRequest(it) => (
                format!("update {:?}", it.update_type),
                vec![old(it.old_rai), signature(it.ptmsi_signature), status(it.tmsi_status), tlli],
            ),
            Message::DetachRequestUl(it) => {
                (format!("detach {:?}", it.detach_type), vec![it.power_off.then(|| "off".to_owned())])
            }
            Message::LocationUpdatingRequest(it) => {
                return format!("location {:?} {}", it.lu_type, name_of(&it.identity));
            }
            Message::PagingResponse(it) => return format!("paged {}", name_of(&it.identity)),
            Message::ServiceRequest(it) => return format!("service {:?}", it.service_type),
            Message::GmmIdentityResponse(it) => return it.identity.to_string(),
            Message::AuthCipheringFailure(it) => return format!("failure {}", it.cause.code()),
            Message::GprsSuspensionRequest(_) => return "suspend".to_owned(),
            Message::AttachComplete(_)
            | Message::RoutingAreaUpdateComplete(_)
            | Message::TmsiReallocationComplete(_) => return "complete".to_owned(),
            other => return other.name().to_owned(),
        };
        Vec::from_iter([head].into_iter().chain(rest.into_iter().flatten())).join(" ")
    }
}

fn domain_of(message: &Message) -> Domain {
    if message.protocol() == Protocol::Mm { Domain::Cs } else { Domain::Ps }
}

fn name_of(identity: &MobileIdentity) -> String {
    match identity {
        MobileIdentity::Tmsi(Tmsi(ptmsi @ 0xc000_0000..)) => format!("P{}", ptmsi & 0x3fff_ffff),
        MobileIdentity::Tmsi(Tmsi(tmsi)) => format!("T{tmsi}"),
        _ => "IMSI".to_owned(),
    }
}
