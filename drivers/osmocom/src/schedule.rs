//! When pages and downlink frames may go to the PCU and the BTS.
//!
//! A handset hears no page while it has a TBF or a dedicated channel. And osmo-pcu loses a frame, without a word on Gb, if
//! it comes while a TBF is being set up or wound down. Its copy of the PDCH shows when that is so.

use std::collections::VecDeque;
use std::time::Duration;

use gmmbench_api::Domain;
use gmmbench_wire::{Imsi, Tlli, Tmsi};
use tokio::time::Instant;

use crate::gb::PDU_LIFETIME;
use crate::tap::Block;

/// From the last sign of an uplink TBF until the handset is back on the CCCH.
const UPLINK_TAIL: Duration = Duration::from_millis(200);
/// From the last sign of any TBF until T3192 and T3193 are over.
const TBF_TAIL: Duration = Duration::from_millis(800);
/// From the last block of a downlink TBF that nobody acknowledged until the PCU's T3195 is over.
const FAILED_TBF_TAIL: Duration = Duration::from_millis(1200);
/// A handset stays this long on a downlink TBF that has fallen silent: T3190, and time to get back.
const SILENT_TBF: Duration = Duration::from_millis(5500);
/// A frame goes anyway after this long, for the traffic may be another handset's.
const LONGEST_FRAME_HOLD: Duration = Duration::from_secs(8);
/// By then the PCU has either sent a frame or dropped it, so another copy cannot arrive as well.
const DELIVERY_TIME: Duration = PDU_LIFETIME.saturating_add(Duration::from_millis(500));
const DELIVERY_ATTEMPTS: u8 = 3;
/// A page is given up after this long. It never goes anyway: silence would then prove nothing.
const LONGEST_PAGE_HOLD: Duration = Duration::from_secs(20);
/// The PCU drops a page while its T3113 runs for the last one.
pub const PCU_T3113: Duration = Duration::from_secs(1);
const PAGE_SPACING: Duration = PCU_T3113.saturating_mul(2);

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frame {
    pub tlli: Tlli,
    pub imsi: Option<Imsi>,
    pub octets: Vec<u8>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Page {
    pub domain: Domain,
    pub identity: Tmsi,
    pub imsi: Imsi,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Due {
    Frame(Frame),
    Page(Page),
    /// Word that a frame has been given up.
    Undelivered,
}

struct Delivery {
    frame: Frame,
    attempts: u8,
    /// When it was queued, or last given to the PCU.
    since: Instant,
}

pub struct Schedule {
    frames: VecDeque<Delivery>,
    /// Given to the PCU, and not yet acknowledged by the handset. There is one at a time, because osmo-pcu 1.1.0 loses
    /// a frame that follows another in the final block and fills it exactly: it leaves out the M bit.
    unacknowledged: Option<Delivery>,
    frames_from: Instant,
    pages: VecDeque<(Page, Instant)>,
    /// Handed over, and not yet seen on the air.
    unseen_page: Option<Page>,
    pages_from: Instant,
    /// The handset may be on a downlink TBF until then, as it has not acknowledged the end.
    downlink_until: Instant,
}

impl Schedule {
    pub fn new(now: Instant) -> Self {
        Self {
            frames: VecDeque::new(),
            unacknowledged: None,
            frames_from: now,
            pages: VecDeque::new(),
            unseen_page: None,
            pages_from: now,
            downlink_until: now,
        }
    }

    pub fn add_frame(&mut self, frame: Frame, now: Instant) {
        self.frames.push_back(Delivery { frame, attempts: 0, since: now });
    }

    pub fn add_page(&mut self, page: Page, now: Instant) {
        self.pages.push_back((page, now));
    }

    /// Notes that the handset is asking for a channel, or is on a dedicated one.
    pub fn handset_is_away(&mut self, now: Instant) {
        self.hold(now, UPLINK_TAIL);
    }

    pub fn saw_block(&mut self, block: Block, now: Instant) {
        if let Block::DownlinkAck { last } = block {
            self.unacknowledged.take_if(|_| last);
            self.downlink_until = if last { now } else { now + SILENT_TBF };
        }
        let frame_hold = match block {
            Block::UplinkGrant | Block::UplinkData | Block::UplinkControl => UPLINK_TAIL,
            Block::DownlinkData { last: true } => FAILED_TBF_TAIL,
            Block::DownlinkAck { last: true } => TBF_TAIL,
            _ => Duration::ZERO,
        };
        self.hold(now, frame_hold);
    }

    /// The page that `identity` on the paging channel bears out.
    pub fn saw_page(&mut self, identity: Tmsi) -> Option<Page> {
        self.unseen_page.take_if(|page| page.identity == identity)
    }

    pub fn next_due(&mut self, now: Instant) -> Option<Due> {
        if let Some(lost) = self.unacknowledged.take_if(|sent| now >= sent.since + DELIVERY_TIME) {
            tracing::debug!(tlli = %lost.frame.tlli, lost.attempts, "a downlink frame was not acknowledged");
            if lost.attempts >= DELIVERY_ATTEMPTS {
                return Some(Due::Undelivered);
            }
            self.frames.push_front(lost);
        }
        self.next_frame(now).map(Due::Frame).or_else(|| self.next_page(now).map(Due::Page))
    }

    fn hold(&mut self, now: Instant, frames_for: Duration) {
        self.frames_from = self.frames_from.max(now + frames_for);
        self.pages_from = self.pages_from.max(now + TBF_TAIL);
    }

    fn next_frame(&mut self, now: Instant) -> Option<Frame> {
        let due = self.frames_from.min(self.frames.front()?.since + LONGEST_FRAME_HOLD);
        if now < due || self.unacknowledged.is_some() {
            return None;
        }
        let Delivery { frame, attempts, .. } = self.frames.pop_front()?;
        self.unacknowledged = Some(Delivery { frame: frame.clone(), attempts: attempts + 1, since: now });
        Some(frame)
    }

    fn next_page(&mut self, now: Instant) -> Option<Page> {
        self.pages.retain(|&(_, since)| now < since + LONGEST_PAGE_HOLD);
        if now < self.pages_from.max(self.downlink_until) || !self.frames.is_empty() || self.unacknowledged.is_some() {
            return None;
        }
        let (page, _) = self.pages.pop_front()?;
        self.pages_from = now + PAGE_SPACING;
        self.unseen_page = Some(page.clone());
        Some(page)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn frame() -> Frame {
        Frame { tlli: Tlli(0xc000_0001), imsi: None, octets: vec![1] }
    }

    fn page() -> Page {
        Page { domain: Domain::Ps, identity: Tmsi(7), imsi: "001010123456789".parse().unwrap() }
    }

    /// What falls due in 30 s, by the millisecond, while the PDCH carries what `traffic` gives for each moment.
    fn run(frames: usize, pages: usize, traffic: impl Fn(u64) -> Option<Block>) -> Vec<(u64, Due)> {
        let start = Instant::now();
        let mut schedule = Schedule::new(start);
        (0..frames).for_each(|_| schedule.add_frame(frame(), start));
        (0..pages).for_each(|_| schedule.add_page(page(), start));
        let step = |ms| {
            let now = start + Duration::from_millis(ms);
            traffic(ms).into_iter().for_each(|block| schedule.saw_block(block, now));
            Some((ms, schedule.next_due(now)?))
        };
        (0..30_000).step_by(100).filter_map(step).collect()
    }

    #[test]
    fn a_frame_waits_for_the_uplink_and_a_page_for_the_downlink() {
        let due = run(1, 1, |ms| match ms {
            ..=300 => Some(Block::UplinkData),
            1000..=2000 => Some(Block::DownlinkAck { last: ms == 2000 }),
            _ => None,
        });
        assert_eq!(due, [(500, Due::Frame(frame())), (2800, Due::Page(page()))]);
    }

    #[test]
    fn a_frame_that_nobody_acknowledges_goes_twice_more_and_is_then_reported() {
        let due = run(1, 0, |_| None);
        assert_eq!(due[..3], [0, 2500, 5000].map(|ms| (ms, Due::Frame(frame()))));
        assert_eq!(due[3..], [(7500, Due::Undelivered)]);
    }

    #[test]
    fn a_downlink_tbf_that_is_only_silent_has_not_ended() {
        let due = run(0, 1, |ms| (ms == 0).then_some(Block::DownlinkAck { last: false }));
        assert_eq!(due, [(5500, Due::Page(page()))]);
    }

    #[test]
    fn a_frame_waits_until_the_last_has_arrived() {
        let due = run(2, 0, |ms| [600, 2000].contains(&ms).then_some(Block::DownlinkAck { last: true }));
        assert_eq!(due, [0, 1400].map(|ms| (ms, Due::Frame(frame()))));
    }

    #[test]
    fn pages_keep_clear_of_t3113() {
        assert_eq!(run(0, 2, |_| None), [(0, Due::Page(page())), (2000, Due::Page(page()))]);
    }

    #[test]
    fn a_page_never_goes_into_a_tbf() {
        assert_eq!(run(0, 1, |ms| (ms < 25_000).then_some(Block::UplinkData)), []);
    }

    #[test]
    fn only_a_page_that_was_handed_over_is_borne_out() {
        let now = Instant::now();
        let mut schedule = Schedule::new(now);
        schedule.add_page(page(), now);
        assert_eq!(schedule.saw_page(Tmsi(7)), None);
        schedule.next_due(now);
        assert_eq!(schedule.saw_page(Tmsi(8)), None);
        assert_eq!(schedule.saw_page(Tmsi(7)), Some(page()));
    }
}
