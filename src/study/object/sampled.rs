//! A result that knows at which resolution it was computed.

use crate::Error;
use crate::base::error::Result;
use crate::study::{Holding, Outcome, Study};

/// Figures of the scan itself, or of a reduction that was held in its place.
#[derive(Clone)]
pub(crate) struct Sampled<T> {
    value: T,
    /// The size of the reduction, as users read it.
    reduction: Option<String>,
}

impl<T> Sampled<T> {
    pub(super) fn of(study: Study, value: T) -> Outcome<Self> {
        let grid = study
            .grid()?
            .filter(|_| study.holding() == Holding::Reduced);
        Ok(Self {
            value,
            reduction: grid.map(|grid| grid.size_text()),
        })
    }

    pub(super) fn of_all(value: T) -> Self {
        Self {
            value,
            reduction: None,
        }
    }

    /// The scan's own figures. Those of a reduction are refused.
    pub(crate) fn of_scan(self) -> Result<T> {
        match self.reduction {
            None => Ok(self.value),
            Some(size) => Err(Error::new(
                format!("only a reduction to {size} samples fits in memory"),
                "Crop the data, or allow more memory",
            )),
        }
    }

    /// The figures, and what must be said beside them if they are a reduction's.
    pub(crate) fn with_caveat(self) -> (T, Option<String>) {
        let caveat = self
            .reduction
            .map(|size| format!("Measured on a reduction to {size} samples."));
        (self.value, caveat)
    }
}
