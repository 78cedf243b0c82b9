//! An SS that runs its own GMM. It is told each answer beforehand, and reports messages by name.
//!
//! It may miss a message, and shows nothing of what else goes on. So only one thing fails a handset here: a request of the
//! test SIM that answers, confirmed as sent, have ruled out.

use std::collections::VecDeque;
use std::time::Duration;

use gmmbench_api::{BenchError, CellId, Command, Domain, Event, Mode, Rat, SimKeys, Stimulus};
use gmmbench_wire::Direction;
use gmmbench_wire::auth::Credentials;

use super::Session;
use super::cells::PREAMBLE_CELL;
use super::steps::Settled;
use super::stop::{Flow, Stop};
use super::uplink::{Content, Link, Route, Uplink};
use crate::procedure::{Act, Downlink, Expected, Timer, UplinkName, Within, Word, span_in_words};

const LOCATION_UPDATE: &str = "LOCATION UPDATING REQUEST";
/// The time that is given to a turn of a dialogue which does not show.
const TURN_TIME: Duration = Duration::from_secs(3);
/// A request that is reported this soon after an answer may have left before the answer arrived. It allows for polling.
const CROSSING_TIME: Duration = Duration::from_secs(3);
/// Twice T3310, T3321 and T3330.
const REPEAT_TIME: Duration = Duration::from_secs(30);

#[derive(Default)]
pub struct CallBox {
    request: Option<Request>,
    /// The answers that no row has taken yet.
    answers: VecDeque<Report>,
    location_update: Option<Report>,
    /// Where and when the SS last named the test SIM.
    identified: Option<(CellId, Duration)>,
    /// Why the handset may not be in the state that the table has brought it to.
    doubt: Option<String>,
}

struct Report {
    name: String,
    cell: CellId,
    at: Duration,
}

/// The last request, which the handset may be repeating.
struct Request {
    sent: Report,
    answered_at: Option<Duration>,
    /// A location update came between, during which a handset in mode B hears no LLC frame.
    interrupted: bool,
}

impl Request {
    fn is_open_at(&self, at: Duration) -> bool {
        match self.answered_at {
            Some(answered) => at < answered + CROSSING_TIME,
            None => at < self.sent.at + REPEAT_TIME,
        }
    }
}

impl Session<'_> {
    pub(super) fn is_call_box(&self) -> bool {
        !self.stage.ss.capabilities().is_message_level(self.script.rat)
    }

    fn sees(&self, name: &str) -> bool {
        self.stage.ss.capabilities().sees(self.script.rat, name)
    }

    fn confirms(&self, downlink: &Downlink) -> bool {
        self.stage.ss.capabilities().confirms(self.script.rat, &downlink.name().to_string())
    }

    /// Gives an SS that answers by itself the one SIM to serve.
    pub(super) async fn name_test_sim(&mut self) -> Flow<()> {
        if !self.stage.ss.capabilities().answers_itself {
            return Ok(());
        }
        let keys = match self.stage.pixit.credentials {
            Credentials::Xor { k } => SimKeys::Test { k },
            Credentials::Milenage { k, opc } => SimKeys::Milenage { k, opc },
            _ => {
                return Err(BenchError::new("test SIM", "the SS lacks its algorithm", "Use another SIM.").into());
            }
        };
        Ok(self.stage.ss.execute(Command::Serve { imsi: self.stage.pixit.imsi.clone(), keys }).await?)
    }

    /// Traces what the SS reports without octets. It returns the uplink that the event names.
    pub(super) fn take_report(&mut self, at: Duration, event: Event) -> Flow<Option<Uplink>> {
        match event {
            Event::Seen { cell, name } if self.is_call_box() => {
                self.trace_radio(at, cell, Direction::Uplink, &name)?;
                let (route, idle_since) = (Route { cell, link: Link::Hidden }, self.timers.idle_since());
                let domain = if name == LOCATION_UPDATE { Domain::Cs } else { Domain::Ps };
                self.air.last_traffic = at;
                return Ok(Some(Uplink { at, route, content: Content::Name(name), domain, idle_since }));
            }
            Event::Answered { cell, name } => {
                self.trace_radio(at, cell, Direction::Downlink, &name)?;
                if let Some(request) = &mut self.call_box.request {
                    request.answered_at.get_or_insert(at);
                }
                (self.air.last_traffic, self.air.last_sent) = (at, at);
                self.call_box.answers.push_back(Report { name, cell, at });
            }
            Event::Identified { cell, is_test_sim: true } => self.call_box.identified = Some((cell, at)),
            Event::Identified { cell, is_test_sim: false } => return Err(self.stranger_on(cell)?),
            _ => {}
        }
        Ok(None)
    }

    /// Sorts an uplink by its name alone. The SS has answered it already.
    pub(super) fn attend_by_name(&mut self, uplink: Uplink) -> Flow<()> {
        let Uplink { at, route: Route { cell, .. }, .. } = uplink;
        if self.is_strangers(&uplink.content) {
            return Err(self.stranger_on(cell)?);
        }
        // The report of the preamble's last detach may come late.
        if self.rows.is_table && cell == self.cells.id_of(PREAMBLE_CELL) {
            return Ok(());
        }
        if at >= self.rows.cells_changed_at {
            self.camping.found_on(cell);
        }
        if uplink.domain == Domain::Ps {
            self.subscriber.route = Some(uplink.route);
        }
        let report = Report { name: uplink.content.name(), cell, at };
        let is_for_steps = if report.name == LOCATION_UPDATE {
            !self.interrupts_request(report) && self.is_ruled_out(&uplink)
        } else {
            UplinkName::WORDS.iter().any(|&(name, _)| name == report.name) && !self.repeats_request(report)
        };
        if is_for_steps {
            self.inbox.push_back(uplink);
        } else {
            self.rows.set_aside.push(uplink.content.name());
        }
        Ok(())
    }

    /// The SS does not hold a reject back for a location update, whose accept would also undo it (TS 24.008 4.4.4.6).
    fn interrupts_request(&mut self, update: Report) -> bool {
        let CallBox { request, location_update, doubt, .. } = &mut self.call_box;
        let Report { cell, at, .. } = *location_update.insert(update);
        let Some(request) = request.as_mut().filter(|request| request.sent.cell == cell && request.is_open_at(at))
        else {
            return false;
        };
        request.interrupted = true;
        if self.rows.is_table {
            *doubt = Some("a location update crossed an answer, which the handset may thus have missed".to_owned());
        }
        true
    }

    fn repeats_request(&mut self, report: Report) -> bool {
        if !report.name.ends_with("REQUEST") {
            return false;
        }
        let request = &mut self.call_box.request;
        let last = request.as_ref().filter(|last| last.sent.name == report.name && last.sent.cell == report.cell);
        let is_repeat = last.is_some_and(|last| {
            last.is_open_at(report.at) || (last.interrupted && report.at < last.sent.at + REPEAT_TIME)
        });
        // A handset that never stops must not keep the crossing time open.
        let answered_at = last.filter(|last| last.is_open_at(report.at)).and_then(|last| last.answered_at);
        *request = Some(Request { sent: report, answered_at, interrupted: false });
        is_repeat
    }

    /// Whether the running silence names `uplink`, or it asks for service in an area that this pass has forbidden.
    fn is_ruled_out(&self, uplink: &Uplink) -> bool {
        let name = uplink.content.name();
        let is_named = self
            .upcoming()
            .is_some_and(|step| matches!(step.act, Act::Silence { forbid, .. } if forbid.to_string() == name));
        let registers = [LOCATION_UPDATE, &UplinkName::AttachRequest.to_string()].contains(&name.as_str());
        let site = self.cells.get(uplink.route.cell);
        let is_in_forbidden_area = site.is_ok_and(|site| self.subscriber.is_forbidden(site.broadcast.rai.lai));
        is_named || (registers && is_in_forbidden_area)
    }

    /// The rows that the SS has a part in. It is `None` for any other.
    pub(super) async fn run_call_box_row(&mut self, act: &Act, cell: CellId) -> Flow<Option<Settled>> {
        Ok(Some(match act {
            Act::Expect { what: Expected::Message { name, .. }, within } => {
                self.expect_name(*name, within, cell).await?
            }
            Act::LocationUpdate(_) => self.expect_update_by_name(cell).await?,
            Act::Send(downlink) => self.await_answer(downlink, cell).await?,
            Act::Connection(_) => Settled::unseen(),
            _ => return Ok(None),
        }))
    }

    async fn expect_name(&mut self, wanted: UplinkName, within: &Within, cell: CellId) -> Flow<Settled> {
        let (name, arrived) = (wanted.to_string(), |session: &Self| !session.inbox.is_empty());
        if self.sees(&name) {
            let arrival = self.await_within(within, cell, arrived).await;
            self.user.attach_retry = None;
            arrival?;
        } else if name.ends_with("REQUEST") {
            self.give_time(within, cell).await?;
        } else {
            self.wait_at_most(TURN_TIME, arrived).await?;
        }
        self.user.attach_is_due &= wanted != UplinkName::AttachRequest;
        let Some(uplink) = self.inbox.pop_front_if(|uplink| uplink.content.name() == name && uplink.route.cell == cell)
        else {
            if self.sees(&name) {
                self.refuse_unexpected()?;
            }
            return Ok(Settled::unseen());
        };
        (self.user.refusal, self.user.has_acted) = (None, true);
        let seen = self.describe(&uplink);
        self.rows.matched(uplink);
        Ok(Settled::held(&seen))
    }

    async fn expect_update_by_name(&mut self, cell: CellId) -> Flow<Settled> {
        let came = |session: &Self| {
            let update = session.call_box.location_update.as_ref();
            update.is_some_and(|update| update.cell == cell && update.at >= session.rows.watch_from)
        };
        let waited = self.await_response(cell, |session| came(session) || !session.inbox.is_empty()).await;
        waited.or_else(Stop::unless_absence)?;
        let seen = format!("{LOCATION_UPDATE} on cell {}", self.cells.get(cell)?.name);
        Ok(if came(self) { Settled::held(&seen) } else { Settled::unseen() })
    }

    async fn await_answer(&mut self, downlink: &Downlink, cell: CellId) -> Flow<Settled> {
        let (has, name) = (self.stage.ss.capabilities(), downlink.name().to_string());
        if !has.answers_itself {
            return Err(Stop::inconclusive("the SS shows no uplink message, so the bench cannot answer one"));
        }
        if !downlink.is_answer() {
            return Ok(Settled::unseen());
        }
        let (asked_at, is_confirmed) = (self.rows.watch_from, self.confirms(downlink));
        let is_ours = |answer: &Report| answer.cell == cell && answer.at >= asked_at;
        let time = if is_confirmed { self.stage.pixit.response_time } else { TURN_TIME };
        self.wait_at_most(time, |session| session.call_box.answers.iter().any(is_ours)).await?;
        self.call_box.answers.retain(is_ours);
        let (at, settled) = match self.call_box.answers.pop_front() {
            Some(answer) if answer.name == name => (answer.at, Settled::held(&format!("the SS sent {name}"))),
            Some(answer) => {
                return Err(Stop::inconclusive(format!("the SS sent {} in place of {name}", answer.name)));
            }
            None if is_confirmed => {
                return Err(Stop::inconclusive(format!("the SS did not report {name} within {}", span_in_words(time))));
            }
            None => {
                let now = self.clock.now();
                if let Some(request) = &mut self.call_box.request {
                    request.answered_at = Some(now);
                }
                // What the preamble gave cannot excuse a request that a later reject has ruled out.
                if self.rows.is_table {
                    self.call_box.doubt = Some(format!("the SS does not confirm that it sent {name}"));
                }
                (now, Settled::unseen())
            }
        };
        self.follow_downlink(&self.as_given(downlink), cell, at)?;
        Ok(settled)
    }

    /// `downlink` without what this SS leaves out of it.
    fn as_given(&self, downlink: &Downlink) -> Downlink {
        let mut given = downlink.clone();
        if let Downlink::AttachAccept(accept) | Downlink::UpdateAccept(accept) = &mut given {
            accept.force_to_standby &= self.stage.ss.capabilities().can(self.script.rat, Stimulus::ForceToStandby);
        }
        given
    }

    /// The part of a row that such an SS does not show.
    pub(super) fn hidden_by_call_box(&self, act: &Act) -> Option<String> {
        if !self.is_call_box() {
            return None;
        }
        let hidden = match act {
            Act::Expect { what: Expected::Message { name, .. }, .. } if !self.sees(&name.to_string()) => {
                name.to_string()
            }
            Act::Expect { what: Expected::Message { checks, .. }, .. } if !checks.is_empty() => {
                Vec::from_iter(checks.iter().map(ToString::to_string)).join(", ")
            }
            Act::Send(downlink) if !downlink.is_answer() || !self.confirms(downlink) => downlink.name().to_string(),
            Act::LocationUpdate(_) => "the course of a location update".to_owned(),
            Act::Connection(_) if self.script.rat == Rat::Umts => {
                "the protection and release of a connection".to_owned()
            }
            Act::Connection(_) => "the release of a connection".to_owned(),
            _ => return None,
        };
        Some(format!("the SS does not show {hidden}"))
    }

    /// Why a failure on `uplink`, or else on the lack of one, does not stand.
    pub(super) async fn doubt_about(&mut self, uplink: Option<Uplink>) -> Flow<Option<String>> {
        let Some(uplink) = uplink else { return Ok(Some(self.doubt_about_absence().to_owned())) };
        if !self.is_ruled_out(&uplink) {
            return Ok(Some("signalling that the SS does not show may have led to it".to_owned()));
        }
        // The SS learns whose request it was only in the course of the procedure.
        self.wait_at_most(TURN_TIME, |_| false).await?;
        self.check_bench().await?;
        if let Some(doubt) = &self.call_box.doubt {
            return Ok(Some(doubt.clone()));
        }
        if self.script.mode != Mode::C && !self.sees(LOCATION_UPDATE) {
            let doubt = "the SS does not show a location update, which can undo a reject";
            return Ok(Some(doubt.to_owned()));
        }
        let is_ours = self.call_box.identified.is_some_and(|(cell, at)| cell == uplink.route.cell && at >= uplink.at);
        Ok((!is_ours).then(|| "the SS did not name the test SIM as its sender".to_owned()))
    }

    fn doubt_about_absence(&self) -> &'static str {
        let runs_t3312 = self.timers.nominal(Timer::Periodic).is_some();
        if runs_t3312 && self.script.rat == Rat::Gsm && !self.stage.ss.capabilities().can(Rat::Gsm, Stimulus::Ready) {
            "the SS may miss a message, and cannot limit the READY timer, which holds T3312 back"
        } else {
            "the SS may miss a message"
        }
    }
}
