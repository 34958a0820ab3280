//! The plots of Bruckner and Möller.

use super::axes::value_axis;
use crate::analysis::papers::similarity::{Mapping, SimilarityMap, Slider};
use crate::base::colour::{BLUE, GREEN, Ink, PINK, Ramp};
use crate::base::text::{self, Choice};
use crate::output::figure::{Axis, Figure, Heat, Scale, Series, Shape, Style};
use crate::scene::Ranking;
use crate::study::{Outcome, Study};

/// How many straight pieces a slider's curve is drawn with.
const SLIDER_STEPS: u32 = 200;

/// The similarity map with the selection and the numbered isovalues.
pub(super) fn map(study: Study) -> Outcome<Figure> {
    let map = study.similarity().map()?.map;
    let range = [map.levels.value(0.0), map.levels.value(map.len() as f64)];
    let mut axis = value_axis(study, "Isovalue")?;
    axis.range = range;
    let ramp = if study.scene.view.similarity.grey {
        Ramp::Paper
    } else {
        Ramp::Magma
    };

    let mut figure = Figure::new("", axis.clone(), axis, Vec::new());
    figure.heat = Some(Heat {
        name: "Similarity",
        places: [(); 2].map(|()| map.levels.isovalues()),
        ranges: [range; 2],
        values: map.values().clone(),
        ramp,
    });
    if let Some([from, to]) = study.scene.view.selection {
        figure
            .shapes
            .push(Shape::Rectangle([[from, from], [to, to]], GREEN));
    }
    let settings = &study.scene.view.similarity;
    if settings.ranking == Ranking::Suggested {
        let picks = study
            .similarity()
            .ranked_by(Ranking::Paper, settings.representatives)?;
        for (rank, pick) in picks.iter().enumerate().rev() {
            figure.shapes.push(Shape::Representative {
                isovalue: pick.isovalue,
                rank,
            });
        }
    }
    // The best is drawn last, on top.
    for (rank, offer) in study
        .advice()
        .offers()
        .unwrap_or_default()
        .iter()
        .enumerate()
        .rev()
    {
        let badge = Shape::Badge {
            at: [offer.threshold.isovalue; 2],
            rank,
            dimmed: offer.is_variant,
        };
        figure.shapes.push(badge);
    }
    Ok(figure)
}

/// Each isovalue's mean similarity to all others, and to the selected ones.
pub(super) fn distribution(study: Study) -> Outcome<Figure> {
    let map = study.similarity().map()?.map;
    let isovalues = map.levels.isovalues();
    let means = map.distribution();
    let mut series = vec![Series::line("Mean similarity", PINK, &isovalues, &means)];
    if let Some(selected) = study.similarity().selected(&map) {
        let means = map.distribution_within(selected.indices.clone());
        series.push(Series::line(
            "Within the selection",
            GREEN,
            &isovalues[selected.indices],
            &means,
        ));
    }
    let x = value_axis(study, "Isovalue")?;
    let y = Axis::new("Similarity", [0.0, 1.0]);
    Ok(Figure::new("", x, y, series))
}

/// The isovalue at each position of the slider, under each mapping.
pub(super) fn sliders(study: Study) -> Outcome<Figure> {
    let series = slider_series(&study.similarity().map()?.map, Slider::value);
    Ok(slider_figure(value_axis(study, "Isovalue")?, series))
}

/// How far each mapping is from the linear one (figure 4b).
pub(super) fn slider_differences(study: Study) -> Outcome<Figure> {
    let map = study.similarity().map()?.map;
    let linear = Slider::new(&map, Mapping::Linear);
    let series = slider_series(&map, |slider, at| linear.value(at) - slider.value(at));
    let label = text::with_unit("Linear less mapped", study.volume()?.unit());
    let y = Axis::fitted(label, Scale::Linear, &series[..1]);
    Ok(slider_figure(y, series))
}

/// For each mapping, the `height` at every position of its slider.
fn slider_series(map: &SimilarityMap, height: impl Fn(&Slider, f64) -> f64) -> Vec<Series> {
    let position = |step| f64::from(step) / f64::from(SLIDER_STEPS);
    let positions: Vec<f64> = (0..=SLIDER_STEPS).map(position).collect();
    let mut series = Vec::new();
    for (&mapping, ink) in Mapping::ALL.iter().zip([BLUE, PINK, Ink::Muted]) {
        let slider = Slider::new(map, mapping);
        let heights: Vec<f64> = positions.iter().map(|&at| height(&slider, at)).collect();
        let style = match mapping {
            Mapping::Linear => Style::Dashed,
            _ => Style::Line,
        };
        series.push(Series::new(
            mapping.label(),
            ink,
            style,
            &positions,
            &heights,
        ));
    }
    series
}

fn slider_figure(mut y: Axis, series: Vec<Series>) -> Figure {
    y.range = Series::widen(y.range, &series);
    Figure::new("", Axis::new("Slider position", [0.0, 1.0]), y, series)
}
