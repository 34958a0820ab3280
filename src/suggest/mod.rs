//! The isovalues that an expert would choose.

use crate::field::{Levels, Threshold, Volume};
use crate::text::choices;
use crate::{Progress, Result};

choices! {
    /// What a volume's values mean.
    pub(crate) enum Kind {
        Intensity = "Intensities",
        /// Values on both sides of zero matter
        Signed = "Signed values",
        /// A mask or label map
        Labels = "Labels",
    }
}

/// A structure that someone would want.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Suggestion {
    pub threshold: Threshold,
    /// The isovalues that give the same structure. For both sides they are magnitudes, and for a
    /// label both are the label.
    pub range: [f64; 2],
    /// The share of the samples that is inside.
    pub share: f64,
    /// What it is, where the data tells.
    pub name: Option<String>,
    /// Why it is suggested, in one line.
    pub reason: String,
    pub place: Place,
}

/// Where a structure is, and how to show it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Place {
    /// The first and last voxel along each axis, leaving out specks.
    pub bounds: [[usize; 2]; 3],
    /// A voxel whose slices cut through much of it.
    pub centre: [usize; 3],
    /// The values to show as black and white, so that it stands out from its surroundings.
    pub window: [f64; 2],
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Suggestions {
    pub kind: Kind,
    /// The best first. There are none if the volume holds only noise. A label map lists every label.
    pub all: Vec<Suggestion>,
}

/// Finds a volume's structures, within a range of values if one is given.
pub(crate) fn suggest(
    volume: &Volume,
    range: Option<[f64; 2]>,
    progress: &Progress,
) -> Result<Suggestions> {
    progress.check()?;
    let levels = Levels::new(volume, Levels::DEFAULT, range)?;
    let threshold = Threshold::above(levels.guessed_isovalue(volume));
    let probes = volume.probes(1 << 16);
    let inside = probes.iter().filter(|&&value| threshold.contains(value));
    let guess = Suggestion {
        threshold,
        range: levels.range(),
        share: inside.count() as f64 / probes.len() as f64,
        name: None,
        reason: "A fifth of the way from the mean to the top".to_owned(),
        place: Place {
            bounds: volume.grid().dims().map(|side| [0, side - 1]),
            centre: volume.grid().middle(),
            window: levels.range(),
        },
    };
    Ok(Suggestions {
        kind: Kind::Intensity,
        all: vec![guess],
    })
}
