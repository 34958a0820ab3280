//! The most probable isosurface, painted with a field of uncertainty.

use egui::{Align2, Rect, Ui, vec2};

use super::description::Description;
use super::viewport;
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::output::export::Export;
use crate::picture::staging;
use crate::study::{Outcome, Solid};

pub(super) const PANEL: Description = Description {
    help: "The most probable isosurface, coloured by the field chosen in the slice. The red shell \
           encloses the cells whose entropy is above the chosen level: trust the surface least \
           there.",
    mouse: viewport::MOUSE,
    controls: |_, _| {},
    options: Some(options),
    exports: |_| vec![Export::Field],
    body,
};

const USUAL_SHELL_BITS: f64 = 5.0;

fn options(ui: &mut Ui, cx: &mut Cx) {
    let level = &mut cx.edit.view.uncertainty.entropy_level;
    widgets::optional(ui, "Entropy isosurface", level, USUAL_SHELL_BITS);
    if let Some(bits) = level {
        widgets::slide(ui, "At bits", bits, 0.1..=8.0);
    }
    viewport::options(ui, cx);
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let settings = &cx.study.scene.view.uncertainty;
    let shot = staging::uncertain_shot(cx.study, cx.renderer)?;
    let median = Solid::of(
        cx.study.jobs,
        cx.study.uncertainty().median(settings.model)?,
        cx.study.chosen().threshold()?,
    )?;
    viewport::show(ui, cx, rect, "Uncertain surface", &shot, Some(median))?;
    if !cx.bare
        && let Some(bits) = settings.entropy_level
    {
        ui.painter().text(
            rect.left_top() + vec2(10.0, 8.0),
            Align2::LEFT_TOP,
            format!("Red: entropy above {bits:.1} bits"),
            theme::small(),
            cx.theme.weak,
        );
    }
    Ok(())
}
