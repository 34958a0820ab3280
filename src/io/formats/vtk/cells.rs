//! VTK's types of cell, and how the flat ones are cut into triangles.

use crate::field::Samples;
use crate::{Error, Result};

const EMPTY: u8 = 0;
const VERTEX: u8 = 1;
pub(super) const POLY_VERTEX: u8 = 2;
const LINE: u8 = 3;
const POLY_LINE: u8 = 4;
const TRIANGLE: u8 = 5;
pub(super) const TRIANGLE_STRIP: u8 = 6;
pub(super) const POLYGON: u8 = 7;
const PIXEL: u8 = 8;
const QUAD: u8 = 9;
const QUADRATIC_EDGE: u8 = 21;
const QUADRATIC_TRIANGLE: u8 = 22;
const QUADRATIC_QUAD: u8 = 23;
const BIQUADRATIC_QUAD: u8 = 28;
const BIQUADRATIC_TRIANGLE: u8 = 34;
const CUBIC_LINE: u8 = 35;
const LAGRANGE_CURVE: u8 = 68;

/// A pixel lists its corners row by row, not around its edge.
const PIXEL_TRIANGLES: [[usize; 3]; 2] = [[0, 1, 3], [0, 3, 2]];
/// Quadratic cells are cut at their mid-side points, which are listed after the corners.
const QUADRATIC_TRIANGLE_TRIANGLES: [[usize; 3]; 4] = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]];
const QUADRATIC_QUAD_TRIANGLES: [[usize; 3]; 6] = [
    [0, 4, 7],
    [4, 1, 5],
    [5, 2, 6],
    [6, 3, 7],
    [4, 5, 6],
    [4, 6, 7],
];

pub(super) struct Cell {
    /// VTK's code for the type of cell.
    pub kind: u8,
    pub points: Vec<u32>,
}

impl Cell {
    pub(super) fn triangles(&self) -> Result<Vec<[u32; 3]>> {
        let points = &self.points;
        let count = points.len();
        Ok(match self.kind {
            EMPTY | VERTEX | POLY_VERTEX => Vec::new(),
            LINE | POLY_LINE | QUADRATIC_EDGE | CUBIC_LINE | LAGRANGE_CURVE => Vec::new(),
            TRIANGLE_STRIP => (2..count)
                .map(|last| [points[last - 2], points[last - 1], points[last]])
                .collect(),
            TRIANGLE | POLYGON | QUAD => (2..count)
                .map(|last| [points[0], points[last - 1], points[last]])
                .collect(),
            PIXEL if count == 4 => self.cut(&PIXEL_TRIANGLES),
            QUADRATIC_TRIANGLE | BIQUADRATIC_TRIANGLE if count >= 6 => {
                self.cut(&QUADRATIC_TRIANGLE_TRIANGLES)
            }
            QUADRATIC_QUAD | BIQUADRATIC_QUAD if count >= 8 => self.cut(&QUADRATIC_QUAD_TRIANGLES),
            kind if is_solid(kind) => {
                return Err(Error::new(
                    "it is a 3D unstructured mesh, and tensors are analysed in a plane",
                    "Slice it along an axis, or resample it to an image",
                ));
            }
            kind => {
                return Err(Error::new(
                    format!("VTK cell type {kind} with {count} points cannot be read"),
                    "Triangulate the mesh",
                ));
            }
        })
    }

    fn cut(&self, pattern: &[[usize; 3]]) -> Vec<[u32; 3]> {
        pattern
            .iter()
            .map(|corners| corners.map(|corner| self.points[corner]))
            .collect()
    }
}

/// Whether the code is that of a tetrahedron, a hexahedron, a prism, a pyramid or another polyhedron.
fn is_solid(kind: u8) -> bool {
    let is_linear = matches!(kind, 10..=16);
    let is_quadratic = matches!(kind, 24..=27 | 29 | 31..=33 | 37);
    let is_polyhedron = matches!(kind, 41 | 42);
    let is_lagrange = matches!(kind, 71..=74);
    is_linear || is_quadratic || is_polyhedron || is_lagrange
}

/// Cuts the list of all cells' points at the end of each cell.
pub(super) fn split(
    connectivity: &Samples,
    ends: &[f64],
    kind_of: impl Fn(usize) -> u8,
) -> Result<Vec<Cell>> {
    let connectivity = connectivity.to_f64();
    // A negative index must not become 0, or the check for points that do not exist would miss it.
    let point_index = |&point: &f64| if point < 0.0 { u32::MAX } else { point as u32 };
    let mut cells = Vec::with_capacity(ends.len());
    let mut start = 0;
    for (index, &end) in ends.iter().enumerate() {
        let end = end as usize;
        let Some(points) = connectivity.get(start..end) else {
            return Err(Error::damaged("its cells' offsets are out of order"));
        };
        cells.push(Cell {
            kind: kind_of(index),
            points: points.iter().map(point_index).collect(),
        });
        start = end;
    }
    Ok(cells)
}
