//! Buttons, choosers and labelled rows.

use crate::field::Levels;
use std::ops::RangeInclusive;

use egui::emath::Numeric;
use egui::{Align, Button, Layout, Popup, Rect, Response, RichText, Role, Ui, WidgetInfo, vec2};
use lucide_icons::Icon;

use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::theme::{self, ROW, Theme};
use crate::base::text::Choice;

const POPUP_WIDTH: f32 = 290.0;
const TALLEST_MENU: f32 = 400.0;
/// What a segment takes besides its label: its padding, and the gap to the next.
const SEGMENT_MARGIN: f32 = 18.0;
const TIGHT_PADDING: f32 = 5.0;
/// A typed value must be smaller than this, so that arithmetic on it stays finite.
const LARGEST_VALUE: f64 = 1e300;

/// A button that shows its frame only under the pointer.
pub(in crate::app) fn flat(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    ui.add(Button::new(text.into()).frame_when_inactive(false))
}

/// A flat button with a picture. The label is its tooltip, and its name for screen readers.
pub(in crate::app) fn icon(ui: &mut Ui, icon: Icon, label: &str) -> Response {
    let picture = RichText::new(icon.unicode())
        .font(theme::icons(14.0))
        .color(Theme::of(ui).weak);
    let usual_padding = ui.spacing().button_padding;
    ui.spacing_mut().button_padding = vec2(5.0, 3.0);
    let response = flat(ui, picture);
    ui.spacing_mut().button_padding = usual_padding;
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    response.on_hover_text(label)
}

/// A popup of settings under a button, which stays open while they are changed.
pub(in crate::app) fn popup(button: &Response, contents: impl FnOnce(&mut Ui)) {
    Popup::from_toggle_button_response(button)
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            ui.set_width(POPUP_WIDTH);
            contents(ui);
        });
}

/// A button that names the current choice and opens a menu.
pub(in crate::app) fn dropdown(ui: &mut Ui, current: &str) -> Response {
    let arrow = RichText::new(Icon::ChevronDown.unicode())
        .font(theme::icons(12.0))
        .color(Theme::of(ui).weak);
    let response = ui.add(Button::new((current, arrow)).truncate());
    response.widget_info(|| WidgetInfo::labeled(Role::ComboBox, ui.is_enabled(), current));
    response
}

/// A menu of values with their labels, under a button that reads `current`.
pub(in crate::app) fn menu_of<T: PartialEq>(
    ui: &mut Ui,
    value: &mut T,
    current: &str,
    options: impl IntoIterator<Item = (T, String)>,
) {
    let items = |ui: &mut Ui| {
        for (option, label) in options {
            ui.selectable_value(value, option, label);
        }
    };
    Popup::menu(&dropdown(ui, current)).show(|ui| {
        egui::ScrollArea::vertical()
            .max_height(TALLEST_MENU)
            .show(ui, items);
    });
}

/// All options side by side, or a menu of them where they would take more than `room`.
fn segments_within<T: PartialEq + Copy>(
    ui: &mut Ui,
    room: f32,
    value: &mut T,
    options: &[(T, &str)],
) {
    let width: f32 = options
        .iter()
        .map(|(_, label)| segment_width(ui, label))
        .sum();
    if width > room {
        let chosen = options.iter().find(|(option, _)| option == value);
        let current = chosen.map_or("", |&(_, label)| label);
        let items = options
            .iter()
            .map(|&(option, label)| (option, label.to_owned()));
        menu_of(ui, value, current, items);
    } else {
        ui.scope(|ui| segment_buttons(ui, value, options));
    }
}

fn segment_width(ui: &Ui, label: &str) -> f32 {
    let any_colour = egui::Color32::PLACEHOLDER;
    let galley = ui
        .painter()
        .layout_no_wrap(label.to_owned(), theme::body(), any_colour);
    galley.size().x + SEGMENT_MARGIN
}

fn segment_buttons<T: PartialEq + Copy>(ui: &mut Ui, value: &mut T, options: &[(T, &str)]) {
    let theme = Theme::of(ui);
    ui.spacing_mut().item_spacing.x = 2.0;
    // The options read from left to right, whichever way the row is filled.
    let mut options = options.to_vec();
    if ui.layout().prefer_right_to_left() {
        options.reverse();
    }
    for (option, label) in options {
        let is_chosen = option == *value;
        let colour = if is_chosen { theme.strong } else { theme.weak };
        let button = Button::new(RichText::new(label).color(colour)).selected(is_chosen);
        if ui.add(button).clicked() {
            *value = option;
        }
    }
}

/// All options side by side, or a menu of them if the row is too short.
pub(in crate::app) fn segments<T: PartialEq + Copy>(
    ui: &mut Ui,
    value: &mut T,
    options: &[(T, &str)],
) {
    segments_within(ui, ui.available_width(), value, options);
}

/// Segments with less room around their labels, for a narrow card.
pub(in crate::app) fn tight_segments<T: PartialEq + Copy>(
    ui: &mut Ui,
    value: &mut T,
    options: &[(T, &str)],
) {
    let saved = 2.0 * (ui.spacing().button_padding.x - TIGHT_PADDING) * options.len() as f32;
    ui.spacing_mut().button_padding.x = TIGHT_PADDING;
    segments_within(ui, ui.available_width() + saved, value, options);
}

/// Segments for all values of a [`Choice`]. They leave `reserved` points of the row for what follows.
pub(in crate::app) fn choose<T: Choice>(ui: &mut Ui, value: &mut T, reserved: f32) {
    let options: Vec<_> = T::ALL
        .iter()
        .map(|&option| (option, option.label()))
        .collect();
    segments_within(ui, ui.available_width() - reserved, value, &options);
}

/// Radio buttons for use within a popup, where a menu cannot open.
pub(in crate::app) fn radios<T: Choice>(ui: &mut Ui, value: &mut T) {
    for &option in T::ALL {
        let response = ui.radio_value(value, option, option.label());
        if !option.help().is_empty() {
            response.on_hover_text(option.help());
        }
    }
}

/// A name at the left, and controls from the right.
pub(in crate::app) fn setting<R>(
    ui: &mut Ui,
    name: &str,
    controls: impl FnOnce(&mut Ui) -> R,
) -> R {
    let size = vec2(ui.available_width(), ROW - 2.0);
    let row = ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.label(RichText::new(name).weak());
        ui.spacing_mut().item_spacing.x = 4.0;
        let from_right = Layout::right_to_left(Align::Center);
        ui.with_layout(from_right, |ui| ui.name_inputs(name, controls))
            .inner
    });
    row.inner
}

pub(in crate::app) fn fact(ui: &mut Ui, name: &str, value: &str) {
    setting(ui, name, |ui| ui.add(egui::Label::new(value).truncate()));
}

/// A box for a number. The range limits what is entered, and leaves alone a value that is already outside it.
pub(in crate::app) fn number<T: Numeric>(
    value: &mut T,
    range: RangeInclusive<T>,
) -> egui::DragValue<'_> {
    egui::DragValue::new(value)
        .range(range)
        .clamp_existing_to_range(false)
        .update_while_editing(false)
}

/// A box for a data value, shown as finely as the levels resolve.
pub(in crate::app) fn data_value(value: &mut f64, levels: Levels) -> egui::DragValue<'_> {
    let step = levels.step_near(*value);
    stepped_value(value, step)
}

/// A box for a value, shown as finely as `step` resolves.
pub(in crate::app) fn stepped_value(value: &mut f64, step: f64) -> egui::DragValue<'_> {
    egui::DragValue::new(value)
        .speed(step)
        .max_decimals(40)
        .update_while_editing(false)
        .custom_formatter(move |value, _| crate::base::text::resolved(value, step))
        .custom_parser(parse_value)
}

/// Reads a number, which may have a decimal comma or a typographic minus sign.
pub(in crate::app) fn parse_value(text: &str) -> Option<f64> {
    let plain = text.trim().replace(',', ".").replace('−', "-");
    let value: f64 = plain.parse().ok()?;
    (value.abs() < LARGEST_VALUE).then_some(value)
}

pub(in crate::app) fn slide<T: Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    range: RangeInclusive<T>,
) -> Response {
    setting(ui, name, |ui| {
        ui.add(egui::Slider::new(value, range).clamping(egui::SliderClamping::Edits))
    })
}

/// A checkbox for an optional setting, which is `usual` when first switched on.
pub(in crate::app) fn optional<T>(ui: &mut Ui, name: &str, value: &mut Option<T>, usual: T) {
    let mut is_on = value.is_some();
    if ui.checkbox(&mut is_on, name).changed() {
        *value = is_on.then_some(usual);
    }
}

pub(in crate::app) fn heading(ui: &mut Ui, text: &str) {
    let text = RichText::new(text)
        .font(theme::bold(12.0))
        .color(Theme::of(ui).strong);
    ui.add_space(8.0);
    ui.add(egui::Label::new(text).truncate());
    ui.add_space(2.0);
}

/// A menu item, with its shortcut; if it is disabled, it says why.
pub(in crate::app) fn command(ui: &mut Ui, cx: &mut Cx, command: Command) {
    let obstacle = command.obstacle(cx.study);
    command_unless(ui, cx, command, obstacle);
}

/// A menu item that is disabled if there is an obstacle, which becomes its tooltip.
pub(in crate::app) fn command_unless(
    ui: &mut Ui,
    cx: &mut Cx,
    command: Command,
    obstacle: Option<&str>,
) {
    let mut button = Button::new(command.label());
    if let Some(keys) = command.shortcut() {
        button = button.shortcut_text(ui.ctx().format_shortcut(&keys));
    }
    let response = ui
        .add_enabled(obstacle.is_none(), button)
        .on_disabled_hover_text(obstacle.unwrap_or_default());
    if response.clicked() {
        cx.live.commands.push(command);
    }
}

/// A painted button for an isovalue. It is outlined when that is the `current` one, and when it is
/// hovered or focused.
pub(in crate::app) fn tile(
    ui: &mut Ui,
    rect: Rect,
    name: &str,
    isovalue: f64,
    current: Option<f64>,
) -> Response {
    let chosen = current == Some(isovalue);
    let theme = Theme::of(ui);
    let response = ui.interact(rect, ui.scope_id().with(name), egui::Sense::click());
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, chosen, name));
    let outline = if chosen {
        (1.5, theme.accent)
    } else if response.hovered() || response.has_focus() {
        (1.0, theme.weak)
    } else {
        (1.0, theme.line)
    };
    ui.painter()
        .rect_stroke(rect, 5.0, outline, egui::StrokeKind::Inside);
    response
}

/// The button for what a panel or a dialog is there for.
pub(in crate::app) fn main_button(label: &str) -> Button<'static> {
    Button::new(RichText::new(label).color(theme::UNDER_MARK)).fill(theme::MAIN_BUTTON)
}
