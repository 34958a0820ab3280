//! The card's controls for what the object is, and for its colours.

use egui::{Align, Layout, RichText, Ui};

use crate::analysis::suggest::Kind;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::Purpose;
use crate::app::{edits, widgets};
use crate::base::text::{self, Choice};
use crate::field::Inside;
use crate::geometry::object::{Kept, Step, StepKind};
use crate::io::formats::display_name;
use crate::scene::Colouring;
use crate::study::{Absent, Outcome, other_dataset};

/// The size under which specks are hidden when the user first asks for that.
const USUAL_SPECK_SIZE: usize = 100;

pub(super) fn show(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    side(ui, cx)?;
    keep(ui, cx);
    colouring(ui, cx);
    specks(ui, cx);
    let object = cx.edit.chosen_mut();
    let mut is_filled = object.step(StepKind::Fill).is_some();
    if ui.checkbox(&mut is_filled, "Fill cavities").changed() {
        if is_filled {
            object.set_step(Step::Fill);
        } else {
            object.remove_step(StepKind::Fill);
        }
    }

    if let Ok(object) = cx.study.chosen().pieces()
        && object.is_the_box()
        && cx.study.chosen().inside()? == Inside::Above
    {
        remark(
            ui,
            cx,
            "This is the whole box with a hollow in it. For the hollow, choose Below.",
        );
    }
    if cx.study.scene.view.is_clipped() {
        remark(
            ui,
            cx,
            "What the clip box hides is still measured and exported.",
        );
        if ui.button("Crop to the clip box").clicked() {
            edits::crop_to_clip_box(cx.study, cx.edit)?;
        }
    }
    Ok(())
}

fn remark(ui: &mut Ui, cx: &Cx, text: &str) {
    ui.label(RichText::new(text).small().color(cx.theme.accent));
}

/// Offers the sides that mean something for this data.
fn side(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let threshold = cx.study.chosen().threshold()?;
    let levels = cx.study.levels()?;
    let [low, high] = levels.range();
    let has_labels = cx
        .study
        .advice()
        .suggestions()
        .is_ok_and(|found| found.kind == Kind::Labels);
    let is_ct = cx.study.volume()?.unit() == "HU";
    let is_offered = |inside: &Inside| match inside {
        _ if *inside == threshold.inside => true,
        Inside::Above | Inside::Below | Inside::Band => true,
        Inside::Both => low < 0.0 && high > 0.0 && !is_ct,
        Inside::Equal => has_labels,
    };
    let offered = Inside::ALL.iter().copied().filter(is_offered);
    let options: Vec<_> = offered.map(|inside| (inside, inside.label())).collect();
    let mut chosen = threshold.inside;
    widgets::setting(ui, "Inside", |ui| {
        widgets::tight_segments(ui, &mut chosen, &options);
    });
    if chosen != threshold.inside {
        edits::turn_to(cx.study, cx.edit, chosen);
    } else if chosen == Inside::Band {
        let mut top = threshold.top;
        if widgets::setting(ui, "Up to", |ui| {
            ui.add(widgets::data_value(&mut top, levels))
        })
        .changed()
        {
            edits::set_band_top(cx.study, cx.edit, top);
        }
    }
    Ok(())
}

fn keep(ui: &mut Ui, cx: &mut Cx) {
    let kept = cx.study.scene.chosen().kept();
    let choices = [Kept::All, Kept::Largest, Kept::Holding(Vec::new())];
    let before = match kept {
        Kept::All => 0,
        Kept::Largest => 1,
        Kept::Holding(_) => 2,
    };
    let mut chosen = before;
    widgets::setting(ui, "Keep", |ui| {
        widgets::segments(
            ui,
            &mut chosen,
            &[(0, "All"), (1, "Largest"), (2, "Clicked")],
        );
    });
    if chosen != before {
        cx.edit.chosen_mut().keep(choices[chosen].clone());
    }
    match kept {
        Kept::Holding(voxels) if voxels.is_empty() => {
            remark(ui, cx, "Click a piece in the 3D view or in a slice.")
        }
        Kept::Holding(_) => remark(
            ui,
            cx,
            "Click in a slice to add a piece, or again to drop it.",
        ),
        _ => {}
    }
}

fn specks(ui: &mut Ui, cx: &mut Cx) {
    let mut size = cx.study.chosen().rules().map_or(0, |rules| rules.min_size);
    let mut is_on = size > 1;
    ui.horizontal(|ui| {
        if ui.checkbox(&mut is_on, "Hide specks").changed() {
            cx.edit
                .chosen_mut()
                .set_step(Step::MinSize(if is_on { USUAL_SPECK_SIZE } else { 0 }));
        }
        if size <= 1 {
            return;
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let hidden = cx
                .study
                .chosen()
                .pieces()
                .map_or("…".to_owned(), |object| text::count(object.hidden));
            widgets::popup(
                &widgets::flat(ui, RichText::new(format!("{hidden} hidden")).weak()),
                |ui| {
                    let number = widgets::number(&mut size, 2..=1_000_000_000);
                    if widgets::setting(ui, "Hide pieces of fewer voxels than", |ui| ui.add(number))
                        .changed()
                    {
                        cx.edit.chosen_mut().set_step(Step::MinSize(size));
                    }
                },
            );
        });
    });
}

fn colouring(ui: &mut Ui, cx: &mut Cx) {
    let options: Vec<_> = Colouring::ALL
        .iter()
        .map(|&one| (one, one.label()))
        .collect();
    widgets::setting(ui, "Colour", |ui| {
        widgets::tight_segments(ui, &mut cx.edit.view.colours.colouring, &options);
    });
    if cx.study.scene.view.colours.colouring == Colouring::Other {
        other_volume(ui, cx);
    }
    if let Err(Absent::Failed(error)) = cx.study.chosen().paint() {
        remark(ui, cx, &widgets::sentence(&error));
    }
}

/// The file, the variable and the member to colour by.
fn other_volume(ui: &mut Ui, cx: &mut Cx) {
    let name = cx
        .study
        .scene
        .view
        .colours
        .file
        .as_deref()
        .map_or("Choose a file…".to_owned(), display_name);
    if widgets::setting(ui, "By", |ui| ui.add(egui::Button::new(name).truncate())).clicked() {
        cx.live.commands.push(Command::Browse(Purpose::ColourBy));
    }
    let Ok(dataset) = other_dataset(cx.study) else {
        return;
    };
    let settings = &mut cx.edit.view.colours;
    if dataset.variables.len() > 1 {
        let options = dataset
            .variables
            .iter()
            .map(|name| (Some(name.clone()), name.clone()));
        widgets::setting(ui, "Variable", |ui| {
            widgets::menu_of(ui, &mut settings.variable, &dataset.variable, options);
        });
    }
    if dataset.members() > 1 {
        let number = widgets::number(&mut settings.member, 0..=dataset.members() - 1);
        widgets::setting(ui, "Member", |ui| ui.add(number));
    }
}
