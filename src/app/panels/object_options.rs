//! The controls for what the object is, and for its colours.

use egui::{RichText, Ui};

use crate::analysis::suggest::Kind;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::requests::Purpose;
use crate::app::{edits, widgets};
use crate::base::text::Choice;
use crate::field::Inside;
use crate::io::formats::display_name;
use crate::scene::Colouring;
use crate::study::{Absent, Outcome, Study, other_dataset};

pub(super) fn show(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    side(ui, cx)?;
    colouring(ui, cx);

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
    let mut options: Vec<_> = offered.map(|inside| (inside, inside.label())).collect();
    // The row is filled from the right, so the sides that come and go stand first and move no others.
    options.sort_by_key(|(inside, _)| !matches!(inside, Inside::Both | Inside::Equal));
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

/// A way of colouring, with the variable of the open file that it takes its values from.
type Painting = (Colouring, Option<String>);

/// The ways that mean something for this data. The file's own variables stand among them.
fn paintings(study: Study) -> Vec<(Painting, String)> {
    let is_offered = |colouring: &Colouring| match colouring {
        Colouring::Shift => !study.is_mesh(),
        Colouring::Distance => study.scene.comparison.other.is_some(),
        Colouring::Other => false,
        _ => true,
    };
    let mut all = Vec::new();
    for colouring in Colouring::ALL.iter().copied().filter(is_offered) {
        all.push(((colouring, None), colouring.label().to_owned()));
    }
    if let Ok(dataset) = study.dataset()
        && (dataset.variables.len() > 1 || study.scene.sources.data.reading.derive.is_some())
    {
        for name in &dataset.variables {
            let label = variable_label(study, name);
            all.push(((Colouring::Other, Some(name.clone())), label));
        }
    }
    all.push(((Colouring::Other, None), "Another file".to_owned()));
    all
}

/// What colouring by one of the file's own variables shows.
pub(super) fn variable_label(study: Study, name: &str) -> String {
    match study.dataset() {
        Ok(dataset) if name == dataset.variable && dataset.components > 1 => {
            format!("Length of {name}")
        }
        _ => name.to_owned(),
    }
}

fn colouring(ui: &mut Ui, cx: &mut Cx) {
    let colours = &cx.study.scene.view.colours;
    let is_own = colours.colouring == Colouring::Other && colours.file.is_none();
    let before = (
        colours.colouring,
        colours.variable.clone().filter(|_| is_own),
    );
    let options = paintings(cx.study);
    let listed = options.iter().find(|(painting, _)| *painting == before);
    let current = listed.map_or(colours.colouring.label().to_owned(), |(_, label)| {
        label.clone()
    });
    let mut chosen = before.clone();
    widgets::setting(ui, "Colour by", |ui| {
        widgets::menu_of(ui, &mut chosen, &current, options);
    });
    if chosen != before {
        let edited = &mut cx.edit.view.colours;
        edited.file = None;
        (edited.colouring, edited.variable) = chosen;
    }
    if before == (Colouring::Other, None) {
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
    if dataset.variables.len() > 1 && settings.file.is_some() {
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
