use crate::field::Inside;
use glam::{DVec3, Vec2};

use super::*;
use crate::Progress;
use crate::builtin::Builtin;
use crate::field::testing::assert_close;
use crate::render::{Quality, Renderer, Shot};
use crate::scene::{Data, Mode, Pin, Scene};
use crate::study::{Jobs, Study};

const SIDE: usize = 48;

fn sphere(mode: Mode, isovalue: f64) -> Scene {
    let mut scene = Scene {
        data: Data::new(
            vec![format!("{}:32", Builtin::Sphere.input().display()).into()],
            Default::default(),
        ),
        ..Scene::default()
    };
    (
        scene.isovalue,
        scene.view.mode,
        scene.view.orthographic,
        scene.view.density,
    ) = (Some(isovalue), mode, true, 4.0);
    scene
}

fn drawn(scene: &Scene, jobs: &Jobs) -> (Shot, Vec<[u8; 4]>) {
    let renderer = Renderer::default();
    let shot = shot(Study { scene, jobs }, &renderer).unwrap();
    let pixels = renderer
        .render(&shot, [SIDE; 2], Quality::Fine(1), &Progress::default())
        .unwrap()
        .pixels;
    (shot, pixels)
}

#[test]
fn a_ball_has_its_size_and_shows_through_a_pinned_shell() {
    let (mut scene, jobs) = (sphere(Mode::Surface, 3.0 - 0.5 * 0.5), Jobs::blocking());
    scene.pins.push(Pin {
        inside: Inside::Above,
        isovalue: 3.0 - 0.9 * 0.9,
        colour: [0, 0, 255],
        opacity: 0.2,
    });
    let (shot, pixels) = drawn(&scene, &jobs);
    let pixel = f64::from(shot.eye(1.0).height()) * 12f64.sqrt() / SIDE as f64;
    let radius = |least: u8| {
        (pixels.iter().filter(|pixel| pixel[3] >= least).count() as f64 / std::f64::consts::PI)
            .sqrt()
            * pixel
    };
    assert_close(radius(255), 0.5, 0.03);
    assert_close(radius(20), 0.9, 0.03);
}

/// Equations 10 and 11, along each ray of the picture's middle row.
#[test]
fn the_cloud_is_as_opaque_as_the_equations_say() {
    let (scene, jobs) = (sphere(Mode::Cloud, 2.7), Jobs::blocking());
    let (study, (shot, pixels)) = (
        Study {
            scene: &scene,
            jobs: &jobs,
        },
        drawn(&scene, &jobs),
    );
    let (volume, map) = (study.volume().unwrap(), study.exact_map().unwrap());
    let row: Vec<f64> = map
        .row(map.levels.nearest_isovalue(2.7))
        .iter()
        .map(|&similarity| similarity.into())
        .collect();
    let similarity = |at: DVec3| {
        map.levels.at_isovalue(
            &row,
            volume.interpolate(at) - map.levels.step_near(2.7) / 2.0,
        )
    };
    let (mut translucent, mut error) = (0, 0.0);
    for x in 0..SIDE {
        let place = Vec2::new((2 * x + 1) as f32 / SIDE as f32 - 1.0, -1.0 / SIDE as f32);
        let ray = shot.eye(1.0).ray(place);
        let start = ray.start.as_dvec3();
        let along = ray.along.as_dvec3();
        let points = (0..4000)
            .map(|step| start + along * f64::from(step) * 1e-3)
            .filter(|at| at.min_element() >= 0.0 && at.max_element() <= 31.0);
        let gamma = |at: DVec3| {
            DVec3::AXES
                .iter()
                .map(|&axis| similarity(at + axis) * similarity(at - axis))
                .product::<f64>()
        };
        let clear: f64 = points
            .map(|at| {
                if volume.interpolate(at) >= 2.7 {
                    0.0
                } else {
                    (1.0 - gamma(at)).powf(4.0 * 1e-3 / 0.1)
                }
            })
            .product();
        error += (f64::from(pixels[SIDE / 2 * SIDE + x][3]) / 255.0 - (1.0 - clear)).abs();
        translucent += usize::from((0.1..0.9).contains(&clear));
    }
    // The shader's steps are a voxel long, which shows in single rays that graze the box.
    assert!(
        translucent >= 8 && error / (translucent as f64) < 0.03,
        "{error} over {translucent} translucent pixels"
    );
}

#[test]
fn a_cavity_is_drawn_rather_than_the_box_around_it() {
    let (folder, jobs) = (tempfile::tempdir().unwrap(), Jobs::blocking());
    let hollow =
        crate::field::testing::from_fn([24; 3], [1.0; 3], |at| (DVec3::from(at) - 11.5).length());
    let path = folder.path().join("hollow.npy");
    crate::formats::write::volume(
        &crate::formats::write::Target::new(&path, &[]).unwrap(),
        &hollow,
    )
    .unwrap();
    let covered = |isovalue| {
        let scene = Scene {
            data: Data::new(vec![path.clone()], Default::default()),
            ..sphere(Mode::Surface, isovalue)
        };
        drawn(&scene, &jobs)
            .1
            .iter()
            .filter(|pixel| pixel[3] > 0)
            .count() as f64
    };
    assert_close(covered(8.0) / covered(4.0), 4.0, 0.5);
}

#[test]
fn clipping_caps_a_surface_and_empties_a_medium() {
    for mode in [Mode::Surface, Mode::Classified, Mode::Volume] {
        let (mut scene, jobs) = (sphere(mode, 2.2), Jobs::blocking());
        scene.view.camera.angles = Some([0.0; 2]);
        scene.view.clip = [[0.0, 0.5], [0.0, 1.0], [0.0, 0.5]];
        let pixels = drawn(&scene, &jobs).1;
        assert!(
            pixels[SIDE / 2 * SIDE + SIDE / 2 - 3][3] > 250
                && pixels[SIDE / 2 * SIDE + SIDE / 2 + 3][3] == 0,
            "{mode:?}"
        );
    }
}
