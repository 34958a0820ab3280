//! Blocks give what the whole gives, however it is cut.

use proptest::prelude::*;

use super::*;
use crate::Progress;
use crate::analysis::papers::statistics;
use crate::field::Levels;
use crate::field::testing::{assert_close, cases, noise};
use crate::field::voxel::{per_axis, thinned_dims};

const DIMS: [usize; 3] = [13, 9, 7];

fn blocks_of(volume: &Volume, sides: [usize; 3]) -> Vec<Block> {
    let counts = thinned_dims(DIMS, sides);
    let block = |number| {
        let place = Grid::voxel_within(counts, number);
        let own = per_axis(|axis| {
            place[axis] * sides[axis]..DIMS[axis].min((place[axis] + 1) * sides[axis])
        });
        let held = with_halo(&own, [HALO; 3], volume.grid());
        Block::new(
            volume.cropped(&held),
            held.map(|range| range.start),
            own,
            DIMS,
        )
        .unwrap()
    };
    (0..counts.iter().product()).map(block).collect()
}

/// Each triangle as the bits of its corners, in an order that does not depend on the numbering.
fn triangles_of(mesh: &TriangleMesh) -> Vec<[[u32; 3]; 3]> {
    let corner = |vertex: u32| mesh.points[vertex as usize].map(f32::to_bits);
    let mut all: Vec<_> = mesh
        .triangles
        .iter()
        .map(|triangle| triangle.map(corner))
        .collect();
    all.sort_unstable();
    all
}

proptest! {
    #![proptest_config(cases(12))]
    #[test]
    fn merged_blocks_equal_the_whole(sides in [1..14usize, 2..10usize, 3..8usize], seed: u64) {
        let volume = noise(DIMS, 40, 0.03, seed);
        let blocks = blocks_of(&volume, sides);
        let progress = &Progress::default();
        let levels = Levels::new(&volume, 16, None).unwrap();
        let threshold = Threshold::above(17.5);
        let mut census = Census::of(&blocks[0]);
        let mut tally = Tally::of(&blocks[0], levels, &[]).unwrap();
        let mut surface = Surface::of(&blocks[0], threshold).unwrap();
        for block in blocks[1..].iter().rev() {
            census.merge(Census::of(block));
            tally.merge(Tally::of(block, levels, &[]).unwrap()).unwrap();
            surface.merge(Surface::of(block, threshold).unwrap()).unwrap();
        }
        let stand_in = census.stand_in(&volume.thinned(&volume.grid().whole(), [2; 3]));
        prop_assert_eq!(Levels::new(&stand_in, 16, None).unwrap(), levels);
        prop_assert_eq!(stand_in.summary().missing, volume.summary().missing);

        let counts = statistics::counts(&volume, levels, progress).unwrap();
        for (found, expected) in [
            (tally.counts().histogram, counts.histogram),
            (tally.counts().interval_volume, counts.interval_volume),
            (tally.areas().area, statistics::areas(&volume, levels, progress).unwrap().area),
            (tally.gradient_histogram(), statistics::gradient_histogram(&volume, levels, progress).unwrap()),
        ] {
            for (found, expected) in found.into_iter().zip(expected) {
                assert_close(found, expected, 1e-5 * expected);
            }
        }

        let welded = &surface.into_meshes(volume.grid(), Border::Capped)[0];
        let whole = TriangleMesh::extract(&volume, threshold, Border::Capped, progress).unwrap();
        prop_assert_eq!(welded.points.len(), whole.points.len());
        prop_assert_eq!(triangles_of(welded), triangles_of(&whole));
    }
}

#[test]
fn a_block_without_its_halo_is_refused() {
    let volume = noise([4, 4, 4], 9, 0.0, 1);
    assert!(Block::new(volume, [0; 3], [0..4, 0..4, 0..4], [8, 4, 4]).is_err());
}
