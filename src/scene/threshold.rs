//! How an object's threshold is chosen.

use crate::field::{Inside, Stated, Threshold};
use serde::{Deserialize, Serialize};

/// An isovalue as the user gives it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum Isovalue {
    Plain(f64),
    /// In deviations or per cent, so that it depends on the data.
    Stated(Stated),
}

/// The rule that gives an object its [`Threshold`] in some data.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub(crate) enum ThresholdRule {
    /// That of a numbered isovalue, counted from 0. Without a side, it brings its own.
    Suggested {
        rank: usize,
        side: Option<Inside>,
    },
    Level {
        value: Isovalue,
        side: Inside,
    },
    /// Without a top, it reaches the greatest value.
    Band {
        low: Isovalue,
        high: Option<f64>,
    },
    Label(f64),
    /// The one structure at a voxel of the uncropped scan. Without a level, it brings its own.
    At {
        voxel: [usize; 3],
        level: Option<f64>,
    },
}

impl ThresholdRule {
    pub(crate) const BEST: Self = Self::Suggested {
        rank: 0,
        side: None,
    };

    /// `band_top` counts for a band only.
    pub(crate) fn new(value: Isovalue, side: Inside, band_top: Option<f64>) -> Self {
        match (value, side) {
            (low, Inside::Band) => Self::Band {
                low,
                high: band_top,
            },
            (Isovalue::Plain(label), Inside::Equal) => Self::Label(label),
            _ => Self::Level { value, side },
        }
    }

    /// The isovalue, if the user gave one.
    pub(crate) fn given(self) -> Option<Isovalue> {
        match self {
            Self::Suggested { .. } | Self::At { .. } => None,
            Self::Level { value, .. } => Some(value),
            Self::Band { low, .. } => Some(low),
            Self::Label(label) => Some(Isovalue::Plain(label)),
        }
    }

    /// The side, if that does not depend on the data.
    pub(crate) fn side(self) -> Option<Inside> {
        match self {
            Self::Suggested { side, .. } => side,
            Self::At { .. } => None,
            Self::Level { side, .. } => Some(side),
            Self::Band { .. } => Some(Inside::Band),
            Self::Label(_) => Some(Inside::Equal),
        }
    }

    pub(crate) fn band_top(self) -> Option<f64> {
        match self {
            Self::Band { high, .. } => high,
            _ => None,
        }
    }

    /// The same isovalue with the object on another side of it.
    pub(crate) fn on_side(self, side: Inside) -> Self {
        match (self, self.given()) {
            (Self::Suggested { rank, .. }, _) => Self::Suggested {
                rank,
                side: Some(side),
            },
            (_, Some(value)) => Self::new(value, side, self.band_top()),
            (_, None) => self,
        }
    }
}

impl From<Threshold> for ThresholdRule {
    fn from(threshold: Threshold) -> Self {
        let top = Some(threshold.top).filter(|top| top.is_finite());
        Self::new(Isovalue::Plain(threshold.isovalue), threshold.inside, top)
    }
}
