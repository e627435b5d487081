//! The cap on each memory of a store: the linear one, and the engine's heap.

use wasmtime::{ResourceLimiter, Result};

pub(super) struct Limits {
    most: usize,
    largest: usize,
}

impl Limits {
    pub(super) fn new(most: usize) -> Self {
        Self { most, largest: 0 }
    }

    /// The most bytes that any memory has been allowed.
    pub(super) fn largest(&self) -> usize {
        self.largest
    }
}

impl ResourceLimiter for Limits {
    fn memory_growing(&mut self, _: usize, desired: usize, maximum: Option<usize>) -> Result<bool> {
        let is_allowed = desired <= maximum.map_or(self.most, |maximum| maximum.min(self.most));
        if is_allowed {
            self.largest = self.largest.max(desired);
        }
        Ok(is_allowed)
    }

    fn table_growing(&mut self, _: usize, desired: usize, maximum: Option<usize>) -> Result<bool> {
        Ok(maximum.is_none_or(|maximum| desired <= maximum))
    }
}
