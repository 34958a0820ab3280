//! The card: what the chosen object is, and how to take it away.

use egui::{Rect, RichText, ScrollArea, Ui, vec2};

use super::description::Description;
use super::trust_rows;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::widgets;
use crate::base::text;
use crate::field::Inside;
use crate::geometry::object::Measures;
use crate::output::export::{Export, Marking};
use crate::scene::Colouring;
use crate::study::{Absent, Holding, ObjectStudy, Outcome, Sampled, Study};

pub(super) const PANEL: Description = Description {
    help: "The size of the object that is drawn and exported, and how far to trust it. The range \
           under the volume allows for the noise, the blur and the distance from the true edge. Red \
           diamonds on the slider and in the 3D view mark where large pieces would join or part. \
           The fraction is of the whole region, and the porosity of the specimen's own outline.",
    mouse: &[],
    controls: |_, _| {},
    options: None,
    exports: |_| vec![Export::CLOSED_MESH],
    body,
};

const BUTTONS_HEIGHT: f32 = 36.0;

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let inner = rect.shrink2(vec2(10.0, 0.0));
    let (above, below) = inner.split_top_bottom_at_y(inner.bottom() - BUTTONS_HEIGHT);
    widgets::within(ui, above, "card", |ui| {
        ScrollArea::vertical()
            .auto_shrink(false)
            .show(ui, |ui| contents(ui, cx))
            .inner
    })?;
    widgets::within(ui, below.shrink2(vec2(0.0, 6.0)), "buttons", |ui| {
        buttons(ui, cx);
    });
    Ok(())
}

/// The object's name and isovalue: `Bone at 590 HU`.
pub(in crate::app) fn card_title(object: ObjectStudy) -> Outcome<String> {
    let threshold = object.threshold()?;
    let value = object.study.threshold_text(threshold)?;
    let name = object.name();
    Ok(match (name, threshold.inside) {
        (Some(name), Inside::Equal) => name,
        (Some(name), Inside::Below) => format!("{name} {value}"),
        (Some(name), _) => format!("{name} at {value}"),
        (None, Inside::Above | Inside::Both) => format!("Surface at {value}"),
        (None, Inside::Band) => format!("From {value}"),
        (None, _) => text::capitalised(&value),
    })
}

fn contents(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let measures = cx.study.chosen().measures();
    let trust = cx.study.chosen().trust().ok();
    match &measures {
        Err(Absent::Failed(error)) => {
            _ = ui.label(RichText::new(widgets::sentence(error)).color(cx.theme.error));
        }
        _ => trust_rows::verdict(ui, cx, trust.as_ref()),
    }
    let (measures, caveat) = measures.ok().map(Sampled::with_caveat).unzip();
    sizes(ui, cx.study, measures.as_deref())?;
    thickness(ui, cx)?;
    if let Some(measures) = &measures {
        porosity(ui, cx.study, measures)?;
    }
    if measures.is_some_and(|found| found.is_cut) {
        widgets::fact(ui, "Border", "It cuts the object");
    }
    let grid = cx.study.scan()?.0;
    if grid.unit.is_empty() {
        let button = widgets::setting(ui, "No unit of length", |ui| {
            ui.button(if cx.study.is_mesh() {
                "Set it"
            } else {
                "Set the spacing"
            })
        });
        super::spacing_popup(&button, cx, &grid);
    }
    if let Some(caveat) = caveat
        .flatten()
        .or(crate::study::notices::about_grid(cx.study.chosen()).map(str::to_owned))
    {
        ui.label(RichText::new(caveat).small().color(cx.theme.accent));
    }
    if cx.study.holding() == Holding::Reduced {
        ui.checkbox(&mut cx.edit.view.measures_in_full, "Measure in full")
            .on_hover_text(super::summary_line::IN_FULL_HELP);
    }
    if let Some(structure) = cx.study.chosen().structure()
        && structure.threshold.inside != Inside::Equal
    {
        let levels = cx.study.levels()?;
        widgets::fact(
            ui,
            "Same structure",
            &structure.range.map(|end| levels.text(end)).join(" … "),
        );
    }
    if cx.study.volume()?.grid().unit == "Å" && cx.study.chosen().inside()? != Inside::Equal {
        let count = cx
            .study
            .chosen()
            .isovalue_in_deviations()
            .map_or("…".to_owned(), |count| format!("{count:.2} σ"));
        widgets::fact(ui, "Above the mean", &count);
    }
    trust_rows::noise_and_edge(ui, cx, trust.as_ref())
}

fn thickness(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let scene = cx.study.scene;
    if !scene.recipe.thickness && scene.view.colours.colouring != Colouring::Thickness {
        cx.edit.recipe.thickness |=
            widgets::setting(ui, "Thickness", |ui| ui.button("Measure")).clicked();
        return Ok(());
    }
    let unit = cx.study.scan()?.0.unit;
    let chosen = cx.study.chosen();
    for (name, found) in [
        ("Thickness", chosen.thickness().map(|map| map.summary)),
        ("Separation", chosen.separation()),
    ] {
        match found {
            Ok(found) => widgets::fact(ui, name, &found.text(&unit)),
            Err(Absent::Pending) => widgets::fact(ui, name, "…"),
            Err(Absent::Failed(error)) => {
                ui.label(
                    RichText::new(widgets::sentence(&error))
                        .small()
                        .color(cx.theme.accent),
                );
                break;
            }
        }
    }
    Ok(())
}

fn buttons(ui: &mut Ui, cx: &mut Cx) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        ui.spacing_mut().button_padding.x = 4.5;
        let is_flat = cx.study.scan().is_ok_and(|(grid, _)| grid.dimension() < 3);
        let surface = if is_flat { "Outline…" } else { "Mesh…" };
        if ui.add(widgets::main_button(surface)).clicked() {
            cx.live.commands.push(Command::Export(Export::CLOSED_MESH));
        }
        if ui.button("Mask…").clicked() {
            cx.live
                .commands
                .push(Command::Export(Export::Mask(Marking::Ones)));
        }
        if ui.button("Table…").clicked() {
            cx.live.commands.push(Command::Export(Export::Pieces));
        }
        let methods = ui
            .button("Methods")
            .on_hover_text("Copy a sentence with the data, every step and the results");
        if methods.clicked() {
            cx.live.commands.push(Command::CopySummary);
        }
    });
}

/// The rows stay where they are while their numbers are being worked out.
fn sizes(ui: &mut Ui, study: Study, measures: Option<&Measures>) -> Outcome<()> {
    let volume = study.volume()?;
    let unit = &volume.grid().unit;
    let dimension = volume.grid().dimension();
    let [volume_name, area_name] = text::size_names(dimension);
    let range = study.chosen().volume_range();
    let mut row = |name: &str, value: &dyn Fn(&Measures) -> String| {
        widgets::fact(ui, name, &measures.map_or("…".to_owned(), value));
    };
    row(volume_name, &|found| {
        text::size(found.volume, unit, dimension)
    });
    // A simulation's own cells leave no doubt about the volume.
    if !study.is_mesh() {
        row("Could be", &|found| match range {
            Ok([low, high]) if low == high => "No range is known".to_owned(),
            Ok(range) => text::size_range(found.volume, range, unit, dimension),
            Err(_) => "…".to_owned(),
        });
    }
    // The table of pieces counts the caps at the border too.
    let area_name = match measures {
        Some(found) if found.is_cut => &format!("Open {}", area_name.to_lowercase()),
        _ => area_name,
    };
    row(area_name, &|found| {
        text::size(found.open_area, unit, dimension - 1)
    });
    row("Pieces", &|found| {
        let mut counts = vec![text::count(found.pieces.len())];
        for (count, noun) in [(found.cavities, "cavity"), (found.tunnels, "tunnel")] {
            if count > 0 {
                counts.push(text::counted(count, noun));
            }
        }
        counts.join(" · ")
    });
    let has_region =
        study.scene.recipe.preparation.within.is_some() || volume.summary().missing > 0;
    let whole = if has_region || study.is_mesh() {
        "region"
    } else {
        "box"
    };
    row("Fraction", &|found| {
        format!("{} of the {whole}", text::percent(found.fraction))
    });
    Ok(())
}

fn porosity(ui: &mut Ui, study: Study, measures: &Measures) -> Outcome<()> {
    if crate::output::answers::is_material(study)
        && let Some(pores) = measures.porosity
    {
        let range = study.chosen().volume_range().ok();
        let total = measures.porosity_text(study.chosen().inside()?, range);
        widgets::fact(ui, "Porosity", &total.unwrap_or_default());
        if pores.is_of_outline {
            widgets::fact(ui, "Taken within", "The specimen's outline");
        }
        if pores.closed == pores.total {
            widgets::fact(ui, "Closed pores", "All");
        } else if pores.closed > 0.0 {
            widgets::fact(ui, "Closed pores", &text::percent(pores.closed));
        }
    }

    Ok(())
}
