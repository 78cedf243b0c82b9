//! The radio as a whole: idle, asking for a channel, on an SDCCH, or on a PDCH. It does no I/O.

use std::time::Duration;

use gmmbench_api::{CellId, Domain};
use gmmbench_wire::{Direction, Imsi, Message, MobileIdentity, Tlli};
use rand::SeedableRng;
use rand::rngs::StdRng;
use tokio::time::Instant;

use super::access::{Cause, RandomAccess};
use super::ccch::{Assignment, Grant};
use super::frame::{Channel, Frame};
use super::lapdm::Link;
use super::scanner::{LOSS_TIME, Scanner, Si3, Si13};
use super::transfer::{Outbox, Transfer};
use crate::radio::{HeardCell, Indication, Purpose, Request};

/// After a transfer the radio reads every CCCH block for this long. It stands for the non-DRX periods of
/// TS 44.060 5.5.1.5, of which the longest lasts until a GMM request is answered or repeated.
const NON_DRX: Duration = Duration::from_secs(15);
/// The uplink of an SDCCH/4 is this many frames behind its downlink.
const SDCCH_UPLINK_LAG: u32 = 15;

/// The radio, which exists only while the handset is on.
#[derive(Default)]
pub struct Mobile(Option<Box<Radio>>);

impl Mobile {
    pub fn serve(&mut self, request: Request, now: Instant) {
        match (request, &mut self.0) {
            (Request::On, None) => self.0 = Some(Box::new(Radio::new(now))),
            (Request::Off, _) => self.0 = None,
            (request, Some(radio)) => radio.serve(request, now),
            (_, None) => {}
        }
    }

    /// Takes a downlink block, and gives what the handset sends after it.
    pub fn hear(&mut self, frame: &Frame, level_dbm: f64, now: Instant) -> Vec<Frame> {
        self.0.as_mut().map(|radio| radio.hear(frame, level_dbm, now)).unwrap_or_default()
    }

    pub fn run_timers(&mut self, now: Instant) {
        if let Some(radio) = &mut self.0 {
            radio.run_timers(now);
        }
    }

    pub fn take_indications(&mut self) -> Vec<Indication> {
        self.0.as_mut().map(|radio| std::mem::take(&mut radio.upward)).unwrap_or_default()
    }
}

enum Mode {
    Idle,
    Access(RandomAccess),
    Dedicated { timeslot: u8, subchannel: u8 },
    Transfer(Transfer),
}

struct Radio {
    scanner: Scanner,
    reported: Vec<HeardCell>,
    serving: Option<CellId>,
    imsi: Option<Imsi>,
    tllis: Vec<Tlli>,
    mode: Mode,
    /// When the mode began, or its channel was last heard.
    last_contact: Instant,
    awake_until: Instant,
    outbox: Outbox,
    /// The connection that is wanted or stands.
    connection: Option<(Purpose, Link)>,
    random: StdRng,
    upward: Vec<Indication>,
}

impl Radio {
    fn new(now: Instant) -> Self {
        Self {
            scanner: Scanner::default(),
            reported: Vec::new(),
            serving: None,
            imsi: None,
            tllis: Vec::new(),
            mode: Mode::Idle,
            last_contact: now,
            awake_until: now,
            outbox: Outbox::default(),
            connection: None,
            random: StdRng::seed_from_u64(0),
            upward: Vec::new(),
        }
    }

    fn serve(&mut self, request: Request, now: Instant) {
        let link = self.connection.as_mut().map(|(_, link)| link);
        match (request, link) {
            (Request::Camp(cell), _) if cell != self.serving => {
                self.serving = cell;
                self.give_up();
            }
            (Request::Listen { imsi, tllis }, _) => (self.imsi, self.tllis) = (Some(imsi), tllis),
            (Request::SendLlc { tlli, frame }, _) => self.outbox.add(tlli, frame),
            (Request::Establish { purpose, message, .. }, None) => {
                self.connection = Some((purpose, Link::new(message)));
            }
            (Request::Send(message), Some(link)) => link.send(&message),
            (Request::Abort, Some(link)) => link.abort(),
            _ => {}
        }
        self.move_on(now);
    }

    fn run_timers(&mut self, now: Instant) {
        if let Some(cells) = self.scanner.cells(now).filter(|cells| *cells != self.reported) {
            self.reported.clone_from(&cells);
            self.upward.push(Indication::Cells(cells));
        }
        let is_lost = now >= self.last_contact + LOSS_TIME;
        match &mut self.mode {
            Mode::Idle => {}
            Mode::Transfer(transfer) => {
                self.upward.extend(transfer.run_timers(&mut self.outbox, now));
                // A PDCH falls silent when the PCU has dropped the TBFs. A frame is then tried anew.
                if is_lost {
                    self.mode = Mode::Idle;
                }
            }
            Mode::Access(_) | Mode::Dedicated { .. } if is_lost => self.give_up(),
            _ => {}
        }
        self.move_on(now);
    }

    fn hear(&mut self, frame: &Frame, level_dbm: f64, now: Instant) -> Vec<Frame> {
        let information = self.scanner.hear(frame, level_dbm, now);
        let Some((si3, si13)) = information.filter(|(si3, _)| Some(si3.id) == self.serving) else {
            return Vec::new();
        };
        if frame.channel == Channel::Ccch {
            self.on_ccch(frame, si3, si13, now);
        }
        let uplink = match (&mut self.mode, &mut self.connection) {
            (Mode::Access(access), _) => match access.request(frame, si3.rach, &mut self.random) {
                Ok(request) => Some(Vec::from_iter(request)),
                Err(_) => {
                    self.give_up();
                    None
                }
            },
            (&mut Mode::Dedicated { timeslot, subchannel }, Some((_, link)))
                if (frame.timeslot, frame.channel) == (timeslot, Channel::Sdcch { subchannel }) =>
            {
                self.upward.extend(link.receive(&frame.block));
                Some(vec![frame.reply(frame.number + SDCCH_UPLINK_LAG, link.transmit())])
            }
            (Mode::Transfer(transfer), _) if (frame.timeslot, frame.channel) == (transfer.timeslot, Channel::Pdch) => {
                self.awake_until = now + NON_DRX;
                Some(transfer.hear(frame, &mut self.outbox, &mut self.upward, now))
            }
            _ => None,
        };
        if uplink.is_some() {
            self.last_contact = now;
        }
        self.move_on(now);
        uplink.unwrap_or_default()
    }

    fn on_ccch(&mut self, frame: &Frame, si3: Si3, si13: Si13, now: Instant) {
        let is_own_group = self.imsi.as_ref().is_some_and(|imsi| si3.paging.is_paging_block(imsi, frame.number));
        let assignment = Assignment::decode(&frame.block).filter(|assignment| assignment.arfcn == frame.arfcn);
        let Some(Assignment { timeslot, reference, grant, .. }) = assignment else {
            if is_own_group && matches!(self.mode, Mode::Idle) {
                self.upward.extend(pages(&frame.block));
            }
            return;
        };
        let answered = match &self.mode {
            Mode::Access(access) if access.is_answered_by(reference) => Some(access.cause),
            _ => None,
        };
        let is_awake = matches!(self.mode, Mode::Idle) && (is_own_group || now < self.awake_until);
        self.mode = match (answered, grant) {
            (Some(Cause::Connection(_)), Grant::Sdcch { subchannel }) => Mode::Dedicated { timeslot, subchannel },
            (Some(Cause::OnePhasePacketAccess), Grant::Uplink { tfi, usf }) => {
                Transfer::for_uplink(timeslot, tfi, usf, &self.outbox, si13, now).map_or(Mode::Idle, Mode::Transfer)
            }
            (_, Grant::Downlink { tlli, tfi }) if is_awake && self.tllis.contains(&tlli) => {
                Mode::Transfer(Transfer::for_downlink(timeslot, tfi, tlli, si13, now))
            }
            _ => return,
        };
        self.last_contact = now;
    }

    /// Leaves a mode whose work is done, and takes up what waits: frames first, then a connection.
    fn move_on(&mut self, now: Instant) {
        match (&self.mode, &self.connection) {
            (Mode::Transfer(transfer), wanted) if transfer.is_over(&self.outbox, wanted.is_some()) => {
                self.mode = Mode::Idle;
            }
            (Mode::Dedicated { .. }, Some((_, link))) if link.is_over() => {
                self.mode = Mode::Idle;
                self.end_connection();
            }
            _ => {}
        }
        let cause = match (&self.mode, &self.connection) {
            (Mode::Idle, _) if !self.outbox.is_empty() => Cause::OnePhasePacketAccess,
            (Mode::Idle, Some((purpose, _))) => Cause::Connection(*purpose),
            _ => return,
        };
        (self.mode, self.last_contact) = (Mode::Access(RandomAccess::new(cause)), now);
    }

    /// Fails all work, as the cell is out of reach.
    fn give_up(&mut self) {
        self.mode = Mode::Idle;
        self.upward.extend(std::iter::from_fn(|| self.outbox.settle(false)));
        self.end_connection();
    }

    fn end_connection(&mut self) {
        let ended = self.connection.take();
        self.upward.extend(ended.map(|(_, link)| Indication::Released { gprs_resumed: link.gprs_resumed() }));
    }
}

fn pages(block: &[u8]) -> Vec<Indication> {
    let Some(Ok(Message::PagingRequestType1(request))) =
        block.get(1..).map(|message| Message::decode(Direction::Downlink, message))
    else {
        return Vec::new();
    };
    let called = [request.first].into_iter().chain(request.second).filter(|page| page.identity != MobileIdentity::None);
    called
        .map(|page| Indication::Page {
            domain: if page.packet { Domain::Ps } else { Domain::Cs },
            identity: page.identity,
        })
        .collect()
}
