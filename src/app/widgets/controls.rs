//! Buttons, choosers and labelled rows.

use std::ops::RangeInclusive;

use eframe::egui::{
    self, Align, Button, Layout, Popup, Response, RichText, Role, Ui, WidgetInfo, emath::Numeric,
    vec2,
};
use lucide_icons::Icon;

use crate::app::Cx;
use crate::app::commands::Command;
use crate::app::theme::{self, ROW, Theme};
use crate::text::Choice;

/// A button that shows its frame only under the pointer.
pub(in crate::app) fn flat(ui: &mut Ui, text: impl Into<egui::WidgetText>) -> Response {
    ui.add(Button::new(text.into()).frame_when_inactive(false))
}

pub(in crate::app) fn icon(ui: &mut Ui, icon: Icon, label: &str) -> Response {
    let padding = std::mem::replace(&mut ui.spacing_mut().button_padding, vec2(5.0, 3.0));
    let response = flat(
        ui,
        RichText::new(icon.unicode())
            .font(theme::icons(14.0))
            .color(Theme::of(ui).weak),
    );
    ui.spacing_mut().button_padding = padding;
    response.widget_info(|| WidgetInfo::labeled(Role::Button, ui.is_enabled(), label));
    response.on_hover_text(label)
}

/// A popup of settings under a button, which stays open while they are changed.
pub(in crate::app) fn popup(button: &Response, contents: impl FnOnce(&mut Ui)) {
    Popup::from_toggle_button_response(button)
        .close_behavior(egui::PopupCloseBehavior::CloseOnClickOutside)
        .show(|ui| {
            ui.set_width(290.0);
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

pub(in crate::app) fn menu_of<T: PartialEq>(
    ui: &mut Ui,
    value: &mut T,
    current: &str,
    options: impl IntoIterator<Item = (T, String)>,
) {
    Popup::menu(&dropdown(ui, current)).show(|ui| {
        egui::ScrollArea::vertical()
            .max_height(400.0)
            .show(ui, |ui| {
                options
                    .into_iter()
                    .for_each(|(option, label)| _ = ui.selectable_value(value, option, label))
            });
    });
}

/// All options side by side, or a menu of them where they would take more than `room`.
pub(in crate::app) fn segments_within<T: PartialEq + Copy>(
    ui: &mut Ui,
    room: f32,
    value: &mut T,
    options: &[(T, &str)],
) {
    let width = |label: &str| {
        ui.painter()
            .layout_no_wrap(label.to_owned(), theme::body(), egui::Color32::PLACEHOLDER)
            .size()
            .x
            + 18.0
    };
    if options.iter().map(|(_, label)| width(label)).sum::<f32>() > room {
        let current = options
            .iter()
            .find(|(option, _)| option == value)
            .map_or("", |found| found.1);
        return menu_of(
            ui,
            value,
            current,
            options
                .iter()
                .map(|&(option, label)| (option, label.to_owned())),
        );
    }
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let mut ordered: Vec<_> = options.iter().collect();
        if ui.layout().prefer_right_to_left() {
            ordered.reverse();
        }
        for &(option, label) in ordered {
            let colour = if option == *value {
                Theme::of(ui).strong
            } else {
                Theme::of(ui).weak
            };
            if ui
                .add(Button::new(RichText::new(label).color(colour)).selected(option == *value))
                .clicked()
            {
                *value = option;
            }
        }
    });
}

pub(in crate::app) fn segments<T: PartialEq + Copy>(
    ui: &mut Ui,
    value: &mut T,
    options: &[(T, &str)],
) {
    segments_within(ui, ui.available_width(), value, options);
}

/// Leaves `reserved` points of the row for what follows.
pub(in crate::app) fn choose<T: Choice>(ui: &mut Ui, value: &mut T, reserved: f32) {
    segments_within(
        ui,
        ui.available_width() - reserved,
        value,
        &T::ALL
            .iter()
            .map(|&option| (option, option.label()))
            .collect::<Vec<_>>(),
    );
}

/// Radio buttons for use within a popup, where a menu cannot open.
pub(in crate::app) fn radios<T: Choice>(ui: &mut Ui, value: &mut T) {
    T::ALL
        .iter()
        .for_each(|&option| _ = ui.radio_value(value, option, option.label()));
}

/// A name at the left, and controls from the right.
pub(in crate::app) fn setting<R>(
    ui: &mut Ui,
    name: &str,
    controls: impl FnOnce(&mut Ui) -> R,
) -> R {
    ui.allocate_ui_with_layout(
        vec2(ui.available_width(), ROW - 2.0),
        Layout::left_to_right(Align::Center),
        |ui| {
            ui.label(RichText::new(name).weak());
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.name_inputs(name, controls)
            })
            .inner
        },
    )
    .inner
}

pub(in crate::app) fn fact(ui: &mut Ui, name: &str, value: &str) {
    setting(ui, name, |ui| ui.add(egui::Label::new(value).truncate()));
}

pub(in crate::app) fn number<T: Numeric>(
    value: &mut T,
    range: RangeInclusive<T>,
) -> egui::DragValue<'_> {
    egui::DragValue::new(value)
        .range(range)
        .clamp_existing_to_range(false)
        .update_while_editing(false)
}

/// A box for a data value, shown as finely as `step` resolves. It takes a decimal comma too.
pub(in crate::app) fn data_value(value: &mut f64, step: f64) -> egui::DragValue<'_> {
    let parse = |text: &str| {
        text.trim()
            .replace(',', ".")
            .replace('−', "-")
            .parse()
            .ok()
            .filter(|value: &f64| value.abs() < 1e300)
    };
    egui::DragValue::new(value)
        .speed(step)
        .max_decimals(40)
        .update_while_editing(false)
        .custom_formatter(move |value, _| crate::text::resolved(value, step))
        .custom_parser(parse)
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
    if ui.checkbox(&mut value.is_some(), name).changed() {
        *value = value.is_none().then_some(usual);
    }
}

pub(in crate::app) fn heading(ui: &mut Ui, text: &str) {
    ui.add_space(8.0);
    ui.add(
        egui::Label::new(
            RichText::new(text)
                .font(theme::bold(12.0))
                .color(Theme::of(ui).strong),
        )
        .truncate(),
    );
    ui.add_space(2.0);
}

/// A menu item, with its shortcut; if it is disabled, it says why.
pub(in crate::app) fn command(ui: &mut Ui, cx: &mut Cx, command: Command) {
    let obstacle = command.obstacle(cx.study);
    command_unless(ui, cx, command, obstacle);
}

pub(in crate::app) fn command_unless(
    ui: &mut Ui,
    cx: &mut Cx,
    command: Command,
    obstacle: Option<&str>,
) {
    let shortcut = command
        .shortcut()
        .map(|keys| ui.ctx().format_shortcut(&keys));
    let button = shortcut
        .into_iter()
        .fold(Button::new(command.label()), Button::shortcut_text);
    cx.live.commands.extend(
        ui.add_enabled(obstacle.is_none(), button)
            .on_disabled_hover_text(obstacle.unwrap_or_default())
            .clicked()
            .then_some(command),
    );
}

/// An area that the pointer works in, named for screen readers and tests.
pub(in crate::app) fn surface(ui: &mut Ui, rect: egui::Rect, name: &str) -> Response {
    let response = ui.interact(
        rect,
        ui.scope_id().with(name),
        egui::Sense::CLICK | egui::Sense::DRAG,
    );
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, name));
    response
}

/// A painted button. It is outlined when chosen, hovered or focused.
pub(in crate::app) fn tile(ui: &mut Ui, rect: egui::Rect, name: &str, chosen: bool) -> Response {
    let (response, theme) = (
        ui.interact(rect, ui.scope_id().with(name), egui::Sense::click()),
        Theme::of(ui),
    );
    response.widget_info(|| WidgetInfo::selected(Role::Button, true, chosen, name));
    let outline = if chosen {
        theme.accent
    } else if response.hovered() || response.has_focus() {
        theme.weak
    } else {
        theme.line
    };
    ui.painter().rect_stroke(
        rect,
        5.0,
        (if chosen { 1.5 } else { 1.0 }, outline),
        egui::StrokeKind::Inside,
    );
    response
}
