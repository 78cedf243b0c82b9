//! Seeded choices that stay the same in every release.

use std::ops::RangeInclusive;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// Only the generator's raw output is used: `rand` does not promise that its distributions stay the same.
pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    /// Each `topic` has a sequence of its own, so that a new choice leaves the others as they were.
    pub fn new(seed: u64, topic: &str) -> Self {
        // FNV-1a.
        let mix = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x0100_0000_01b3);
        Self(Xoshiro256PlusPlus::seed_from_u64(topic.bytes().fold(0xcbf2_9ce4_8422_2325, mix) ^ seed))
    }

    pub fn bits(&mut self) -> u32 {
        (self.0.next_u64() >> 32) as u32
    }

    pub fn within(&mut self, range: RangeInclusive<u32>) -> u32 {
        range.start() + self.bits() % (range.end() - range.start() + 1)
    }

    pub fn chance(&mut self, percent: u32) -> bool {
        self.within(1..=100) <= percent
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.bits() as usize % choices.len()]
    }
}
