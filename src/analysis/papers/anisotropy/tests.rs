use std::collections::HashSet;
use std::f64::consts::PI;

use proptest::array::{uniform2, uniform3};
use proptest::prelude::*;
use proptest::sample::select;
use rand::{Rng, SeedableRng};

use super::sublevel::Image;
use super::*;
use crate::Progress;
use crate::base::simd::testing::assert_same_everywhere;
use crate::base::text::Choice;
use crate::field::testing::{assert_close, cases};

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
    let triangles = TensorMesh::grid_triangles(side, side);
    TensorMesh::new(points.into(), triangles, tensors).unwrap()
}

fn random_mesh(side: usize, seed: u64) -> TensorMesh {
    let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
    let mut component = || random.random_range(-1.0..1.0);
    mesh(side, |_| DVec2::new(component(), component()))
}

fn binned(mesh: &TensorMesh, bins: usize) -> Histograms {
    histograms(mesh, bins, largest(mesh), &Progress::default()).unwrap()
}

fn subdivided(mesh: &TensorMesh) -> Monotone {
    Monotone::new(mesh, &Progress::default()).unwrap()
}

fn tree(monotone: &Monotone, sweep: Sweep) -> MergeTree {
    MergeTree::build(&monotone.values, &monotone.triangles, sweep)
}

/// The share of a triangle's points whose anisotropy is at most the level, on a fine lattice.
fn sampled_share(w: [DVec2; 3], level: f64) -> f64 {
    const STEPS: u32 = 200;
    let mut total = 0.0;
    let mut within = 0.0;
    for row in 0..STEPS {
        for column in 0..STEPS - row {
            let [u, v] = [column, row].map(|step| (f64::from(step) + 0.33) / f64::from(STEPS));
            let point = w[0] + (w[1] - w[0]) * u + (w[2] - w[0]) * v;
            total += 1.0;
            if point.length_squared() <= level {
                within += 1.0;
            }
        }
    }
    within / total
}

proptest! {
    #![proptest_config(cases(200))]
    #[test]
    fn the_exact_share_matches_dense_sampling(
        corners in uniform3(uniform2(-1.0..1.0f64)),
        thickness in select(vec![1.0, 1.0, 1e-4, 1e-9, 1e-15, 0.0]),
        radius in 0.0..1.0,
    ) {
        // A small thickness collapses the image onto a line.
        let w = corners.map(|[x, y]| DVec2::new(x, 0.3 * x + 0.1 + y * thickness));
        let level = radius * radius;
        assert_close(Image::new(w).share(level), sampled_share(w, level), 0.01);
    }

    #[test]
    fn the_three_curves_are_ordered(seed: u64) {
        let found = binned(&random_mesh(5, seed), 40);
        for pair in Interpolation::ALL.windows(2) {
            for (low, high) in found.cumulative(pair[0]).iter().zip(found.cumulative(pair[1])) {
                prop_assert!(*low <= high + 1e-9);
            }
            assert_close(found.bins(pair[1]).iter().sum(), 16.0, 1e-9);
        }
    }

    #[test]
    fn each_degenerate_point_starts_a_branch_at_zero(seed: u64) {
        let monotone = subdivided(&random_mesh(5, seed));
        let join = tree(&monotone, Sweep::Join);
        let at_zero = join.branches.iter().filter(|branch| branch.birth == 0.0);
        prop_assert_eq!(at_zero.count(), monotone.degenerate.len());
    }

    #[test]
    fn the_contour_tree_is_a_tree_that_prunes_to_one_arc(seed: u64) {
        let monotone = subdivided(&random_mesh(5, seed));
        let join = tree(&monotone, Sweep::Join);
        let split = tree(&monotone, Sweep::Split);
        let arcs = contour_tree(&monotone.values, &join, &split, -1.0);
        let nodes: HashSet<_> = arcs.iter().flatten().collect();
        prop_assert_eq!(nodes.len(), arcs.len() + 1);
        let pruned = contour_tree(&monotone.values, &join, &split, f64::INFINITY);
        prop_assert_eq!(pruned.len(), 1);
    }
}

#[test]
fn one_zero_gives_a_flat_histogram_and_one_degenerate_point() {
    let in_triangle = DVec2::new(0.3, 0.1);
    let on_edge = DVec2::new(0.5, 0.0);
    let on_vertex = DVec2::ZERO;
    for (offset, flip) in [(in_triangle, 1.0), (on_edge, -1.0), (on_vertex, 1.0)] {
        let mesh = mesh(9, |point| (point + offset) * DVec2::new(1.0, flip));
        let found = binned(&mesh, 400);
        let areas = found.cumulative(Interpolation::Exact);
        for (&edge, &area) in found.edges.iter().zip(areas) {
            // Equation 27 holds while the disc fits into the mesh.
            if edge < 12.0 {
                assert_close(area, PI * edge, 1e-9);
            }
        }
        let monotone = subdivided(&mesh);
        let [point] = monotone.degenerate[..] else {
            panic!("{:?}", monotone.degenerate)
        };
        assert_eq!(point.wedge, flip > 0.0);
        assert!(monotone.points[point.node].distance(-offset) < 1e-12);
    }
}

#[test]
fn a_wedge_and_a_trisector_cancel_at_their_saddle() {
    let mesh = mesh(9, |point| DVec2::new(point.x.abs() - 2.5, point.y + 0.25));
    let monotone = subdivided(&mesh);
    let join = tree(&monotone, Sweep::Join);
    assert_eq!(join.robustness(&monotone.degenerate), [Some(6.25); 2]);

    // About half of the vertices drain to each of the two.
    let catchment = join.catchment(1);
    let vertices = &catchment[..mesh.points.len()];
    let drained = vertices.iter().filter(|&&within| within).count();
    assert!((30..55).contains(&drained));
}

#[test]
fn histograms_do_not_depend_on_threads() {
    let mesh = random_mesh(30, 1);
    assert_same_everywhere(|| binned(&mesh, 64));
}
