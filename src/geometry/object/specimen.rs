//! A specimen's outline, and a cylinder fitted to it.

use glam::{DVec2, DVec3};

use super::morphology::depths_when_closed;
use crate::field::voxel::{per_axis, unthinned};
use crate::field::{Grid, Volume, position_of};
use crate::geometry::topology::Runs;

const MOST_SAMPLES: usize = 600_000;
/// The outline is that of a ball which rolls over the solid. Its radius is this share of the box.
const BALL_SHARE: f64 = 0.2;
/// A specimen that fills this share of what is there was cut from a larger one, and is the whole box.
const WHOLE_BOX: f64 = 0.85;
/// The ball sinks into the coarse pores of such a cut-out, whose outline may then fill only this much.
const LEAST_CUT_OUT: f64 = 0.5;
/// It is still known by its faces. A cut has the same share of solid as the inside (Delesse), and
/// counts if it has this much of that. A round core whose sides have as much fills [`WHOLE_BOX`].
const CUT_FACE: f64 = 1.0 / 3.0;

pub(crate) struct Specimen {
    /// On a thinned grid. It is above zero within the outline.
    depths: Volume,
    strides: [usize; 3],
    /// The solid's share of the specimen.
    pub solid_share: f64,
    /// The specimen's share of the voxels that are not missing.
    pub share: f64,
}

impl Specimen {
    /// `is_solid` is asked for voxels by their index. There is none without a solid.
    pub(crate) fn of(values: &Volume, is_solid: impl Fn(usize) -> bool) -> Option<Self> {
        let grid = values.grid();
        let strides = Self::strides(grid);
        let coarse = grid.thinned(strides);
        let sample = |index: usize| {
            let index = grid.index(unthinned(coarse.voxel(index), strides));
            (!values.at(index).is_nan()).then(|| is_solid(index))
        };
        Self::of_samples(
            &coarse,
            strides,
            &Vec::from_iter((0..coarse.len()).map(sample)),
        )
    }

    /// It is outlined on every so-manieth voxel.
    pub(crate) fn strides(grid: &Grid) -> [usize; 3] {
        grid.strides_within(&grid.whole(), MOST_SAMPLES)
    }

    /// Each of those voxels is solid or not, or is missing.
    pub(crate) fn of_samples(
        coarse: &Grid,
        strides: [usize; 3],
        samples: &[Option<bool>],
    ) -> Option<Self> {
        let solid: Vec<bool> = samples.iter().map(|&sample| sample == Some(true)).collect();
        let solid_count = solid.iter().filter(|&&is_solid| is_solid).count();
        if solid_count == 0 {
            return None;
        }
        let mut sides: Vec<f64> = coarse
            .long_axes()
            .into_iter()
            .map(|axis| {
                coarse.dims()[axis] as f64 * coarse.spacing()[axis] / coarse.finest_spacing()
            })
            .collect();
        sides.sort_by(f64::total_cmp);
        let radius = BALL_SHARE * sides.get(sides.len().checked_sub(2)?)?;
        let mut depths = depths_when_closed(coarse, &solid, radius, radius + 1.0);
        let dims = coarse.squeezed().ok()?.dims();
        let closed = Runs::collect(dims, |row, add| {
            for x in (0..dims[0]).filter(|x| depths[row * dims[0] + x] > 0.0) {
                add(x..x + 1);
            }
        });
        for (_, hollow) in closed.cavities().0.spans() {
            depths[hollow].fill(1.0);
        }
        let present: Vec<usize> = (0..coarse.len())
            .filter(|&index| samples[index].is_some())
            .collect();
        let mut within = present.iter().filter(|&&index| depths[index] > 0.0).count();
        let share = within as f64 / present.len() as f64;
        let solid_share = solid_count as f64 / within.max(solid_count) as f64;
        let is_cut_out =
            share > LEAST_CUT_OUT && least_share_of_a_face(coarse, &solid) > CUT_FACE * solid_share;
        if share > WHOLE_BOX || is_cut_out {
            within = present.len();
            depths.fill(1.0);
        }
        for depth in &mut depths {
            *depth = depth.min(1.0);
        }
        Some(Self {
            depths: Volume::of_values(coarse.clone(), depths),
            strides,
            solid_share: solid_count as f64 / within.max(solid_count) as f64,
            share: within as f64 / present.len().max(1) as f64,
        })
    }

    pub(crate) fn holds(&self, voxel: [usize; 3]) -> bool {
        self.depths
            .interpolate(position_of(voxel) / position_of(self.strides))
            > 0.0
    }

    /// The cylinder along an axis of the grid that overlaps it best.
    pub(crate) fn cylinder(&self, grid: &Grid) -> Cylinder {
        let coarse = self.depths.grid();
        let within = (0..coarse.len()).filter(|&index| self.depths.at(index) > 0.0);
        let places: Vec<DVec3> = within
            .map(|index| position_of(coarse.voxel(index)) * DVec3::from(coarse.spacing()))
            .collect();
        let centre = places.iter().sum::<DVec3>() / places.len() as f64;
        let along = |axis: usize| {
            let ends = places
                .iter()
                .fold([f64::MAX, f64::MIN], |[low, high], place| {
                    [low.min(place[axis]), high.max(place[axis])]
                });
            let step = coarse.spacing()[axis];
            let area = places.len() as f64 * coarse.spacing().iter().product::<f64>()
                / (ends[1] - ends[0] + step);
            Cylinder {
                axis,
                centre,
                radius: (area / std::f64::consts::PI).sqrt(),
                ends: [ends[0] - step, ends[1] + step],
                spacing: grid.spacing().into(),
            }
        };
        let overlap = |cylinder: &Cylinder| {
            places
                .iter()
                .filter(|&&place| cylinder.holds_place(place))
                .count()
        };
        let [x, y, z] = per_axis(along);
        [x, y].into_iter().fold(z, |best, other| {
            if overlap(&other) > overlap(&best) {
                other
            } else {
                best
            }
        })
    }
}

/// The solid's share of that face of the box which has the least of it.
fn least_share_of_a_face(grid: &Grid, solid: &[bool]) -> f64 {
    let dims = grid.dims();
    let mut counts = [[0usize; 2]; 3];
    for index in (0..solid.len()).filter(|&index| solid[index]) {
        for (axis, at) in grid.voxel(index).into_iter().enumerate() {
            counts[axis][0] += usize::from(at == 0);
            counts[axis][1] += usize::from(at + 1 == dims[axis]);
        }
    }
    let mut least = 1.0f64;
    for axis in grid.long_axes() {
        let [first, last] = counts[axis];
        let face = grid.len() / dims[axis];
        least = least.min(first.min(last) as f64 / face as f64);
    }
    least
}

pub(crate) struct Cylinder {
    axis: usize,
    centre: DVec3,
    radius: f64,
    ends: [f64; 2],
    spacing: DVec3,
}

impl Cylinder {
    pub(crate) fn holds(&self, voxel: [usize; 3]) -> bool {
        self.holds_place(position_of(voxel) * self.spacing)
    }

    fn holds_place(&self, place: DVec3) -> bool {
        let offset = place - self.centre;
        let across = DVec2::new(offset[(self.axis + 1) % 3], offset[(self.axis + 2) % 3]);
        across.length() <= self.radius && (self.ends[0]..=self.ends[1]).contains(&place[self.axis])
    }
}
