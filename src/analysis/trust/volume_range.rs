//! A range that holds the true object's volume.

use super::Firmness;
use crate::analysis::papers::uncertainty::Source;
use crate::field::{Inside, Threshold, Volume};
use crate::geometry::object::{Measures, Piece};
use crate::geometry::surface::Edge;

/// How well an edge is placed: to this share of a voxel, plus these shares of its blur and of the shift.
const VOXEL_SHARE: f64 = 0.07;
const BLUR_SHARE: f64 = 0.12;
const SHIFT_SHARE: f64 = 0.25;
/// The correction for curvature may fall short by this share.
const DRAWN_SHARE: f64 = 0.5;
/// An object is resolved if its volume over its area is this many times the blur.
const RESOLVED_DEPTH: f64 = 1.5;
/// The boundary of a label is known to this share of a voxel on average.
const LABEL_SHARE: f64 = 0.25;

/// The range always holds the measured volume too.
pub(crate) fn volume_range(
    values: &Volume,
    source: &Source,
    threshold: Threshold,
    measures: &Measures,
    firmness: Option<Firmness>,
) -> [f64; 2] {
    let range = match source {
        Source::Members(members) => among_members(values, members.members(), threshold, measures),
        _ => in_one_scan(values, threshold, measures, firmness, |firmness| {
            within_noise(values, threshold, measures, firmness.noise)
        }),
    };
    with_outer_half_voxel(range, measures)
}

/// The same where the values are only samples from along the surface, whose voxels cannot be counted.
pub(crate) fn volume_range_by_samples(
    samples: &Volume,
    threshold: Threshold,
    measures: &Measures,
    firmness: Option<Firmness>,
) -> [f64; 2] {
    let shifted = |firmness: Firmness| {
        [-firmness.shift, firmness.shift].map(|shift| measures.volume + shift * measures.open_area)
    };
    with_outer_half_voxel(
        in_one_scan(samples, threshold, measures, firmness, shifted),
        measures,
    )
}

fn in_one_scan(
    values: &Volume,
    threshold: Threshold,
    measures: &Measures,
    firmness: Option<Firmness>,
    without_edge: impl FnOnce(Firmness) -> [f64; 2],
) -> [f64; 2] {
    let Some(firmness) = firmness else {
        let voxel = values.grid().mean_spacing();
        return [-LABEL_SHARE, LABEL_SHARE]
            .map(|share| measures.volume + share * voxel * measures.area);
    };
    match firmness.edge {
        Some(edge) if threshold.inside != Inside::Band => {
            around_edge(measures, edge, firmness.shift, values)
        }
        _ => without_edge(firmness),
    }
}

fn with_outer_half_voxel([low, high]: [f64; 2], measures: &Measures) -> [f64; 2] {
    // The mesh ends at the outermost samples, and the scan half a voxel beyond them.
    let beyond = if measures.is_cut {
        (measures.voxel_volume - measures.volume).max(0.0)
    } else {
        0.0
    };
    [
        low.clamp(0.0, measures.volume.max(0.0)),
        high.max(measures.volume) + beyond,
    ]
}

/// The volume within the edge, give or take a thin layer all over it.
fn around_edge(measures: &Measures, edge: Edge, shift: f64, values: &Volume) -> [f64; 2] {
    let grid = values.grid();
    let area = measures.open_area;
    // This is one over the radius for a ball or a disc, and more for what is thin.
    let curvature = (area / (grid.dimension() as f64 * measures.volume)).min(1.0 / edge.blur);
    let layer = VOXEL_SHARE * grid.mean_spacing()
        + BLUR_SHARE * edge.blur
        + SHIFT_SHARE * shift
        + edge.offset.powi(2) * curvature;
    // Real blurs have longer tails than a Gaussian, and draw an edge further in.
    let further = DRAWN_SHARE * edge.drawn_in;
    // What is thinner than the blur looks as wide as that, however thin it is.
    let depth = measures.volume / area - edge.offset;
    let unresolved = (RESOLVED_DEPTH * edge.blur - depth).max(0.0);
    let at_edge = measures.volume - area * edge.offset;
    let flat_loss = area * (layer - further.min(0.0) + unresolved);
    let shrinking_sides = shrinking_sides(measures, grid.dimension());
    [
        peeled(at_edge, flat_loss, shrinking_sides),
        at_edge + area * (layer + further.max(0.0)),
    ]
}

/// Along how many axes the object shrinks when a layer is taken off: 3 for a ball, and 1 for a sheet.
fn shrinking_sides(measures: &Measures, dimension: usize) -> f64 {
    let weighted = |piece: &Piece| piece.sphericity * piece.volume;
    let sphericity = measures.pieces.iter().map(weighted).sum::<f64>() / measures.volume;
    1.0 + (dimension - 1) as f64 * sphericity.min(1.0)
}

/// What is left without a layer that would hold `flat_loss` if it lay flat. On a round object it holds less, since
/// the surface shrinks as it moves in.
fn peeled(volume: f64, flat_loss: f64, shrinking_sides: f64) -> f64 {
    let width_left = 1.0 - flat_loss / (shrinking_sides * volume);
    if volume > 0.0 && width_left > 0.0 {
        volume * width_left.powf(shrinking_sides)
    } else {
        0.0
    }
}

/// The volumes at the isovalue plus and minus the noise.
fn within_noise(
    values: &Volume,
    threshold: Threshold,
    measures: &Measures,
    noise: f64,
) -> [f64; 2] {
    let outward = if threshold.inside == Inside::Below {
        noise
    } else {
        -noise
    };
    let widened = |by: f64| {
        let mut isovalue = threshold.parts()[0].isovalue + by;
        if threshold.inside == Inside::Both {
            isovalue = isovalue.max(0.0);
        }
        Threshold {
            isovalue,
            top: threshold.top - by,
            ..threshold
        }
    };
    let per_voxel = volume_per_voxel(values, threshold, measures);
    [-outward, outward].map(|by| per_voxel * voxels_in(values, widened(by)))
}

/// The least and the greatest volume that a member has.
fn among_members(
    values: &Volume,
    members: &[Volume],
    threshold: Threshold,
    measures: &Measures,
) -> [f64; 2] {
    let per_voxel = volume_per_voxel(values, threshold, measures);
    let volumes = members
        .iter()
        .map(|member| per_voxel * voxels_in(member, threshold));
    volumes.fold([f64::MAX, 0.0], |[least, greatest], volume| {
        [least.min(volume), greatest.max(volume)]
    })
}

fn voxels_in(values: &Volume, threshold: Threshold) -> f64 {
    values.count(|value| threshold.contains(value)) as f64
}

/// The object's volume for each voxel within the threshold. Pieces that are hidden make it smaller.
fn volume_per_voxel(values: &Volume, threshold: Threshold, measures: &Measures) -> f64 {
    match voxels_in(values, threshold) {
        0.0 => values.grid().cell_size(),
        voxels => measures.volume / voxels,
    }
}
