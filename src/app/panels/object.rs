//! The card: what the chosen object is, and how to take it away.

use egui::{Rect, RichText, ScrollArea, Ui, vec2};

use super::description::Description;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::{edits, widgets};
use crate::export::Export;
use crate::field::Inside;
use crate::study::{Outcome, Study};
use crate::suggest::Kind;
use crate::text::{self, Choice};

pub(super) const PANEL: Description = Description {
    help: "The object that the isovalue gives. It lies above the isovalue, below it as pores and \
           dark objects do, or on both sides of zero as the lobes of an orbital do.",
    mouse: &[],
    controls: |_, _| {},
    options: None,
    exports: |_| vec![Export::CLOSED_MESH],
    body,
};

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    widgets::within(ui, rect.shrink2(vec2(10.0, 2.0)), "card", |ui| {
        ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| card(ui, cx))
            .inner
    })
}

/// The object's name and isovalue: `Bone at 590 HU`.
pub(in crate::app) fn card_title(study: Study) -> Outcome<String> {
    let threshold = study.threshold()?;
    let value = study.threshold_text(threshold)?;
    let name = study.structure().and_then(|(_, structure)| structure.name);
    Ok(match (name, threshold.inside) {
        (Some(name), Inside::Equal) => name,
        (Some(name), _) => format!("{name} at {value}"),
        (None, Inside::Above | Inside::Both) => format!("Surface at {value}"),
        (None, _) => text::capitalised(&value),
    })
}

pub(in crate::app) fn card(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let levels = cx.study.levels()?;
    if let Some((_, structure)) = cx.study.structure() {
        ui.label(RichText::new(format!("{}.", structure.reason)).weak());
        if structure.threshold.inside != Inside::Equal {
            let range = structure.range.map(|end| levels.text(end)).join(" … ");
            widgets::fact(ui, "Same structure", &range);
        }
    }
    side(ui, cx)?;
    ui.add_space(8.0);
    if ui.add(widgets::main_button("Export mesh…")).clicked() {
        cx.live.commands.push(Command::Export(Export::CLOSED_MESH));
    }
    Ok(())
}

/// Offers the sides that mean something for this data.
fn side(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let current = cx.study.inside()?;
    let [low, high] = cx.study.levels()?.range();
    let has_labels = cx
        .study
        .suggestions()
        .is_ok_and(|found| found.kind == Kind::Labels);
    let is_ct = cx.study.volume()?.unit() == "HU";
    let is_offered = |inside: &Inside| match inside {
        _ if *inside == current => true,
        Inside::Above | Inside::Below => true,
        Inside::Both => low < 0.0 && high > 0.0 && !is_ct,
        Inside::Equal => has_labels,
    };
    let offered = Inside::ALL.iter().copied().filter(is_offered);
    let options: Vec<_> = offered.map(|inside| (inside, inside.label())).collect();
    let mut chosen = current;
    widgets::setting(ui, "Inside", |ui| {
        widgets::segments(ui, &mut chosen, &options);
    });
    if chosen != current {
        edits::turn_to(cx.study, cx.edit, chosen);
    }
    Ok(())
}
