//! A figure's numbers as a table.

use super::Figure;

/// Text that a spreadsheet will not take for a formula.
fn cell(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// The shortest text that reads back as the same number; empty for NaN.
fn exact(value: f64) -> String {
    match value.abs() {
        size if !size.is_finite() => String::new(),
        size if size != 0.0 && !(1e-5..1e16).contains(&size) => format!("{value:e}"),
        _ => value.to_string(),
    }
}

/// Each row has some text and then some numbers.
pub(crate) fn table<'a>(
    separator: char,
    header: &[&str],
    rows: impl Iterator<Item = (Vec<&'a str>, Vec<f64>)>,
) -> String {
    let mut writer = csv::WriterBuilder::new()
        .delimiter(separator as u8)
        .flexible(true)
        .from_writer(Vec::new());
    let rows = rows.map(|(texts, numbers)| {
        texts
            .into_iter()
            .map(cell)
            .chain(numbers.into_iter().map(exact))
            .collect()
    });
    let mut records =
        std::iter::once(header.iter().map(|name| cell(name)).collect::<Vec<_>>()).chain(rows);
    let written = records
        .try_for_each(|record| writer.write_record(record))
        .ok()
        .and_then(|()| writer.into_inner().ok());
    // Writing to memory cannot fail.
    String::from_utf8_lossy(&written.unwrap_or_default()).into_owned()
}

impl Figure {
    /// A column per series if they share their x, and otherwise a row per point.
    pub(crate) fn csv(&self, separator: char) -> String {
        if let Some(heat) = &self.heat {
            let pairs = heat
                .places
                .iter()
                .flat_map(|&y| heat.places.iter().map(move |&x| (x, y)))
                .zip(heat.values.iter());
            let header = [
                &format!("First {}", self.x.label.to_lowercase()),
                &format!("Second {}", self.y.label.to_lowercase()),
                heat.name,
            ];
            return table(
                separator,
                &header,
                pairs.map(|((x, y), &value)| (Vec::new(), vec![x, y, value.into()])),
            );
        }
        let xs = |index: usize| {
            self.series
                .get(index)
                .into_iter()
                .flat_map(|series| &series.points)
                .map(|point| point[0])
        };
        if (1..self.series.len()).all(|index| xs(index).eq(xs(0))) {
            let header: Vec<&str> = [self.x.label.as_str()]
                .into_iter()
                .chain(self.series.iter().map(|series| series.name.as_str()))
                .collect();
            let row = |(row, x): (usize, f64)| {
                (
                    Vec::new(),
                    [x].into_iter()
                        .chain(self.series.iter().map(|series| series.points[row][1]))
                        .collect(),
                )
            };
            return table(separator, &header, xs(0).enumerate().map(row));
        }
        let rows = self.series.iter().flat_map(|series| {
            series
                .points
                .iter()
                .map(|point| (vec![series.name.as_str()], point.to_vec()))
        });
        table(separator, &["Series", &self.x.label, &self.y.label], rows)
    }
}
