//! The messages of the GMM common procedures (TS 24.008 9.4).

use super::DELETED_RAI;
use crate::auth::{join_res, split_res};
use crate::codec::Mandatory::{Bits, Lv, PaddedLv, V};
use crate::codec::Optional::{Half, Tlv, Tv};
use crate::codec::message;
use crate::{GmmCause, IdentityType, MobileIdentity, Rai, Signature, Tmsi};

message! {
    /// TS 24.008 9.4.7.
    PtmsiReallocationCommand {
        mandatory {
            allocated_ptmsi: Tmsi = Lv, "allocated P-TMSI", default Tmsi::NONE;
            rai: Rai = V(6), "RAI", default DELETED_RAI;
            force_to_standby: bool = Bits(1..=3), "force to standby";
        }
        optional {
            ptmsi_signature: Option<Signature> = Tv(0x19, 3), "P-TMSI signature";
        }
    }
}

message! {
    /// TS 24.008 9.4.8.
    PtmsiReallocationComplete {}
}

message! {
    /// TS 24.008 9.4.9.
    AuthCipheringRequest {
        mandatory {
            /// 0 for no ciphering, or the number of the GEA.
            ciphering_algorithm: u8 = Bits(1..=3), "ciphering algorithm";
            imeisv_request: bool = Bits(5..=7), "IMEISV request";
            force_to_standby: bool = Bits(1..=3), "force to standby";
            ac_reference: u8 = Bits(5..=8), "A&C reference number";
        }
        optional {
            rand: Option<[u8; 16]> = Tv(0x21, 16), "RAND";
            /// Present if and only if RAND is.
            cksn: Option<u8> = Half(0x8, 3), "GPRS ciphering key sequence number";
            /// Makes the challenge a UMTS one.
            autn: Option<[u8; 16]> = Tlv(0x28), "AUTN";
        }
    }
}

message! {
    /// TS 24.008 9.4.10.
    AuthCipheringResponse {
        mandatory {
            ac_reference: u8 = Bits(1..=4), "A&C reference number";
        }
        optional {
            /// SRES, or the start of a RES. [`Self::res`] gives the whole.
            sres as "res": Option<[u8; 4]> = Tv(0x22, 4), "authentication response";
            imeisv: Option<MobileIdentity> = Tlv(0x23), "IMEISV";
            res_extension: Option<Vec<u8>> = Tlv(0x29), "authentication response extension";
        }
    }
}

impl AuthCipheringResponse {
    /// The answer to request `ac_reference`, with an SRES or a RES of 4 to 16 octets.
    pub fn new(ac_reference: u8, res: &[u8]) -> Self {
        let (sres, res_extension) = split_res(res);
        Self { ac_reference, sres: Some(sres), res_extension, ..Self::default() }
    }

    /// SRES, or RES joined with its extension.
    pub fn res(&self) -> Option<Vec<u8>> {
        self.sres.map(|sres| join_res(sres, self.res_extension.as_deref()))
    }
}

message! {
    /// TS 24.008 9.4.10a.
    AuthCipheringFailure {
        mandatory {
            cause: GmmCause = V(1), "GMM cause";
        }
        optional {
            auts: Option<[u8; 14]> = Tlv(0x30), "AUTS";
        }
    }
}

message! {
    /// TS 24.008 9.4.11.
    AuthCipheringReject {}
}

message! {
    /// TS 24.008 9.4.12.
    GmmIdentityRequest {
        mandatory {
            identity_type: IdentityType = Bits(1..=3), "identity type";
            force_to_standby: bool = Bits(5..=7), "force to standby";
        }
    }
}

message! {
    /// TS 24.008 9.4.13.
    GmmIdentityResponse {
        mandatory {
            identity: MobileIdentity = PaddedLv(3), "mobile identity", default MobileIdentity::None;
        }
    }
}

message! {
    /// TS 24.008 9.4.18.
    GmmStatus {
        mandatory {
            cause: GmmCause = V(1), "GMM cause";
        }
    }
}

message! {
    /// TS 24.008 9.4.19.
    GmmInformation {
        optional {
            full_name: Option<Vec<u8>> = Tlv(0x43), "full name for network";
            short_name: Option<Vec<u8>> = Tlv(0x45), "short name for network";
            time_zone: Option<u8> = Tv(0x46, 1), "local time zone";
            time_and_zone: Option<[u8; 7]> = Tv(0x47, 7), "universal time and local time zone";
        }
    }
}
