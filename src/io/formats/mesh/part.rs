//! A mesh as a file gives it: points, cells, and the variables on them.

use std::collections::HashMap;
use std::sync::Arc;

use glam::DVec3;

use super::cells::{Cells, kind};
use super::solids::Cutter;
use crate::field::CellMesh;
use crate::io::formats::axes::Clock;
use crate::{Error, Progress, Result};

/// How thick a flat mesh may be, as a share of the diagonal of its bounds.
const FLATNESS: f64 = 1e-6;
/// The endings of variables that are the components of one, in VTK's order.
const ENDINGS: [&[&str]; 4] = [
    &["xx", "yy", "zz", "xy", "yz", "zx"],
    &["xx", "yy", "zz", "xy", "yz", "xz"],
    &["x", "y", "z"],
    &["x", "y"],
];

/// What an array gives values for. Arrays on points sort first, because they are preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::io::formats) enum Location {
    Points,
    Cells,
}

type ReadStep = dyn Fn(usize, &Progress) -> Result<Vec<f64>> + Send + Sync;

#[derive(Clone)]
pub(in crate::io::formats) struct Variable {
    pub name: String,
    pub components: usize,
    pub location: Location,
    /// Gives a time step's values, with those of each point or cell together.
    pub read: Arc<ReadStep>,
}

#[derive(Default)]
pub(in crate::io::formats) struct Part {
    pub points: Vec<DVec3>,
    pub cells: Cells,
    pub variables: Vec<Variable>,
    pub clock: Clock,
}

impl Part {
    /// One mesh with the variables of any part, which are missing in the others. Points that coincide become one.
    pub(in crate::io::formats) fn joined(mut parts: Vec<Self>) -> Result<Self> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let mut whole = Self::default();
        let mut first_at: HashMap<[u64; 3], u32> = HashMap::new();
        for part in &parts {
            part.cells.check(part.points.len())?;
            let numbered = part.points.iter().zip(whole.points.len() as u32..);
            let numbers: Vec<u32> = numbered
                .map(|(point, own)| {
                    *first_at
                        .entry((*point + 0.0).to_array().map(f64::to_bits))
                        .or_insert(own)
                })
                .collect();
            whole
                .cells
                .append(&part.cells, |point| numbers[point as usize]);
            whole.points.extend(&part.points);
        }
        let is_like = |a: &Variable, b: &Variable| {
            a.name == b.name && a.location == b.location && a.components == b.components
        };
        for variable in parts.iter().flat_map(|part| &part.variables) {
            if whole.variables.iter().any(|known| is_like(known, variable)) {
                continue;
            }
            let of_part = |part: &Self| {
                (
                    part.variables
                        .iter()
                        .find(|own| is_like(own, variable))
                        .cloned(),
                    part.count(variable),
                )
            };
            let sources: Vec<(Option<Variable>, usize)> = parts.iter().map(of_part).collect();
            let read = move |step: usize, progress: &Progress| {
                let mut values = Vec::new();
                for (source, count) in &sources {
                    values.extend(
                        source
                            .as_ref()
                            .map_or(Ok(vec![f64::NAN; *count]), |source| {
                                (source.read)(step, progress)
                            })?,
                    );
                }
                Ok(values)
            };
            whole.variables.push(Variable {
                read: Arc::new(read),
                ..variable.clone()
            });
        }
        Ok(whole)
    }

    /// How many numbers a variable has at one time.
    pub(super) fn count(&self, variable: &Variable) -> usize {
        variable.components
            * match variable.location {
                Location::Points => self.points.len(),
                Location::Cells => self.cells.len(),
            }
    }

    /// The axis across the points, if they lie in a plane.
    pub(in crate::io::formats) fn flat_axis(&self) -> Option<usize> {
        let low = self
            .points
            .iter()
            .copied()
            .fold(DVec3::INFINITY, DVec3::min);
        let extent = self
            .points
            .iter()
            .copied()
            .fold(DVec3::NEG_INFINITY, DVec3::max)
            - low;
        (0..3)
            .rev()
            .find(|&axis| extent[axis] <= FLATNESS * extent.length())
    }

    /// Where there are solid cells, flat ones only mark boundaries. Those become empty.
    pub(super) fn cut(&mut self) -> Result<CellMesh> {
        self.cells.check(self.points.len())?;
        if !self.points.iter().all(|point| point.is_finite()) {
            return Err(Error::damaged("a point has a coordinate that is no number"));
        }
        let mut cutter = Cutter {
            points: &self.points,
            simplices: Vec::with_capacity(self.cells.len()),
            centres: Vec::new(),
        };
        let mut triangles = Vec::new();
        let mut flat_cells = Vec::new();
        for (index, cell) in self.cells.iter().enumerate() {
            if !cutter.add(cell)? {
                triangles.extend(cell.triangles()?.into_iter().map(|[a, b, c]| [a, b, c, c]));
                flat_cells.push(index);
            }
        }
        let mut flat_axis = None;
        if cutter.simplices.is_empty() {
            let across = self.flat_axis().filter(|_| !triangles.is_empty());
            flat_axis = Some(across.ok_or_else(neither_solid_nor_flat)?);
            cutter.simplices = triangles;
        } else {
            for index in flat_cells {
                self.cells.kinds[index] = kind::EMPTY;
            }
        }
        let mut points = self.points.clone();
        for members in &cutter.centres {
            points.push(
                members
                    .iter()
                    .map(|&member| self.points[member as usize])
                    .sum::<DVec3>()
                    / members.len() as f64,
            );
        }
        Ok(CellMesh {
            points,
            centres: cutter.centres,
            simplices: cutter.simplices,
            cells: self.cells.len(),
            flat_axis,
        })
    }

    /// Adds a vector or a tensor for each set of variables like `VX`, `VY` and `VZ`.
    pub(super) fn gather_components(&mut self) {
        let scalars: Vec<Variable> = self
            .variables
            .iter()
            .filter(|one| one.components == 1)
            .cloned()
            .collect();
        for first in &scalars {
            let gathered = ENDINGS.iter().find_map(|endings| {
                let stem = first
                    .name
                    .to_ascii_lowercase()
                    .strip_suffix(endings[0])?
                    .to_owned();
                let find = |ending: &&str| {
                    scalars
                        .iter()
                        .find(|one| {
                            one.location == first.location
                                && one.name.eq_ignore_ascii_case(&format!("{stem}{ending}"))
                        })
                        .cloned()
                };
                let parts: Vec<Variable> = endings.iter().map(find).collect::<Option<_>>()?;
                Some(interleaved(
                    first.name[..stem.len()].trim_end_matches(['_', ' ', '.', ':', '-']),
                    parts,
                ))
            });
            // The first row of a tensor would pass for a vector too.
            let is_row = |one: &Variable| {
                one.components < 6 && first.name.to_ascii_lowercase().ends_with("xx")
            };
            self.variables
                .extend(gathered.filter(|one| !one.name.is_empty() && !is_row(one)));
        }
    }
}

fn interleaved(name: &str, parts: Vec<Variable>) -> Variable {
    let location = parts[0].location;
    let components = parts.len();
    let read = move |step: usize, progress: &Progress| {
        let all: Vec<Vec<f64>> = parts
            .iter()
            .map(|part| (part.read)(step, progress))
            .collect::<Result<_>>()?;
        Ok((0..all[0].len())
            .flat_map(|index| {
                all.iter()
                    .filter_map(move |values| values.get(index).copied())
            })
            .collect())
    };
    Variable {
        name: name.to_owned(),
        components,
        location,
        read: Arc::new(read),
    }
}

fn neither_solid_nor_flat() -> Error {
    Error::new(
        "it has no solid cells, and is not a mesh of triangles or quads in a plane of constant x, y or z",
        "Open the volume mesh, or slice it along an axis",
    )
}
