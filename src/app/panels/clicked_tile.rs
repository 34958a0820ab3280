//! The tile of a clicked structure: its size against the level, and where it leaks.

use egui::{Align2, Pos2, Rect, Ui, vec2};

use crate::analysis::suggest::Clicked;
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::output::figure::{Axis, Scale};

const HEIGHT: f32 = 96.0;
const MARGIN: f32 = 8.0;
const HINT: &str = "The structure's size against the level. At a red dot it leaks into a neighbour. \
                    Click or drag to move its level.";

/// Draws it at the top of a rectangle if the chosen object came from a click, and returns the rest.
pub(super) fn show(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Rect {
    let chosen = cx.study.chosen();
    let (Ok(Some(clicked)), Ok(threshold)) = (chosen.clicked(), chosen.threshold()) else {
        return rect;
    };
    let tile = Rect::from_min_size(
        rect.min + vec2(MARGIN, 0.0),
        vec2(rect.width() - 2.0 * MARGIN, HEIGHT),
    );
    let painter = ui.painter().with_clip_rect(tile);
    painter.rect(
        tile,
        5.0,
        cx.theme.raised,
        (1.5, cx.theme.accent),
        egui::StrokeKind::Inside,
    );
    let title = format!(
        "Clicked: {}",
        cx.study.threshold_text(threshold).unwrap_or_default()
    );
    painter.text(
        tile.min + vec2(MARGIN, 6.0),
        Align2::LEFT_TOP,
        title,
        theme::bold(12.0),
        cx.theme.strong,
    );
    painter.text(
        tile.left_bottom() + vec2(MARGIN, -4.0),
        Align2::LEFT_BOTTOM,
        "Size against level",
        theme::small(),
        cx.theme.weak,
    );

    let frame = Rect::from_min_max(tile.min + vec2(MARGIN, 27.0), tile.max - vec2(MARGIN, 21.0));
    growth(ui, cx, frame, &clicked, threshold.isovalue);
    rect.with_min_y(tile.bottom() + 5.0)
}

fn growth(ui: &mut Ui, cx: &mut Cx, frame: Rect, clicked: &Clicked, chosen: f64) {
    let (Some(first), Some(last)) = (clicked.growth.first(), clicked.growth.last()) else {
        return;
    };
    let painter = ui.painter().with_clip_rect(frame.expand(MARGIN));
    let x = Axis::new(
        "",
        [
            first.isovalue.min(last.isovalue),
            first.isovalue.max(last.isovalue),
        ],
    );
    let largest = clicked
        .growth
        .iter()
        .map(|stage| stage.size)
        .fold(0.0, f64::max);
    let y = Axis::new("", [0.0, largest]).scaled(Scale::Root);
    let at = |isovalue: f64, size: f64| {
        frame.lerp_inside(vec2(x.share(isovalue) as f32, 1.0 - y.share(size) as f32))
    };
    let curve: Vec<Pos2> = clicked
        .growth
        .iter()
        .map(|stage| at(stage.isovalue, stage.size))
        .collect();
    painter.line(curve, (1.5, cx.theme.text));
    for stage in clicked.growth.iter().filter(|stage| stage.leaks) {
        painter.circle_filled(at(stage.isovalue, stage.size), 3.0, cx.theme.error);
    }
    painter.vline(at(chosen, 0.0).x, frame.y_range(), (1.5, cx.theme.accent));
    let response = widgets::surface(ui, frame, "Size against level").on_hover_text(HINT);
    if let Some(pointer) = widgets::pressed_at(&response) {
        let share = ((pointer.x - frame.left()) / frame.width()).clamp(0.0, 1.0);
        cx.set_isovalue(x.value(share.into()));
    }
}
