//! Every plot, as a [`Figure`] made from a study's results.

mod axes;
mod convergence;
mod datasets;
mod growth;
mod pair;
mod pieces;
mod plot;
mod series;
mod similarity;
mod statistics;
mod tensors;
mod tree_layout;
mod trees;
mod uncertainty;

pub(crate) use datasets::area_growth;
pub(crate) use plot::{Plot, picks_isovalue};
pub(crate) use statistics::curve_name;
pub(crate) use trees::tree_rows;
pub(crate) use uncertainty::likely_cases;

use crate::analysis::papers::anisotropy::Sweep;
use crate::base::colour::Ink;
use crate::base::text::Choice;
use crate::output::cohort::DatasetTable;
use crate::output::figure::{Figure, Shape};
use crate::study::{Outcome, Study};

/// A plot as it is zoomed, with the chosen values marked if they are along its x axis.
pub(crate) fn figure(study: Study, plot: Plot) -> Outcome<Figure> {
    let mut figure = plain_figure(study, plot)?;
    if figure.title.is_empty() {
        figure.title = format!("{}: {}", plot.label(), study.dataset()?.name);
    }
    // The cursors come first, so that the other shapes are drawn over them.
    figure.shapes.splice(0..0, cursors(study, plot)?);
    let zoom = study.scene.view.zoom(&plot.keyword());
    if zoom.factor > 1.0 {
        figure.x.range = zoom.span(0).map(|share| figure.x.value(share));
        if figure.heat.is_some() {
            figure.y.range = zoom.span(1).map(|share| figure.y.value(share));
        }
    }
    Ok(figure)
}

/// The same with the author's choices for print.
pub(crate) fn printed(study: Study, plot: Plot) -> Outcome<Figure> {
    let print = &study.scene.view.print;
    let own = print.of_figure(&plot.keyword());
    let mut figure = figure(study, plot)?;
    figure.has_legend = print.legend;
    figure.scale = print.scale();
    figure.title = own.title.unwrap_or(figure.title);
    if !print.marker {
        figure
            .shapes
            .retain(|shape| !matches!(shape, Shape::Cursor(..)));
    }
    if let Some(range) = own.x_range {
        figure.x.set_range(range)?;
    }
    if let Some(range) = own.y_range {
        figure.y.set_range(range)?;
    }
    Ok(figure)
}

fn plain_figure(study: Study, plot: Plot) -> Outcome<Figure> {
    match plot {
        Plot::Overlay => statistics::overlay(study),
        Plot::RegionAnisotropy => tensors::region_histograms(study),
        Plot::RegionCumulative => tensors::region_cumulative(study),
        Plot::Distribution => statistics::distribution(study),
        Plot::Surface => statistics::surface(study),
        Plot::SimilarityMap => similarity::map(study),
        Plot::SimilarityDistribution => similarity::distribution(study),
        Plot::Slider => similarity::sliders(study),
        Plot::SliderDifference => similarity::slider_differences(study),
        Plot::Complexity => growth::exponents(study),
        Plot::GrowthFit => growth::fit(study),
        Plot::Convergence => convergence::figure(study),
        Plot::Noise => growth::against_noise(study),
        Plot::Quantisation => growth::against_bits(study),
        Plot::EntropyBoxplot => uncertainty::box_plots(study),
        Plot::Cases => uncertainty::cases(study),
        Plot::Anisotropy => tensors::histograms(study),
        Plot::AnisotropyCumulative => tensors::cumulative_histograms(study),
        Plot::JoinTree => trees::merge_trees(study, Sweep::Join),
        Plot::SplitTree => trees::merge_trees(study, Sweep::Split),
        Plot::Datasets => datasets::chosen(study),
        Plot::AreaGrowth => Ok(area_growth(&DatasetTable::of(study)?)),
        Plot::CrossSimilarity => pair::cross_map(study),
        Plot::JointHistogram => pair::joint_histogram(study),
        Plot::Pieces => pieces::histogram(study),
        Plot::Series => series::over_time(study),
        Plot::SeriesMap => series::map(study),
        Plot::ContourTree => trees::contour_tree(study),
    }
}

/// The marks of the values that the user has chosen.
fn cursors(study: Study, plot: Plot) -> Outcome<Vec<Shape>> {
    let mut cursors = Vec::new();
    if plot.is_of_tensors() {
        cursors.push(Shape::Cursor(study.tensors().level()?, Ink::Accent));
    } else if picks_isovalue(study.scene, plot) {
        for (_, other) in study.others() {
            if let Ok(isovalue) = other.isovalue() {
                cursors.push(Shape::Cursor(isovalue, Ink::Fixed(other.colour())));
            }
        }
        for end in study.chosen().threshold()?.ends() {
            cursors.push(Shape::Cursor(end, Ink::Accent));
        }
    }
    Ok(cursors)
}
