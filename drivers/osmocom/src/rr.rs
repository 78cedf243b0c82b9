//! The RR messages that a BSC makes or reads itself (TS 44.018).

use gmmbench_wire::{ChannelRelease, GprsResumption, Imsi, Message, RrCause, Tmsi};

use crate::sysinfo::Broadcast;

pub const PADDING: u8 = 0x2b;
/// The octets of a block on BCCH or CCCH.
pub const BLOCK: usize = 23;
/// What is left of them on SACCH.
pub const SACCH_BLOCK: usize = 19;

const RR: u8 = 0x06;
/// Two paging blocks in each of two multiframes, as system information 3 says.
const PAGING_GROUPS: u16 = 4;

/// A message with its L2 pseudo length, rest octets and padding.
pub fn block(message_type: u8, parts: &[&[u8]], rest: &[u8], size: usize) -> Vec<u8> {
    let body = parts.concat();
    let pseudo_length = (body.len() as u8 + 2) << 2 | 1;
    let mut block = [&[pseudo_length, RR, message_type], &body[..], rest].concat();
    block.resize(size, PADDING);
    block
}

/// Grants `channel`, an RSL channel number, to the CHANNEL REQUEST that `reference` names.
pub fn immediate_assignment(cell: &Broadcast, channel: u8, reference: [u8; 3], advance: u8) -> Vec<u8> {
    let [high, low] = cell.arfcn.to_be_bytes();
    let (dedicated_mode, no_hopping) = (0, 0);
    let description = [dedicated_mode, channel, cell.training_sequence() << 5 | high, low];
    block(0x3f, &[&description, &reference, &[advance, no_hopping]], &[], BLOCK)
}

pub fn channel_release(resume_gprs: bool) -> Vec<u8> {
    let gprs_resumption = resume_gprs.then_some(GprsResumption::Acknowledged);
    Message::from(ChannelRelease { cause: RrCause::NormalEvent, gprs_resumption, ..Default::default() }).encode()
}

pub fn is_suspension_request(message: &[u8]) -> bool {
    message.starts_with(&[RR, 0x34])
}

/// The TMSI or P-TMSI that a block on the paging channel calls first.
pub fn paged_identity(block: &[u8]) -> Option<Tmsi> {
    match *block {
        [_, RR, 0x21, _, 5, 0xf4, a, b, c, d, ..] => Some(Tmsi(u32::from_be_bytes([a, b, c, d]))),
        _ => None,
    }
}

/// TS 45.002 6.5.2.
pub fn paging_group(imsi: &Imsi) -> u8 {
    let last_three = digits(imsi).fold(0, |number, digit| (number * 10 + u16::from(digit)) % 1000);
    (last_three % PAGING_GROUPS) as u8
}

/// The value of a mobile identity element (TS 24.008 10.5.1.4).
pub fn imsi_identity(imsi: &Imsi) -> Vec<u8> {
    let odd = (imsi.as_str().len() % 2) as u8;
    let halves = Vec::from_iter([odd << 3 | 1].into_iter().chain(digits(imsi)));
    halves.chunks(2).map(|pair| pair.get(1).unwrap_or(&0xf) << 4 | pair[0]).collect()
}

fn digits(imsi: &Imsi) -> impl Iterator<Item = u8> {
    imsi.as_str().bytes().map(|digit| digit - b'0')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_imsi_gives_its_identity_and_paging_group() {
        let (odd, even) = ("001010123456789".parse().unwrap(), "00101012345678".parse().unwrap());
        assert_eq!(hex::encode(imsi_identity(&odd)), "0910101032547698");
        assert_eq!(hex::encode(imsi_identity(&even)), "01101010325476f8");
        assert_eq!((paging_group(&odd), paging_group(&even)), (1, 2));
    }
}
