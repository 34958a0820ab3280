//! The line under the 3D view: the verdict, the volume, and the ways on.

use egui::{Align, Label, Layout, Rect, RichText, Ui, vec2};

use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::{theme, widgets};
use crate::base::text::{self, Choice};
use crate::output::export::Export;
use crate::scene::Workspace;
use crate::study::{Absent, Holding, Outcome, Study};

const UNIT_WIDTH: f32 = 60.0;
pub(super) const IN_FULL_HELP: &str =
    "The data does not fit in memory, so it is shown coarser. This goes through all its samples.";

pub(in crate::app) fn summary_line(ui: &mut Ui, cx: &mut Cx, rect: Rect) {
    let from_right = Layout::right_to_left(Align::Center);
    widgets::row(ui, rect.shrink2(vec2(8.0, 0.0)), from_right, |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        if ui.add(widgets::main_button("Export mesh…")).clicked() {
            cx.live.commands.push(Command::Export(Export::CLOSED_MESH));
        }
        let refine = ui
            .button("Refine")
            .on_hover_text("Choose pieces, and see all measures");
        if refine.clicked() {
            cx.live
                .commands
                .push(Command::Workspace(Workspace::Objects));
        }
        if cx.study.holding() == Holding::Reduced && !cx.study.scene.view.measures_in_full {
            let button = ui.button("Measure in full").on_hover_text(IN_FULL_HELP);
            cx.edit.view.measures_in_full |= button.clicked();
        }
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            verdict(ui, cx);
            let size = match size_text(cx.study) {
                Ok(size) => size,
                Err(Absent::Pending) => "Measuring…".to_owned(),
                Err(Absent::Failed(error)) => widgets::sentence(&error),
            };
            ui.add(Label::new(size).truncate());
            if let Ok((grid, _)) = cx.study.scan()
                && grid.unit.is_empty()
                && ui.available_width() > UNIT_WIDTH
            {
                let button = widgets::flat(ui, RichText::new("Set unit").weak())
                    .on_hover_text("The file gives no unit of length");
                super::spacing_popup(&button, cx, &grid);
            }
        });
    });
}

fn verdict(ui: &mut Ui, cx: &Cx) {
    let Ok(trust) = cx.study.chosen().trust() else {
        return;
    };
    let verdict = trust.judgement.verdict;
    let word = RichText::new(verdict.label()).font(theme::bold(12.0));
    let label = ui.label(word.color(cx.theme.of_verdict(verdict)));
    label.on_hover_text(trust.judgement.sentence);
    ui.label(RichText::new("·").weak());
}

fn size_text(study: Study) -> Outcome<String> {
    let (measures, caveat) = study.chosen().measures()?.with_caveat();
    let volume = study.volume()?;
    let grid = volume.grid();
    let mut size = match study.chosen().volume_range() {
        Ok(range) => text::size_within(measures.volume, range, &grid.unit, grid.dimension()),
        Err(_) => text::size(measures.volume, &grid.unit, grid.dimension()),
    };
    if grid.unit.is_empty() && caveat.is_none() {
        size = format!("{} {size}", text::size_names(grid.dimension())[0]);
    }
    Ok(match caveat {
        Some(caveat) => format!("About {size}. {caveat}"),
        None => size,
    })
}
