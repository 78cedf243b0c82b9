//! RR and SM messages.

use super::*;

pub(super) fn examples() -> Vec<Example> {
    vec![
        example(
            Downlink,
            ChannelRelease { gprs_resumption: Some(GprsResumption::Acknowledged), ..Default::default() },
            "060d 00 c1",
            "CHANNEL RELEASE: cause #0 (normal event), GPRS resumption acknowledged",
            "gsm_a.rr.RRcause=0 gsm_a.rr.gprs_resumption_ack=1",
        ),
        example(
            Uplink,
            RrStatus { cause: RrCause::ProtocolError, ..Default::default() },
            "0612 6f",
            "RR STATUS: cause #111 (protocol error, unspecified)",
            "gsm_a.rr.RRcause=111",
        ),
        example(
            Uplink,
            ClassmarkChange {
                classmark_2: [0x53, 0x19, 0x80],
                classmark_3: Some(octets("601400")),
                ..Default::default()
            },
            "0616 03531980 2003601400",
            "CLASSMARK CHANGE",
            "",
        ),
        example(
            Downlink,
            PagingRequestType1 { first: Page { identity: PTMSI.into(), packet: true }, ..Default::default() },
            "0621 00 05f4c1234567 23",
            "PAGING REQUEST TYPE 1: P-TMSI c1234567 for GPRS",
            "3gpp.tmsi=0xc1234567 gsm_a.rr.packet_page_indication_1=1 gsm_a.rr.packet_page_indication_2=0",
        ),
        example(
            Downlink,
            PagingRequestType1 {
                first: Page { identity: TMSI.into(), packet: false },
                second: Some(Page { identity: imsi(), packet: true }),
                ..Default::default()
            },
            "0621 00 05f40a0b0c0d 17080910101032540636 2f",
            "PAGING REQUEST TYPE 1: TMSI/P-TMSI 0a0b0c0d for an RR connection, IMSI 001010123456063 for GPRS",
            "gsm_a.rr.packet_page_indication_1=0 gsm_a.rr.packet_page_indication_2=1",
        ),
        example(
            Uplink,
            PagingResponse { cksn: 6, identity: TMSI.into(), ..Default::default() },
            "0627 06 03531900 05f40a0b0c0d",
            "PAGING RESPONSE: TMSI 0a0b0c0d",
            "3gpp.tmsi=0x0a0b0c0d",
        ),
        example(
            Uplink,
            GprsSuspensionRequest {
                tlli: Tlli::local(PTMSI),
                rai: RAI,
                cause: SuspensionCause::LocationUpdate,

                ..Default::default()
            },
            "0634 c1234567 00f110010203 01",
            "GPRS SUSPENSION REQUEST: TLLI c1234567, RAI 001/01/258/3, cause #1 (location area update)",
            "gsm_a.rr.tlli=0xc1234567 gsm_a.rr.suspension_cause=1",
        ),
        example(
            Uplink,
            UtranClassmarkChange { utran_classmark: vec![0], ..Default::default() },
            "0660 0100",
            "UTRAN CLASSMARK CHANGE",
            "",
        ),
        example(
            Uplink,
            ActivatePdpContextRequest {
                transaction: TransactionId { value: 2, to_originator: false },
                ..Default::default()
            },
            "2a41 05 03 0c000000000000000000000000 020121",
            "ACTIVATE PDP CONTEXT REQUEST: transaction 2",
            "gsm_a.dtap.tio=2 gsm_a.gm.sm.llc_sapi=3",
        ),
        example(
            Downlink,
            ActivatePdpContextReject {
                transaction: TransactionId { value: 9, to_originator: true },
                cause: SmCause::InsufficientResources,
                ..Default::default()
            },
            "fa89 43 1a",
            "ACTIVATE PDP CONTEXT REJECT: transaction 9, cause #26 (insufficient resources)",
            "gsm_a.dtap.ti_flag=1 gsm_a.dtap.tie=9 gsm_a.gm.sm.cause=26",
        ),
    ]
}
