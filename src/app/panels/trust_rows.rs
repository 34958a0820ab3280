//! The card's verdict, and its rows for the noise and the edge.

use egui::{Button, Frame, RichText, Ui};

use crate::analysis::papers::uncertainty::Source;
use crate::analysis::trust::{Firmness, Verdict, length_text};
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::base::text::{self, Choice};
use crate::field::{Inside, is_hounsfield};
use crate::geometry::object::Step;
use crate::scene::Tool;
use crate::study::{Outcome, Study, Trust};

/// The box has room for a word and three lines, so that the rows under it do not jump.
const VERDICT_HEIGHT: f32 = 58.0;

pub(super) fn verdict(ui: &mut Ui, cx: &mut Cx, trust: Option<&Trust>) {
    let colour = trust.map_or(cx.theme.weak, |trust| {
        cx.theme.of_verdict(trust.judgement.verdict)
    });
    let frame = Frame::new()
        .fill(colour.gamma_multiply(0.13))
        .corner_radius(6)
        .inner_margin(egui::vec2(9.0, 6.0));
    frame.show(ui, |ui| {
        ui.set_min_size(egui::vec2(ui.available_width(), VERDICT_HEIGHT));
        let Some(Trust {
            judgement,
            firmness,
            ..
        }) = trust
        else {
            ui.label(RichText::new("Judging…").color(colour));
            return;
        };
        ui.label(
            RichText::new(judgement.verdict.label())
                .font(theme::bold(12.0))
                .color(colour),
        );
        ui.label(RichText::new(&judgement.sentence).small());
        if judgement.verdict == Verdict::OffEdge && ui.small_button("Move it to the edge").clicked()
        {
            move_to_edge(cx, *firmness);
        }
        if judgement.verdict == Verdict::Uneven
            && may_be_shaded(cx.study)
            && ui.small_button("Flatten the scan").clicked()
        {
            cx.edit.recipe.preparation.flatten = true;
        }
        let is_one_of_many = cx
            .study
            .chosen()
            .pieces()
            .is_ok_and(|pieces| pieces.sizes.len() > 1);
        if judgement.verdict == Verdict::Cut
            && is_one_of_many
            && ui.small_button("Drop the pieces at the border").clicked()
        {
            cx.edit.chosen_mut().set_step(Step::DropBorder);
        }
    });
    ui.add_space(4.0);
}

/// Hounsfield units are calibrated, so uneven values are the tissue's own, and flattening would spoil them.
fn may_be_shaded(study: Study) -> bool {
    let steps = study.chosen().steps().unwrap_or_default();
    let is_flattened = study.scene.recipe.preparation.flatten || steps.contains(&Step::Flatten);
    !is_flattened && !study.volume().is_ok_and(|volume| is_hounsfield(&volume))
}

fn move_to_edge(cx: &mut Cx, firmness: Option<Firmness>) {
    if let (Some(edge), Ok(levels)) = (
        firmness.and_then(|firmness| firmness.edge),
        cx.study.levels(),
    ) {
        cx.set_isovalue(levels.text(edge.isovalue).parse().unwrap_or(edge.isovalue));
    }
}

pub(super) fn noise_and_edge(ui: &mut Ui, cx: &mut Cx, trust: Option<&Trust>) -> Outcome<()> {
    if cx.study.chosen().inside()? == Inside::Equal || cx.study.is_mesh() {
        return Ok(());
    }
    let volume = cx.study.volume()?;
    let firmness = trust.and_then(|trust| trust.firmness);
    let unknown = if trust.is_some() { "None" } else { "…" };
    let noise = firmness.map(|firmness| firmness.noise);
    let shown = noise.map_or(unknown.to_owned(), |noise| {
        format!("{} {}", text::rounded(noise, 2), volume.unit())
    });
    if matches!(
        cx.study.chosen().spread().as_deref(),
        Ok(Source::Members(_) | Source::Moments(_))
    ) {
        widgets::fact(ui, "Spread", shown.trim());
    } else {
        let label = if cx.study.scene.view.slices.tool == Tool::Noise {
            "Drag in a slice"
        } else {
            shown.trim()
        };
        let button = widgets::setting(ui, "Noise", |ui| {
            ui.add(Button::new(label)).accessible_name("Noise options")
        });
        widgets::popup(&button, |ui| noise_editor(ui, cx, noise.unwrap_or(0.0)));
    }
    let Some(edge) = firmness.and_then(|firmness| firmness.edge) else {
        widgets::fact(ui, "From the edge", unknown);
        return Ok(());
    };
    let button = Button::new(length_text(edge.offset.abs(), volume.grid()));
    let response = widgets::setting(ui, "From the edge", |ui| ui.add(button));
    if response.on_hover_text("Click to move it there").clicked() {
        move_to_edge(cx, firmness);
    }
    Ok(())
}

fn noise_editor(ui: &mut Ui, cx: &mut Cx, estimated: f64) {
    let given = &mut cx.edit.view.uncertainty.noise;
    if ui
        .radio(given.is_none(), "Estimated from the scan's flat parts")
        .clicked()
    {
        *given = None;
    }
    let mut noise = given.unwrap_or(estimated);
    let step = (noise / 20.0).max(f64::MIN_POSITIVE);
    let response = widgets::setting(ui, "Standard deviation", |ui| {
        ui.add(widgets::stepped_value(&mut noise, step))
    });
    if response.changed() {
        *given = Some(noise.max(0.0));
    }
    if ui.button("Drag a box in a flat part of a slice").clicked() {
        cx.edit.view.slices.tool = Tool::Noise;
        ui.close();
    }
}
