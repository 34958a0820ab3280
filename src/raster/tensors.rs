//! A tensor field's anisotropy under one interpolation, with its layers.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3, Vec2, Vec3};

use super::{Canvas, Framing};
use crate::anisotropy::{Interpolation, MergeTree, deviator};
use crate::figure::colour::{self, Ramp, Rgb};
use crate::scene::Layer;
use crate::study::{Held, Plane, Topology};

const WHITE: Rgb = [255; 3];
const DARK: Rgb = [16, 18, 22];
/// Faint contours, evenly spaced on the colour bar.
const FAINT_CONTOURS: f32 = 8.0;

/// Where an anisotropy lies on the colour bar, which is even in the difference of the eigenvalues.
fn anisotropy_share(value: f64, top: f64) -> f32 {
    (value / top).sqrt() as f32
}

/// Calls `visit` with each pixel's index and its weights of the triangle's corners.
fn fill(framing: &Framing, corners: [DVec2; 3], mut visit: impl FnMut(usize, DVec3)) {
    let [a, b, c] = corners.map(|corner| framing.pixel(corner).as_dvec2() - 0.5);
    let (low, high, inverse) = (
        a.min(b).min(c).ceil(),
        a.max(b).max(c) + 1.0,
        (b - a).perp_dot(c - a).recip(),
    );
    for y in low.y as usize..framing.size[1].min(high.y as usize) {
        for x in low.x as usize..framing.size[0].min(high.x as usize) {
            let offset = DVec2::new(x as f64, y as f64) - a;
            let (v, w) = (
                offset.perp_dot(c - a) * inverse,
                (b - a).perp_dot(offset) * inverse,
            );
            if v >= -1e-9 && w >= -1e-9 && v + w <= 1.0 + 1e-9 {
                visit(y * framing.size[0] + x, DVec3::new(1.0 - v - w, v, w));
            }
        }
    }
}

/// All that the picture's pixels depend on.
#[derive(Clone, Debug)]
pub(crate) struct TensorPicture {
    pub plane: Held<Plane>,
    pub topology: Held<Topology>,
    pub interpolation: Interpolation,
    pub framing: Framing,
    pub level: f64,
    pub layers: BTreeSet<Layer>,
    /// This interpolation's join and split trees, and the shortest branch whose extremum is marked.
    pub extrema: Option<([Held<MergeTree>; 2], f64)>,
    /// A tree of the exact field and the branch of it to highlight.
    pub chosen: Option<(Held<MergeTree>, usize)>,
}

impl TensorPicture {
    /// Per pixel: the place on the colour bar, NaN outside the mesh; and the tensor.
    fn sampled(&self) -> Vec<(f32, Vec3)> {
        let (mesh, monotone, top) = (&self.plane.mesh, &self.topology.monotone, self.plane.high);
        let mut pixels = vec![(f32::NAN, Vec3::ZERO); self.framing.size[0] * self.framing.size[1]];
        for corners in mesh
            .triangles
            .iter()
            .map(|corners| corners.map(|corner| corner as usize))
        {
            fill(
                &self.framing,
                corners.map(|corner| mesh.points[corner]),
                |pixel, weights| {
                    let tensor: DVec3 = (0..3)
                        .map(|corner| DVec3::from(mesh.tensors[corners[corner]]) * weights[corner])
                        .sum();
                    let exact = self.interpolation == Interpolation::Exact;
                    let value = if exact {
                        deviator(tensor.into()).length_squared()
                    } else {
                        weights.dot(corners.map(|corner| self.plane.values[corner]).into())
                    };
                    pixels[pixel] = (
                        anisotropy_share(value.max(0.0), top),
                        (tensor / top.sqrt()).as_vec3(),
                    );
                },
            );
        }
        for corners in monotone
            .triangles
            .iter()
            .filter(|_| self.interpolation == Interpolation::Subdivided)
        {
            let values = DVec3::from(corners.map(|corner| monotone.values[corner as usize]));
            fill(
                &self.framing,
                corners.map(|corner| monotone.points[corner as usize]),
                |pixel, weights| {
                    pixels[pixel].0 = anisotropy_share(weights.dot(values).max(0.0), top)
                },
            );
        }
        pixels
    }

    /// Per pixel, whether it is in the chosen branch's component just before that joins another.
    fn highlighted(&self, sampled: &[(f32, Vec3)]) -> Option<Vec<bool>> {
        let ((tree, index), monotone) = (self.chosen.as_ref()?, &self.topology.monotone);
        let (branch, drains, mut within) = (
            tree.branches.get(*index)?,
            tree.catchment(*index),
            vec![false; sampled.len()],
        );
        let before_the_end = |value: f64| {
            branch.end.is_none_or(|saddle| {
                (value < saddle.value) == (branch.birth < saddle.value) && value != saddle.value
            })
        };
        for corners in monotone.triangles.iter().filter(|corners| {
            corners.iter().any(|&node| {
                drains[node as usize] && before_the_end(monotone.values[node as usize])
            })
        }) {
            fill(
                &self.framing,
                corners.map(|node| monotone.points[node as usize]),
                |pixel, _| {
                    within[pixel] =
                        before_the_end(f64::from(sampled[pixel].0).powi(2) * self.plane.high)
                },
            );
        }
        Some(within)
    }

    pub(crate) fn draw(&self) -> Canvas {
        let (sampled, [width, height], density) =
            (self.sampled(), self.framing.size, self.framing.density);
        let (level, highlighted) = (
            anisotropy_share(self.level, self.plane.high),
            self.highlighted(&sampled),
        );
        let mut canvas = Canvas::from_fn(self.framing.size, |[x, y]| {
            let at = |x: usize, y: usize| sampled[y.min(height - 1) * width + x.min(width - 1)].0;
            let share = Some(at(x, y)).filter(|share| !share.is_nan())?;
            let mut colour = Ramp::Viridis.at(share);
            if let Some(within) = &highlighted {
                colour = if within[y * width + x] {
                    colour::mix(colour, WHITE, 0.55)
                } else {
                    colour::mix(colour, DARK, 0.3)
                };
            }
            // A contour is where the distance to its level is under half a line, so the exact field's are true arcs.
            let slope = Vec2::new(
                at(x + 1, y) - at(x.saturating_sub(1), y),
                at(x, y + 1) - at(x, y.saturating_sub(1)),
            )
            .length()
                / 2.0;
            let cover = |level: f32, width: f32| {
                (width * density / 2.0 + 0.5 - (share - level).abs() / slope).clamp(0.0, 1.0)
            };
            if self.layers.contains(&Layer::Contours) && slope > 0.0 {
                colour = colour::mix(
                    colour,
                    DARK,
                    0.3 * cover(
                        (share * FAINT_CONTOURS).round().clamp(1.0, FAINT_CONTOURS)
                            / FAINT_CONTOURS,
                        0.6,
                    ),
                );
                colour = colour::mix(colour, colour::CONTOUR, cover(level, 1.4));
            }
            Some(colour)
        });
        self.draw_edges(&mut canvas);
        self.draw_glyphs(&mut canvas, &sampled);
        self.draw_points(&mut canvas);
        canvas
    }

    fn draw_edges(&self, canvas: &mut Canvas) {
        let (mesh, monotone) = (&self.plane.mesh, &self.topology.monotone);
        let subdivided = self.layers.contains(&Layer::Subdivision)
            && self.interpolation != Interpolation::Linear;
        for (shown, triangles, opacity) in [
            (subdivided, &monotone.triangles[..], 0.14),
            (self.layers.contains(&Layer::Mesh), &mesh.triangles[..], 0.3),
        ] {
            for &[a, b, c] in triangles.iter().filter(|_| shown) {
                let [a, b, c] =
                    [a, b, c].map(|node| self.framing.pixel(monotone.points[node as usize]));
                // Triangles of a pixel or two would only whiten the picture.
                let fade = ((a.distance(b) + b.distance(c)) / (12.0 * self.framing.density) - 0.4)
                    .min(1.0);
                [[a, b], [b, c], [c, a]]
                    .into_iter()
                    .filter(|_| fade > 0.0)
                    .for_each(|side| {
                        canvas.line(side, 0.8 * self.framing.density, WHITE, opacity * fade)
                    });
            }
        }
    }

    fn draw_glyphs(&self, canvas: &mut Canvas, sampled: &[(f32, Vec3)]) {
        let ([width, height], density) = (self.framing.size, self.framing.density);
        let pitch = (18.0 * density).max(2.0) as usize;
        for (x, y) in (pitch / 2..height)
            .step_by(pitch)
            .flat_map(|y| (pitch / 2..width).step_by(pitch).map(move |x| (x, y)))
        {
            let tensor = sampled[y * width + x].1;
            let (w, mean) = (
                Vec2::new(tensor.x - tensor.z, 2.0 * tensor.y),
                tensor.x.midpoint(tensor.z),
            );
            let (centre, major) = (
                Vec2::new(x as f32, y as f32),
                Vec2::from_angle(-w.to_angle() / 2.0) * 0.42 * pitch as f32,
            );
            let radii = Vec2::new(mean + w.length() / 2.0, mean - w.length() / 2.0).abs();
            if self.layers.contains(&Layer::Directions) && w != Vec2::ZERO {
                canvas.line([centre - major, centre + major], density, WHITE, 0.8);
            }
            let rim = |step: u8| {
                centre
                    + major.rotate(
                        Vec2::from_angle(f32::from(step) * std::f32::consts::TAU / 16.0) * radii
                            / radii.max_element(),
                    )
            };
            (0..16)
                .filter(|_| self.layers.contains(&Layer::Ellipses) && tensor != Vec3::ZERO)
                .for_each(|step| {
                    canvas.line([rim(step), rim(step + 1)], 0.8 * density, WHITE, 0.7)
                });
        }
    }

    fn draw_points(&self, canvas: &mut Canvas) {
        let (monotone, density) = (&self.topology.monotone, self.framing.density);
        let pixel = |node: usize| self.framing.pixel(monotone.points[node]);
        let mut mark = |strokes: &[[Vec2; 2]], width: f32, colour: Rgb| {
            strokes
                .iter()
                .for_each(|&stroke| canvas.line(stroke, width + 1.6 * density, DARK, 0.8));
            strokes
                .iter()
                .for_each(|&stroke| canvas.line(stroke, width, colour, 1.0));
        };
        if let Some((trees, shortest)) = &self.extrema {
            for (tree, colour) in trees.iter().zip([[120, 200, 255], [255, 120, 90]]) {
                tree.branches
                    .iter()
                    .filter(|branch| branch.length() > *shortest)
                    .for_each(|branch| mark(&[[pixel(branch.node); 2]], 5.0 * density, colour));
            }
        }
        // Crowded points are drawn smaller.
        let room = ((self.framing.bounds[1] - self.framing.bounds[0]).element_product()
            / monotone.degenerate.len() as f64)
            .sqrt()
            * self.framing.scale;
        let size = (room as f32 / 9.0).clamp(1.5 * density, 5.0 * density);
        for point in monotone.degenerate.iter().filter(|_| {
            self.layers.contains(&Layer::Degenerate) && self.interpolation != Interpolation::Linear
        }) {
            let (centre, tips) = (
                pixel(point.node),
                [-90f32, 30.0, 150.0].map(|angle| Vec2::from_angle(angle.to_radians()) * size),
            );
            let strokes = [0, 1, 2].map(|tip| {
                [
                    centre + tips[tip],
                    if point.wedge {
                        centre + tips[(tip + 1) % 3]
                    } else {
                        centre
                    },
                ]
            });
            mark(
                &strokes,
                0.3 * size,
                if point.wedge { WHITE } else { [255, 130, 190] },
            );
        }
        for branch in self
            .chosen
            .iter()
            .filter_map(|(tree, index)| tree.branches.get(*index))
        {
            mark(&[[pixel(branch.node); 2]], 8.0 * density, colour::CONTOUR);
        }
    }
}

crate::key::bitwise!(TensorPicture {
    plane,
    topology,
    interpolation,
    framing,
    level,
    layers,
    extrema,
    chosen
});
