//! What a job is, and how its result is handed out.

use std::hash::{Hash, Hasher};
use std::sync::Arc;
use std::time::Duration;

use crate::base::footprint::Footprint;
use crate::base::key::Bitwise;
use crate::{Error, Progress, Result};

/// A computation and all its inputs. The value is its own key, and `run` sees nothing else, so a
/// result cannot be found under other inputs than it came from.
pub(crate) trait Job: Hash + Eq + Clone + Send + Sync + 'static {
    type Output: Footprint + Send + Sync + 'static;

    /// What the status bar calls it.
    const LABEL: &str;

    fn run(&self, progress: &Progress) -> Result<Self::Output>;

    fn pace(&self) -> Pace {
        Pace::Slow
    }
}

/// Where a job runs, and how long its result is kept.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pace {
    /// In the background, and kept while there is room.
    Slow,
    /// At once, and dropped when it is no longer asked for.
    Quick,
    /// In the background, unlisted, and dropped when it is no longer asked for.
    Passing,
    /// The same, on a few of the cores, for what the user has not asked for yet.
    Ahead,
}

/// Why there is no result to show.
#[derive(Clone, Debug)]
pub(crate) enum Absent {
    Pending,
    Failed(Error),
}

pub(crate) type Outcome<T> = std::result::Result<T, Absent>;

impl From<Error> for Absent {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<Absent> for Error {
    fn from(absent: Absent) -> Self {
        match absent {
            Absent::Pending => Self::new("the result is not ready", "Wait for it"),
            Absent::Failed(error) => error,
        }
    }
}

/// A finished result. It is compared and hashed by its serial number, so it can be another job's input.
pub(crate) struct Held<T> {
    pub(super) serial: u64,
    pub(super) value: Arc<T>,
    pub took: Duration,
}

impl<T> Held<T> {
    /// A part of the result that it shares.
    pub(super) fn part<U>(&self, part: impl FnOnce(&T) -> &Arc<U>) -> Held<U> {
        Held {
            serial: self.serial,
            value: part(&self.value).clone(),
            took: self.took,
        }
    }
}

impl<T> Clone for Held<T> {
    fn clone(&self) -> Self {
        Self {
            value: self.value.clone(),
            ..*self
        }
    }
}

impl<T> std::fmt::Debug for Held<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "#{}", self.serial)
    }
}

impl<T> PartialEq for Held<T> {
    fn eq(&self, other: &Self) -> bool {
        self.serial == other.serial
    }
}

impl<T> Eq for Held<T> {}

impl<T> Hash for Held<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.serial.hash(state);
    }
}

impl<T> Bitwise for Held<T> {
    fn same_bits(&self, other: &Self) -> bool {
        self == other
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        self.hash(state);
    }
}

impl<T> std::ops::Deref for Held<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}
