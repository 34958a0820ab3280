//! The plots of Athawale et al.

use super::axes::value_axis;
use crate::analysis::papers::uncertainty::{BoxPlot, Field};
use crate::base::colour::{BLUE, Ink};
use crate::geometry::surface::cases::symmetry_class;
use crate::output::figure::{Axis, Figure, Point, Series, Shape, Style};
use crate::study::{Outcome, Study};

/// Half the width of a box and of a bar, as a share of the distance to the next.
const HALF_BOX: f64 = 0.32;
const HALF_BAR: f64 = 0.4;

/// The table's columns, in the order of [`table_row`].
const COLUMNS: [&str; 6] = [
    "Lower whisker",
    "First quartile",
    "Median",
    "Third quartile",
    "Upper whisker",
    "Uncertain cells",
];

fn table_row(plot: &BoxPlot) -> [f64; 6] {
    let [bottom, top] = plot.whiskers;
    let [low, median, high] = plot.quartiles;
    [bottom, low, median, high, top, plot.cells as f64]
}

/// The entropy of the uncertain cells across the range of isovalues (figure 3).
pub(super) fn box_plots(study: Study) -> Outcome<Figure> {
    let boxes = study.uncertainty().entropy_boxes()?;
    let mut x = value_axis(study, "Isovalue")?;
    x.range = study.spread().reach()?.range();
    let half_width = HALF_BOX / boxes.len() as f64;
    let most_bits = Field::Entropy.top(study.spread().source()?.grid());
    let y = Axis::new("Entropy (bits)", [0.0, 1.02 * most_bits]);

    let mut series = COLUMNS.map(|name| Series::of_points(name, BLUE, Style::Tabled, Vec::new()));
    let mut shapes = Vec::new();
    for found in boxes.iter() {
        for (column, number) in series.iter_mut().zip(table_row(&found.plot)) {
            column.points.push([found.isovalue, number]);
        }
        if found.plot.cells > 0 {
            let sides =
                [-half_width, half_width].map(|offset| x.value(x.share(found.isovalue) + offset));
            shapes.extend(box_shapes(&found.plot, found.isovalue, sides));
        }
    }
    let mut figure = Figure::new("", x, y, series.into());
    figure.shapes = shapes;
    Ok(figure)
}

/// The two whiskers, the box and the median.
fn box_shapes(plot: &BoxPlot, x: f64, [left, right]: [f64; 2]) -> [Shape; 4] {
    let [bottom, top] = plot.whiskers;
    let [low, median, high] = plot.quartiles;

    [
        Shape::Segment([[x, bottom], [x, low]], BLUE),
        Shape::Segment([[x, high], [x, top]], BLUE),
        Shape::Rectangle([[left, low], [right, high]], BLUE),
        Shape::Segment([[left, median], [right, median]], Ink::Text),
    ]
}

/// A marching-cubes case that a cell may have.
#[derive(Clone, Copy)]
pub(crate) struct LikelyCase {
    /// A symmetry class goes by its lowest case.
    pub case: usize,
    pub probability: f64,
}

/// The possible cases or symmetry classes of the crosshair's cell, likeliest first.
pub(crate) fn likely_cases(study: Study) -> Outcome<Vec<LikelyCase>> {
    let probabilities = study.uncertainty().cases()?;
    let dimension = study.spread().source()?.grid().dimension();
    let by_class = study.scene.view.uncertainty.by_class;
    let mut totals = vec![0.0; probabilities.len()];
    for (case, &probability) in probabilities.iter().enumerate() {
        if probability > 0.0 {
            let listed_as = if by_class {
                symmetry_class(case, dimension)
            } else {
                case
            };
            totals[listed_as] += probability;
        }
    }
    let mut likely = Vec::new();
    for (case, probability) in totals.into_iter().enumerate() {
        if probability > 0.0 {
            likely.push(LikelyCase { case, probability });
        }
    }
    likely.sort_by(|a, b| b.probability.total_cmp(&a.probability));
    Ok(likely)
}

/// A bar for each of the [`likely_cases`].
pub(super) fn cases(study: Study) -> Outcome<Figure> {
    let mut likely = likely_cases(study)?;
    let highest = likely.first().map_or(1.0, |first| first.probability);
    likely.sort_by_key(|one| one.case);
    let points: Vec<Point> = likely
        .iter()
        .map(|one| [one.case as f64, one.probability])
        .collect();
    let bar =
        |&[x, top]: &Point| Shape::Rectangle([[x - HALF_BAR, 0.0], [x + HALF_BAR, top]], BLUE);
    let bars = points.iter().map(bar).collect();

    let label = if study.scene.view.uncertainty.by_class {
        "Lowest case of the class"
    } else {
        "Case"
    };
    let x = Axis::new(label, [-1.0, study.uncertainty().cases()?.len() as f64]);
    let y = Axis::new("Probability", [0.0, 1.08 * highest]);
    let series = Series::of_points("Probability", BLUE, Style::Tabled, points);
    let mut figure = Figure::new("", x, y, vec![series]);
    figure.shapes = bars;
    Ok(figure)
}
