//! Pictures of a ball, against what geometry and the equations say.

use std::f64::consts::PI;

use glam::{DVec3, Vec2};

use super::*;
use crate::field::testing::{assert_close, from_fn};
use crate::io::formats::write::{self, Target};
use crate::picture::render::{Quality, Renderer, Shot};
use crate::scene::{Data, Mode, Object, Scene};
use crate::study::{Jobs, Study};
use crate::{Progress, Threshold};

const SIDE: usize = 48;
/// The index of the first pixel of the picture's middle row.
const MIDDLE_ROW: usize = SIDE / 2 * SIDE;

fn sphere(mode: Mode, isovalue: f64) -> Scene {
    let mut scene = Scene::default();
    scene.sources.data = Data::new(vec!["builtin:sphere:32".into()], Default::default());
    scene.chosen_mut().set_threshold(Threshold::above(isovalue));
    scene.view.mode = mode;
    scene.view.orthographic = true;
    scene.view.density = 4.0;
    scene
}

struct Picture {
    shot: Shot,
    opacities: Vec<u8>,
}

impl Picture {
    fn of(scene: &Scene) -> Self {
        let renderer = Renderer::default();
        let jobs = &Jobs::blocking();
        let shot = shot(Study { scene, jobs }, &renderer).unwrap();
        let canvas = renderer
            .render(&shot, [SIDE; 2], Quality::Fine(1), &Progress::default())
            .unwrap();
        let opacities = canvas.pixels.iter().map(|pixel| pixel[3]).collect();
        Self { shot, opacities }
    }

    /// The number of pixels that are at least so opaque.
    fn covered(&self, least: u8) -> f64 {
        let opacities = self.opacities.iter();
        opacities.filter(|&&opacity| opacity >= least).count() as f64
    }

    /// The radius of a disc of those pixels, in a box with this diagonal.
    fn radius(&self, least: u8, diagonal: f64) -> f64 {
        let pixel = f64::from(self.shot.eye(1.0).height()) * diagonal / SIDE as f64;
        (self.covered(least) / PI).sqrt() * pixel
    }
}

#[test]
fn a_body_of_one_voxel_is_drawn_without_gaps() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dot.nrrd");
    let dot = from_fn([3; 3], [1.0; 3], |at| f64::from(at == [1.0; 3]));
    write::volume(&Target::new(&path, &[]).unwrap(), &dot).unwrap();
    let mut scene = sphere(Mode::Surface, 0.5);
    scene.sources.data = Data::new(vec![path], Default::default());
    scene.view.camera.angles = Some([0.0, 0.0]);
    scene.view.camera.zoom = 2.0;

    // Its widest section is where (1 − |x|)(1 − |y|) exceeds a half.
    let area = 2.0 * (1.0 - 2f64.ln());
    let radius = Picture::of(&scene).radius(128, 2.0 * 3f64.sqrt());
    assert_close(PI * radius * radius / area, 1.0, 0.1);
}

#[test]
fn a_ball_has_its_size_and_shows_through_a_pinned_shell() {
    let mut scene = sphere(Mode::Surface, 3.0 - 0.5 * 0.5);
    scene.recipe.objects.push(Object {
        threshold: Threshold::above(3.0 - 0.9 * 0.9).into(),
        colour: Some([0, 0, 255]),
        opacity: 0.2,
        ..Object::default()
    });
    let picture = Picture::of(&scene);
    assert_close(picture.radius(255, 12f64.sqrt()), 0.5, 0.03);
    assert_close(picture.radius(20, 12f64.sqrt()), 0.9, 0.03);
}

/// Here a voxel's depth is too small for a float to add it to the distance from the camera.
#[test]
fn a_ball_in_a_very_thin_grid_is_a_disc() {
    let mut scene = sphere(Mode::Surface, 3.0 - 0.5 * 0.5);
    scene.sources.data.reading.spacing = Some([1e5, 1e5, 1.0]);
    scene.view.camera.angles = Some([0.0; 2]);
    assert_close(Picture::of(&scene).radius(255, 8f64.sqrt()), 0.5, 0.05);
}

/// Equations 10 and 11, along each ray of the picture's middle row.
#[test]
fn the_cloud_is_as_opaque_as_the_equations_say() {
    let scene = &sphere(Mode::Cloud, 2.7);
    let picture = Picture::of(scene);
    let jobs = &Jobs::blocking();
    let study = Study { scene, jobs };
    let volume = study.volume().unwrap();
    let map = study.similarity().exact_map().unwrap();
    let row = map.row(map.levels.nearest_isovalue(2.7));
    let row: Vec<f64> = row.iter().map(|&similarity| similarity.into()).collect();
    let similarity = |at: DVec3| {
        let value = volume.interpolate(at) - map.levels.step_near(2.7) / 2.0;
        map.levels.at_isovalue(&row, value)
    };
    let transparency = |at: DVec3| {
        if volume.interpolate(at) >= 2.7 {
            return 0.0;
        }
        let along_axes = DVec3::AXES.map(|axis| similarity(at + axis) * similarity(at - axis));
        let gamma: f64 = along_axes.iter().product();
        (1.0 - gamma).powf(4.0 * 1e-3 / 0.1)
    };

    let mut translucent = 0;
    let mut error = 0.0;
    for x in 0..SIDE {
        let place = Vec2::new((2 * x + 1) as f32 / SIDE as f32 - 1.0, -1.0 / SIDE as f32);
        let ray = picture.shot.eye(1.0).ray(place);
        let clear: f64 = (0..4000)
            .map(|step| ray.start.as_dvec3() + ray.along.as_dvec3() * f64::from(step) * 1e-3)
            .filter(|at| at.min_element() >= 0.0 && at.max_element() <= 31.0)
            .map(transparency)
            .product();
        error += (f64::from(picture.opacities[MIDDLE_ROW + x]) / 255.0 - (1.0 - clear)).abs();
        translucent += u32::from((0.1..0.9).contains(&clear));
    }
    assert!(translucent >= 8, "{translucent} translucent pixels");
    // The shader's steps are a voxel long, which shows in single rays that graze the box.
    assert!(error / f64::from(translucent) < 0.03, "{error}");
}

#[test]
fn a_cavity_is_drawn_rather_than_the_box_around_it() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("hollow.npy");
    let hollow = from_fn([24; 3], [1.0; 3], |at| (DVec3::from(at) - 11.5).length());
    write::volume(&Target::new(&path, &[]).unwrap(), &hollow).unwrap();
    let covered = |isovalue| {
        let mut scene = sphere(Mode::Surface, isovalue);
        scene.sources.data = Data::new(vec![path.clone()], Default::default());
        Picture::of(&scene).covered(1)
    };
    assert_close(covered(8.0) / covered(4.0), 4.0, 0.5);
}

#[test]
fn clipping_caps_a_surface_and_empties_a_medium() {
    for mode in [Mode::Surface, Mode::Classified, Mode::Volume] {
        let mut scene = sphere(mode, 2.2);
        scene.view.camera.angles = Some([0.0; 2]);
        scene.view.clip = [[0.0, 0.5], [0.0, 1.0], [0.0, 0.5]];
        let opacities = Picture::of(&scene).opacities;
        let centre = MIDDLE_ROW + SIDE / 2;
        assert!(opacities[centre - 3] > 250, "{mode:?}");
        assert_eq!(opacities[centre + 3], 0, "{mode:?}");
    }
}

#[test]
fn a_clicked_ball_still_fills_the_picture_when_its_split_is_changed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("ball.npy");
    let ball = from_fn([64; 3], [1.0; 3], |at| {
        crate::field::testing::blurred_step(6.0 - (DVec3::from(at) - 16.0).length(), 1.0)
    });
    write::volume(&Target::new(&path, &[]).unwrap(), &ball).unwrap();
    let mut scene = sphere(Mode::Surface, 0.5);
    scene.sources.data = Data::new(vec![path], Default::default());
    let (voxel, level) = ([16; 3], None);
    let object = scene.chosen_mut();
    object.set_threshold(crate::scene::ThresholdRule::At { voxel, level });
    let before = Picture::of(&scene).covered(128);
    let object = scene.chosen_mut();
    object.set_step(crate::geometry::object::Step::Split(0.3));
    assert_close(Picture::of(&scene).covered(128) / before, 1.0, 0.25);
}
