//! Bench time.

use std::time::Duration;

use tokio::time::Instant;

/// Bench time: how long the bench has been open, as the handset's timers count it.
///
/// It follows tokio's clock, so on a paused runtime it is virtual. A speed above 1 scales it for a simulated lab in
/// another process. An instrument's reply takes real time at any speed, so limit that with `tokio::time` instead.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    origin: Instant,
    speed: u32,
}

impl Clock {
    /// Starts a clock that runs `speed` times as fast as the runtime's.
    pub fn start(speed: u32) -> Self {
        Self { origin: Instant::now(), speed: speed.max(1) }
    }

    pub fn speed(&self) -> u32 {
        self.speed
    }

    pub fn now(&self) -> Duration {
        self.origin.elapsed().saturating_mul(self.speed)
    }

    pub async fn sleep(&self, span: Duration) {
        self.sleep_until(self.now().saturating_add(span)).await;
    }

    /// Returns once [`now`](Self::now) has reached `at`.
    pub async fn sleep_until(&self, at: Duration) {
        // The division rounds down, which would wake a scaled clock a hair early.
        let runtime_span =
            (at / self.speed).saturating_add(Duration::from_nanos(u64::from(self.speed > 1)));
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
    async fn a_limit_ends_a_wait() {
        let clock = Clock::start(1);
        assert_eq!(clock.timeout(Duration::from_secs(5), clock.sleep(Duration::MAX)).await, None);
        assert_eq!(clock.now(), Duration::from_secs(5));
    }
}
