//! Packet transfer mode: the handset's TBFs on one PDCH, and whose turn each uplink block is (TS 44.060 clause 8).

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use gmmbench_wire::Tlli;
use tokio::time::Instant;

use super::downlink::DownlinkTbf;
use super::frame::{Frame, blocks_later};
use super::pacch::{self, Address, Control};
use super::scanner::Si13;
use super::uplink::UplinkTbf;
use crate::radio::Indication;

/// For an acknowledgement of the uplink.
const T3182: Duration = Duration::from_secs(5);
/// For the next downlink block.
const T3190: Duration = Duration::from_secs(5);
/// How often a frame is tried (TS 44.060 7.1.2.3).
const ATTEMPTS: u8 = 4;

/// The LLC frames that wait for the uplink. The first may be under way.
#[derive(Debug, Default)]
pub struct Outbox {
    frames: VecDeque<(Tlli, Vec<u8>)>,
    failed_attempts: u8,
}

impl Outbox {
    pub fn add(&mut self, tlli: Tlli, frame: Vec<u8>) {
        self.frames.push_back((tlli, frame));
    }

    pub fn is_empty(&self) -> bool {
        self.frames.is_empty()
    }

    /// Is done with the first frame.
    pub fn settle(&mut self, success: bool) -> Option<Indication> {
        self.failed_attempts = 0;
        self.frames.pop_front().map(|_| Indication::Transmitted { success })
    }

    fn fail_attempt(&mut self) -> Option<Indication> {
        self.failed_attempts += 1;
        if self.failed_attempts < ATTEMPTS { None } else { self.settle(false) }
    }
}

/// What an uplink block is kept for.
#[derive(Debug, Clone, Copy)]
enum Turn {
    Data,
    ControlAck,
    DownlinkAck,
}

#[derive(Debug)]
pub struct Transfer {
    pub timeslot: u8,
    /// The TLLI that the PCU knows the TBFs by.
    tlli: Tlli,
    options: Si13,
    /// Each with the time at which it is given up.
    uplink: Option<(UplinkTbf, Instant)>,
    downlink: Option<(DownlinkTbf, Instant)>,
    /// T3168 runs until then, for an uplink TBF that was asked for in a downlink acknowledgement.
    requested_until: Option<Instant>,
    /// By frame number.
    turns: BTreeMap<u32, Turn>,
}

impl Transfer {
    pub fn for_uplink(timeslot: u8, tfi: u8, usf: u8, outbox: &Outbox, options: Si13, now: Instant) -> Option<Self> {
        let (tlli, frame) = outbox.frames.front()?;
        let tbf = UplinkTbf::new(tfi, usf, frame, Some(*tlli), options.countdown_from);
        Some(Self { uplink: Some((tbf, now + T3182)), ..Self::new(timeslot, *tlli, options) })
    }

    pub fn for_downlink(timeslot: u8, tfi: u8, tlli: Tlli, options: Si13, now: Instant) -> Self {
        Self { downlink: Some((DownlinkTbf::new(tfi), now + T3190)), ..Self::new(timeslot, tlli, options) }
    }

    fn new(timeslot: u8, tlli: Tlli, options: Si13) -> Self {
        Self { timeslot, tlli, options, uplink: None, downlink: None, requested_until: None, turns: BTreeMap::new() }
    }

    /// Whether the handset goes back to the CCCH. It cuts an idle downlink TBF short if it `wants_connection`.
    pub fn is_over(&self, outbox: &Outbox, wants_connection: bool) -> bool {
        let downlink_lets_go = self.downlink.as_ref().is_none_or(|(tbf, _)| match outbox.is_empty() {
            true => wants_connection && tbf.is_at_rest(),
            // A finished TBF has no polls in which to ask for the uplink.
            false => tbf.is_complete() && tbf.is_at_rest() && self.requested_until.is_none(),
        });
        self.uplink.is_none() && self.turns.is_empty() && downlink_lets_go
    }

    pub fn run_timers(&mut self, outbox: &mut Outbox, now: Instant) -> Option<Indication> {
        self.downlink.take_if(|(_, until)| now >= *until);
        self.requested_until.take_if(|until| now >= *until);
        self.uplink.take_if(|(_, until)| now >= *until).and_then(|_| outbox.fail_attempt())
    }

    /// Takes a block of the PDCH, and gives the uplink blocks that are due by then.
    pub fn hear(
        &mut self,
        frame: &Frame,
        outbox: &mut Outbox,
        upward: &mut Vec<Indication>,
        now: Instant,
    ) -> Vec<Frame> {
        let later = self.turns.split_off(&(frame.number + 1));
        let due = std::mem::replace(&mut self.turns, later).into_iter();
        let sent =
            due.filter_map(|(number, turn)| Some(frame.reply(number, self.take_turn(turn, outbox, now)?))).collect();

        let Some((&mac, body)) = frame.block.split_first() else { return sent };
        let answer = match mac >> 6 {
            0 => self.on_data(body, upward, now),
            1 => self.on_control(body, outbox, upward, now),
            _ => None,
        };
        let (is_poll, relative_block) = (mac & 0x08 != 0, u32::from(mac >> 4 & 3));
        if let Some(turn) = answer.filter(|_| is_poll) {
            self.turns.insert(blocks_later(frame.number, 3 + relative_block), turn);
        }
        if self.uplink.as_ref().is_some_and(|(tbf, _)| tbf.usf == mac & 7) {
            self.turns.entry(blocks_later(frame.number, 1)).or_insert(Turn::Data);
        }
        sent
    }

    fn take_turn(&mut self, turn: Turn, outbox: &Outbox, now: Instant) -> Option<Vec<u8>> {
        match turn {
            Turn::Data => self.uplink.as_mut()?.0.next_block(),
            Turn::ControlAck => Some(pacch::control_ack(self.tlli)),
            Turn::DownlinkAck => {
                let (tbf, until) = self.downlink.as_mut()?;
                let may_ask = self.uplink.is_none() && self.requested_until.is_none() && !tbf.is_complete();
                let wanted = outbox.frames.front().filter(|_| may_ask).map(|(_, frame)| frame.len());
                if wanted.is_some() {
                    self.requested_until = Some(now + self.options.t3168);
                }
                if tbf.is_complete() {
                    *until = now + self.options.t3192;
                }
                Some(pacch::downlink_ack(tbf.tfi, tbf.acknowledge(), wanted))
            }
        }
    }

    /// These two say how a poll in the block is answered, if the block is for this handset.
    fn on_data(&mut self, block: &[u8], upward: &mut Vec<Indication>, now: Instant) -> Option<Turn> {
        let tfi = block.first()? >> 1 & 0x1f;
        let (tbf, until) = self.downlink.as_mut().filter(|(tbf, _)| tbf.tfi == tfi)?;
        if !tbf.is_complete() {
            *until = now + T3190;
        }
        upward.extend(tbf.receive(block).into_iter().map(|frame| Indication::Llc { tlli: self.tlli, frame }));
        Some(Turn::DownlinkAck)
    }

    fn on_control(
        &mut self,
        message: &[u8],
        outbox: &mut Outbox,
        upward: &mut Vec<Indication>,
        now: Instant,
    ) -> Option<Turn> {
        let (_, control) = Control::decode(message, self.timeslot).filter(|&(address, _)| self.answers_to(address))?;
        match control {
            Control::UplinkAck { winner: Some(winner), .. } if winner != self.tlli => {
                self.uplink = None;
                upward.extend(outbox.fail_attempt());
                return None;
            }
            Control::UplinkAck { acknowledgement, .. } if acknowledgement.is_final => {
                self.uplink = None;
                upward.extend(outbox.settle(true));
            }
            Control::UplinkAck { acknowledgement, .. } => self.uplink.as_mut()?.0.acknowledge(acknowledgement),
            Control::UplinkAssignment { .. } if self.uplink.is_some() => {}
            Control::UplinkAssignment { tfi, usf } => {
                let (tlli, frame) = outbox.frames.front()?;
                let tbf = UplinkTbf::new(tfi, usf, frame, None, self.options.countdown_from);
                // The blocks will not name the handset, so the acknowledgement of this message tells of a new TLLI.
                (self.tlli, self.uplink, self.requested_until) = (*tlli, Some((tbf, now + T3182)), None);
            }
            Control::DownlinkAssignment { tfi } => self.downlink = Some((DownlinkTbf::new(tfi), now + T3190)),
        }
        Some(Turn::ControlAck)
    }

    fn answers_to(&self, address: Address) -> bool {
        match address {
            Address::UplinkTfi(tfi) => self.uplink.as_ref().is_some_and(|(tbf, _)| tbf.tfi == tfi),
            Address::DownlinkTfi(tfi) => self.downlink.as_ref().is_some_and(|(tbf, _)| tbf.tfi == tfi),
            Address::Tlli(tlli) => tlli == self.tlli,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::frame::Channel;
    use super::*;

    /// For TLLI 80000007: TFI 3 and USF 2, with a poll.
    const UPLINK_ASSIGNMENT: &str = "4f2850000000e301202888c00a2b2b2b2b2b2b2b2b2b2b";

    #[test]
    fn an_uplink_is_asked_for_in_a_downlink_tbf_and_tells_of_the_new_tlli() {
        let options = Si13::decode(&hex::decode("800098586f8108212b").unwrap()).unwrap();
        let (now, mut outbox) = (Instant::now(), Outbox::default());
        let mut transfer = Transfer::for_downlink(7, 0, Tlli(0x8000_0007), options, now);
        outbox.add(Tlli(0xc000_0009), vec![0xaa]);
        let mut hear = |number, block| {
            let frame =
                Frame { arfcn: 20, timeslot: 7, channel: Channel::Pdch, number, block: hex::decode(block).unwrap() };
            let sent = transfer.hear(&frame, &mut outbox, &mut Vec::new(), now);
            Vec::from_iter(sent.iter().map(|frame| (frame.number, hex::encode(&frame.block[..5]))))
        };
        assert_eq!(hear(0, "0f000005bb"), []);
        assert_eq!(hear(13, UPLINK_ASSIGNMENT), [(13, "4008003fff".into())]);
        assert_eq!(hear(26, "42942b"), [(26, "4007000000".into())]);
        assert_eq!(hear(30, "47942b"), [(30, "00060005aa".into())]);
    }
}
