//! The maps of two volumes, with the first along x.

use crate::base::colour::{GREEN, Ink, Ramp};
use crate::field::Levels;
use crate::output::figure::{Axis, Figure, Heat, Series, Shape};
use crate::study::{Matrix, Outcome, PairStudy, Study};

/// The joint histogram's colours span this many decades below its greatest share.
const DECADES: f64 = 5.0;

pub(super) fn cross_map(study: Study) -> Outcome<Figure> {
    let pair = PairStudy::of(study)?;
    let map = pair.cross_map()?;
    let mut figure = heat_map(&pair, &map, "Similarity", |similarity| similarity)?;
    figure
        .series
        .push(Series::line("Most similar", GREEN, &map.rows, &map.ridge()));
    Ok(figure)
}

pub(super) fn joint_histogram(study: Study) -> Outcome<Figure> {
    let pair = PairStudy::of(study)?;
    let shares = pair.joint_histogram()?;
    let greatest = shares
        .values
        .iter()
        .copied()
        .fold(f64::MIN_POSITIVE, f64::max);
    heat_map(&pair, &shares, "Share, over five decades", |share| {
        (1.0 + (share / greatest).log10() / DECADES).max(0.0)
    })
}

fn heat_map(
    pair: &PairStudy,
    matrix: &Matrix,
    name: &'static str,
    shown: impl Fn(f64) -> f64,
) -> Outcome<Figure> {
    let axis =
        |label: String, levels: Levels| Axis::of_values(label, levels.range(), levels.scale());
    let x = axis(
        format!("First: {}", pair.study.dataset()?.name),
        pair.first_levels()?,
    );
    let y = axis(format!("Second: {}", pair.second.name), pair.second.levels);
    let mut values = Vec::with_capacity(matrix.values.len());
    for column in 0..matrix.columns.len() {
        values.extend(matrix.each_row().map(|row| shown(row[column]) as f32));
    }
    let ranges = [x.range, y.range];
    let mut figure = Figure::new("", x, y, Vec::new());
    figure.heat = Some(Heat {
        name,
        places: [matrix.rows.clone(), matrix.columns.clone()],
        ranges,
        values: values.into(),
        ramp: Ramp::Magma,
    });
    if pair.study.scene.view.print.marker
        && let (Ok(first), Ok(second)) = (pair.study.chosen().isovalue(), &pair.second.threshold)
    {
        figure
            .shapes
            .push(Shape::Segment(ranges[1].map(|y| [first, y]), Ink::Accent));
        figure.shapes.push(Shape::Segment(
            ranges[0].map(|x| [x, second.isovalue]),
            Ink::Accent,
        ));
    }
    Ok(figure)
}
