//! The sidebar's rows for the channel, the meaning of a fourth axis, and the resolution.

use egui::Ui;

use crate::app::context::Cx;
use crate::app::edits;
use crate::app::widgets::{menu_of, setting};
use crate::base::text::Choice;
use crate::io::formats::{AxisUse, Recording};
use crate::study::Holding;

pub(super) fn show(ui: &mut Ui, cx: &mut Cx, recording: &Recording) {
    axis_choice(ui, cx, recording);
    let has_pyramid = recording.extent.has_pyramid();
    if has_pyramid || cx.study.scene.sources.resolution > 0 || cx.study.holding() != Holding::All {
        resolution_choice(ui, cx, recording);
    }
}

pub(super) fn channel_choice(ui: &mut Ui, cx: &mut Cx, names: &[String]) {
    let Some(current) = cx.study.channel().ok().filter(|_| names.len() > 1) else {
        return;
    };
    let mut channel = current;
    let shown = names.get(current).cloned().unwrap_or_default();
    setting(ui, "Channel", |ui| {
        menu_of(ui, &mut channel, &shown, names.iter().cloned().enumerate());
    });
    if channel != current {
        cx.edit.sources.channel = Some(channel);
        cx.edit.forget_values();
    }
}

fn axis_choice(ui: &mut Ui, cx: &mut Cx, recording: &Recording) {
    let uses = &recording.extent.uses;
    let Some(&own) = uses.first() else { return };
    let chosen = cx.study.scene.sources.data.reading.axis;
    let current = match chosen {
        Some(AxisUse::DepthOrMembers) if recording.extent.members > 1 => AxisUse::Members,
        Some(AxisUse::DepthOrMembers) if own == AxisUse::Time => AxisUse::Depth,
        _ => chosen.filter(|chosen| uses.contains(chosen)).unwrap_or(own),
    };
    // Whoever opens several files as members has said what they are.
    let is_ensemble = own == AxisUse::Members && cx.study.scene.sources.data.inputs.len() > 1;
    let shown = if recording.extent.is_guess && chosen.is_none() && !is_ensemble {
        format!("{} (a guess)", own.label())
    } else {
        current.label().to_owned()
    };
    let mut wanted = current;
    setting(ui, "Extra axis", |ui| {
        menu_of(
            ui,
            &mut wanted,
            &shown,
            uses.iter().map(|&one| (one, one.label().to_owned())),
        );
    });
    if wanted != current {
        cx.edit.sources.data.reading.axis = Some(wanted);
    }
}

fn resolution_choice(ui: &mut Ui, cx: &mut Cx, recording: &Recording) {
    let sizes: Vec<String> = recording
        .extent
        .resolutions
        .iter()
        .map(|level| level.grid.size_text())
        .collect();
    let current = cx.study.scene.sources.resolution;
    let shown = sizes.get(current).cloned().unwrap_or_default();
    setting(ui, "Resolution", |ui| {
        menu_of(
            ui,
            &mut cx.edit.sources.resolution,
            &shown,
            sizes.into_iter().enumerate(),
        );
    });
    if cx.edit.sources.resolution != current {
        edits::set_crop(cx.edit, None);
        for object in &mut cx.edit.recipe.objects {
            object.forget_clicks();
        }
    }
}
