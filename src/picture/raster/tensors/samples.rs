//! A tensor field at every pixel of a picture.

use glam::{DVec2, DVec3, Vec2, Vec3};

use crate::analysis::papers::anisotropy::{Interpolation, MergeTree, Monotone, Plane, deviator};
use crate::picture::raster::framing::Framing;

/// A pixel this far outside a triangle, in barycentric weights, still counts. Otherwise rounding
/// could leave one on a shared edge to neither triangle.
const EDGE_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Sample {
    /// The anisotropy's place on the colour bar. It is NaN outside the mesh.
    pub share: f32,
    /// The components xx, xy and yy, scaled so that they fit single precision.
    pub tensor: Vec3,
}

const OUTSIDE: Sample = Sample {
    share: f32::NAN,
    tensor: Vec3::ZERO,
};

pub(super) struct Samples {
    framing: Framing,
    /// The anisotropy at the end of the colour bar.
    top: f64,
    pixels: Vec<Sample>,
}

impl Samples {
    pub(super) fn new(
        plane: &Plane,
        monotone: &Monotone,
        interpolation: Interpolation,
        framing: Framing,
    ) -> Self {
        let mut samples = Self {
            framing,
            top: plane.high,
            pixels: vec![OUTSIDE; framing.size[0] * framing.size[1]],
        };
        samples.sample_mesh(plane, interpolation);
        if interpolation == Interpolation::Subdivided {
            samples.sample_subdivision(monotone);
        }
        samples
    }

    fn sample_mesh(&mut self, plane: &Plane, interpolation: Interpolation) {
        let mesh = &plane.mesh;
        for triangle in mesh.triangles.iter() {
            let nodes = triangle.map(|node| node as usize);
            let corners = nodes.map(|node| mesh.points[node]);
            let tensors = nodes.map(|node| DVec3::from(mesh.tensors[node]));
            let values = DVec3::from(nodes.map(|node| plane.values[node]));
            fill(self.framing, corners, |pixel, weights| {
                let tensor: DVec3 = (0..3).map(|corner| tensors[corner] * weights[corner]).sum();
                let value = if interpolation == Interpolation::Exact {
                    deviator(tensor.into()).length_squared()
                } else {
                    weights.dot(values)
                };
                self.pixels[pixel] = Sample {
                    share: self.share_of(value.max(0.0)),
                    tensor: (tensor / self.top.sqrt()).as_vec3(),
                };
            });
        }
    }

    /// Replaces the anisotropies, and keeps the tensors.
    fn sample_subdivision(&mut self, monotone: &Monotone) {
        for triangle in &monotone.triangles {
            let corners = triangle.map(|node| monotone.points[node as usize]);
            let values = DVec3::from(triangle.map(|node| monotone.values[node as usize]));
            fill(self.framing, corners, |pixel, weights| {
                self.pixels[pixel].share = self.share_of(weights.dot(values).max(0.0));
            });
        }
    }

    /// Where an anisotropy lies on the colour bar, which is even in the difference of the eigenvalues.
    pub(super) fn share_of(&self, anisotropy: f64) -> f32 {
        (anisotropy / self.top).sqrt() as f32
    }

    /// Beyond the picture, its last row and column are repeated.
    pub(super) fn at(&self, [x, y]: [usize; 2]) -> Sample {
        let [width, height] = self.framing.size;
        self.pixels[y.min(height - 1) * width + x.min(width - 1)]
    }

    /// How much the share changes in one pixel. It is NaN at the border of the mesh.
    pub(super) fn slope(&self, [x, y]: [usize; 2]) -> f32 {
        let share = |x: usize, y: usize| self.at([x, y]).share;
        let across = share(x + 1, y) - share(x.saturating_sub(1), y);
        let down = share(x, y + 1) - share(x, y.saturating_sub(1));
        Vec2::new(across, down).length() / 2.0
    }

    /// For each pixel, whether it is in a branch's region just before that joins another.
    pub(super) fn region_of(
        &self,
        monotone: &Monotone,
        tree: &MergeTree,
        index: usize,
    ) -> Option<Vec<bool>> {
        let branch = tree.branches.get(index)?;
        // The region's values are on the same side of the saddle as the branch's extremum.
        let is_before_end = |value: f64| match branch.end {
            Some(saddle) => {
                value != saddle.value && (value < saddle.value) == (branch.birth < saddle.value)
            }
            None => true,
        };
        let catchment = tree.catchment(index);
        let is_in_region =
            |&node: &u32| catchment[node as usize] && is_before_end(monotone.values[node as usize]);
        let mut region = vec![false; self.pixels.len()];
        for triangle in &monotone.triangles {
            if !triangle.iter().any(is_in_region) {
                continue;
            }
            let corners = triangle.map(|node| monotone.points[node as usize]);
            fill(self.framing, corners, |pixel, _| {
                let anisotropy = f64::from(self.pixels[pixel].share).powi(2) * self.top;
                region[pixel] = is_before_end(anisotropy);
            });
        }
        Some(region)
    }
}

/// Calls `visit` for each pixel whose centre is in a triangle, with its index and its weights of the
/// corners.
fn fill(framing: Framing, corners: [DVec2; 3], mut visit: impl FnMut(usize, DVec3)) {
    let [width, height] = framing.size;
    let [first, second, third] = corners.map(|corner| framing.pixel(corner).as_dvec2() - 0.5);
    let low = first.min(second).min(third).ceil();
    let high = first.max(second).max(third) + 1.0;
    let to_second = second - first;
    let to_third = third - first;
    let per_area = to_second.perp_dot(to_third).recip();
    for y in low.y as usize..height.min(high.y as usize) {
        for x in low.x as usize..width.min(high.x as usize) {
            let offset = DVec2::new(x as f64, y as f64) - first;
            let v = offset.perp_dot(to_third) * per_area;
            let w = to_second.perp_dot(offset) * per_area;
            if v >= -EDGE_TOLERANCE && w >= -EDGE_TOLERANCE && v + w <= 1.0 + EDGE_TOLERANCE {
                visit(y * width + x, DVec3::new(1.0 - v - w, v, w));
            }
        }
    }
}
