//! The objects, and the chosen one's steps.

use egui::{Align, Layout, Rect, ScrollArea, TextEdit, Ui, vec2};
use lucide_icons::Icon;

use super::description::{Description, gesture};
use super::object::card_title;
use super::{object_options, step_list};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::widgets;
use crate::study::{Absent, Outcome};

pub(super) const PANEL: Description = Description {
    help: "The objects in view, and the steps that make the chosen one, in the order in which they \
           run. The tools above the slices keep, drop and merge pieces, and erase by hand.",
    mouse: &[
        gesture("Click a name", "Choose that object"),
        gesture("P", "Keep this object, and start another"),
    ],
    controls: |_, _| {},
    options: None,
    exports: |_| Vec::new(),
    body,
};

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    widgets::within(ui, rect.shrink2(vec2(10.0, 0.0)), "recipe", |ui| {
        let contents = |ui: &mut Ui| {
            for index in 0..cx.study.scene.recipe.objects.len() {
                ui.push_id(index, |ui| ui.horizontal(|ui| object_row(ui, cx, index)));
            }
            let another = widgets::flat(ui, "+ Start another")
                .on_hover_text("This object stays as it is, and the next one starts from it (P)");
            if another.clicked() {
                cx.live.commands.push(Command::Pin);
            }
            ui.add_space(6.0);
            let opacity =
                egui::Slider::new(&mut cx.edit.chosen_mut().opacity, 0.0..=1.0).show_value(false);
            widgets::setting(ui, "Opacity", |ui| ui.add(opacity));
            object_options::show(ui, cx)?;
            widgets::heading(ui, "Steps");
            step_list::show(ui, cx)
        };
        ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, contents)
            .inner
    })
}

fn object_row(ui: &mut Ui, cx: &mut Cx, index: usize) {
    let scene = cx.study.scene;
    let object = cx.study.object(&scene.recipe.objects[index]);
    let is_chosen = index == scene.view.chosen;
    // An earlier row may have removed an object.
    if cx.edit.recipe.objects.len() != scene.recipe.objects.len() {
        return;
    }
    let edited = &mut cx.edit.recipe.objects[index];
    ui.spacing_mut().item_spacing.x = 2.0;
    let mut colour = object.colour();
    if ui.color_edit_button_srgb(&mut colour).changed() {
        edited.colour = Some(colour);
    }
    let name = object
        .name()
        .or(card_title(object).ok())
        .unwrap_or_default();
    let mut is_removed = false;
    ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
        if scene.recipe.objects.len() > 1 {
            is_removed =
                widgets::icon(ui, Icon::X, &format!("Remove object {}", index + 1)).clicked();
        }
        if is_chosen {
            let field = TextEdit::singleline(&mut edited.name)
                .hint_text(name)
                .desired_width(ui.available_width() - 8.0);
            ui.add(field).accessible_name("Object name");
            return;
        }
        let eye = if edited.visible {
            Icon::Eye
        } else {
            Icon::EyeOff
        };
        edited.visible ^=
            widgets::icon(ui, eye, &format!("Show or hide object {}", index + 1)).clicked();
        if object.object.visible
            && let Err(Absent::Failed(error)) = object.solid()
        {
            let label = format!("Not drawn. {}", widgets::sentence(&error));
            if widgets::icon(ui, Icon::TriangleAlert, &label).clicked() {
                cx.edit.view.chosen = index;
            }
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            if widgets::flat(ui, name).clicked() {
                cx.edit.view.chosen = index;
            }
        });
    });
    if is_removed {
        cx.edit.remove_object(index);
    }
}
