//! The summed squared distance of a point from some planes (Garland and Heckbert, 1997).

use glam::{DMat3, DVec3};

/// The pull of the best point towards the given one, against the planes' own weight. It decides
/// where on a flat or straight part the point goes.
const PULL: f64 = 1e-3;

/// The error at `p` is `pᵀ A p + 2 linear · p + constant`, for a symmetric `A`.
#[derive(Clone, Copy, Default)]
pub(super) struct Quadric {
    diagonal: DVec3,
    /// The entries xy, yz and zx of `A`.
    mixed: DVec3,
    linear: DVec3,
    constant: f64,
}

/// The components y, z and x.
#[inline]
fn rotated(vector: DVec3) -> DVec3 {
    DVec3::new(vector.y, vector.z, vector.x)
}

impl Quadric {
    /// The plane of a triangle, weighted by its area.
    #[inline]
    pub(super) fn of_triangle([a, b, c]: [DVec3; 3]) -> Self {
        let cross = (b - a).cross(c - a);
        let weighted = cross / cross.length().max(f64::MIN_POSITIVE).sqrt();
        let offset = -weighted.dot(a);
        Self {
            diagonal: weighted * weighted,
            mixed: weighted * rotated(weighted),
            linear: weighted * offset,
            constant: offset * offset,
        }
    }

    #[inline]
    pub(super) fn plus(self, other: Self) -> Self {
        Self {
            diagonal: self.diagonal + other.diagonal,
            mixed: self.mixed + other.mixed,
            linear: self.linear + other.linear,
            constant: self.constant + other.constant,
        }
    }

    #[inline]
    pub(super) fn error(&self, point: DVec3) -> f64 {
        point.dot(self.diagonal * point + 2.0 * (self.mixed * rotated(point) + self.linear))
            + self.constant
    }

    /// The point of least error that is nearest to a given one.
    pub(super) fn best_near(&self, near: DVec3) -> DVec3 {
        let pull = PULL * self.diagonal.element_sum();
        if pull <= 0.0 {
            return near;
        }
        // Dividing by the pull keeps the determinant in range, whatever the unit of length.
        let [xx, yy, zz] = (self.diagonal / pull + 1.0).to_array();
        let [xy, yz, zx] = (self.mixed / pull).to_array();
        DMat3::from_cols_array(&[xx, xy, zx, xy, yy, yz, zx, yz, zz]).inverse()
            * (near - self.linear / pull)
    }
}
