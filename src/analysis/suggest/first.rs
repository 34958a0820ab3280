//! The level of the first suggestion, and how much smoothing it needs.

use super::classical::otsu;
use super::glance::log_odds;
use super::ladder::{Ladder, Rung};
use super::scan::Scan;
use super::survey::Survey;
use crate::analysis::papers::uncertainty::Noise;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::field::{Grid, Scale, Volume, quantile, spread};
use crate::geometry::filters::gaussian;

const PROBES: usize = 1 << 16;
const LONG_TAIL: f64 = 2.0;
/// Two levels are of one object if their odds differ by less than this factor.
const SAME_OBJECT: f64 = 4.0;
const BINS: usize = 1024;
/// A detector's floor varies, but reaches down by no more than these shares of the way up to the
/// level. What does not vary was masked or computed.
const FLOOR_DEPTHS: std::ops::Range<f32> = 0.08..0.6;
/// The dim structures matter if they make the object this many times as large.
const LEAST_GROWTH: f64 = 1.3;
/// A surface is rough if a blur of one voxel leaves less than this share of its area.
const ROUGH: f64 = 0.6;
/// No structure is this rough.
const VERY_ROUGH: f64 = 0.35;
/// Roughness is the noise's doing if the noise is this share of the level's height over the background.
const NOISY: f64 = 0.1;
/// Smoothing is enough when a further blur of one voxel leaves this share of the area.
const SMOOTH: f64 = 0.88;
const MOST_BLURS: u32 = 9;

pub(super) struct DimStructures {
    pub height: f32,
    /// Halfway down to the floor, where the faintest show.
    pub faint: f32,
}

/// The rung with the best score, but for two cases in which the histogram is the better witness.
pub(super) fn best_rung<'a>(scan: &Scan, survey: &Survey, ladder: &'a Ladder) -> &'a Rung {
    let best = ladder.best();
    // A crop that the specimen fills was taken for what stands out within that.
    let is_filled = best.share > 0.5 && scan.glance.skewness().abs() > LONG_TAIL;
    let smaller = ladder.rungs.iter().filter(|rung| rung.share < 0.5);
    if is_filled && let Some(within) = smaller.max_by(|a, b| a.score().total_cmp(&b.score())) {
        return within;
    }
    // After smoothing, a surface's steepness and area are those of the blur.
    let by_otsu = &ladder.rungs[ladder.nearest(otsu_of(survey.sorted.iter().copied()))];

    if scan.is_smoothed()
        && (log_odds(by_otsu.share) - log_odds(best.share)).abs() < SAME_OBJECT.ln()
    {
        by_otsu
    } else {
        best
    }
}

/// In fluorescence and in stains, structures of one kind differ in brightness, and the steepest surface is that of
/// the brightest cores. Counts of photons are even on the scale of their square root (Anscombe,
/// 1948), so this is Otsu's threshold on the root of the signal over the background.
///
/// There is none unless a scan has such structures on a dark floor.
pub(super) fn dim_structures(
    scan: &Scan,
    survey: &Survey,
    ladder: &Ladder,
) -> Option<DimStructures> {
    let glance = &scan.glance;
    let is_count = glance.levels.scale() == Scale::Linear && quantile(&glance.values, 0.01) >= 0.0;
    if !is_count {
        return None;
    }
    let mut blurred: Vec<f32> = spread(survey.blurred.len(), PROBES)
        .into_iter()
        .map(|index| survey.blurred[index])
        .collect();
    blurred.sort_unstable_by(f32::total_cmp);
    let split = otsu_of(blurred.iter().copied());
    let darker = blurred.partition_point(|&height| height < split);
    let background = blurred[darker / 2];
    let root = otsu_of(
        survey
            .sorted
            .iter()
            .map(|height| (height - background).max(0.0).sqrt()),
    );
    let height = background + root * root;
    let depth = (background - quantile(&blurred, 0.01)) / (height - background);
    let is_floor =
        FLOOR_DEPTHS.contains(&depth) || (scan.is_smoothed() && depth < FLOOR_DEPTHS.end);
    let adds = survey.share_above(height) > LEAST_GROWTH * ladder.best().share;
    (is_floor && adds).then_some(DimStructures {
        height,
        faint: background.midpoint(height),
    })
}

/// Of numbers from 0 to 1.
fn otsu_of(shares: impl Iterator<Item = f32>) -> f32 {
    let mut histogram = vec![0.0; BINS];
    for share in shares {
        histogram[((share * BINS as f32) as usize).min(BINS - 1)] += 1.0;
    }
    (otsu(&histogram) + 1) as f32 / BINS as f32
}

/// The least Gaussian that gives the first suggestion a surface which further blur hardly shrinks.
pub(super) fn needed_smoothing(
    scan: &Scan,
    survey: &Survey,
    ladder: &Ladder,
    progress: &Progress,
) -> Result<Option<f64>> {
    let height =
        dim_structures(scan, survey, ladder).map_or(ladder.best().height, |dim| dim.height);
    let survival = ladder.rungs[ladder.nearest(height)].survival;
    if !scan.can_be_filtered() || (survival >= ROUGH && !survey.is_smoothed) {
        return Ok(None);
    }
    let isovalue = survey.height.value(height);
    let background = survey.height.value(quantile(
        &survey.sorted,
        0.5 * (1.0 - survey.share_above(height)),
    ));
    let noise = Noise::of(&scan.volume).at(isovalue);
    if !survey.is_smoothed
        && survival >= VERY_ROUGH
        && noise < NOISY * (isovalue - background).abs()
    {
        return Ok(None);
    }
    // Each blur adds 1 to the variance.
    let mut blurs = 1 + u32::from(survey.is_smoothed);
    let mut heights = survey.blurred.clone();
    while blurs < MOST_BLURS {
        let before = area(&heights, &survey.grid, height);
        heights = gaussian(
            &Volume::of_values(survey.grid.clone(), heights),
            1.0,
            progress,
        )?
        .to_f32();
        if area(&heights, &survey.grid, height) >= SMOOTH * before {
            break;
        }
        blurs += 1;
    }
    Ok(Some((10.0 * f64::from(blurs).sqrt()).round() / 10.0))
}

/// The faces between a sample above a height and one below.
fn area(heights: &[f32], grid: &Grid, height: f32) -> f64 {
    let mut faces = 0;
    for axis in grid.long_axes() {
        let stride = grid.strides()[axis];
        for block in heights.chunks(stride * grid.dims()[axis]) {
            let pairs = block.iter().zip(&block[stride..]);
            faces += pairs
                .filter(|&(&own, &next)| (own >= height) != (next >= height))
                .count();
        }
    }
    faces as f64
}
