//! The triangles of one layer of cells, and the caps that close them at the border.
use super::border::Border;
use super::cases::{CASES, CORNERS, Case, EDGES, Edge, Face, Ring, corner_offset, is_above};
use super::signs::{AT_SAMPLE, SLOTS, Signs, WORD, Word};
use crate::base::simd::ones;

/// The cells between plane `z` and the next.
pub(super) struct Layer<'a> {
    pub signs: &'a Signs,
    pub z: usize,
    /// For the lower and the upper plane, the vertex number in each slot of each sample.
    pub numbers: [&'a [[u32; SLOTS]]; 2],
}

impl Layer<'_> {
    pub(super) fn march(&self, out: &mut Vec<[u32; 3]>) {
        let cases = &*CASES;
        for y in 0..self.signs.dims[1] - 1 {
            for word in 0..self.signs.words_per_row {
                self.march_word(cases, y, word, out);
            }
        }
    }

    /// Adds the triangles of 64 cells of a row.
    #[inline(always)]
    fn march_word(&self, cases: &[Case], y: usize, word: usize, out: &mut Vec<[u32; 3]>) {
        let corners: [Word; CORNERS] = std::array::from_fn(|corner| {
            let [dx, dy, dz] = corner_offset(corner);
            self.signs.word(y + dy, self.z + dz, word, dx)
        });
        let mut any_above = 0;
        let mut all_above = u64::MAX;
        let mut all_present = u64::MAX;
        for corner in &corners {
            any_above |= corner.above;
            all_above &= corner.above;
            all_present &= corner.present;
        }
        // The surface misses a cell that is all above, but on the border such a cell still needs its caps.
        let capped = self.signs.border == Border::Capped;
        let wanted = if capped { u64::MAX } else { !all_above };
        for bit in ones(any_above & all_present & wanted) {
            let cell = [word * WORD + bit, y, self.z];
            let has_caps = capped && self.is_on_border(cell);
            let is_inside = (all_above >> bit) & 1 == 1;
            if is_inside && !has_caps {
                continue;
            }
            let mut case = 0;
            for (corner, signs) in corners.iter().enumerate() {
                case |= (((signs.above >> bit) & 1) as usize) << corner;
            }
            self.add_surface(cell, &cases[case], out);
            if has_caps {
                self.add_caps(cell, case, out);
            }
        }
    }

    #[inline(always)]
    fn is_on_border(&self, cell: [usize; 3]) -> bool {
        (0..3).any(|axis| cell[axis] == 0 || cell[axis] + 2 == self.signs.dims[axis])
    }

    /// The number of the vertex in a slot of one of a cell's corners.
    #[inline(always)]
    fn number(&self, [x, y, _]: [usize; 3], corner: usize, slot: usize) -> u32 {
        let [dx, dy, dz] = corner_offset(corner);
        self.numbers[dz][(y + dy) * self.signs.dims[0] + x + dx][slot]
    }

    #[inline(always)]
    fn add_surface(&self, cell: [usize; 3], case: &Case, out: &mut Vec<[u32; 3]>) {
        let mut numbers = [0; EDGES];
        for (number, edge) in numbers.iter_mut().zip(&case.edges) {
            *number = self.number(cell, edge.corner, edge.axis);
        }
        let triangles = case.triangles.iter();
        out.extend(triangles.map(|triangle| triangle.map(|vertex| numbers[vertex])));
    }

    /// Caps each face of a cell that lies on the border.
    fn add_caps(&self, cell: [usize; 3], case: usize, out: &mut Vec<[u32; 3]>) {
        for (axis, len) in self.signs.dims.into_iter().enumerate() {
            let [has_low, has_high] = self.signs.caps[axis];
            if has_low && cell[axis] == 0 {
                self.add_cap(cell, Face::Low.ring(axis), case, out);
            }
            if has_high && cell[axis] == len - 2 {
                self.add_cap(cell, Face::High.ring(axis), case, out);
            }
        }
    }

    /// Covers the part of a face that is above the isovalue.
    fn add_cap(&self, cell: [usize; 3], ring: Ring, case: usize, out: &mut Vec<[u32; 3]>) {
        let at_corner = |corner: usize| self.number(cell, corner, AT_SAMPLE);
        let on_edge = |edge: Edge| self.number(cell, edge.corner, edge.axis);
        if ring.0.iter().all(|&corner| is_above(case, corner)) {
            add_fan(&ring.0.map(at_corner), out);
        }
        for run in ring.runs(case) {
            let cut = run.cut();
            let corners = run.corners().map(at_corner);
            let polygon: Vec<u32> = corners.chain([cut.to, cut.from].map(on_edge)).collect();
            add_fan(&polygon, out);
        }
    }
}

/// Adds a convex polygon as triangles that share its first vertex.
fn add_fan(polygon: &[u32], out: &mut Vec<[u32; 3]>) {
    for pair in polygon[1..].windows(2) {
        out.push([polygon[0], pair[0], pair[1]]);
    }
}
