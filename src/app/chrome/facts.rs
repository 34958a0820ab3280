//! The lower half of the sidebar: what is shown of the open dataset, and its facts.

use egui::{Popup, RichText, Ui};

use super::{preparation, tensor_facts, volume_facts};
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::widgets::{dropdown, heading, menu_of, setting};
use crate::base::text::Choice;
use crate::field::voxel::per_axis;
use crate::field::{Derived, Invariant, TensorField};
use crate::io::formats::Dataset;
use crate::scene::Workspace;
use crate::study::{Outcome, notices};

const STORED_VALUES: &str = "Stored values";
const VORTEX_HINT: &str = "For vortices, first choose\na vector as the variable.";

pub(super) fn show(ui: &mut Ui, cx: &mut Cx) {
    if cx.study.scene.sources.data.inputs.is_empty() {
        return;
    }
    let Ok(recording) = cx.study.recording() else {
        return;
    };
    let is_tensor_workspace = cx.study.scene.view.workspace == Workspace::Tensors;
    heading(ui, &recording.about.name);
    choices(ui, cx);
    super::axes::show(ui, cx, &recording);
    let Ok(dataset) = cx.study.dataset() else {
        return;
    };
    match &dataset.tensors {
        Some(tensors) if is_tensor_workspace => tensor_facts::show(ui, cx, tensors),
        _ => scalar_facts(ui, cx, &dataset),
    }
    for notice in notices::about_data(cx.study) {
        ui.add_space(4.0);
        ui.label(RichText::new(notice).small().color(cx.theme.accent));
    }
    if let Some(folder) = &dataset.series
        && ui.button("Open the whole series").clicked()
    {
        cx.live.commands.push(Command::Open(vec![folder.clone()]));
    }
}

/// The variable and the channel, where there are several.
fn choices(ui: &mut Ui, cx: &mut Cx) {
    let Ok(recording) = cx.study.recording() else {
        return;
    };
    if recording.about.variables.len() > 1 && !recording.has_channels_as_variables() {
        variable_choice(ui, cx, &recording.about);
    }
    super::axes::channel_choice(ui, cx, &recording.extent.channels);
    if recording.about.components > 1 || recording.extent.is_mesh || recording.about.is_pet {
        derived_choice(ui, cx, &recording.about);
    }
    if recording.extent.is_mesh {
        _ = resampling(ui, cx);
    }
}

fn derived_choice(ui: &mut Ui, cx: &mut Cx, about: &Dataset) {
    let components = about.components;
    let plain = if components > 1 {
        Derived::Length.label()
    } else {
        STORED_VALUES
    };
    let derived = Derived::ALL.iter().filter(|&&one| match one {
        Derived::Length => false,
        Derived::Suv => about.is_pet,
        _ => one.suits(components),
    });
    let options: Vec<_> = std::iter::once((None, plain.to_owned()))
        .chain(derived.map(|&one| (Some(one), one.label().to_owned())))
        .collect();
    let chosen = &mut cx.edit.sources.data.reading.derive;
    let current = chosen.map_or(plain, Derived::label);
    if options.len() == 1 {
        return;
    }
    let button = setting(ui, "Derived", |ui| dropdown(ui, current));
    Popup::menu(&button).show(|ui| {
        for (option, label) in options {
            ui.selectable_value(chosen, option, label);
        }
        if components == 1 && about.variables.len() > 1 {
            ui.label(RichText::new(VORTEX_HINT).small().weak());
        }
    });
}

/// A mesh is viewed on a grid, which can be laid over just the cropped part to show a thin layer.
fn resampling(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let (scan, region) = cx.study.scan()?;
    let part = &mut cx.edit.sources.data.reading.resampled;
    if region != scan.whole() && ui.button("Sample the crop finely").clicked() {
        let before = part.unwrap_or([[0.0, 1.0]; 3]);
        *part = Some(per_axis(|axis| {
            let [from, to] = before[axis];
            [region[axis].start, region[axis].end]
                .map(|end| from + (to - from) * end as f64 / scan.dims()[axis] as f64)
        }));
        cx.edit.recipe.preparation.crop = None;
        cx.edit.view.crosshair = None;
    } else if part.is_some() && ui.button("Sample the whole mesh").clicked() {
        *part = None;
    }
    Ok(())
}

fn variable_choice(ui: &mut Ui, cx: &mut Cx, dataset: &Dataset) {
    let mut variable = dataset.variable.clone();
    let options = dataset
        .variables
        .iter()
        .map(|name| (name.clone(), name.clone()));
    setting(ui, "Variable", |ui| {
        menu_of(ui, &mut variable, &dataset.variable, options);
    });
    if variable != dataset.variable {
        cx.edit.sources.data.reading.variable = Some(variable);
        cx.edit.sources.data.reading.derive = None;
    }
}

fn scalar_facts(ui: &mut Ui, cx: &mut Cx, dataset: &Dataset) {
    if let Some(tensors) = &dataset.tensors
        && tensors.grid().is_some()
    {
        invariant_choice(ui, cx, dataset, tensors);
    }
    if dataset.members() > 1 && cx.study.scene.sources.invariant.is_none() {
        member_choice(ui, cx, dataset.members());
    }
    if let Ok(volume) = cx.study.volume() {
        volume_facts::show(ui, cx, &volume);
    }
    _ = preparation::show(ui, cx);
}

/// Chooses which scalar of a tensor field is analysed.
fn invariant_choice(ui: &mut Ui, cx: &mut Cx, dataset: &Dataset, tensors: &TensorField) {
    let has_scalars = dataset.scalars.is_some();
    let current = match cx.study.scene.sources.invariant {
        Some(invariant) => invariant.label(),
        None if has_scalars => STORED_VALUES,
        None => tensors.default_invariant().label(),
    };
    let mut options = Vec::new();
    if has_scalars {
        options.push((None, STORED_VALUES.to_owned()));
    }
    for &invariant in Invariant::ALL {
        options.push((Some(invariant), invariant.label().to_owned()));
    }
    setting(ui, "Scalar", |ui| {
        menu_of(ui, &mut cx.edit.sources.invariant, current, options);
    });
    // Values that were chosen for one scalar mean nothing for another.
    if cx.edit.sources.invariant != cx.study.scene.sources.invariant {
        cx.edit.forget_values();
    }
}

fn member_choice(ui: &mut Ui, cx: &mut Cx, members: usize) {
    let name = |member: Option<usize>| match member {
        Some(member) => format!("Member {member}"),
        None => format!("Mean of {members}"),
    };
    let current = name(cx.study.scene.sources.member);
    let options = std::iter::once(None)
        .chain((0..members).map(Some))
        .map(|member| (member, name(member)));
    setting(ui, "Showing", |ui| {
        menu_of(ui, &mut cx.edit.sources.member, &current, options);
    });
}
