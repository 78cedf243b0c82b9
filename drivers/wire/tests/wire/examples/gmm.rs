//! GMM messages.

use super::*;

pub(super) fn examples() -> Vec<Example> {
    vec![
        example(
            Uplink,
            AttachRequest {
                network_capability: MsNetworkCapability(octets("6560")),
                attach_type: AttachType::Combined,
                follow_on: true,
                cksn: 2,
                drx: [0x0a, 0x00],
                identity: PTMSI.into(),
                old_rai: RAI,
                ra_capability: ra_capability(),
                ptmsi_signature: Some(SIGNATURE),
                requested_ready: Some(GprsTimer(0x05)),
                tmsi_status: Some(TmsiStatus::NoValidTmsi),
                ..Default::default()
            },
            "0801 026560 2b 0a00 05f4c1234567 00f110010203 061453422a8040 19abcdef 1705 90",
            "ATTACH REQUEST: combined GPRS/IMSI attach, follow-on request, P-TMSI c1234567, old RAI \
             001/01/258/3, old P-TMSI signature abcdef, requested READY timer 10 s, no valid TMSI available",
            "type_of_attach=3 for=1 gsm_a.key_seq=2 ptmsi_sig=0xabcdef tmsi_flag=0 gprs_timer_value=5 \
             gsm_a.lac=1,258 rac=1,3",
        ),
        example(
            Downlink,
            AttachAccept {
                attach_result: AttachResult::Combined,
                force_to_standby: true,
                t3312: GprsTimer(0x49),
                rai: RAI,
                ptmsi_signature: Some(SIGNATURE),
                negotiated_ready: Some(GprsTimer::DEACTIVATED),
                allocated_ptmsi: Some(PTMSI),
                ms_identity: Some(imsi()),
                cause: Some(GmmCause::MscNotReachable),
                t3302: Some(GprsTimer(0x2c)),
                cell_notification: true,
                ..Default::default()
            },
            "0802 13 49 44 00f110010203 19abcdef 17e0 1805f4c1234567 23080910101032540636 2510 2a012c 8c",
            "ATTACH ACCEPT: combined GPRS/IMSI attached, force to standby, T3312 54 min, RAI 001/01/258/3, \
             P-TMSI signature abcdef, negotiated READY timer deactivated, allocated P-TMSI c1234567, IMSI \
             001010123456063, cause #16 (MSC temporarily not reachable), T3302 12 min, cell notification",
            "res_of_attach=3 force_to_standby=1 gprs_timer_unit=2,7 3gpp.tmsi=0xc1234567 \
             e212.imsi=001010123456063 cause=16 gprs_timer2_value=12",
        ),
        example(Uplink, AttachComplete::default(), "0803", "ATTACH COMPLETE", ""),
        example(
            Downlink,
            AttachReject { cause: GmmCause::RoamingNotAllowed, t3302: Some(GprsTimer(0x21)), ..Default::default() },
            "0804 0d 2a0121",
            "ATTACH REJECT: cause #13 (roaming not allowed in this location area), T3302 1 min",
            "cause=13 gprs_timer2_unit=1",
        ),
        example(
            Uplink,
            DetachRequestUl {
                detach_type: DetachTypeUl::Combined,
                power_off: true,
                ptmsi: Some(PTMSI),
                ptmsi_signature: Some(SIGNATURE),
                ..Default::default()
            },
            "0805 0b 1805f4c1234567 1903abcdef",
            "DETACH REQUEST: combined GPRS/IMSI detach, power switched off, P-TMSI c1234567, P-TMSI signature \
             abcdef",
            "type_of_detach=3 power_off=1 ptmsi_sig2=0xabcdef",
        ),
        example(
            Downlink,
            DetachRequestDl {
                detach_type: DetachTypeDl::ReattachNotRequired,
                force_to_standby: true,
                cause: Some(GmmCause::Other(48)),
                ..Default::default()
            },
            "0805 12 2530",
            "DETACH REQUEST: re-attach not required, force to standby, cause #48",
            "type_of_detach=2 force_to_standby=1 cause=48",
        ),
        example(Uplink, DetachAcceptUl::default(), "0806", "DETACH ACCEPT", ""),
        example(
            Downlink,
            DetachAcceptDl { force_to_standby: true, ..Default::default() },
            "0806 01",
            "DETACH ACCEPT: force to standby",
            "force_to_standby=1",
        ),
        example(
            Uplink,
            RoutingAreaUpdateRequest {
                update_type: UpdateType::Periodic,
                old_rai: RAI,
                ra_capability: ra_capability(),
                ptmsi_signature: Some(SIGNATURE),
                drx: Some([0x0a, 0x00]),
                tmsi_status: Some(TmsiStatus::ValidTmsi),
                ptmsi: Some(PTMSI),
                ..Default::default()
            },
            "0808 73 00f110010203 061453422a8040 19abcdef 270a00 91 1805f4c1234567",
            "ROUTING AREA UPDATE REQUEST: periodic updating, old RAI 001/01/258/3, old P-TMSI signature abcdef, \
             valid TMSI available, P-TMSI c1234567",
            "update_type=3 gsm_a.key_seq=7 split_pg_cycle_code=10 tmsi_flag=1 3gpp.tmsi=0xc1234567",
        ),
        example(
            Downlink,
            RoutingAreaUpdateAccept {
                update_result: UpdateResult::Combined,
                no_follow_on_proceed: true,
                t3312: GprsTimer(0x26),
                rai: RAI,
                allocated_ptmsi: Some(PTMSI),
                ms_identity: Some(TMSI.into()),
                negotiated_ready: Some(GprsTimer(0x00)),
                cell_notification: true,
                ..Default::default()
            },
            "0809 90 26 00f110010203 1805f4c1234567 2305f40a0b0c0d 1700 8c",
            "ROUTING AREA UPDATE ACCEPT: combined RA/LA updated, no follow-on proceed, T3312 6 min, RAI \
             001/01/258/3, allocated P-TMSI c1234567, TMSI 0a0b0c0d, negotiated READY timer 0 s, cell \
             notification",
            "update_result=1 force_to_standby=0 gprs_timer_value=6,0 3gpp.tmsi=0xc1234567,0x0a0b0c0d",
        ),
        example(Uplink, RoutingAreaUpdateComplete::default(), "080a", "ROUTING AREA UPDATE COMPLETE", ""),
        example(
            Downlink,
            RoutingAreaUpdateReject {
                cause: GmmCause::IdentityCannotBeDerived,
                force_to_standby: true,
                ..Default::default()
            },
            "080b 09 01",
            "ROUTING AREA UPDATE REJECT: cause #9 (MS identity cannot be derived by the network), force to \
             standby",
            "cause=9 force_to_standby=1",
        ),
        example(
            Uplink,
            ServiceRequest { cksn: 3, service_type: ServiceType::PagingResponse, ptmsi: PTMSI, ..Default::default() },
            "080c 23 05f4c1234567",
            "SERVICE REQUEST: paging response, P-TMSI c1234567",
            "serv_type=2 gsm_a.key_seq=3",
        ),
        example(
            Downlink,
            ServiceAccept { pdp_context_status: Some([0x20, 0x00]), ..Default::default() },
            "080d 32022000",
            "SERVICE ACCEPT",
            "",
        ),
        example(
            Downlink,
            ServiceReject { cause: GmmCause::ImplicitlyDetached, ..Default::default() },
            "080e 0a",
            "SERVICE REJECT: cause #10 (implicitly detached)",
            "cause=10",
        ),
        example(
            Downlink,
            PtmsiReallocationCommand {
                allocated_ptmsi: PTMSI,
                rai: RAI,
                ptmsi_signature: Some(SIGNATURE),
                ..Default::default()
            },
            "0810 05f4c1234567 00f110010203 00 19abcdef",
            "P-TMSI REALLOCATION COMMAND: allocated P-TMSI c1234567, RAI 001/01/258/3, P-TMSI signature abcdef",
            "3gpp.tmsi=0xc1234567 rac=3 ptmsi_sig=0xabcdef",
        ),
        example(Uplink, PtmsiReallocationComplete::default(), "0811", "P-TMSI REALLOCATION COMPLETE", ""),
        example(
            Downlink,
            AuthCipheringRequest {
                ciphering_algorithm: 3,
                imeisv_request: true,
                ac_reference: 9,
                rand: Some(array(RAND)),
                cksn: Some(4),
                autn: Some(array(AUTN)),
                ..Default::default()
            },
            "0812 13 90 2100112233445566778899aabbccddeeff 84 2810a0a1a2a3a4a58000b0b1b2b3b4b5b6b7",
            "AUTHENTICATION AND CIPHERING REQUEST: IMEISV request",
            "type_of_ciph_alg=3 imeisv_req=1 ac_ref_nr=9 gsm_a.key_seq=4 gsm_a.dtap.autn.amf=8000",
        ),
        example(
            Uplink,
            AuthCipheringResponse {
                imeisv: Some(MobileIdentity::Imeisv("0010100000000142".into())),
                ..AuthCipheringResponse::new(9, &octets("0102030405060708"))
            },
            "0813 09 2201020304 23090310100000000041f2 290405060708",
            "AUTHENTICATION AND CIPHERING RESPONSE: IMEISV 0010100000000142",
            "ac_ref_nr=9 gsm_a.dtap.sres=01020304 gsm_a.dtap.xres=05060708 gsm_a.imeisv=0010100000000142",
        ),
        example(Downlink, AuthCipheringReject::default(), "0814", "AUTHENTICATION AND CIPHERING REJECT", ""),
        example(
            Uplink,
            AuthCipheringFailure { cause: GmmCause::SynchFailure, auts: Some(array(AUTS)), ..Default::default() },
            "081c 15 300ec0c1c2c3c4c5d0d1d2d3d4d5d6d7",
            "AUTHENTICATION AND CIPHERING FAILURE: cause #21 (synch failure)",
            "cause=21 gsm_a.dtap.auts.mac_s=d0d1d2d3d4d5d6d7",
        ),
        example(
            Downlink,
            GmmIdentityRequest { identity_type: IdentityType::Imei, force_to_standby: true, ..Default::default() },
            "0815 12",
            "IDENTITY REQUEST: IMEI, force to standby",
            "type_of_identity=2 force_to_standby=1",
        ),
        example(
            Uplink,
            GmmIdentityResponse { identity: MobileIdentity::Imei("001010000000420".into()), ..Default::default() },
            "0816 080a10100000004002",
            "IDENTITY RESPONSE: IMEI 001010000000420",
            "gsm_a.imei=001010000000420",
        ),
        example(Uplink, GmmIdentityResponse::default(), "0816 03000000", "IDENTITY RESPONSE: no identity", ""),
        example(
            Downlink,
            GmmStatus { cause: GmmCause::InvalidMandatoryInformation, ..Default::default() },
            "0820 60",
            "GMM STATUS: cause #96 (invalid mandatory information)",
            "cause=96",
        ),
        example(
            Downlink,
            GmmInformation {
                time_zone: Some(0x40),
                time_and_zone: Some(array("52103221436540")),
                ..Default::default()
            },
            "0821 4640 4752103221436540",
            "GMM INFORMATION",
            "",
        ),
    ]
}
