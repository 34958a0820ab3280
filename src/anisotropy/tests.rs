use proptest::prelude::*;
use rand::{Rng, SeedableRng};

use super::sublevel::Image;
use super::*;
use crate::Progress;
use crate::field::testing::{assert_close, cases};
use crate::simd::testing::assert_same_everywhere;
use crate::text::Choice;

/// A grid centred on the origin whose `w` is the given function.
fn mesh(side: usize, mut w: impl FnMut(DVec2) -> DVec2) -> TensorMesh {
    let points: Vec<_> = (0..side * side)
        .map(|i| DVec2::new((i % side) as f64, (i / side) as f64) - (side / 2) as f64)
        .collect();
    let tensors = points
        .iter()
        .map(|&point| w(point))
        .map(|w| [w.x + 1.0, w.y / 2.0, 1.0])
        .collect();
    TensorMesh::new(
        points.into(),
        TensorMesh::grid_triangles(side, side),
        tensors,
    )
    .unwrap()
}

fn random_mesh(side: usize, seed: u64) -> TensorMesh {
    let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
    mesh(side, |_| {
        DVec2::new(
            random.random_range(-1.0..1.0),
            random.random_range(-1.0..1.0),
        )
    })
}

proptest! {
    #![proptest_config(cases(200))]
    #[test]
    fn the_exact_share_matches_dense_sampling(corners in [[-1.0..1.0, -1.0..1.0], [-1.0..1.0, -1.0..1.0], [-1.0..1.0, -1.0..1.0]], flat in 0..6, level in 0.0..1.0) {
        let w = corners.map(|[x, y]: [f64; 2]| DVec2::new(x, 0.3 * x + 0.1 + y * [1.0, 1.0, 1e-4, 1e-9, 1e-15, 0.0][flat as usize]));
        let points = (0..200 * 200).map(|i| [i % 200, i / 200].map(|k| (f64::from(k) + 0.33) / 200.0)).filter(|[u, v]| u + v < 1.0);
        let inside = points.filter(|&[u, v]| (w[0] + (w[1] - w[0]) * u + (w[2] - w[0]) * v).length_squared() <= level * level);
        assert_close(Image::new(w).share(level * level), inside.count() as f64 / 20_100.0, 0.01);
    }

    #[test]
    fn the_three_curves_are_ordered_and_the_contour_tree_is_a_tree(seed: u64) {
        let (mesh, progress) = (random_mesh(5, seed), Progress::default());
        let found = histograms(&mesh, 40, largest(&mesh), &progress).unwrap();
        for pair in Interpolation::ALL.windows(2) {
            prop_assert!(found.cumulative(pair[0]).iter().zip(found.cumulative(pair[1])).all(|(low, high)| *low <= high + 1e-9));
            assert_close(found.bins(pair[1]).iter().sum(), 16.0, 1e-9);
        }
        let monotone = Monotone::new(&mesh, &progress).unwrap();
        let [join, split] = [false, true].map(|split| MergeTree::new(&monotone.values, &monotone.triangles, split));
        prop_assert_eq!(join.branches.iter().filter(|branch| branch.birth == 0.0).count(), monotone.degenerate.len());
        let ends = contour_tree(&monotone.values, &join, &split, -1.0).concat();
        let nodes: std::collections::HashSet<_> = ends.iter().collect();
        prop_assert_eq!(nodes.len(), ends.len() / 2 + 1);
        prop_assert_eq!(contour_tree(&monotone.values, &join, &split, f64::INFINITY).len(), 1);
    }
}

#[test]
fn one_zero_gives_a_flat_histogram_and_one_degenerate_point() {
    // Eq. 27. The zero lies inside a triangle, on an edge, and on a vertex.
    for (offset, flip) in [
        (DVec2::new(0.3, 0.1), 1.0),
        (DVec2::new(0.5, 0.0), -1.0),
        (DVec2::ZERO, 1.0),
    ] {
        let (mesh, progress) = (
            mesh(9, |point| (point + offset) * DVec2::new(1.0, flip)),
            Progress::default(),
        );
        let found = histograms(&mesh, 400, largest(&mesh), &progress).unwrap();
        let discs = found
            .edges
            .iter()
            .zip(found.cumulative(Interpolation::Exact))
            .filter(|(edge, _)| **edge < 12.0);
        discs.for_each(|(edge, area)| assert_close(*area, std::f64::consts::PI * edge, 1e-9));
        let monotone = Monotone::new(&mesh, &progress).unwrap();
        let [point] = monotone.degenerate[..] else {
            panic!("{:?}", monotone.degenerate)
        };
        assert!(
            point.wedge == (flip > 0.0) && monotone.points[point.node].distance(-offset) < 1e-12
        );
    }
}

#[test]
fn a_wedge_and_a_trisector_cancel_at_their_saddle() {
    let monotone = Monotone::new(
        &mesh(9, |point| DVec2::new(point.x.abs() - 2.5, point.y + 0.25)),
        &Progress::default(),
    )
    .unwrap();
    let join = MergeTree::new(&monotone.values, &monotone.triangles, false);
    assert_eq!(join.robustness(&monotone.degenerate), [Some(6.25); 2]);
    assert!(
        (30..55).contains(
            &join.catchment(1)[..81]
                .iter()
                .filter(|&&within| within)
                .count()
        )
    );
}

#[test]
fn histograms_do_not_depend_on_threads() {
    let mesh = random_mesh(30, 1);
    assert_same_everywhere(|| histograms(&mesh, 64, largest(&mesh), &Progress::default()));
}
