//! A tensor field's anisotropy under one interpolation, with its layers.

mod marks;
mod samples;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use glam::Vec2;

use self::marks::{DARK, Glyph, WHITE};
use self::samples::Samples;
use super::canvas::Canvas;
use super::framing::Framing;
use crate::analysis::papers::anisotropy::{Interpolation, MergeTree, Plane};
use crate::base::colour::{self, Ramp, Rgb};
use crate::base::key::bitwise;
use crate::scene::Layer;
use crate::study::{Held, Topology};

/// How much the chosen branch's region is lightened, and all else darkened.
const HIGHLIGHT: f32 = 0.55;
const DIMMING: f32 = 0.3;
/// The number of faint contours, which are evenly spaced on the colour bar.
const FAINT_CONTOURS: f32 = 8.0;
const FAINT_OPACITY: f32 = 0.3;
const SUBDIVISION_OPACITY: f32 = 0.14;
const MESH_OPACITY: f32 = 0.3;
const MINIMUM: Rgb = [120, 200, 255];
const MAXIMUM: Rgb = [255, 120, 90];

// Sizes in points.
const FAINT_WIDTH: f32 = 0.6;
const LEVEL_WIDTH: f32 = 1.4;
const GLYPH_PITCH: f32 = 18.0;
const EXTREMUM_DIAMETER: f32 = 5.0;
const CHOSEN_DIAMETER: f32 = 8.0;
const LEAST_DEGENERATE_RADIUS: f32 = 1.5;
const GREATEST_DEGENERATE_RADIUS: f32 = 5.0;
/// Degenerate points are drawn small enough to be this many radii apart, if they are evenly spread.
const DEGENERATE_SPACING: f32 = 9.0;

/// The trees whose minima and maxima are marked. They are those of the picture's interpolation.
#[derive(Clone, Debug)]
pub(crate) struct Extrema {
    pub join: Held<MergeTree>,
    pub split: Held<MergeTree>,
    /// Only branches that are longer than this are marked.
    pub shortest: f64,
}

/// The branch to highlight, in a tree of the exact field.
#[derive(Clone, Debug)]
pub(crate) struct ChosenBranch {
    pub tree: Held<MergeTree>,
    pub branch: usize,
}

bitwise!(Extrema {
    join,
    split,
    shortest
});
bitwise!(ChosenBranch { tree, branch });

/// All that the picture's pixels depend on.
#[derive(Clone, Debug)]
pub(crate) struct TensorPicture {
    pub plane: Held<Plane>,
    pub topology: Held<Topology>,
    pub interpolation: Interpolation,
    pub framing: Framing,
    /// The anisotropy whose contour stands out.
    pub level: f64,
    pub layers: BTreeSet<Layer>,
    pub extrema: Option<Extrema>,
    pub chosen: Option<ChosenBranch>,
}

bitwise!(TensorPicture {
    plane,
    topology,
    interpolation,
    framing,
    level,
    layers,
    extrema,
    chosen
});

impl TensorPicture {
    pub(crate) fn draw(&self) -> Canvas {
        let samples = Samples::new(
            &self.plane,
            &self.topology.monotone,
            self.interpolation,
            self.framing,
        );
        let mut canvas = self.coloured(&samples);
        // The linear field has neither a subdivision nor zeros between its vertices.
        let is_linear = self.interpolation == Interpolation::Linear;
        if self.layers.contains(&Layer::Subdivision) && !is_linear {
            self.draw_edges(
                &mut canvas,
                &self.topology.monotone.triangles,
                SUBDIVISION_OPACITY,
            );
        }
        if self.layers.contains(&Layer::Mesh) {
            self.draw_edges(&mut canvas, &self.plane.mesh.triangles, MESH_OPACITY);
        }
        self.draw_glyphs(&mut canvas, &samples);
        self.draw_extrema(&mut canvas);
        if self.layers.contains(&Layer::Degenerate) && !is_linear {
            self.draw_degenerate_points(&mut canvas);
        }
        self.draw_chosen_point(&mut canvas);
        canvas
    }

    fn coloured(&self, samples: &Samples) -> Canvas {
        let highlighted = self.highlighted(samples);
        let level = samples.share_of(self.level);
        let has_contours = self.layers.contains(&Layer::Contours);
        Canvas::from_fn(self.framing.size, |pixel @ [x, y]| {
            let share = samples.at(pixel).share;
            if share.is_nan() {
                return None;
            }
            let mut colour = Ramp::Viridis.at(share);
            if let Some(highlighted) = &highlighted {
                colour = if highlighted[y * self.framing.size[0] + x] {
                    colour::mix(colour, WHITE, HIGHLIGHT)
                } else {
                    colour::mix(colour, DARK, DIMMING)
                };
            }
            if has_contours {
                colour = self.with_contours(colour, share, samples.slope(pixel), level);
            }
            Some(colour)
        })
    }

    fn highlighted(&self, samples: &Samples) -> Option<Vec<bool>> {
        let ChosenBranch { tree, branch } = self.chosen.as_ref()?;
        samples.region_of(&self.topology.monotone, tree, *branch)
    }

    /// Contours are found pixel by pixel, so that those of the exact field are true arcs. `share` and
    /// `level` are places on the colour bar, and `slope` is how much `share` changes in a pixel.
    fn with_contours(&self, colour: Rgb, share: f32, slope: f32, level: f32) -> Rgb {
        if slope.is_nan() || slope == 0.0 {
            return colour;
        }
        let cover = |level: f32, width: f32| {
            let pixels_away = (share - level).abs() / slope;
            (width * self.framing.density / 2.0 + 0.5 - pixels_away).clamp(0.0, 1.0)
        };
        let nearest_faint =
            (share * FAINT_CONTOURS).round().clamp(1.0, FAINT_CONTOURS) / FAINT_CONTOURS;
        let colour = colour::mix(
            colour,
            DARK,
            FAINT_OPACITY * cover(nearest_faint, FAINT_WIDTH),
        );
        colour::mix(colour, colour::CONTOUR, cover(level, LEVEL_WIDTH))
    }

    /// The monotone mesh begins with the vertices of the plain one, so this serves both.
    fn pixel_of(&self, node: usize) -> Vec2 {
        self.framing.pixel(self.topology.monotone.points[node])
    }

    fn draw_edges(&self, canvas: &mut Canvas, triangles: &[[u32; 3]], opacity: f32) {
        for triangle in triangles {
            let corners = triangle.map(|node| self.pixel_of(node as usize));
            marks::triangle(canvas, corners, opacity, self.framing.density);
        }
    }

    fn draw_glyphs(&self, canvas: &mut Canvas, samples: &Samples) {
        let [width, height] = self.framing.size;
        let density = self.framing.density;
        let pitch = (GLYPH_PITCH * density).max(2.0) as usize;
        for y in (pitch / 2..height).step_by(pitch) {
            for x in (pitch / 2..width).step_by(pitch) {
                let glyph = Glyph::new(samples.at([x, y]).tensor, [x, y], pitch);
                if self.layers.contains(&Layer::Directions) {
                    glyph.draw_direction(canvas, density);
                }
                if self.layers.contains(&Layer::Ellipses) {
                    glyph.draw_ellipse(canvas, density);
                }
            }
        }
    }

    fn draw_extrema(&self, canvas: &mut Canvas) {
        let Some(Extrema {
            join,
            split,
            shortest,
        }) = &self.extrema
        else {
            return;
        };
        for (tree, colour) in [(join, MINIMUM), (split, MAXIMUM)] {
            for branch in &tree.branches {
                if branch.length() > *shortest {
                    self.draw_dot(canvas, branch.node, EXTREMUM_DIAMETER, colour);
                }
            }
        }
    }

    fn draw_degenerate_points(&self, canvas: &mut Canvas) {
        let points = &self.topology.monotone.degenerate;
        let density = self.framing.density;
        let [low, high] = self.framing.bounds;
        let area_each = (high - low).element_product() / points.len() as f64;
        let pixels_apart = (area_each.sqrt() * self.framing.scale) as f32;
        let radius = (pixels_apart / DEGENERATE_SPACING).clamp(
            LEAST_DEGENERATE_RADIUS * density,
            GREATEST_DEGENERATE_RADIUS * density,
        );
        for point in points {
            let centre = self.pixel_of(point.node);
            if point.wedge {
                marks::wedge(canvas, centre, radius, density);
            } else {
                marks::trisector(canvas, centre, radius, density);
            }
        }
    }

    fn draw_chosen_point(&self, canvas: &mut Canvas) {
        if let Some(ChosenBranch { tree, branch }) = &self.chosen
            && let Some(branch) = tree.branches.get(*branch)
        {
            self.draw_dot(canvas, branch.node, CHOSEN_DIAMETER, colour::CONTOUR);
        }
    }

    fn draw_dot(&self, canvas: &mut Canvas, node: usize, diameter: f32, colour: Rgb) {
        let density = self.framing.density;
        marks::dot(
            canvas,
            self.pixel_of(node),
            diameter * density,
            colour,
            density,
        );
    }
}
