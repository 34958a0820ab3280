//! The card's verdict, and its rows for the noise and the edge.

use egui::{Align, Button, Frame, Layout, RichText, Ui};

use crate::analysis::papers::uncertainty::Source;
use crate::analysis::trust::{Firmness, Verdict, is_severed, length_text};
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::base::text::{self, Choice};
use crate::field::Inside;
use crate::geometry::object::{Step, StepKind};
use crate::scene::{ListedStep, Tool};
use crate::study::{Outcome, Study, Trust};

/// The box has room for a word and three lines, so that the rows under it do not jump.
const VERDICT_HEIGHT: f32 = 60.0;
const WORD_HEIGHT: f32 = 16.0;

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
        let Some(trust) = trust else {
            ui.label(RichText::new("Judging…").color(colour));
            return;
        };
        let word = RichText::new(trust.judgement.verdict.label()).font(theme::bold(12.0));
        // The cure stands beside the word, where it pushes no row down.
        ui.spacing_mut().interact_size.y = WORD_HEIGHT;
        ui.horizontal(|ui| {
            ui.label(word.color(colour));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                cure(ui, cx, trust);
            });
        });
        ui.label(RichText::new(&trust.judgement.sentence).small());
    });
    ui.add_space(4.0);
}

/// A button for what would answer the verdict, if there is such a thing.
fn cure(ui: &mut Ui, cx: &mut Cx, trust: &Trust) {
    let study = cx.study;
    let Ok(pieces) = study.chosen().pieces() else {
        return;
    };
    match trust.judgement.verdict {
        Verdict::OffEdge if ui.small_button("Move it to the edge").clicked() => {
            move_to_edge(cx, trust.firmness);
        }
        Verdict::Uneven
            if may_be_shaded(study) && ui.small_button("Flatten the scan").clicked() =>
        {
            cx.edit.recipe.preparation.flatten = true;
        }
        Verdict::Cut if is_severed(pieces.severed_share) => {
            let steps = study.chosen().steps().unwrap_or_default();
            let split = steps
                .into_iter()
                .find(|step| step.kind() == StepKind::Split);
            if let Some(step) = split
                && ui.small_button("Take the whole piece").clicked()
            {
                let unticked = ListedStep {
                    step,
                    enabled: false,
                };
                cx.edit.chosen_mut().list_step(unticked);
            }
        }
        Verdict::Cut
            if pieces.sizes.len() > 1
                && ui.small_button("Drop the pieces at the border").clicked() =>
        {
            cx.edit.chosen_mut().set_step(Step::DropBorder);
        }
        _ => {}
    }
}

/// Hounsfield units are calibrated, so uneven values are the tissue's own, and flattening would spoil them.
fn may_be_shaded(study: Study) -> bool {
    let steps = study.chosen().steps().unwrap_or_default();
    let is_flattened = study.scene.recipe.preparation.flatten || steps.contains(&Step::Flatten);
    !is_flattened && !study.is_hounsfield()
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
