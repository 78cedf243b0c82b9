//! The handset as a state machine with no I/O: inputs and the time go in, outputs and the next deadline come out.
//!
//! An input or a timer only changes state. [`Machine::settle`] then starts whichever procedure that state calls for,
//! so a wish that cannot be met now needs no queue. Clause numbers are those of TS 24.008 unless another is named.

mod at;
mod causes;
mod connection;
mod forbidden;
mod gmm;
mod llc;
mod mm;
mod paging;
mod power;
mod selection;
mod timer;

use std::time::Duration;

use gmmbench_api::{Domain, Mode, Pics, PicsFlag, Rat, Release};
use gmmbench_wire::{Direction, IdentityType, Message, MobileIdentity, Plmn, Protocol};

use super::capabilities::Capabilities;
use super::dice::Dice;
use super::sim::{Challenge, Refusal, Sim};
use super::variant::{self, Habits};
use super::{Fault, HandsetSpec};
use crate::radio::{Indication, Request};
use timer::{Timer, Timers};

#[derive(Debug)]
pub enum Input {
    Supply(bool),
    Key(bool),
    Sim(bool),
    /// From the AT port.
    Bytes(Vec<u8>),
    Radio(Indication),
}

#[derive(Debug)]
pub enum Output {
    /// To the AT port.
    Bytes(Vec<u8>),
    Radio(Request),
}

pub struct Machine {
    // What it is.
    pics: Pics,
    fault: Option<Fault>,
    variant: Option<u64>,
    habits: Habits,
    capabilities: Capabilities,
    imei: String,
    // What survives the loss of power.
    sim: Sim,
    settings: Settings,
    dice: Dice,
    // What it is doing.
    now: Duration,
    timers: Timers,
    outputs: Vec<Output>,
    power: power::Power,
    terminal: at::Terminal,
    cells: selection::Cells,
    forbidden: forbidden::Forbidden,
    llc: llc::Llc,
    connection: Option<connection::Connection>,
    mm: mm::Mm,
    gmm: gmm::Gmm,
    paging: paging::Paging,
}

/// What the user has set, in the handset's own non-volatile memory.
struct Settings {
    mode: Mode,
    only_rat: Option<Rat>,
    manual_plmn: Option<Plmn>,
}

impl Machine {
    pub fn new(spec: HandsetSpec) -> Self {
        let HandsetSpec { pics, fault, variant, sample, imsi, credentials, card } = spec;
        let habits = Habits::of(variant);
        let mut sim = Sim::new(imsi, credentials, card);
        if let Some(number) = variant {
            variant::write_history(&mut sim, number);
        }
        let highest_mode = [Mode::A, Mode::B].into_iter().find(|&mode| pics.has(PicsFlag::of_mode(mode)));
        Self {
            capabilities: Capabilities::new(&pics, habits.band_coding, fault),
            imei: variant::imei_of(variant, sample),
            settings: Settings { mode: highest_mode.unwrap_or(Mode::C), only_rat: None, manual_plmn: None },
            dice: Dice::new(variant.unwrap_or(0), "random TLLI"),
            pics,
            fault,
            variant,
            habits,
            sim,
            now: Duration::ZERO,
            timers: Timers::default(),
            outputs: Vec::new(),
            power: Default::default(),
            terminal: Default::default(),
            cells: Default::default(),
            forbidden: forbidden::Forbidden::new(fault),
            llc: Default::default(),
            connection: None,
            mm: Default::default(),
            gmm: Default::default(),
            paging: Default::default(),
        }
    }

    pub fn handle(&mut self, now: Duration, input: Input) {
        self.advance_to(now);
        match input {
            Input::Supply(on) => self.on_supply(on),
            Input::Key(pressed) => self.on_key(pressed),
            Input::Sim(inserted) => self.on_sim_line(inserted),
            Input::Bytes(bytes) => self.on_bytes(&bytes),
            Input::Radio(indication) if self.power.radio_is_on => self.on_indication(indication),
            Input::Radio(_) => {}
        }
        self.settle();
    }

    /// Lets every timer expire that is due by `now`, each at its own time.
    pub fn advance_to(&mut self, now: Duration) {
        while let Some((expiry, timer)) = self.timers.next().filter(|&(expiry, _)| expiry <= now) {
            self.now = self.now.max(expiry);
            self.timers.stop(timer);
            self.on_expiry(timer);
            self.settle();
        }
        self.now = self.now.max(now);
    }

    pub fn next_deadline(&self) -> Option<Duration> {
        self.timers.next().map(|(expiry, _)| expiry)
    }

    pub fn take_outputs(&mut self) -> Vec<Output> {
        std::mem::take(&mut self.outputs)
    }

    fn on_indication(&mut self, indication: Indication) {
        match indication {
            Indication::Cells(heard) => self.on_cells(heard),
            Indication::Llc { tlli, frame } => self.on_llc_frame(tlli, &frame),
            Indication::Transmitted { success } => self.on_transmitted(success),
            Indication::Established => self.on_established(),
            Indication::Released { gprs_resumed } => self.on_released(gprs_resumed),
            Indication::Message(octets) if self.connection.is_some() => self.on_message(&octets),
            Indication::Message(_) => {}
            Indication::Page { domain, identity } => self.on_page(domain, &identity),
            Indication::SecurityMode { domain, ik } => self.on_security_mode(domain, ik),
        }
    }

    fn on_message(&mut self, octets: &[u8]) {
        // A handset that is being switched off ignores the network (4.7.4.1.4 c and d).
        if self.power.is_leaving() {
            return;
        }
        match Message::decode(Direction::Downlink, octets) {
            Ok(message) if !self.passes_integrity_check(&message) => {
                tracing::debug!("the handset discards {message}: it is not integrity protected");
            }
            Ok(message) => match message.protocol() {
                Protocol::Mm => self.on_mm_message(message),
                Protocol::Gmm => self.on_gmm_message(message),
                Protocol::Sm => self.on_sm_message(),
                _ => {}
            },
            Err(error) => tracing::debug!("the handset discards a message: {error}"),
        }
    }

    fn on_expiry(&mut self, timer: Timer) {
        match timer {
            Timer::Key => self.on_key_held(),
            Timer::Boot => self.on_booted(),
            Timer::SimRead => self.on_sim_read(),
            Timer::Leave => self.finish_leaving(),
            Timer::Search | Timer::Reselection => self.select_cell(),
            Timer::CoverageLoss => self.lose_cell(),
            Timer::T3210 | Timer::T3220 | Timer::T3240 => self.abort_connection(),
            Timer::T3302 => self.gmm.attempts = 0,
            Timer::T3310 | Timer::T3321 | Timer::T3330 => self.on_no_answer(),
            Timer::T3312 => self.on_periodic_timer(),
            Timer::T3314 => self.enter_standby(),
            Timer::T3317 => self.abandon_service_request(),
            // These only hold something back while they run.
            Timer::AwaitRelease | Timer::Hold | Timer::T3211 | Timer::T3311 | Timer::T3380 => {}
        }
    }

    fn settle(&mut self) {
        if self.power.is_leaving() {
            self.continue_leaving();
        } else if self.power.radio_is_on {
            self.review_cells();
            if self.power.sim_is_ready {
                self.start_due_procedure();
            }
        }
        self.update_terminal();
    }

    /// MM and GMM take turns: neither starts a procedure while the other has one running.
    fn start_due_procedure(&mut self) {
        if self.mm.is_busy() || self.connection_is_in_the_way() {
            return;
        }
        self.detach_locally_without_service();
        let Some(cell) = self.cells.serving else { return };
        let gmm = self.due_gmm_procedure(&cell);
        let mm = self.due_mm_procedure(&cell).filter(|_| !self.gmm.is_busy());
        if let Some(mm) = mm.filter(|&mm| gmm.is_none() || self.goes_before_gmm(mm, &cell)) {
            if self.llc.is_idle() && !self.timers.is_running(Timer::AwaitRelease) {
                self.start_mm_procedure(mm, &cell);
            }
        } else if let Some(gmm) = gmm {
            self.start_gmm_procedure(gmm, &cell);
        }
    }

    fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    fn since(&self, release: Release) -> bool {
        self.pics.release >= release
    }

    fn request(&mut self, request: Request) {
        self.outputs.push(Output::Radio(request));
    }

    fn start_for(&mut self, timer: Timer, span: Duration) {
        self.timers.set(timer, self.now + span);
    }

    /// Starts a timer of the standard with `value`, as accurately as this handset keeps it.
    fn start_with(&mut self, timer: Timer, value: Duration) {
        let percent = match (timer, self.fault) {
            (Timer::T3312, Some(Fault::T3312Early)) => 89,
            (Timer::T3312, Some(Fault::T3312Late)) => 111,
            _ => self.habits.timer_percent(&format!("{timer:?}")),
        };
        self.start_for(timer, value * percent / 100);
    }

    fn start(&mut self, timer: Timer) {
        if let Some(value) = timer.standard_value() {
            self.start_with(timer, value);
        }
    }

    /// The answer to an identity request (4.3.3, 4.7.8).
    fn identity(&self, domain: Domain, kind: IdentityType) -> MobileIdentity {
        const SOFTWARE_VERSION: &str = "01";
        // On the air a spare 0 takes the place of the check digit (TS 23.003 6.2.1).
        let serial = &self.imei[..14];
        match kind {
            IdentityType::Imei => MobileIdentity::Imei(format!("{serial}0")),
            IdentityType::Imeisv => MobileIdentity::Imeisv(format!("{serial}{SOFTWARE_VERSION}")),
            IdentityType::Tmsi => self.sim.temporary_identity(domain).map_or(MobileIdentity::None, Into::into),
            _ => self.sim.imsi.clone().into(),
        }
    }

    fn authenticate(&mut self, domain: Domain, mut challenge: Challenge) -> Result<Vec<u8>, Refusal> {
        let has_usim = self.sim.application == gmmbench_wire::auth::Card::Usim;
        if !self.since(Release::R99) {
            challenge.autn = None;
        } else if has_usim && challenge.autn.is_none() && self.is_on(Rat::Umts) {
            return Err(Refusal::GsmChallenge);
        }
        let mut res = self.sim.authenticate(domain, challenge)?;
        if self.has(Fault::WrongRes) {
            res[0] ^= 1;
        }
        Ok(res)
    }
}
