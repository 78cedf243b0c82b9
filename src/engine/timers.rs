//! The handset's READY timer and T3312, as the network reckons them (TS 24.008 4.7.2).

use std::time::Duration;

use gmmbench_api::{Rat, TraceEvent, Tracer};
use gmmbench_wire::{GprsTimer, Message};

use super::uplink::Uplink;
use crate::procedure::{Accept, ReadyRule, Timer};

/// T3314, where neither side proposes a value.
const DEFAULT_READY: Duration = Duration::from_secs(44);
/// How far a timer may be off, either way.
pub const TOLERANCE: f64 = 0.1;

pub struct Timers {
    tracer: Tracer,
    rat: Rat,
    /// What the handset asked for in its last request.
    requested_ready: Option<GprsTimer>,
    /// The values in force. There are none until an accept.
    values: Option<Values>,
    /// On GSM the last LLC frame other than NULL, and on UMTS the end of the last connection.
    idle_since: Duration,
    /// READY was stopped by the last accept, and no frame has started it again.
    forced_to_standby: bool,
}

/// `None` never expires.
#[derive(Clone, Copy)]
struct Values {
    ready: Option<Duration>,
    t3312: Option<Duration>,
}

impl Timers {
    pub fn new(tracer: Tracer, rat: Rat) -> Self {
        Self { tracer, rat, requested_ready: None, values: None, idle_since: Duration::ZERO, forced_to_standby: false }
    }

    pub fn idle_since(&self) -> Duration {
        self.idle_since
    }

    /// How long after [`idle_since`](Self::idle_since) `timer` expires, if it ever does.
    pub fn nominal(&self, timer: Timer) -> Option<Duration> {
        let values = self.values?;
        let ready = match (self.rat, values.ready) {
            (Rat::Umts, _) => Duration::ZERO,
            (Rat::Gsm, Some(_)) if self.forced_to_standby => Duration::ZERO,
            (Rat::Gsm, ready) => ready?,
        };
        match timer {
            Timer::Ready => Some(ready),
            Timer::Periodic => Some(ready + values.t3312?),
        }
    }

    pub fn heard(&mut self, uplink: &Uplink) {
        match uplink.message() {
            Some(Message::AttachRequest(request)) => self.requested_ready = request.requested_ready,
            Some(Message::RoutingAreaUpdateRequest(request)) => self.requested_ready = request.requested_ready,
            _ => {}
        }
        if uplink.is_llc() && !uplink.content.is_null() {
            self.trace_stop(uplink.at);
            // These end the very procedure that forced the standby, and a request is judged by the timer that prompted it.
            self.forced_to_standby &= matches!(
                uplink.message(),
                Some(
                    Message::AttachComplete(_)
                        | Message::RoutingAreaUpdateComplete(_)
                        | Message::RoutingAreaUpdateRequest(_)
                )
            );
            self.start(uplink.at);
        }
    }

    pub fn connection_ended(&mut self, at: Duration) {
        self.trace_stop(at);
        self.start(at);
    }

    /// The READY value that an accept has to carry.
    pub fn ready_to_negotiate(&self, accept: &Accept) -> Option<Duration> {
        match accept.ready? {
            ReadyRule::Exactly(ready) => Some(ready),
            ReadyRule::AtMost(most) => self.proposed_ready().is_none_or(|ready| ready > most).then_some(most),
        }
    }

    pub fn accepted(&mut self, accept: &Accept, at: Duration) {
        self.trace_stop(at);
        self.values =
            Some(Values { ready: self.ready_to_negotiate(accept).or(self.proposed_ready()), t3312: accept.t3312 });
        self.forced_to_standby = accept.force_to_standby;
        self.start(at);
    }

    /// The handset is no longer attached.
    pub fn stop(&mut self, at: Duration) {
        self.trace_stop(at);
        self.values = None;
    }

    fn proposed_ready(&self) -> Option<Duration> {
        self.requested_ready.map_or(Some(DEFAULT_READY), GprsTimer::duration)
    }

    fn start(&mut self, at: Duration) {
        self.idle_since = at;
        if let Some(ready) = self.nominal(Timer::Ready).filter(|ready| !ready.is_zero()) {
            self.trace(at, Timer::Ready, Some(ready));
        }
    }

    /// Whether T3312 ever started is known only now, so its start is traced in retrospect.
    fn trace_stop(&self, at: Duration) {
        let Some(ready) = self.nominal(Timer::Ready) else { return };
        let ready_ends = self.idle_since + ready;
        if at < ready_ends {
            self.trace(at, Timer::Ready, None);
        } else if let Some(t3312) = self.values.and_then(|values| values.t3312) {
            self.trace(ready_ends, Timer::Periodic, Some(t3312));
            self.trace(at, Timer::Periodic, None);
        }
    }

    fn trace(&self, at: Duration, timer: Timer, value: Option<Duration>) {
        let seconds = value.map(|value| value.as_secs_f64());
        self.tracer.record_at(at, TraceEvent::Timer { name: timer.to_string(), seconds });
    }
}
