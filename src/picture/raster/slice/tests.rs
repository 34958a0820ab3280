use crate::field::{Scale, Threshold};
use std::f64::consts::PI;

use super::*;
use crate::analysis::papers::uncertainty::Model;
use crate::field::testing::assert_close;
use crate::picture::raster::snapshot::{SIZE, assert_snapshot, scene_of};
use crate::scene::Zoom;
use crate::study::{Jobs, Scope, Study};

/// Three less the squared distance from the centre, with 32 cells from −1 to 1.
const SPHERE: &str = "builtin:sphere:33";
const SPHERE_SPACING: f64 = 1.0 / 16.0;

fn red(isovalue: f64) -> Contour {
    Contour {
        kept: None,
        threshold: Threshold::above(isovalue),
        colour: [255, 0, 0],
    }
}

fn chosen(isovalue: f64) -> Contour {
    Contour {
        kept: None,
        threshold: Threshold::above(isovalue),
        colour: colour::CONTOUR,
    }
}

/// The middle slice across z, in plain greys.
fn middle_slice(study: Study) -> SlicePicture {
    let volume = study.volume().unwrap();
    let facing = Facing::all(volume.grid())[0];
    SlicePicture {
        facing,
        framing: Framing::new(facing.bounds(volume.grid()), Zoom::default(), SIZE, 1.0),
        voxel: volume.grid().middle(),
        detail: None,
        volume,
        window: study.levels().unwrap().range(),
        scale: Scale::Linear,
        equalised: None,
        painting: Painting::Plain,
        contours: Vec::new(),
        contoured: None,
        spaghetti: None,
    }
}

fn with_study(input: &str, test: impl FnOnce(Study)) {
    test(Study {
        scene: &scene_of(input),
        jobs: &Jobs::blocking(),
    });
}

/// How far a pixel is from the middle of the picture, in the data's units.
fn radius(picture: &SlicePicture, index: usize) -> f64 {
    let [width, height] = SIZE;
    let position = Vec2::new((index % width) as f32, (index / width) as f32) + 0.5;
    let middle = Vec2::new(width as f32, height as f32) / 2.0;
    f64::from(position.distance(middle)) / picture.framing.scale
}

#[test]
fn greys_run_evenly_through_the_window() {
    with_study(SPHERE, |study| {
        let mut picture = middle_slice(study);
        picture.window = [2.25, 2.75];
        for (index, pixel) in picture.draw().pixels.iter().enumerate() {
            let value = 3.0 - radius(&picture, index).powi(2);
            let grey = 255.0 * ((value - 2.25) / 0.5).clamp(0.0, 1.0);
            assert!((f64::from(pixel[0]) - grey).abs() < 2.0, "pixel {index}");
        }
    });
}

#[test]
fn the_contour_of_a_ball_is_a_circle() {
    with_study(SPHERE, |study| {
        let mut picture = middle_slice(study);
        // All of the slice is black in this window.
        picture.window = [4.0, 5.0];
        picture.contours = vec![red(3.0 - 0.7 * 0.7)];
        let mut ink = 0.0;
        let mut weighted_radii = 0.0;
        for (index, pixel) in picture.draw().pixels.iter().enumerate() {
            ink += f64::from(pixel[0]);
            weighted_radii += f64::from(pixel[0]) * radius(&picture, index);
        }
        assert_close(weighted_radii / ink, 0.7, 0.005);
    });
}

/// A circle crosses as many grid lines as the square around it, and enters a new cell at each.
#[test]
fn a_circle_is_active_in_eight_cells_for_each_of_its_radius() {
    with_study(SPHERE, |study| {
        let mut picture = middle_slice(study);
        picture.painting = Painting::Cells(study.levels().unwrap());
        picture.contours = vec![red(3.0 - (10.5 * SPHERE_SPACING).powi(2))];
        // Ten pixels to a cell make the count of pixels exact.
        picture.framing = Framing::new(picture.framing.bounds, Zoom::default(), [330; 2], 1.0);
        let canvas = picture.painted(&picture.sheet(&picture.volume));
        let active = canvas.pixels.iter().filter(|pixel| pixel[0] > pixel[2]);
        assert_eq!(active.count(), 84 * 100);
    });
}

#[test]
fn an_equalised_grey_is_the_share_of_the_volume_below_it() {
    with_study(SPHERE, |study| {
        let mut picture = middle_slice(study);
        let counts = study.statistics().counts_in(Scope::Whole).unwrap();
        picture.equalised = Some(Equalisation {
            counts,
            levels: study.levels().unwrap(),
        });
        let brightness = picture.grey_scale().brightness(3.0 - 0.8 * 0.8);
        let ball = 4.0 / 3.0 * PI * 0.8f64.powi(3);
        let cube = (2.0 + SPHERE_SPACING).powi(3);
        assert_close(brightness.into(), 1.0 - ball / cube, 0.015);
    });
}

#[test]
fn each_doubling_of_the_case_count_is_one_step_on_the_colour_bar() {
    let shares =
        [0.0, 1.0, 2.0, 16.0, 256.0].map(|count| field_share(Field::CaseCount, 256.0, count));
    assert_eq!(shares, [0.0, 0.0, 0.125, 0.5, 1.0]);
    assert_eq!(field_share(Field::Entropy, 8.0, 2.0), 0.25);
}

#[test]
fn snapshot_of_a_slice() {
    with_study("builtin:head:48", |study| {
        let mut picture = middle_slice(study);
        let [low, high] = picture.window;
        picture.contours = vec![
            red(low + 0.6 * (high - low)),
            chosen(low + 0.15 * (high - low)),
        ];
        assert_snapshot("slice", &picture.draw());
    });
}

#[test]
fn snapshot_of_an_uncertain_slice() {
    let isovalue = -4.0;
    let mut scene = scene_of("builtin:ackley:32");
    scene.chosen_mut().set_threshold(Threshold::above(isovalue));
    let study = Study {
        scene: &scene,
        jobs: &Jobs::blocking(),
    };
    let layer = |field| {
        study
            .uncertainty()
            .field_layer(Model::Gaussian, field, 2)
            .unwrap()
    };

    let mut picture = middle_slice(study);
    picture.painting = Painting::Field(FieldLayer {
        values: layer(Field::Entropy),
        field: Field::Entropy,
        top: Field::Entropy.top(picture.volume.grid()),
        near: None,
    });
    picture.contours = vec![chosen(isovalue)];
    picture.contoured = Some(Contoured {
        volume: study.uncertainty().median(Model::Gaussian).unwrap(),
        variance: Some(layer(Field::PositionVariance)),
    });
    picture.spaghetti = Some(Spaghetti {
        source: study.spread().source().unwrap(),
        always: true,
    });
    assert_snapshot("slice-uncertain", &picture.draw());
}

#[test]
fn a_field_around_an_object_leaves_the_rest_grey() {
    with_study(SPHERE, |study| {
        let mut picture = middle_slice(study);
        let plain = picture.draw().pixels;
        let mut core = study.scene.chosen().clone();
        core.set_threshold(Threshold::above(2.95));
        picture.painting = Painting::Field(FieldLayer {
            values: picture.volume.clone(),
            field: Field::Entropy,
            top: 3.0,
            near: study.object(&core).colour_numbers().ok(),
        });
        for (index, pixel) in picture.draw().pixels.into_iter().enumerate() {
            let radius = radius(&picture, index);
            assert!(radius > 0.3 || pixel != plain[index]);
            assert!(radius < 0.6 || pixel == plain[index]);
        }
    });
}
