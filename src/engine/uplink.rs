//! Something that a handset sent, decoded.

use std::fmt;
use std::time::Duration;

use gmmbench_api::{CellId, ConnectionId, Domain};
use gmmbench_wire::llc::{Body, Frame};
use gmmbench_wire::{DecodeError, Direction, Message, MobileIdentity, Protocol, Tlli};

#[derive(Debug, Clone)]
pub struct Uplink {
    pub at: Duration,
    pub route: Route,
    pub content: Content,
    /// Known even for a malformed message.
    pub domain: Domain,
    /// Since when the handset's timers had been running undisturbed when this came.
    pub idle_since: Duration,
}

/// The way by which an uplink came, and by which its answer goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Route {
    pub cell: CellId,
    pub link: Link,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Link {
    Llc(Tlli),
    Connection(ConnectionId),
    /// The SS keeps it to itself.
    Hidden,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Content {
    Message(Box<Message>),
    /// An LLC frame that holds no layer 3 message.
    Frame(Frame),
    Malformed(DecodeError),
    /// A message of which the SS gives only the name.
    Name(String),
}

impl Content {
    pub fn of_message(octets: &[u8]) -> Self {
        Message::decode(Direction::Uplink, octets).map_or_else(Self::Malformed, |message| Self::Message(message.into()))
    }

    pub fn of_frame(octets: &[u8]) -> Self {
        match Frame::decode(Direction::Uplink, octets) {
            Ok(frame) => frame.signalling().map(Self::of_message).unwrap_or(Self::Frame(frame)),
            Err(error) => Self::Malformed(error),
        }
    }

    pub fn message(&self) -> Option<&Message> {
        match self {
            Self::Message(message) => Some(message),
            _ => None,
        }
    }

    pub fn name(&self) -> String {
        match self {
            Self::Message(message) => message.name().to_owned(),
            Self::Frame(frame) => format!("LLC {}", frame.name()),
            Self::Malformed(error) => format!("malformed {}", error.message),
            Self::Name(name) => name.clone(),
        }
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Frame(Frame { body: Body::Null { .. }, .. }))
    }

    /// A frame that the handset may send at any time for reasons of its own, and that serves as a cell update in passing.
    pub fn is_errand(&self) -> bool {
        matches!(self, Self::Frame(Frame { body: Body::Xid { .. }, .. }))
            || matches!(self.message(), Some(Message::ActivatePdpContextRequest(_)))
    }

    /// What can serve as a cell update, or as the answer to a packet page.
    pub fn is_frame_or_errand(&self) -> bool {
        matches!(self, Self::Frame(_)) || self.is_errand()
    }

    /// The subscriber identity that it carries.
    pub fn identity(&self) -> Option<MobileIdentity> {
        self.message().and_then(Self::identity_in)
    }

    pub fn identity_in(message: &Message) -> Option<MobileIdentity> {
        match message {
            Message::AttachRequest(request) => Some(request.identity.clone()),
            Message::LocationUpdatingRequest(request) => Some(request.identity.clone()),
            Message::ImsiDetachIndication(indication) => Some(indication.identity.clone()),
            Message::CmServiceRequest(request) => Some(request.identity.clone()),
            Message::PagingResponse(response) => Some(response.identity.clone()),
            Message::GmmIdentityResponse(response) => Some(response.identity.clone()),
            Message::MmIdentityResponse(response) => Some(response.identity.clone()),
            Message::ServiceRequest(request) => Some(MobileIdentity::Tmsi(request.ptmsi)),
            Message::RoutingAreaUpdateRequest(request) => request.ptmsi.map(MobileIdentity::Tmsi),
            Message::DetachRequestUl(request) => request.ptmsi.map(MobileIdentity::Tmsi),
            _ => None,
        }
    }
}

impl Uplink {
    pub fn message(&self) -> Option<&Message> {
        self.content.message()
    }

    pub fn is_llc(&self) -> bool {
        matches!(self.route.link, Link::Llc(_))
    }
}

/// The domain of the layer 3 message in `octets`.
pub fn domain_of(octets: &[u8]) -> Domain {
    match octets.first().map(|&first| Protocol::of(first)) {
        Some(Protocol::Gmm | Protocol::Sm) => Domain::Ps,
        _ => Domain::Cs,
    }
}

impl Route {
    pub fn connection(self) -> Option<ConnectionId> {
        match self.link {
            Link::Connection(connection) => Some(connection),
            Link::Llc(_) | Link::Hidden => None,
        }
    }
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Message(message) => message.fmt(f),
            Self::Frame(frame) => frame.fmt(f),
            Self::Malformed(error) => write!(f, "a malformed {error}"),
            Self::Name(name) => f.write_str(name),
        }
    }
}
