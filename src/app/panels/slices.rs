//! Three slices through the crosshair.

use eframe::egui::{self, Align2, Rect, Ui, vec2};

use super::{Description, slice_view, uncertainty};
use crate::app::widgets::{self, COLOUR_BAR, data_value, heading, setting};
use crate::app::{Cx, theme};
use crate::export::Export;
use crate::figure::Axis;
use crate::figure::colour::Ramp;
use crate::raster::{Facing, Painting, SlicePicture};
use crate::scene::Overlay;
use crate::study::{Absent, Outcome};

pub(super) const SLICES: Description = Description {
    help: "Slices through the crosshair, with the isovalue's contour in orange. \
           Entropy colours the cells where the surface's shape depends on small changes in the data; Cells marks those that it crosses and the flat ones at its level.",
    mouse: slice_view::MOUSE,
    controls: |ui, cx| widgets::choose(ui, &mut cx.edit.slices.overlay, 0.0),
    options: Some(options),
    exports: |_| vec![Export::Field, Export::Volume],
    body,
};

fn options(ui: &mut Ui, cx: &mut Cx) {
    heading(ui, "Dragging sets");
    widgets::radios(ui, &mut cx.edit.slices.tool);
    cx.edit
        .statistics
        .region
        .take_if(|_| ui.button("Remove the box").clicked());
    heading(ui, "Grey scale");
    if let Ok(levels) = cx.study.levels() {
        let (window, mut ends) = (
            &mut cx.edit.slices.window,
            cx.study.scene.slices.window.unwrap_or(levels.range()),
        );
        setting(ui, "Black and white", |ui| {
            window.take_if(|_| ui.button("Auto").clicked());
            if ends.iter_mut().rev().fold(false, |changed, end| {
                ui.add(data_value(end, levels.step())).changed() | changed
            }) && ends[0] < ends[1]
            {
                *window = Some(ends);
            }
        });
    }
    ui.checkbox(&mut cx.edit.slices.equalised, "Equalise the histogram");
    uncertainty::model_options(ui, cx);
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let (study, volume, levels) = (cx.study, cx.study.volume()?, cx.study.levels()?);
    let (facings, overlay) = (Facing::all(volume.grid()), study.scene.slices.overlay);
    let (pictures, bar) =
        rect.split_left_right_at_x(rect.right() - if cx.bare { 0.0 } else { COLOUR_BAR - 6.0 });
    let (pictures, mut field, mut problem) =
        (pictures.shrink(if cx.bare { 0.0 } else { 4.0 }), None, None);
    for (&facing, part) in facings.iter().zip(widgets::parts(
        pictures,
        usize::from(pictures.height() > pictures.width()),
        facings.len(),
        4.0,
    )) {
        let painting = match overlay
            .field()
            .map(|field| slice_view::painting(study, facing, study.scene.uncertainty.model, field))
        {
            Some(Ok(painting)) => painting,
            Some(Err(Absent::Failed(error))) => {
                problem = Some(error);
                Painting::Plain
            }
            _ if overlay == Overlay::Cells => Painting::Cells(levels),
            _ => Painting::Plain,
        };
        field = field.or(overlay.field().filter(|_| problem.is_none()));
        let (placed, picture) = slice_view::picture(ui, cx, part, facing, painting)?;
        slice_view::show(
            ui,
            cx,
            placed,
            &picture,
            &format!("Slice across {}", ["x", "y", "z"][facing.axes[2]]),
        )?;
    }
    match field {
        _ if cx.bare => {}
        Some(field) => _ = slice_view::field_bar(ui, study, bar, field),
        None if overlay == Overlay::Cells => {
            for (row, (colour, name)) in [
                (SlicePicture::ACTIVE, "Active"),
                (SlicePicture::HOMOGENEOUS, "Flat"),
            ]
            .into_iter()
            .enumerate()
            {
                let at = bar.center_top() + vec2(-4.0, 16.0 + 38.0 * row as f32);
                ui.painter().rect_filled(
                    Rect::from_center_size(at, vec2(14.0, 10.0)),
                    2.0,
                    theme::rgb(colour),
                );
                ui.painter().text(
                    at + vec2(0.0, 7.0),
                    Align2::CENTER_TOP,
                    name,
                    theme::small(),
                    cx.theme.weak,
                );
            }
        }
        None if study.scene.slices.equalised => widgets::colour_bar(
            ui,
            bar.shrink2(vec2(0.0, 8.0)),
            Ramp::Grey,
            &Axis::new("rank %", [0.0, 100.0]),
        ),
        None => widgets::colour_bar(
            ui,
            bar.shrink2(vec2(0.0, 8.0)),
            Ramp::Grey,
            &Axis::new(
                volume.unit(),
                study.scene.slices.window.unwrap_or(levels.range()),
            ),
        ),
    }
    if let Some(error) = problem.filter(|_| !cx.bare) {
        let note = widgets::tag(
            ui.painter(),
            pictures.right_top(),
            Align2::RIGHT_TOP,
            "No overlay",
        );
        ui.interact(note, ui.scope_id().with("problem"), egui::Sense::hover())
            .on_hover_text(widgets::sentence(&error));
    }
    Ok(())
}
