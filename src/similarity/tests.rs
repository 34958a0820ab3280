use std::collections::HashMap;

use proptest::prelude::*;

use super::*;
use crate::field::testing::{assert_close, ball, cases, from_fn, noise};
use crate::simd::testing::assert_same_everywhere;
use crate::text::Choice;

/// One distance field, by trying every surface voxel for every sample.
fn literal_field(volume: &Volume, isovalue: f64, options: SimilarityOptions) -> Option<Vec<usize>> {
    let (grid, dims) = (volume.grid(), volume.grid().dims());
    let voxels = || (0..grid.len()).map(|index| grid.voxel(index));
    let has_lower_neighbour = |voxel: [usize; 3]| {
        let moved = |k: usize| {
            [0, 1, 2].map(|axis| {
                voxel[axis].wrapping_add_signed(if axis == k / 2 { [-1, 1][k % 2] } else { 0 })
            })
        };
        (0..6).any(|k| volume.value(moved(k)).is_some_and(|value| value < isovalue))
    };
    let world = |voxel: [usize; 3]| grid.world_from_voxel(voxel.map(|index| index as f64).into());
    let surface: Vec<_> = voxels()
        .filter(|&voxel| volume.value(voxel) >= Some(isovalue) && has_lower_neighbour(voxel))
        .map(world)
        .collect();
    let stride = (1..)
        .find(|s| dims.iter().map(|n| (n / s).max(1)).product::<usize>() <= options.samples.pow(3))
        .unwrap();
    let is_sample = |i: usize, n: usize| {
        if n < stride {
            i == n / 2
        } else {
            i % stride == stride / 2 && i / stride < n / stride
        }
    };
    let samples = voxels()
        .filter(|voxel| (0..3).all(|axis| is_sample(voxel[axis], dims[axis])))
        .map(world);
    let nearest = |at: glam::DVec3| {
        surface
            .iter()
            .map(|voxel| voxel.distance(at))
            .reduce(f64::min)
    };
    let distances: Vec<f64> = samples.map(nearest).collect::<Option<_>>()?;
    let largest = distances.iter().copied().fold(1e-30, f64::max);
    Some(
        distances
            .iter()
            .map(|d| ((options.bins as f64 * d / largest + 0.001) as usize).min(options.bins - 1))
            .collect(),
    )
}

fn literal_similarity(a: &[usize], b: &[usize]) -> f64 {
    let entropy = |a: &[usize], b: &[usize]| {
        let mut counts = HashMap::new();
        a.iter()
            .zip(b)
            .for_each(|pair| *counts.entry(pair).or_insert(0.0) += 1.0);
        counts
            .values()
            .map(|count: &f64| count / a.len() as f64)
            .map(|p| -p * p.log2())
            .sum::<f64>()
    };
    let both = entropy(a, a) + entropy(b, b);
    if both == 0.0 {
        1.0
    } else {
        2.0 * (both - entropy(a, b)) / both
    }
}

fn assert_matches_literal(volume: &Volume, most: usize, options: SimilarityOptions) {
    let levels = Levels::new(volume, most, None).unwrap();
    let map = similarity(volume, levels, options, &Progress::default()).unwrap();
    let fields: Vec<_> = levels
        .isovalues()
        .iter()
        .map(|&isovalue| literal_field(volume, isovalue, options))
        .collect();
    for (a, b) in (0..map.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let expected = fields[a]
            .as_ref()
            .zip(fields[b].as_ref())
            .map_or(0.0, |(a, b)| literal_similarity(a, b));
        assert_close(map.get(a, b).unwrap(), expected, 2e-3);
    }
}

proptest! {
    #![proptest_config(cases(10))]
    #[test]
    fn the_map_of_noise_matches_the_literal_one(nx in 2..40usize, ny in 1..25usize, nz in 2..6usize, seed: u64) {
        assert_matches_literal(&noise([nx, ny, nz], 20, 0.05, seed), 256, SimilarityOptions { samples: 8, bins: 24 });
    }
}

#[test]
fn smooth_and_very_long_volumes_match_the_literal_map() {
    for dims in [[19, 37, 21], [3, 1100, 1]] {
        let volume = from_fn(dims, [1.0, 0.6, 1.7], |[x, y, z]| {
            (x / 4.0).sin() + (y / 9.0).cos() + (z / 5.0).sin() + y / 50.0
        });
        assert_matches_literal(
            &volume,
            19,
            SimilarityOptions {
                samples: 20,
                bins: 8,
            },
        );
    }
}

#[test]
fn an_empty_surface_is_like_no_other() {
    let (volume, progress) = (ball([9; 3], [1.0; 3]), Progress::default());
    let map = similarity(
        &volume,
        Levels::new(&volume, 4, Some([-3.0, 6.0])).unwrap(),
        Default::default(),
        &progress,
    )
    .unwrap();
    assert_eq!(
        map.values()[..],
        [1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0]
    );
}

#[test]
fn every_instruction_set_and_thread_count_agrees() {
    let volume = ball([30, 40, 22], [1.0, 0.7, 1.3]);
    assert_same_everywhere(|| {
        similarity(
            &volume,
            Levels::new(&volume, 40, None).unwrap(),
            Default::default(),
            &Progress::default(),
        )
    });
}

/// Isovalues 0 to 6 are one structure, 7 to 9 another.
fn two_blocks() -> SimilarityMap {
    let levels = Levels::new(&from_fn([11, 2, 1], [1.0; 3], |[x, ..]| x), 256, None).unwrap();
    SimilarityMap::new(
        levels,
        (0..100)
            .map(|i| {
                if (i / 10 < 7) == (i % 10 < 7) {
                    1.0
                } else {
                    0.1
                }
            })
            .collect(),
    )
}

#[test]
fn each_structure_is_picked_once_before_any_variant() {
    let picks = two_blocks().ranked(Ranking::Coverage, 99);
    assert_eq!((picks.len(), picks[0].index, picks[1].index), (10, 3, 8));
    assert_eq!(picks.iter().filter(|pick| !pick.is_variant()).count(), 2);
    assert_eq!(
        two_blocks().classes(&picks[..2]),
        [0, 0, 0, 0, 0, 0, 0, 1, 1, 1]
    );
    assert_eq!(two_blocks().ranked(Ranking::Paper, 1)[0].index, 3);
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
        (0..=10).for_each(|step| {
            assert_close(
                slider.position(slider.value(f64::from(step) / 10.0)),
                f64::from(step) / 10.0,
                1e-9,
            )
        });
    }
    let even = Slider::new(&two_blocks(), Mapping::Even);
    assert!(even.position(7.5) - even.position(6.5) > 0.99);
}
