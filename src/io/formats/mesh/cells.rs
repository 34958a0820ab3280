//! A list of cells, and how the flat ones are cut into triangles.

use crate::field::{Grid, Samples};
use crate::{Error, Result};

/// The types of cell, by VTK's codes and with its order of points.
pub(in crate::io::formats) mod kind {
    pub(in crate::io::formats) const EMPTY: u8 = 0;
    pub(in crate::io::formats) const VERTEX: u8 = 1;
    pub(in crate::io::formats) const POLY_VERTEX: u8 = 2;
    pub(in crate::io::formats) const LINE: u8 = 3;
    pub(in crate::io::formats) const POLY_LINE: u8 = 4;
    pub(in crate::io::formats) const TRIANGLE: u8 = 5;
    pub(in crate::io::formats) const TRIANGLE_STRIP: u8 = 6;
    pub(in crate::io::formats) const POLYGON: u8 = 7;
    pub(in crate::io::formats) const PIXEL: u8 = 8;
    pub(in crate::io::formats) const QUAD: u8 = 9;
    pub(in crate::io::formats) const TETRAHEDRON: u8 = 10;
    pub(in crate::io::formats) const VOXEL: u8 = 11;
    pub(in crate::io::formats) const HEXAHEDRON: u8 = 12;
    pub(in crate::io::formats) const WEDGE: u8 = 13;
    pub(in crate::io::formats) const PYRAMID: u8 = 14;
    pub(in crate::io::formats) const PENTAGONAL_PRISM: u8 = 15;
    pub(in crate::io::formats) const HEXAGONAL_PRISM: u8 = 16;
    pub(in crate::io::formats) const QUADRATIC_EDGE: u8 = 21;
    pub(in crate::io::formats) const QUADRATIC_TRIANGLE: u8 = 22;
    pub(in crate::io::formats) const QUADRATIC_QUAD: u8 = 23;
    pub(in crate::io::formats) const QUADRATIC_TETRAHEDRON: u8 = 24;
    pub(in crate::io::formats) const QUADRATIC_HEXAHEDRON: u8 = 25;
    pub(in crate::io::formats) const QUADRATIC_WEDGE: u8 = 26;
    pub(in crate::io::formats) const QUADRATIC_PYRAMID: u8 = 27;
    pub(in crate::io::formats) const BIQUADRATIC_QUAD: u8 = 28;
    pub(in crate::io::formats) const TRIQUADRATIC_HEXAHEDRON: u8 = 29;
    pub(in crate::io::formats) const BIQUADRATIC_WEDGE: u8 = 32;
    pub(in crate::io::formats) const BIQUADRATIC_HEXAHEDRON: u8 = 33;
    pub(in crate::io::formats) const BIQUADRATIC_TRIANGLE: u8 = 34;
    pub(in crate::io::formats) const CUBIC_LINE: u8 = 35;
    pub(in crate::io::formats) const TRIQUADRATIC_PYRAMID: u8 = 37;
    pub(in crate::io::formats) const POLYHEDRON: u8 = 42;
    pub(in crate::io::formats) const LAGRANGE_CURVE: u8 = 68;
}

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

#[derive(Default)]
pub(in crate::io::formats) struct Cells {
    pub kinds: Vec<u8>,
    /// Where each cell's points end in the list.
    ends: Vec<usize>,
    points: Vec<u32>,
}

/// A polyhedron lists the number of its faces, and then for each the number of its points and those.
#[derive(Clone, Copy)]
pub(in crate::io::formats) struct Cell<'a> {
    pub kind: u8,
    pub points: &'a [u32],
}

impl Cells {
    /// Cuts the list of all cells' points at the end of each cell.
    pub(in crate::io::formats) fn split(
        connectivity: &Samples,
        ends: &[f64],
        kinds: Vec<u8>,
    ) -> Result<Self> {
        let ends: Vec<usize> = ends.iter().map(|&end| end as usize).collect();
        if !ends.is_sorted()
            || ends.last().is_some_and(|&last| last > connectivity.len())
            || ends.len() != kinds.len()
        {
            return Err(Error::damaged("its cells' offsets are out of order"));
        }
        Ok(Self {
            kinds,
            points: Self::indices(connectivity.part(0..ends.last().copied().unwrap_or(0))),
            ends,
        })
    }

    /// A negative index must not become 0, or the check for points that do not exist would miss it.
    pub(in crate::io::formats) fn indices(numbers: Samples) -> Vec<u32> {
        let mut indices = Vec::with_capacity(numbers.len());
        let mut buffer = [0.0; 1024];
        for start in (0..numbers.len()).step_by(buffer.len()) {
            let run = &mut buffer[..(numbers.len() - start).min(1024)];
            numbers.read(start, run);
            indices.extend(
                run.iter()
                    .map(|&index| if index >= 0.0 { index as u32 } else { u32::MAX }),
            );
        }
        indices
    }

    /// The boxes, or in a plane the quads, of a curvilinear grid with so many points.
    pub(in crate::io::formats) fn of_lattice(dims: [usize; 3], points: usize) -> Result<Self> {
        if Grid::checked_len(&dims)? != points {
            return Err(Error::damaged("its points do not match its dimensions"));
        }
        let strides = [1, dims[0], dims[0] * dims[1]];
        let steps: Vec<usize> = (0..3)
            .filter(|&axis| dims[axis] > 1)
            .map(|axis| strides[axis])
            .collect();
        let mut cells = Self::default();
        let counts = dims.map(|count| (count - 1).max(1));
        for cell in 0..counts.iter().product() {
            let [x, y, z] = Grid::voxel_within(counts, cell);
            let first = x + y * strides[1] + z * strides[2];
            let corner = |number: usize| {
                (first
                    + (0..steps.len())
                        .map(|axis| steps[axis] * ((number >> axis) & 1))
                        .sum::<usize>()) as u32
            };
            cells.push(
                [kind::VERTEX, kind::LINE, kind::PIXEL, kind::VOXEL][steps.len()],
                (0..1 << steps.len()).map(corner),
            );
        }
        Ok(cells)
    }

    pub(in crate::io::formats) fn push(&mut self, kind: u8, points: impl IntoIterator<Item = u32>) {
        self.kinds.push(kind);
        self.points.extend(points);
        self.ends.push(self.points.len());
    }

    /// Adds other cells, with each of their points renumbered.
    pub(in crate::io::formats) fn append(&mut self, other: &Self, renumbered: impl Fn(u32) -> u32) {
        for cell in other.iter() {
            if cell.kind != kind::POLYHEDRON {
                self.push(cell.kind, cell.points.iter().copied().map(&renumbered));
                continue;
            }
            let faces = cell.faces().unwrap_or_default();
            let mut stream = vec![faces.len() as u32];
            for face in faces {
                stream.push(face.len() as u32);
                stream.extend(face.iter().copied().map(&renumbered));
            }
            self.push(cell.kind, stream);
        }
    }

    pub(in crate::io::formats) fn len(&self) -> usize {
        self.kinds.len()
    }

    pub(in crate::io::formats) fn iter(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.len()).map(|index| Cell {
            kind: self.kinds[index],
            points: &self.points
                [index.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[index]],
        })
    }

    /// Refuses a cell that names a point beyond so many.
    pub(in crate::io::formats) fn check(&self, points: usize) -> Result<()> {
        for cell in self.iter() {
            if cell.kind == kind::POLYHEDRON && cell.faces().is_none_or(|faces| faces.is_empty()) {
                return Err(Error::damaged("a polyhedron's list of faces is incomplete"));
            }
            if cell
                .corners()
                .iter()
                .any(|&corner| corner as usize >= points)
            {
                return Err(Error::damaged("a cell names a point that does not exist"));
            }
        }
        Ok(())
    }
}

impl<'a> Cell<'a> {
    /// Those of a polyhedron.
    pub(super) fn faces(self) -> Option<Vec<&'a [u32]>> {
        let (&count, mut rest) = self.points.split_first()?;
        let mut faces = Vec::new();
        for _ in 0..count {
            let (&len, after) = rest.split_first()?;
            let (face, after) = after.split_at_checked(len as usize)?;
            faces.push(face);
            rest = after;
        }
        Some(faces)
    }

    pub(in crate::io::formats) fn corners(self) -> std::borrow::Cow<'a, [u32]> {
        if self.kind != kind::POLYHEDRON {
            return self.points.into();
        }
        let mut corners = self.faces().unwrap_or_default().concat();
        corners.sort_unstable();
        corners.dedup();
        corners.into()
    }

    pub(in crate::io::formats) fn triangles(self) -> Result<Vec<[u32; 3]>> {
        use kind::*;
        let points = self.points;
        let count = points.len();
        let cut = |pattern: &[[usize; 3]]| {
            pattern
                .iter()
                .map(|corners| corners.map(|corner| points[corner]))
                .collect()
        };
        Ok(match self.kind {
            EMPTY | VERTEX | POLY_VERTEX => Vec::new(),
            LINE | POLY_LINE | QUADRATIC_EDGE | CUBIC_LINE | LAGRANGE_CURVE => Vec::new(),
            TRIANGLE_STRIP => (2..count)
                .map(|last| [points[last - 2], points[last - 1], points[last]])
                .collect(),
            TRIANGLE | POLYGON | QUAD => (2..count)
                .map(|last| [points[0], points[last - 1], points[last]])
                .collect(),
            PIXEL if count == 4 => cut(&PIXEL_TRIANGLES),
            QUADRATIC_TRIANGLE | BIQUADRATIC_TRIANGLE if count >= 6 => {
                cut(&QUADRATIC_TRIANGLE_TRIANGLES)
            }
            QUADRATIC_QUAD | BIQUADRATIC_QUAD if count >= 8 => cut(&QUADRATIC_QUAD_TRIANGLES),
            _ => return Err(self.unknown()),
        })
    }

    pub(super) fn unknown(self) -> Error {
        Error::new(
            format!(
                "VTK cell type {} with {} points cannot be read",
                self.kind,
                self.points.len()
            ),
            "Apply Tetrahedralize or Triangulate in ParaView, and save it again",
        )
    }
}
