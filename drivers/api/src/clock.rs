//! Bench time.

use std::time::Duration;

use tokio::sync::watch;
use tokio::time::Instant;

/// Bench time: how long the bench has been open, as the handset's timers count it.
///
/// It follows tokio's clock, so on a paused runtime it is virtual. A speed above 1 scales it for a simulated lab in
/// another process. An instrument's reply takes real time at any speed, so limit that with `tokio::time` instead.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    origin: Instant,
    speed: u32,
    /// Only a scaled clock has one. It is never freed, so that a clock can be copied: a program has one or two.
    brake: Option<&'static watch::Sender<Brake>>,
}

#[derive(Debug, Clone, Copy)]
struct Brake {
    stop_at: Duration,
    /// The bench time for which the clock stood still at earlier stops.
    lost: Duration,
}

impl Brake {
    const RELEASED: Self = Self { stop_at: Duration::MAX, lost: Duration::ZERO };

    fn applied_to(self, unbraked: Duration) -> Duration {
        unbraked.saturating_sub(self.lost).min(self.stop_at)
    }
}

impl Clock {
    /// Starts a clock that runs `speed` times as fast as the runtime's.
    pub fn start(speed: u32) -> Self {
        let brake = (speed > 1).then(|| &*Box::leak(Box::new(watch::Sender::new(Brake::RELEASED))));
        Self { origin: Instant::now(), speed: speed.max(1), brake }
    }

    pub fn speed(&self) -> u32 {
        self.speed
    }

    pub fn now(&self) -> Duration {
        self.brake.map_or(Brake::RELEASED, |brake| *brake.borrow()).applied_to(self.unbraked())
    }

    /// Lets a scaled clock run as far as `at`, where it stands until the next call. Real time cannot be stopped.
    pub fn stop_at(&self, at: Duration) {
        let Some(brake) = self.brake else { return };
        brake.send_modify(|brake| {
            let unbraked = self.unbraked();
            let now = brake.applied_to(unbraked);
            *brake = Brake { stop_at: at.max(now), lost: unbraked - now };
        });
    }

    pub async fn sleep(&self, span: Duration) {
        self.sleep_until(self.now().saturating_add(span)).await;
    }

    /// Returns once [`now`](Self::now) has reached `at`.
    pub async fn sleep_until(&self, at: Duration) {
        let Some(brake) = self.brake else { return self.sleep_unbraked(at).await };
        let mut changes = brake.subscribe();
        loop {
            let lost = changes.wait_for(|brake| brake.stop_at >= at).await.map(|brake| brake.lost);
            self.sleep_unbraked(at.saturating_add(lost.unwrap_or_default())).await;
            if self.now() >= at {
                return;
            }
        }
    }

    fn unbraked(&self) -> Duration {
        self.origin.elapsed().saturating_mul(self.speed)
    }

    async fn sleep_unbraked(&self, at: Duration) {
        // The division rounds down, which would wake a scaled clock a hair early.
        let runtime_span = (at / self.speed).saturating_add(Duration::from_nanos(u64::from(self.speed > 1)));
        match self.origin.checked_add(runtime_span) {
            Some(instant) => tokio::time::sleep_until(instant).await,
            None => std::future::pending().await,
        }
    }

    /// The output of `work`, or `None` if `limit` passes first.
    pub async fn timeout<T>(&self, limit: Duration, work: impl Future<Output = T>) -> Option<T> {
        tokio::select! {
            biased;
            output = work => Some(output),
            () = self.sleep(limit) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn a_scaled_clock_never_wakes_early() {
        let (clock, runtime_start) = (Clock::start(7), Instant::now());
        clock.sleep_until(Duration::from_secs(100)).await;
        assert!(clock.now() >= Duration::from_secs(100));
        assert_eq!(runtime_start.elapsed().as_secs(), 14);
    }

    #[tokio::test(start_paused = true)]
    async fn a_stopped_clock_goes_on_from_where_it_stood() {
        let (clock, seconds) = (Clock::start(10), Duration::from_secs);
        clock.stop_at(seconds(5));
        assert!(tokio::time::timeout(seconds(9), clock.sleep_until(seconds(6))).await.is_err());
        assert_eq!(clock.now(), seconds(5));
        clock.stop_at(Duration::MAX);
        tokio::time::sleep(seconds(1)).await;
        assert_eq!(clock.now(), seconds(15));
    }

    #[tokio::test(start_paused = true)]
    async fn a_limit_ends_a_wait() {
        let clock = Clock::start(1);
        assert_eq!(clock.timeout(Duration::from_secs(5), clock.sleep(Duration::MAX)).await, None);
        assert_eq!(clock.now(), Duration::from_secs(5));
    }
}
