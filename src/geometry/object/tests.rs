use std::f64::consts::PI;

use glam::DVec3;
use proptest::prelude::*;

use super::*;
use crate::base::scratch::Scratch;
use crate::base::simd::testing::assert_same_everywhere;
use crate::field::Inside;
use crate::field::testing::{assert_close, cases, from_fn, noise};
use crate::geometry::surface::TriangleMesh;

const SURFACE: Threshold = Threshold::new(0.0, Inside::Above);

fn selected(field: &Volume, threshold: Threshold, rules: &Rules) -> Pieces {
    Pieces::select(field, threshold, rules, &Progress::default()).unwrap()
}

fn measured(field: &Volume, threshold: Threshold, rules: &Rules) -> Measures {
    let object = selected(field, threshold, rules);
    let edited = object.edited(field, threshold);
    object
        .measure(
            &edited,
            field,
            [0; 3],
            threshold,
            Scratch::UNLIMITED,
            &Progress::default(),
        )
        .unwrap()
}

fn ball_volume(radius: f64) -> f64 {
    4.0 / 3.0 * PI * radius.powi(3)
}

/// A ball of radius 10, a shell from 4 to 8, and a speck of radius 2, as the depth within them.
fn three_pieces() -> Volume {
    from_fn([56, 26, 26], [1.0; 3], |at| {
        let from = |x: f64| DVec3::from(at).distance(DVec3::new(x, 12.3, 12.6));
        let shell = (8.0 - from(36.2)).min(from(36.2) - 4.0);
        (10.0 - from(12.4)).max(shell).max(2.0 - from(51.0))
    })
}

#[test]
fn each_rule_leaves_the_pieces_that_it_should() {
    let field = three_pieces();
    let shell = Kept::Holding(vec![[42, 12, 12]]);
    let [ball, filled] = [10.0, 8.0].map(ball_volume);
    let hollow = filled - ball_volume(4.0);
    for (kept, min_size, fill, volume, counts) in [
        (
            Kept::All,
            0,
            false,
            ball + hollow + ball_volume(2.0),
            [3, 1],
        ),
        (Kept::All, 100, false, ball + hollow, [2, 1]),
        (Kept::Largest, 0, false, ball, [1, 0]),
        (shell.clone(), 0, false, hollow, [1, 1]),
        (shell, 0, true, filled, [1, 0]),
    ] {
        let found = measured(
            &field,
            SURFACE,
            &Rules {
                kept,
                min_size,
                fill,
                ..Rules::default()
            },
        );
        assert_close(found.volume / volume, 1.0, 0.012);
        assert_eq!([found.pieces.len(), found.cavities], counts);
        assert_eq!(found.tunnels, 0);
    }
    assert_same_everywhere(|| measured(&field, SURFACE, &Rules::default()));
}

#[test]
fn a_piece_has_its_centre_extent_and_area() {
    let ball = &measured(&three_pieces(), SURFACE, &Rules::default()).pieces[0];
    assert!(ball.centre.distance(DVec3::new(12.4, 12.3, 12.6)) < 0.05);
    assert_eq!(ball.extent, DVec3::splat(20.0));
    assert_close(ball.area / (400.0 * PI), 1.0, 0.01);
    assert_close(ball.mean, 2.5, 0.05);
}

#[test]
fn a_voxel_outside_every_piece_is_refused() {
    let rules = Rules {
        kept: Kept::Holding(vec![[0; 3], [999; 3]]),
        ..Rules::default()
    };
    assert!(Pieces::select(&three_pieces(), SURFACE, &rules, &Progress::default()).is_err());
}

#[test]
fn a_ring_has_a_tunnel_and_in_an_image_a_cavity() {
    let depth = |[x, y, z]: [f64; 3]| 3.0 - ((x - 15.5).hypot(y - 15.5) - 9.0).hypot(z);
    let ring = from_fn([32, 32, 10], [1.0; 3], |[x, y, z]| depth([x, y, z - 4.5]));
    assert_eq!(measured(&ring, SURFACE, &Rules::default()).tunnels, 1);
    let image = from_fn([1, 32, 32], [7.0, 0.5, 0.5], |[_, x, y]| depth([x, y, 0.0]));
    let found = measured(&image, SURFACE, &Rules::default());
    assert_eq!([found.cavities, found.tunnels], [1, 0]);
    assert_close(found.volume, 0.25 * PI * (144.0 - 36.0), 0.2);
    assert_close(found.area, 0.5 * 2.0 * PI * (12.0 + 6.0), 0.1);
}

#[test]
fn lobes_that_touch_stay_two_pieces_and_pores_are_the_rest_of_a_sample() {
    let step = from_fn(
        [11, 5, 5],
        [1.0; 3],
        |[x, ..]| if x < 3.0 { -1.0 } else { 1.0 },
    );
    assert_eq!(
        selected(&step, Threshold::new(0.5, Inside::Both), &Rules::default()).sizes,
        [200, 75]
    );
    let drilled = from_fn([11, 11, 5], [1.0; 3], |[x, y, _]| {
        (x - 5.0).abs().max((y - 5.0).abs()) - 1.5
    });
    for inside in [Inside::Above, Inside::Below] {
        assert_close(
            measured(&drilled, Threshold::new(0.0, inside), &Rules::default())
                .porosity
                .unwrap()
                .total,
            9.0 / 121.0,
            1e-6,
        );
    }
}

#[test]
fn a_mask_lies_where_its_crop_was_taken() {
    let field = three_pieces();
    let part = field.cropped(&[25..56, 1..26, 0..26]);
    let numbered = selected(&part, SURFACE, &Rules::default()).numbered(field.grid(), [25, 1, 0]);
    let numbers = [12, 42, 36, 51].map(|x| numbered.value([x, 12, 12]).unwrap());
    assert_eq!(numbers, [0.0, 1.0, 0.0, 2.0]);
}

/// The sizes of the pieces by flooding, the largest first.
fn flooded_sizes(field: &Volume, threshold: Threshold) -> Vec<usize> {
    let grid = field.grid();
    let mut is_left: Vec<bool> = field
        .to_f64()
        .into_iter()
        .map(|value| threshold.contains(value))
        .collect();
    let mut sizes = Vec::new();
    while let Some(seed) = is_left.iter().position(|&is_left| is_left) {
        let mut size = 0;
        let mut stack = vec![grid.voxel(seed)];
        while let Some(voxel) = stack.pop() {
            if std::mem::take(&mut is_left[grid.index(voxel)]) {
                size += 1;
                for axis in 0..3 {
                    for at in [voxel[axis].saturating_sub(1), voxel[axis] + 1] {
                        let mut next = voxel;
                        next[axis] = at;
                        stack.push(grid.clamped(next));
                    }
                }
            }
        }
        sizes.push(size);
    }
    sizes.sort_unstable_by(|a, b| b.cmp(a));
    sizes
}

proptest! {
    #![proptest_config(cases(24))]

    #[test]
    fn runs_find_the_pieces_that_flooding_does_and_the_edited_field_has_them(
        nx in 2..70usize, ny in 2..8usize, nz in 1..8usize, isovalue in 1..8u8, fill: bool, seed: u64,
    ) {
        let field = noise([nx, ny, nz], 9, 0.05, seed);
        for inside in [Inside::Above, Inside::Below] {
            let threshold = Threshold::new(isovalue.into(), inside);
            let all = selected(&field, threshold, &Rules::default());
            prop_assert_eq!(&all.sizes, &flooded_sizes(&field, threshold));
            let object = selected(&field, threshold, &Rules { min_size: 3, fill, ..Rules::default() });
            prop_assert_eq!(&object.sizes, &flooded_sizes(&object.edited(&field, threshold), threshold));
        }
    }

    #[test]
    fn the_mesh_has_a_shell_for_each_piece_and_each_cavity(isovalue in 1..6u8, seed: u64) {
        let field = noise([12, 9, 8], 9, 0.0, seed);
        let threshold = Threshold::above(isovalue.into());
        let found = measured(&field, threshold, &Rules::default());
        let mesh = TriangleMesh::extract(&field, threshold, Border::Capped, &Progress::default()).unwrap();
        let mut shells = crate::geometry::topology::Sets::new(mesh.points.len());
        for &[a, b, c] in &mesh.triangles {
            shells.join(a as usize, b as usize);
            shells.join(a as usize, c as usize);
        }
        prop_assert_eq!(shells.numbered().1, found.pieces.len() + found.cavities);
    }
}

#[test]
fn an_atom_on_the_corner_of_a_periodic_cell_is_one_ball() {
    let atom = from_fn([24; 3], [1.0; 3], |at| {
        7.0 - DVec3::from(at.map(|x| x.min(24.0 - x))).length()
    });
    let mut grid = atom.grid().clone();
    grid.is_periodic = true;
    let found = measured(&atom.with_grid(grid), SURFACE, &Rules::default());
    assert_eq!(
        (found.pieces.len(), found.tunnels, found.is_cut),
        (1, 0, false)
    );
    assert_close(found.volume / (4.0 / 3.0 * PI * 343.0), 1.0, 0.02);
    assert_close(found.area / (4.0 * PI * 49.0), 1.0, 0.02);
}

#[test]
fn slanted_plates_are_as_thick_at_the_border_as_within() {
    let plates = from_fn([60; 3], [1.0; 3], |[x, _, z]| {
        3.7 - ((0.96 * z + 0.28 * x) % 19.0 - 9.5).abs()
    });
    let map = thickness(plates.grid(), &plates.to_f32(), &Progress::default()).unwrap();
    assert_close(map.summary.mean, 7.4, 0.25);
}

#[test]
fn an_image_of_several_strips_is_measured_as_one() {
    let disc = crate::field::testing::ball([400, 400, 1], [1.0; 3]);
    let threshold = Threshold::above(-180.0);
    let progress = &Progress::default();
    let pieces = Pieces::select(&disc, threshold, &Rules::default(), progress).unwrap();
    let found = pieces
        .measure(
            &disc,
            &disc,
            [0; 3],
            threshold,
            Scratch::UNLIMITED,
            progress,
        )
        .unwrap();
    assert_close(
        found.volume / (std::f64::consts::PI * 180.0 * 180.0),
        1.0,
        1e-4,
    );
    assert_close(found.area / (std::f64::consts::TAU * 180.0), 1.0, 1e-4);
}
