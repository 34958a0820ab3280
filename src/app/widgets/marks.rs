//! Annotations on plots and pictures.

use egui::{Align2, Color32, FontId, Mesh, Painter, Pos2, Rect, Ui, Vec2, pos2, vec2};

use crate::analysis::trust::Event;
use crate::app::context::Cx;
use crate::app::theme::{self, Theme};
use crate::base::colour::{self, Ramp, Rgb};
use crate::base::text;
use crate::field::voxel::uncropped;
use crate::output::figure::Axis;
use crate::study::{Offer, Study};

/// The width of a colour bar with its labels.
pub(in crate::app) const COLOUR_BAR: f32 = 58.0;
/// A colour bar is a gradient through this many steps of its ramp.
const GRADIENT_STEPS: u16 = 64;
const POINTS_PER_TICK: f64 = 38.0;
const MARKED_BRIDGES: usize = 3;
const BACKING_MARGIN: Vec2 = vec2(4.0, 1.0);

/// How much a badge stands out.
#[derive(Clone, Copy)]
pub(super) struct BadgeStyle {
    radius: f32,
    font_size: f32,
    /// The share of grey in its colour.
    greyness: f32,
}

impl BadgeStyle {
    const GREY: Rgb = [110; 3];
    pub(super) const FULL: Self = Self {
        radius: 8.5,
        font_size: 11.0,
        greyness: 0.0,
    };
    pub(super) const DIMMED: Self = Self {
        radius: 7.0,
        font_size: 9.5,
        greyness: 0.55,
    };
}

/// A numbered isovalue's disc, which is dimmed for a variant of another.
pub(in crate::app) fn badge(painter: &Painter, centre: Pos2, rank: usize, offer: &Offer) {
    let style = if offer.is_variant {
        BadgeStyle::DIMMED
    } else {
        BadgeStyle::FULL
    };
    styled_badge(painter, centre, rank, style);
}

pub(super) fn styled_badge(painter: &Painter, centre: Pos2, rank: usize, style: BadgeStyle) {
    let fill = colour::mix(colour::numbered(rank), BadgeStyle::GREY, style.greyness);
    let ink = theme::UNDER_MARK;
    painter.circle(centre, style.radius, theme::rgb(fill), (1.0, ink));
    let has_two_digits = rank >= 9;
    let font = theme::bold(if has_two_digits {
        BadgeStyle::DIMMED.font_size
    } else {
        style.font_size
    });
    painter.text(centre, Align2::CENTER_CENTER, rank + 1, font, ink);
}

/// Text that can be read on any picture.
pub(in crate::app) fn tag(
    painter: &Painter,
    at: Pos2,
    anchor: Align2,
    text: impl ToString,
) -> Rect {
    let galley = painter.layout_no_wrap(text.to_string(), theme::small(), theme::ON_PICTURE);
    let rect = anchor.anchor_size(at, galley.size() + 2.0 * BACKING_MARGIN);
    backing(painter, rect.shrink2(BACKING_MARGIN));
    painter.galley(rect.min + BACKING_MARGIN, galley, theme::ON_PICTURE);
    rect
}

/// A dark patch under what is about to be written on a picture.
pub(in crate::app) fn backing(painter: &Painter, under: Rect) {
    let fill = theme::UNDER_MARK.gamma_multiply(0.72);
    painter.rect_filled(under.expand2(BACKING_MARGIN), 3.0, fill);
}

pub(in crate::app) fn diamond(painter: &Painter, centre: Pos2, radius: f32, fill: Color32) {
    let directions = [Vec2::UP, Vec2::RIGHT, Vec2::DOWN, Vec2::LEFT];
    let corners = directions.map(|direction| centre + direction * radius);
    let rim = (1.0, theme::UNDER_MARK);
    painter.add(egui::Shape::convex_polygon(corners.to_vec(), fill, rim));
}

/// A bar down the left of `rect`, under its unit.
pub(in crate::app) fn colour_bar(ui: &Ui, rect: Rect, ramp: Ramp, axis: &Axis) {
    let painter = ui.painter();
    let ink = Theme::of(ui).weak;
    let unit_height = if axis.label.is_empty() { 0.0 } else { 24.0 };
    let bar = Rect::from_min_max(
        rect.min + vec2(8.0, unit_height),
        pos2(rect.left() + 17.0, rect.bottom()),
    );
    painter.add(gradient(bar, ramp));
    let corner = rect.min + vec2(7.0, 3.0);
    painter.text(corner, Align2::LEFT_TOP, &axis.label, theme::small(), ink);
    for tick in axis.ticks(f64::from(bar.height()) / POINTS_PER_TICK) {
        if tick.label.is_empty() {
            continue;
        }
        let y = egui::lerp(bar.bottom()..=bar.top(), tick.share as f32);
        let at = pos2(bar.right() + 4.0, y);
        let font = FontId::proportional(10.0);
        painter.text(at, Align2::LEFT_CENTER, tick.label, font, ink);
    }
}

/// A rectangle that runs through a ramp from bottom to top.
fn gradient(rect: Rect, ramp: Ramp) -> Mesh {
    let mut mesh = Mesh::default();
    for step in 0..=GRADIENT_STEPS {
        let share = f32::from(step) / f32::from(GRADIENT_STEPS);
        let y = egui::lerp(rect.bottom()..=rect.top(), share);
        let colour = theme::rgb(ramp.at(share));
        mesh.colored_vertex(pos2(rect.left(), y), colour);
        mesh.colored_vertex(pos2(rect.right(), y), colour);
    }
    for step in 0..GRADIENT_STEPS {
        let first = 2 * u32::from(step);
        mesh.add_triangle(first, first + 1, first + 2);
        mesh.add_triangle(first + 1, first + 2, first + 3);
    }
    mesh
}

/// A line of a round length in the data's unit, at the lower left of a picture.
pub(in crate::app) fn scale_bar(painter: &Painter, rect: Rect, points_per_unit: f64, unit: &str) {
    let (line, label) = scale_line(rect, points_per_unit, unit);
    let text = painter.layout_no_wrap(label, theme::small(), theme::ON_PICTURE);
    let text_at = Align2::LEFT_CENTER.anchor_size(line[1] + vec2(7.0, 0.0), text.size());
    // One backing for both, since the bar may lie on the scan or beside it.
    backing(painter, text_at.with_min_x(line[0].x));
    painter.line_segment(line, (2.0, theme::ON_PICTURE));
    painter.galley(text_at.min, text, theme::ON_PICTURE);
}

/// The same on the theme's own background, where it needs no backing. It stands in the lower right
/// corner, which an object in the middle leaves free.
pub(in crate::app) fn plain_scale_bar(ui: &Ui, rect: Rect, points_per_unit: f64, unit: &str) {
    let (line, label) = scale_line(rect, points_per_unit, unit);
    let to_the_right = vec2(rect.right() - 10.0 - line[1].x, 0.0);
    let line = line.map(|end| end + to_the_right);
    let ink = Theme::of(ui).strong;
    ui.painter().line_segment(line, (2.0, ink));
    let above = line[1] - vec2(0.0, 4.0);
    ui.painter()
        .text(above, Align2::RIGHT_BOTTOM, label, theme::small(), ink);
}

fn scale_line(rect: Rect, points_per_unit: f64, unit: &str) -> ([Pos2; 2], String) {
    let wanted_width = f64::from(rect.width().min(720.0)) / 13.0;
    let length = text::round_step(wanted_width / points_per_unit);
    let width = (length * points_per_unit) as f32;
    let start = rect.left_bottom() + vec2(8.0, -12.0);
    let label = format!("{} {unit}", text::number(length));
    ([start, start + vec2(width, 0.0)], label.trim().to_owned())
}

/// A diamond for a bridge between two pieces. Clicking it takes the slices there.
pub(in crate::app) fn bridge(ui: &mut Ui, cx: &mut Cx, centre: Pos2, name: &str, event: &Event) {
    diamond(ui.painter(), centre, 5.0, cx.theme.error);
    let change = if event.is_joined { "part" } else { "join" };
    let value = cx
        .study
        .levels()
        .map(|levels| levels.text(event.isovalue))
        .unwrap_or_default();
    let hint = format!("Two large pieces {change} at {value}. Click to see the bridge.");
    let response = super::surface(ui, Rect::from_center_size(centre, vec2(11.0, 11.0)), name);
    if response.on_hover_text(hint).clicked() {
        cx.edit.view.crosshair = Some(event.at);
    }
}

/// The nearest bridges, which are the ones that get a mark.
pub(in crate::app) fn marked_bridges(study: Study) -> Vec<Event> {
    let events = study
        .chosen()
        .trust()
        .map(|trust| trust.events.to_vec())
        .unwrap_or_default();
    let Ok(extent) = study.chosen().extent() else {
        return Vec::new();
    };
    let in_volume = |event: Event| Event {
        at: uncropped(event.at, &extent),
        ..event
    };
    events
        .into_iter()
        .take(MARKED_BRIDGES)
        .map(in_volume)
        .collect()
}

/// The width that a colour bar needs for its title and its longest label.
pub(in crate::app) fn colour_bar_width(ui: &Ui, axis: &Axis, height: f32) -> f32 {
    const BEFORE_LABELS: f32 = 21.0;
    const PADDING: f32 = 7.0;
    let width_of = |text: String, font: FontId| {
        let galley = ui.painter().layout_no_wrap(text, font, Theme::of(ui).weak);
        galley.size().x
    };
    let mut width = PADDING + width_of(axis.label.clone(), theme::small());
    for tick in axis.ticks(f64::from(height) / POINTS_PER_TICK) {
        width = width.max(BEFORE_LABELS + width_of(tick.label, FontId::proportional(10.0)));
    }
    COLOUR_BAR.max(width + PADDING)
}
