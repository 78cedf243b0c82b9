//! The state of an instrument's channels.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// Values by channel, from 1, with a callback for each change.
pub(super) struct Channels<T> {
    values: Mutex<Vec<T>>,
    on_change: Box<dyn Fn(u16, T) + Send + Sync>,
}

impl<T: Copy + PartialEq> Channels<T> {
    pub fn new(count: u16, initial: T, on_change: impl Fn(u16, T) + Send + Sync + 'static) -> Self {
        Self { values: Mutex::new(vec![initial; count.into()]), on_change: Box::new(on_change) }
    }

    pub fn all(&self) -> Vec<T> {
        lock(&self.values).clone()
    }

    pub fn get(&self, channel: u16) -> Option<T> {
        lock(&self.values).get(usize::from(channel).checked_sub(1)?).copied()
    }

    /// Does nothing to a channel that does not exist.
    pub fn set(&self, channel: u16, value: T) {
        if self.get(channel).is_some_and(|old| old != value) {
            lock(&self.values)[usize::from(channel) - 1] = value;
            (self.on_change)(channel, value);
        }
    }
}

/// These locks guard plain values, which a panic elsewhere cannot leave half written.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
