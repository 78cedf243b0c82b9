//! The radio signalling link (TS 48.058).

use gmmbench_wire::Tmsi;

use crate::sysinfo::Broadcast;

pub const PORT: u16 = 3003;

const LINK_LAYER: u8 = 0x02;
const TRANSPARENT: u8 = 0x01;
const DEDICATED: u8 = 0x08;
const COMMON: u8 = 0x0c;
const TRX: u8 = 0x10;

const CHANNEL: u8 = 0x01;
const LINK: u8 = 0x02;
const L3: u8 = 0x0b;
const SYSTEM_INFO_TYPE: u8 = 0x1e;

const BCCH: u8 = 0x80;
const DOWNLINK_CCCH: u8 = 0x90;
const MAIN_LINK: u8 = 0x00;
const T200_EXPIRED: u8 = 0x01;

/// The channel number of an SDCCH/4 on timeslot 0.
pub fn sdcch(subchannel: u8) -> u8 {
    0x20 | subchannel << 3
}

/// All the system information. SI 3 comes last, because the PCU starts work when it has that.
pub fn system_information(cell: &Broadcast) -> [Vec<u8>; 7] {
    let bcch = |kind, block: Vec<u8>| {
        let head = [COMMON, 0x11, CHANNEL, BCCH, SYSTEM_INFO_TYPE, kind, 0x27, block.len() as u8];
        [&head, &block[..]].concat()
    };
    let sacch = |kind, block: Vec<u8>| with_l3(&[TRX, 0x1a, SYSTEM_INFO_TYPE, kind], &block);
    [
        bcch(0x01, cell.si1()),
        bcch(0x02, cell.si2()),
        bcch(0x04, cell.si4()),
        bcch(0x28, cell.si13()),
        sacch(0x05, cell.si5()),
        sacch(0x06, cell.si6()),
        bcch(0x03, cell.si3()),
    ]
}

pub fn activate(channel: u8, handset_power_level: u8, advance: u8) -> Vec<u8> {
    let parts: [&[u8]; 6] = [
        &[DEDICATED, 0x21, CHANNEL, channel],
        &[0x03, 0],             // for an immediate assignment
        &[0x06, 4, 0, 3, 1, 0], // signalling on an SDCCH
        &[0x04, 0],             // at the power of the BCCH
        &[0x0d, handset_power_level],
        &[0x18, advance],
    ];
    parts.concat()
}

pub fn immediate_assign(block: &[u8]) -> Vec<u8> {
    [&[COMMON, 0x16, CHANNEL, DOWNLINK_CCCH, 0x2b, block.len() as u8], block].concat()
}

pub fn data_request(channel: u8, message: &[u8]) -> Vec<u8> {
    with_l3(&[LINK_LAYER | TRANSPARENT, 0x01, CHANNEL, channel, LINK, MAIN_LINK], message)
}

pub fn deactivate_sacch(channel: u8) -> Vec<u8> {
    vec![DEDICATED, 0x25, CHANNEL, channel]
}

pub fn release_channel(channel: u8) -> Vec<u8> {
    vec![DEDICATED, 0x2e, CHANNEL, channel]
}

pub fn page(group: u8, identity: Tmsi) -> Vec<u8> {
    let head = [COMMON, 0x15, CHANNEL, DOWNLINK_CCCH, 0x0e, group, 0x0c, 5, 0xf4];
    let any_channel = [0x28, 0];
    [&head[..], &identity.0.to_be_bytes(), &any_channel].concat()
}

fn with_l3(head: &[u8], message: &[u8]) -> Vec<u8> {
    [head, &[L3], &(message.len() as u16).to_be_bytes(), message].concat()
}

/// What the BTS says that matters here.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Indication<'a> {
    ChannelRequired { reference: [u8; 3], delay: u8 },
    On(u8, ChannelNews<'a>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ChannelNews<'a> {
    Activated,
    ActivationRefused,
    /// The main link stands. With the first message, if the SABM held one.
    Established(Option<&'a [u8]>),
    Data(&'a [u8]),
    /// The handset closed the main link.
    Disconnected,
    /// The handset no longer answers.
    Lost,
    Deactivated,
}

impl<'a> Indication<'a> {
    pub fn decode(message: &'a [u8]) -> Option<Self> {
        let &[discriminator, message_type, CHANNEL, channel, ref rest @ ..] = message else {
            return None;
        };
        let l3 = |element: &'a [u8]| match *element {
            [L3, high, low, ref value @ ..] => value.get(..usize::from(u16::from_be_bytes([high, low]))),
            _ => None,
        };
        let news = match (discriminator & !TRANSPARENT, message_type, rest) {
            (COMMON, 0x13, &[0x13, a, b, c, 0x11, delay, ..]) => {
                return Some(Self::ChannelRequired { reference: [a, b, c], delay });
            }
            (DEDICATED, 0x22, _) => ChannelNews::Activated,
            (DEDICATED, 0x23, _) => ChannelNews::ActivationRefused,
            (DEDICATED, 0x24, _) => ChannelNews::Lost,
            (DEDICATED, 0x33, _) => ChannelNews::Deactivated,
            (LINK_LAYER, 0x02, [LINK, MAIN_LINK, rest @ ..]) => ChannelNews::Data(l3(rest)?),
            (LINK_LAYER, 0x03, [LINK, MAIN_LINK, 0x16, _, T200_EXPIRED, ..]) => ChannelNews::Lost,
            (LINK_LAYER, 0x06, [LINK, MAIN_LINK, rest @ ..]) => ChannelNews::Established(l3(rest)),
            (LINK_LAYER, 0x09, [LINK, MAIN_LINK, ..]) => ChannelNews::Disconnected,
            _ => return None,
        };
        Some(Self::On(channel, news))
    }
}
