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
    Ok(scatter(
        &table,
        x,
        Some(named(&settings.y)?),
        if settings.log {
            Scale::Log
        } else {
            Scale::Linear
        },
    ))
}

/// Scheidegger et al., figure 7.
pub(crate) fn area_growth(table: &DatasetTable) -> Figure {
    let mut figure = scatter(
        table,
        Quantity::named("cells"),
        Quantity::named("triangles"),
        Scale::Log,
    );
    "Average triangles against size".clone_into(&mut figure.title);
    figure
}

/// An axis without a quantity counts the datasets. Between two logarithmic axes, a power law is fitted.
fn scatter(
    table: &DatasetTable,
    x: Option<&Quantity>,
    y: Option<&Quantity>,
    scale: Scale,
) -> Figure {
    let has_objects = table
        .rows
        .windows(2)
        .any(|pair| pair[0].path == pair[1].path);
    let mut series: Vec<Series> = Vec::new();
    let mut number = 0.0;
    for (index, row) in table.rows.iter().enumerate() {
        number += f64::from(index == 0 || table.rows[index - 1].path != row.path);
        let point = [x, y]
            .map(|quantity| quantity.map_or(number, |quantity| table.comparable(row, quantity)));
        if !point
            .iter()
            .all(|&value| value.is_finite() && (scale == Scale::Linear || value > 0.0))
        {
            continue;
        }
        let group = Some(row.group())
            .filter(|group| !group.is_empty())
            .unwrap_or("Datasets".to_owned());
        let name = if has_objects {
            format!("{group}, {}", row.object)
        } else {
            group
        };
        let place = series
            .iter()
            .position(|known| known.name == name)
            .unwrap_or(series.len());
        if place == series.len() {
            series.push(Series::of_points(
                name,
                Ink::Fixed(colour::numbered(place)),
                Style::Points,
                Vec::new(),
            ));
        }
        series[place].points.push(point);
        series[place].labels.push(row.dataset());
    }
    let points: Vec<Point> = series.iter().flat_map(|one| one.points.clone()).collect();
    let values = [0, 1].map(|axis| points.iter().map(|point| point[axis]).collect::<Vec<f64>>());
    let axis_of = |quantity: Option<&Quantity>, values: &[f64]| match quantity {
        Some(quantity) => axis_around(table.label(quantity), values, scale),
        None => Axis::new("Dataset number", [0.0, number + 1.0]),
    };
    let x_axis = axis_of(x, &values[0]);
    let fit = Fit::new(&values[0], &values[1]);
    if x_axis.scale == Scale::Log && fit.exponent.is_finite() {
        let fitted = x_axis.range.map(|x| fit.factor * x.powf(fit.exponent));
        series.push(Series::new(
            format!("Fit, exponent {:.2}", fit.exponent),
            Ink::Text,
            Style::Dashed,
            &x_axis.range,
            &fitted,
        ));
    }
    let y_axis = axis_of(y, &values[1]);
    Figure::new(
        format!(
            "{} of the datasets",
            y.map(Quantity::label).unwrap_or_default()
        ),
        x_axis,
        y_axis,
        series,
    )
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
