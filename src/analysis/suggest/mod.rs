//! The isovalues that an expert would choose.
//!
//! A label map lists its [`labels`]. Any other volume is thinned to a [`survey`], on which a
//! [`ladder`] of candidates is scored. The [`shortlist`] takes the [`conventions`] of the data's
//! kind first and then the best rungs, and moves each onto its edge.

mod classical;
mod conventions;
mod glance;
mod labels;
mod ladder;
mod place;
mod shortlist;
mod survey;

pub use classical::Classical;
use conventions::Convention;
use glance::Glance;
use ladder::Ladder;
pub(crate) use place::Place;
use survey::{Height, Survey};

use crate::base::text::choices;
use crate::field::{Inside, Levels, Scale, Threshold, Volume};
use crate::{Progress, Result};

choices! {
    /// What a volume's values mean.
    #[non_exhaustive]
    pub enum Kind {
        Intensity = "Intensities",
        /// Zero is special: values on both sides of it matter, or it is the surface
        Signed = "Signed values",
        /// A mask or label map
        Labels = "Labels",
    }
}

/// A structure that someone would want.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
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
    /// Pieces of fewer voxels than this are specks, and start hidden in the window.
    pub speck_size: usize,
}

impl Suggestion {
    /// Whether a threshold gives this structure.
    pub(crate) fn covers(&self, threshold: Threshold) -> bool {
        let [low, high] = self.range;
        let isovalue = threshold.parts()[0].isovalue;
        threshold == self.threshold
            || (threshold.inside == self.threshold.inside && (low..=high).contains(&isovalue))
    }
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Suggestions {
    pub kind: Kind,
    /// The best first. There are none if the volume holds only noise. A label map lists every label.
    pub all: Vec<Suggestion>,
}

/// Whether a volume dies away over many decades, as an electron density does.
pub(crate) fn is_density(volume: &Volume) -> bool {
    let scale = Scale::suited_to(volume);
    scale == Scale::Log
        && Levels::on_scale(volume, Levels::DEFAULT, None, scale).is_ok_and(|levels| {
            let convention = Convention::of(volume, &Glance::of(volume, levels));
            matches!(convention, Some(Convention::Density))
        })
}

/// Finds a volume's structures, within a range of values if one is given.
pub(crate) fn suggest(
    volume: &Volume,
    range: Option<[f64; 2]>,
    scale: Scale,
    progress: &Progress,
) -> Result<Suggestions> {
    let levels = Levels::on_scale(volume, Levels::DEFAULT, range, scale)?;
    volume.grid().squeezed()?;
    if let Some(all) = labels::suggestions(volume, range, progress)? {
        return Ok(Suggestions {
            kind: Kind::Labels,
            all,
        });
    }
    let glance = Glance::of(volume, levels);
    let convention = Convention::of(volume, &glance);
    let inside = match convention {
        Some(convention) => convention.inside(),
        None if glance.is_bright_around() => Inside::Below,
        None => Inside::Above,
    };
    let mut all = Vec::new();
    if let Some(survey) = Survey::new(volume, Height::new(inside, levels), progress)? {
        let ladder = Ladder::new(&survey, progress)?;
        all = shortlist::choose(volume, &glance, &survey, &ladder, convention);
    }
    progress.check()?;
    Ok(Suggestions {
        kind: convention.map_or(Kind::Intensity, Convention::kind),
        all,
    })
}

#[cfg(test)]
mod tests;
