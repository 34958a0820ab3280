//! Tensors at scattered points in a table, however a spreadsheet saved it.

mod columns;

use crate::io::formats::loader::Loader;
use csv::StringRecord;
use glam::DVec2;

use super::array::TensorView;
use super::header::decode_text;
use super::{Array, Contents, Input};
use crate::field::{ComponentOrder, SampleType, TensorDomain};
use crate::{Error, Result};
use columns::{Columns, TensorColumns};

/// The most title rows before the column names.
const MOST_TITLES: usize = 100;
/// They are tried in this order.
const SEPARATORS: &[u8] = b",;\t| ";
/// What programs write for a missing value, in lower case.
const MISSING: [&str; 7] = ["", "-", "na", "n/a", "#n/a", "null", "none"];
/// Products of four coordinates must not overflow.
const LARGEST_COORDINATE: f64 = 1e70;
/// Points that all coincide must not lead to a division by zero.
const LEAST_DIAGONAL: f64 = 1e-300;
/// How far z may vary within a plane, as a share of the diagonal of the points' bounds.
const FLATNESS: f64 = 1e-6;

pub(super) fn read(input: &Input) -> Result<Contents> {
    let text = decode_text(&input.all()?)
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let Some(table) = SEPARATORS
        .iter()
        .find_map(|&separator| Table::parse(&text, separator))
    else {
        return Err(Error::new(
            "no row names the columns of a tensor field",
            "Name them like x, y, sxx, syy, sxy",
        ));
    };
    let domain = table.domain()?;
    let mut arrays = Vec::new();
    for tensor in &table.columns.tensors {
        arrays.push(table.array(tensor, &domain)?);
    }
    Ok(arrays.into())
}

/// The rows of data that follow the column names.
struct Table {
    columns: Columns,
    rows: Vec<StringRecord>,
    /// How many rows of totals and the like were left out.
    summaries: usize,
    decimal_mark: DecimalMark,
}

impl Table {
    /// Succeeds if this separator splits some line into the column names of a tensor field.
    fn parse(text: &str, separator: u8) -> Option<Self> {
        let names_in = |line| Columns::find(split_rows(line, separator).first()?);
        let (titles, columns) = text
            .lines()
            .take(MOST_TITLES)
            .enumerate()
            .find_map(|(index, line)| Some((index, names_in(line)?)))?;
        let body = text.splitn(titles + 2, '\n').nth(titles + 1);
        let mut rows = split_rows(body.unwrap_or_default(), separator);

        // Blank lines, a row of units and a repeat of the names hold no number at all.
        let required = columns.required();
        rows.retain(|row| cells(row, &required).any(starts_like_number) && !is_comment(&row[0]));
        let count = rows.len();
        rows.retain(|row| !row.iter().any(is_summary_label));
        let summaries = count - rows.len();
        let decimal_mark = DecimalMark::guess(&rows, &required);
        Some(Self {
            columns,
            rows,
            summaries,
            decimal_mark,
        })
    }

    fn numbers(&self, column: usize) -> Result<Vec<f64>> {
        let mut numbers = Vec::with_capacity(self.rows.len());
        for (index, row) in self.rows.iter().enumerate() {
            let unusable = |what: &str| bad_row(index, &format!("{what} in column {}", column + 1));
            let cell = row.get(column).ok_or_else(|| unusable("nothing"))?;
            let Some(number) = self.decimal_mark.parse(cell) else {
                return Err(unusable(&format!("\"{cell}\" instead of a number")));
            };
            numbers.push(number);
        }
        Ok(numbers)
    }

    fn points(&self) -> Result<Vec<DVec2>> {
        let xs = self.numbers(self.columns.x)?;
        let ys = self.numbers(self.columns.y)?;
        let points: Vec<DVec2> = xs.into_iter().zip(ys).map(DVec2::from).collect();
        let is_usable = |point: &DVec2| point.abs().cmplt(DVec2::splat(LARGEST_COORDINATE)).all();
        if let Some(index) = points.iter().position(|point| !is_usable(point)) {
            return Err(bad_row(index, "no position"));
        }
        Ok(points)
    }

    fn domain(&self) -> Result<TensorDomain> {
        let points = self.points()?;
        let low = points.iter().copied().fold(DVec2::INFINITY, DVec2::min);
        let high = points.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
        let diagonal = low.distance(high).max(LEAST_DIAGONAL);
        if let Some(column) = self.columns.z {
            let depths = self.numbers(column)?;
            if depths
                .iter()
                .any(|z| (z - depths[0]).abs() > FLATNESS * diagonal)
            {
                return Err(Error::new(
                    "its points do not lie in one plane of constant z",
                    "Export a single slice",
                ));
            }
        }
        // The triangulator merges points that are closer than an absolute tolerance, so it gets them at unit size.
        let triangles = triangulate(points.iter().map(|&point| (point - low) / diagonal));
        if triangles.is_empty() {
            return Err(Error::new(
                format!("its {} points span no area", points.len()),
                "Give three or more points that are not in line",
            ));
        }
        Ok(TensorDomain::Mesh {
            points: points.into(),
            triangles: triangles.into(),
            axes: [0, 1],
        })
    }

    fn array(&self, tensor: &TensorColumns, domain: &TensorDomain) -> Result<Array> {
        let mut values = Vec::new();
        for column in tensor.components {
            values.extend(self.numbers(column)?);
        }
        let missing = values.iter().filter(|value| !value.is_finite()).count();
        let mut array = Array::without_view(
            SampleType::Float64,
            Loader::whole(move |_| Ok(values.clone().into())),
        );
        array.tensors = Some(TensorView {
            interleaved: false,
            ..TensorView::interleaved(domain.clone(), ComponentOrder::Upper2d)
        });
        if self.summaries > 0 {
            array.notices.push(format!(
                "Rows of totals or averages were left out ({}).",
                self.summaries
            ));
        }
        if missing > 0 {
            array.notices.push(format!(
                "{missing} values are missing, and the triangles around them are left out."
            ));
        }
        Ok(array.named(&tensor.name))
    }
}

fn bad_row(index: usize, what: &str) -> Error {
    Error::new(
        format!("data row {} has {what}", index + 1),
        "Correct or remove that row",
    )
}

fn triangulate(points: impl Iterator<Item = DVec2>) -> Vec<[u32; 3]> {
    let points: Vec<_> = points
        .map(|DVec2 { x, y }| delaunator::Point { x, y })
        .collect();
    let corners = delaunator::triangulate(&points).triangles;
    let (triangles, _) = corners.as_chunks::<3>();
    triangles
        .iter()
        .map(|triangle| triangle.map(|corner| corner as u32))
        .collect()
}

fn split_rows(text: &str, separator: u8) -> Vec<StringRecord> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let rows = reader.records().flatten();
    if separator != b' ' {
        return rows.collect();
    }
    // Runs of spaces align the columns, and a `#` may stand before their names.
    let is_content = |cell: &&str| !matches!(*cell, "" | "#");
    rows.map(|row| row.iter().filter(is_content).collect())
        .collect()
}

fn cells<'a>(row: &'a StringRecord, columns: &'a [usize]) -> impl Iterator<Item = &'a str> {
    columns.iter().filter_map(|&column| row.get(column))
}

fn is_summary_label(cell: &str) -> bool {
    const LABELS: [&str; 14] = [
        "total", "totals", "subtotal", "sum", "summe", "gesamt", "mean", "average", "avg", "min",
        "max", "minimum", "maximum", "median",
    ];
    let label = cell.trim_end_matches(':').to_lowercase();
    LABELS.contains(&label.trim_start_matches("grand "))
}

fn starts_like_number(cell: &str) -> bool {
    let unsigned = cell.trim_start_matches(['-', '+', '.', ',', '−']);
    unsigned.starts_with(|c: char| c.is_ascii_digit())
}

/// A spreadsheet's errors, such as `#VALUE!`, start like comments but are not comments.
fn is_comment(cell: &str) -> bool {
    cell.starts_with('#') && !cell.ends_with(['!', '?']) && !cell.eq_ignore_ascii_case("#n/a")
}

#[derive(Clone, Copy)]
enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// Takes the comma if no cell has a point, or if it makes numbers of more cells.
    fn guess(rows: &[StringRecord], columns: &[usize]) -> Self {
        let all_cells = || rows.iter().flat_map(|row| cells(row, columns));
        let readable = |mark: Self| all_cells().filter_map(|cell| mark.parse(cell)).count();
        let has_point = all_cells().any(|cell| cell.contains('.'));
        if !has_point || readable(Self::Comma) > readable(Self::Point) {
            Self::Comma
        } else {
            Self::Point
        }
    }

    /// An empty or missing value is NaN.
    fn parse(self, cell: &str) -> Option<f64> {
        // Spaces of any width and apostrophes set thousands apart.
        let cell = cell
            .replace([' ', '\u{a0}', '\u{202f}', '\''], "")
            .replace('−', "-");
        if MISSING.contains(&cell.to_lowercase().as_str()) {
            return Some(f64::NAN);
        }
        let [decimal, thousands] = match self {
            Self::Point => ['.', ','],
            Self::Comma => [',', '.'],
        };
        let (whole, fraction) = cell.split_at(cell.find(decimal).unwrap_or(cell.len()));
        // The other mark can only stand before a group of three digits.
        if whole
            .split(thousands)
            .skip(1)
            .any(|digits| digits.len() != 3)
        {
            return None;
        }
        let plain = whole.replace(thousands, "") + &fraction.replace(decimal, ".");
        plain.parse().ok()
    }
}
