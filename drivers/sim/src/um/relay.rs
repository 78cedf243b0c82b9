//! What lies between the BTSs and the handset.
//!
//! Virtual Um has no levels, so the relay adds them, and drops what is too weak. And osmo-pcu's clock runs only on uplink
//! blocks, which osmo-bts-virtual does not report when nobody sent one, so the relay sends empty ones in the gaps.

use super::UmCarrier;
use super::frame::{Channel, Frame, blocks_later};
use crate::Air;
use crate::radio::SENSITIVITY_DBM;

/// Where the System Simulator has its PDCH.
const PDCH_TIMESLOT: u8 = 7;
/// While the PDCH is silent, its clock is kept this many frames late, so that it overtakes no block still to come.
const IDLE_LAG: u32 = 26;
/// In blocks. After a longer pause the clock jumps.
const LONGEST_GAP: usize = 24;

pub struct Relay {
    paths: Vec<Path>,
}

struct Path {
    carrier: UmCarrier,
    attenuation_db: f64,
    last_downlink: u32,
    /// The last block that the PCU has been told of.
    pcu_clock: Option<u32>,
}

impl Relay {
    pub fn new(carriers: &[UmCarrier]) -> Self {
        let path = |&carrier| Path { carrier, attenuation_db: 0.0, last_downlink: 0, pcu_clock: None };
        Self { paths: carriers.iter().map(path).collect() }
    }

    pub fn attenuate(&mut self, radio: usize, db: f64) {
        if let Some(path) = self.paths.get_mut(radio) {
            path.attenuation_db = db;
        }
    }

    /// Gives a downlink datagram to `hear`, with its level. Returns the uplink datagrams, with the port of their BTS.
    pub fn pass(&mut self, datagram: &[u8], hear: impl FnOnce(&Frame, f64) -> Vec<Frame>) -> Vec<(u16, Vec<u8>)> {
        let Some(frame) = Frame::decode_downlink(datagram) else { return Vec::new() };
        let Some(path) = self.paths.iter_mut().find(|path| path.carrier.arfcn == frame.arfcn) else {
            return Vec::new();
        };
        let level_dbm = Air::FULL_LEVEL_DBM - path.attenuation_db;
        let mut uplink = if level_dbm >= SENSITIVITY_DBM { hear(&frame, level_dbm) } else { Vec::new() };
        uplink.extend(path.fillers(&frame, &uplink));
        uplink.iter().map(|frame| (path.carrier.uplink_port, frame.encode_uplink())).collect()
    }
}

impl Path {
    /// The empty blocks that bring the PCU's clock up to `downlink`, unless the handset's own blocks do.
    fn fillers(&mut self, downlink: &Frame, uplink: &[Frame]) -> Vec<Frame> {
        // A new BTS counts from zero.
        if std::mem::replace(&mut self.last_downlink, downlink.number) > downlink.number {
            self.pcu_clock = None;
        }
        let sent = uplink.iter().filter(|frame| frame.channel == Channel::Pdch).map(|frame| frame.number).max();
        self.pcu_clock = self.pcu_clock.max(sent);
        let number = match downlink.channel {
            Channel::Pdch => downlink.number,
            _ => blocks_later(downlink.number.saturating_sub(IDLE_LAG), 0),
        };
        let first = self.pcu_clock.map_or(number, |clock| blocks_later(clock, 1));
        self.pcu_clock = self.pcu_clock.max(Some(number));
        let gap = std::iter::successors(Some(first), |&block| Some(blocks_later(block, 1)));
        let empty = |number| Frame {
            arfcn: downlink.arfcn,
            timeslot: PDCH_TIMESLOT,
            channel: Channel::Pdch,
            number,
            block: Vec::new(),
        };
        gap.take_while(|&block| block <= number).take(LONGEST_GAP).map(empty).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PDCH_BLOCK_AT_104: &str = "0204010700143f3f000000680d00000047942b";

    fn pass(attenuation_db: f64, hear: impl FnOnce(&Frame, f64) -> Vec<Frame>) -> Vec<String> {
        let mut relay = Relay::new(&[UmCarrier { arfcn: 20, uplink_port: 9 }]);
        relay.attenuate(0, attenuation_db);
        let uplink = relay.pass(&hex::decode(PDCH_BLOCK_AT_104).unwrap(), hear);
        uplink.into_iter().map(|(_, datagram)| hex::encode(datagram)).collect()
    }

    #[test]
    fn a_block_that_the_handset_uses_is_not_filled() {
        let uplink = pass(30.0, |frame, level_dbm| {
            assert_eq!(level_dbm, -60.0);
            vec![Frame { block: vec![0xaa], ..frame.clone() }]
        });
        assert_eq!(uplink, ["0204010740143f3f000000680d000000aa"]);
    }

    #[test]
    fn out_of_coverage_the_handset_hears_nothing_and_the_pcu_keeps_its_clock() {
        assert_eq!(pass(90.0, |_, _| unreachable!()), ["0204010740143f3f000000680d000000"]);
    }
}
