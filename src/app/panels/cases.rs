//! The likely marching-cubes cases of the crosshair's cell, as bars over small drawings.

use egui::{Align2, Label, Mesh, Painter, Pos2, Rect, RichText, Ui, Vec2, vec2};
use glam::DVec3;

use super::description::{Description, gesture};
use crate::app::context::Cx;
use crate::app::theme::{self, Theme};
use crate::app::widgets;
use crate::base::colour::BLUE;
use crate::base::text;
use crate::field::Grid;
use crate::geometry::surface::cases::{CASES, corner_position};
use crate::output::export::Export;
use crate::output::plots::{self, Plot};
use crate::picture::raster::Facing;
use crate::study::{Outcome, Study};

pub(super) const PANEL: Description = Description {
    help: "The ways the surface could run through the cell at the crosshair, likeliest first; \
           filled corners are above the isovalue. One tall bar means a certain cell, and many \
           similar bars a high entropy.",
    mouse: &[gesture(
        "Click in the slice or on the surface",
        "Choose the cell",
    )],
    controls,
    options: None,
    exports: |_| vec![Export::figure(Plot::Cases)],
    body,
};

const SUMMARY_HEIGHT: f32 = 36.0;
const LEAST_COLUMN_WIDTH: f32 = 58.0;
const BAR_WIDTH: f32 = 28.0;
/// How far above the bottom of its column a bar starts, and a drawing has its centre.
const BAR_FLOOR: f32 = 68.0;
const GLYPH_CENTRE: f32 = 39.0;
const CUBE_SIDE: f32 = 30.0;
const SQUARE_SIDE: f32 = 34.0;
/// A smaller probability would be rounded to 0.0 %.
const LEAST_WRITTEN: f64 = 5e-4;

fn controls(ui: &mut Ui, cx: &mut Cx) {
    let groupings = [(false, "Each case"), (true, "By symmetry class")];
    widgets::segments(ui, &mut cx.edit.view.uncertainty.by_class, &groupings);
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let likely = plots::likely_cases(cx.study)?;
    let source = cx.study.spread().source()?;
    let rect = rect.shrink2(vec2(10.0, 4.0));
    let room = ((rect.width() / LEAST_COLUMN_WIDTH) as usize).max(1);
    let summary = RichText::new(summary(cx.study, likely.len(), room)?).weak();
    widgets::within(ui, rect, "summary", |ui| {
        ui.add(Label::new(summary).truncate())
    });

    let painter = ui.painter();
    let columns = widgets::parts(rect.with_min_y(rect.top() + SUMMARY_HEIGHT), 0, room, 4.0);
    for (one, column) in likely.iter().zip(columns) {
        bar(
            painter,
            cx.theme,
            column,
            one.probability,
            likely[0].probability,
        );
        let foot = column.center_bottom();
        painter.text(
            foot,
            Align2::CENTER_BOTTOM,
            one.case,
            theme::small(),
            cx.theme.weak,
        );
        let glyph = Glyph::new(source.grid(), foot - vec2(0.0, GLYPH_CENTRE));
        glyph.draw(painter, cx.theme, one.case);
    }
    Ok(())
}

/// A sentence on the cell, which has `count` possible cases with `room` for so many to be shown.
fn summary(study: Study, count: usize, room: usize) -> Outcome<String> {
    let probabilities = study.uncertainty().cases()?;
    let possible = probabilities.iter().filter(|&&p| p > 0.0);
    let entropy: f64 = possible.map(|p| p * p.recip().log2()).sum();
    let cell = study
        .uncertainty()
        .cell()?
        .map(|index| index.to_string())
        .join(", ");
    if count == 1 && entropy == 0.0 {
        return Ok(format!(
            "Cell {cell} is certain. Click a coloured cell to see its cases."
        ));
    }
    let mut summary = format!("Cell {cell}: {entropy:.2} bits, {count} possible");
    if count > room {
        summary += &format!(", the likeliest {room} shown");
    }
    Ok(summary)
}

/// A bar under its percentage. That of the `highest` probability fills its column.
fn bar(painter: &Painter, theme: &Theme, column: Rect, probability: f64, highest: f64) {
    let floor = column.bottom() - BAR_FLOOR;
    let height = ((floor - column.top()) * (probability / highest) as f32).max(1.0);
    let middle = column.center().x;
    let across = middle - BAR_WIDTH / 2.0..=middle + BAR_WIDTH / 2.0;
    let bar = Rect::from_x_y_ranges(across, floor - height..=floor);
    painter.rect_filled(bar, 2.0, theme.ink(BLUE));
    let label = if probability < LEAST_WRITTEN {
        "< 0.1 %".to_owned()
    } else {
        text::percent(probability)
    };
    let above = bar.center_top() - vec2(0.0, 2.0);
    painter.text(
        above,
        Align2::CENTER_BOTTOM,
        label,
        theme::small(),
        theme.text,
    );
}

/// A small drawing of a cell with the surface in it.
struct Glyph<'a> {
    grid: &'a Grid,
    centre: Pos2,
    /// The index axes that the cell extends along.
    axes: Vec<usize>,
    /// How the cell lies in its slice, if it is a square.
    facing: Option<Facing>,
}

impl<'a> Glyph<'a> {
    fn new(grid: &'a Grid, centre: Pos2) -> Self {
        let axes = grid.long_axes();
        let mut facing = None;
        if axes.len() == 2 {
            facing = Facing::all(grid).first().copied();
        }
        Self {
            grid,
            centre,
            axes,
            facing,
        }
    }

    fn corners(&self) -> usize {
        1 << self.axes.len()
    }

    /// Where a point of the unit cube is on the screen.
    fn screen(&self, point: DVec3) -> Pos2 {
        let from_middle = point - 0.5;
        let offset = match self.facing {
            Some(facing) => self.as_in_slice(facing, from_middle) * SQUARE_SIDE,
            None => oblique(from_middle) * CUBE_SIDE,
        };
        self.centre + offset
    }

    /// Turns and mirrors a square so that it lies as it does in the slice.
    fn as_in_slice(&self, facing: Facing, point: DVec3) -> Vec2 {
        let along_axes = DVec3::AXES[self.axes[0]] * point.x + DVec3::AXES[self.axes[1]] * point.y;
        let flat = facing.point(along_axes / DVec3::from(self.grid.spacing()));
        vec2(flat.x as f32, -flat.y as f32)
    }

    fn corner(&self, corner: usize) -> Pos2 {
        self.screen(corner_position(corner))
    }

    fn draw(&self, painter: &Painter, theme: &Theme, case: usize) {
        self.draw_edges(painter, theme);
        self.draw_surface(painter, theme, case);
        for corner in 0..self.corners() {
            let is_above = (case >> corner) & 1 == 1;
            let fill = if is_above { theme.strong } else { theme.panel };
            painter.circle(self.corner(corner), 2.6, fill, (1.0, theme.weak));
        }
    }

    /// An edge joins two corners whose numbers differ in one bit.
    fn draw_edges(&self, painter: &Painter, theme: &Theme) {
        for from in 0..self.corners() {
            for axis in 0..self.axes.len() {
                let to = from | (1 << axis);
                if to != from {
                    let ends = [self.corner(from), self.corner(to)];
                    painter.line_segment(ends, (1.0, theme.selected));
                }
            }
        }
    }

    fn draw_surface(&self, painter: &Painter, theme: &Theme, case: usize) {
        // A square is drawn as the cube that has it for both faces. Seen head-on, that cube's
        // triangles are the square's contour lines.
        let is_square = self.axes.len() == 2;
        let cube_case = if is_square { case | (case << 4) } else { case };
        let line_width = if is_square { 1.3 } else { 0.6 };
        let surface = &CASES[cube_case];
        for triangle in &surface.triangles {
            let points = triangle.map(|vertex| self.screen(surface.edges[vertex].middle()));
            let mut mesh = Mesh::default();
            for point in points {
                mesh.colored_vertex(point, theme.accent.gamma_multiply(0.4));
            }
            mesh.add_triangle(0, 1, 2);
            painter.add(mesh);
            for side in 0..3 {
                let ends = [points[side], points[(side + 1) % 3]];
                painter.line_segment(ends, (line_width, theme.accent));
            }
        }
    }
}

/// Projects a point with x to the right, z up, and y receding to the upper right.
fn oblique(point: DVec3) -> Vec2 {
    let right = point.x + 0.38 * point.y;
    let up = point.z + 0.3 * point.y;
    vec2(right as f32, -up as f32)
}
