//! A figure's numbers as a table.

use super::{Figure, Heat, Series};

/// Numbers of these sizes are written without an exponent.
const PLAIN_SIZES: std::ops::Range<f64> = 1e-5..1e16;

/// Comma- or tab-separated text that is built row by row.
pub(crate) struct CsvTable {
    writer: csv::Writer<Vec<u8>>,
}

impl CsvTable {
    pub(crate) fn new(separator: char, header: &[&str]) -> Self {
        let writer = csv::WriterBuilder::new()
            .delimiter(separator as u8)
            .flexible(true)
            .from_writer(Vec::new());
        let mut table = Self { writer };
        table.row(header, &[]);
        table
    }

    /// Adds a row of some text and then some numbers.
    pub(crate) fn row(&mut self, texts: &[impl AsRef<str>], numbers: &[f64]) {
        self.cells(texts, numbers);
        _ = self.writer.write_record([""; 0]);
    }

    /// The same without ending the row.
    pub(crate) fn cells(&mut self, texts: &[impl AsRef<str>], numbers: &[f64]) {
        let texts = texts.iter().map(|text| text_cell(text.as_ref()));
        let numbers = numbers.iter().map(|&number| number_cell(number));
        for cell in texts.chain(numbers) {
            // Writing to memory cannot fail.
            _ = self.writer.write_field(cell);
        }
    }

    pub(crate) fn finish(self) -> String {
        let bytes = self.writer.into_inner().unwrap_or_default();
        String::from_utf8_lossy(&bytes).into_owned()
    }
}

/// Text that a spreadsheet will not take for a formula.
fn text_cell(text: &str) -> String {
    if text.starts_with(['=', '+', '-', '@', '\t', '\r']) {
        format!("'{text}")
    } else {
        text.to_owned()
    }
}

/// The shortest text that reads back as the same number. It is empty unless the number is finite.
fn number_cell(value: f64) -> String {
    if !value.is_finite() {
        String::new()
    } else if value == 0.0 || PLAIN_SIZES.contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

fn x_values(series: &Series) -> impl Iterator<Item = f64> {
    series.points.iter().map(|&[x, _]| x)
}

impl Figure {
    /// The table has a column per series if they share their x, and otherwise a row per point.
    pub(crate) fn csv(&self, separator: char) -> String {
        // A series without a name only decorates another.
        let mut named = self.clone();
        named.series.retain(|series| !series.name.is_empty());
        let figure = if named.series.is_empty() {
            self
        } else {
            &named
        };
        let table = match &figure.heat {
            Some(heat) => figure.row_per_pair(heat, separator),
            None if figure.series.iter().any(|series| !series.labels.is_empty()) => {
                figure.row_per_dataset(separator)
            }
            None if figure.series_share_x() => figure.column_per_series(separator),
            None => figure.row_per_point(separator),
        };
        table.finish()
    }

    fn series_share_x(&self) -> bool {
        let mut others = self.series.iter().skip(1);
        others.all(|series| x_values(series).eq(x_values(&self.series[0])))
    }

    fn row_per_pair(&self, heat: &Heat, separator: char) -> CsvTable {
        let first = format!("First {}", self.x.label.to_lowercase());
        let second = format!("Second {}", self.y.label.to_lowercase());
        let mut header = [self.x.label.as_str(), &self.y.label, heat.name];
        if self.x.label == self.y.label {
            header = [&first, &second, heat.name];
        }
        let mut table = CsvTable::new(separator, &header);
        for (&y, row) in heat.places[1].iter().zip(heat.rows()) {
            for (&x, &value) in heat.places[0].iter().zip(row) {
                table.row(&[""; 0], &[x, y, value.into()]);
            }
        }
        table
    }

    fn column_per_series(&self, separator: char) -> CsvTable {
        let mut header = vec![self.x.label.as_str()];
        header.extend(
            self.series
                .iter()
                .map(|series| series.heading.as_deref().unwrap_or(&series.name)),
        );
        let mut table = CsvTable::new(separator, &header);
        let Some(first) = self.series.first() else {
            return table;
        };
        for (row, x) in x_values(first).enumerate() {
            let mut numbers = vec![x];
            numbers.extend(self.series.iter().map(|series| series.points[row][1]));
            table.row(&[""; 0], &numbers);
        }
        table
    }

    /// The headings are those of the table of datasets.
    fn row_per_dataset(&self, separator: char) -> CsvTable {
        let heading = |label: &str| match label.split_once(" (") {
            Some((name, unit)) => format!("{} ({unit}", name.to_lowercase().replace(' ', "_")),
            None => label.to_lowercase().replace(' ', "_"),
        };
        let mut header = vec!["dataset", "group"];
        let headings = [heading(&self.x.label), heading(&self.y.label)];
        // An axis of names would only repeat the first column.
        let numbers = if self.y.names.is_empty() { 2 } else { 1 };
        header.extend(headings[..numbers].iter().map(String::as_str));
        let mut table = CsvTable::new(separator, &header);
        for series in &self.series {
            for (label, point) in series.labels.iter().zip(&series.points) {
                table.row(&[label, &series.name], &point[..numbers]);
            }
        }
        table
    }

    fn row_per_point(&self, separator: char) -> CsvTable {
        let mut table = CsvTable::new(separator, &["Series", &self.x.label, &self.y.label]);
        for series in &self.series {
            for point in &series.points {
                table.row(&[&series.name], point);
            }
        }
        table
    }
}
