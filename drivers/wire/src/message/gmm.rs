//! The GMM messages of attach, detach, routing area updating and service request (TS 24.008 9.4).

use super::DELETED_RAI;
use crate::codec::Mandatory::{Bits, Lv, V};
use crate::codec::Optional::{Half, T, Tlv, Tv};
use crate::codec::message;
use crate::{
    AttachResult, AttachType, DetachTypeDl, DetachTypeUl, GmmCause, GprsTimer, MobileIdentity, MsNetworkCapability,
    MsRadioAccessCapability, NO_KEY, Rai, ServiceType, Signature, Tmsi, TmsiStatus, UpdateResult, UpdateType,
};

/// The lowest radio priority (TS 24.008 10.5.7.2).
const LOWEST_PRIORITY: u8 = 4;

message! {
    /// TS 24.008 9.4.1.
    AttachRequest {
        mandatory {
            network_capability: MsNetworkCapability = Lv, "MS network capability";
            attach_type: AttachType = Bits(1..=3), "attach type";
            follow_on: bool = Bits(4..=4), "follow-on request";
            cksn: u8 = Bits(5..=7), "GPRS ciphering key sequence number", default NO_KEY;
            drx: [u8; 2] = V(2), "DRX parameter";
            identity: MobileIdentity = Lv, "P-TMSI or IMSI", default MobileIdentity::None;
            old_rai: Rai = V(6), "old RAI", default DELETED_RAI;
            ra_capability: MsRadioAccessCapability = Lv, "MS radio access capability";
        }
        optional {
            ptmsi_signature: Option<Signature> = Tv(0x19, 3), "old P-TMSI signature";
            requested_ready: Option<GprsTimer> = Tv(0x17, 1), "requested READY timer";
            tmsi_status: Option<TmsiStatus> = Half(0x9, 1), "TMSI status";
        }
    }
}

message! {
    /// TS 24.008 9.4.2.
    AttachAccept {
        mandatory {
            attach_result: AttachResult = Bits(1..=3), "attach result";
            /// Has a meaning in Iu mode only.
            no_follow_on_proceed: bool = Bits(4..=4), "no follow-on proceed";
            force_to_standby: bool = Bits(5..=7), "force to standby";
            t3312: GprsTimer = V(1), "T3312", default GprsTimer::DEACTIVATED;
            sms_radio_priority: u8 = Bits(1..=3), "radio priority for SMS", default LOWEST_PRIORITY;
            tom8_radio_priority: u8 = Bits(5..=7), "radio priority for TOM8", default LOWEST_PRIORITY;
            rai: Rai = V(6), "RAI", default DELETED_RAI;
        }
        optional {
            ptmsi_signature: Option<Signature> = Tv(0x19, 3), "P-TMSI signature";
            negotiated_ready: Option<GprsTimer> = Tv(0x17, 1), "negotiated READY timer";
            allocated_ptmsi: Option<Tmsi> = Tlv(0x18), "allocated P-TMSI";
            /// The MS identity: a TMSI to assign it, or the IMSI to take the TMSI away.
            ms_identity as "identity": Option<MobileIdentity> = Tlv(0x23), "TMSI or IMSI";
            cause: Option<GmmCause> = Tv(0x25, 1), "GMM cause";
            t3302: Option<GprsTimer> = Tlv(0x2a), "T3302";
            cell_notification: bool = T(0x8c), "cell notification";
            equivalent_plmns: Option<Vec<u8>> = Tlv(0x4a), "equivalent PLMNs";
            network_features: Option<u8> = Half(0xb, 4), "network feature support";
            emergency_numbers: Option<Vec<u8>> = Tlv(0x34), "emergency number list";
            requested_information: Option<u8> = Half(0xa, 4), "requested MS information";
            t3319: Option<GprsTimer> = Tlv(0x37), "T3319";
            t3323: Option<GprsTimer> = Tlv(0x38), "T3323";
        }
    }
}

message! {
    /// TS 24.008 9.4.3.
    AttachComplete {}
}

message! {
    /// TS 24.008 9.4.4.
    AttachReject {
        mandatory {
            cause: GmmCause = V(1), "GMM cause";
        }
        optional {
            t3302: Option<GprsTimer> = Tlv(0x2a), "T3302";
            t3346: Option<GprsTimer> = Tlv(0x3a), "T3346";
        }
    }
}

message! {
    /// The DETACH REQUEST that the network sends (TS 24.008 9.4.5.1).
    DetachRequestDl {
        mandatory {
            detach_type: DetachTypeDl = Bits(1..=3), "detach type";
            force_to_standby: bool = Bits(5..=7), "force to standby";
        }
        optional {
            cause: Option<GmmCause> = Tv(0x25, 1), "GMM cause";
        }
    }
}

message! {
    /// The DETACH REQUEST that the handset sends (TS 24.008 9.4.5.2).
    DetachRequestUl {
        mandatory {
            detach_type: DetachTypeUl = Bits(1..=3), "detach type";
            power_off: bool = Bits(4..=4), "power switched off";
        }
        optional {
            ptmsi: Option<Tmsi> = Tlv(0x18), "P-TMSI";
            ptmsi_signature: Option<Signature> = Tlv(0x19), "P-TMSI signature";
        }
    }
}

message! {
    /// The DETACH ACCEPT that the handset sends (TS 24.008 9.4.6.1).
    DetachAcceptUl {}
}

message! {
    /// The DETACH ACCEPT that the network sends (TS 24.008 9.4.6.2).
    DetachAcceptDl {
        mandatory {
            force_to_standby: bool = Bits(1..=3), "force to standby";
        }
    }
}

message! {
    /// TS 24.008 9.4.14.
    RoutingAreaUpdateRequest {
        mandatory {
            update_type: UpdateType = Bits(1..=3), "update type";
            follow_on: bool = Bits(4..=4), "follow-on request";
            cksn: u8 = Bits(5..=7), "GPRS ciphering key sequence number", default NO_KEY;
            old_rai: Rai = V(6), "old RAI", default DELETED_RAI;
            ra_capability: MsRadioAccessCapability = Lv, "MS radio access capability";
        }
        optional {
            ptmsi_signature: Option<Signature> = Tv(0x19, 3), "old P-TMSI signature";
            requested_ready: Option<GprsTimer> = Tv(0x17, 1), "requested READY timer";
            drx: Option<[u8; 2]> = Tv(0x27, 2), "DRX parameter";
            tmsi_status: Option<TmsiStatus> = Half(0x9, 1), "TMSI status";
            /// Sent in Iu mode, where no TLLI names the handset.
            ptmsi: Option<Tmsi> = Tlv(0x18), "P-TMSI";
            network_capability: Option<MsNetworkCapability> = Tlv(0x31), "MS network capability";
            pdp_context_status: Option<[u8; 2]> = Tlv(0x32), "PDP context status";
            ps_lcs_capability: Option<Vec<u8>> = Tlv(0x33), "PS LCS capability";
            mbms_context_status: Option<Vec<u8>> = Tlv(0x35), "MBMS context status";
            ue_network_capability: Option<Vec<u8>> = Tlv(0x58), "UE network capability";
            additional_identity: Option<Tmsi> = Tlv(0x1a), "additional P-TMSI";
            additional_old_rai: Option<Rai> = Tlv(0x1b), "additional old RAI";
        }
    }
}

message! {
    /// TS 24.008 9.4.15.
    RoutingAreaUpdateAccept {
        mandatory {
            force_to_standby: bool = Bits(1..=3), "force to standby";
            update_result: UpdateResult = Bits(5..=7), "update result";
            /// Has a meaning in Iu mode only.
            no_follow_on_proceed: bool = Bits(8..=8), "no follow-on proceed";
            t3312: GprsTimer = V(1), "T3312", default GprsTimer::DEACTIVATED;
            rai: Rai = V(6), "RAI", default DELETED_RAI;
        }
        optional {
            ptmsi_signature: Option<Signature> = Tv(0x19, 3), "P-TMSI signature";
            allocated_ptmsi: Option<Tmsi> = Tlv(0x18), "allocated P-TMSI";
            /// The MS identity: a TMSI to assign it, or the IMSI to take the TMSI away.
            ms_identity as "identity": Option<MobileIdentity> = Tlv(0x23), "TMSI or IMSI";
            receive_npdu_numbers: Option<Vec<u8>> = Tlv(0x26), "list of receive N-PDU numbers";
            negotiated_ready: Option<GprsTimer> = Tv(0x17, 1), "negotiated READY timer";
            cause: Option<GmmCause> = Tv(0x25, 1), "GMM cause";
            t3302: Option<GprsTimer> = Tlv(0x2a), "T3302";
            cell_notification: bool = T(0x8c), "cell notification";
            equivalent_plmns: Option<Vec<u8>> = Tlv(0x4a), "equivalent PLMNs";
            pdp_context_status: Option<[u8; 2]> = Tlv(0x32), "PDP context status";
            network_features: Option<u8> = Half(0xb, 4), "network feature support";
            emergency_numbers: Option<Vec<u8>> = Tlv(0x34), "emergency number list";
            mbms_context_status: Option<Vec<u8>> = Tlv(0x35), "MBMS context status";
            requested_information: Option<u8> = Half(0xa, 4), "requested MS information";
            t3319: Option<GprsTimer> = Tlv(0x37), "T3319";
            t3323: Option<GprsTimer> = Tlv(0x38), "T3323";
        }
    }
}

message! {
    /// TS 24.008 9.4.16.
    RoutingAreaUpdateComplete {}
}

message! {
    /// TS 24.008 9.4.17.
    RoutingAreaUpdateReject {
        mandatory {
            cause: GmmCause = V(1), "GMM cause";
            force_to_standby: bool = Bits(1..=3), "force to standby";
        }
        optional {
            t3302: Option<GprsTimer> = Tlv(0x2a), "T3302";
            t3346: Option<GprsTimer> = Tlv(0x3a), "T3346";
        }
    }
}

message! {
    /// TS 24.008 9.4.20.
    ServiceRequest {
        mandatory {
            cksn: u8 = Bits(1..=3), "ciphering key sequence number", default NO_KEY;
            service_type: ServiceType = Bits(5..=7), "service type";
            ptmsi: Tmsi = Lv, "P-TMSI", default Tmsi::NONE;
        }
        optional {
            pdp_context_status: Option<[u8; 2]> = Tlv(0x32), "PDP context status";
        }
    }
}

message! {
    /// TS 24.008 9.4.21.
    ServiceAccept {
        optional {
            pdp_context_status: Option<[u8; 2]> = Tlv(0x32), "PDP context status";
        }
    }
}

message! {
    /// TS 24.008 9.4.22.
    ServiceReject {
        mandatory {
            cause: GmmCause = V(1), "GMM cause";
        }
        optional {
            t3346: Option<GprsTimer> = Tlv(0x3a), "T3346";
        }
    }
}
