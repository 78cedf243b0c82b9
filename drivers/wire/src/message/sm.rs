//! As much of session management (TS 24.008 9.5) as it takes to ask for a PDP context and refuse one.

use crate::codec::Mandatory::{Bits, Header, Lv, Rest, V};
use crate::codec::message;
use crate::{SmCause, TransactionId};

/// A quality of service that asks for the subscribed value of everything (TS 24.008 10.5.6.5).
const SUBSCRIBED_QOS: [u8; 12] = [0; 12];
/// An IPv4 address for the network to choose (TS 24.008 10.5.6.4).
const DYNAMIC_IPV4: [u8; 2] = [0x01, 0x21];

message! {
    /// TS 24.008 9.5.1. The default is a valid request for an IPv4 context on the default APN.
    ActivatePdpContextRequest {
        mandatory {
            transaction: TransactionId = Header, "transaction identifier";
            nsapi: u8 = Bits(1..=4), "requested NSAPI", default 5;
            llc_sapi: u8 = Bits(1..=4), "requested LLC SAPI", default 3;
            qos: Vec<u8> = Lv, "requested QoS", default SUBSCRIBED_QOS.to_vec();
            pdp_address: Vec<u8> = Lv, "requested PDP address", default DYNAMIC_IPV4.to_vec();
            /// The optional elements, unread.
            options: Vec<u8> = Rest, "optional elements";
        }
    }
}

message! {
    /// TS 24.008 9.5.3.
    ActivatePdpContextReject {
        mandatory {
            transaction: TransactionId = Header, "transaction identifier", default TransactionId::default().reply();
            cause: SmCause = V(1), "SM cause";
            /// The optional elements, unread.
            options: Vec<u8> = Rest, "optional elements";
        }
    }
}

impl ActivatePdpContextRequest {
    /// The message that refuses this request.
    pub fn reject(&self, cause: SmCause) -> ActivatePdpContextReject {
        ActivatePdpContextReject { transaction: self.transaction.reply(), cause, ..Default::default() }
    }
}
