//! The histograms of Masood and Hotz.

use super::axes::anisotropy_axis;
use crate::analysis::papers::anisotropy::{Histograms, Interpolation};
use crate::base::colour::{self, GREEN, Ink, RED};
use crate::base::text::Choice;
use crate::output::figure::{Axis, Figure, Scale, Series, Style};
use crate::study::{Held, Outcome, Study};

/// Which part of the plane a plot is of.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    /// The whole, and beside it each region.
    Whole,
    /// The last region alone (figures 13 to 16).
    Region,
}

pub(super) fn histograms(study: Study) -> Outcome<Figure> {
    per_bin(study, Part::Whole)
}

pub(super) fn cumulative_histograms(study: Study) -> Outcome<Figure> {
    cumulative(study, Part::Whole)
}

pub(super) fn region_histograms(study: Study) -> Outcome<Figure> {
    per_bin(study, Part::Region)
}

pub(super) fn region_cumulative(study: Study) -> Outcome<Figure> {
    cumulative(study, Part::Region)
}

fn histograms_of(study: Study, part: Part) -> Outcome<Held<Histograms>> {
    match part {
        Part::Whole => study.tensors().histograms(None),
        Part::Region => study.tensors().region_histograms(),
    }
}

fn x_axis(study: Study, histograms: &Histograms) -> Outcome<Axis> {
    let mut axis = anisotropy_axis(study)?;
    axis.range[1] = histograms.edges[histograms.edges.len() - 1];
    Ok(axis)
}

/// The area in each bin.
fn per_bin(study: Study, part: Part) -> Outcome<Figure> {
    let main = histograms_of(study, part)?;
    let centre = |edges: &[f64]| edges[0].midpoint(edges[1]);
    let centres: Vec<f64> = main.edges.windows(2).map(centre).collect();
    let series = curves(study, part, &centres, Histograms::bins)?;
    let scale = if study.scene.view.tensors.log {
        Scale::Log
    } else {
        Scale::Linear
    };
    let y = Axis::fitted("Area in bin", scale, &series);
    Ok(Figure::new("", x_axis(study, &main)?, y, series))
}

/// The area below each bin's edge.
fn cumulative(study: Study, part: Part) -> Outcome<Figure> {
    let main = histograms_of(study, part)?;
    let series = curves(study, part, &main.edges, |histograms, interpolation| {
        histograms.cumulative(interpolation).to_vec()
    })?;
    let y = Axis::new("Area below", [0.0, 1.04 * main.area]);
    Ok(Figure::new("", x_axis(study, &main)?, y, series))
}

/// A curve under each interpolation. Beside those of the whole, the last region has all three, and
/// each earlier one its exact curve.
fn curves(
    study: Study,
    part: Part,
    x: &[f64],
    heights: impl Fn(&Histograms, Interpolation) -> Vec<f64>,
) -> Outcome<Vec<Series>> {
    let main = histograms_of(study, part)?;
    let inked = || {
        Interpolation::ALL
            .iter()
            .copied()
            .zip([RED, GREEN, Ink::Text])
    };
    let mut series = Vec::new();
    for (interpolation, ink) in inked() {
        series.push(Series::line(
            interpolation.label(),
            ink,
            x,
            &heights(&main, interpolation),
        ));
    }
    if part == Part::Region {
        return Ok(series);
    }
    let regions = &study.scene.view.tensors.regions;
    for (number, &region) in (1..).zip(regions) {
        let Ok(own) = study.tensors().histograms(Some(region)) else {
            continue;
        };
        let is_last = number == regions.len();
        for (interpolation, ink) in
            inked().filter(|&(one, _)| is_last || one == Interpolation::Exact)
        {
            let name = format!("Region {number}, {}", interpolation.keyword());
            let ink = if is_last {
                ink
            } else {
                Ink::Fixed(colour::numbered(number))
            };
            series.push(Series::new(
                name,
                ink,
                Style::Dashed,
                x,
                &heights(&own, interpolation),
            ));
        }
    }
    Ok(series)
}
