//! The RR messages of a dedicated channel (TS 44.018 9.1).

use super::{CLASSMARK_2, DELETED_RAI};
use crate::codec::Mandatory::{Bits, Lv, V};
use crate::codec::Optional::{Half, Tlv, Tv};
use crate::codec::message;
use crate::{GprsResumption, MobileIdentity, NO_KEY, Rai, RrCause, SuspensionCause, Tlli};

message! {
    /// TS 44.018 9.1.7.
    ChannelRelease {
        mandatory {
            cause: RrCause = V(1), "RR cause";
        }
        optional {
            ba_range: Option<Vec<u8>> = Tlv(0x73), "BA range";
            gprs_resumption: Option<GprsResumption> = Half(0xc, 1), "GPRS resumption";
            cell_channel_description: Option<[u8; 16]> = Tv(0x62, 16), "cell channel description";
        }
    }
}

message! {
    /// TS 44.018 9.1.11.
    ClassmarkChange {
        mandatory {
            classmark_2: [u8; 3] = Lv, "mobile station classmark 2", default CLASSMARK_2;
        }
        optional {
            classmark_3: Option<Vec<u8>> = Tlv(0x20), "mobile station classmark 3";
        }
    }
}

message! {
    /// TS 44.018 9.1.11a.
    UtranClassmarkChange {
        mandatory {
            /// The INTER RAT HANDOVER INFO of TS 25.331.
            utran_classmark: Vec<u8> = Lv, "UTRAN classmark";
        }
    }
}

message! {
    /// TS 44.018 9.1.13b.
    GprsSuspensionRequest {
        mandatory {
            tlli: Tlli = V(4), "TLLI", default Tlli(u32::MAX);
            rai: Rai = V(6), "RAI", default DELETED_RAI;
            cause: SuspensionCause = V(1), "suspension cause";
        }
        optional {
            service_support: Option<u8> = Tv(0x01, 1), "service support";
        }
    }
}

message! {
    /// TS 44.018 9.1.25.
    PagingResponse {
        mandatory {
            cksn: u8 = Bits(1..=3), "ciphering key sequence number", default NO_KEY;
            classmark_2: [u8; 3] = Lv, "mobile station classmark 2", default CLASSMARK_2;
            identity: MobileIdentity = Lv, "TMSI or IMSI", default MobileIdentity::None;
        }
    }
}

message! {
    /// TS 44.018 9.1.29.
    RrStatus {
        mandatory {
            cause: RrCause = V(1), "RR cause";
        }
    }
}
