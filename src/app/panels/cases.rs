//! The likely marching-cubes cases of the crosshair's cell.

use eframe::egui::{self, Align2, Pos2, Rect, Ui, vec2};
use glam::DVec3;

use super::{Description, figures};
use crate::app::{Cx, theme, widgets};
use crate::figure::colour::BLUE;
use crate::raster::Facing;
use crate::study::{Outcome, Plot};
use crate::surface::cases::{CASES as TABLE, corner_position};

pub(super) const CASES: Description = Description {
    help: "The ways the surface could run through the cell at the crosshair, likeliest first; filled corners are above the isovalue. \
           One tall bar means a certain cell, and many similar bars a high entropy.",
    mouse: &[("Click in the slice or on the surface", "Choose the cell")],
    controls: |ui, cx| {
        widgets::segments(
            ui,
            &mut cx.edit.uncertainty.by_class,
            &[(false, "Each case"), (true, "By symmetry class")],
        )
    },
    options: None,
    exports: |_| figures(&[Plot::Cases]),
    body,
};

/// A square is drawn as the cube that has it for both faces, seen head-on.
fn glyph(ui: &Ui, cx: &Cx, case: usize, corners: usize, screen: impl Fn(DVec3) -> Pos2) {
    let (painter, surface) = (
        ui.painter(),
        &TABLE[if corners == 4 { case * 17 } else { case }],
    );
    for (a, b) in (0..corners)
        .flat_map(|a| [1, 2, 4].map(|bit| (a, a | bit)))
        .filter(|&(a, b)| a != b && b < corners)
    {
        painter.line_segment(
            [a, b].map(|corner| screen(corner_position(corner))),
            (1.0, cx.theme.selected),
        );
    }
    for triangle in &surface.triangles {
        let (points, mut mesh) = (
            triangle.map(|vertex| screen(surface.edges[vertex].middle())),
            egui::Mesh::default(),
        );
        points
            .into_iter()
            .for_each(|point| mesh.colored_vertex(point, cx.theme.accent.gamma_multiply(0.4)));
        mesh.add_triangle(0, 1, 2);
        painter.add(mesh);
        (0..3).for_each(|side| {
            _ = painter.line_segment(
                [points[side], points[(side + 1) % 3]],
                (if corners == 4 { 1.3 } else { 0.6 }, cx.theme.accent),
            )
        });
    }
    for corner in 0..corners {
        painter.circle(
            screen(corner_position(corner)),
            2.6,
            if case >> corner & 1 == 1 {
                cx.theme.strong
            } else {
                cx.theme.panel
            },
            (1.0, cx.theme.weak),
        );
    }
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (study, likely, grid) = (
        cx.study,
        cx.study.likely_cases()?,
        cx.study.source()?.grid().clone(),
    );
    let (entropy, rect): (f64, _) = (
        study
            .cases()?
            .iter()
            .filter(|&&p| p > 0.0)
            .map(|p| p * p.recip().log2())
            .sum(),
        rect.shrink2(vec2(10.0, 4.0)),
    );
    let (shown, cell) = (
        ((rect.width() / 58.0) as usize).max(1),
        study.cell()?.map(|index| index.to_string()).join(", "),
    );
    let summary = match likely.len() {
        1 if entropy == 0.0 => {
            format!("Cell {cell} is certain. Click a coloured cell to see its cases.")
        }
        count => format!(
            "Cell {cell}: {entropy:.2} bits, {count} possible{}",
            if count > shown {
                format!(", the likeliest {shown} shown")
            } else {
                String::new()
            }
        ),
    };
    widgets::within(ui, rect, "summary", |ui| {
        ui.add(egui::Label::new(egui::RichText::new(summary).weak()).truncate())
    });
    let (axes, facing) = (grid.long_axes(), Facing::all(&grid).first().copied());
    for (&(case, probability), column) in likely.iter().zip(widgets::parts(
        rect.with_min_y(rect.top() + 36.0),
        0,
        shown,
        4.0,
    )) {
        let (floor, centre) = (
            column.bottom() - 68.0,
            column.center_bottom() - vec2(0.0, 39.0),
        );
        let bar = Rect::from_x_y_ranges(
            centre.x - 14.0..=centre.x + 14.0,
            floor - ((floor - column.top()) * (probability / likely[0].1) as f32).max(1.0)..=floor,
        );
        ui.painter().rect_filled(bar, 2.0, cx.theme.ink(BLUE));
        ui.painter().text(
            bar.center_top() - vec2(0.0, 2.0),
            Align2::CENTER_BOTTOM,
            if probability < 5e-4 {
                "< 0.1 %".to_owned()
            } else {
                crate::text::percent(probability)
            },
            theme::small(),
            cx.theme.text,
        );
        ui.painter().text(
            column.center_bottom(),
            Align2::CENTER_BOTTOM,
            case,
            theme::small(),
            cx.theme.weak,
        );
        glyph(ui, cx, case, 1 << axes.len(), |corner| {
            let at = corner - 0.5;
            let Some(facing) = facing.filter(|_| axes.len() == 2) else {
                return centre
                    + vec2((at.x + 0.38 * at.y) as f32, -(at.z + 0.3 * at.y) as f32) * 30.0;
            };
            // The square lies as it does in the slice.
            let flat = facing.point(
                (DVec3::AXES[axes[0]] * at.x + DVec3::AXES[axes[1]] * at.y)
                    / DVec3::from(grid.spacing()),
            );
            centre + vec2(flat.x as f32, -flat.y as f32) * 34.0
        });
    }
    Ok(())
}
