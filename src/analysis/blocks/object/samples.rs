//! Small boxes from all over a surface, at full resolution. They stand for it where its noise and its
//! edge are judged.

use glam::DVec3;

use super::passes::Source;
use super::plan::Plan;
use super::survey::Survey;
use crate::analysis::blocks::with_halo;
use crate::analysis::papers::uncertainty::{self, Noise};
use crate::analysis::trust::Firmness;
use crate::field::voxel::{cropped, per_axis};
use crate::field::{Grid, Region, Volume};
use crate::geometry::object::{Kept, Pieces, Rules};
use crate::{Progress, Result};

const BOXES: usize = 16;
/// A box's side in a volume, and in an image.
const SIDES: [usize; 2] = [56, 256];
/// The surface is judged this many voxels from a box's walls, so that its profiles have room.
const MARGIN: usize = 8;

pub(super) struct Samples {
    /// The boxes one after another along y, each followed by a plane of missing values.
    pub values: Volume,
    /// The voxel that each box was taken around.
    spots: Vec<[usize; 3]>,
    /// The part of each box that is judged.
    cores: Vec<Region>,
}

impl Samples {
    /// There are none without a surface.
    pub(super) fn at_spots(
        plan: &Plan,
        surveys: &[Survey],
        whole: &Grid,
        source: &impl Source,
    ) -> Result<Option<Self>> {
        let side = SIDES[usize::from(whole.dimension() < 3)];
        let dims = whole.dims().map(|size| size.min(side));
        let around = |spot: &[usize; 3]| {
            per_axis(|axis| {
                let start = spot[axis]
                    .saturating_sub(side / 2)
                    .min(whole.dims()[axis] - dims[axis]);
                start..start + dims[axis]
            })
        };
        let mut spots = spots_by_area(surveys);
        spots.dedup_by_key(|spot| around(spot));
        if spots.is_empty() {
            return Ok(None);
        }
        let boxes: Vec<Region> = spots.iter().map(around).collect();
        let wider: Vec<Region> = boxes
            .iter()
            .map(|own| with_halo(own, plan.reach(), whole))
            .collect();
        let mut parts = Vec::new();
        for ((own, wider), read) in boxes.iter().zip(&wider).zip(source.read(&wider)?) {
            let [_, values] = plan.filtered(&read)?;
            let within = per_axis(|axis| {
                own[axis].start - wider[axis].start..own[axis].end - wider[axis].start
            });
            parts.push(values.cropped(&within));
        }
        let pitch = dims[1] + 1;
        let grid = whole.resampled(
            [dims[0], pitch * parts.len(), dims[2]],
            DVec3::ZERO,
            DVec3::ONE,
        );
        let value = |[x, y, z]: [usize; 3]| {
            parts[y / pitch]
                .value([x, y % pitch, z])
                .unwrap_or(f64::NAN)
        };
        let mut samples = Self {
            values: Volume::generate(grid, value).with_unit(parts[0].unit()),
            spots: Vec::new(),
            cores: Vec::new(),
        };
        for (number, (&spot, own)) in spots.iter().zip(&boxes).enumerate() {
            let start = [0, number * pitch, 0];
            samples
                .spots
                .push(per_axis(|axis| start[axis] + spot[axis] - own[axis].start));
            samples.cores.push(per_axis(|axis| {
                // The data's own border is no wall.
                let before = if own[axis].start > 0 { MARGIN } else { 0 };
                let after = if own[axis].end < whole.dims()[axis] {
                    MARGIN
                } else {
                    0
                };
                start[axis] + before..start[axis] + dims[axis] - after
            }));
        }
        Ok(Some(samples))
    }

    /// `sizes` are the voxels of the whole object's pieces. `noise` is the deviation, if the user gave it.
    pub(super) fn firmness(
        &self,
        plan: &Plan,
        sizes: &[usize],
        noise: Option<f64>,
    ) -> Result<Option<Firmness>> {
        let quiet = &Progress::default();
        let field = plan.field_of(&self.values);
        let threshold = plan.field_threshold();
        // Where pieces were left out, only those at the spots are known to have stayed.
        let is_inside = |&spot: &[usize; 3]| {
            field
                .value(spot)
                .is_some_and(|value| threshold.contains(value))
        };
        let spots: Vec<[usize; 3]> = self.spots.iter().copied().filter(is_inside).collect();
        let kept = if plan.hidden > 0 && !spots.is_empty() {
            Kept::Holding(spots)
        } else {
            Kept::All
        };
        let pieces = Pieces::select(
            &field,
            threshold,
            &Rules {
                kept,
                ..Rules::default()
            },
            quiet,
        )?;
        let is_judged = |index: usize| {
            let voxel = field.grid().voxel(index);
            self.cores.iter().any(|core| cropped(voxel, core).is_some())
                && pieces.piece_at(index).is_some()
        };
        let noise = noise.map_or_else(|| Noise::of(&self.values), Noise::given);
        let source = uncertainty::Source::noisy(self.values.clone(), noise);
        Ok(Firmness::beside(
            &self.values,
            &source,
            plan.threshold,
            &is_judged,
            sizes,
        ))
    }
}

/// Each stands for an equal share of the surface.
fn spots_by_area(surveys: &[Survey]) -> Vec<[usize; 3]> {
    let with_spots: Vec<&Survey> = surveys
        .iter()
        .filter(|survey| !survey.spots.is_empty())
        .collect();
    let weight = |survey: &Survey| survey.surface_voxels.max(1);
    let total: usize = with_spots.iter().map(|survey| weight(survey)).sum();
    let mut spots = Vec::new();
    let mut before = 0;
    for survey in with_spots {
        for number in 0..BOXES {
            let place = (2 * number + 1) * total / (2 * BOXES);
            if (before..before + weight(survey)).contains(&place) {
                spots.push(survey.spots[(place - before) * survey.spots.len() / weight(survey)]);
            }
        }
        before += weight(survey);
    }
    spots
}
