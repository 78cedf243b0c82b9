//! Layer 3 messages: the list of them, and what they have in common.

mod gmm;
mod gmm_common;
mod mm;
mod paging;
mod protocol;
mod rr;
mod sm;

use std::fmt;

pub use gmm::*;
pub use gmm_common::*;
pub use mm::*;
pub use paging::{Page, PagingRequestType1};
pub use protocol::Protocol;
pub use rr::*;
pub use sm::{ActivatePdpContextReject, ActivatePdpContextRequest};

use self::protocol::Header;
use crate::Direction::{self, Downlink, Uplink};
use crate::codec::{Body, Entry, Reader, Writer};
use crate::{DecodeError, Fields, Lai, Plmn, Problem, Rai};

// What a message holds until it is given an area or a classmark.
const DELETED_LAI: Lai = Lai { plmn: Plmn::TEST, lac: Lai::DELETED_LAC };
const DELETED_RAI: Rai = Rai { lai: DELETED_LAI, rac: 0xff };
/// R99 or later, early classmark sending, A5/1, power class 4 (TS 24.008 10.5.1.5).
const CLASSMARK_1: u8 = 0x53;
/// The same, with phase 2 supplementary services, SMS and E-GSM (TS 24.008 10.5.1.6).
const CLASSMARK_2: [u8; 3] = [CLASSMARK_1, 0x19, 0x00];

/// Defines [`Message`] from rows of `protocol type [directions] Struct "NAME"`.
macro_rules! messages {
    ($($protocol:ident $code:literal [$($direction:ident),+] $variant:ident $name:literal,)+) => {
        /// A layer 3 message. `Display` gives one line with its name and important fields.
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Message {
            $($variant($variant),)+
            /// All the octets of a message whose type is not modelled here.
            Other(Vec<u8>),
        }

        $(impl From<$variant> for Message {
            fn from(body: $variant) -> Self {
                Self::$variant(body)
            }
        })+

        impl Message {
            /// The name as the standard spells it, such as `ATTACH REQUEST`.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant(_) => $name,)+
                    Self::Other(_) => "UNKNOWN MESSAGE",
                }
            }

            pub fn protocol(&self) -> Protocol {
                match self {
                    $(Self::$variant(_) => Protocol::$protocol,)+
                    Self::Other(octets) => Protocol::of(octets.first().copied().unwrap_or(0)),
                }
            }

            /// The octets, with a send sequence number of 0.
            pub fn encode(&self) -> Vec<u8> {
                match self {
                    $(Self::$variant(body) => {
                        let mut writer = Writer::new(Protocol::$protocol.discriminator(), $code);
                        body.write(&mut writer);
                        writer.finish()
                    })+
                    Self::Other(octets) => octets.clone(),
                }
            }

            fn message_type(&self) -> Option<u8> {
                match self {
                    $(Self::$variant(_) => Some($code),)+
                    Self::Other(octets) => Header::decode(octets).ok().map(|header| header.message_type),
                }
            }

            fn entries(&self) -> Vec<Entry<'_>> {
                match self {
                    $(Self::$variant(body) => body.entries(),)+
                    Self::Other(octets) => vec![Entry { key: "hex", label: "octets", value: octets }],
                }
            }
        }

        const KINDS: &[Kind] = &[$(Kind {
            protocol: Protocol::$protocol,
            message_type: $code,
            directions: &[$($direction),+],
            name: $name,
            read: |reader| $variant::read(reader).map(Message::$variant),
        }),+];
    };
}

/// How to know a message, and how to read it.
struct Kind {
    protocol: Protocol,
    message_type: u8,
    directions: &'static [Direction],
    name: &'static str,
    read: fn(&mut Reader<'_>) -> Result<Message, DecodeError>,
}

// TS 24.008 10.4 and TS 44.018 10.4.
messages! {
    Gmm 0x01 [Uplink] AttachRequest "ATTACH REQUEST",
    Gmm 0x02 [Downlink] AttachAccept "ATTACH ACCEPT",
    Gmm 0x03 [Uplink] AttachComplete "ATTACH COMPLETE",
    Gmm 0x04 [Downlink] AttachReject "ATTACH REJECT",
    Gmm 0x05 [Uplink] DetachRequestUl "DETACH REQUEST",
    Gmm 0x05 [Downlink] DetachRequestDl "DETACH REQUEST",
    Gmm 0x06 [Uplink] DetachAcceptUl "DETACH ACCEPT",
    Gmm 0x06 [Downlink] DetachAcceptDl "DETACH ACCEPT",
    Gmm 0x08 [Uplink] RoutingAreaUpdateRequest "ROUTING AREA UPDATE REQUEST",
    Gmm 0x09 [Downlink] RoutingAreaUpdateAccept "ROUTING AREA UPDATE ACCEPT",
    Gmm 0x0a [Uplink] RoutingAreaUpdateComplete "ROUTING AREA UPDATE COMPLETE",
    Gmm 0x0b [Downlink] RoutingAreaUpdateReject "ROUTING AREA UPDATE REJECT",
    Gmm 0x0c [Uplink] ServiceRequest "SERVICE REQUEST",
    Gmm 0x0d [Downlink] ServiceAccept "SERVICE ACCEPT",
    Gmm 0x0e [Downlink] ServiceReject "SERVICE REJECT",
    Gmm 0x10 [Downlink] PtmsiReallocationCommand "P-TMSI REALLOCATION COMMAND",
    Gmm 0x11 [Uplink] PtmsiReallocationComplete "P-TMSI REALLOCATION COMPLETE",
    Gmm 0x12 [Downlink] AuthCipheringRequest "AUTHENTICATION AND CIPHERING REQUEST",
    Gmm 0x13 [Uplink] AuthCipheringResponse "AUTHENTICATION AND CIPHERING RESPONSE",
    Gmm 0x14 [Downlink] AuthCipheringReject "AUTHENTICATION AND CIPHERING REJECT",
    Gmm 0x1c [Uplink] AuthCipheringFailure "AUTHENTICATION AND CIPHERING FAILURE",
    Gmm 0x15 [Downlink] GmmIdentityRequest "IDENTITY REQUEST",
    Gmm 0x16 [Uplink] GmmIdentityResponse "IDENTITY RESPONSE",
    Gmm 0x20 [Uplink, Downlink] GmmStatus "GMM STATUS",
    Gmm 0x21 [Downlink] GmmInformation "GMM INFORMATION",

    Mm 0x01 [Uplink] ImsiDetachIndication "IMSI DETACH INDICATION",
    Mm 0x02 [Downlink] LocationUpdatingAccept "LOCATION UPDATING ACCEPT",
    Mm 0x04 [Downlink] LocationUpdatingReject "LOCATION UPDATING REJECT",
    Mm 0x08 [Uplink] LocationUpdatingRequest "LOCATION UPDATING REQUEST",
    Mm 0x11 [Downlink] AuthenticationReject "AUTHENTICATION REJECT",
    Mm 0x12 [Downlink] AuthenticationRequest "AUTHENTICATION REQUEST",
    Mm 0x14 [Uplink] AuthenticationResponse "AUTHENTICATION RESPONSE",
    Mm 0x1c [Uplink] AuthenticationFailure "AUTHENTICATION FAILURE",
    Mm 0x18 [Downlink] MmIdentityRequest "IDENTITY REQUEST",
    Mm 0x19 [Uplink] MmIdentityResponse "IDENTITY RESPONSE",
    Mm 0x1a [Downlink] TmsiReallocationCommand "TMSI REALLOCATION COMMAND",
    Mm 0x1b [Uplink] TmsiReallocationComplete "TMSI REALLOCATION COMPLETE",
    Mm 0x21 [Downlink] CmServiceAccept "CM SERVICE ACCEPT",
    Mm 0x22 [Downlink] CmServiceReject "CM SERVICE REJECT",
    Mm 0x24 [Uplink] CmServiceRequest "CM SERVICE REQUEST",
    Mm 0x31 [Uplink, Downlink] MmStatus "MM STATUS",
    Mm 0x32 [Downlink] MmInformation "MM INFORMATION",

    Rr 0x0d [Downlink] ChannelRelease "CHANNEL RELEASE",
    Rr 0x12 [Uplink, Downlink] RrStatus "RR STATUS",
    Rr 0x16 [Uplink] ClassmarkChange "CLASSMARK CHANGE",
    Rr 0x21 [Downlink] PagingRequestType1 "PAGING REQUEST TYPE 1",
    Rr 0x27 [Uplink] PagingResponse "PAGING RESPONSE",
    Rr 0x34 [Uplink] GprsSuspensionRequest "GPRS SUSPENSION REQUEST",
    Rr 0x60 [Uplink] UtranClassmarkChange "UTRAN CLASSMARK CHANGE",

    Sm 0x41 [Uplink] ActivatePdpContextRequest "ACTIVATE PDP CONTEXT REQUEST",
    Sm 0x43 [Downlink] ActivatePdpContextReject "ACTIVATE PDP CONTEXT REJECT",
}

impl Message {
    /// Decodes one whole message.
    ///
    /// An optional element that is cut short or malformed is an error, although TS 24.008 8.7.1
    /// lets a network take it as absent: a check that it is absent must not pass on it.
    pub fn decode(direction: Direction, octets: &[u8]) -> Result<Self, DecodeError> {
        let header = Header::decode(octets)?;
        let mut kinds =
            KINDS.iter().filter(|kind| kind.protocol == header.protocol && kind.message_type == header.message_type);
        if let Some(kind) = kinds.clone().find(|kind| kind.directions.contains(&direction)) {
            return (kind.read)(&mut Reader::new(kind.name, octets, header.type_at));
        }
        let Some(kind) = kinds.next() else { return Ok(Self::Other(octets.to_vec())) };
        let problem = Problem::WrongDirection { expected: kind.directions[0] };
        Err(DecodeError::new(kind.name, "message type", header.type_at, problem))
    }

    /// Every element by name. Numbers are wire values, and keys that end in `_s` are seconds.
    pub fn fields(&self) -> Fields {
        let mut fields = Fields::new();
        fields.insert("message".into(), self.name().into());
        fields.insert("protocol".into(), self.protocol().to_string().into());
        fields.insert("message_type".into(), self.message_type().into());
        for entry in self.entries() {
            entry.value.add_to(&mut fields, entry.key);
        }
        fields
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())?;
        if let (Self::Other(_), Some(message_type)) = (self, self.message_type()) {
            return write!(f, ": {}, type 0x{message_type:02x}", self.protocol());
        }
        let parts: Vec<_> = self.entries().iter().filter_map(|entry| entry.value.describe(entry.label)).collect();
        if parts.is_empty() { Ok(()) } else { write!(f, ": {}", parts.join(", ")) }
    }
}
