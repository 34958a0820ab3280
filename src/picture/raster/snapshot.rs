//! Compares pictures with the PNG files in `tests/snapshots`.
//!
//! After a change that is meant to alter pictures, run the tests with `UPDATE_SNAPSHOTS=1`, and look
//! at the files before committing them.

use std::path::Path;

use image::{Rgba, RgbaImage};

use super::canvas::Canvas;
use crate::scene::{Data, Defaults, Scene};

pub(crate) const SIZE: [usize; 2] = [96, 96];

// Graphics drivers round and filter differently. That shifts many pixels by a level or two, and lets
// a few rays hit what they would just have missed.
/// The most that a channel may be off on average, in levels of 255.
const MEAN_TOLERANCE: f64 = 1.0;
/// A pixel with a channel that is further off than this is an outlier.
const PIXEL_TOLERANCE: u8 = 16;
const MOST_OUTLIERS: usize = 48;

/// The usual scene of an input such as `builtin:head:48`.
pub(crate) fn scene_of(input: &str) -> Scene {
    Defaults::Window.scene_of(Data::new(vec![input.into()], Default::default()))
}

/// If the pictures differ, the new one is left in the folder for temporary files.
#[track_caller]
pub(crate) fn assert_snapshot(name: &str, canvas: &Canvas) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/snapshots");
    let path = folder.join(format!("{name}.png"));
    let drawn = canvas.to_image();
    if std::env::var_os("UPDATE_SNAPSHOTS").is_some_and(|value| value == "1") {
        std::fs::create_dir_all(&folder).unwrap();
        drawn.save(&path).unwrap();
        return;
    }
    let advice = "Run the tests with UPDATE_SNAPSHOTS=1 to accept the new picture";
    let expected = match image::open(&path) {
        Ok(expected) => expected.into_rgba8(),
        Err(error) => panic!("{}: {error}. {advice}", path.display()),
    };
    if let Some(difference) = difference(&drawn, &expected) {
        let kept = std::env::temp_dir().join(format!("isoscope-{name}.png"));
        drawn.save(&kept).unwrap();
        panic!(
            "{} is not like {}: {difference}. {advice}",
            kept.display(),
            path.display()
        );
    }
}

/// Describes how two pictures differ, if they do by more than is tolerated.
fn difference(drawn: &RgbaImage, expected: &RgbaImage) -> Option<String> {
    if drawn.dimensions() != expected.dimensions() {
        return Some("their sizes differ".to_owned());
    }
    let mut total = 0.0;
    let mut outliers = 0;
    for (drawn, expected) in drawn.pixels().zip(expected.pixels()) {
        let drawn = premultiplied(*drawn);
        let expected = premultiplied(*expected);
        let errors = [0, 1, 2, 3].map(|channel| drawn[channel].abs_diff(expected[channel]));
        total += errors.map(f64::from).iter().sum::<f64>();
        outliers += usize::from(errors.iter().any(|&error| error > PIXEL_TOLERANCE));
    }
    let mean = total / drawn.as_raw().len() as f64;
    if mean <= MEAN_TOLERANCE && outliers <= MOST_OUTLIERS {
        return None;
    }
    Some(format!(
        "{outliers} pixels are far off, and the mean error is {mean:.2} levels"
    ))
}

/// The colour of an almost transparent pixel is mostly rounding error, and should count as little.
fn premultiplied(Rgba([red, green, blue, alpha]): Rgba<u8>) -> [u8; 4] {
    let weighted = |channel: u8| (u16::from(channel) * u16::from(alpha) / 255) as u8;
    [weighted(red), weighted(green), weighted(blue), alpha]
}

#[test]
fn rounding_is_tolerated_but_not_a_shift_or_a_tint() {
    let square = |left: u32, grey: u8| {
        RgbaImage::from_fn(96, 96, |x, y| {
            let is_inside = (left..left + 60).contains(&x) && y < 60;
            Rgba(if is_inside {
                [grey, grey, grey, 255]
            } else {
                [0; 4]
            })
        })
    };
    assert_eq!(difference(&square(9, 100), &square(9, 102)), None);
    assert!(difference(&square(9, 100), &square(10, 100)).is_some());
    assert!(difference(&square(9, 100), &square(9, 106)).is_some());
}
