//! The histogram of a column of the table of pieces.

use crate::base::colour::{BLUE, GREEN};
use crate::base::text;
use crate::output::figure::{Axis, Figure, Scale, Series, Shape, Style};
use crate::scene::Column;
use crate::study::{Outcome, Study};

const BINS: std::ops::RangeInclusive<usize> = 8..=40;
/// Values that span more than this factor are binned on a logarithmic scale.
const MOST_LINEAR_SPAN: f64 = 200.0;

pub(super) fn histogram(study: Study) -> Outcome<Figure> {
    let table = &study.scene.view.table;
    let column = table.sorted_by;
    let measures = study.chosen().measures()?.of_scan()?;
    let values = || {
        measures
            .pieces
            .iter()
            .map(|piece| column.of(piece))
            .filter(|value| value.is_finite())
    };
    let [low, high] = [
        values().fold(f64::NAN, f64::min),
        values().fold(f64::NAN, f64::max),
    ];
    let (grid, _) = study.scan()?;
    let power = match column {
        Column::Volume => grid.dimension(),
        Column::Area => grid.dimension() - 1,
        Column::Diameter | Column::Centre | Column::Extent => 1,
        _ => 0,
    };
    let unit = if power == 0 {
        String::new()
    } else {
        text::unit_power(&grid.unit, power)
    };
    let name = column.name(grid.dimension());
    let mut x = Axis::new(text::with_unit(name, &unit), [low, high]);
    if low > 0.0 && high > MOST_LINEAR_SPAN * low {
        x = x.scaled(Scale::Log);
    }
    let bins = (2 * measures.pieces.len().isqrt()).clamp(*BINS.start(), *BINS.end());
    let mut counts = vec![0.0; bins];
    for value in values() {
        counts[((x.share(value) * bins as f64) as usize).min(bins - 1)] += 1.0;
    }
    let edge = |bin: f64| x.value(bin / bins as f64);
    let mut shapes = Vec::new();
    let mut points = Vec::new();
    for (bin, &count) in counts.iter().enumerate() {
        let bin = bin as f64;
        shapes.push(Shape::Rectangle(
            [[edge(bin), 0.0], [edge(bin + 1.0), count]],
            BLUE,
        ));
        points.push([edge(bin + 0.5), count]);
    }
    let top = 1.08 * counts.iter().copied().fold(1.0, f64::max);
    shapes.extend(
        table
            .filter
            .map(|[from, to]| Shape::Rectangle([[from, 0.0], [to, top]], GREEN)),
    );
    let series = Series::of_points("Pieces", BLUE, Style::Tabled, points);
    let y = Axis {
        is_count: true,
        ..Axis::new("Pieces", [0.0, top])
    };
    let mut figure = Figure::new("", x, y, vec![series]);
    figure.shapes = shapes;
    Ok(figure)
}
