//! Positions and boxes in a model's voxels.

use glam::{DVec3, Vec3};

use crate::field::Grid;
use crate::field::voxel::per_axis;

/// A flat axis is drawn this thick to either side, as a share of the longest one.
const FLAT_THICKNESS: f32 = 0.01;

pub(super) fn as_vec3(counts: [usize; 3]) -> Vec3 {
    Vec3::from(counts.map(|count| count as f32))
}

/// A box along the index axes.
#[derive(Clone, Copy)]
pub(super) struct VoxelBox {
    pub low: Vec3,
    pub high: Vec3,
}

impl VoxelBox {
    /// A point far outside every volume.
    pub(super) const NOWHERE: Self = Self {
        low: Vec3::splat(-9e3),
        high: Vec3::splat(-9e3),
    };

    /// From the first voxel to the last. A flat axis gets some thickness.
    pub(super) fn of(grid: &Grid) -> Self {
        let dims = as_vec3(grid.dims());
        let spacing = DVec3::from(grid.spacing()).as_vec3();
        let flat = Vec3::splat(FLAT_THICKNESS * dims.max_element() * spacing.x) / spacing;
        let thickness = Vec3::select(dims.cmpeq(Vec3::ONE), flat, Vec3::ZERO);
        Self {
            low: -thickness,
            high: dims - 1.0 + thickness,
        }
    }

    pub(super) fn between(a: Vec3, b: Vec3) -> Self {
        Self {
            low: a.min(b),
            high: a.max(b),
        }
    }

    /// The least box that holds some points.
    pub(super) fn around(points: &[Vec3]) -> Self {
        let boxes = points.iter().map(|&point| Self::between(point, point));
        boxes.reduce(Self::union).unwrap_or(Self::NOWHERE)
    }

    pub(super) fn centre(self) -> Vec3 {
        self.low.midpoint(self.high)
    }

    pub(super) fn corners(self) -> Vec<Vec3> {
        (0..8)
            .map(|corner| self.at(per_axis(|axis| ((corner >> axis) & 1) as f32)))
            .collect()
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self {
            low: self.low.min(other.low),
            high: self.high.max(other.high),
        }
    }

    pub(super) fn size(self) -> Vec3 {
        self.high - self.low
    }

    /// The point at a share of each axis.
    pub(super) fn at(self, shares: [f32; 3]) -> Vec3 {
        self.low + self.size() * Vec3::from(shares)
    }
}
