//! Keeps the fast clocks of a run and of its lab together.
//!
//! At speed 500, a process that waits 30 ms for a core would miss a timer of 15 s. So each side sends an octet for every
//! stride of bench time, and its clock stands still until the other's has come. A busy machine makes the run slower, and
//! changes no verdict.

use std::time::Duration;

use gmmbench_api::{Clock, Wire};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

/// About the most bench time that a stall of either side can add to a message.
const STRIDE: Duration = Duration::from_millis(800);
/// How early the next stride is asked for, so that the clock seldom has to stop.
const LEAD: Duration = Duration::from_millis(200);
/// In real time. After that the clock runs free, so that the waits on it come to their limits.
const LONGEST_STALL: Duration = Duration::from_secs(10);

/// Paces `clock` by that at the other end of `wire`, for as long as that answers.
pub async fn keep_pace(clock: Clock, mut wire: Box<dyn Wire>) {
    let mut granted = clock.now();
    clock.stop_at(granted);
    loop {
        let meeting = async { wire.write_u8(b'.').await.and(wire.read_u8().await) };
        let Ok(Ok(_)) = tokio::time::timeout(LONGEST_STALL, meeting).await else { break };
        granted += STRIDE;
        clock.stop_at(granted);
        clock.sleep_until(granted - LEAD).await;
    }
    clock.stop_at(Duration::MAX);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn a_clock_waits_for_a_stalled_peer_but_not_for_ever() {
        let (clock, (ours, mut theirs)) = (Clock::start(100), tokio::io::duplex(64));
        tokio::spawn(keep_pace(clock, Box::new(ours)));
        theirs.write_all(b"...").await.unwrap();
        tokio::time::sleep(LONGEST_STALL / 2).await;
        assert_eq!(clock.now(), 3 * STRIDE);
        clock.sleep(Duration::from_secs(60)).await;
    }
}
