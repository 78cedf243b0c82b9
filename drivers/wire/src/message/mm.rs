//! MM messages (TS 24.008 9.2).

use super::{CLASSMARK_1, CLASSMARK_2, DELETED_LAI};
use crate::auth::{join_res, split_res};
use crate::codec::Mandatory::{Bits, Lv, V};
use crate::codec::Optional::{T, Tlv, Tv};
use crate::codec::message;
use crate::{CmServiceType, IdentityType, Lai, LocationUpdatingType, MmCause, MobileIdentity, NO_KEY};

message! {
    /// TS 24.008 9.2.1.
    AuthenticationReject {}
}

message! {
    /// TS 24.008 9.2.2.
    AuthenticationRequest {
        mandatory {
            cksn: u8 = Bits(1..=3), "ciphering key sequence number";
            rand: [u8; 16] = V(16), "RAND";
        }
        optional {
            /// Makes the challenge a UMTS one.
            autn: Option<[u8; 16]> = Tlv(0x20), "AUTN";
        }
    }
}

message! {
    /// TS 24.008 9.2.3.
    AuthenticationResponse {
        mandatory {
            /// SRES, or the start of a RES. [`Self::res`] gives the whole.
            sres as "res": [u8; 4] = V(4), "authentication response";
        }
        optional {
            res_extension: Option<Vec<u8>> = Tlv(0x21), "authentication response extension";
        }
    }
}

impl AuthenticationResponse {
    /// The answer with an SRES or a RES of 4 to 16 octets.
    pub fn new(res: &[u8]) -> Self {
        let (sres, res_extension) = split_res(res);
        Self { sres, res_extension, ..Self::default() }
    }

    /// SRES, or RES joined with its extension.
    pub fn res(&self) -> Vec<u8> {
        join_res(self.sres, self.res_extension.as_deref())
    }
}

message! {
    /// TS 24.008 9.2.3a.
    AuthenticationFailure {
        mandatory {
            cause: MmCause = V(1), "reject cause";
        }
        optional {
            auts: Option<[u8; 14]> = Tlv(0x22), "AUTS";
        }
    }
}

message! {
    /// TS 24.008 9.2.5.
    CmServiceAccept {}
}

message! {
    /// TS 24.008 9.2.6.
    CmServiceReject {
        mandatory {
            cause: MmCause = V(1), "reject cause";
        }
    }
}

message! {
    /// TS 24.008 9.2.9.
    CmServiceRequest {
        mandatory {
            service_type: CmServiceType = Bits(1..=4), "CM service type";
            cksn: u8 = Bits(5..=7), "ciphering key sequence number", default NO_KEY;
            classmark_2: [u8; 3] = Lv, "mobile station classmark 2", default CLASSMARK_2;
            identity: MobileIdentity = Lv, "TMSI or IMSI", default MobileIdentity::None;
        }
    }
}

message! {
    /// TS 24.008 9.2.10.
    MmIdentityRequest {
        mandatory {
            identity_type: IdentityType = Bits(1..=3), "identity type";
        }
    }
}

message! {
    /// TS 24.008 9.2.11.
    MmIdentityResponse {
        mandatory {
            identity: MobileIdentity = Lv, "mobile identity", default MobileIdentity::None;
        }
    }
}

message! {
    /// TS 24.008 9.2.12.
    ImsiDetachIndication {
        mandatory {
            classmark_1: u8 = V(1), "mobile station classmark 1", default CLASSMARK_1;
            identity: MobileIdentity = Lv, "TMSI or IMSI", default MobileIdentity::None;
        }
    }
}

message! {
    /// TS 24.008 9.2.13.
    LocationUpdatingAccept {
        mandatory {
            lai: Lai = V(5), "LAI", default DELETED_LAI;
        }
        optional {
            /// A TMSI to assign it, or the IMSI to take the TMSI away.
            identity: Option<MobileIdentity> = Tlv(0x17), "TMSI or IMSI";
            follow_on_proceed: bool = T(0xa1), "follow-on proceed";
        }
    }
}

message! {
    /// TS 24.008 9.2.14.
    LocationUpdatingReject {
        mandatory {
            cause: MmCause = V(1), "reject cause";
        }
    }
}

message! {
    /// TS 24.008 9.2.15.
    LocationUpdatingRequest {
        mandatory {
            lu_type: LocationUpdatingType = Bits(1..=2), "location updating type";
            follow_on: bool = Bits(4..=4), "follow-on request";
            cksn: u8 = Bits(5..=7), "ciphering key sequence number", default NO_KEY;
            lai: Lai = V(5), "LAI", default DELETED_LAI;
            classmark_1: u8 = V(1), "mobile station classmark 1", default CLASSMARK_1;
            identity: MobileIdentity = Lv, "TMSI or IMSI", default MobileIdentity::None;
        }
        optional {
            classmark_2: Option<[u8; 3]> = Tlv(0x33), "mobile station classmark for UMTS";
        }
    }
}

message! {
    /// TS 24.008 9.2.15a.
    MmInformation {
        optional {
            full_name: Option<Vec<u8>> = Tlv(0x43), "full name for network";
            short_name: Option<Vec<u8>> = Tlv(0x45), "short name for network";
            time_zone: Option<u8> = Tv(0x46, 1), "local time zone";
            time_and_zone: Option<[u8; 7]> = Tv(0x47, 7), "universal time and local time zone";
        }
    }
}

message! {
    /// TS 24.008 9.2.16.
    MmStatus {
        mandatory {
            cause: MmCause = V(1), "reject cause";
        }
    }
}

message! {
    /// TS 24.008 9.2.17.
    TmsiReallocationCommand {
        mandatory {
            lai: Lai = V(5), "LAI", default DELETED_LAI;
            identity: MobileIdentity = Lv, "TMSI or IMSI", default MobileIdentity::None;
        }
    }
}

message! {
    /// TS 24.008 9.2.18.
    TmsiReallocationComplete {}
}
