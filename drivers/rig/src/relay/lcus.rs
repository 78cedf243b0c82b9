//! LCUS serial relay boards, built on the CH340.

use std::time::Duration;

use async_trait::async_trait;
use gmmbench_api::BenchError;

use crate::instrument::{confirm_output, parse_on_off, require_channel};
use crate::{Instrument, Link, Outputs};

const START: u8 = 0xA0;
const STATUS: u8 = 0xFF;

/// The board misses a command that comes sooner after the last.
const COMMAND_GAP: Duration = Duration::from_millis(100);

/// A board that acknowledges nothing.
pub struct LcusRelays {
    link: Link,
    channels: u8,
    reads_back: bool,
}

impl LcusRelays {
    pub fn new(link: Link, channels: u8) -> Self {
        Self { link, channels, reads_back: false }
    }

    /// For boards that answer `FF` with a line a channel, such as `CH1: ON`. Others answer differently or not at all.
    pub fn with_read_back(self) -> Self {
        Self { reads_back: true, ..self }
    }

    async fn states(&self) -> Result<Vec<bool>, BenchError> {
        let mut session = self.link.session().await?;
        if session.is_owed_a_reply() {
            session.rest(COMMAND_GAP).await;
            session.send_octets(&[STATUS]).await?;
            session.catch_up().await?;
        }
        session.rest(COMMAND_GAP).await;
        session.send_octets(&[STATUS]).await?;
        let mut states = Vec::new();
        for channel in 1..=self.channels {
            let line = session.line().await?;
            let state = line.strip_prefix(&format!("CH{channel}:")).and_then(parse_on_off);
            states.push(state.ok_or_else(|| session.unexpected(&line))?);
        }
        session.finish();
        Ok(states)
    }
}

#[async_trait]
impl Instrument for LcusRelays {
    fn part(&self) -> String {
        self.link.part()
    }

    async fn identity(&self) -> Result<String, BenchError> {
        let board = format!("LCUS board with {} relays", self.channels);
        if self.reads_back {
            self.states().await?;
            return Ok(board);
        }
        self.link.session().await?.finish();
        Ok(format!("{board} (not confirmed: it has no read-back)"))
    }
}

#[async_trait]
impl Outputs for LcusRelays {
    async fn set(&self, channel: u16, on: bool) -> Result<(), BenchError> {
        require_channel(self, channel, self.channels.into())?;
        let (number, state) = (channel as u8, u8::from(on));
        let sum = START.wrapping_add(number).wrapping_add(state);
        let mut session = self.link.session().await?;
        session.rest(COMMAND_GAP).await;
        session.send_octets(&[START, number, state, sum]).await?;
        session.finish();
        confirm_output(self, channel, on).await
    }

    async fn read(&self, channel: u16) -> Result<Option<bool>, BenchError> {
        require_channel(self, channel, self.channels.into())?;
        if !self.reads_back {
            return Ok(None);
        }
        Ok(Some(self.states().await?[usize::from(channel - 1)]))
    }
}
