//! Where a volume's samples lie.

use std::ops::Range;

use glam::{DMat3, DVec3};
use serde::{Deserialize, Serialize};

use super::units::millimetres_in;
use super::voxel::{per_axis, thinned_dims};
use crate::base::text;
use crate::{Error, Result};

/// The most samples that are held at once, all members and components together.
pub(crate) const MOST_HELD: u64 = 1 << 32;
/// The most samples in an array that is read in parts.
const MOST_SAMPLES: u64 = 1 << 44;

/// Spacings outside this range are mistakes, and would overflow areas and volumes.
const SANE_SPACING: Range<f64> = 1e-30..1e30;
/// Axes whose unit vectors span less volume than this coincide.
const LEAST_SPANNED_VOLUME: f64 = 1e-6;
/// Axes whose unit vectors span at least this volume are at right angles.
const SQUARE_SPANNED_VOLUME: f64 = 0.9999;
/// How far a header's rounding may move a sample, in voxels.
const HEADER_ROUNDING: f64 = 0.01;
/// An axis of fewer samples than this has none to spare.
const SHORT_AXIS: usize = 32;

/// What the world axes mean, and so which way up the data is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) enum Frame {
    /// Plain x, y, z, with y up.
    #[default]
    Plain,
    /// Rows of a picture: y runs down.
    Image,
    /// x, y, z run to the patient's left, posterior and superior (LPS).
    Patient,
}

/// Turns right, anterior and superior into our left, posterior and superior, and back.
pub(crate) const LPS_FROM_RAS: DMat3 = DMat3::from_diagonal(DVec3::new(-1.0, -1.0, 1.0));

/// A box of sample indices.
pub(crate) type Region = [Range<usize>; 3];

/// The index axis that lies nearest to a world axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AlignedAxis {
    pub index: usize,
    /// Whether it runs the opposite way.
    pub reversed: bool,
}

/// A voxel's indices as a position.
pub(crate) fn position_of(voxel: [usize; 3]) -> DVec3 {
    DVec3::from(voxel.map(|index| index as f64))
}

/// A regular lattice of samples, x fastest. With one sample along an axis it is 2D.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    dims: [usize; 3],
    /// Columns are the world displacement of one step along each index axis.
    steps: DMat3,
    origin: DVec3,
    pub(crate) frame: Frame,
    /// The unit of length, empty if unknown.
    pub(crate) unit: String,
    /// Whether the sample after the last along each axis is the first again.
    pub(crate) is_periodic: bool,
}

impl Grid {
    /// A grid of `dims` samples, `spacing` apart.
    ///
    /// # Errors
    /// If it is empty, has more than 2³² samples, or a spacing is zero or not finite.
    pub fn new(dims: [usize; 3], spacing: [f64; 3]) -> Result<Self> {
        let grid = Self::spaced(dims, spacing)?;
        if grid.len() as u64 > MOST_HELD {
            return Err(Self::too_large_to_hold());
        }
        Ok(grid)
    }

    /// The grid of data that is only ever held in [blocks](crate::blocks), and so may be larger.
    ///
    /// # Errors
    /// If it is empty, or a spacing is zero or not finite.
    pub fn of_blocks(dims: [usize; 3], spacing: [f64; 3]) -> Result<Self> {
        Self::spaced(dims, spacing)
    }

    /// The same grid with its first sample at `origin`, and its three index axes along some `directions`.
    ///
    /// # Errors
    /// If those do not span space, or a number is not finite.
    pub fn placed_at(self, origin: [f64; 3], directions: [[f64; 3]; 3]) -> Result<Self> {
        let [i, j, k] = per_axis(|axis| {
            DVec3::from(directions[axis]).normalize_or_zero() * self.spacing()[axis]
        });
        let Self { steps, origin, .. } =
            Self::placed(self.dims, DMat3::from_cols(i, j, k), origin.into())?;
        Ok(Self {
            steps,
            origin,
            ..self
        })
    }

    /// The unit of the spacing, such as `mm`. It is empty if it is unknown.
    pub fn length_unit(&self) -> &str {
        &self.unit
    }

    pub(crate) fn too_large_to_hold() -> Error {
        Error::new(
            format!("it has more than the {MOST_HELD} samples that can be held at once"),
            "Read it in blocks, or crop or reduce the data",
        )
    }

    /// A grid that may be too large to hold.
    pub(crate) fn spaced(dims: [usize; 3], spacing: [f64; 3]) -> Result<Self> {
        Self::placed(dims, DMat3::from_diagonal(spacing.into()), DVec3::ZERO)
    }

    pub(crate) fn placed(dims: [usize; 3], steps: DMat3, origin: DVec3) -> Result<Self> {
        Self::checked_len(&dims)?;
        let grid = Self {
            dims,
            steps,
            origin,
            frame: Frame::Plain,
            unit: String::new(),
            is_periodic: false,
        };
        let is_spaced = grid
            .spacing()
            .iter()
            .all(|length| SANE_SPACING.contains(length));
        let has_three_axes = grid.directions().determinant().abs() > LEAST_SPANNED_VOLUME;
        if !(is_spaced && has_three_axes && origin.is_finite()) {
            let spacing = text::product(grid.spacing().map(text::number));
            let cause =
                format!("its geometry is impossible (spacing {spacing}, or axes that coincide)");
            return Err(Error::new(
                cause,
                "Correct the spacing, origin and directions",
            ));
        }
        Ok(grid)
    }

    /// The number of samples in an array of this shape, if it is within the stated limit.
    pub(crate) fn checked_len(shape: &[usize]) -> Result<usize> {
        let size = || text::product(shape);
        match shape
            .iter()
            .try_fold(1usize, |product, &n| product.checked_mul(n))
        {
            Some(0) => Err(Error::new(
                format!("its size {} holds no samples", size()),
                "Export it again with data",
            )),
            Some(len) if len as u64 <= MOST_SAMPLES => Ok(len),
            _ => Err(Error::new(
                format!(
                    "its size {} is over the limit of {MOST_SAMPLES} samples",
                    size()
                ),
                "Check the header, or crop or reduce the data",
            )),
        }
    }

    pub(crate) fn in_frame(self, frame: Frame, unit: &str) -> Self {
        Self {
            frame,
            unit: unit.to_owned(),
            ..self
        }
    }

    /// The same places in another unit of length. It is unchanged unless both units are known.
    pub(crate) fn converted_to(&self, unit: &str) -> Self {
        let (Some(ours), Some(wanted)) = (millimetres_in(&self.unit), millimetres_in(unit)) else {
            return self.clone();
        };
        Self {
            steps: self.steps * (ours / wanted),
            origin: self.origin * (ours / wanted),
            unit: unit.to_owned(),
            ..self.clone()
        }
    }

    /// Samples along x, y and z.
    pub fn dims(&self) -> [usize; 3] {
        self.dims
    }

    /// The distance between neighbouring samples along each axis.
    pub fn spacing(&self) -> [f64; 3] {
        per_axis(|axis| self.steps.col(axis).length())
    }

    pub(crate) fn len(&self) -> usize {
        self.dims.iter().product()
    }

    pub(crate) fn steps(&self) -> DMat3 {
        self.steps
    }

    pub(crate) fn directions(&self) -> DMat3 {
        self.steps * DMat3::from_diagonal(DVec3::from(self.spacing()).recip())
    }

    pub(crate) fn is_sheared(&self) -> bool {
        self.directions().determinant().abs() < SQUARE_SPANNED_VOLUME
    }

    pub(crate) fn world_from_voxel(&self, voxel: DVec3) -> DVec3 {
        self.origin + self.steps * voxel
    }

    pub(crate) fn voxel_from_world(&self, world: DVec3) -> DVec3 {
        self.steps.inverse() * (world - self.origin)
    }

    pub(crate) fn index(&self, [x, y, z]: [usize; 3]) -> usize {
        x + self.dims[0] * (y + self.dims[1] * z)
    }

    /// How far apart in memory neighbours along each axis are.
    pub(crate) fn strides(&self) -> [usize; 3] {
        [1, self.dims[0], self.dims[0] * self.dims[1]]
    }

    pub(crate) fn voxel(&self, index: usize) -> [usize; 3] {
        Self::voxel_within(self.dims, index)
    }

    /// The place of an index in any lattice whose x runs fastest.
    pub(crate) fn voxel_within([nx, ny, _]: [usize; 3], index: usize) -> [usize; 3] {
        [index % nx, index / nx % ny, index / (nx * ny)]
    }

    /// The grid of some of its samples.
    pub(crate) fn part(&self, region: &Region) -> Self {
        self.resampled(
            region.each_ref().map(ExactSizeIterator::len),
            position_of(region.each_ref().map(|range| range.start)),
            DVec3::ONE,
        )
    }

    pub(crate) fn whole(&self) -> Region {
        self.dims.map(|n| 0..n)
    }

    pub(crate) fn middle(&self) -> [usize; 3] {
        self.dims.map(|n| n / 2)
    }

    /// The voxel of the grid that is nearest to the given one.
    pub(crate) fn clamped(&self, voxel: [usize; 3]) -> [usize; 3] {
        per_axis(|axis| voxel[axis].min(self.dims[axis] - 1))
    }

    pub(crate) fn nearest_voxel(&self, world: DVec3) -> [usize; 3] {
        let voxel = self.voxel_from_world(world).round();
        self.clamped(voxel.to_array().map(|index| index as usize))
    }

    /// The box from a first to a last index along each axis, kept within the grid and never empty.
    pub(crate) fn region_between(&self, ends: [[usize; 2]; 3]) -> Region {
        per_axis(|axis| {
            let [first, last] = ends[axis];
            let last = last.min(self.dims[axis] - 1);
            first.min(last)..last + 1
        })
    }

    /// The indices of the voxels before and after one along an axis, where the grid has them.
    #[inline]
    pub(crate) fn neighbours(&self, index: usize, axis: usize) -> [Option<usize>; 2] {
        let stride = self.strides()[axis];
        let count = self.dims()[axis];
        let place = index / stride % count;
        [
            (place > 0).then(|| index - stride),
            (place + 1 < count).then(|| index + stride),
        ]
    }

    /// The axes with more than one sample.
    pub(crate) fn long_axes(&self) -> Vec<usize> {
        (0..3).filter(|&axis| self.dims[axis] > 1).collect()
    }

    /// 3 for a volume, 2 for an image.
    pub(crate) fn dimension(&self) -> usize {
        self.long_axes().len()
    }

    /// The same samples with any flat axis last, so that kernels meet one kind of 2D grid only.
    pub(crate) fn squeezed(&self) -> Result<Self> {
        let mut order = self.long_axes();
        if order.len() < 2 {
            let cause = format!(
                "a grid of {} samples has no cells",
                text::product(self.dims)
            );
            return Err(Error::new(
                cause,
                "Use data with at least two samples along two axes",
            ));
        }
        order.extend((0..3).filter(|&axis| self.dims[axis] == 1));
        let [x, y, z] = per_axis(|axis| self.steps.col(order[axis]));
        let dims = per_axis(|axis| self.dims[order[axis]]);
        Ok(Self {
            dims,
            steps: DMat3::from_cols(x, y, z),
            ..self.clone()
        })
    }

    /// The largest magnitude of any coordinate of a sample.
    pub(crate) fn farthest_coordinate(&self) -> f64 {
        let corner =
            |number: usize| per_axis(|axis| ((number >> axis) & 1) * (self.dims[axis] - 1));
        let corners = (0..8).map(|number| self.world_from_voxel(position_of(corner(number))));
        corners
            .map(|world| world.abs().max_element())
            .fold(0.0, f64::max)
    }

    /// The least distance between neighbours.
    pub(crate) fn finest_spacing(&self) -> f64 {
        let spacings = self
            .long_axes()
            .into_iter()
            .map(|axis| self.spacing()[axis]);
        spacings.reduce(f64::min).unwrap_or(self.spacing()[0])
    }

    /// The side of a cube, or in 2D of a square, that is as large as a cell.
    pub(crate) fn mean_spacing(&self) -> f64 {
        self.cell_size().powf(1.0 / self.dimension().max(1) as f64)
    }

    /// Strides that thin a region to at most `most` samples, and leave them as evenly spaced as they can.
    pub(crate) fn strides_within(&self, region: &Region, most: usize) -> [usize; 3] {
        let spacing = self.spacing();
        let mut strides = [1; 3];
        loop {
            let dims = per_axis(|axis| region[axis].len().div_ceil(strides[axis]));
            if dims.iter().product::<usize>() <= most {
                return strides;
            }
            // A short axis is thinned last, whatever its spacing.
            let longest = dims.into_iter().max().unwrap_or(1);
            let may_thin = |axis: &usize| dims[*axis] >= longest.min(SHORT_AXIS);
            let length = |axis: &usize| strides[*axis] as f64 * spacing[*axis];
            let finest = (0..3)
                .filter(may_thin)
                .min_by(|a, b| length(a).total_cmp(&length(b)));
            strides[finest.unwrap_or(0)] += 1;
        }
    }

    /// The volume of a cell, or its area in 2D.
    pub(crate) fn cell_size(&self) -> f64 {
        self.long_axes()
            .iter()
            .map(|&axis| self.spacing()[axis])
            .product()
    }

    /// The area of a face of a cubic cell with the same volume, or in 2D the length of a side.
    pub(crate) fn face_size(&self) -> f64 {
        self.cell_size().powf(1.0 - 1.0 / self.dimension() as f64)
    }

    /// A grid of `dims` samples, `stride` voxels apart, starting at the voxel position `first`.
    pub(crate) fn resampled(&self, dims: [usize; 3], first: DVec3, stride: DVec3) -> Self {
        let steps = self.steps * DMat3::from_diagonal(stride);
        Self {
            dims,
            steps,
            origin: self.world_from_voxel(first),
            is_periodic: self.is_periodic && dims == self.dims,
            ..self.clone()
        }
    }

    /// The grid of every so-manieth sample.
    pub(crate) fn thinned(&self, strides: [usize; 3]) -> Self {
        self.resampled(
            thinned_dims(self.dims, strides),
            DVec3::ZERO,
            position_of(strides),
        )
    }

    /// The number of samples on its faces, or in 2D on its sides.
    pub(crate) fn border_len(&self) -> usize {
        let inner = self.dims.map(|size| if size > 1 { size - 2 } else { 1 });
        self.len() - inner.iter().product::<usize>()
    }

    /// The grid of the cells' centres.
    pub(crate) fn cell_centres(&self) -> Self {
        let first = self.dims.map(|n| if n > 1 { 0.5 } else { 0.0 });
        self.resampled(self.dims.map(|n| (n - 1).max(1)), first.into(), DVec3::ONE)
    }

    pub(crate) fn with_spacing(&self, spacing: [f64; 3]) -> Result<Self> {
        let steps = self.directions() * DMat3::from_diagonal(spacing.into());
        Self::placed(self.dims, steps, self.origin)?;
        Ok(Self {
            steps,
            ..self.clone()
        })
    }

    /// Whether both grids put the same samples at the same places, up to the rounding of a header.
    pub(crate) fn coincides_with(&self, other: &Self) -> bool {
        let tolerance = HEADER_ROUNDING * DVec3::from(self.spacing()).max_element();
        let coincides_at = |voxel| {
            let ours = self.world_from_voxel(voxel);
            ours.distance(other.world_from_voxel(voxel)) <= tolerance
        };
        let far = position_of(self.dims) - 1.0;
        let corners = [DVec3::ZERO, far * DVec3::X, far * DVec3::Y, far * DVec3::Z];
        self.dims == other.dims && corners.into_iter().all(coincides_at)
    }

    /// For each world axis, the index axis nearest to it.
    pub(crate) fn aligned_axes(&self) -> [AlignedAxis; 3] {
        // The plain order is last, so that it wins ties.
        const ORDERS: [[usize; 3]; 6] = [
            [2, 1, 0],
            [2, 0, 1],
            [1, 2, 0],
            [1, 0, 2],
            [0, 2, 1],
            [0, 1, 2],
        ];
        let directions = self.directions();
        let cosine = |order: &[usize; 3], world: usize| directions.col(order[world])[world];
        let fit =
            |order: &[usize; 3]| -> f64 { (0..3).map(|world| cosine(order, world).abs()).sum() };
        let best = ORDERS.into_iter().max_by(|a, b| fit(a).total_cmp(&fit(b)));
        let best = best.unwrap_or([0, 1, 2]);
        [0, 1, 2].map(|world| AlignedAxis {
            index: best[world],
            reversed: cosine(&best, world) < 0.0,
        })
    }

    /// The size as `x × y × z`, without a flat last axis.
    pub(crate) fn size_text(&self) -> String {
        let axes = if self.dims[2] == 1 { 2 } else { 3 };
        text::product(&self.dims[..axes])
    }
}
