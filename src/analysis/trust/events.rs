//! The nearby isovalues at which sizeable pieces join or part. They are the saddles of the merge tree.

use std::ops::RangeInclusive;

use serde::Serialize;

use super::judged_parts;
use crate::base::footprint::footprint;
use crate::base::scratch::Scratch;
use crate::field::voxel::unthinned;
use crate::field::{Inside, Levels, Threshold, Volume};
use crate::geometry::topology::Sweep;
use crate::{Progress, Result};

/// A larger volume is thinned to this many samples, as memory allows.
const SAMPLES: RangeInclusive<usize> = 1 << 20..=1 << 25;
/// A sample's level, its place in the sweep's order and its link to its piece.
const BYTES_PER_SAMPLE: usize = 10;
const LEVELS: usize = 256;
/// An isovalue is nearby if it is within this share of the analysed range, and the object's size
/// there is within this factor.
const NEAR_SHARE: f64 = 0.2;
const NEAR_SIZE: usize = 2;
/// A piece is sizeable if it has this share of the object, and this many samples.
const SIZEABLE_SHARE: f64 = 0.02;
const SIZEABLE_SAMPLES: usize = 30;
const MOST_EVENTS: usize = 8;

/// An isovalue at which two sizeable pieces join or part.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// The isovalue.
    pub isovalue: f64,
    /// The voxel of the bridge.
    pub at: [usize; 3],
    /// Whether the two pieces are joined at the chosen isovalue, and so would part at this one.
    #[serde(skip)]
    pub(crate) is_joined: bool,
}

/// The nearest comes first. On both sides of zero, the isovalues are magnitudes.
pub(crate) fn events(
    values: &Volume,
    levels: Levels,
    threshold: Threshold,
    scratch: Scratch,
    progress: &Progress,
) -> Result<Vec<Event>> {
    let grid = values.grid();
    let most = scratch.samples(BYTES_PER_SAMPLE, SAMPLES);
    let strides = grid.strides_within(&grid.whole(), most);
    let thinned = if strides == [1; 3] {
        values.clone()
    } else {
        values.thinned(&grid.whole(), strides)
    };
    let mut events = Vec::new();
    for part in judged_parts(threshold) {
        for index in saddles(&thinned, levels, part, progress)? {
            let value = thinned.at(index);
            let sample = thinned.grid().voxel(index);
            events.push(Event {
                isovalue: if threshold.inside == Inside::Both {
                    value.abs()
                } else {
                    value
                },
                at: unthinned(sample, strides),
                is_joined: part.contains(value),
            });
        }
    }
    let distance = |event: &Event| (event.isovalue - threshold.parts()[0].isovalue).abs();
    events.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    events.dedup();
    events.truncate(MOST_EVENTS);
    Ok(events)
}

/// The indices of the saddles near a threshold above or below.
fn saddles(
    values: &Volume,
    levels: Levels,
    part: Threshold,
    progress: &Progress,
) -> Result<Vec<usize>> {
    let centre = levels.position(part.isovalue);
    let inward = if part.inside == Inside::Below {
        -1.0
    } else {
        1.0
    };
    let steps_per_level = inward * (LEVELS / 2) as f64 / (NEAR_SHARE * levels.count() as f64);
    // The window around the isovalue is cut into fine levels. A missing value becomes level 0.
    let last = (LEVELS - 1) as f64;
    let fine_level = |value: f64| {
        ((levels.position(value) - centre) * steps_per_level + (LEVELS / 2) as f64).clamp(0.0, last)
            as u16
    };
    let fine = values.mapped_to_vec(fine_level);
    let inside = fine
        .iter()
        .filter(|&&level| usize::from(level) >= LEVELS / 2)
        .count();
    let sizeable = ((SIZEABLE_SHARE * inside as f64) as usize).max(SIZEABLE_SAMPLES);
    let mut sweep = Sweep::of(&fine, LEVELS, values.grid(), sizeable, progress)?;
    // The top level holds all that is deeper inside, in no order, so what joins there means nothing.
    sweep.saddles.retain(|&index| {
        let level = usize::from(fine[index]);
        level < LEVELS - 1
            && (inside / NEAR_SIZE..=inside * NEAR_SIZE).contains(&sweep.voxels[level - 1])
    });
    Ok(sweep.saddles)
}

footprint!(Event {});
