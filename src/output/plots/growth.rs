//! How isosurfaces grow with the resolution (Duffy et al., section 8.3).

use super::axes::value_axis;
use super::statistics::{curve_name, ink_of};
use crate::analysis::papers::statistics::{self, Fit, Trial};
use crate::base::key::Exact;
use crate::field::{Levels, Volume};
use crate::output::figure::{Axis, Figure, Scale, Series, Shape, Style};
use crate::scene::Curve;
use crate::study::{Held, Job, Outcome, Study};
use crate::{Progress, Result};

/// The growth exponent of pure noise, whose isosurface passes through a fixed share of all cells.
const NOISE_EXPONENT: f64 = 1.0;

/// The growth exponent at each isovalue.
pub(super) fn exponents(study: Study) -> Outcome<Figure> {
    let growth = study.statistics().growth()?;
    let isovalues = study.levels()?.isovalues();
    let cells = growth.exponents(&growth.active_cells);
    let triangles = growth.exponents(&growth.triangles);
    let series = vec![
        line(study, Curve::ActiveCells, &isovalues, &cells)?,
        line(study, Curve::Triangles, &isovalues, &triangles)?,
    ];
    exponent_figure(study, value_axis(study, "Isovalue")?, series)
}

/// The surface's size at each resolution, and the power law through those sizes.
pub(super) fn fit(study: Study) -> Outcome<Figure> {
    let growth = study.statistics().growth()?;
    let index = study.levels()?.nearest_isovalue(study.chosen().isovalue()?);
    let cells = &growth.cells;
    let mut series = Vec::new();
    for (curve, sizes) in [
        (Curve::ActiveCells, &growth.active_cells[index]),
        (Curve::Triangles, &growth.triangles[index]),
    ] {
        let name = curve_name(study, curve)?.name;
        let ink = ink_of(curve);
        series.push(Series::new(name, ink, Style::Points, cells, sizes));
        let Fit { exponent, factor } = Fit::new(cells, sizes);
        if exponent.is_finite() {
            let fitted: Vec<f64> = cells.iter().map(|n| factor * n.powf(exponent)).collect();
            series.push(Series::line(
                format!("Slope {exponent:.2}"),
                ink,
                cells,
                &fitted,
            ));
        }
    }
    let fewest = cells[cells.len() - 1].max(1.0);
    let most = cells[0].max(1.0);
    let x = Axis::new("Cells", [fewest / 2.0, most * 2.0]).scaled(Scale::Log);
    let y = Axis::fitted("Count", Scale::Log, &series);
    Ok(Figure::new("", x, y, series))
}

pub(super) fn against_noise(study: Study) -> Outcome<Figure> {
    let label = "Deviation of added noise, as a share of the range";
    let x = Axis::new(label, [0.001, 1.0]).scaled(Scale::Log);
    experiment_figure(study, Alteration::Noise, x)
}

pub(super) fn against_bits(study: Study) -> Outcome<Figure> {
    experiment_figure(study, Alteration::Rounding, Axis::new("Bits", [1.0, 8.0]))
}

/// What an experiment does to the volume.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Alteration {
    Noise,
    Rounding,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct RunTrials {
    volume: Held<Volume>,
    levels: Exact<Levels>,
    alteration: Alteration,
}

impl Job for RunTrials {
    type Output = Vec<Trial>;
    const LABEL: &str = "Growth experiment";

    fn run(&self, progress: &Progress) -> Result<Self::Output> {
        match self.alteration {
            Alteration::Noise => statistics::noise_trials(&self.volume, *self.levels, progress),
            Alteration::Rounding => {
                statistics::rounding_trials(&self.volume, *self.levels, progress)
            }
        }
    }
}

fn experiment_figure(study: Study, alteration: Alteration, x: Axis) -> Outcome<Figure> {
    let trials = study.jobs.ask(RunTrials {
        volume: study.volume()?,
        levels: Exact(study.levels()?),
        alteration,
    })?;
    let settings: Vec<f64> = trials.iter().map(|trial| trial.setting).collect();
    let cells: Vec<f64> = trials.iter().map(|trial| trial.cell_exponent).collect();
    let triangles: Vec<f64> = trials.iter().map(|trial| trial.triangle_exponent).collect();
    let series = vec![
        line(study, Curve::ActiveCells, &settings, &cells)?,
        line(study, Curve::Triangles, &settings, &triangles)?,
    ];
    exponent_figure(study, x, series)
}

/// A line with a curve's name and colour.
fn line(study: Study, curve: Curve, x: &[f64], y: &[f64]) -> Outcome<Series> {
    let name = curve_name(study, curve)?.name;
    Ok(Series::line(name, ink_of(curve), x, y))
}

/// Growth exponents, with those of a smooth surface and of noise marked.
fn exponent_figure(study: Study, x: Axis, series: Vec<Series>) -> Outcome<Figure> {
    let dimension = study.volume()?.grid().dimension() as f64;
    let smooth_exponent = 1.0 - 1.0 / dimension;
    // Both marks and their labels stay in view, whatever the curves do.
    let [low, high] = Series::widen([0.9 - 1.0 / dimension, 1.06], &series);
    let y = Axis::new("Growth exponent", [low - 0.02, high + 0.04]);
    let mut figure = Figure::new("", x, y, series);
    figure.shapes = vec![
        Shape::Level(smooth_exponent, "smooth".to_owned()),
        Shape::Level(NOISE_EXPONENT, "noise".to_owned()),
    ];
    Ok(figure)
}
