//! The statistics of Duffy et al. and Scheidegger et al., per level or per isovalue.

use super::axes::value_axis;
use crate::base::colour::{self, BLUE, GREEN, Ink, OCHRE, PINK, RED, VIOLET};
use crate::base::error::Error;
use crate::base::text::{self, Choice};
use crate::output::figure::{Axis, Figure, Scale, Series, Shape, Style};
use crate::scene::{Curve, Curves, Marks};
use crate::study::{Outcome, Scope, Study};

/// Words in a curve's name, and what replaces them in 2D. Only the first that is found is replaced.
const WORDS_IN_2D: [[&str; 2]; 6] = [
    ["Area", "Length"],
    ["d area", "d length"],
    ["m area", "m length"],
    ["Triangles", "Segments"],
    ["triangles", "segments"],
    ["d volume", "d area"],
];

/// What a curve is called for the open data.
#[derive(Default)]
pub(crate) struct CurveName {
    pub name: String,
    /// It is empty for counts and shares.
    pub unit: String,
}

/// A curve's name and unit, which in 2D speak of one dimension less.
pub(crate) fn curve_name(study: Study, curve: Curve) -> Outcome<CurveName> {
    let volume = study.volume()?;
    let grid = volume.grid();
    let dimension = grid.dimension();
    let label = curve.label();
    let name = match WORDS_IN_2D.iter().find(|[word, _]| label.contains(word)) {
        Some([word, flat]) if dimension == 2 => label.replace(word, flat),
        _ => label.to_owned(),
    };
    let unit = match curve {
        Curve::Area | Curve::WeightedArea | Curve::GradientHistogram => {
            text::unit_power(&grid.unit, dimension.saturating_sub(1))
        }
        Curve::EnclosedVolume => text::unit_power(&grid.unit, dimension),
        _ => String::new(),
    };
    Ok(CurveName { name, unit })
}

pub(super) fn ink_of(curve: Curve) -> Ink {
    match curve {
        Curve::Histogram | Curve::WeightedTriangles => Ink::Muted,
        Curve::IntervalVolume | Curve::Area => BLUE,
        Curve::IntervalVolumeArea | Curve::WeightedArea => GREEN,
        Curve::GradientHistogram => OCHRE,
        Curve::ActiveCells => PINK,
        Curve::WeightedCells => RED,
        Curve::Triangles => VIOLET,
        Curve::EnclosedVolume => Ink::Text,
        Curve::Pieces => Ink::Fixed(colour::numbered(7)),
    }
}

/// The shares of the domain at each level.
pub(super) fn distribution(study: Study) -> Outcome<Figure> {
    let settings = &study.scene.view.statistics.volume;
    let series = shown_series(study, settings, Curve::is_of_volume)?;
    let y = y_axis("Share of domain", settings, &series);
    let mut figure = Figure::new("", value_axis(study, "Value")?, y, series);
    if study.scene.view.similarity.classical == Marks::All
        && let Ok(classical) = study.advice().classical()
    {
        for (row, (name, value)) in classical.named().into_iter().enumerate() {
            figure.shapes.push(Shape::Mark { value, name, row });
        }
    }
    Ok(figure)
}

/// The measures of each isosurface.
pub(super) fn surface(study: Study) -> Outcome<Figure> {
    let settings = &study.scene.view.statistics.surface;
    let series = shown_series(study, settings, |curve| !curve.is_of_volume())?;
    let y = y_axis("Size", settings, &series);
    Ok(Figure::new("", value_axis(study, "Isovalue")?, y, series))
}

/// Any of the statistics on one pair of axes, each scaled to sum to 1 (Scheidegger et al., figures
/// 4 and 5; Duffy et al., figures 8 to 10).
pub(super) fn overlay(study: Study) -> Outcome<Figure> {
    let settings = &study.scene.view.statistics.overlay;
    let levels = study.levels()?.values();
    let mut series = Vec::new();
    for &curve in &settings.shown {
        let mut y = study.statistics().curve_in(curve, Scope::Whole)?;
        if y.len() < levels.len() {
            y = at_levels(&y);
        }
        let sum = y.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        for value in &mut y {
            *value /= sum;
        }
        if settings.cumulative {
            accumulate(&mut y);
        }
        let (ink, style) = overlay_look(curve);
        let name = curve_name(study, curve)?.name;
        series.push(Series {
            heading: Some(curve.key()),
            ..Series::new(name, ink, style, &levels, &y)
        });
    }
    let unscaled = Curves {
        normalised: false,
        ..settings.clone()
    };
    let y = y_axis("Share of integral", &unscaled, &series);
    Ok(Figure::new("", value_axis(study, "Value")?, y, series))
}

/// A curve over the isovalues, at the levels between and beside them.
fn at_levels(per_isovalue: &[f64]) -> Vec<f64> {
    let last = per_isovalue.len() - 1;
    let at_level = |level: usize| {
        per_isovalue[level.saturating_sub(1)].midpoint(per_isovalue[level.min(last)])
    };
    (0..=last + 1).map(at_level).collect()
}

/// The curves that should follow the histogram are solid. Each of the others is dashed, in the
/// colour of its weighted form.
fn overlay_look(curve: Curve) -> (Ink, Style) {
    match curve {
        Curve::Histogram => (Ink::Muted, Style::Area),
        Curve::IntervalVolume => (BLUE, Style::Line),
        Curve::IntervalVolumeArea => (OCHRE, Style::Line),
        Curve::WeightedArea => (GREEN, Style::Line),
        Curve::WeightedCells => (PINK, Style::Line),
        Curve::WeightedTriangles => (VIOLET, Style::Line),
        Curve::Area => (GREEN, Style::Dashed),
        Curve::ActiveCells => (PINK, Style::Dashed),
        Curve::Triangles => (VIOLET, Style::Dashed),
        Curve::GradientHistogram | Curve::EnclosedVolume | Curve::Pieces => {
            (ink_of(curve), Style::Dashed)
        }
    }
}

/// The chosen curves that belong in a plot: those of the whole, and then those of the user's box.
fn shown_series(
    study: Study,
    settings: &Curves,
    belongs: fn(Curve) -> bool,
) -> Outcome<Vec<Series>> {
    if let Some(stray) = settings.shown.iter().find(|&&curve| !belongs(curve)) {
        let cause = format!("this plot cannot show the curve {}", stray.key());
        return Err(Error::new(cause, "Use the overlay, which shows any of them").into());
    }
    let mut scopes = vec![Scope::Whole];
    if study.scene.view.statistics.region.is_some() {
        scopes.push(Scope::Box);
    }
    let mut series = Vec::new();
    for scope in scopes {
        for &curve in &settings.shown {
            series.push(curve_series(study, settings, curve, scope)?);
        }
    }
    Ok(series)
}

fn curve_series(study: Study, settings: &Curves, curve: Curve, scope: Scope) -> Outcome<Series> {
    let levels = study.levels()?;
    let mut y = study.statistics().curve_in(curve, scope)?;
    let CurveName { mut name, mut unit } = curve_name(study, curve)?;
    if settings.cumulative {
        accumulate(&mut y);
    }
    if settings.normalised {
        normalise(&mut y);
        unit.clear();
    }
    if scope == Scope::Box {
        name += " in the box";
    }
    let x = if y.len() == levels.count() {
        levels.values()
    } else {
        levels.isovalues()
    };
    let ink = match (curve, scope) {
        (Curve::Histogram, Scope::Box) => RED,
        _ => ink_of(curve),
    };
    let style = match (curve, scope) {
        (_, Scope::Box) => Style::Dashed,
        (Curve::Histogram, Scope::Whole) => Style::Area,
        (_, Scope::Whole) => Style::Line,
    };
    Ok(Series::new(
        text::with_unit(&name, &unit),
        ink,
        style,
        &x,
        &y,
    ))
}

fn accumulate(values: &mut [f64]) {
    for index in 1..values.len() {
        values[index] += values[index - 1];
    }
}

fn normalise(values: &mut [f64]) {
    let largest = values.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    for value in values {
        *value /= largest;
    }
}

fn y_axis(quantity: &str, settings: &Curves, series: &[Series]) -> Axis {
    let quantity = if settings.normalised {
        "Share of largest"
    } else {
        quantity
    };
    let suffix = if settings.cumulative { ", summed" } else { "" };
    let scale = if settings.log {
        Scale::Log
    } else {
        Scale::Linear
    };
    Axis::fitted(format!("{quantity}{suffix}"), scale, series)
}
