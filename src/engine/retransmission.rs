//! A request that the handset repeats because its timer ran out (TS 24.008 4.7.3.1.5, 4.7.4.1.4 and 4.7.5.1.5).

use std::time::Duration;

use gmmbench_api::CellId;
use gmmbench_wire::Message;

use super::Session;
use super::stop::{Flow, Stop};
use super::timers::TOLERANCE;
use super::uplink::Uplink;

/// T3310, T3321 and T3330.
const RETRY_TIMER: Duration = Duration::from_secs(15);
/// The timer starts before the first request has won a channel, so a repeat can follow sooner than it says.
const SHORTEST_INTERVAL: Duration = Duration::from_secs(10);
/// The handset gives up at the expiry that follows this many.
const MOST_SENDINGS: u32 = 5;
/// It then begins again, until it has made this many attempts.
const MOST_ATTEMPTS: u32 = 5;
/// A repeat that comes this soon after the answer was on its way before the answer arrived.
const CROSSING_TIME: Duration = Duration::from_secs(2);

pub struct OpenRequest {
    latest: Uplink,
    sendings: u32,
    answer: Option<Answer>,
    /// An RR connection has come between, after which a handset in mode B may start afresh.
    interrupted: bool,
}

struct Answer {
    message: Message,
    at: Duration,
    is_reject: bool,
}

/// A request without its key sequence number, which an authentication between two sendings changes.
fn essence(uplink: &Uplink) -> Option<Message> {
    let mut message = uplink.message()?.clone();
    match &mut message {
        Message::AttachRequest(request) => request.cksn = 0,
        Message::RoutingAreaUpdateRequest(request) => request.cksn = 0,
        Message::DetachRequestUl(request) if !request.power_off => {}
        _ => return None,
    }
    Some(message)
}

impl OpenRequest {
    pub fn answered(&mut self, message: Message, at: Duration, is_reject: bool) {
        self.answer = Some(Answer { message, at, is_reject });
    }

    pub fn interrupt(&mut self) {
        self.interrupted = true;
    }

    /// Whether the handset has come to its last attempt with no answer, after which MM acts as in mode II (TS 24.008
    /// 4.7.3.2.5, 4.7.5.2.5).
    pub fn is_out_of_attempts(&self) -> bool {
        self.answer.is_none() && self.sendings >= MOST_ATTEMPTS * MOST_SENDINGS
    }

    fn is_repeated_by(&self, uplink: &Uplink) -> bool {
        let interval = uplink.at.saturating_sub(self.latest.at);
        // Repeats can be lost on a weak cell. But the same request long after its answer is a new one.
        let longest = RETRY_TIMER * if self.answer.is_some() { 2 } else { MOST_SENDINGS };
        let on_time = self.interrupted || (SHORTEST_INTERVAL..longest).contains(&interval);
        on_time && uplink.route.cell == self.latest.route.cell && essence(uplink) == essence(&self.latest)
    }

    /// The stop for a handset that was left unanswered until it gave up, at `at` or before, short of reaching `cell`.
    pub fn given_up_before(&self, at: Duration, cell: CellId) -> Option<Stop> {
        let expiries_left = MOST_SENDINGS.saturating_sub(self.sendings) + 1;
        let gives_up_at = self.latest.at + (RETRY_TIMER * expiries_left).mul_f64(1.0 - TOLERANCE);
        // A handset that never repeated itself shows no sign of having run the timer.
        let given_up = self.answer.is_none() && self.sendings > 1 && at >= gives_up_at;
        (given_up && self.latest.route.cell != cell).then(|| {
            let name = self.latest.content.name();
            Stop::inconclusive(format!(
                "the handset gave up its {name} after {MOST_SENDINGS} sendings, before it changed cell"
            ))
        })
    }
}

impl Session<'_> {
    /// Takes note of a message for the steps. One that is no request closes the last.
    pub(super) fn open_request(&mut self, uplink: &Uplink) {
        let cell = uplink.route.cell;
        self.rows.too_late = self.request.as_ref().and_then(|request| request.given_up_before(uplink.at, cell));
        if essence(uplink).is_some() {
            self.request = Some(OpenRequest { latest: uplink.clone(), sendings: 1, answer: None, interrupted: false });
        } else if !matches!(uplink.message(), Some(Message::AuthCipheringResponse(_))) {
            self.request = None;
        }
    }

    /// Deals with `uplink` if it lawfully repeats the open request, and says whether it did.
    pub(super) async fn serve_retransmission(&mut self, uplink: &Uplink) -> Flow<bool> {
        let forbidden = self.is_forbidden_now(uplink);
        let Some(request) = self.request.as_mut().filter(|request| request.is_repeated_by(uplink)) else {
            return Ok(false);
        };
        let lost_answer = match &request.answer {
            Some(answer) if uplink.at < answer.at + CROSSING_TIME => None,
            // A handset that ignores a reject cannot be told from one that missed it.
            answer if forbidden || answer.as_ref().is_some_and(|answer| answer.is_reject) => {
                return Ok(false);
            }
            answer => answer.as_ref().map(|answer| answer.message.clone()),
        };
        let expiries = uplink.at.saturating_sub(request.latest.at).div_duration_f64(RETRY_TIMER).round();
        request.sendings += (expiries as u32).max(1);
        (request.latest, request.interrupted) = (uplink.clone(), false);
        self.rows.set_aside.push(format!("{} again", uplink.content.name()));
        self.stage.tracer.note(format!("the handset repeated its {}", uplink.content.name()));
        if let Some(answer) = lost_answer {
            self.send(uplink.route, answer).await?;
        }
        Ok(true)
    }
}
