//! Asks where and how to save something.

use std::path::Path;

use eframe::egui::{RichText, Ui};

use super::{Purpose, buttons, confirm, path_field, typed};
use crate::app::commands::Command;
use crate::app::{Capture, Cx, widgets};
use crate::export::{self, Export, LONGEST_SIDE};
use crate::study::Study;
use crate::text::{self, Choice};

/// Something to save.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::app) enum Order {
    File(Export),
    Picture(Capture),
    /// Of every listed dataset if the flag is set.
    Report(bool),
}

impl Order {
    fn extensions(self, study: Study) -> &'static [&'static str] {
        match self {
            Self::File(export) => export.extensions(study),
            Self::Picture(_) => &["png"],
            Self::Report(_) => &[],
        }
    }
}

pub(in crate::app) struct ExportDialog {
    order: Order,
    pub(super) path: String,
}

fn size(ui: &mut Ui, name: &str, size: &mut [usize; 2], presets: &[([usize; 2], &str)]) {
    widgets::setting(ui, name, |ui| {
        size.iter_mut()
            .rev()
            .for_each(|side| _ = ui.add(widgets::number(side, 160..=LONGEST_SIDE)));
        ui.add_space(8.0);
        widgets::segments(ui, size, presets);
    });
}

impl ExportDialog {
    pub(super) fn new(order: Order, study: Study, folder: &Path) -> Self {
        let what = match order {
            Order::File(Export::Figure(plot, _)) => format!("-{}", plot.keyword()),
            Order::File(Export::Mesh(_)) => study
                .isovalue()
                .map(|isovalue| format!("-{}", text::rounded(isovalue, 5)))
                .unwrap_or_default(),
            Order::File(Export::Field) => format!("-{}", study.scene.uncertainty.field.keyword()),
            Order::File(Export::Scene) => String::new(),
            Order::File(other) => [
                (Export::Map, "-similarity"),
                (Export::TransferFunction, "-colours"),
                (Export::DegeneratePoints, "-degenerate-points"),
            ]
            .into_iter()
            .find(|found| found.0 == other)
            .map_or("-volume", |found| found.1)
            .to_owned(),
            Order::Picture(capture) => format!(
                "-{}",
                capture.panel.map_or("window".to_owned(), Choice::keyword)
            ),
            Order::Report(_) => "-report".to_owned(),
        };
        let (name, ending) = (
            crate::formats::display_name(&study.scene.data.inputs[0]),
            order
                .extensions(study)
                .first()
                .map(|extension| format!(".{extension}")),
        );
        Self {
            order,
            path: folder
                .join(format!("{name}{what}{}", ending.unwrap_or_default()))
                .display()
                .to_string(),
        }
    }

    fn options(&mut self, ui: &mut Ui, study: Study) {
        match &mut self.order {
            Order::File(Export::Figure(plot, chosen)) => size(
                ui,
                "Size at 96 to the inch",
                chosen,
                &[
                    ([340, 280], "Column"),
                    (plot.usual_size(), "Page"),
                    ([960, 540], "Slide"),
                ],
            ),
            Order::File(Export::Mesh(capped)) => {
                widgets::fact(
                    ui,
                    "Isovalue",
                    &study
                        .isovalue()
                        .map(|isovalue| text::rounded(isovalue, 6))
                        .unwrap_or_default(),
                );
                if study
                    .volume()
                    .is_ok_and(|volume| volume.grid().dimension() == 3)
                {
                    ui.checkbox(capped, "Close the surface at the volume's border");
                }
            }
            Order::File(Export::TransferFunction) => {
                _ = ui.label(
                    RichText::new(
                        "JSON is a ParaView colour-map preset, VP a 3D Slicer volume property.",
                    )
                    .weak(),
                )
            }
            Order::File(_) => {}
            Order::Picture(capture) => {
                size(
                    ui,
                    "Pixels",
                    &mut capture.size,
                    &[
                        ([1920, 1200], "2K"),
                        ([3840, 2400], "4K"),
                        ([7680, 4320], "8K"),
                    ],
                );
                ui.checkbox(&mut capture.transparent, "Transparent background");
                ui.checkbox(&mut capture.light, "Light theme");
                if capture.panel.is_some() {
                    ui.checkbox(&mut capture.bare, "No annotations");
                }
            }
            Order::Report(all) => _ = ui.checkbox(all, "Include every dataset in the list"),
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, cx: &mut Cx) -> bool {
        let (study, extensions) = (cx.study, self.order.extensions(cx.study));
        let (title, words) = match self.order {
            Order::File(export) => (Command::Export(export).label(), export.words()),
            Order::Picture(capture) => (
                Command::Screenshot(capture.panel).label(),
                capture.words(study.scene.workspace),
            ),
            Order::Report(_) => (Command::Report.label(), vec!["report".to_owned()]),
        };
        ui.heading(title.trim_end_matches('…'));
        ui.add_space(4.0);
        let (entered, mut path) = (path_field(ui, &mut self.path), typed(&self.path));
        let current = extensions.iter().copied().find(|known| {
            path.extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case(known))
        });
        if let (None, Some(usual)) = (current, extensions.first()) {
            path.add_extension(usual);
        }
        if extensions.len() > 1 {
            let (labels, mut chosen): (Vec<_>, _) = (
                extensions
                    .iter()
                    .map(|extension| extension.to_uppercase())
                    .collect(),
                current.unwrap_or(extensions[0]),
            );
            widgets::setting(ui, "Format", |ui| {
                widgets::segments(
                    ui,
                    &mut chosen,
                    &extensions
                        .iter()
                        .copied()
                        .zip(labels.iter().map(String::as_str))
                        .collect::<Vec<_>>(),
                )
            });
            if chosen != current.unwrap_or(extensions[0]) {
                self.path = path.with_extension(chosen).display().to_string();
            }
        }
        self.options(ui, study);
        buttons(ui, "Cancel", |ui| {
            let obstacle = self
                .path
                .trim()
                .is_empty()
                .then_some("Type where to save it");
            let mut chosen = confirm(
                ui,
                if path.exists() { "Replace" } else { "Save" },
                entered,
                obstacle,
            )
            .then(|| Command::Write(self.order, path.clone()));
            cx.live.commands.extend(
                ui.button("Browse…")
                    .clicked()
                    .then_some(Command::Browse(Purpose::Save)),
            );
            let is_figure = matches!(self.order, Order::File(Export::Figure(..)));
            for (_, as_table) in [
                (is_figure, true),
                (is_figure || matches!(self.order, Order::Picture(_)), false),
            ]
            .into_iter()
            .filter(|offer| offer.0)
            {
                chosen = Some(Command::Copy(self.order, as_table))
                    .filter(|copy| ui.button(copy.label()).clicked())
                    .or(chosen);
            }
            let command = || export::command_line(study.scene, words.clone(), &path);
            if ui
                .button("Copy as command")
                .on_hover_ui(|ui| _ = ui.label(command()))
                .clicked()
            {
                ui.ctx().copy_text(command());
            }
            chosen
                .map(|command| cx.live.commands.push(command))
                .is_none()
        })
    }
}
