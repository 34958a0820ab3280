//! The chosen object's steps, each with a tick and its setting.

use egui::{Align, Layout, RichText, Ui};

use crate::app::context::Cx;
use crate::app::widgets;
use crate::base::text::{self, Choice};
use crate::geometry::object::{Kept, Step, StepKind, USUAL_PROMINENCE};
use crate::scene::{Colouring, ListedStep, MOST_SMOOTHING, Scene, Tool};
use crate::study::Outcome;

pub(super) fn show(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let object = cx.study.chosen().with_all_steps()?;
    for &kind in StepKind::ALL {
        let unticked = || {
            first_setting(kind, cx.study.scene).map(|step| ListedStep {
                step,
                enabled: false,
            })
        };
        let Some(before) = object.listed(kind).cloned().or_else(unticked) else {
            // It keeps its row, so that the steps below do not move when a second object comes.
            if kind == StepKind::Within {
                let mut is_ticked = false;
                let tick = egui::Checkbox::new(&mut is_ticked, kind.label());
                ui.horizontal(|ui| ui.add_enabled(false, tick))
                    .inner
                    .on_disabled_hover_text("This needs a second object. Start another first");
            }
            continue;
        };
        let mut listed = before.clone();
        ui.horizontal(|ui| {
            ui.checkbox(&mut listed.enabled, kind.label())
                .on_hover_text(kind.help());
            if before.enabled {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    ui.name_inputs(kind.label(), |ui| setting(ui, cx, &mut listed.step));
                });
            }
        });
        if listed != before {
            // Parts that touch can only be told apart by their colours.
            if kind == StepKind::Split && listed.enabled {
                cx.edit.view.colours.colouring = Colouring::Piece;
            }
            cx.edit.chosen_mut().list_step(listed);
        }
    }
    Ok(())
}

/// What a step starts with when it is first ticked. Those without are listed once a tool makes them.
fn first_setting(kind: StepKind, scene: &Scene) -> Option<Step> {
    Some(match kind {
        StepKind::Flatten => Step::Flatten,
        StepKind::Smooth => Step::Smooth(1.0),
        StepKind::Within => {
            Step::Within((0..scene.recipe.objects.len()).find(|&other| other != scene.view.chosen)?)
        }
        StepKind::Closing => Step::Closing(2.0),
        StepKind::Opening => Step::Opening(2.0),
        StepKind::Enclosed => Step::Enclosed,
        StepKind::MinSize => Step::MinSize(100),
        StepKind::Fill => Step::Fill,
        StepKind::Split => Step::Split(USUAL_PROMINENCE),
        StepKind::DropBorder => Step::DropBorder,
        StepKind::Keep => Step::Keep(Kept::Largest),
        StepKind::Unframe | StepKind::Erase | StepKind::Merge | StepKind::Drop => return None,
    })
}

fn setting(ui: &mut Ui, cx: &mut Cx, step: &mut Step) {
    match step {
        Step::Smooth(voxels) | Step::Closing(voxels) | Step::Opening(voxels) => {
            ui.add(
                widgets::number(voxels, 0.0..=MOST_SMOOTHING)
                    .speed(0.05)
                    .max_decimals(1)
                    .suffix(" voxels"),
            );
        }
        Step::MinSize(voxels) => {
            let hidden = cx
                .study
                .chosen()
                .pieces()
                .map_or("…".to_owned(), |pieces| text::count(pieces.hidden));
            ui.add(widgets::number(voxels, 0..=1_000_000_000).prefix("< "))
                .on_hover_text(format!("In voxels. {hidden} pieces are left out"));
        }
        Step::Split(prominence) => {
            // More pieces lie to the right.
            let slider = egui::Slider::new(prominence, 0.8..=0.02)
                .logarithmic(true)
                .show_value(false)
                .clamping(egui::SliderClamping::Edits);
            ui.add(slider).on_hover_text("Fewer pieces, or more");
        }
        Step::Within(index) => other_object(ui, cx, index),
        Step::Keep(kept) => {
            let was_largest = *kept == Kept::Largest;
            let mut is_largest = was_largest;
            widgets::tight_segments(
                ui,
                &mut is_largest,
                &[(true, "Largest"), (false, "Clicked")],
            );
            if is_largest != was_largest {
                *kept = if is_largest {
                    Kept::Largest
                } else {
                    Kept::Holding(Vec::new())
                };
                cx.edit.view.slices.tool = if is_largest {
                    Tool::Crosshair
                } else {
                    Tool::Keep
                };
            }
        }
        Step::Erase(strokes) => tally(ui, strokes, "stroke"),
        Step::Merge(pairs) => tally(ui, pairs, "pair"),
        Step::Drop(voxels) => tally(ui, voxels, "click"),
        Step::Unframe | Step::Flatten | Step::Enclosed | Step::Fill | Step::DropBorder => {}
    }
}

fn tally<T>(ui: &mut Ui, items: &mut Vec<T>, noun: &str) {
    if widgets::icon(
        ui,
        lucide_icons::Icon::Undo2,
        &format!("Take back the last {noun}"),
    )
    .clicked()
    {
        items.pop();
    }
    ui.label(RichText::new(text::counted(items.len(), noun)).weak());
}

fn other_object(ui: &mut Ui, cx: &Cx, index: &mut usize) {
    let scene = cx.study.scene;
    let label = |other: usize| {
        cx.study
            .object(&scene.recipe.objects[other])
            .name()
            .unwrap_or(format!("Object {}", other + 1))
    };
    let others = (0..scene.recipe.objects.len()).filter(|&other| other != scene.view.chosen);
    let current = if *index < scene.recipe.objects.len() {
        label(*index)
    } else {
        String::new()
    };
    widgets::menu_of(
        ui,
        index,
        &current,
        others.map(|other| (other, label(other))),
    );
}
