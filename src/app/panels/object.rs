//! The card: what the chosen object is, and how to take it away.

use egui::{Rect, RichText, ScrollArea, Ui, vec2};

use super::description::Description;
use super::object_options;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::widgets;
use crate::export::{Export, Marking};
use crate::field::Inside;
use crate::object::Measures;
use crate::study::{Absent, Outcome, Study};
use crate::text;

pub(super) const PANEL: Description = Description {
    help: "The size of the object that is drawn, which is also the one that is exported. Porosity is \
           the share of the box that lies below the isovalue, or for an object that does not fill the \
           box the share of its cavities.",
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
        (None, Inside::Band) => format!("From {value}"),
        (None, _) => text::capitalised(&value),
    })
}

pub(in crate::app) fn card(ui: &mut Ui, cx: &mut Cx) -> Outcome<()> {
    let measures = cx.study.measures();
    if let Err(Absent::Failed(error)) = &measures {
        ui.label(RichText::new(widgets::sentence(error)).color(cx.theme.error));
    }
    sizes(ui, cx.study, measures.as_deref().ok())?;
    if let Some((_, structure)) = cx.study.structure()
        && structure.threshold.inside != Inside::Equal
    {
        let levels = cx.study.levels()?;
        widgets::fact(
            ui,
            "Same structure",
            &structure.range.map(|end| levels.text(end)).join(" … "),
        );
    }
    widgets::heading(ui, "Object");
    object_options::show(ui, cx)?;
    ui.add_space(8.0);
    ui.horizontal(|ui| {
        if ui.add(widgets::main_button("Export mesh…")).clicked() {
            cx.live.commands.push(Command::Export(Export::CLOSED_MESH));
        }
        if ui.button("Export mask…").clicked() {
            cx.live
                .commands
                .push(Command::Export(Export::Mask(Marking::Ones)));
        }
    });
    Ok(())
}

/// The rows stay where they are while their numbers are being worked out.
fn sizes(ui: &mut Ui, study: Study, measures: Option<&Measures>) -> Outcome<()> {
    let volume = study.volume()?;
    let unit = &volume.grid().unit;
    let dimension = volume.grid().dimension();
    let [volume_name, area_name] = text::size_names(dimension);
    let mut row = |name: &str, value: &dyn Fn(&Measures) -> String| {
        widgets::fact(ui, name, &measures.map_or("…".to_owned(), value));
    };
    row(volume_name, &|found| {
        text::size(found.volume, unit, dimension)
    });
    row(area_name, &|found| {
        text::size(found.area, unit, dimension - 1)
    });
    row("Pieces, cavities", &|found| {
        [found.pieces.len(), found.cavities]
            .map(text::count)
            .join(";  ")
    });
    if dimension == 3 {
        row("Tunnels", &|found| text::count(found.tunnels));
    }
    row("Porosity", &|found| text::percent(found.porosity));
    Ok(())
}
