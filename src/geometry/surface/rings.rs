//! The triangles around each vertex of a mesh.

pub(super) struct Rings {
    /// Where each vertex's triangles start in the list, and last where they all end.
    starts: Vec<u32>,
    triangles: Vec<u32>,
}

impl Rings {
    pub(super) fn new(vertices: usize, triangles: &[[u32; 3]]) -> Self {
        let mut starts = vec![0; vertices + 2];
        for &vertex in triangles.as_flattened() {
            starts[vertex as usize + 2] += 1;
        }
        for vertex in 2..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        // Filling a vertex's list moves the next entry from its start to its end, which is the next one's start.
        let mut list = vec![0; 3 * triangles.len()];
        for (index, triangle) in (0..).zip(triangles) {
            for &vertex in triangle {
                let next = &mut starts[vertex as usize + 1];
                list[*next as usize] = index;
                *next += 1;
            }
        }
        Self {
            starts,
            triangles: list,
        }
    }

    /// The indices of the triangles that have a vertex.
    #[inline]
    pub(super) fn around(&self, vertex: u32) -> impl Iterator<Item = usize> + Clone {
        let start = self.starts[vertex as usize] as usize;
        let end = self.starts[vertex as usize + 1] as usize;
        self.triangles[start..end]
            .iter()
            .map(|&index| index as usize)
    }

    /// Whether a vertex lies on the rim of an open surface. Elsewhere, each neighbour comes once
    /// after it and once before it.
    pub(super) fn is_on_rim(&self, vertex: u32, triangles: &[[u32; 3]]) -> bool {
        let others = self
            .around(vertex)
            .flat_map(|index| opposite(triangles[index], vertex));
        others.fold(0, |unpaired, other| unpaired ^ other) != 0
    }
}

/// The other two corners of a triangle, in its order.
#[inline]
pub(super) fn opposite([a, b, c]: [u32; 3], vertex: u32) -> [u32; 2] {
    if vertex == a {
        [b, c]
    } else if vertex == b {
        [c, a]
    } else {
        [a, b]
    }
}
