//! Another volume's values on an object's surface.

use glam::DVec3;

use crate::field::{Grid, Threshold, Volume, millimetres_in, position_of, quantile};
use crate::geometry::surface::points_on;
use crate::{Error, Result};

const POINTS: usize = 4000;
/// The colour bar leaves out this share of the surface at either end.
const CLIPPED_SHARE: f64 = 0.01;

/// Gives the value of `other` at a place in the world of `grid`, or NaN outside it.
pub(crate) fn sampler<'a>(
    other: &'a Volume,
    grid: &Grid,
) -> impl Fn(DVec3) -> f64 + Sync + use<'a> {
    let factor = match (
        millimetres_in(&grid.unit),
        millimetres_in(&other.grid().unit),
    ) {
        (Some(ours), Some(theirs)) => ours / theirs,
        _ => 1.0,
    };
    let voxel_from_world = other.grid().steps().inverse();
    let origin = other.grid().world_from_voxel(DVec3::ZERO);
    let end = position_of(other.grid().dims()) - 0.5;
    move |world: DVec3| {
        let voxel = voxel_from_world * (world * factor - origin);
        if voxel.cmpge(DVec3::splat(-0.5)).all() && voxel.cmple(end).all() {
            other.interpolate(voxel)
        } else {
            f64::NAN
        }
    }
}

/// The range of the values that `other` has on the surface of a field.
pub(crate) fn range_on_surface(
    other: &Volume,
    field: &Volume,
    threshold: Threshold,
) -> Result<[f64; 2]> {
    let sample = sampler(other, field.grid());
    let mut values = Vec::new();
    let mut points = 0;
    for part in threshold.parts() {
        for point in points_on(field, part, POINTS) {
            points += 1;
            values.push(sample(field.grid().world_from_voxel(point.position)));
        }
    }
    values.retain(|value| !value.is_nan());
    if values.is_empty() && points > 0 {
        return Err(Error::new(
            "the volume to colour by does not reach the surface",
            "Choose one that lies in the same place",
        ));
    }
    values.sort_by(f64::total_cmp);
    let [low, high] = match values[..] {
        [] => other.summary().range,
        _ => [CLIPPED_SHARE, 1.0 - CLIPPED_SHARE].map(|share| quantile(&values, share)),
    };
    Ok(if low < high {
        [low, high]
    } else {
        [low, low + 1.0 + low.abs()]
    })
}
