//! The header of a layer 3 message (TS 24.007 11.2.3).

use std::fmt;

use crate::{DecodeError, Problem, TransactionId};

/// The protocol that a message belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Protocol {
    Gmm,
    Mm,
    Rr,
    Sm,
    /// Another protocol discriminator, such as 3 for call control or 9 for SMS.
    Other(u8),
}

impl Protocol {
    pub fn of(first_octet: u8) -> Self {
        let discriminator = first_octet & 0xf;
        [Self::Gmm, Self::Mm, Self::Rr, Self::Sm]
            .into_iter()
            .find(|protocol| protocol.discriminator() == discriminator)
            .unwrap_or(Self::Other(discriminator))
    }

    pub(super) const fn discriminator(self) -> u8 {
        match self {
            Self::Mm => 5,
            Self::Rr => 6,
            Self::Gmm => 8,
            Self::Sm => 10,
            Self::Other(discriminator) => discriminator,
        }
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gmm => f.pad("GMM"),
            Self::Mm => f.pad("MM"),
            Self::Rr => f.pad("RR"),
            Self::Sm => f.pad("SM"),
            Self::Other(discriminator) => write!(f, "protocol {discriminator}"),
        }
    }
}

pub(super) struct Header {
    pub(super) protocol: Protocol,
    pub(super) message_type: u8,
    /// The offset of the message type.
    pub(super) type_at: usize,
}

impl Header {
    pub(super) fn decode(octets: &[u8]) -> Result<Self, DecodeError> {
        let error = |element, offset, problem| DecodeError::new("layer 3 message", element, offset, problem);
        let first = *octets.first().ok_or_else(|| error("protocol discriminator", 0, Problem::Missing))?;
        let protocol = Protocol::of(first);
        if matches!(protocol, Protocol::Gmm | Protocol::Mm | Protocol::Rr) && first >> 4 != 0 {
            return Err(error("skip indicator", 0, Problem::Invalid("is not 0")));
        }
        let type_at = if protocol == Protocol::Sm && TransactionId::is_extended(first) { 2 } else { 1 };
        let octet = *octets.get(type_at).ok_or_else(|| error("message type", type_at, Problem::Missing))?;
        // In MM the top two bits are the handset's send sequence number, and spare on the downlink.
        let message_type = if protocol == Protocol::Mm { octet & 0x3f } else { octet };
        Ok(Self { protocol, message_type, type_at })
    }
}
