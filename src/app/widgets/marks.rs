//! Annotations on plots and pictures.

use eframe::egui::{self, Align2, Color32, Painter, Pos2, Rect, Response, Ui, pos2, vec2};
use glam::DVec2;

use crate::app::Cx;
use crate::app::theme::{self, Theme};
use crate::figure::Axis;
use crate::figure::colour::{self, Ramp};
use crate::raster::Framing;
use crate::similarity::Pick;
use crate::text;

pub(in crate::app) const COLOUR_BAR: f32 = 58.0;

/// A representative's numbered disc.
pub(in crate::app) fn pick_badge(painter: &Painter, centre: Pos2, rank: usize, pick: &Pick) {
    badge(painter, centre, rank, pick.is_variant());
}

#[deprecated(note = "use `pick_badge(painter, centre, rank, &pick)`")]
pub(in crate::app) fn badge(painter: &Painter, centre: Pos2, rank: usize, dimmed: bool) {
    let fill = theme::rgb(colour::mix(
        colour::numbered(rank),
        [110; 3],
        if dimmed { 0.55 } else { 0.0 },
    ));
    painter.circle(
        centre,
        if dimmed { 7.0 } else { 8.5 },
        fill,
        (1.0, theme::UNDER_MARK),
    );
    painter.text(
        centre,
        Align2::CENTER_CENTER,
        rank + 1,
        theme::bold(if dimmed { 9.5 } else { 11.0 }),
        theme::UNDER_MARK,
    );
}

/// Text that can be read on any picture.
pub(in crate::app) fn tag(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: impl ToString,
) -> Rect {
    let galley = painter.layout_no_wrap(text.to_string(), theme::small(), theme::ON_PICTURE);
    let rect = anchor.anchor_size(at, galley.size() + vec2(8.0, 2.0));
    painter.rect_filled(rect, 3.0, theme::UNDER_MARK.gamma_multiply(0.72));
    painter.galley(rect.min + vec2(4.0, 1.0), galley, theme::ON_PICTURE);
    rect
}

/// A bar down the left of `rect`, under its unit.
pub(in crate::app) fn colour_bar(ui: &Ui, rect: Rect, ramp: Ramp, axis: &Axis) {
    let (theme, painter, mut mesh) = (Theme::of(ui), ui.painter(), egui::Mesh::default());
    let bar = Rect::from_min_max(
        rect.min + vec2(8.0, if axis.label.is_empty() { 0.0 } else { 24.0 }),
        pos2(rect.left() + 17.0, rect.bottom()),
    );
    for step in 0..=32u16 {
        let (share, first) = (f32::from(step) / 32.0, 2 * u32::from(step));
        [bar.left(), bar.right()].into_iter().for_each(|x| {
            mesh.colored_vertex(
                pos2(x, egui::lerp(bar.bottom()..=bar.top(), share)),
                theme::rgb(ramp.at(share)),
            )
        });
        mesh.indices.extend(
            [first, first + 1, first + 2, first + 1, first + 2, first + 3]
                .into_iter()
                .filter(|_| step < 32),
        );
    }
    painter.add(mesh);
    painter.text(
        rect.min + vec2(7.0, 3.0),
        Align2::LEFT_TOP,
        &axis.label,
        theme::small(),
        theme.weak,
    );
    for tick in axis
        .ticks(f64::from(bar.height()) / 38.0)
        .into_iter()
        .filter(|tick| !tick.label.is_empty())
    {
        painter.text(
            pos2(
                bar.right() + 4.0,
                egui::lerp(bar.bottom()..=bar.top(), tick.share as f32),
            ),
            Align2::LEFT_CENTER,
            tick.label,
            egui::FontId::proportional(10.0),
            theme.weak,
        );
    }
}

pub(in crate::app) fn scale_bar(painter: &Painter, rect: Rect, framing: &Framing, unit: &str) {
    let per_unit = framing.scale / f64::from(framing.density);
    let length = text::round_step(f64::from(rect.width().min(720.0)) / 13.0 / per_unit);
    let (start, width) = (
        rect.left_bottom() + vec2(8.0, -12.0),
        (length * per_unit) as f32,
    );
    for (thickness, colour) in [
        (4.0, theme::UNDER_MARK.gamma_multiply(0.7)),
        (2.0, theme::ON_PICTURE),
    ] {
        painter.line_segment([start, start + vec2(width, 0.0)], (thickness, colour));
    }
    tag(
        painter,
        start + vec2(width + 4.0, 0.0),
        Align2::LEFT_CENTER,
        format!("{} {unit}", text::number(length)).trim(),
    );
}

/// A picture's framing on the screen.
#[derive(Clone, Copy)]
pub(in crate::app) struct Placed {
    pub rect: Rect,
    pub framing: Framing,
}

impl Placed {
    /// Frames data in a rectangle, under the named zoom.
    pub(in crate::app) fn new(
        ui: &Ui,
        cx: &Cx,
        rect: Rect,
        bounds: [DVec2; 2],
        zoom: &str,
    ) -> Self {
        let (rect, size) = super::pixel_area(ui, rect);
        Self {
            rect,
            framing: Framing::new(
                bounds,
                cx.study.scene.zoom(zoom),
                size,
                ui.pixels_per_point(),
            ),
        }
    }

    pub(in crate::app) fn screen(&self, point: DVec2) -> Pos2 {
        self.rect.min
            + egui::Vec2::from(self.framing.pixel(point).to_array()) / self.framing.density
    }

    pub(in crate::app) fn point(&self, screen: Pos2) -> DVec2 {
        self.framing
            .point(<[f32; 2]>::from((screen - self.rect.min) * self.framing.density).into())
    }

    /// Where all of the data would be on the screen.
    pub(in crate::app) fn whole(&self) -> Rect {
        Rect::from_two_pos(
            self.screen(self.framing.bounds[0]),
            self.screen(self.framing.bounds[1]),
        )
    }

    pub(in crate::app) fn outline(
        &self,
        painter: &Painter,
        corners: [DVec2; 2],
        colour: Color32,
    ) -> Rect {
        let rect = Rect::from_two_pos(self.screen(corners[0]), self.screen(corners[1]));
        painter.rect_stroke(rect, 0.0, (1.5, colour), egui::StrokeKind::Middle);
        rect
    }
}

/// Zooms by Ctrl-wheel, pinch and right-drag, and by the plain wheel if `wheel`; pans by middle-drag. `whole` is where
/// all of the content would be on the screen.
pub(in crate::app) fn navigate(
    cx: &mut Cx,
    response: &Response,
    name: &str,
    whole: Rect,
    wheel: bool,
) {
    let (before, delta) = (cx.study.scene.zoom(name), response.drag_delta());
    let (pinch, scroll, origin) = response.ctx.input(|input| {
        (
            input.zoom_delta(),
            input.smooth_scroll_delta().y,
            input.pointer.press_origin(),
        )
    });
    let by = match () {
        () if response.dragged_by(egui::PointerButton::Secondary) => (-delta.y / 120.0).exp(),
        () if response.hovered() => pinch * if wheel { (scroll / 250.0).exp() } else { 1.0 },
        () => 1.0,
    };
    let mut zoom = before;
    if let Some(fixed) = origin.or(response.hover_pos()).filter(|_| by != 1.0) {
        zoom = zoom.about(
            [
                (fixed.x - whole.left()) / whole.width(),
                (whole.bottom() - fixed.y) / whole.height(),
            ]
            .map(f64::from),
            by.into(),
        );
    }
    if response.dragged_by(egui::PointerButton::Middle) {
        zoom.centre = [
            zoom.centre[0] - f64::from(delta.x / whole.width()),
            zoom.centre[1] + f64::from(delta.y / whole.height()),
        ];
    }
    if zoom.limited() != before && zoom.centre.iter().all(|share| share.is_finite()) {
        cx.edit.zooms.insert(name.to_owned(), zoom.limited());
        cx.edit.zooms.retain(|_, zoom| zoom.factor > 1.0);
    }
}

/// Where the pointer is while it clicks or drags with the primary button.
pub(in crate::app) fn pressed_at(response: &Response) -> Option<Pos2> {
    response
        .interact_pointer_pos()
        .filter(|_| response.clicked() || response.dragged_by(egui::PointerButton::Primary))
}

/// Where a drag with the primary button began, and where it is.
pub(in crate::app) fn dragged_between(response: &Response) -> Option<[Pos2; 2]> {
    let origin = response.ctx.input(|input| input.pointer.press_origin())?;
    response
        .interact_pointer_pos()
        .filter(|_| response.dragged_by(egui::PointerButton::Primary))
        .map(|pointer| [origin, pointer])
}
