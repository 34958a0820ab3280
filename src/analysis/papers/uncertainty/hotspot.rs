//! Where an entropy field is highest, and how its cells relate to the scan's voxels.

use crate::field::{Grid, Volume, position_of};

/// Keeps a position that lies exactly on a sample from being rounded down to the one before.
const NUDGE: f64 = 1e-3;

#[derive(Clone, Copy, Default)]
struct Layer {
    total: f32,
    highest: f32,
    index_of_highest: usize,
}

/// The voxel of `scan` at the cell of highest entropy, in the axial slice that has most.
pub(crate) fn most_uncertain_voxel(entropy: &Volume, scan: &Grid) -> [usize; 3] {
    let grid = entropy.grid();
    let axis = grid.aligned_axes()[2].index;
    let mut layers = vec![Layer::default(); grid.dims()[axis]];
    for (index, bits) in entropy.to_f32().into_iter().enumerate() {
        if bits > 0.0 {
            let layer = &mut layers[grid.voxel(index)[axis]];
            layer.total += bits;
            if bits > layer.highest {
                layer.highest = bits;
                layer.index_of_highest = index;
            }
        }
    }
    let cell = match layers.iter().max_by(|a, b| a.total.total_cmp(&b.total)) {
        Some(layer) if layer.total > 0.0 => grid.voxel(layer.index_of_highest),
        _ => grid.middle(),
    };
    let voxel = scan.voxel_from_world(grid.world_from_voxel(position_of(cell)));
    voxel.to_array().map(|at| (at + NUDGE) as usize)
}

/// The cell of the grid `vertices` that holds a voxel of `scan`.
pub(crate) fn cell_at(vertices: &Grid, scan: &Grid, voxel: [usize; 3]) -> [usize; 3] {
    let centres = vertices.cell_centres();
    let position = centres.voxel_from_world(scan.world_from_voxel(position_of(voxel)));
    centres.clamped(position.to_array().map(|at| (at + 0.5 + NUDGE) as usize))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_slice_with_most_entropy_wins_over_the_highest_cell() {
        let scan = Grid::new([5; 3], [1.0; 3]).unwrap();
        let entropy = Volume::generate(scan.cell_centres(), |cell| match cell {
            [0, 0, 0] => 8.0,
            [3, 1, 2] => 2.0,
            [_, _, 2] => 1.0,
            _ => 0.0,
        });
        let voxel = most_uncertain_voxel(&entropy, &scan);
        assert_eq!(voxel, [3, 1, 2]);
        assert_eq!(cell_at(&scan, &scan, voxel), [3, 1, 2]);
        assert_eq!(cell_at(&scan, &scan, [4; 3]), [3; 3]);
    }
}
