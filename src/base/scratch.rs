//! The part of the memory budget that an analysis may take while it runs.

use std::ops::RangeInclusive;

/// The budget is shared evenly by a volume, its edited copy and the analysis that runs on them.
pub(crate) const BUDGET_SHARES: usize = 3;

/// The room for one analysis's temporary arrays.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Scratch {
    bytes: usize,
}

impl Scratch {
    /// With this, each analysis keeps only to its own limit.
    #[cfg(test)]
    pub(crate) const UNLIMITED: Self = Self { bytes: usize::MAX };

    pub(crate) fn within(budget: usize) -> Self {
        Self {
            bytes: budget / BUDGET_SHARES,
        }
    }

    /// How many samples to work on at once: as many as fit, within what the analysis allows.
    pub(crate) fn samples(self, bytes_each: usize, allowed: RangeInclusive<usize>) -> usize {
        (self.bytes / bytes_each).clamp(*allowed.start(), *allowed.end())
    }
}
