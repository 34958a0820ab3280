//! The histograms of Masood and Hotz.

use super::axes::anisotropy_axis;
use crate::analysis::papers::anisotropy::{Histograms, Interpolation};
use crate::base::colour::{self, GREEN, Ink, RED};
use crate::base::text::Choice;
use crate::output::figure::{Axis, Figure, Scale, Series, Style};
use crate::study::{Outcome, Study};

/// The area in each bin.
pub(super) fn histograms(study: Study) -> Outcome<Figure> {
    let whole = study.tensors().histograms(None)?;
    let centre = |edges: &[f64]| edges[0].midpoint(edges[1]);
    let centres: Vec<f64> = whole.edges.windows(2).map(centre).collect();
    let series = curves(study, &whole, &centres, Histograms::bins);
    let scale = if study.scene.view.tensors.log {
        Scale::Log
    } else {
        Scale::Linear
    };
    let y = Axis::fitted("Area in bin", scale, &series);
    Ok(Figure::new("", anisotropy_axis(study)?, y, series))
}

/// The area below each bin's edge.
pub(super) fn cumulative_histograms(study: Study) -> Outcome<Figure> {
    let whole = study.tensors().histograms(None)?;
    let series = curves(study, &whole, &whole.edges, |histograms, interpolation| {
        histograms.cumulative(interpolation).to_vec()
    });
    let y = Axis::new("Area below", [0.0, 1.04 * whole.area]);
    Ok(Figure::new("", anisotropy_axis(study)?, y, series))
}

/// The whole plane's curve under each interpolation, and the exact curve of each region that is ready.
fn curves(
    study: Study,
    whole: &Histograms,
    x: &[f64],
    heights: impl Fn(&Histograms, Interpolation) -> Vec<f64>,
) -> Vec<Series> {
    let mut series = Vec::new();
    for (&interpolation, ink) in Interpolation::ALL.iter().zip([RED, GREEN, Ink::Text]) {
        let y = heights(whole, interpolation);
        series.push(Series::line(interpolation.label(), ink, x, &y));
    }
    for (number, &region) in (1..).zip(&study.scene.view.tensors.regions) {
        if let Ok(part) = study.tensors().histograms(Some(region)) {
            let name = format!("Region {number}");
            let ink = Ink::Fixed(colour::numbered(number));
            let y = heights(&part, Interpolation::Exact);
            series.push(Series::new(name, ink, Style::Dashed, x, &y));
        }
    }
    series
}
