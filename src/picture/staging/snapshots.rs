//! A small picture of each way of drawing a volume.

use super::{shot, uncertain_shot};
use crate::Progress;
use crate::field::Threshold;
use crate::picture::raster::snapshot::{SIZE, assert_snapshot, scene_of};
use crate::picture::render::{Quality, Renderer, Shot};
use crate::scene::{Mode, Object, Scene};
use crate::study::{Jobs, Outcome, Study};

const FINE: Quality = Quality::Fine(4);

fn head(mode: Mode) -> Scene {
    let mut scene = scene_of("builtin:head:48");
    scene.view.mode = mode;
    scene
}

fn assert_drawn(
    name: &str,
    scene: &Scene,
    stage: fn(Study, &Renderer) -> Outcome<Shot>,
    quality: Quality,
) {
    let jobs = &Jobs::blocking();
    let renderer = Renderer::default();
    let shot = stage(Study { scene, jobs }, &renderer).unwrap();
    let canvas = renderer.render(&shot, SIZE, quality, &Progress::default());
    assert_snapshot(name, &canvas.unwrap());
}

#[test]
fn a_clipped_surface_in_a_pinned_shell() {
    let mut scene = scene_of("builtin:marschner-lobb:40");
    scene.chosen_mut().set_threshold(Threshold::above(0.5));
    scene.recipe.objects.push(Object {
        threshold: Threshold::above(0.25).into(),
        colour: Some([60, 120, 255]),
        opacity: 0.3,
        ..Object::default()
    });
    scene.view.clip[0] = [0.0, 0.7];
    assert_drawn("surfaces", &scene, shot, FINE);
}

#[test]
fn a_similarity_cloud() {
    let mut scene = scene_of("builtin:sphere:32");
    scene.chosen_mut().set_threshold(Threshold::above(2.7));
    scene.view.mode = Mode::Cloud;
    scene.view.density = 1.5;
    assert_drawn("cloud", &scene, shot, FINE);
    assert_drawn("cloud-draft", &scene, shot, Quality::Draft);
}

#[test]
fn a_classified_volume() {
    assert_drawn("classified", &head(Mode::Classified), shot, FINE);
}

#[test]
fn a_translucent_volume() {
    assert_drawn("volume", &head(Mode::Volume), shot, FINE);
}

#[test]
fn an_uncertain_surface_under_its_entropy_shell() {
    let mut scene = scene_of("builtin:tangle:24");
    scene.chosen_mut().set_threshold(Threshold::above(-0.6));
    scene.view.uncertainty.entropy_level = Some(2.5);
    assert_drawn("uncertain", &scene, uncertain_shot, FINE);
}
