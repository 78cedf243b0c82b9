//! At least one example of every message, with its octets worked out from the standard's tables.

mod gmm;
mod mm;
mod rr_sm;

use gmmbench_wire::Direction::{Downlink, Uplink};
use gmmbench_wire::*;

use crate::{array, octets};

const RAI: Rai = Rai { lai: Lai { plmn: Plmn::TEST, lac: 0x0102 }, rac: 3 };
const PTMSI: Tmsi = Tmsi(0xc123_4567);
const TMSI: Tmsi = Tmsi(0x0a0b_0c0d);
const SIGNATURE: Signature = Signature([0xab, 0xcd, 0xef]);
const RAND: &str = "00112233445566778899aabbccddeeff";
const AUTN: &str = "a0a1a2a3a4a58000b0b1b2b3b4b5b6b7";
const AUTS: &str = "c0c1c2c3c4c5d0d1d2d3d4d5d6d7";

pub(crate) struct Example {
    pub(crate) direction: Direction,
    pub(crate) message: Message,
    pub(crate) octets: Vec<u8>,
    pub(crate) summary: &'static str,
    /// What tshark must find, as `field=value` words.
    pub(crate) tshark: &'static str,
}

pub(crate) fn all() -> Vec<Example> {
    [gmm::examples(), mm::examples(), rr_sm::examples()].into_iter().flatten().collect()
}

fn example(
    direction: Direction,
    message: impl Into<Message>,
    hex: &str,
    summary: &'static str,
    tshark: &'static str,
) -> Example {
    Example { direction, message: message.into(), octets: octets(hex), summary, tshark }
}

fn imsi() -> MobileIdentity {
    MobileIdentity::Imsi("001010123456063".parse().expect("an IMSI"))
}

fn ra_capability() -> MsRadioAccessCapability {
    MsRadioAccessCapability(octets("1453422a8040"))
}
