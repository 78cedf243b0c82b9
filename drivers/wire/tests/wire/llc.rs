//! LLC frames against literal octets.

use gmmbench_wire::DecodeError;
use gmmbench_wire::Direction::{Downlink, Uplink};
use gmmbench_wire::llc::{Body, Frame, SAPI_GMM, XidParameter};

use crate::octets;

/// Frames with their octets before the FCS, their summary, and what tshark must find.
pub(crate) fn examples() -> Vec<(Frame, &'static str, &'static str, &'static str)> {
    let parameters = vec![XidParameter { kind: 12, value: vec![] }, XidParameter { kind: 1, value: vec![1, 2, 3, 4] }];
    let unprotected = Body::Ui { nu: 1, encrypted: false, protected: false, information: octets("0805 01 1903abcdef") };
    vec![
        (Frame::null(SAPI_GMM), "01 e0", "LLC NULL on SAPI 1", "llcgprs.cr=0 llcgprs.ucom=0"),
        (Frame::ui(Uplink, 7, 512, vec![]), "07 c001", "LLC UI on SAPI 7, N(U) 0, empty", "llcgprs.sapib=7"),
        (
            Frame::ui(Downlink, SAPI_GMM, 511, octets("0814")),
            "41 c7fd 0814",
            "LLC UI on SAPI 1, N(U) 511, AUTHENTICATION AND CIPHERING REJECT",
            "llcgprs.cr=1 llcgprs.nu=511 llcgprs.pm=1 llcgprs.e=0",
        ),
        (
            Frame { direction: Uplink, sapi: 1, command: true, body: unprotected },
            "01 c004 0805011903abcdef",
            "LLC UI on SAPI 1, N(U) 1, DETACH REQUEST: GPRS detach, P-TMSI signature abcdef",
            "llcgprs.pm=0",
        ),
        (
            Frame { direction: Downlink, sapi: 1, command: true, body: Body::Xid { poll_final: true, parameters } },
            "41 fb 30 841001020304",
            "LLC XID on SAPI 1",
            "llcgprs.pf=1 llcgprs.xidtype=12,1",
        ),
        (
            Frame { direction: Uplink, sapi: 3, command: false, body: Body::Other(vec![0xf1]) },
            "43 f1",
            "LLC DM on SAPI 3",
            "llcgprs.cr=1 llcgprs.ucom=1",
        ),
    ]
}

#[test]
fn every_example_goes_both_ways() {
    for (frame, hex, summary, _) in examples() {
        let encoded = frame.encode();
        assert_eq!(encoded[..encoded.len() - 3], octets(hex), "{summary}");
        assert_eq!(Frame::decode(frame.direction, &encoded).as_ref(), Ok(&frame));
        assert_eq!(frame.to_string(), summary);
    }
}

#[test]
fn the_fcs_is_the_crc_of_the_standard_low_octet_first() {
    assert_eq!(Frame::null(SAPI_GMM).encode(), octets("01e0 1ca2b3"));
    let error = Frame::decode(Uplink, &octets("01e0 1ca2b4")).unwrap_err();
    assert_eq!(error.to_string(), "LLC frame: FCS at offset 2 is b4a21c, but the frame's contents give b3a21c");
}

#[test]
fn the_fcs_of_an_unprotected_frame_covers_four_octets_of_information() {
    for (protected, damaged_at, noticed) in [(true, 7, true), (false, 6, true), (false, 7, false)] {
        let body = Body::Ui { nu: 0, encrypted: false, protected, information: vec![0; 8] };
        let mut encoded = Frame { direction: Uplink, sapi: 3, command: true, body }.encode();
        encoded[damaged_at] ^= 1;
        let is_wrong_fcs = |error: DecodeError| error.to_string().contains("but the frame's contents give");
        assert_eq!(Frame::decode(Uplink, &encoded).is_err_and(is_wrong_fcs), noticed, "{protected} {damaged_at}");
    }
}

#[test]
fn a_ciphered_frame_is_not_taken_for_a_damaged_one() {
    let error = Frame::decode(Uplink, &octets("01 c003 5a5a 112233")).unwrap_err();
    assert!(error.to_string().contains("is ciphered"), "{error}");
}

#[test]
fn malformed_frames_with_a_good_fcs_are_refused() {
    for (control, expected) in [
        ("c0", "LLC frame: control field at offset 1 is cut short after 1 of its 2 octets"),
        ("0000", "LLC frame: control field at offset 1 is cut short after 2 of its 3 octets"),
        ("fb 30 1601", "LLC frame: XID parameter at offset 3 is cut short after 2 of its 3 octets"),
    ] {
        let encoded = Frame { direction: Uplink, sapi: 1, command: true, body: Body::Other(octets(control)) }.encode();
        assert_eq!(Frame::decode(Uplink, &encoded).unwrap_err().to_string(), expected);
    }
}
