//! Recognising positions and tensor components by the names of a table's columns.

use csv::StringRecord;

/// The words that may stand before or after an axis's letter, as in `x_coord` or `PositionY`.
const COORDINATE_WORDS: [&str; 6] = ["", "coord", "coordinate", "pos", "position", "location"];
/// The usual endings of the names of the components xx, yy, xy and yx.
const COMPONENT_SUFFIXES: [[&str; 4]; 3] = [
    ["xx", "yy", "xy", "yx"],
    ["11", "22", "12", "21"],
    ["x", "y", "xy", "yx"],
];

/// The indices of the columns that hold a tensor field.
pub(super) struct Columns {
    pub x: usize,
    pub y: usize,
    pub z: Option<usize>,
    pub tensors: Vec<TensorColumns>,
}

pub(super) struct TensorColumns {
    pub name: String,
    /// The columns of xx, xy and yy.
    pub components: [usize; 3],
}

impl Columns {
    /// Succeeds if the row names both coordinates and at least one tensor.
    pub(super) fn find(row: &StringRecord) -> Option<Self> {
        let names = Names(row.iter().map(plain).collect());
        let tensors: Vec<_> = (0..row.len())
            .filter_map(|column| names.tensor(column))
            .collect();
        if tensors.is_empty() {
            return None;
        }
        Some(Self {
            x: names.coordinate(0)?,
            y: names.coordinate(1)?,
            z: names.coordinate(2),
            tensors,
        })
    }

    /// The columns that every row of data must have.
    pub(super) fn required(&self) -> Vec<usize> {
        let components = self.tensors.iter().flat_map(|tensor| tensor.components);
        components.chain([self.x, self.y]).collect()
    }
}

/// A column's name without case, punctuation and unit: `S_xx [MPa]` is `sxx`.
fn plain(name: &str) -> String {
    let without_unit = name.split(['(', '[', '/']).next().unwrap_or(name);
    without_unit
        .to_lowercase()
        .replace(|c: char| !c.is_alphanumeric(), "")
}

/// The plain name of each column.
struct Names(Vec<String>);

impl Names {
    fn column(&self, wanted: &str) -> Option<usize> {
        self.0.iter().position(|name| name == wanted)
    }

    fn coordinate(&self, axis: usize) -> Option<usize> {
        let letter = ['x', 'y', 'z'][axis];
        let paraview_name = format!("points{axis}");
        COORDINATE_WORDS
            .into_iter()
            .flat_map(|word| [format!("{letter}{word}"), format!("{word}{letter}")])
            .chain([paraview_name])
            .find_map(|name| self.column(&name))
    }

    /// The tensor whose xx component is in this column, if there is one.
    fn tensor(&self, xx_column: usize) -> Option<TensorColumns> {
        COMPONENT_SUFFIXES
            .into_iter()
            .find_map(|suffixes| self.tensor_by_suffixes(xx_column, suffixes))
    }

    fn tensor_by_suffixes(
        &self,
        xx_column: usize,
        [xx, yy, xy, yx]: [&str; 4],
    ) -> Option<TensorColumns> {
        let name = &self.0[xx_column];
        // A bare `x` is the coordinate.
        if name == "x" {
            return None;
        }
        let stem = name.strip_suffix(xx)?;
        // The shear that goes with a stress σ is often called τ.
        let is_stress = stem.starts_with(['s', 'σ']);
        let shear_stems: &[&str] = if is_stress {
            &[stem, "tau", "t", "τ"]
        } else {
            &[stem]
        };
        let xy_column = shear_stems
            .iter()
            .flat_map(|stem| [format!("{stem}{xy}"), format!("{stem}{yx}")])
            .find_map(|name| self.column(&name))?;
        let yy_column = self.column(&format!("{stem}{yy}"))?;
        Some(TensorColumns {
            name: if stem.is_empty() { "tensor" } else { stem }.to_owned(),
            components: [xx_column, xy_column, yy_column],
        })
    }
}
