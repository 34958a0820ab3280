//! Where a volume's samples lie.

use std::ops::Range;

use glam::{DMat3, DVec3};

use crate::{Error, Result, text};

/// The most samples in one array, all members and components together.
const MOST_SAMPLES: u64 = 1 << 32;

/// What the world axes mean, and so which way up the data is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Frame {
    /// Plain x, y, z, with y up.
    #[default]
    Plain,
    /// Rows of a picture: y runs down.
    Image,
    /// x, y, z run to the patient's left, posterior and superior (LPS).
    Patient,
}

/// A box of sample indices.
pub(crate) type Region = [Range<usize>; 3];

/// A regular lattice of samples, x fastest. With one sample along an axis it is 2D.
#[derive(Clone, Debug, PartialEq)]
pub struct Grid {
    dims: [usize; 3],
    /// Columns are the world displacement of one step along each index axis.
    steps: DMat3,
    origin: DVec3,
    pub(crate) frame: Frame,
    /// The unit of length, empty if unknown.
    pub(crate) unit: String,
}

impl Grid {
    /// A grid of `dims` samples, `spacing` apart.
    ///
    /// # Errors
    /// If it is empty, has more than 2³² samples, or a spacing is zero or not finite.
    pub fn new(dims: [usize; 3], spacing: [f64; 3]) -> Result<Self> {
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
        };
        let sane = grid
            .spacing()
            .iter()
            .all(|length| (1e-30..1e30).contains(length));
        if !(sane && origin.is_finite() && grid.directions().determinant().abs() > 1e-6) {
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

    /// Samples along x, y and z.
    pub fn dims(&self) -> [usize; 3] {
        self.dims
    }

    /// The distance between neighbouring samples along each axis.
    pub fn spacing(&self) -> [f64; 3] {
        [0, 1, 2].map(|axis| self.steps.col(axis).length())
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
        self.directions().determinant().abs() < 0.9999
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

    pub(crate) fn voxel(&self, index: usize) -> [usize; 3] {
        Self::voxel_within(self.dims, index)
    }

    /// The place of an index in any lattice whose x runs fastest.
    pub(crate) fn voxel_within([nx, ny, _]: [usize; 3], index: usize) -> [usize; 3] {
        [index % nx, index / nx % ny, index / (nx * ny)]
    }

    pub(crate) fn whole(&self) -> Region {
        self.dims.map(|n| 0..n)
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
        let [x, y, z] = [0, 1, 2].map(|axis| self.steps.col(order[axis]));
        let dims = [0, 1, 2].map(|axis| self.dims[order[axis]]);
        Ok(Self {
            dims,
            steps: DMat3::from_cols(x, y, z),
            ..self.clone()
        })
    }

    /// The volume of a cell, or its area in 2D.
    pub(crate) fn cell_size(&self) -> f64 {
        self.long_axes()
            .iter()
            .map(|&axis| self.spacing()[axis])
            .product()
    }

    /// A grid of `dims` samples, `stride` voxels apart, starting at the voxel position `first`.
    pub(crate) fn resampled(&self, dims: [usize; 3], first: DVec3, stride: DVec3) -> Self {
        let steps = self.steps * DMat3::from_diagonal(stride);
        Self {
            dims,
            steps,
            origin: self.world_from_voxel(first),
            ..self.clone()
        }
    }

    /// The grid of the cells' centres.
    pub(crate) fn cell_centres(&self) -> Self {
        let first = self.dims.map(|n| if n > 1 { 0.5 } else { 0.0 });
        self.resampled(self.dims.map(|n| (n - 1).max(1)), first.into(), DVec3::ONE)
    }

    pub(crate) fn with_spacing(&self, spacing: [f64; 3]) -> Result<Self> {
        let steps = self.directions() * DMat3::from_diagonal(spacing.into());
        Ok(Self::placed(self.dims, steps, self.origin)?.in_frame(self.frame, &self.unit))
    }

    /// Whether both grids put the same samples at the same places, up to the rounding of a header.
    pub(crate) fn coincides_with(&self, other: &Self) -> bool {
        let tolerance = 1e-3 * self.spacing().into_iter().fold(0.0, f64::max);
        let far = DVec3::from(self.dims.map(|n| (n - 1) as f64));
        let same = |voxel| {
            self.world_from_voxel(voxel)
                .distance(other.world_from_voxel(voxel))
                <= tolerance * 10.0
        };
        self.dims == other.dims
            && [DVec3::ZERO, far * DVec3::X, far * DVec3::Y, far * DVec3::Z]
                .into_iter()
                .all(same)
    }

    /// For each world axis, the index axis nearest to it and whether it runs the opposite way.
    pub(crate) fn nearest_axes(&self) -> [(usize, bool); 3] {
        let directions = self.directions();
        let fit = |order: &[usize; 3]| {
            (0..3)
                .map(|world| directions.col(order[world])[world].abs())
                .sum::<f64>()
        };
        let orders = [
            [2, 1, 0],
            [2, 0, 1],
            [1, 2, 0],
            [1, 0, 2],
            [0, 2, 1],
            [0, 1, 2],
        ];
        let best = orders
            .into_iter()
            .max_by(|a, b| fit(a).total_cmp(&fit(b)))
            .unwrap_or([0, 1, 2]);
        [0, 1, 2].map(|world| (best[world], directions.col(best[world])[world] < 0.0))
    }

    /// The size as `x × y × z`, without a flat last axis.
    pub(crate) fn size_text(&self) -> String {
        text::product(&self.dims[..if self.dims[2] == 1 { 2 } else { 3 }])
    }
}
