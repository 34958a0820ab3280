//! Plain-text tables with aligned columns.

use std::fmt::{self, Display};

use crate::base::text;

/// The spaces between two columns.
const GAP: usize = 2;
/// An excerpt has about this many rows.
const EXCERPT_ROWS: usize = 16;
const EXCERPT_DIGITS: usize = 5;

/// Numbers under a heading.
pub(super) struct Column<'a> {
    pub name: &'a str,
    pub values: &'a [f64],
}

impl<'a> Column<'a> {
    pub(super) fn new(name: &'a str, values: &'a [f64]) -> Self {
        Self { name, values }
    }
}

#[derive(Default)]
pub(super) struct Table {
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(super) fn row(&mut self, cells: impl IntoIterator<Item = impl Display>) {
        let cells = cells.into_iter().map(|cell| cell.to_string());
        self.rows.push(cells.collect());
    }

    /// Adds a row of a name and its value.
    pub(super) fn fact(&mut self, name: &str, value: impl Display) {
        self.row([name.to_owned(), value.to_string()]);
    }

    /// Evenly spaced rows of columns that are equally long. The JSON has all the rows.
    pub(super) fn excerpt(columns: &[Column]) -> Self {
        let mut table = Self::default();
        table.row(columns.iter().map(|column| column.name));
        let len = columns[0].values.len();
        for row in (0..len).step_by(len.div_ceil(EXCERPT_ROWS)) {
            table.row(columns.iter().map(|column| number_cell(column.values[row])));
        }
        table
    }

    fn width(&self, column: usize) -> usize {
        let cells = self.rows.iter().filter_map(|row| row.get(column));
        cells.map(|cell| cell.chars().count()).max().unwrap_or(0)
    }
}

fn number_cell(value: f64) -> String {
    if value.is_nan() {
        return "-".to_owned();
    }
    text::rounded(value, EXCERPT_DIGITS)
}

impl Display for Table {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for row in &self.rows {
            let mut line = String::new();
            for (column, cell) in row.iter().enumerate() {
                let width = self.width(column) + GAP;
                line += &format!("{cell:width$}");
            }
            writeln!(out, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_and_an_undefined_number_is_a_dash() {
        let table = Table::excerpt(&[
            Column::new("µm", &[1234.5, 2.0]),
            Column::new("area", &[f64::NAN, 0.25]),
        ]);
        assert_eq!(table.to_string(), "µm      area\n1234.5  -\n2       0.25\n");
    }
}
