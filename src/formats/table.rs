//! Tensors at scattered points in a table, however a spreadsheet saved it.

use glam::DVec2;

use super::array::TensorView;
use super::header::decode_text;
use super::{Array, Contents, Input};
use crate::field::{ComponentOrder, SampleType, TensorDomain};
use crate::{Error, Result};

/// The most title rows before the column names.
const MOST_TITLES: usize = 100;

/// A column's name without case, punctuation and unit: `S_xx [MPa]` is `sxx`.
fn plain(name: &str) -> String {
    name.split(['(', '[', '/'])
        .next()
        .unwrap_or(name)
        .to_lowercase()
        .chars()
        .filter(|c| c.is_alphanumeric())
        .collect()
}

struct Columns {
    position: [usize; 2],
    depth: Option<usize>,
    /// Each tensor's name and its xx, xy and yy.
    tensors: Vec<(String, [usize; 3])>,
}

impl Columns {
    fn find(row: &csv::StringRecord) -> Option<Self> {
        let names: Vec<String> = row.iter().map(plain).collect();
        let column = |wanted: &str| names.iter().position(|name| name == wanted);
        let coordinate = |axis: &str, index: usize| {
            let forms = ["", "coord", "coordinate", "pos", "position", "location"]
                .into_iter()
                .flat_map(|word| [format!("{axis}{word}"), format!("{word}{axis}")]);
            forms
                .chain([format!("points{index}")])
                .find_map(|form| column(&form))
        };
        let tensor = |(xx, name): (usize, &String)| {
            [
                ["xx", "yy", "xy", "yx"],
                ["11", "22", "12", "21"],
                ["x", "y", "xy", "yx"],
            ]
            .into_iter()
            .find_map(|[first, second, mixed, swapped]| {
                let stem = name
                    .strip_suffix(first)
                    .filter(|stem| !stem.is_empty() || first != "x")?;
                let shear = if stem.starts_with(['s', 'σ']) {
                    &[stem, "tau", "t", "τ"][..]
                } else {
                    &[stem]
                };
                let xy = shear
                    .iter()
                    .flat_map(|stem| [mixed, swapped].map(|suffix| format!("{stem}{suffix}")))
                    .find_map(|name| column(&name))?;
                Some((
                    if stem.is_empty() { "tensor" } else { stem }.to_owned(),
                    [xx, xy, column(&format!("{stem}{second}"))?],
                ))
            })
        };
        let tensors: Vec<_> = names.iter().enumerate().filter_map(tensor).collect();
        (!tensors.is_empty()).then_some(Self {
            position: [coordinate("x", 0)?, coordinate("y", 1)?],
            depth: coordinate("z", 2),
            tensors,
        })
    }
}

/// NaN for an empty or missing value.
fn number(cell: &str, decimal_comma: bool) -> Option<f64> {
    let cell = cell
        .replace([' ', '\u{a0}', '\u{202f}', '\''], "")
        .replace('−', "-");
    if ["", "-", "na", "n/a", "#n/a", "null", "none"].contains(&cell.to_lowercase().as_str()) {
        return Some(f64::NAN);
    }
    let (point, group) = if decimal_comma {
        (',', '.')
    } else {
        ('.', ',')
    };
    // A mark of the other kind can only set thousands apart.
    let (whole, rest) = cell.split_at(cell.find(point).unwrap_or(cell.len()));
    whole
        .split(group)
        .skip(1)
        .all(|digits| digits.len() == 3)
        .then(|| {
            format!("{}{}", whole.replace(group, ""), rest.replace(point, "."))
                .parse()
                .ok()
        })?
}

/// A spreadsheet's errors, such as `#VALUE!`, start like comments but are none.
fn is_comment(cell: &str) -> bool {
    cell.starts_with('#') && !cell.ends_with(['!', '?']) && !cell.eq_ignore_ascii_case("#n/a")
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let text = decode_text(&input.all()?)
        .replace("\r\n", "\n")
        .replace('\r', "\n");
    let with_separator = |separator: u8| {
        let rows = |text: &str| {
            let mut reader = csv::ReaderBuilder::new()
                .delimiter(separator)
                .has_headers(false)
                .flexible(true)
                .trim(csv::Trim::All)
                .from_reader(text.as_bytes());
            let cells = |row: csv::StringRecord| {
                if separator == b' ' {
                    row.iter()
                        .filter(|cell| !["", "#"].contains(cell))
                        .collect()
                } else {
                    row
                }
            };
            reader
                .records()
                .flatten()
                .map(cells)
                .collect::<Vec<csv::StringRecord>>()
        };
        let (line, columns) = text
            .lines()
            .take(MOST_TITLES)
            .enumerate()
            .find_map(|(index, line)| Some((index, Columns::find(rows(line).first()?)?)))?;
        Some((
            columns,
            rows(
                text.splitn(line + 2, '\n')
                    .nth(line + 1)
                    .unwrap_or_default(),
            ),
        ))
    };
    let Some((columns, mut rows)) = b",;\t| ".iter().copied().find_map(with_separator) else {
        return Err(Error::new(
            "no row names the columns of a tensor field",
            "Name them like x, y, sxx, syy, sxy",
        ));
    };
    let used: Vec<usize> = columns
        .tensors
        .iter()
        .flat_map(|(_, at)| *at)
        .chain(columns.position)
        .collect();
    // Blank lines, comments, a row of units and the names again hold no number at all.
    let has_digit = |cell: &str| {
        cell.trim_start_matches(['-', '+', '.', ',', '−'])
            .starts_with(|c: char| c.is_ascii_digit())
    };
    rows.retain(|row| {
        used.iter()
            .filter_map(|&column| row.get(column))
            .any(has_digit)
            && !is_comment(&row[0])
    });
    let fits = |decimal_comma| {
        rows.iter()
            .flat_map(|row| used.iter().filter_map(|&column| row.get(column)))
            .filter(|cell| number(cell, decimal_comma).is_some())
            .count()
    };
    let has_point = rows.iter().any(|row| {
        used.iter()
            .any(|&column| row.get(column).is_some_and(|cell| cell.contains('.')))
    });
    let decimal_comma = !has_point || fits(true) > fits(false);
    let column = |column: usize| -> Result<Vec<f64>> {
        let cell = |(index, row): (usize, &csv::StringRecord)| {
            let unusable = |what: String| {
                Error::new(
                    format!("data row {} has {what} in column {}", index + 1, column + 1),
                    "Correct or remove that row",
                )
            };
            let cell = row
                .get(column)
                .ok_or_else(|| unusable("nothing".to_owned()))?;
            number(cell, decimal_comma)
                .ok_or_else(|| unusable(format!("\"{cell}\" instead of a number")))
        };
        rows.iter().enumerate().map(cell).collect()
    };
    let points: Vec<DVec2> = column(columns.position[0])?
        .into_iter()
        .zip(column(columns.position[1])?)
        .map(DVec2::from)
        .collect();
    if let Some(index) = points
        .iter()
        .position(|point| !point.abs().cmplt(DVec2::splat(1e70)).all())
    {
        return Err(Error::new(
            format!("data row {} has no position", index + 1),
            "Correct or remove that row",
        ));
    }
    let depths = columns.depth.map(column).transpose()?.unwrap_or_default();
    let (low, high) = points.iter().fold(
        (DVec2::INFINITY, DVec2::NEG_INFINITY),
        |(low, high), &point| (low.min(point), high.max(point)),
    );
    let size = low.distance(high).max(1e-300);
    if depths.iter().any(|z| (z - depths[0]).abs() > 1e-6 * size) {
        return Err(Error::new(
            "its points do not lie in one plane of constant z",
            "Export a single slice",
        ));
    }
    // The triangulator merges points closer than an absolute tolerance.
    let scaled: Vec<_> = points
        .iter()
        .map(|&point| (point - low) / size)
        .map(|point| delaunator::Point {
            x: point.x,
            y: point.y,
        })
        .collect();
    let corners = delaunator::triangulate(&scaled).triangles;
    if corners.is_empty() {
        return Err(Error::new(
            format!("its {} points span no area", points.len()),
            "Give three or more points that are not in line",
        ));
    }
    let triangles = corners
        .as_chunks::<3>()
        .0
        .iter()
        .map(|corners| corners.map(|corner| corner as u32))
        .collect();
    let domain = TensorDomain::Mesh {
        points: points.into(),
        triangles,
        axes: [0, 1],
    };
    let array = |(name, at): &(String, [usize; 3])| {
        let values = [column(at[0])?, column(at[1])?, column(at[2])?].concat();
        let tensors = Some(TensorView::new(
            domain.clone(),
            ComponentOrder::Upper2d,
            false,
        ));
        let missing = values.iter().filter(|value| !value.is_finite()).count();
        let notices = (missing > 0).then(|| {
            format!("{missing} values are missing, and the triangles around them are left out.")
        });
        Ok(Array {
            tensors,
            notices: notices.into_iter().collect(),
            ..Array::without_view(SampleType::Float64, Box::new(move |_| Ok(values.into())))
                .named(name)
        })
    };
    Ok(columns
        .tensors
        .iter()
        .map(array)
        .collect::<Result<Vec<_>>>()?
        .into())
}
