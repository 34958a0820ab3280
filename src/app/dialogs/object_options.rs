//! The export dialog's options for a mesh and for a mask.

use egui::{RichText, Ui};

use crate::app::context::Cx;
use crate::app::{edits, widgets};
use crate::base::text;
use crate::field::Inside;
use crate::geometry::surface::Border;
use crate::io::formats::write::bytes_per_triangle;
use crate::output::export::{self, Marking};
use crate::scene::{MOST_RELAXING, Meshing};
use crate::study::Absent;

/// These steps take the terraces out of a mask, and this many triangles suit a printer or a web page.
const USUAL_RELAXING: usize = 20;
const USUAL_TRIANGLES: usize = 200_000;

pub(super) fn of_mesh(ui: &mut Ui, cx: &mut Cx, border: &mut Border, format: &str) {
    let pieces = cx.study.chosen().surface_piece_count();
    object(ui, cx, pieces.ok());
    if !cx
        .study
        .volume()
        .is_ok_and(|volume| volume.grid().dimension() == 3)
    {
        return;
    }
    let estimate = match export::triangles(cx.study, *border) {
        Ok(count) => format!(
            "{}, about {}",
            text::counted(count, "triangle"),
            file_size(count * bytes_per_triangle(format))
        ),
        Err(Absent::Pending) => "…".to_owned(),
        Err(Absent::Failed(error)) => widgets::sentence(&error),
    };
    widgets::fact(ui, "File", &estimate);
    let settings = &mut cx.edit.recipe.mesh;
    finishing(ui, settings);
    let mut is_capped = *border == Border::Capped;
    ui.checkbox(&mut is_capped, "Close the surface at the volume's border");
    *border = if is_capped {
        Border::Capped
    } else {
        Border::Open
    };
    if cx.study.others().next().is_some() {
        ui.checkbox(&mut settings.with_pins, "Add the other visible objects");
    }
    if matches!(cx.study.chosen().inside(), Ok(Inside::Equal)) {
        ui.checkbox(&mut settings.all_labels, "Add all other labels");
    }
}

pub(super) fn of_mask(ui: &mut Ui, cx: &mut Cx, marking: &mut Marking) {
    let pieces = cx.study.chosen().pieces().map(|pieces| pieces.sizes.len());
    object(ui, cx, pieces.ok());
    ui.radio_value(marking, Marking::Ones, "1 inside the object");
    ui.radio_value(
        marking,
        Marking::Numbered,
        "Number the pieces from 1, the largest first",
    );
    if cx.study.others().next().is_some() {
        ui.radio_value(marking, Marking::Objects, "Number all visible objects");
    }
}

/// What is about to be written.
fn object(ui: &mut Ui, cx: &mut Cx, pieces: Option<usize>) {
    let study = cx.study;
    let mut about = study
        .chosen()
        .threshold()
        .and_then(|threshold| study.threshold_text(threshold))
        .unwrap_or_default();
    if let Some(pieces) = pieces {
        about += &format!(", {}", text::counted(pieces, "piece"));
    }
    let name = match study.others().next() {
        Some(_) => "Chosen object",
        None => "Object",
    };
    widgets::fact(ui, name, &about);
    if study.scene.view.is_clipped() {
        ui.horizontal(|ui| {
            ui.label(
                RichText::new("What the clip box hides is in the file too.").color(cx.theme.accent),
            );
            if ui.button("Crop to it").clicked() {
                _ = edits::crop_to_clip_box(study, cx.edit);
            }
        });
    }
}

fn finishing(ui: &mut Ui, settings: &mut Meshing) {
    ui.horizontal(|ui| {
        let mut is_on = settings.relax > 0;
        if ui
            .checkbox(&mut is_on, "Smooth, without shrinking")
            .changed()
        {
            settings.relax = if is_on { USUAL_RELAXING } else { 0 };
        }
        if is_on {
            ui.add(widgets::number(&mut settings.relax, 1..=MOST_RELAXING).suffix(" steps"))
                .accessible_name("Steps");
        }
    });
    ui.horizontal(|ui| {
        widgets::optional(
            ui,
            "Limit the triangles",
            &mut settings.triangles,
            USUAL_TRIANGLES,
        );
        if let Some(most) = &mut settings.triangles {
            ui.add(widgets::number(most, 4..=1_000_000_000).speed(1000))
                .accessible_name("Most triangles");
        }
    });
}

fn file_size(bytes: usize) -> String {
    match bytes as f64 {
        small @ ..1e6 => format!("{} kB", text::rounded(small / 1e3, 2)),
        large => format!("{} MB", text::rounded(large / 1e6, 2)),
    }
}
