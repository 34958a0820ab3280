use std::collections::HashMap;

use glam::DVec3;
use proptest::prelude::*;

use super::*;
use crate::base::simd::testing::assert_same_everywhere;
use crate::base::text::Choice;
use crate::field::Grid;
use crate::field::testing::{assert_close, ball, cases, from_fn, noise};

fn map_of(volume: &Volume, levels: Levels, options: SimilarityOptions) -> SimilarityMap {
    similarity(volume, levels, options, &Progress::default()).unwrap()
}

/// The world positions of the voxels that pass a test.
fn positions_where(grid: &Grid, test: impl Fn([usize; 3]) -> bool) -> Vec<DVec3> {
    (0..grid.len())
        .map(|index| grid.voxel(index))
        .filter(|&voxel| test(voxel))
        .map(|voxel| grid.world_from_voxel(voxel.map(|index| index as f64).into()))
        .collect()
}

fn is_on_surface(volume: &Volume, voxel: [usize; 3], isovalue: f64) -> bool {
    let neighbour_is_below = |axis: usize, step: isize| {
        let mut neighbour = voxel;
        neighbour[axis] = voxel[axis].wrapping_add_signed(step);
        volume
            .value(neighbour)
            .is_some_and(|value| value < isovalue)
    };
    volume.value(voxel) >= Some(isovalue)
        && (0..3).any(|axis| neighbour_is_below(axis, -1) || neighbour_is_below(axis, 1))
}

fn sample_positions(grid: &Grid, most: usize) -> Vec<DVec3> {
    let dims = grid.dims();
    let count = |stride: usize| -> usize { dims.iter().map(|n| (n / stride).max(1)).product() };
    let stride = (1..).find(|&stride| count(stride) <= most).unwrap();
    let is_sampled = |index: usize, len: usize| {
        if len < stride {
            index == len / 2
        } else {
            index % stride == stride / 2 && index / stride < len / stride
        }
    };
    positions_where(grid, |voxel| {
        (0..3).all(|axis| is_sampled(voxel[axis], dims[axis]))
    })
}

/// One distance field, by trying every surface voxel for every sample. `None` if the surface is empty.
fn literal_field(volume: &Volume, isovalue: f64, options: SimilarityOptions) -> Option<Vec<usize>> {
    let grid = volume.grid();
    let surface = positions_where(grid, |voxel| is_on_surface(volume, voxel, isovalue));
    let mut distances = Vec::new();
    for sample in sample_positions(grid, options.samples.pow(3)) {
        let to_each = surface.iter().map(|voxel| voxel.distance(sample));
        distances.push(to_each.reduce(f64::min)?);
    }
    let largest = distances.iter().copied().fold(1e-30, f64::max);
    let bin = |distance: f64| {
        let bin = options.bins as f64 * distance / largest + 0.001;
        (bin as usize).min(options.bins - 1)
    };
    Some(distances.into_iter().map(bin).collect())
}

fn joint_entropy(a: &[usize], b: &[usize]) -> f64 {
    let mut counts = HashMap::new();
    for pair in a.iter().zip(b) {
        *counts.entry(pair).or_insert(0.0) += 1.0;
    }
    let shares = counts.values().map(|count: &f64| count / a.len() as f64);
    shares.map(|share| -share * share.log2()).sum()
}

fn literal_similarity(a: &[usize], b: &[usize]) -> f64 {
    let separate = joint_entropy(a, a) + joint_entropy(b, b);
    if separate == 0.0 {
        return 1.0;
    }
    2.0 * (separate - joint_entropy(a, b)) / separate
}

fn assert_matches_literal(volume: &Volume, most_levels: usize, options: SimilarityOptions) {
    let levels = Levels::new(volume, most_levels, None).unwrap();
    let map = map_of(volume, levels, options);
    let fields: Vec<_> = levels
        .isovalues()
        .iter()
        .map(|&isovalue| literal_field(volume, isovalue, options))
        .collect();
    for a in 0..map.len() {
        for b in 0..a {
            let expected = match (&fields[a], &fields[b]) {
                (Some(first), Some(second)) => literal_similarity(first, second),
                _ => 0.0,
            };
            assert_close(map.get(a, b).unwrap(), expected, 2e-3);
        }
    }
}

proptest! {
    #![proptest_config(cases(10))]
    #[test]
    fn the_map_of_noise_matches_the_literal_one(
        nx in 2..40usize,
        ny in 1..25usize,
        nz in 2..6usize,
        seed: u64,
    ) {
        let volume = noise([nx, ny, nz], 20, 0.05, seed);
        assert_matches_literal(&volume, 256, SimilarityOptions { samples: 8, bins: 24 });
    }
}

#[test]
fn smooth_and_very_long_volumes_match_the_literal_map() {
    let options = SimilarityOptions {
        samples: 20,
        bins: 8,
    };
    for dims in [[19, 37, 21], [3, 1100, 1]] {
        let volume = from_fn(dims, [1.0, 0.6, 1.7], |[x, y, z]| {
            (x / 4.0).sin() + (y / 9.0).cos() + (z / 5.0).sin() + y / 50.0
        });
        assert_matches_literal(&volume, 19, options);
    }
}

#[test]
fn an_empty_surface_is_like_no_other() {
    let volume = ball([9; 3], [1.0; 3]);
    let levels = Levels::new(&volume, 4, Some([-3.0, 6.0])).unwrap();
    let map = map_of(&volume, levels, SimilarityOptions::default());
    let identity = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0];
    assert_eq!(map.values()[..], identity);
}

#[test]
fn every_instruction_set_and_thread_count_agrees() {
    let volume = ball([30, 40, 22], [1.0, 0.7, 1.3]);
    assert_same_everywhere(|| {
        let levels = Levels::new(&volume, 40, None).unwrap();
        map_of(&volume, levels, SimilarityOptions::default())
    });
}

/// Isovalues 0 to 6 are one structure, 7 to 9 another.
fn two_blocks() -> SimilarityMap {
    let ramp = from_fn([11, 2, 1], [1.0; 3], |[x, ..]| x);
    let levels = Levels::new(&ramp, 256, None).unwrap();
    let mut values = Vec::new();
    for row in 0..10 {
        for column in 0..10 {
            let same_structure = (row < 7) == (column < 7);
            values.push(if same_structure { 1.0 } else { 0.1 });
        }
    }
    SimilarityMap::new(levels, values)
}

#[test]
fn each_structure_is_picked_once_before_any_variant() {
    let map = two_blocks();
    let picks = map.ranked(Ranking::Coverage, 99);
    assert_eq!(picks.len(), 10);
    assert_eq!(picks[0].index, 3);
    assert_eq!(picks[1].index, 8);
    assert_eq!(picks.iter().filter(|pick| !pick.is_variant()).count(), 2);
    assert_eq!(map.classes(&picks[..2]), [0, 0, 0, 0, 0, 0, 0, 1, 1, 1]);
    assert_eq!(map.ranked(Ranking::Paper, 1)[0].index, 3);
}

#[test]
fn the_first_pick_is_distinct_however_little_it_gains() {
    let picks = [0.01, 0.5, 0.02, 0.03].map(|gain| Pick {
        index: 0,
        isovalue: 0.0,
        gain,
    });
    let expected = [0, 1, 3].map(|rank| Ranked {
        rank,
        pick: picks[rank],
    });
    assert_eq!(distinct(&picks), expected);
    assert!(distinct(&[]).is_empty());
}

#[test]
fn sliders_invert_and_the_even_one_dwells_on_change() {
    for &mapping in Mapping::ALL {
        let slider = Slider::new(&two_blocks(), mapping);
        for step in 0..=10 {
            let position = f64::from(step) / 10.0;
            assert_close(slider.position(slider.value(position)), position, 1e-9);
        }
    }
    let even = Slider::new(&two_blocks(), Mapping::Even);
    assert!(even.position(7.5) - even.position(6.5) > 0.99);
}
