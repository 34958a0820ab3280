//! Three slices through the crosshair.

use egui::{Align2, Rect, Sense, Ui, vec2};

use super::description::Description;
use super::slice_view::{self, AXIS_NAMES, SliceView};
use super::{curve_options, grey_options, model_options, slice_input};
use crate::Error;
use crate::app::context::Cx;
use crate::app::theme;
use crate::app::widgets::{self, COLOUR_BAR};
use crate::base::colour::Ramp;
use crate::field::Levels;
use crate::output::export::Export;
use crate::output::figure::Axis;
use crate::picture::raster::{Facing, FieldLayer, Painting, SlicePicture, Tint};
use crate::scene::{Colouring, Overlay, Tool, Workspace};
use crate::study::{Absent, Outcome, Study};

pub(super) const PANEL: Description = Description {
    help: "Slices through the crosshair, with the isovalue's contour in orange. Entropy colours \
           the cells where a second scan could give another surface; Cells marks \
           those that it crosses and the flat ones at its level. In Objects, a click with Keep, Drop or \
           Merge acts on a piece, Erase paints out, and Cut takes out what you draw around.",
    mouse: slice_input::MOUSE,
    controls,
    options: Some(options),
    exports: |_| vec![Export::Field, Export::Volume],
    body,
};

const GAP: f32 = 4.0;
const LEGEND_WIDTH: f32 = COLOUR_BAR - 6.0;

fn options(ui: &mut Ui, cx: &mut Cx) {
    widgets::heading(ui, "Dragging sets");
    widgets::radios(ui, &mut cx.edit.view.slices.tool);
    curve_options::remove_box(ui, cx);
    grey_options::show(ui, cx);
    model_options::show(ui, cx);
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let study = cx.study;
    let facings = Facing::all(study.volume()?.grid());
    let levels = study.levels()?;
    let (pictures, legend) = rect.split_left_right_at_x(rect.right() - LEGEND_WIDTH);
    let view = &study.scene.view;
    let leaves_a_quarter = view.workspace == Workspace::Objects
        && view.layout.maximised.is_none()
        && facings.len() == 3
        && !cx.live.is_capture;
    let pictures = if cx.bare {
        rect
    } else if leaves_a_quarter {
        rect.shrink(GAP)
    } else {
        pictures.shrink(GAP)
    };
    let longer_axis = usize::from(pictures.height() > pictures.width());
    let mut parts: Vec<Rect> = widgets::parts(pictures, longer_axis, facings.len(), GAP).collect();
    if leaves_a_quarter {
        parts = widgets::parts(pictures, 1, 2, GAP)
            .flat_map(|row| widgets::parts(row, 0, 2, GAP))
            .collect();
    }

    // An overlay that fails does not take the slices with it.
    let mut problem = None;
    let mut painted_field = None;
    let mut is_tinted = false;
    for (&facing, part) in facings.iter().zip(parts) {
        let painting = overlay(study, facing, levels).unwrap_or_else(|error| {
            problem = Some(error);
            Painting::Plain
        });
        if matches!(painting, Painting::Tinted(_)) {
            is_tinted = true;
        } else if problem.is_none() && view.workspace != Workspace::Objects {
            painted_field = study.scene.view.slices.overlay.field();
        }
        let name = format!("Slice across {}", AXIS_NAMES[facing.axes[2]]);
        SliceView::new(ui, cx, part, facing, painting)?.show(ui, cx, &name)?;
    }
    if cx.bare || leaves_a_quarter {
        return Ok(());
    }
    if is_tinted {
        if let Ok(Some(paint)) = study.chosen().paint() {
            widgets::colour_bar(
                ui,
                legend.shrink2(vec2(0.0, 8.0)),
                Ramp::Viridis,
                &Axis::new(paint.values.unit(), paint.range),
            );
        }
        return Ok(());
    }
    if let Some(field) = painted_field {
        // The bar is left out until the field's source is ready.
        _ = slice_view::field_bar(ui, study, legend, field, Ramp::Viridis);
    } else if view.slices.overlay == Overlay::Cells && view.workspace != Workspace::Objects {
        cells_legend(ui, cx, legend);
    } else {
        grey_bar(ui, study, legend)?;
    }
    if let Some(error) = problem {
        note_problem(ui, pictures, &error);
    }
    Ok(())
}

/// What the chosen overlay paints on a slice.
fn overlay(study: Study, facing: Facing, levels: Levels) -> Result<Painting, Error> {
    if let Ok(Some(tint)) = tint(study) {
        return Ok(Painting::Tinted(tint));
    }
    // Work on an object is done on the plain scan.
    if study.scene.view.workspace == Workspace::Objects {
        return Ok(Painting::Plain);
    }
    let overlay = study.scene.view.slices.overlay;
    if overlay == Overlay::Cells {
        return Ok(Painting::Cells(levels));
    }
    let Some(field) = overlay.field() else {
        return Ok(Painting::Plain);
    };
    match slice_view::field_painting(study, facing, study.scene.view.uncertainty.model, field) {
        // A clicked structure's level is its own, and says nothing about the rest of the scan.
        Ok(Painting::Field(layer)) if matches!(study.chosen().clicked(), Ok(Some(_))) => {
            Ok(match study.chosen().colour_numbers() {
                Ok(object) => Painting::Field(FieldLayer {
                    near: Some(object),
                    ..layer
                }),
                Err(_) => Painting::Plain,
            })
        }
        Ok(painting) => Ok(painting),
        Err(Absent::Pending) => Ok(Painting::Plain),
        Err(Absent::Failed(error)) => Err(error),
    }
}

/// The object's pieces or its thickness, if its surface is coloured by those.
fn tint(study: Study) -> Outcome<Option<Tint>> {
    let chosen = study.chosen();
    Ok(match study.scene.view.colours.colouring {
        Colouring::Piece => Some(Tint {
            values: chosen.colour_numbers()?,
            within: None,
            top: None,
        }),
        Colouring::Thickness => {
            chosen
                .paint()?
                .zip(chosen.colour_numbers().ok())
                .map(|(paint, within)| Tint {
                    values: paint.values,
                    within: Some(within),
                    top: Some(paint.range[1]),
                })
        }
        _ => None,
    })
}

/// The tools that edit the object, or else the choice of overlay.
fn controls(ui: &mut Ui, cx: &mut Cx) {
    let slices = &mut cx.edit.view.slices;
    if cx.study.scene.view.workspace != Workspace::Objects {
        return widgets::choose(ui, &mut slices.overlay, 0.0);
    }
    let tools = [
        (Tool::Crosshair, "Point"),
        (Tool::Keep, "Keep"),
        (Tool::Drop, "Drop"),
        (Tool::Merge, "Merge"),
        (Tool::Eraser, "Erase"),
        (Tool::Scissors, "Cut"),
    ];
    widgets::tight_segments(ui, &mut slices.tool, &tools);
    if slices.tool == Tool::Eraser {
        ui.add(widgets::number(&mut slices.radius, 1..=100))
            .on_hover_text("Its radius, in voxels");
    }
}

fn cells_legend(ui: &Ui, cx: &Cx, rect: Rect) {
    let painter = ui.painter();
    let entries = [
        (SlicePicture::ACTIVE, "Active"),
        (SlicePicture::HOMOGENEOUS, "Flat"),
    ];
    for (row, (colour, name)) in entries.into_iter().enumerate() {
        let centre = rect.center_top() + vec2(-4.0, 16.0 + 38.0 * row as f32);
        let swatch = Rect::from_center_size(centre, vec2(14.0, 10.0));
        painter.rect_filled(swatch, 2.0, theme::rgb(colour));
        let below = centre + vec2(0.0, 7.0);
        painter.text(
            below,
            Align2::CENTER_TOP,
            name,
            theme::small(),
            cx.theme.weak,
        );
    }
}

fn grey_bar(ui: &Ui, study: Study, rect: Rect) -> Outcome<()> {
    let settings = &study.scene.view.slices;
    let axis = if settings.equalised {
        Axis::new("rank %", [0.0, 100.0])
    } else {
        let window = study.grey_window()?;
        Axis::of_values(study.volume()?.unit(), window, study.grey_scale()?)
    };
    widgets::colour_bar(ui, rect.shrink2(vec2(0.0, 8.0)), Ramp::Grey, &axis);
    Ok(())
}

/// Says that there is no overlay, and under the pointer why.
fn note_problem(ui: &Ui, rect: Rect, error: &Error) {
    let note = widgets::tag(
        ui.painter(),
        rect.right_top(),
        Align2::RIGHT_TOP,
        "No overlay",
    );
    let response = ui.interact(note, ui.scope_id().with("problem"), Sense::hover());
    response.on_hover_text(widgets::sentence(error));
}
