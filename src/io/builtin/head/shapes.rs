//! Signed distances to simple solids, and ways to combine them. A distance is negative inside.

use glam::Vec3;

/// Keeps an ellipsoid's distance finite at its centre.
const TINY: f32 = 1e-6;

/// An estimate of the distance, which is exact for a sphere and close near any ellipsoid's surface.
pub(super) fn ellipsoid(at: Vec3, centre: Vec3, radii: Vec3) -> f32 {
    let scaled = (at - centre) / radii;
    let length = scaled.length();
    (length - 1.0) * (length + TINY) / ((scaled / radii).length() + TINY / radii.max_element())
}

/// The distance to a rod with round ends.
pub(super) fn capsule(at: Vec3, from: Vec3, to: Vec3, radius: f32) -> f32 {
    let along = (at - from).dot(to - from) / from.distance_squared(to);
    let nearest = from.lerp(to, along.clamp(0.0, 1.0));
    at.distance(nearest) - radius
}

/// The union of two shapes, with a fillet.
pub(super) fn blend(a: f32, b: f32, fillet: f32) -> f32 {
    a.min(b) - (fillet - (a - b).abs()).max(0.0).powi(2) / (4.0 * fillet)
}

/// A shape with a hole cut out of it, with a fillet.
pub(super) fn carve(shape: f32, hole: f32, fillet: f32) -> f32 {
    -blend(-shape, hole, fillet)
}
