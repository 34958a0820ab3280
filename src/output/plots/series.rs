//! The plots of an object over time.

use crate::Error;
use crate::analysis::series::{MOST_MAPPED_STEPS, Row};
use crate::base::colour::{BLUE, Ink, Ramp};
use crate::base::text;
use crate::output::figure::{Axis, Figure, Heat, Series, Shape, Style};
use crate::scene::Quantity;
use crate::study::{Outcome, Study};

/// A longer series is drawn without a dot for each step.
const MOST_DOTS: usize = 80;
const HEADROOM: f64 = 1.08;

pub(super) fn over_time(study: Study) -> Outcome<Figure> {
    let rows = &study.chosen().series()?.rows;
    let clock = &study.recording()?.extent.clock;
    let (grid, _) = study.scan()?;
    let dimension = grid.dimension();
    let [volume, area] = text::size_names(dimension);
    let (label, part): (String, fn(&Row) -> f64) = match study.scene.view.plotted {
        Quantity::Volume => (
            text::with_unit(volume, &text::unit_power(&grid.unit, dimension)),
            |row| row.volume,
        ),
        Quantity::Area => (
            text::with_unit(area, &text::unit_power(&grid.unit, dimension - 1)),
            |row| row.area,
        ),
        Quantity::Pieces => ("Pieces".to_owned(), |row| row.pieces),
        Quantity::Isovalue => ("Isovalue".to_owned(), |row| row.isovalue),
    };
    let values: Vec<f64> = rows.iter().map(part).collect();
    let mut series = vec![Series::line(&label, BLUE, &clock.times, &values)];
    if values.len() <= MOST_DOTS {
        series.push(Series::new("", BLUE, Style::Points, &clock.times, &values));
    }
    let x = Axis::new(clock.label(), [clock.times[0], clock.times[rows.len() - 1]]);
    let y = Axis::new(
        label,
        Series::widen([0.0; 2], &series).map(|end| HEADROOM * end),
    );
    let mut figure = Figure::new("", x, y, series);
    figure.shapes.extend(
        clock
            .times
            .get(study.scene.sources.time)
            .map(|&now| Shape::Cursor(now, Ink::Accent)),
    );
    Ok(figure)
}

pub(super) fn map(study: Study) -> Outcome<Figure> {
    let series = study.chosen().series()?;
    if series.similarity.is_empty() {
        return Err(Error::new(
            format!("a series of over {MOST_MAPPED_STEPS} steps gets no map"),
            "Look at its plot instead",
        )
        .into());
    }
    let steps = series.rows.len();
    let range = [-0.5, steps as f64 - 0.5];
    let axis = Axis::new("Step", range);
    let mut figure = Figure::new("", axis.clone(), axis, Vec::new());
    figure.heat = Some(Heat {
        name: "Similarity",
        places: [(); 2].map(|()| (0..steps).map(|step| step as f64).collect()),
        ranges: [range; 2],
        values: series.similarity.clone(),
        ramp: Ramp::Magma,
    });
    figure
        .shapes
        .push(Shape::Cursor(study.scene.sources.time as f64, Ink::Accent));
    Ok(figure)
}
