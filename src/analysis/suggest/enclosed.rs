//! What a specimen encloses: lungs, pores, a hollow.

use super::survey::Survey;
use crate::base::progress::Progress;
use crate::field::{Inside, Threshold, Volume};
use crate::geometry::object::{Pieces, Rules};

/// Hollows are worth offering if they have this share of the specimen's volume.
const LEAST_SHARE: f64 = 0.03;
/// A piece of under this share of the largest is a speck.
const SPECK_SHARE: f64 = 0.005;
const FEWEST_SAMPLES: usize = 20;

pub(super) struct Hollows {
    /// Ones in the hollows, on the survey's grid.
    pub mask: Vec<f32>,
    /// In voxels of the scan.
    pub speck_size: usize,
}

/// The hollows of what lies above a height, if they are sizeable.
pub(super) fn hollows(survey: &Survey, height: f32) -> Option<Hollows> {
    let field = Volume::of_values(survey.grid.clone(), survey.heights.clone());
    let rules = Rules {
        enclosed: true,
        min_size: FEWEST_SAMPLES,
        ..Rules::default()
    };
    let below = Threshold::new(height.into(), Inside::Below);
    let pieces = Pieces::select(&field, below, &rules, &Progress::default()).ok()?;
    let specimen = survey.share_above(height) * survey.heights.len() as f64;
    if (pieces.voxels() as f64) < LEAST_SHARE * specimen {
        return None;
    }
    let voxels_per_sample: usize = survey.strides.iter().product();
    Some(Hollows {
        speck_size: (SPECK_SHARE * (pieces.sizes.first()? * voxels_per_sample) as f64) as usize,
        mask: pieces.painted(&survey.grid, [0; 3], |_| 1.0f32).to_f32(),
    })
}
