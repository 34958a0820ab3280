//! One column of the table of datasets against another.

use crate::Error;
use crate::analysis::papers::statistics::Fit;
use crate::base::colour::{self, Ink};
use crate::output::cohort::{DatasetTable, Quantity};
use crate::output::figure::{Axis, Figure, Point, Scale, Series, Style};
use crate::study::{Absent, Outcome, Study};

/// An axis reaches this share of its length beyond the points.
const MARGIN: f64 = 0.08;

/// The columns that the user chose, of the rows that are finished.
pub(super) fn chosen(study: Study) -> Outcome<Figure> {
    let settings = &study.scene.view.compare;
    let named = |key: &str| {
        Quantity::named(key).ok_or_else(|| {
            Error::new(
                format!("the table has no column \"{key}\""),
                "Use one of its headings",
            )
        })
    };
    let x = settings.x.as_deref().map(named).transpose()?;
    let table = match DatasetTable::of(study) {
        Err(Absent::Pending) => DatasetTable::so_far(study),
        table => table?,
    };
    let y = named(&settings.y)?;
    let scale = if settings.log {
        Scale::Log
    } else {
        Scale::Linear
    };
    let mut figure = match x {
        Some(x) => scatter(&table, [x, y], scale),
        None => by_dataset(&table, y, scale),
    };
    figure.title = format!("{} of the datasets", y.label());
    Ok(figure)
}

/// Scheidegger et al., figure 7.
pub(crate) fn area_growth(table: &DatasetTable) -> Figure {
    let mut figure = scatter(table, [&Quantity::CELLS, &Quantity::TRIANGLES], Scale::Log);
    "Average triangles against size".clone_into(&mut figure.title);
    figure
}

/// A line for each dataset, under its name. Volumes have their ranges.
fn by_dataset(table: &DatasetTable, quantity: &Quantity, scale: Scale) -> Figure {
    let mut names = Vec::new();
    let mut points = Vec::new();
    let mut range_ends = Vec::new();
    for rows in table.rows.chunk_by(|a, b| a.path == b.path) {
        names.push(rows[0].dataset());
        let line = names.len() as f64;
        for row in rows {
            points.push([table.comparable(row, quantity), line]);
            let range = Quantity::VOLUME_RANGE.map(|end| table.comparable(row, &end));
            if quantity.key == Quantity::VOLUME.key && range.iter().all(|end| end.is_finite()) {
                range_ends.extend(range.map(|end| [end, line]));
            }
        }
    }
    let mut series = grouped(table, &points, scale);
    if !range_ends.is_empty() {
        series.push(Series::of_points(
            "Range",
            Ink::Text,
            Style::Segments,
            range_ends,
        ));
    }
    let mut values = values_along(&series, 0);
    values.retain(|&value| can_be_shown(value, scale));
    let x_axis = axis_around(table.label(quantity), &values, scale);
    Figure::new("", x_axis, Axis::of_names(names), series)
}

/// One quantity against another. On logarithmic axes, a power law is fitted.
fn scatter(table: &DatasetTable, quantities: [&Quantity; 2], scale: Scale) -> Figure {
    let point_of = |row| quantities.map(|quantity| table.comparable(row, quantity));
    let points: Vec<Point> = table.rows.iter().map(point_of).collect();
    let mut series = grouped(table, &points, scale);
    let values = [0, 1].map(|axis| values_along(&series, axis));
    let [x_axis, y_axis] =
        [0, 1].map(|axis| axis_around(table.label(quantities[axis]), &values[axis], scale));
    let fit = Fit::new(&values[0], &values[1]);
    if scale == Scale::Log && fit.exponent.is_finite() {
        let fitted = x_axis.range.map(|x| fit.factor * x.powf(fit.exponent));
        series.push(Series::new(
            format!("Fit, exponent {:.2}", fit.exponent),
            Ink::Text,
            Style::Dashed,
            &x_axis.range,
            &fitted,
        ));
    }
    Figure::new("", x_axis, y_axis, series)
}

/// Sorts the rows' points into a series for each folder and object.
fn grouped(table: &DatasetTable, points: &[Point], scale: Scale) -> Vec<Series> {
    let has_objects = table
        .rows
        .windows(2)
        .any(|pair| pair[0].path == pair[1].path);
    let mut series: Vec<Series> = Vec::new();
    for (row, &point) in table.rows.iter().zip(points) {
        if !point.iter().all(|&value| can_be_shown(value, scale)) {
            continue;
        }
        let mut name = row.group();
        if name.is_empty() {
            name = "Datasets".to_owned();
        }
        if has_objects {
            name = format!("{name}, {}", row.object);
        }
        let known = series.iter().position(|known| known.name == name);
        let place = known.unwrap_or(series.len());
        if known.is_none() {
            // The first colour, that of bone, is too pale on paper.
            let ink = Ink::Fixed(colour::numbered(place + 1));
            series.push(Series::of_points(name, ink, Style::Points, Vec::new()));
        }
        series[place].points.push(point);
        series[place].labels.push(row.dataset());
    }
    series
}

fn can_be_shown(value: f64, scale: Scale) -> bool {
    value.is_finite() && (scale == Scale::Linear || value > 0.0)
}

fn values_along(series: &[Series], axis: usize) -> Vec<f64> {
    let points = series.iter().flat_map(|one| &one.points);
    points.map(|point| point[axis]).collect()
}

fn axis_around(label: String, values: &[f64], scale: Scale) -> Axis {
    let least = values.iter().copied().reduce(f64::min).unwrap_or(1.0);
    let most = values.iter().copied().fold(least, f64::max);
    let range = if scale == Scale::Log {
        [least / 1.5, most * 1.5]
    } else {
        [least.min(0.0), most.max(0.0)].map(|end| end * (1.0 + MARGIN))
    };
    Axis::new(label, range).scaled(scale)
}
