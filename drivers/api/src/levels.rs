//! The level of each radio at the handset.

use std::ops::RangeInclusive;

use async_trait::async_trait;

use crate::BenchError;

/// Sets how strongly the handset hears each radio of the System Simulator. Radios count from 0.
#[async_trait]
pub trait Levels: Send + Sync {
    /// The levels, in dBm at the handset, that `radio` can be given.
    fn range(&self, radio: usize) -> RangeInclusive<f64>;

    /// Sets a level within [`range`](Self::range), and confirms it.
    async fn set(&self, radio: usize, dbm: f64) -> Result<(), BenchError>;

    /// Sets the lowest level there is, and confirms it.
    async fn mute(&self, radio: usize) -> Result<(), BenchError>;

    /// Confirms that every level still stands as it was set.
    async fn check(&self) -> Result<(), BenchError>;
}
