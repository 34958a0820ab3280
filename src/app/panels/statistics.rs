//! The panels of the Statistics workspace.

use eframe::egui::{Rect, RichText, Ui, vec2};

use super::{Description, PLOT_MOUSE, figures};
use crate::app::{Cx, widgets};
use crate::export::Export;
use crate::scene::{Curve, toggle};
use crate::study::{Outcome, Plot, Study};
use crate::text::{self, Choice};

pub(super) const VOLUME: Description = Description {
    help: "How the domain is shared among the values. The histogram counts samples and is noisy when they are few; the interval volume also takes in the space between them.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| scale(ui, &mut cx.edit.statistics.volume.log),
    options: Some(|ui, cx| curve_options(ui, cx, true)),
    exports: |_| figures(&[Plot::Distribution]),
    body: |ui, cx, rect| {
        captioned(ui, cx, rect, Plot::Distribution, |study| {
            Ok(crate::statistics::recommendation(&*study.counts(false)?))
        })
    },
};

pub(super) const SURFACE: Description = Description {
    help: "The size of the isosurface at every isovalue. A plateau is a boundary that hardly moves; a peak is usually noise within one material.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| scale(ui, &mut cx.edit.statistics.surface.log),
    options: Some(|ui, cx| curve_options(ui, cx, false)),
    exports: |_| [figures(&[Plot::Surface]), vec![Export::Mesh(true)]].concat(),
    body: |ui, cx, rect| captioned(ui, cx, rect, Plot::Surface, sizes),
};

pub(super) const COMPLEXITY: Description = Description {
    help: "How fast each isosurface grows as the sampling gets finer. Near the lower line it is a real, smooth surface; near the upper one it is noise that fills space.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| {
        widgets::segments(
            ui,
            &mut cx.edit.statistics.fit,
            &[(false, "Exponents"), (true, "Fit")],
        )
    },
    options: None,
    exports: |_| figures(&[Plot::Complexity, Plot::GrowthFit]),
    body: |ui, cx, rect| {
        captioned(
            ui,
            cx,
            rect,
            if cx.study.scene.statistics.fit {
                Plot::GrowthFit
            } else {
                Plot::Complexity
            },
            exponents,
        )
    },
};

pub(super) const EXPERIMENTS: Description = Description {
    help: "The papers' experiments. As the resolution rises the interval volume settles sooner than the histogram, and added noise takes the growth exponent to 1.",
    mouse: PLOT_MOUSE,
    controls: |ui, cx| widgets::choose(ui, &mut cx.edit.statistics.experiment, 0.0),
    options: None,
    exports: |study| figures(&[Plot::of_experiment(study.scene.statistics.experiment)]),
    body: |ui, cx, rect| {
        widgets::plot(
            ui,
            cx,
            rect,
            Plot::of_experiment(cx.study.scene.statistics.experiment),
            true,
        )
        .map(drop)
    },
};

pub(super) fn scale(ui: &mut Ui, log: &mut bool) {
    widgets::segments(ui, log, &[(true, "Log"), (false, "Linear")]);
}

pub(super) fn curve_options(ui: &mut Ui, cx: &mut Cx, of_volume: bool) {
    let settings = if of_volume {
        &mut cx.edit.statistics.volume
    } else {
        &mut cx.edit.statistics.surface
    };
    for &curve in Curve::ALL
        .iter()
        .filter(|curve| curve.is_of_volume() == of_volume)
    {
        if ui
            .checkbox(
                &mut settings.shown.contains(&curve),
                cx.study.curve_name(curve).unwrap_or_default().0,
            )
            .changed()
        {
            toggle(&mut settings.shown, curve);
        }
    }
    ui.separator();
    ui.checkbox(&mut settings.normalised, "Normalised");
    ui.checkbox(&mut settings.cumulative, "Cumulative");
    ui.checkbox(
        &mut cx.edit.statistics.periodic,
        "Periodic: count cells between opposite faces",
    );
    ui.separator();
    if cx.edit.statistics.region.is_none() {
        ui.label(RichText::new("Shift-drag in a slice to compare a box with the whole.").weak());
    }
    cx.edit
        .statistics
        .region
        .take_if(|_| ui.button("Remove the box").clicked());
}

/// A plot with a sentence or two under it.
pub(super) fn captioned(
    ui: &mut Ui,
    cx: &mut Cx,
    rect: Rect,
    plot: Plot,
    caption: fn(Study) -> Outcome<String>,
) -> Outcome<()> {
    let galley = ui.painter().layout(
        caption(cx.study).unwrap_or_default(),
        crate::app::theme::small(),
        cx.theme.text,
        rect.width() - 20.0,
    );
    let (above, below) =
        rect.split_top_bottom_at_y(rect.bottom() - galley.size().y.max(27.0) - 8.0);
    widgets::within(ui, below.shrink2(vec2(10.0, 0.0)), "caption", |ui| {
        ui.label(galley)
    });
    widgets::plot(ui, cx, above, plot, true).map(drop)
}

fn sizes(study: Study) -> Outcome<String> {
    let (levels, isovalue) = (study.levels()?, study.isovalue()?);
    let part = |curve: Curve| {
        let ((name, unit), value) = (
            study.curve_name(curve)?,
            levels.at_isovalue(&study.curve(curve, false)?, isovalue),
        );
        Ok(format!(
            "{} {} {unit}",
            name.to_lowercase(),
            if value >= 1000.0 {
                text::count(value.round() as usize)
            } else {
                text::number(value)
            }
        )
        .trim()
        .to_owned())
    };
    let parts = [Curve::Area, Curve::EnclosedVolume, Curve::Triangles]
        .into_iter()
        .map(part)
        .collect::<Outcome<Vec<_>>>()?;
    Ok(format!(
        "At {}: {}.",
        levels.text(isovalue),
        parts.join(", ")
    ))
}

fn exponents(study: Study) -> Outcome<String> {
    let (growth, average) = (study.growth()?, study.average_area()?);
    let all = growth.exponents(&growth.active_cells);
    let known = || all.iter().copied().filter(|exponent| exponent.is_finite());
    let [here, best, worst] = [
        all[study.levels()?.nearest_isovalue(study.isovalue()?)],
        known().fold(f64::NAN, f64::min),
        known().fold(f64::NAN, f64::max),
    ];
    let [here, best, mean, worst] = [
        here,
        best,
        known().sum::<f64>() / known().count() as f64,
        worst,
    ]
    .map(|exponent| {
        if exponent.is_finite() {
            format!("{exponent:.2}")
        } else {
            "unknown".to_owned()
        }
    });
    let areas = average
        .named()
        .map(|(name, area)| format!("{name} {}", text::rounded(area, 3)))
        .join(", ");
    Ok(format!(
        "Cell exponent {here} here; best {best}, mean {mean}, worst {worst}.\nAverage {}: {areas}.",
        study.curve_name(Curve::Area)?.0.to_lowercase()
    ))
}
