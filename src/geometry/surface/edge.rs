//! The edge near a surface: where the values along its normals change fastest.

use std::ops::RangeInclusive;

use super::points::SurfacePoint;
use super::profile::{Profile, SIDE};
use crate::field::{Inside, Threshold, Volume};

/// An edge is looked for within this many voxels, and then in a blurred or enlarged scan within more.
const NEAR_REACH: f64 = 6.0;
const FAR_REACH: f64 = 18.0;
/// A slope is taken over this many of a profile's steps to either side.
const SLOPE_REACH: usize = 2;
/// A material begins where the slope has fallen to this share of its peak.
const LEVELLED: f64 = 0.15;
/// One flank of an edge's slope is at most this many times as wide as the other. A cusp's differ more.
const MOST_LOPSIDED: f64 = 3.0;
/// Points where the object is thinner than this many voxels are ignored.
const SPECK_REACH: f64 = 1.5;
/// A surface is off its edge if it is further from it than this share of a voxel, and of the blur.
const OFF_EDGE: f64 = 0.5;
/// The brightness is uneven if the bright parts have this many times the contrast of the dim ones.
const UNEVEN: f64 = 2.0;
const EVEN: f64 = 1.3;
/// A plateau changes by less than this share of the step between these depths, in blurs.
const LEVEL_SHARE: f64 = 0.1;
const PLATEAU: [f64; 2] = [2.2, 3.5];
const CONTRAST_REACHES: [f64; 4] = [1.0, 2.0, 3.5, 5.0];
/// The width of a Gaussian at half its height, in deviations.
const FULL_WIDTH: f64 = 2.355;
/// The share of the measured blur's variance that draws an edge inward. The rest is the surface's roughness.
const DRAWING_SHARE: f64 = 0.5;
/// Sampling and flat triangles shrink a curved surface as a blur of this variance does, in voxels.
const FACET_VARIANCE: f64 = 0.5;
/// The correction for curvature holds up to this share of the blur.
const MOST_DRAWN: f64 = 0.5;
/// A surface also misses its edge if that changes its volume by this share, and is this many voxels away.
const OFF_VOLUME: f64 = 0.15;
const LEAST_OFF: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Edge {
    /// The isovalue whose surface lies on it.
    pub isovalue: f64,
    /// The length by which the surface lies outside it, or inside it if negative.
    pub offset: f64,
    /// The deviation of its blur, as a length.
    pub blur: f64,
    /// The length by which it lies outside the steepest place, since a blur draws curved edges inward.
    pub drawn_in: f64,
    /// The values where it levels off, inside and outside, if it does.
    pub materials: Option<[f64; 2]>,
    /// If the object's brightness is uneven, the offset of its dim parts alone.
    pub dim_offset: Option<f64>,
    /// Whether the values inside are level, and the same all over.
    pub has_plateau: bool,
}

impl Edge {
    /// The edge near some points on the surface of a threshold above or below. A smooth field has none.
    pub(crate) fn near(
        volume: &Volume,
        threshold: Threshold,
        points: &[SurfacePoint],
        range: [f64; 2],
    ) -> Option<Self> {
        let voxel = volume.grid().mean_spacing();
        let points = without_specks(volume, threshold, points);
        let within = |points: &[SurfacePoint], reach: f64| {
            let profile = Profile::along(volume, points, reach * voxel, range)?;
            Self::in_profile(
                &profile,
                threshold.inside,
                |length| mean_curvature(volume, points, length),
                voxel,
            )
        };
        // From afar, the side of any hill looks like an edge, so a wide one must level off.
        let mut edge = within(&points, NEAR_REACH)
            .or_else(|| within(&points, FAR_REACH).filter(|edge| edge.materials.is_some()))?;

        let (unevenness, dim) = dim_points(volume, threshold, &points)?;
        edge.has_plateau &= unevenness < EVEN;
        if unevenness > UNEVEN {
            edge.dim_offset = Some(within(&dim, NEAR_REACH).map_or(0.0, |edge| edge.offset));
        }
        Some(edge)
    }

    /// Whether the surface misses it. Where the brightness is uneven, no surface is on all of it, and
    /// any will do that lies between the edges of the dim parts and of the whole.
    ///
    /// `volume_change` is the share by which moving there would change the object's volume.
    pub(crate) fn is_missed(&self, voxel: f64, volume_change: f64) -> bool {
        if self.dim_offset.is_none()
            && volume_change > OFF_VOLUME
            && self.offset.abs() > LEAST_OFF * voxel
        {
            return true;
        }
        let tolerance = OFF_EDGE * self.blur.max(voxel);
        self.offset < -tolerance
            || self.offset.min(self.dim_offset.unwrap_or(f64::INFINITY)) > tolerance
    }

    fn in_profile(
        profile: &Profile,
        inside: Inside,
        curvature_at: impl Fn(f64) -> f64,
        voxel: f64,
    ) -> Option<Self> {
        let slopes = Slopes::of(profile, inside);
        let peak = slopes.peak_near_the_middle();
        let top = slopes.0[peak];
        if top <= 0.0 {
            return None;
        }
        let [first, last] = slopes.falls_to(top / 2.0, peak)?;
        let flanks = [peak as f64 - first, last - peak as f64];
        if flanks[0].max(flanks[1]) > MOST_LOPSIDED * flanks[0].min(flanks[1]) {
            return None;
        }
        let length_at = |index: f64| (index - SIDE as f64) * profile.step;
        let blur = (last - first) * profile.step / FULL_WIDTH;
        // The steepest place lies the variance times the mean curvature inside (Verbeek and van Vliet, 1994).
        let variance = DRAWING_SHARE * blur.powi(2) + FACET_VARIANCE * voxel.powi(2);
        let steepest = length_at(first.midpoint(last));

        let drawn_in =
            (variance * curvature_at(steepest)).clamp(-MOST_DRAWN * blur, MOST_DRAWN * blur);
        let centre = steepest + drawn_in;
        let levelled = slopes.falls_to(LEVELLED * top, peak);
        let inside_by = |blurs: f64| profile.at(steepest - blurs * blur);
        let step = inside_by(PLATEAU[0]) - inside_by(-PLATEAU[0]);
        Some(Self {
            isovalue: profile.at(centre),
            offset: -centre,
            blur,
            dim_offset: None,
            drawn_in,
            has_plateau: levelled.is_some()
                && (inside_by(PLATEAU[1]) - inside_by(PLATEAU[0])).abs() < LEVEL_SHARE * step.abs(),
            materials: levelled.map(|ends| ends.map(|end| profile.at(length_at(end)))),
        })
    }
}

/// That of the surface at a length outside some points: one over the radius for a ball, and zero for a plate.
fn mean_curvature(volume: &Volume, points: &[SurfacePoint], length: f64) -> f64 {
    let reach = volume.grid().mean_spacing() / 2.0;
    let mut bends = 0.0;
    let mut slopes = 0.0;
    for point in points {
        let [inner, outer] = [-reach, reach].map(|by| volume.interpolate(point.moved(length + by)));
        let bend = point.bend(volume, length);
        if (bend + inner + outer).is_finite() {
            bends += bend;
            slopes += (outer - inner) / (2.0 * reach);
        }
    }
    if slopes == 0.0 {
        0.0
    } else {
        bends / slopes / 2.0
    }
}

/// The contrast of the bright points over that of the dim ones, and the dimmest third of the points.
fn dim_points(
    volume: &Volume,
    threshold: Threshold,
    points: &[SurfacePoint],
) -> Option<(f64, Vec<SurfacePoint>)> {
    let voxel = volume.grid().mean_spacing();
    let sign = if threshold.inside == Inside::Below {
        -1.0
    } else {
        1.0
    };
    let contrast = |point: &SurfacePoint| {
        let at = |voxels: f64| sign * volume.interpolate(point.moved(voxels * voxel));
        let inner = CONTRAST_REACHES
            .map(|voxels| at(-voxels))
            .into_iter()
            .fold(f64::MIN, f64::max);
        inner
            - CONTRAST_REACHES
                .map(at)
                .into_iter()
                .fold(f64::MAX, f64::min)
    };
    let mut ranked: Vec<(f64, SurfacePoint)> = points
        .iter()
        .map(|point| (contrast(point), *point))
        .collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let dim = ranked.get(ranked.len() / 6)?.0;
    let bright = ranked[ranked.len() * 5 / 6].0;
    ranked.truncate(ranked.len() / 3);
    Some((
        bright / dim.max(f64::MIN_POSITIVE),
        ranked.into_iter().map(|(_, point)| point).collect(),
    ))
}

/// Noise makes specks, whose profile is a spike. A structure that is all that thin keeps its points.
fn without_specks(
    volume: &Volume,
    threshold: Threshold,
    points: &[SurfacePoint],
) -> Vec<SurfacePoint> {
    let reach = SPECK_REACH * volume.grid().mean_spacing();
    let is_inside = |point: &SurfacePoint, length: f64| {
        threshold.contains(volume.interpolate(point.moved(length)))
    };
    let mut firm = points.to_vec();
    firm.retain(|point| is_inside(point, -reach) && !is_inside(point, reach));
    if 20 * firm.len() < points.len() {
        points.to_vec()
    } else {
        firm
    }
}

/// How fast a profile goes from inside values to outside ones, at each of its samples.
struct Slopes(Vec<f64>);

impl Slopes {
    /// The samples that have room for a slope.
    const KNOWN: RangeInclusive<usize> = SLOPE_REACH..=2 * SIDE - SLOPE_REACH;

    fn of(profile: &Profile, inside: Inside) -> Self {
        let sign = if inside == Inside::Below { -1.0 } else { 1.0 };
        let mut slopes = vec![f64::NAN; profile.values.len()];
        for index in Self::KNOWN {
            slopes[index] =
                sign * (profile.values[index - SLOPE_REACH] - profile.values[index + SLOPE_REACH]);
        }
        Self(slopes)
    }

    /// The steepest place that can be reached from the surface without the slope halving on the way.
    fn peak_near_the_middle(&self) -> usize {
        let mut peak = SIDE;
        for direction in [-1, 1] {
            let mut index = SIDE;
            let mut steepest = self.0[SIDE];
            while self.0[index] >= steepest / 2.0 {
                steepest = steepest.max(self.0[index]);
                if self.0[index] > self.0[peak] {
                    peak = index;
                }
                index = index.wrapping_add_signed(direction);
            }
        }
        peak
    }

    /// Where the slope first falls to a level on both sides of the peak, in samples.
    fn falls_to(&self, level: f64, peak: usize) -> Option<[f64; 2]> {
        let is_low = |index: &usize| self.0[*index] <= level;
        let before = (*Self::KNOWN.start()..peak).rev().find(is_low)?;
        let after = (peak + 1..=*Self::KNOWN.end()).find(is_low)?;
        let short_by =
            |low: usize, high: usize| (level - self.0[low]) / (self.0[high] - self.0[low]);
        Some([
            before as f64 + short_by(before, before + 1),
            after as f64 - short_by(after, after - 1),
        ])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, blurred_step, from_fn, radial};
    use crate::geometry::surface::points_on;

    fn edge_of(volume: &Volume, threshold: Threshold) -> Option<Edge> {
        let points = points_on(volume, threshold, 1000);
        Edge::near(volume, threshold, &points, volume.summary().range)
    }

    #[test]
    fn the_edge_of_a_blurred_wall_is_halfway_from_either_side() {
        let wall = from_fn([40; 3], [1.0; 3], |[x, y, _]| {
            1000.0 * blurred_step(25.0 - 0.96 * x - 0.28 * y, 1.2)
        });
        // 159 and 841 lie one deviation of the blur from the edge.
        for (threshold, offset) in [
            (Threshold::above(159.0), 1.2),
            (Threshold::above(841.0), -1.2),
            (Threshold::new(159.0, Inside::Below), -1.2),
        ] {
            let edge = edge_of(&wall, threshold).unwrap();
            assert_close(edge.isovalue, 500.0, 15.0);
            assert_close(edge.offset, offset, 0.1);
            assert_close(edge.blur, 1.2, 0.2);
        }
    }

    #[test]
    fn a_wide_edge_is_found_and_a_smooth_field_has_none() {
        let soft = from_fn([90, 20, 20], [1.0; 3], |[x, ..]| {
            blurred_step(45.2 - x, 5.0)
        });
        assert_close(
            edge_of(&soft, Threshold::above(0.3)).unwrap().isovalue,
            0.5,
            0.02,
        );
        let cone = radial(60, |radius| (-radius / 12.0).exp());
        for isovalue in [0.2, 0.5, 0.7] {
            assert_eq!(edge_of(&cone, Threshold::above(isovalue)), None);
        }
    }
}
