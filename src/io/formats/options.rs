//! The user's choices about how a file is read.

use super::array::Array;
use super::axes::AxisUse;
use super::raw::RawLayout;
use crate::field::{Derived, length_unit};
use crate::{Error, Grid, Result};

/// What a file leaves open, or the user overrides.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub(crate) struct ReadOptions {
    pub variable: Option<String>,
    /// The slowest axis of a 3D array counts 2D members.
    pub ensemble: bool,
    /// What the axis beyond space is taken for. `None` is what the file says, or a guess.
    pub axis: Option<AxisUse>,
    pub spacing: Option<[f64; 3]>,
    /// The unit of the spacing, in place of the file's.
    pub unit: Option<String>,
    /// Whether opposite faces are joined, even if the file does not say so.
    pub periodic: bool,
    pub raw: Option<RawLayout>,
    /// The scalar that is taken of the variable. `None` is a vector's length.
    pub derive: Option<Derived>,
    /// The part of a mesh that its grid covers, as shares of its bounds. `None` is all.
    pub resampled: Option<[[f64; 2]; 3]>,
    /// Without a chosen variable, take the first that holds tensors.
    pub prefer_tensors: bool,
    /// Draws the directions of the built-in random tensors.
    pub seed: u64,
}

crate::base::key::bitwise!(ReadOptions {
    variable,
    ensemble,
    axis,
    spacing,
    unit,
    periodic,
    derive,
    resampled,
    raw,
    prefer_tensors,
    seed
});

impl ReadOptions {
    /// A grid with the unit and the periodicity that were chosen.
    pub(crate) fn restated(&self, mut grid: Grid) -> Grid {
        if let Some(unit) = &self.unit {
            grid.unit = length_unit(unit);
        }
        grid.is_periodic |= self.periodic;
        grid
    }
    /// The index of the array to open.
    pub(super) fn choose(&self, arrays: &[Array]) -> Result<usize> {
        if arrays.is_empty() {
            return Err(Error::new(
                "it holds no array of numbers with two or more axes",
                "Choose a file with a volume or an image",
            ));
        }
        match &self.variable {
            Some(wanted) => find_named(arrays, wanted).ok_or_else(|| no_variable(arrays, wanted)),
            None if self.prefer_tensors => Ok(find_tensors(arrays).unwrap_or(0)),
            None if let Some(derived) = self.derive => Ok(arrays
                .iter()
                .position(|array| match derived {
                    Derived::Suv => array.uptake_factor.is_some(),
                    _ => derived.suits(array.components()),
                })
                .unwrap_or(0)),
            None => Ok(0),
        }
    }
}

/// Prefers an array that certainly holds tensors to one that may.
fn find_tensors(arrays: &[Array]) -> Option<usize> {
    arrays
        .iter()
        .position(|array| {
            array.tensors.is_some()
                && (array.scalars.is_none()
                    || array
                        .mesh
                        .as_ref()
                        .is_some_and(|view| view.mesh.flat_axis.is_none()))
        })
        .or_else(|| arrays.iter().position(|array| array.tensors.is_some()))
}

/// Where no name matches exactly, letter case and leading slashes do not count.
fn find_named(arrays: &[Array], wanted: &str) -> Option<usize> {
    if let Some(exact) = arrays.iter().position(|array| array.name == wanted) {
        return Some(exact);
    }
    let loosely = |name: &str| name.trim_start_matches('/').to_lowercase();
    arrays
        .iter()
        .position(|array| loosely(&array.name) == loosely(wanted))
}

fn no_variable(arrays: &[Array], wanted: &str) -> Error {
    let names: Vec<&str> = arrays
        .iter()
        .map(|array| array.name.as_str())
        .filter(|name| !name.is_empty())
        .collect();
    let cure = if names.is_empty() {
        "Leave the variable out".to_owned()
    } else {
        format!("Choose from {}", names.join(", "))
    };
    Error::new(format!("it has no variable \"{wanted}\""), cure)
}
