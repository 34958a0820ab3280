//! What the plates are built with.

use egui::{Align2, Rect, Ui, vec2};

use crate::app::context::Cx;
use crate::app::theme;
use crate::scene::Scene;
use crate::study::Study;

pub(super) const GAP: f32 = 6.0;
const CAPTION_HEIGHT: f32 = 18.0;

/// Writes a part's name along its top, and returns the room below.
pub(super) fn captioned(ui: &Ui, cx: &Cx, rect: Rect, name: &str) -> Rect {
    let painter = ui.painter().with_clip_rect(rect);
    painter.text(
        rect.min + vec2(2.0, 1.0),
        Align2::LEFT_TOP,
        name,
        theme::body(),
        cx.theme.strong,
    );
    rect.with_min_y((rect.top() + CAPTION_HEIGHT).min(rect.bottom()))
}

/// Draws with a variant of the scene. What the user chooses in it by the pointer carries over.
pub(super) fn with_variant<T>(cx: &mut Cx, variant: &Scene, draw: impl FnOnce(&mut Cx) -> T) -> T {
    let mut edit = variant.clone();
    let drawn = draw(&mut Cx {
        study: Study {
            scene: variant,
            ..cx.study
        },
        edit: &mut edit,
        live: cx.live,
        ..*cx
    });
    carry(
        &variant.chosen().threshold,
        &edit.chosen().threshold,
        &mut cx.edit.chosen_mut().threshold,
    );
    let [before, after] = [&variant.view, &edit.view];
    let view = &mut cx.edit.view;
    carry(&before.selection, &after.selection, &mut view.selection);
    carry(&before.camera, &after.camera, &mut view.camera);
    carry(&before.crosshair, &after.crosshair, &mut view.crosshair);
    carry(
        &before.tensors.regions,
        &after.tensors.regions,
        &mut view.tensors.regions,
    );
    carry(
        &before.tensors.level,
        &after.tensors.level,
        &mut view.tensors.level,
    );
    drawn
}

fn carry<T: Clone + PartialEq>(before: &T, after: &T, setting: &mut T) {
    if after != before {
        setting.clone_from(after);
    }
}
