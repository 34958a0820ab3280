//! The one structure at a voxel.
//!
//! The level is lowered from the clicked value, and the piece that holds the click is followed, cut
//! from its neighbours at the necks (after the flexible isosurfaces of Carr, Snoeyink and van de
//! Panne, 2010). That is done on both sides, and in ever wider neighbourhoods until one holds a whole
//! structure, so a small one in a large scan costs little.

use std::ops::Range;

use super::clicked::{Clicked, Stage};
use super::conventions::LEAST_BONE;
use super::neighbourhood::{Neighbourhood, Outline};
use super::place::Place;
use super::room::{room_around, widened};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::text;
use crate::field::voxel::per_axis;
use crate::field::{BONE_WINDOW, Inside, Region, Threshold, Volume, is_hounsfield, quantile};
use crate::geometry::object::{Step, USUAL_PROMINENCE};
use crate::geometry::surface::{Edge, points_on_pieces};

/// In voxels of the finest spacing. Each further neighbourhood reaches twice as far.
const FIRST_REACH: f64 = 12.0;
/// The search ends when so many wider neighbourhoods have brought nothing better.
const MOST_MISSES: usize = 2;
const LEVELS: usize = 16;
/// The levels end where this share of the neighbourhood is left beyond them.
const FARTHEST_SHARE: f64 = 0.03;
const FEWEST_VOXELS: usize = 10;
/// An outline with more of its surface on the neighbourhood's border is not whole, and one with
/// more on the scan's border is the background.
const MOST_OPEN: f64 = 0.02;
const MOST_BORDER: f64 = 0.45;
/// Lower levels are not tried once so much is open.
const WIDE_OPEN: f64 = 0.15;
/// A structure stands out by this many times the noise that the blur has left.
const LEAST_CONTRAST: f64 = 2.5;
/// It is complete if it stands out by this many, and its surface further out is this much less steep.
const CLEAR_CONTRAST: f64 = 6.0;
const FOOT_STEEPNESS: f64 = 0.25;
/// Of two outlines that are equally steep, the one of twice the diameter counts this many times.
const SIZE_BONUS: f64 = 1.5;
/// A structure has an even inside, and so a true edge, if its radius is this many times its blur.
const PLATEAU: f64 = 5.0;
/// It leaks where it grows by this factor from one level to the next.
const LEAK: f64 = 1.8;
/// In Hounsfield units, muscle and the organs lie below this.
const MOST_SOFT_TISSUE: f64 = 70.0;
/// A voxel below this is mostly air.
const MOST_AIR: f64 = -500.0;

/// What is known of the structure before it is searched for.
#[derive(Clone, Copy)]
struct Expected {
    side: Option<Inside>,
    /// Its level is no lower.
    floor: Option<f64>,
    /// At which it is cut from its neighbours.
    prominence: f64,
}

impl Expected {
    const ANYTHING: Self = Self {
        side: None,
        floor: None,
        prominence: USUAL_PROMINENCE,
    };
    /// In a CT scan the skin is far steeper than any bone, and would win from a click on one.
    const BONE: Self = Self {
        side: Some(Inside::Above),
        floor: Some(MOST_SOFT_TISSUE),
        ..Self::ANYTHING
    };
    /// Vessels dent a lung all over, so air is cut only at passages that are less than half as wide as it is.
    const AIR: Self = Self {
        side: Some(Inside::Below),
        floor: None,
        prominence: 0.6,
    };
}

/// The outlines on one side, from the click outward.
struct Ladder {
    rungs: Vec<(Threshold, Outline)>,
    /// The value that they lead towards.
    far: f64,
    /// Where the surroundings' values end. Only a floor keeps `far` from there.
    farthest: f64,
    prominence: f64,
}

struct Candidate {
    score: f64,
    is_complete: bool,
    clicked: Clicked,
}

pub(crate) fn structure_at(
    volume: &Volume,
    voxel: [usize; 3],
    progress: &Progress,
) -> Result<Clicked> {
    let grid = volume.grid();
    grid.squeezed()?;
    let Some(value) = volume.value(voxel) else {
        return Err(Error::new(
            "the value there is missing",
            "Choose a voxel inside a structure",
        ));
    };
    if value < MOST_AIR
        && is_hounsfield(volume)
        && let Some(air) = search(volume, voxel, Expected::AIR, progress)?
    {
        return Ok(air);
    }
    if lies_in_bone(volume, voxel)
        && is_hounsfield(volume)
        && let Some(mut bone) = search(volume, voxel, Expected::BONE, progress)?
    {
        // A window that reached down to the air nearby would leave the bone white on white.
        bone.place.window = BONE_WINDOW;
        return Ok(bone);
    }
    search(volume, voxel, Expected::ANYTHING, progress)?.ok_or_else(|| {
        Error::new(
            "there is only plain background there",
            "Choose a voxel inside a structure",
        )
    })
}

/// Marrow is as dark as some organs, but is walled in by bone with no soft tissue between.
pub(super) fn lies_in_bone(volume: &Volume, voxel: [usize; 3]) -> bool {
    let meets_bone = |axis: usize, direction: isize| {
        let mut at = voxel;
        while let Some(value) = volume.value(at).filter(|&value| value > MOST_SOFT_TISSUE) {
            if value >= LEAST_BONE {
                return true;
            }
            match at[axis].checked_add_signed(direction) {
                Some(next) if next < volume.grid().dims()[axis] => at[axis] = next,
                _ => break,
            }
        }
        false
    };
    let axes = volume.grid().long_axes();
    let walls: usize = axes
        .iter()
        .map(|&axis| usize::from(meets_bone(axis, -1)) + usize::from(meets_bone(axis, 1)))
        .sum();
    // That is at least half of the directions.
    walls >= axes.len()
}

fn search(
    volume: &Volume,
    voxel: [usize; 3],
    expected: Expected,
    progress: &Progress,
) -> Result<Option<Clicked>> {
    let grid = volume.grid();
    let mut best: Option<Candidate> = None;
    let mut reach = FIRST_REACH;
    let longest = (0..3)
        .map(|axis| grid.dims()[axis] as f64 * grid.spacing()[axis])
        .fold(0.0, f64::max)
        / grid.finest_spacing();
    let mut misses = 0;
    loop {
        if let Some(around) = Neighbourhood::around(volume, voxel, reach, progress)? {
            let (above, below) = rayon::join(
                || Ladder::new(&around, Inside::Above, expected, progress),
                || Ladder::new(&around, Inside::Below, expected, progress),
            );
            misses += 1;
            for ladder in [above?, below?] {
                let found = ladder.best(volume, &around, voxel);
                if found
                    .as_ref()
                    .is_some_and(|found| best.as_ref().is_none_or(|best| found.score > best.score))
                {
                    best = found;
                    misses = 0;
                }
            }
        }
        let is_settled = best
            .as_ref()
            .is_some_and(|best| best.is_complete || misses >= MOST_MISSES);
        if is_settled || reach >= longest {
            break;
        }
        reach *= 2.0;
    }
    best.map(|best| widened(best.clicked, volume, voxel, progress))
        .transpose()
}

impl Ladder {
    fn new(
        around: &Neighbourhood,
        side: Inside,
        expected: Expected,
        progress: &Progress,
    ) -> Result<Self> {
        let own = around.values.at(around.seed);
        let probes = around.values.probes(1 << 12);
        let farthest = quantile(
            &probes,
            if side == Inside::Above {
                FARTHEST_SHARE
            } else {
                1.0 - FARTHEST_SHARE
            },
        );
        let mut far = farthest;
        if let Some(floor) = expected.floor {
            far = far.max((floor - around.range[0]) / (around.range[1] - around.range[0]));
        }
        let mut ladder = Self {
            rungs: Vec::new(),
            far,
            farthest,
            prominence: expected.prominence,
        };
        let is_other_side = expected.side.is_some_and(|expected| expected != side);
        let has_no_levels =
            (side == Inside::Above && own <= far) || (side == Inside::Below && own >= far);
        if is_other_side || has_no_levels {
            return Ok(ladder);
        }
        for step in 0..LEVELS {
            let share = (step as f64 + 0.5) / (LEVELS + 1) as f64;
            let threshold = Threshold::new(own + (far - own) * share, side);
            let outline = around.outline(threshold, expected.prominence as f32, progress)?;
            let is_last = outline.open_share > WIDE_OPEN;
            ladder.rungs.push((threshold, outline));
            if is_last {
                break;
            }
        }
        Ok(ladder)
    }

    /// A steep surface all around counts most. Being large, and standing out above the level as well
    /// as below it, keeps a bright core from being taken for the whole.
    fn score(&self, around: &Neighbourhood, threshold: Threshold, outline: &Outline) -> f64 {
        let voxels = outline.samples * around.strides.iter().product::<usize>();
        let clearance = (outline.mean - threshold.isovalue).abs();
        let contrast = (outline.mean - self.far).abs();
        let is_structure = voxels >= FEWEST_VOXELS
            && around.holds_click(in_scan(around, threshold))
            && outline.open_share < MOST_OPEN
            && outline.border_share < MOST_BORDER
            && clearance > LEAST_CONTRAST * around.noise_left();
        if !is_structure {
            return 0.0;
        }
        let diameter = (voxels as f64).powf(1.0 / around.values.grid().dimension() as f64);
        let whole = (1.0 - outline.cut_share).powi(3) * (1.0 - outline.border_share).powi(2);
        let unit = around.range[1] - around.range[0];
        let steepness = outline.steepness * unit / around.coarseness;
        steepness * whole * diameter.powf(SIZE_BONUS.log2()) * (clearance / contrast).sqrt().sqrt()
            / (contrast * unit).sqrt()
    }

    fn best(
        &self,
        volume: &Volume,
        around: &Neighbourhood,
        voxel: [usize; 3],
    ) -> Option<Candidate> {
        let scores: Vec<f64> = self
            .rungs
            .iter()
            .map(|(threshold, outline)| self.score(around, *threshold, outline))
            .collect();
        let index = (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b]))?;
        if scores[index] == 0.0 {
            return None;
        }
        let (threshold, outline) = &self.rungs[index];
        let has_foot = self.rungs[index..]
            .iter()
            .any(|(_, lower)| lower.steepness < FOOT_STEEPNESS * outline.steepness);
        let is_clear =
            (outline.mean - threshold.isovalue).abs() > CLEAR_CONTRAST * around.noise_left();
        let edge = true_edge(around, *threshold, outline);
        let level = edge.unwrap_or(threshold.isovalue);
        let threshold = in_scan(around, Threshold::new(level, threshold.inside));
        let mut steps = vec![Step::Fill, Step::Split(self.prominence)];
        if around.needs_blur(threshold) {
            steps.insert(0, Step::Smooth(around.sigma));
        }
        let bounds = bounds_in_volume(around, outline);
        let mut window = [self.farthest, outline.mean + (outline.mean - level)]
            .map(|share| around.value_of(share));
        window.sort_by(f64::total_cmp);
        let extent = room_around(volume.grid(), bounds, around.strides);
        let clicked = Clicked {
            threshold,
            steps,
            outermost: self.outermost_within(&extent, volume, around, index),
            extent,
            place: Place::of_box(bounds, voxel, window),
            growth: self.growth(volume, around),
        };
        Some(Candidate {
            score: scores[index],
            is_complete: (has_foot || edge.is_some()) && is_clear,
            clicked,
        })
    }

    /// The last level from a rung on whose outline stays clear of the sides that cut a region from the volume.
    fn outermost_within(
        &self,
        region: &Region,
        volume: &Volume,
        around: &Neighbourhood,
        rung: usize,
    ) -> f64 {
        let mut outermost = self.rungs[rung].0.isovalue;
        for (threshold, outline) in &self.rungs[rung..] {
            let bounds = bounds_in_volume(around, outline);
            let has_room = |axis: usize| {
                let [first, last] = bounds[axis];
                let Range { start, end } = region[axis];
                let margin = around.strides[axis];
                (start == 0 || first > start + margin)
                    && (end == volume.grid().dims()[axis] || last + margin + 1 < end)
            };
            if outline.open_share > 0.0 || !(0..3).all(has_room) {
                break;
            }
            outermost = threshold.isovalue;
        }
        around.value_of(outermost)
    }

    fn growth(&self, volume: &Volume, around: &Neighbourhood) -> Vec<Stage> {
        let per_sample =
            around.strides.iter().product::<usize>() as f64 * volume.grid().cell_size();
        let mut stages: Vec<Stage> = Vec::new();
        let mut before: Option<&Outline> = None;
        for (threshold, outline) in &self.rungs {
            let leaks = before.is_some_and(|before| {
                let jumps = before.samples > 10 * FEWEST_VOXELS
                    && outline.samples as f64 > LEAK * before.samples as f64;
                jumps || (before.cut_share == 0.0 && outline.cut_share > 0.0)
            });
            stages.push(Stage {
                isovalue: around.value_of(threshold.isovalue),
                size: outline.samples as f64 * per_sample,
                leaks,
            });
            before = Some(outline);
        }
        stages
    }
}

/// A threshold on a neighbourhood's shares, as a round value of the scan.
fn in_scan(around: &Neighbourhood, threshold: Threshold) -> Threshold {
    let step = (around.range[1] - around.range[0]) / 200.0;
    let exact = around.value_of(threshold.isovalue);
    let isovalue = text::resolved(exact, step).parse().unwrap_or(exact);
    Threshold::new(isovalue, threshold.inside)
}

/// An outline's first and last voxel along each axis.
fn bounds_in_volume(around: &Neighbourhood, outline: &Outline) -> [[usize; 2]; 3] {
    per_axis(|axis| {
        outline.bounds[axis].map(|at| around.region[axis].start + at * around.strides[axis])
    })
}

/// The level of the edge between two even materials, if the outline is near one.
fn true_edge(around: &Neighbourhood, threshold: Threshold, outline: &Outline) -> Option<f64> {
    let grid = around.values.grid();
    let is_member = |index: usize| outline.members.binary_search(&(index as u32)).is_ok();
    let points = points_on_pieces(&around.values, threshold, 600, &is_member);
    let edge = Edge::near(&around.values, threshold, &points, [0.0, 1.0])?;
    let [inner, outer] = edge.materials?;
    let size = outline.samples as f64 * grid.cell_size();
    let radius = if grid.dimension() == 3 {
        (0.75 * size / std::f64::consts::PI).cbrt()
    } else {
        (size / std::f64::consts::PI).sqrt()
    };
    let own_blur = around.sigma * grid.finest_spacing();
    let scanners_blur = (edge.blur.powi(2) - own_blur.powi(2))
        .max(own_blur.powi(2) / 2.0)
        .sqrt();
    // A curved edge lies below halfway in proportion to the blur, and the scan has less of that than these values.
    let halfway = inner.midpoint(outer);
    let level = halfway + (edge.isovalue - halfway) * scanners_blur / edge.blur;
    let at_edge = Threshold::new(level, threshold.inside);
    let holds_click = at_edge.contains(around.values.at(around.seed))
        && around.holds_click(in_scan(around, at_edge));
    (radius > PLATEAU * scanners_blur && holds_click).then_some(level)
}
