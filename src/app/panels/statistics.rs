//! The panels of the Statistics workspace.

use egui::{Rect, Ui, vec2};

use super::curve_options;
use super::description::{Description, PLOT_MOUSE};
use crate::analysis::papers::statistics;
use crate::app::context::Cx;
use crate::app::theme;
use crate::app::widgets::{self, XLabels};
use crate::base::text;
use crate::output::export::Export;
use crate::output::plots::{self, Plot};
use crate::scene::Curve;
use crate::study::{Outcome, Scope, Study};

pub(super) const OVERLAY: Description = Description {
    help: "Every statistic scaled to the same integral. The solid curves allow for the gradient and \
           follow the histogram; the dashed ones measure the surfaces themselves, and do not.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| {
        page_choice(ui, cx);
        curve_options::scale(ui, &mut cx.edit.view.statistics.overlay.log);
    },
    options: Some(curve_options::of_overlay),
    exports: |_| vec![Export::figure(Plot::Overlay)],
    body: |ui, cx, rect| captioned(ui, cx, rect, Plot::Overlay, recommendation),
};

pub(super) const VOLUME: Description = Description {
    help: "How the domain is shared among the values. The histogram counts samples and is noisy \
           when they are few; the interval volume also takes in the space between them.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| {
        page_choice(ui, cx);
        curve_options::scale(ui, &mut cx.edit.view.statistics.volume.log);
    },
    options: Some(curve_options::of_volume),
    exports: |_| vec![Export::figure(Plot::Distribution)],
    body: |ui, cx, rect| captioned(ui, cx, rect, Plot::Distribution, recommendation),
};

pub(super) const SURFACE: Description = Description {
    help: "The size of the isosurface at every isovalue. A plateau is a boundary that hardly \
           moves; a peak is usually noise within one material.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| {
        page_choice(ui, cx);
        curve_options::scale(ui, &mut cx.edit.view.statistics.surface.log);
    },
    options: Some(curve_options::of_surface),
    exports: |_| vec![Export::figure(Plot::Surface), Export::CLOSED_MESH],
    body: |ui, cx, rect| captioned(ui, cx, rect, Plot::Surface, sizes),
};

pub(super) const COMPLEXITY: Description = Description {
    help: "How fast each isosurface grows as the sampling gets finer. Near the lower line it is a \
           real, smooth surface; near the upper one it is noise that fills space.",
    mouse: PLOT_MOUSE,
    controls: complexity_controls,
    options: None,
    exports: |_| {
        vec![
            Export::figure(Plot::Complexity),
            Export::figure(Plot::GrowthFit),
        ]
    },
    body: complexity,
};

pub(super) const EXPERIMENTS: Description = Description {
    help: "The papers' experiments. As the resolution rises the interval volume settles sooner \
           than the histogram, and added noise takes the growth exponent to 1.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| widgets::choose(ui, &mut cx.edit.view.statistics.experiment, 0.0),
    options: None,
    exports: |study| vec![Export::figure(experiment_plot(study))],
    body: experiment,
};

/// A caption gets the room of two lines even while it is missing, so that the plot does not jump.
const LEAST_CAPTION_HEIGHT: f32 = 27.0;
const CAPTION_MARGIN: f32 = 10.0;

fn page_choice(ui: &mut Ui, cx: &mut Cx) {
    if cx.study.scene.view.layout.maximised.is_none() {
        widgets::choose(ui, &mut cx.edit.view.statistics.page, 0.0);
        ui.separator();
    }
}

fn complexity_controls(ui: &mut Ui, cx: &mut Cx) {
    let pages = [(false, "Exponents"), (true, "Fit")];
    widgets::segments(ui, &mut cx.edit.view.statistics.fit, &pages);
}

fn complexity(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let plot = if cx.study.scene.view.statistics.fit {
        Plot::GrowthFit
    } else {
        Plot::Complexity
    };
    captioned(ui, cx, rect, plot, exponents)
}

fn experiment_plot(study: Study) -> Plot {
    Plot::of_experiment(study.scene.view.statistics.experiment)
}

fn experiment(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let plot = experiment_plot(cx.study);
    widgets::plot(ui, cx, rect, plot, XLabels::Shown)?;
    Ok(())
}

/// A plot with a sentence or two under it.
fn captioned(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    plot: Plot,
    caption: fn(Study) -> Outcome<String>,
) -> Outcome<()> {
    let caption = caption(cx.study).unwrap_or_default();
    let width = rect.width() - 2.0 * CAPTION_MARGIN;
    let galley = ui
        .painter()
        .layout(caption, theme::small(), cx.theme.text, width);
    let height = galley.size().y.max(LEAST_CAPTION_HEIGHT);
    let (above, below) = rect.split_top_bottom_at_y(rect.bottom() - height - 8.0);
    let below = below.shrink2(vec2(CAPTION_MARGIN, 0.0));
    widgets::within(ui, below, "caption", |ui| ui.label(galley));
    widgets::plot(ui, cx, above, plot, XLabels::Shown)?;
    Ok(())
}

fn recommendation(study: Study) -> Outcome<String> {
    let counts = study.statistics().counts_in(Scope::Whole)?;
    Ok(statistics::recommendation(&counts))
}

/// The size of the surface at the isovalue, in three measures.
fn sizes(study: Study) -> Outcome<String> {
    let levels = study.levels()?;
    let isovalue = study.chosen().isovalue()?;
    let mut sizes = Vec::new();
    for curve in [Curve::Area, Curve::EnclosedVolume, Curve::Triangles] {
        let measure = plots::curve_name(study, curve)?;
        let size = levels.at_isovalue(&study.statistics().curve_in(curve, Scope::Whole)?, isovalue);
        let name = measure.name.to_lowercase();
        let phrase = format!("{name} {} {}", text::amount(size), measure.unit);
        sizes.push(phrase.trim().to_owned());
    }
    Ok(format!(
        "At {}: {}.",
        levels.text(isovalue),
        sizes.join(", ")
    ))
}

/// The growth exponent at the isovalue and over all isovalues, and the average areas.
fn exponents(study: Study) -> Outcome<String> {
    let growth = study.statistics().growth()?;
    let average = study.statistics().average_area()?;
    let all = growth.exponents(&growth.active_cells);
    let index = study.levels()?.nearest_isovalue(study.chosen().isovalue()?);
    let known = || all.iter().copied().filter(|exponent| exponent.is_finite());
    let here = exponent_text(all[index]);
    let best = exponent_text(known().fold(f64::NAN, f64::min));
    let mean = exponent_text(known().sum::<f64>() / known().count() as f64);
    let worst = exponent_text(known().fold(f64::NAN, f64::max));

    let measure = plots::curve_name(study, Curve::Area)?.name.to_lowercase();
    let averages = average
        .named()
        .map(|(name, area)| format!("{name} {}", text::rounded(area, 3)))
        .join(", ");
    Ok(format!(
        "Cell exponent {here} here; best {best}, mean {mean}, worst {worst}.\n\
         Average {measure}: {averages}."
    ))
}

fn exponent_text(exponent: f64) -> String {
    if exponent.is_finite() {
        format!("{exponent:.2}")
    } else {
        "unknown".to_owned()
    }
}
