//! The traffic with the SS: events in, messages out, and the trace of both.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::Duration;

use gmmbench_api::{
    Carrier, CellId, Command, ConnectionId, Domain, Event, Events, Observation, Rat, TimedEvent, TraceEvent,
};
use gmmbench_wire::Direction::{self, Downlink};
use gmmbench_wire::llc::{Frame, SAPI_GMM};
use gmmbench_wire::{Message, MobileIdentity, Page, PagingRequestType1, Tlli, Tmsi};

use super::Session;
use super::downlink::no_link;
use super::stop::Flow;
use super::uplink::{Content, Link, Route, Uplink, domain_of};
use crate::procedure::RrcStep;

pub const FRAME_LOST: &str = "a downlink frame did not reach the handset";

pub struct Air {
    pub events: Events,
    pub connections: BTreeMap<ConnectionId, Connection>,
    /// N(U) of the next frame on the GMM SAPI.
    next_nu: u16,
    /// When an access attempt came that no message has accounted for since.
    pub unexplained_access: Option<Duration>,
    /// The SS has given up on a frame, and the handset has sent nothing for the steps since.
    pub frame_lost: bool,
    /// The RRC steps since the last stimulus.
    pub rrc_steps: VecDeque<(RrcStep, CellId)>,
    /// The page that is waiting to go out.
    pub unsent_page: Option<(CellId, Domain, Tmsi)>,
    /// When the handset last had something to send or receive.
    pub last_traffic: Duration,
    pub last_sent: Duration,
    pub last_release: Duration,
    /// The time of the latest event.
    pub heard_until: Duration,
}

/// An open RR or RRC connection.
pub struct Connection {
    pub cell: CellId,
    /// It is known to be the test SIM's.
    pub vetted: bool,
    /// It has carried a message for the steps, so its release is up to them.
    pub claimed: bool,
    /// It has carried GMM or SM, so T3312 starts at its end.
    pub packet: bool,
    /// GPRS is suspended until its end.
    pub suspended: bool,
    /// The CK and IK that were agreed on it.
    pub keys: BTreeMap<Domain, ([u8; 16], [u8; 16])>,
    pub protected: BTreeSet<Domain>,
}

/// A message or frame as it goes into the trace.
struct Packet {
    direction: Direction,
    carrier: Carrier,
    octets: Vec<u8>,
    name: String,
    meaning: String,
}

impl Air {
    pub fn new(events: Events) -> Self {
        Self {
            events,
            connections: BTreeMap::new(),
            next_nu: 0,
            unexplained_access: None,
            frame_lost: false,
            rrc_steps: VecDeque::new(),
            unsent_page: None,
            last_traffic: Duration::ZERO,
            last_sent: Duration::ZERO,
            last_release: Duration::ZERO,
            heard_until: Duration::ZERO,
        }
    }

    fn open(&mut self, id: ConnectionId, cell: CellId) -> &mut Connection {
        self.connections.entry(id).or_insert(Connection {
            cell,
            vetted: false,
            claimed: false,
            packet: false,
            suspended: false,
            keys: BTreeMap::new(),
            protected: BTreeSet::new(),
        })
    }

    pub fn connection_of(&mut self, route: Route) -> Option<&mut Connection> {
        self.connections.get_mut(&route.connection()?)
    }
}

impl Packet {
    fn downlink(carrier: Carrier, octets: Vec<u8>, message: &Message) -> Self {
        Self { direction: Downlink, carrier, octets, name: message.name().to_owned(), meaning: message.to_string() }
    }
}

impl Session<'_> {
    /// Traces an event and updates what is known. It returns the uplink that the event holds.
    pub(super) fn take_event(&mut self, TimedEvent { at, event }: TimedEvent) -> Flow<Option<Uplink>> {
        self.air.heard_until = at;
        match event {
            Event::Llc { cell, tlli, frame } => {
                let content = Content::of_frame(&frame);
                return self.take_uplink(at, Route { cell, link: Link::Llc(tlli) }, content, frame).map(Some);
            }
            Event::Message { cell, connection, message } => {
                self.air.open(connection, cell);
                let (route, content) =
                    (Route { cell, link: Link::Connection(connection) }, Content::of_message(&message));
                return self.take_uplink(at, route, content, message).map(Some);
            }
            Event::Access { cell, domain } => {
                // A packet access may be for an LLC frame that this SS does not show.
                let is_for_llc = domain == Domain::Ps && self.script.rat == Rat::Gsm;
                if self.observes(if is_for_llc { Observation::LlcFrames } else { Observation::Messages }) {
                    self.air.unexplained_access = Some(at);
                }
                let on_gsm = if domain == Domain::Ps { "packet access" } else { "CHANNEL REQUEST" };
                self.take_rr_step(at, cell, RrcStep::Request, on_gsm)?;
            }
            Event::Assigned { cell, connection } => {
                self.air.open(connection, cell);
                self.take_rr_step(at, cell, RrcStep::Setup, "IMMEDIATE ASSIGNMENT")?;
            }
            Event::Connected { cell, connection } => {
                self.air.open(connection, cell);
                self.take_rr_step(at, cell, RrcStep::SetupComplete, "main signalling link established")?;
            }
            Event::Released { cell, connection, confirmed } => {
                (self.air.last_traffic, self.air.last_release) = (at, at);
                if self.air.connections.remove(&connection).is_some_and(|connection| connection.packet) {
                    self.timers.connection_ended(at);
                }
                match confirmed {
                    true => self.take_rr_step(at, cell, RrcStep::ReleaseComplete, "main signalling link released")?,
                    false => {
                        self.trace_radio(at, cell, Downlink, "the connection ended with no word from the handset")?
                    }
                }
            }
            Event::IntegrityStarted { cell, connection, domain } => {
                self.air.open(connection, cell).protected.insert(domain);
                self.trace_radio(at, cell, Direction::Uplink, "SECURITY MODE COMPLETE")?;
            }
            Event::Undelivered { cell } => {
                self.air.frame_lost = true;
                self.trace_radio(at, cell, Downlink, FRAME_LOST)?;
            }
            Event::PageSent { cell, domain, identity } => self.take_page(at, cell, domain, identity)?,
            Event::Sent { cell, message: octets } => {
                let message = Message::decode(Downlink, &octets).unwrap_or_else(|_| Message::Other(octets.clone()));
                self.trace_packet(
                    at,
                    cell,
                    Packet::downlink(Carrier::Connection { rat: self.script.rat }, octets, &message),
                )?;
            }
            event => return self.take_report(at, event),
        }
        Ok(None)
    }

    fn take_uplink(&mut self, at: Duration, route: Route, content: Content, octets: Vec<u8>) -> Flow<Uplink> {
        let (direction, carrier, name) = (Direction::Uplink, self.carrier(route)?, content.name());
        let domain = if route.connection().is_some() { domain_of(&octets) } else { Domain::Ps };
        let packet = match self.is_strangers(&content) {
            true => {
                Packet { direction, carrier, octets: Vec::new(), meaning: format!("{name} with another IMSI"), name }
            }
            false => Packet { direction, carrier, octets, meaning: content.to_string(), name },
        };
        self.trace_packet(at, route.cell, packet)?;

        let uplink = Uplink { at, route, content, domain, idle_since: self.timers.idle_since() };
        self.air.unexplained_access = None;
        self.air.last_traffic = at;
        if let Some(connection) = self.air.connection_of(route) {
            connection.packet |= uplink.domain == Domain::Ps;
            connection.suspended |= matches!(uplink.message(), Some(Message::GprsSuspensionRequest(_)));
        }
        self.timers.heard(&uplink);
        Ok(uplink)
    }

    fn take_rr_step(&mut self, at: Duration, cell: CellId, step: RrcStep, on_gsm: &str) -> Flow<()> {
        let direction = if step == RrcStep::Setup { Downlink } else { Direction::Uplink };
        match self.script.rat {
            Rat::Gsm => self.trace_radio(at, cell, direction, on_gsm),
            Rat::Umts => {
                self.air.rrc_steps.push_back((step, cell));
                self.trace_radio(at, cell, direction, &step.to_string())
            }
        }
    }

    fn take_page(&mut self, at: Duration, cell: CellId, domain: Domain, identity: Tmsi) -> Flow<()> {
        self.air.unsent_page.take_if(|page| *page == (cell, domain, identity));
        let packet = domain == Domain::Ps;
        if self.script.rat == Rat::Umts {
            let text = format!("PAGING TYPE 1: {} {identity}", if packet { "PS, P-TMSI" } else { "CS, TMSI" });
            return self.trace_radio(at, cell, Downlink, &text);
        }
        let first = Page { identity: MobileIdentity::Tmsi(identity), packet };
        let message = Message::from(PagingRequestType1 { first, ..Default::default() });
        self.trace_packet(at, cell, Packet::downlink(Carrier::Paging, message.encode(), &message))
    }

    pub(super) async fn send(&mut self, route: Route, message: impl Into<Message>) -> Flow<()> {
        let message = message.into();
        let (octets, command) = match route.link {
            Link::Llc(tlli) => {
                let frame = Frame::ui(Downlink, SAPI_GMM, self.air.next_nu, message.encode()).encode();
                self.air.next_nu = self.air.next_nu.wrapping_add(1);
                (frame.clone(), self.llc_command(route.cell, tlli, frame))
            }
            Link::Connection(connection) => {
                let octets = message.encode();
                let domain = domain_of(&octets);
                (octets.clone(), Command::SendMessage { connection, domain, message: octets })
            }
            Link::Hidden => return Err(no_link()),
        };
        self.transmit(route, Packet::downlink(self.carrier(route)?, octets, &message), command).await
    }

    /// Sends an LLC frame that holds no message.
    pub(super) async fn send_frame(&mut self, cell: CellId, tlli: Tlli, frame: &Frame) -> Flow<()> {
        let route = Route { cell, link: Link::Llc(tlli) };
        let (name, meaning) = (format!("LLC {}", frame.name()), frame.to_string());
        let packet =
            Packet { direction: Downlink, carrier: self.carrier(route)?, octets: frame.encode(), name, meaning };
        self.transmit(route, packet, self.llc_command(cell, tlli, frame.encode())).await
    }

    fn llc_command(&self, cell: CellId, tlli: Tlli, frame: Vec<u8>) -> Command {
        Command::SendLlc { cell, tlli, imsi: Some(self.stage.pixit.imsi.clone()), frame }
    }

    async fn transmit(&mut self, route: Route, packet: Packet, command: Command) -> Flow<()> {
        let at = self.clock.now();
        self.stage.ss.execute(command).await?;
        (self.air.last_traffic, self.air.last_sent) = (at, at);
        self.trace_packet(at, route.cell, packet)
    }

    fn carrier(&self, route: Route) -> Flow<Carrier> {
        Ok(match route.link {
            Link::Llc(tlli) => {
                Carrier::Llc { tlli, rai: self.cells.get(route.cell)?.broadcast.rai, cell_id: route.cell }
            }
            Link::Connection(_) => Carrier::Connection { rat: self.script.rat },
            Link::Hidden => return Err(no_link()),
        })
    }

    fn trace_packet(&self, at: Duration, cell: CellId, packet: Packet) -> Flow<()> {
        let Packet { direction, carrier, octets, name, meaning } = packet;
        // What comes while a stimulus is still being given belongs to the step that it leads up to.
        let step = self.upcoming().filter(|_| self.rows.is_table).map(|step| step.number.clone());
        let (step, cell) = (step.or_else(|| self.rows.table_step()), self.cells.get(cell)?.name.clone());
        self.stage.tracer.record_at(at, TraceEvent::Air { step, cell, direction, carrier, octets, name, meaning });
        Ok(())
    }

    pub(super) fn trace_radio(&self, at: Duration, cell: CellId, direction: Direction, text: &str) -> Flow<()> {
        let cell = self.cells.get(cell)?.name.clone();
        self.stage.tracer.record_at(at, TraceEvent::Radio { cell, direction, text: text.to_owned() });
        Ok(())
    }
}
