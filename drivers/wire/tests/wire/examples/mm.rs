//! MM messages.

use super::*;

pub(super) fn examples() -> Vec<Example> {
    vec![
        example(
            Uplink,
            ImsiDetachIndication { identity: TMSI.into(), ..Default::default() },
            "0501 53 05f40a0b0c0d",
            "IMSI DETACH INDICATION: TMSI 0a0b0c0d",
            "3gpp.tmsi=0x0a0b0c0d",
        ),
        example(
            Downlink,
            LocationUpdatingAccept {
                lai: RAI.lai,
                identity: Some(TMSI.into()),
                follow_on_proceed: true,
                ..Default::default()
            },
            "0502 00f1100102 1705f40a0b0c0d a1",
            "LOCATION UPDATING ACCEPT: LAI 001/01/258, TMSI 0a0b0c0d, follow-on proceed",
            "gsm_a.lac=258 3gpp.tmsi=0x0a0b0c0d",
        ),
        example(
            Downlink,
            LocationUpdatingReject { cause: MmCause::PlmnNotAllowed, ..Default::default() },
            "0504 0b",
            "LOCATION UPDATING REJECT: cause #11 (PLMN not allowed)",
            "gsm_a.dtap.rej_cause=11",
        ),
        example(
            Uplink,
            LocationUpdatingRequest {
                lu_type: LocationUpdatingType::ImsiAttach,
                follow_on: true,
                cksn: 1,
                identity: imsi(),
                classmark_2: Some([0x53, 0x19, 0x00]),
                ..Default::default()
            },
            "0508 1a 00f110fffe 53 080910101032540636 3303531900",
            "LOCATION UPDATING REQUEST: IMSI attach, follow-on request, LAI 001/01/65534, IMSI 001010123456063",
            "gsm_a.dtap.updating_type=2 gsm_a.dtap.follow_on_request=1 gsm_a.dtap.ciphering_key_sequence_number=1",
        ),
        example(Downlink, AuthenticationReject::default(), "0511", "AUTHENTICATION REJECT", ""),
        example(
            Downlink,
            AuthenticationRequest { cksn: 5, rand: array(RAND), autn: Some(array(AUTN)), ..Default::default() },
            "0512 05 00112233445566778899aabbccddeeff 2010a0a1a2a3a4a58000b0b1b2b3b4b5b6b7",
            "AUTHENTICATION REQUEST",
            "gsm_a.dtap.ciphering_key_sequence_number=5 gsm_a.dtap.autn.amf=8000",
        ),
        example(
            Uplink,
            AuthenticationResponse::new(&octets("010203040506")),
            "0514 01020304 21020506",
            "AUTHENTICATION RESPONSE",
            "gsm_a.dtap.sres=01020304 gsm_a.dtap.xres=0506",
        ),
        example(
            Uplink,
            AuthenticationFailure { cause: MmCause::SynchFailure, auts: Some(array(AUTS)), ..Default::default() },
            "051c 15 220ec0c1c2c3c4c5d0d1d2d3d4d5d6d7",
            "AUTHENTICATION FAILURE: cause #21 (synch failure)",
            "gsm_a.dtap.auts.mac_s=d0d1d2d3d4d5d6d7",
        ),
        example(
            Downlink,
            MmIdentityRequest { identity_type: IdentityType::Tmsi, ..Default::default() },
            "0518 04",
            "IDENTITY REQUEST: TMSI",
            "gsm_a.dtap.type_of_identity=4",
        ),
        example(
            Uplink,
            MmIdentityResponse {
                identity: MobileIdentity::Imsi("00101012345606".parse().expect("an IMSI")),
                ..Default::default()
            },
            "0519 0801101010325406f6",
            "IDENTITY RESPONSE: IMSI 00101012345606",
            "e212.imsi=00101012345606",
        ),
        example(
            Downlink,
            TmsiReallocationCommand { lai: RAI.lai, identity: TMSI.into(), ..Default::default() },
            "051a 00f1100102 05f40a0b0c0d",
            "TMSI REALLOCATION COMMAND: LAI 001/01/258, TMSI 0a0b0c0d",
            "gsm_a.lac=258 3gpp.tmsi=0x0a0b0c0d",
        ),
        example(Uplink, TmsiReallocationComplete::default(), "051b", "TMSI REALLOCATION COMPLETE", ""),
        example(Downlink, CmServiceAccept::default(), "0521", "CM SERVICE ACCEPT", ""),
        example(
            Downlink,
            CmServiceReject { cause: MmCause::ServiceOptionNotSupported, ..Default::default() },
            "0522 20",
            "CM SERVICE REJECT: cause #32 (service option not supported)",
            "gsm_a.dtap.rej_cause=32",
        ),
        example(
            Uplink,
            CmServiceRequest {
                service_type: CmServiceType::SupplementaryService,
                identity: TMSI.into(),
                ..Default::default()
            },
            "0524 78 03531900 05f40a0b0c0d",
            "CM SERVICE REQUEST: supplementary service activation, TMSI 0a0b0c0d",
            "gsm_a.dtap.service_type=8",
        ),
        example(
            Uplink,
            MmStatus { cause: MmCause::MessageTypeNotImplemented, ..Default::default() },
            "0531 61",
            "MM STATUS: cause #97 (message type non-existent or not implemented)",
            "gsm_a.dtap.rej_cause=97",
        ),
        example(
            Downlink,
            MmInformation { short_name: Some(octets("8141")), time_zone: Some(0x80), ..Default::default() },
            "0532 45028141 4680",
            "MM INFORMATION",
            "",
        ),
    ]
}
