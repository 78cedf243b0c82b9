//! The SGSN's end of Gb: NS over UDP (TS 48.016) and BSSGP (TS 48.018). The PCU opens every procedure.

use std::time::Duration;

use gmmbench_wire::{Imsi, Tlli, Tmsi};

use crate::abis::oml::GB_ID;
use crate::rr;

/// A port on which Wireshark expects NS.
pub const PORT: u16 = 2157;
/// How long the PCU keeps a frame that it has not begun to send.
pub const PDU_LIFETIME: Duration = Duration::from_secs(2);

const SIGNALLING_BVCI: u16 = 0;
/// Best effort, signalling, acknowledged RLC.
const QOS: [u8; 3] = [0, 0, 0x20];

const BVCI: u8 = 0x04;
const CAUSE: u8 = 0x07;
const IMSI: u8 = 0x0d;
const LLC_PDU: u8 = 0x0e;
const LIFETIME: u8 = 0x16;
const QOS_PROFILE: u8 = 0x18;
const ROUTING_AREA: u8 = 0x1b;
const SUSPEND_REFERENCE: u8 = 0x1d;
const TAG: u8 = 0x1e;
const TLLI: u8 = 0x1f;
const TMSI: u8 = 0x20;

/// What a datagram from the PCU calls for.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Received<'a> {
    pub answer: Option<Vec<u8>>,
    pub news: Option<News<'a>>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum News<'a> {
    Unblocked,
    Blocked,
    /// The PCU could not use something that it was sent.
    Status {
        cause: u8,
    },
    Llc {
        tlli: Tlli,
        frame: &'a [u8],
    },
}

pub fn receive(datagram: &[u8]) -> Option<Received<'_>> {
    let answer = |answer, news| Some(Received { answer: Some(answer), news });
    let (ns_vci, nsei) = (0x01, 0x04);
    match *datagram {
        [0x00, _, high, low, pdu_type, ref body @ ..] => bssgp(u16::from_be_bytes([high, low]), pdu_type, body),
        // NS-RESET, NS-BLOCK, NS-UNBLOCK and NS-ALIVE.
        [0x02, ref body @ ..] => answer(acknowledge(0x02, body, &[ns_vci, nsei])?, None),
        [0x04, ref body @ ..] => answer(acknowledge(0x04, body, &[ns_vci])?, Some(News::Blocked)),
        [pdu_type @ (0x06 | 0x0a), ..] => answer(vec![pdu_type + 1], None),
        _ => None,
    }
}

fn bssgp(bvci: u16, pdu_type: u8, body: &[u8]) -> Option<Received<'_>> {
    let ack = |echoed| acknowledge(pdu_type, body, echoed);
    let (answer, news) = match pdu_type {
        // UL-UNITDATA
        0x01 => {
            let tlli = Tlli(u32::from_be_bytes(*body.first_chunk()?));
            (None, Some(News::Llc { tlli, frame: find(body.get(7..)?, LLC_PDU)? }))
        }
        // SUSPEND
        0x0b => (Some([ack(&[TLLI, ROUTING_AREA])?, element(SUSPEND_REFERENCE, &[1])].concat()), None),
        // BVC-BLOCK, BVC-RESET and BVC-UNBLOCK
        0x20 => (ack(&[BVCI]), Some(News::Blocked)),
        0x22 => (ack(&[BVCI]), None),
        0x24 => (ack(&[BVCI]), Some(News::Unblocked)),
        // FLOW-CONTROL-BVC and FLOW-CONTROL-MS
        0x26 => (ack(&[TAG]), None),
        0x28 => (ack(&[TLLI, TAG]), None),
        0x41 => (None, Some(News::Status { cause: *find(body, CAUSE)?.first()? })),
        _ => return None,
    };
    Some(Received { answer: answer.map(|pdu| unitdata(bvci, &[&pdu])), news })
}

pub fn downlink(tlli: Tlli, imsi: Option<&Imsi>, frame: &[u8]) -> Vec<u8> {
    let centiseconds = (PDU_LIFETIME.as_millis() / 10) as u16;
    let lifetime = element(LIFETIME, &centiseconds.to_be_bytes());
    let imsi = imsi.map(|imsi| element(IMSI, &rr::imsi_identity(imsi))).unwrap_or_default();
    unitdata(GB_ID, &[&[0x00], &tlli.0.to_be_bytes(), &QOS, &lifetime, &imsi, &element(LLC_PDU, frame)])
}

pub fn page(imsi: &Imsi, ptmsi: Tmsi) -> Vec<u8> {
    let parts: [&[u8]; 5] = [
        &[0x06],
        &element(IMSI, &rr::imsi_identity(imsi)),
        &element(BVCI, &GB_ID.to_be_bytes()),
        &element(QOS_PROFILE, &QOS),
        &element(TMSI, &ptmsi.0.to_be_bytes()),
    ];
    unitdata(SIGNALLING_BVCI, &parts)
}

fn unitdata(bvci: u16, parts: &[&[u8]]) -> Vec<u8> {
    [&[0, 0][..], &bvci.to_be_bytes(), &parts.concat()].concat()
}

/// An acknowledgement has the next PDU type, and repeats some of the elements.
fn acknowledge(pdu_type: u8, body: &[u8], echoed: &[u8]) -> Option<Vec<u8>> {
    echoed.iter().try_fold(vec![pdu_type + 1], |pdu, &tag| Some([pdu, element(tag, find(body, tag)?)].concat()))
}

fn element(tag: u8, value: &[u8]) -> Vec<u8> {
    match (value.len() as u16).to_be_bytes() {
        [0, short @ ..0x80] => [&[tag, 0x80 | short], value].concat(),
        [high, low] => [&[tag, high, low], value].concat(),
    }
}

fn find(mut elements: &[u8], wanted: u8) -> Option<&[u8]> {
    loop {
        let (tag, length, rest) = match *elements {
            [tag, short @ 0x80..=0xff, ref rest @ ..] => (tag, u16::from(short & 0x7f), rest),
            [tag, high, low, ref rest @ ..] => (tag, u16::from_be_bytes([high, low]), rest),
            _ => return None,
        };
        let value;
        (value, elements) = rest.split_at_checked(usize::from(length))?;
        if tag == wanted {
            return Some(value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_procedure_of_the_pcu_is_acknowledged() {
        for (request, answer) in [
            ("020081010182006504820065", "030182006504820065"),
            ("0a", "0b"),
            ("000000002204820065078108088800f1100001010001", "000000002304820065"),
            ("00000065261e81070582ffff", "00000065271e8107"),
            ("000000000b1f84c00000071b8600f110000102", "000000000c1f84c00000071b8600f1100001021d8101"),
        ] {
            let request = hex::decode(request).unwrap();
            assert_eq!(hex::encode(receive(&request).unwrap().answer.unwrap()), answer);
        }
    }

    #[test]
    fn an_uplink_frame_comes_with_its_tlli() {
        let datagram = hex::decode("0000006501c0000007000004088800f110000101000100800e000501e01ca2b3").unwrap();
        let expected = News::Llc { tlli: Tlli(0xc000_0007), frame: &[0x01, 0xe0, 0x1c, 0xa2, 0xb3] };
        assert_eq!(receive(&datagram).unwrap().news, Some(expected));
        assert!((0..datagram.len()).all(|length| receive(&datagram[..length]).is_none()));
    }

    #[test]
    fn a_long_element_has_two_length_octets() {
        for length in [0, 127, 128, 1520] {
            let value = vec![7; length];
            assert_eq!(find(&element(LLC_PDU, &value), LLC_PDU), Some(&value[..]));
        }
    }
}
