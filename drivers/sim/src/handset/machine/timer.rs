//! Every timer of the handset.

use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Timer {
    /// The key has been down long enough to count.
    Key,
    Boot,
    /// A SIM that was put in has been read.
    SimRead,
    /// The time for detaching at switch-off is up (4.7.4.1.1).
    Leave,
    Search,
    Reselection,
    CoverageLoss,
    /// UMTS: gives the network time to release a connection before another procedure starts on it.
    AwaitRelease,
    /// A command that cannot be met stops holding the port.
    Hold,
    /// Location update without an answer.
    T3210,
    /// Before the next location update attempt.
    T3211,
    /// IMSI detach without a release.
    T3220,
    /// RR connection without a command.
    T3240,
    /// After five failed attempts to attach or update.
    T3302,
    /// Attach without an answer.
    T3310,
    /// Before the next attempt to attach or update.
    T3311,
    /// Periodic routing area update.
    T3312,
    /// READY.
    T3314,
    /// Service request without an answer.
    T3317,
    /// Detach without an answer.
    T3321,
    /// Routing area update without an answer.
    T3330,
    /// PDP context request without an answer.
    T3380,
}

impl Timer {
    /// The value in TS 24.008 11.2, or the default where the network assigns one. Other timers have none.
    pub fn standard_value(self) -> Option<Duration> {
        let seconds = match self {
            Self::T3220 => 5,
            Self::T3240 => 10,
            Self::T3211 | Self::T3310 | Self::T3311 | Self::T3317 | Self::T3321 | Self::T3330 => 15,
            Self::T3210 => 20,
            Self::T3380 => 30,
            Self::T3314 => 44,
            Self::T3302 => 12 * 60,
            Self::T3312 => 54 * 60,
            _ => return None,
        };
        Some(Duration::from_secs(seconds))
    }
}

/// The running timers, each with the time at which it expires.
#[derive(Debug, Default)]
pub struct Timers(BTreeMap<Timer, Duration>);

impl Timers {
    pub fn set(&mut self, timer: Timer, expiry: Duration) {
        self.0.insert(timer, expiry);
    }

    pub fn stop(&mut self, timer: Timer) {
        self.0.remove(&timer);
    }

    pub fn stop_all_but(&mut self, kept: &[Timer]) {
        self.0.retain(|timer, _| kept.contains(timer));
    }

    pub fn is_running(&self, timer: Timer) -> bool {
        self.0.contains_key(&timer)
    }

    pub fn any_running(&self, timers: &[Timer]) -> bool {
        timers.iter().any(|&timer| self.is_running(timer))
    }

    pub fn next(&self) -> Option<(Duration, Timer)> {
        self.0.iter().map(|(&timer, &expiry)| (expiry, timer)).min()
    }
}
