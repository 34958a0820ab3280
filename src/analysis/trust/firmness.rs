//! How firmly the data holds a surface in its place.

use super::judged_parts;
use crate::analysis::papers::uncertainty::{Noise, Source, masked_background, roughness_at};
use crate::analysis::suggest::is_density;
use crate::base::footprint::footprint;
use crate::field::{Inside, Levels, Threshold, Volume, quantile};
use crate::geometry::object::Pieces;
use crate::geometry::surface::{Edge, SurfacePoint, points_on_pieces};

const POINTS: usize = 4000;
/// A point is on a real boundary if the values one voxel to either side differ by this many times
/// the noise, or if the means of those a little further out differ by this many.
const NEAR_CONTRAST: f64 = 4.5;
const FAR_CONTRAST: f64 = 2.0;
const FAR_VOXELS: [f64; 3] = [2.0, 3.0, 4.0];
/// A scan does not resolve what is thinner than this many voxels.
const THIN_VOXELS: f64 = 1.5;
const SPECK_VOXELS: usize = 100;
/// The object's own noise is taken this many voxels under its surface, and is at most this many times
/// that of the flat parts. More is texture.
const NOISE_DEPTH: f64 = 4.0;
const MOST_NOISE_GAIN: f64 = 2.5;
const FEWEST_DEEP: usize = 50;
/// A field has no noise if that is under this share of its finest step.
const NO_NOISE: f64 = 0.1;
/// Rounding to whole steps leaves a roughness of 0.29 of them. It would hide a scanner's noise unless an edge has many.
const ROUNDING: f64 = 0.35;
const FEWEST_STEPS: f64 = 30.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Firmness {
    /// The standard deviation of the values on the surface.
    pub noise: f64,
    /// The median of the length by which that moves it.
    pub shift: f64,
    /// The share of the surface that noise alone could have made.
    pub noise_share: f64,
    /// The share of it that bounds something thinner than the scan resolves.
    pub thin_share: f64,
    pub edge: Option<Edge>,
}

impl Firmness {
    /// There is none if the object has no isosurface. `source` is on the grid of the values.
    pub(crate) fn of(
        values: &Volume,
        source: &Source,
        threshold: Threshold,
        object: &Pieces,
    ) -> Option<Self> {
        let is_kept = |index: usize| object.piece_at(index).is_some();
        Self::beside(values, source, threshold, &is_kept, &object.sizes)
    }

    /// Of the surface beside the voxels whose indices pass a test. `sizes` are the voxels of the object's pieces.
    pub(crate) fn beside(
        values: &Volume,
        source: &Source,
        threshold: Threshold,
        is_kept: &(dyn Fn(usize) -> bool + Sync),
        sizes: &[usize],
    ) -> Option<Self> {
        let with_points = |part: Threshold| {
            let points = points_on_pieces(values, part, POINTS, is_kept);
            (!points.is_empty()).then_some((part, points))
        };
        let (part, points) = judged_parts(threshold).into_iter().find_map(with_points)?;
        let grid = values.grid();
        let in_scan = match source {
            Source::Noisy(_, noise) => noise_on_surface(values, noise, part, &points),
            _ => 0.0,
        };
        let noise_at = |point: &SurfacePoint| match source {
            Source::Noisy(..) => in_scan,
            _ => source.deviation_at(
                grid.index(grid.clamped(point.position.to_array().map(|at| (at + 0.5) as usize))),
            ),
        };
        let median = |quantity: &dyn Fn(&SurfacePoint) -> f64| {
            let mut all: Vec<f64> = points.iter().map(quantity).collect();
            all.sort_by(f64::total_cmp);
            quantile(&all, 0.5)
        };
        let in_specks: usize = sizes.iter().filter(|&&size| size < SPECK_VOXELS).sum();
        let is_solid = 2 * in_specks < sizes.iter().sum();
        let made_by_noise = points.iter().filter(|point| {
            !(is_real(values, point, noise_at(point)) || (is_solid && faces_a_mask(values, point)))
        });
        let depth = THIN_VOXELS * grid.mean_spacing();
        let thin = points
            .iter()
            .filter(|point| !part.contains(values.interpolate(point.moved(-depth))));
        let summary = values.summary();
        let is_in_range = (summary.range[0]..=summary.range[1]).contains(&part.isovalue);
        let range = if is_in_range {
            summary.range
        } else {
            [summary.min, summary.max]
        };
        // An orbital, a density or a simulated flow has a steepest place too, but it bounds nothing.
        let bounds_something = |edge: &Edge| {
            let is_computed = !edge.has_plateau
                && matches!(source, Source::Noisy(..))
                && is_noiseless(values, in_scan, edge);
            threshold.inside != Inside::Both && !is_computed && !is_density(values)
        };
        Some(Self {
            noise: median(&noise_at),
            shift: median(&|point| noise_at(point) / point.slope),
            noise_share: made_by_noise.count() as f64 / points.len() as f64,
            thin_share: thin.count() as f64 / points.len() as f64,
            edge: Edge::near(values, part, &points, range).filter(bounds_something),
        })
    }
}

/// The flat parts of a scan are mostly air, and in MRI the object is noisier than that.
fn noise_on_surface(
    values: &Volume,
    noise: &Noise,
    part: Threshold,
    points: &[SurfacePoint],
) -> f64 {
    let in_flat_parts = noise.at(part.isovalue);
    let positions = points
        .iter()
        .map(|point| point.moved(-NOISE_DEPTH * values.grid().mean_spacing()));
    let inside = positions.filter(|&position| part.contains(values.interpolate(position)));
    let deep: Vec<[usize; 3]> = inside
        .map(|position| position.round().to_array().map(|at| at as usize))
        .collect();
    if noise.is_given || deep.len() < FEWEST_DEEP {
        return in_flat_parts;
    }
    let within = roughness_at(values, &deep).unwrap_or(0.0);
    // Noise that is known to grow with the signal is greater within, and says nothing new.
    let [low, high] = values.summary().range;
    let growth = noise.at(low).max(noise.at(high)) / in_flat_parts.max(f64::MIN_POSITIVE);
    (within / growth.max(1.0)).clamp(in_flat_parts, MOST_NOISE_GAIN * in_flat_parts)
}

/// Whether the values have no noise, or only that of rounding on a background that is exactly constant.
fn is_noiseless(values: &Volume, noise: f64, edge: &Edge) -> bool {
    let Ok(levels) = Levels::new(values, Levels::MOST, None) else {
        return false;
    };
    let step = levels.step_near(edge.isovalue);
    let is_resolved = edge
        .materials
        .is_none_or(|[inner, outer]| (inner - outer).abs() > FEWEST_STEPS * step);
    noise < NO_NOISE * step
        || (is_resolved
            && masked_background(values).is_some_and(|masked| masked.roughness < ROUNDING * step))
}

/// A background that was set to one value has no noise to make a surface of.
fn faces_a_mask(values: &Volume, point: &SurfacePoint) -> bool {
    let [near, _, far] = FAR_VOXELS
        .map(|voxels| values.interpolate(point.moved(voxels * values.grid().mean_spacing())));
    near == far
}

fn is_real(values: &Volume, point: &SurfacePoint, noise: f64) -> bool {
    let voxel = values.grid().mean_spacing();
    let contrast = |voxels: f64| {
        let [inner, outer] =
            [-voxels, voxels].map(|voxels| values.interpolate(point.moved(voxels * voxel)));
        inner - outer
    };
    let far = FAR_VOXELS.map(contrast).iter().sum::<f64>() / FAR_VOXELS.len() as f64;
    // Beside a missing value nothing can be told, and the point gets the benefit of the doubt.
    far.is_nan()
        || far.abs() >= FAR_CONTRAST * noise
        || contrast(1.0).abs() >= NEAR_CONTRAST * noise
}

footprint!(Firmness {});
