//! The open dataset's facts, how it is read, and the pinned surfaces.

use eframe::egui::{self, RichText, Ui};
use lucide_icons::Icon;

use crate::app::Cx;
use crate::app::commands::Command;
use crate::app::widgets::{self, data_value, fact, heading, menu_of, number, setting};
use crate::field::{ComponentOrder, Invariant, Levels, TensorField, Volume};
use crate::scene::{Range, Workspace};
use crate::study::Outcome;
use crate::text::{self, Choice};

pub(super) fn show(ui: &mut Ui, cx: &mut Cx) {
    let (study, scene) = (cx.study, cx.study.scene);
    let Some(dataset) = (!scene.data.inputs.is_empty())
        .then(|| study.dataset().ok())
        .flatten()
    else {
        return;
    };
    heading(ui, &dataset.name);
    if dataset.variables.len() > 1 {
        let mut variable = dataset.variable.clone();
        setting(ui, "Variable", |ui| {
            menu_of(
                ui,
                &mut variable,
                &dataset.variable,
                dataset
                    .variables
                    .iter()
                    .map(|name| (name.clone(), name.clone())),
            )
        });
        if variable != dataset.variable {
            cx.edit.data.reading.variable = Some(variable);
        }
    }
    match &dataset.tensors {
        Some(tensors) if scene.workspace == Workspace::Tensors => tensor_facts(ui, cx, tensors),
        tensors => {
            if let Some(tensors) = tensors.as_ref().filter(|tensors| tensors.grid().is_some()) {
                let current = scene
                    .invariant
                    .or(dataset
                        .scalars
                        .is_none()
                        .then(|| tensors.default_invariant()))
                    .map_or("Stored values", Invariant::label);
                let options = dataset
                    .scalars
                    .iter()
                    .map(|_| (None, "Stored values".to_owned()))
                    .chain(
                        Invariant::ALL
                            .iter()
                            .map(|&each| (Some(each), each.label().to_owned())),
                    );
                setting(ui, "Scalar", |ui| {
                    menu_of(ui, &mut cx.edit.invariant, current, options)
                });
                if cx.edit.invariant != scene.invariant {
                    (cx.edit.isovalue, cx.edit.range, cx.edit.slices.window) =
                        (None, Range::Auto, None);
                }
            }
            if dataset.members() > 1 && scene.invariant.is_none() {
                let name = |member: Option<usize>| {
                    member.map_or(format!("Mean of {}", dataset.members()), |member| {
                        format!("Member {member}")
                    })
                };
                let options = [None]
                    .into_iter()
                    .chain((0..dataset.members()).map(Some))
                    .map(|member| (member, name(member)));
                setting(ui, "Showing", |ui| {
                    menu_of(ui, &mut cx.edit.member, &name(scene.member), options)
                });
            }
            study
                .volume()
                .iter()
                .for_each(|volume| volume_facts(ui, cx, volume));
        }
    }
    for notice in study.notices() {
        ui.add_space(4.0);
        ui.label(RichText::new(notice).small().color(cx.theme.accent));
    }
    if let Some(folder) = dataset
        .series
        .as_ref()
        .filter(|_| ui.button("Open the whole series").clicked())
    {
        cx.live.commands.push(Command::Open(vec![folder.clone()]));
    }
    if scene.workspace != Workspace::Tensors {
        _ = pins(ui, cx);
    }
}

fn volume_facts(ui: &mut Ui, cx: &mut Cx, volume: &Volume) {
    let (grid, summary, levels) = (volume.grid(), volume.summary(), cx.study.levels());
    let step = levels.as_ref().map_or(1.0, Levels::step);
    let span = |ends: [f64; 2]| ends.map(|end| text::rounded(end, 4)).join(" … ");
    fact(
        ui,
        "Size",
        &format!(
            "{}  {}",
            grid.size_text(),
            volume.samples().kind().short_name()
        ),
    );
    setting(ui, "Spacing", |ui| {
        let mut shown: Vec<_> = grid
            .long_axes()
            .into_iter()
            .map(|axis| text::rounded(grid.spacing()[axis], 3))
            .collect();
        if shown.iter().all(|step| *step == shown[0] && step.len() > 3) {
            shown.truncate(1);
        }
        widgets::popup(
            &ui.add(
                egui::Button::new(format!("{} {}", text::product(shown), grid.unit).trim())
                    .truncate(),
            ),
            |ui| {
                let (mut spacing, reading) = (
                    ui.data(|data| data.get_temp(ui.scope_id()))
                        .unwrap_or(grid.spacing()),
                    &mut cx.edit.data.reading,
                );
                ["x", "y", "z"]
                    .into_iter()
                    .zip(&mut spacing)
                    .for_each(|(axis, step)| {
                        _ = setting(ui, axis, |ui| {
                            ui.add(number(step, 1e-12..=1e12).speed(0.01).max_decimals(12))
                        })
                    });
                let id = ui.scope_id();
                ui.data_mut(|data| data.insert_temp(id, spacing));
                ui.horizontal(|ui| {
                    for (label, chosen) in [("Apply", Some(spacing)), ("As in the file", None)] {
                        if ui.button(label).clicked() {
                            reading.spacing = chosen;
                            ui.data_mut(|data| data.remove::<[f64; 3]>(id));
                        }
                    }
                });
                if grid.dims()[2] > 1 || reading.ensemble {
                    ui.checkbox(
                        &mut reading.ensemble,
                        "The slices are members of a 2D ensemble",
                    );
                }
            },
        );
    });
    fact(
        ui,
        "Values",
        format!("{} {}", span([summary.min, summary.max]), volume.unit()).trim(),
    );
    setting(ui, "Analysed range", |ui| {
        let mut ends = levels.as_ref().map_or(summary.range, Levels::range);
        widgets::popup(&ui.add(egui::Button::new(span(ends)).truncate()), |ui| {
            ui.radio_value(
                &mut cx.edit.range,
                Range::Auto,
                "Without padding and outliers",
            );
            ui.radio_value(&mut cx.edit.range, Range::Full, "All values");
            let changed =
                ["From", "To"]
                    .into_iter()
                    .zip(&mut ends)
                    .fold(false, |changed, (name, end)| {
                        setting(ui, name, |ui| ui.add(data_value(end, step))).changed() | changed
                    });
            if changed && ends[0] + step <= ends[1] {
                cx.edit.range = Range::Between(ends);
            }
        });
    });
    setting(ui, "Levels", |ui| {
        ui.add(number(&mut cx.edit.levels, 2..=Levels::MOST));
        levels
            .iter()
            .filter(|levels| levels.count() != cx.edit.levels)
            .for_each(|levels| {
                _ = ui.label(RichText::new(format!("{} of at most", levels.count())).weak())
            });
    });
    fact(
        ui,
        "Homogeneous cells",
        &cx.study.counts(false).map_or("…".to_owned(), |counts| {
            text::percent(counts.homogeneous_fraction)
        }),
    );
}

fn tensor_facts(ui: &mut Ui, cx: &mut Cx, tensors: &TensorField) {
    let (settings, mut order) = (
        &mut cx.edit.tensors,
        cx.study.scene.tensors.order.unwrap_or(tensors.order),
    );
    let (current, options) = (
        order.label(),
        ComponentOrder::ALL
            .iter()
            .filter(|order| order.len() == tensors.order.len())
            .map(|&order| (order, order.label().to_owned())),
    );
    setting(ui, "Order", |ui| menu_of(ui, &mut order, current, options));
    settings.order = (order != tensors.order).then_some(order);
    if let Some((grid, (mut axis, mut index))) = tensors
        .grid()
        .zip(settings.slice.or(tensors.default_slice()))
        .filter(|(grid, (axis, _))| grid.dimension() == 3 && *axis < 3)
    {
        let before = (axis, index);
        fact(ui, "Size", &grid.size_text());
        setting(ui, "Slice across", |ui| {
            widgets::segments(ui, &mut axis, &[(0, "x"), (1, "y"), (2, "z")])
        });
        widgets::slide(ui, "At", &mut index, 0..=grid.dims()[axis] - 1);
        if (axis, index) != before {
            (settings.slice, settings.branch) = (
                Some((
                    axis,
                    if axis == before.0 {
                        index
                    } else {
                        grid.dims()[axis] / 2
                    },
                )),
                None,
            );
        }
    }
    if cx.study.scene.data.inputs[0].starts_with(crate::builtin::Builtin::RandomTensors.input())
        && ui.button("Draw new directions").clicked()
    {
        cx.edit.data.reading.seed = cx.edit.data.reading.seed.wrapping_add(1);
    }
    if let (Ok(plane), Ok(topology)) = (cx.study.plane(), cx.study.topology()) {
        let wedges = topology
            .monotone
            .degenerate
            .iter()
            .filter(|point| point.wedge)
            .count();
        fact(ui, "Triangles", &text::count(plane.mesh.triangles.len()));
        fact(
            ui,
            "Monotone triangles",
            &text::count(topology.monotone.triangles.len()),
        );
        fact(ui, "Largest anisotropy", &text::number(plane.largest));
        fact(ui, "Wedges △", &text::count(wedges));
        fact(
            ui,
            "Trisectors ⅄",
            &text::count(topology.monotone.degenerate.len() - wedges),
        );
    }
}

fn pins(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let levels = cx.study.levels()?;
    heading(ui, "Pinned surfaces");
    cx.edit.pins.retain_mut(|pin| {
        let controls = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            ui.spacing_mut().slider_width = (ui.available_width() - 128.0).max(20.0);
            ui.color_edit_button_srgb(&mut pin.colour);
            ui.add_sized([56.0, 22.0], data_value(&mut pin.isovalue, levels.step()));
            ui.add(egui::Slider::new(&mut pin.opacity, 0.0..=1.0).show_value(false))
                .on_hover_text("Opacity");
            !widgets::icon(ui, Icon::X, "Unpin").clicked()
        };
        ui.horizontal(|ui| ui.name_inputs("Pinned surface", controls))
            .inner
    });
    cx.live.commands.extend(
        widgets::flat(ui, RichText::new("Press P to keep this isovalue").weak())
            .clicked()
            .then_some(Command::Pin),
    );
    Ok(())
}
