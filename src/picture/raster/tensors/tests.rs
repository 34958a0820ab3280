use glam::DVec2;

use super::*;
use crate::Progress;
use crate::analysis::papers::anisotropy::{Monotone, Sweep};
use crate::field::TensorMesh;
use crate::picture::raster::snapshot::{SIZE, assert_snapshot, scene_of};
use crate::scene::Zoom;
use crate::study::{Jobs, Study};

const SIDE: usize = 20;

/// The square from −1 to 1, with a tensor whose deviator is the position. So the exact anisotropy is
/// the squared distance from the centre, and it is 2 at all four vertices.
fn bowl(interpolation: Interpolation) -> Samples {
    let points = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(DVec2::from);
    let tensors = points.map(|point| [point.x, point.y / 2.0, 0.0]);
    let triangles = [[0, 1, 2], [0, 2, 3]];
    let mesh = TensorMesh::new(points.into(), triangles.into(), tensors.into()).unwrap();
    let monotone = Monotone::new(&mesh, &Progress::default()).unwrap();
    let plane = Plane::new(mesh).unwrap();
    // The picture is wider than the square, which leaves two columns on either side.
    let framing = Framing::new(plane.bounds, Zoom::default(), [SIDE + 4, SIDE], 1.0);
    Samples::new(&plane, &monotone, interpolation, framing)
}

/// Calls `check` with the squared distance from the centre, and the pixel, for all of the square.
fn across_the_bowl(check: impl Fn(f64, [usize; 2])) {
    let coordinate = |pixel: usize| (2 * pixel + 1) as f64 / SIDE as f64 - 1.0;
    for y in 0..SIDE {
        for x in 0..SIDE {
            check(coordinate(x).powi(2) + coordinate(y).powi(2), [x + 2, y]);
        }
    }
}

#[test]
fn the_exact_field_has_the_anisotropy_of_the_interpolated_tensor() {
    let exact = bowl(Interpolation::Exact);
    across_the_bowl(|squared, pixel| {
        assert!((exact.at(pixel).share - exact.share_of(squared)).abs() < 1e-5);
    });
    assert!(exact.at([1, 5]).share.is_nan());
}

#[test]
fn the_linear_field_misses_the_zero_between_its_vertices() {
    let linear = bowl(Interpolation::Linear);
    across_the_bowl(|_, pixel| {
        assert!((linear.at(pixel).share - linear.share_of(2.0)).abs() < 1e-5);
    });
}

/// The anisotropy is convex, so a chord lies above it.
#[test]
fn the_subdivided_field_finds_the_zero_and_is_never_below_the_exact_one() {
    let subdivided = bowl(Interpolation::Subdivided);
    across_the_bowl(|squared, pixel| {
        assert!(subdivided.at(pixel).share > subdivided.share_of(squared) - 1e-5);
    });
    let beside_centre = subdivided.at([SIDE / 2 + 2, SIDE / 2]);
    assert!(beside_centre.share < subdivided.share_of(0.11));
}

fn random_tensors(study: Study, interpolation: Interpolation, layers: &[Layer]) -> TensorPicture {
    let plane = study.tensors().plane().unwrap();
    TensorPicture {
        framing: Framing::new(plane.bounds, Zoom::default(), SIZE, 1.0),
        plane,
        topology: study.tensors().topology().unwrap(),
        interpolation,
        level: study.tensors().level().unwrap() / 4.0,
        layers: layers.iter().copied().collect(),
        extrema: None,
        chosen: None,
    }
}

#[test]
fn snapshots_of_tensors() {
    let study = Study {
        scene: &scene_of("builtin:random-tensors:4"),
        jobs: &Jobs::blocking(),
    };
    let layers = [Layer::Contours, Layer::Mesh, Layer::Degenerate];
    let exact = random_tensors(study, Interpolation::Exact, &layers);
    assert_snapshot("tensors", &exact.draw());

    let layers = [Layer::Subdivision, Layer::Ellipses, Layer::Directions];
    let mut marked = random_tensors(study, Interpolation::Subdivided, &layers);
    let tree = |sweep| study.tensors().tree(Interpolation::Exact, sweep).unwrap();
    marked.extrema = Some(Extrema {
        join: tree(Sweep::Join),
        split: tree(Sweep::Split),
        shortest: 0.0,
    });
    marked.chosen = Some(ChosenBranch {
        tree: tree(Sweep::Join),
        branch: 1,
    });
    assert_snapshot("tensors-marked", &marked.draw());
}
