//! The types and results of the mobility management procedures.

use super::code_points;

code_points! {
    /// TS 24.008 10.5.5.2.
    kind AttachType "attach type" {
        1 Gprs "GPRS attach",
        /// Allocated in earlier releases. A network now takes it for a combined attach.
        2 GprsWhileImsiAttached "GPRS attach while IMSI attached",
        3 Combined "combined GPRS/IMSI attach",
        4 Emergency "emergency attach",
    }
}

code_points! {
    /// TS 24.008 10.5.5.1.
    kind AttachResult "attach result" {
        1 GprsOnly "GPRS only attached",
        3 Combined "combined GPRS/IMSI attached",
    }
}

code_points! {
    /// The type of a detach by the handset (TS 24.008 10.5.5.5).
    kind DetachTypeUl "detach type" {
        1 Gprs "GPRS detach",
        2 Imsi "IMSI detach",
        3 Combined "combined GPRS/IMSI detach",
    }
}

code_points! {
    /// The type of a detach by the network (TS 24.008 10.5.5.5).
    kind DetachTypeDl "detach type" {
        2 ReattachNotRequired "re-attach not required",
        1 ReattachRequired "re-attach required",
        3 Imsi "IMSI detach",
    }
}

code_points! {
    /// TS 24.008 10.5.5.18.
    kind UpdateType "update type" {
        0 Ra "RA updating",
        1 Combined "combined RA/LA updating",
        2 CombinedWithImsiAttach "combined RA/LA updating with IMSI attach",
        3 Periodic "periodic updating",
    }
}

code_points! {
    /// TS 24.008 10.5.5.17.
    kind UpdateResult "update result" {
        0 Ra "RA updated",
        1 Combined "combined RA/LA updated",
        4 RaWithIsr "RA updated and ISR activated",
        5 CombinedWithIsr "combined RA/LA updated and ISR activated",
    }
}

code_points! {
    /// TS 24.008 10.5.5.20.
    kind ServiceType "service type" {
        0 Signalling "signalling",
        1 Data "data",
        2 PagingResponse "paging response",
        3 MbmsMulticast "MBMS multicast service reception",
        4 MbmsBroadcast "MBMS broadcast service reception",
    }
}

code_points! {
    /// TS 24.008 10.5.3.4 and 10.5.5.9.
    kind IdentityType "identity type" {
        1 Imsi "IMSI",
        2 Imei "IMEI",
        3 Imeisv "IMEISV",
        4 Tmsi "TMSI",
    }
}

code_points! {
    /// TS 24.008 10.5.5.4.
    kind TmsiStatus "TMSI status" {
        0 NoValidTmsi "no valid TMSI available",
        1 ValidTmsi "valid TMSI available",
    }
}

code_points! {
    /// TS 24.008 10.5.3.5.
    kind LocationUpdatingType "location updating type" {
        0 Normal "normal location updating",
        1 Periodic "periodic updating",
        2 ImsiAttach "IMSI attach",
    }
}

code_points! {
    /// TS 24.008 10.5.3.3.
    kind CmServiceType "CM service type" {
        1 Call "mobile originating call",
        2 EmergencyCall "emergency call",
        4 ShortMessage "short message service",
        8 SupplementaryService "supplementary service activation",
        9 VoiceGroupCall "voice group call",
        10 VoiceBroadcastCall "voice broadcast call",
        11 LocationServices "location services",
    }
}

code_points! {
    /// Whether the network resumed GPRS after a suspension (TS 44.018 10.5.2.14c).
    kind GprsResumption "GPRS resumption" {
        0 NotAcknowledged "GPRS resumption not acknowledged",
        1 Acknowledged "GPRS resumption acknowledged",
    }
}
