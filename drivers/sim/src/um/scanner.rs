//! The cells that can be heard, as their system information describes them (TS 44.018 9.1.35 and 9.1.43a).

use std::collections::BTreeMap;
use std::time::Duration;

use gmmbench_api::{CellId, Nmo, Rat};
use gmmbench_wire::{Lai, Rai};
use tokio::time::Instant;

use super::access::RachControl;
use super::bits::Reader;
use super::ccch::PagingLayout;
use super::frame::{Channel, Frame};
use crate::radio::HeardCell;

/// A carrier is gone after this long with no block. It sends one at least four times a second.
pub const LOSS_TIME: Duration = Duration::from_millis(2500);
/// Two rounds of the BCCH. A carrier that has not described itself by then is passed over.
const READING_TIME: Duration = Duration::from_secs(4);

#[derive(Default)]
pub struct Scanner {
    /// By ARFCN.
    carriers: BTreeMap<u16, Carrier>,
}

struct Carrier {
    first_heard: Instant,
    last_heard: Instant,
    last_number: u32,
    level_dbm: f64,
    si3: Option<Si3>,
    si13: Option<Si13>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Si3 {
    pub id: CellId,
    lai: Lai,
    att: bool,
    pub paging: PagingLayout,
    hysteresis_db: u8,
    min_level_dbm: i16,
    pub rach: RachControl,
    barred: bool,
    has_gprs: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Si13 {
    rac: u8,
    nmo: Nmo,
    pub t3168: Duration,
    pub t3192: Duration,
    pub countdown_from: u8,
}

impl Scanner {
    /// Takes in a block, and gives the system information of its carrier once that is complete.
    pub fn hear(&mut self, frame: &Frame, level_dbm: f64, now: Instant) -> Option<(Si3, Si13)> {
        let fresh = || Carrier { first_heard: now, last_heard: now, last_number: 0, level_dbm, si3: None, si13: None };
        let carrier = self.carriers.entry(frame.arfcn).or_insert_with(fresh);
        // With synchronisation lost, it may be another cell.
        if frame.number < carrier.last_number {
            *carrier = fresh();
        }
        (carrier.last_heard, carrier.last_number, carrier.level_dbm) = (now, frame.number, level_dbm);
        match (frame.channel, &frame.block[..]) {
            (Channel::Bcch, [_, 0x06, 0x1b, body @ ..]) => carrier.si3 = Si3::decode(body),
            (Channel::Bcch, [_, 0x06, 0x00, rest @ ..]) => carrier.si13 = Si13::decode(rest),
            _ => {}
        }
        carrier.si3.zip(carrier.si13)
    }

    /// The usable cells. `None` while a new carrier is being read, for it may be the best.
    pub fn cells(&mut self, now: Instant) -> Option<Vec<HeardCell>> {
        self.carriers.retain(|_, carrier| now < carrier.last_heard + LOSS_TIME);
        let is_being_read =
            |carrier: &Carrier| carrier.si3.zip(carrier.si13).is_none() && now < carrier.first_heard + READING_TIME;
        (!self.carriers.values().any(is_being_read)).then(|| self.carriers.values().filter_map(Carrier::cell).collect())
    }
}

impl Carrier {
    fn cell(&self) -> Option<HeardCell> {
        let (si3, si13) = self.si3.filter(|si3| si3.has_gprs && !si3.barred).zip(self.si13)?;
        Some(HeardCell {
            id: si3.id,
            rat: Rat::Gsm,
            rai: Rai { lai: si3.lai, rac: si13.rac },
            nmo: si13.nmo,
            att: si3.att,
            min_level_dbm: si3.min_level_dbm,
            hysteresis_db: si3.hysteresis_db,
            level_dbm: self.level_dbm,
        })
    }
}

impl Si3 {
    fn decode(body: &[u8]) -> Option<Self> {
        let (&id, body) = body.split_first_chunk()?;
        let (&lai, body) = body.split_first_chunk()?;
        let (&[control, multiframes, _t3212, _options, selection, access_min, rach, _, _], rest) =
            body.split_first_chunk()?;
        let mut rest = Reader::new(rest);
        // Selection parameters, power offset, SI 2ter, early classmark and scheduling come before the GPRS indicator.
        for width in [15, 2, 0, 0, 3] {
            if rest.high()? {
                rest.skip(width);
            }
        }
        Some(Self {
            id: CellId(u16::from_be_bytes(id)),
            lai: Lai::from_octets(lai),
            att: control & 0x40 != 0,
            paging: PagingLayout::new(control, multiframes)?,
            hysteresis_db: (selection >> 5) * 2,
            min_level_dbm: i16::from(access_min & 0x3f) - 110,
            rach: RachControl(rach),
            barred: rach & 0x02 != 0,
            has_gprs: rest.high()?,
        })
    }
}

impl Si13 {
    /// `None` also for a cell with frequency hopping or a PBCCH.
    pub fn decode(rest: &[u8]) -> Option<Self> {
        const T3192_MS: [u64; 8] = [500, 1000, 1500, 0, 80, 120, 160, 200];
        let mut bits = Reader::new(rest);
        if !bits.high()? || bits.skip(3 + 4).bit()? || bits.bit()? {
            return None;
        }
        Some(Self {
            rac: bits.field(8)?,
            nmo: *[Nmo::I, Nmo::II, Nmo::III].get(bits.skip(1 + 3 + 2).field::<usize>(2)?)?,
            t3168: Duration::from_millis(500) * (bits.field::<u32>(3)? + 1),
            t3192: Duration::from_millis(T3192_MS[bits.field::<usize>(3)?]),
            countdown_from: bits.skip(3 + 1 + 1).field(4)?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bcch(number: u32, block: &str) -> Frame {
        Frame { arfcn: 20, timeslot: 0, channel: Channel::Bcch, number, block: hex::decode(block).unwrap() }
    }

    #[test]
    fn a_cell_is_known_from_si_3_and_si_13_until_it_falls_silent() {
        let (mut scanner, now) = (Scanner::default(), Instant::now());
        scanner.hear(&bcch(104, "49061b000700f2100003c90000276514e504002cab2b2b"), -60.0, now);
        assert_eq!(scanner.cells(now), None);
        scanner.hear(&bcch(206, "010600800098586f8108212b"), -65.0, now);
        let expected = HeardCell {
            id: CellId(7),
            rat: Rat::Gsm,
            rai: "002/01/3/2".parse().unwrap(),
            nmo: Nmo::II,
            att: true,
            min_level_dbm: -90,
            hysteresis_db: 6,
            level_dbm: -65.0,
        };
        assert_eq!(scanner.cells(now), Some(vec![expected]));
        assert_eq!(scanner.cells(now + LOSS_TIME), Some(Vec::new()));
    }
}
