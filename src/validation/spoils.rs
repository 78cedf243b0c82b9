//! Derives from a script every way to spoil exactly one of its checks on the air.

use std::time::Duration;

use gmmbench_api::{CellId, ConnectionId, Event, Rat, StepOutcome, TimedEvent, TraceEvent};
use gmmbench_wire::capability::Features;
use gmmbench_wire::llc::{Frame, SAPI_GMM};
use gmmbench_wire::*;

use super::Played;
use super::meddler::{Meddling, carrying, message_in, ui_frame};
use crate::procedure::*;
use crate::settings::Pixit;

pub struct Spoil {
    pub step: String,
    pub what: String,
    pub meddling: Meddling,
    /// It leaves no doubt that the handset is at fault.
    pub must_fail: bool,
}

/// A row as it went in the baseline.
struct Row<'a> {
    step: &'a Step,
    cell: CellId,
    started: Duration,
    /// The next row's start.
    ended: Duration,
}

/// An uplink of the baseline, by its name and time.
#[derive(Clone)]
struct Seen {
    name: String,
    at: Duration,
}

const MOMENT: Duration = Duration::from_millis(50);

pub fn spoils_of(script: &Script, pics: &gmmbench_api::Pics, baseline: &Played) -> Vec<Spoil> {
    let starts = Vec::from_iter(baseline.row_starts().map(|(_, at)| at));
    let ends = starts.iter().skip(1).copied().chain(baseline.trace.last().map(|entry| entry.at));
    let cell_of = |step: &Step| CellId(1 + script.cells.iter().position(|cell| cell.name == step.cell).unwrap() as u16);
    let rows = script.steps_for(pics).zip(&starts).zip(ends);
    let rows = rows.map(|((step, &started), ended)| Row { step, cell: cell_of(step), started, ended });
    let was_skipped = |row: &Row| {
        let expected = row.step.act.to_string();
        baseline.trace.iter().any(|entry| {
            matches!(&entry.event, TraceEvent::StepEnded { step, outcome: StepOutcome::Skipped, expected: text, .. }
                if *step == row.step.number && *text == expected)
        })
    };
    rows.filter(|row| !was_skipped(row)).flat_map(|row| row.spoils(script, baseline)).collect()
}

impl Row<'_> {
    fn spoils(&self, script: &Script, baseline: &Played) -> Vec<Spoil> {
        // A cell that the row does not name. With one cell in the table, that is the preamble's.
        let elsewhere = CellId(self.cell.0 % (script.cells.len() as u16 + 1) + 1);
        match &self.step.act {
            Act::Expect { what: Expected::Message { name, checks }, .. } => {
                let seen = self.last_uplink(baseline, &name.to_string());
                let fields = checks.iter().flat_map(|check| self.field_spoils(check, &seen));
                self.presence_spoils(&seen, elsewhere).into_iter().chain(fields).collect()
            }
            Act::Expect { what: what @ (Expected::CellUpdate(_) | Expected::PacketPageResponse), .. } => {
                let seen = self.last_uplink(baseline, "LLC ");
                let other =
                    if *what == Expected::CellUpdate(FrameKind::Null) { ui_frame(Vec::new()) } else { null_frame() };
                let swap = seen.replaced(move |event| match event {
                    Event::Llc { cell, tlli, .. } => Event::Llc { cell, tlli, frame: other.clone() },
                    event => event,
                });
                let mut spoils = self.presence_spoils(&seen, elsewhere);
                spoils.push(self.spoil("the other kind of frame", swap, true));
                spoils
            }
            Act::Expect { what: Expected::Rrc(step), .. } => {
                vec![self.spoil("lost", lose_rrc_step(*step, self.started, baseline), false)]
            }
            Act::LocationUpdate(tmsi) => {
                let mut spoils =
                    self.presence_spoils(&self.last_uplink(baseline, "LOCATION UPDATING REQUEST"), elsewhere);
                if tmsi.is_some() {
                    let complete = self.last_uplink(baseline, "TMSI REALLOCATION COMPLETE");
                    spoils.push(self.spoil("no TMSI REALLOCATION COMPLETE", complete.lost(), true));
                }
                spoils
            }
            Act::Silence { window, forbid } => {
                self.intrusions(*window, forbidden_event(*forbid, self.cell, script.rat))
            }
            Act::Wait { span, .. } => {
                self.intrusions(*span, forbidden_event(Forbidden::UpdateRequest, self.cell, script.rat))
            }
            Act::MeasurePeriodicTimer => self.timing_spoils(script, baseline),
            _ => Vec::new(),
        }
    }

    fn spoil(&self, what: impl ToString, meddling: Meddling, must_fail: bool) -> Spoil {
        Spoil { step: self.step.number.clone(), what: what.to_string(), meddling, must_fail }
    }

    fn last_uplink(&self, baseline: &Played, prefix: &str) -> Seen {
        let uplinks = baseline.trace.iter().filter_map(|entry| match &entry.event {
            TraceEvent::Air { direction: Direction::Uplink, name, .. } if name.starts_with(prefix) => {
                Some(Seen { name: name.clone(), at: entry.at })
            }
            _ => None,
        });
        uplinks
            .rev()
            .find(|seen| seen.at <= self.ended)
            .unwrap_or_else(|| panic!("step {} took no {prefix}", self.step.number))
    }

    fn presence_spoils(&self, seen: &Seen, elsewhere: CellId) -> Vec<Spoil> {
        let moved = seen.replaced(move |mut event| {
            if let Event::Llc { cell, .. } | Event::Message { cell, .. } = &mut event {
                *cell = elsewhere;
            }
            event
        });
        vec![self.spoil("lost", seen.lost(), false), self.spoil("on another cell", moved, false)]
    }

    fn field_spoils(&self, check: &Check, seen: &Seen) -> Vec<Spoil> {
        let spoil = |(what, change): (String, Change)| {
            let meddling = seen.replaced(move |event| {
                let mut message = message_in(&event).unwrap();
                change(&mut message);
                carrying(event, message.encode())
            });
            self.spoil(format!("{check}: {what}"), meddling, true)
        };
        wrong_values(check).into_iter().map(spoil).collect()
    }

    /// At the start, the middle and the end of the window, which closes the row.
    fn intrusions(&self, window: Duration, event: Event) -> Vec<Spoil> {
        let times =
            [("start", self.started + MOMENT), ("middle", self.ended - window / 2), ("end", self.ended - 4 * MOMENT)];
        times
            .map(|(place, at)| {
                self.spoil(format!("broken at its {place}"), Meddling::injecting(at, event.clone()), false)
            })
            .into()
    }

    fn timing_spoils(&self, script: &Script, baseline: &Played) -> Vec<Spoil> {
        let update = self.last_uplink(baseline, "ROUTING AREA UPDATE REQUEST");
        let last_frame = baseline
            .trace
            .iter()
            .rev()
            .filter(|entry| entry.at < update.at)
            .find(|entry| matches!(entry.event, TraceEvent::Air { direction: Direction::Uplink, .. }));
        let (since, octets) = (last_frame.unwrap().at, octets_at(baseline, update.at));
        let event = carrying(forbidden_event(Forbidden::UpdateRequest, self.cell, script.rat), octets);
        let at_factor = |factor: f64| {
            // The handset's own update and its access attempts are hidden behind the one that is put in their place.
            let hidden = Meddling::rewriting(move |timed| (timed.at <= since).then_some(timed.event));
            let meddling =
                Meddling { inject: vec![(since + (update.at - since).mul_f64(factor), event.clone())], ..hidden };
            self.spoil(format!("at {factor} times its time"), meddling, true)
        };
        [0.895, 1.105].map(at_factor).into()
    }
}

impl Seen {
    fn is(&self, event: &Event) -> bool {
        match message_in(event) {
            Some(message) => message.name() == self.name,
            None => matches!(event, Event::Llc { .. }) && self.name.starts_with("LLC "),
        }
    }

    /// Its repeats are lost with it.
    fn lost(&self) -> Meddling {
        let seen = self.clone();
        Meddling::rewriting(move |TimedEvent { at, event }| (at < seen.at || !seen.is(&event)).then_some(event))
    }

    fn replaced(&self, replace: impl Fn(Event) -> Event + Send + Sync + 'static) -> Meddling {
        let seen = self.clone();
        Meddling::rewriting(move |TimedEvent { at, event }| {
            Some(if at >= seen.at && seen.is(&event) { replace(event) } else { event })
        })
    }
}

fn octets_at(baseline: &Played, at: Duration) -> Vec<u8> {
    let octets = baseline.trace.iter().find_map(|entry| match &entry.event {
        TraceEvent::Air { direction: Direction::Uplink, octets, .. } if entry.at == at => Some(octets),
        _ => None,
    });
    let frame = Frame::decode(Direction::Uplink, octets.unwrap());
    frame.ok().and_then(|frame| Some(frame.signalling()?.to_vec())).unwrap_or_else(|| octets.unwrap().clone())
}

fn null_frame() -> Vec<u8> {
    Frame::null(SAPI_GMM).encode()
}

fn lose_rrc_step(step: RrcStep, row_started: Duration, baseline: &Played) -> Meddling {
    // A release completes in the row before the one that expects it.
    let from = match step {
        RrcStep::ReleaseComplete => {
            baseline.row_starts().map(|(_, at)| at).filter(|&at| at < row_started).last().unwrap()
        }
        _ => row_started,
    };
    Meddling::rewriting(move |TimedEvent { at, event }| match (step, event) {
        (_, event) if at < from => Some(event),
        (RrcStep::Request, Event::Access { .. })
        | (RrcStep::Setup, Event::Assigned { .. })
        | (RrcStep::SetupComplete, Event::Connected { .. }) => None,
        (RrcStep::ReleaseComplete, Event::Released { cell, connection, .. }) => {
            Some(Event::Released { cell, connection, confirmed: false })
        }
        (_, event) => Some(event),
    })
}

/// Something of the kind that `forbid` names, from the test SIM.
pub fn forbidden_event(forbid: Forbidden, cell: CellId, rat: Rat) -> Event {
    let pixit = Pixit::default();
    let (identity, ptmsi) = (MobileIdentity::Imsi(pixit.imsi), pixit.ptmsis[0]);
    let on_llc = |frame| Event::Llc { cell, tlli: Tlli::local(ptmsi), frame };
    let on_connection =
        |message: Message| Event::Message { cell, connection: ConnectionId(9999), message: message.encode() };
    let in_gmm = |message: Message| {
        if rat == Rat::Gsm { on_llc(ui_frame(message.encode())) } else { on_connection(message) }
    };
    match forbid {
        Forbidden::AttachRequest => in_gmm(AttachRequest { identity, ..Default::default() }.into()),
        Forbidden::UpdateRequest => {
            in_gmm(RoutingAreaUpdateRequest { ptmsi: Some(ptmsi), ..Default::default() }.into())
        }
        Forbidden::LocationUpdate => on_connection(LocationUpdatingRequest { identity, ..Default::default() }.into()),
        Forbidden::Connection => on_connection(PagingResponse { identity, ..Default::default() }.into()),
        Forbidden::CellUpdate => on_llc(null_frame()),
        Forbidden::LlcFrame => on_llc(ui_frame(Vec::new())),
    }
}

type Change = Box<dyn Fn(&mut Message) + Send + Sync>;

/// A change to the named field in whichever of the messages has it.
macro_rules! set {
    ($what:expr, $($kind:ident)|+ . $field:ident = $value:expr) => {
        (
            $what.to_string(),
            Box::new(move |message: &mut Message| match message {
                $(Message::$kind(body) => body.$field = $value,)+
                other => panic!("{other} has no such field"),
            }) as Change,
        )
    };
}

/// Each word of `T` that `allowed` lacks, as its code on the wire, and one code that means nothing.
fn other_codes<T: Word + PartialEq>(allowed: &[T], first_code: u8) -> Vec<u8> {
    let named = (first_code..).zip(T::WORDS).filter(|(_, (_, kind))| !allowed.contains(kind));
    named.map(|(code, _)| code).chain([7]).collect()
}

fn wrong_values(check: &Check) -> Vec<(String, Change)> {
    let pixit = Pixit::default();
    match check.clone() {
        Check::AttachType(kinds) => {
            other_codes(&kinds, 1).into_iter().map(|code| set!(code, AttachRequest.attach_type = code.into())).collect()
        }
        Check::UpdateType(kinds) => other_codes(&kinds, 0)
            .into_iter()
            .map(|code| set!(code, RoutingAreaUpdateRequest.update_type = code.into()))
            .collect(),
        Check::DetachType(kinds) => other_codes(&kinds, 1)
            .into_iter()
            .map(|code| set!(code, DetachRequestUl.detach_type = code.into()))
            .collect(),
        Check::ServiceType(kinds) => other_codes(&kinds, 0)
            .into_iter()
            .map(|code| set!(code, ServiceRequest.service_type = code.into()))
            .collect(),
        Check::PowerOff(wanted) => vec![set!(!wanted, DetachRequestUl.power_off = !wanted)],
        Check::Identity(wanted) => {
            let others = [MobileIdentity::Imsi(pixit.imsi.clone()), MobileIdentity::Tmsi(pixit.ptmsis[2])];
            let others = others.into_iter().filter(|other| *other != wanted.value(&pixit));
            others.map(|other| set!(other, AttachRequest | PagingResponse.identity = other.clone())).collect()
        }
        Check::Signature(_) => vec![
            set!("wrong", AttachRequest | RoutingAreaUpdateRequest.ptmsi_signature = Some(Signature([1, 2, 3]))),
            set!("absent", AttachRequest | RoutingAreaUpdateRequest.ptmsi_signature = None),
        ],
        Check::OldRai(wanted) => {
            let right = wanted.value(&pixit);
            let wrong = [
                Rai { rac: right.rac + 9, ..right },
                Rai { lai: Lai { lac: right.lai.lac + 9, ..right.lai }, ..right },
                Rai { lai: Lai { plmn: "999/99".parse().unwrap(), ..right.lai }, ..right },
            ];
            wrong.map(|rai| set!(rai, AttachRequest | RoutingAreaUpdateRequest.old_rai = rai)).into()
        }
        Check::TmsiStatus(rule) => {
            let wrong = match rule {
                TmsiStatusRule::NoValidTmsi => vec![None, Some(TmsiStatus::ValidTmsi)],
                TmsiStatusRule::ValidOrAbsent => vec![Some(TmsiStatus::NoValidTmsi)],
            };
            wrong
                .into_iter()
                .map(|status| {
                    set!(format!("{status:?}"), AttachRequest | RoutingAreaUpdateRequest.tmsi_status = status)
                })
                .collect()
        }
        Check::Capabilities => vec![
            set!("network", AttachRequest.network_capability = Features::default().network_capability()),
            set!("radio", AttachRequest.ra_capability = MsRadioAccessCapability::default()),
            set!("radio, cut short", AttachRequest.ra_capability = MsRadioAccessCapability(vec![0x1f, 0xff, 0, 0, 0])),
        ],
        Check::AuthenticationResult => vec![
            set!("start", AuthCipheringResponse.sres = Some([0; 4])),
            set!("extension", AuthCipheringResponse.res_extension = Some(vec![0; 12])),
            set!("absent", AuthCipheringResponse.sres = None),
        ],
    }
}
