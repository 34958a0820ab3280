//! The verdict, the noise and the bridges in the window.

use glam::DVec3;

use super::window::Window;
use crate::field::Threshold;
use crate::field::testing::{assert_close, blurred_step, from_fn, noisy, radial};

#[test]
fn one_click_moves_a_surface_onto_its_edge() {
    let ball = radial(36, |radius| 1000.0 * blurred_step(8.0 - radius, 1.2));
    let (mut window, _folder) = Window::on_volume(&noisy(&ball, 20.0, 1));
    assert!(window.shows("Sound"));
    window
        .app()
        .scene
        .chosen_mut()
        .set_threshold(Threshold::above(880.0));
    window.settle();
    window.click("Refine");
    window.click("Move it to the edge");
    assert_close(window.isovalue(), 430.0, 40.0);

    window.click("Noise options");
    window.click("Drag a box in a flat part of a slice");
    window.drag(
        &[[0.05, 0.02], [0.4, 0.05], [0.95, 0.1]]
            .map(|share| window.place("Slice across z", share)),
    );
    window.settle();
    assert_close(
        window.app().scene.view.uncertainty.noise.unwrap(),
        20.0,
        6.0,
    );
    let summary = crate::output::answers::summary(window.study()).unwrap();
    assert!(
        summary.starts_with("volume (36 × 36 × 36 voxels of 1 × 1 × 1) was thresholded at"),
        "{summary}"
    );
}

#[test]
fn a_bridges_mark_leads_to_it() {
    let touching = from_fn([44, 22, 22], [1.0; 3], |at| {
        let ball = |x: f64| {
            blurred_step(
                8.0 - DVec3::from(at).distance(DVec3::new(x, 11.0, 11.0)),
                1.2,
            )
        };
        ball(11.0).max(ball(27.4))
    });
    let (mut window, _folder) = Window::on_volume(&touching);
    window.click("Bridge 1 on the slider");
    let [x, y, z] = window.study().crosshair().unwrap();
    assert!((19..=20).contains(&x) && [y, z] == [11, 11]);
}

#[test]
fn flattening_is_offered_for_an_uneven_object_unless_the_scan_is_calibrated() {
    for (unit, is_offered) in [("", true), ("HU", false)] {
        let balls = from_fn([64, 32, 32], [1.0; 3], |at| {
            let from = |x: f64| DVec3::from(at).distance(DVec3::new(x, 16.0, 16.0));
            1000.0 * blurred_step(10.0 - from(16.0), 1.0)
                + 350.0 * blurred_step(10.0 - from(46.0), 1.0)
        });
        let (mut window, _folder) = Window::on_volume(&noisy(&balls, 10.0, 1).with_unit(unit));
        let object = window.app().scene.chosen_mut();
        object.set_threshold(Threshold::above(200.0));
        window.click("Refine");
        assert!(window.shows("Its bright parts come out larger"));
        assert_eq!(window.shows("Flatten the scan"), is_offered);
    }
}

#[test]
fn a_click_that_was_cut_from_a_larger_piece_says_so_and_offers_the_whole() {
    let peanut = from_fn([56, 32, 32], [1.0; 3], |at| {
        let from = |x: f64| DVec3::from(at).distance(DVec3::new(x, 16.0, 16.0));
        1000.0 * blurred_step(10.0 - from(20.0).min(from(36.0)), 0.8)
    });
    let (mut window, _folder) = Window::on_volume(&noisy(&peanut, 10.0, 1));
    crate::app::edits::take_structure(&mut window.app().scene, [20, 16, 16]);
    window.click("Refine");
    assert!(window.shows("It was cut from a larger piece"));
    // The cut is a disc of radius 6, and the rest has 6 faces for every 4 of its area.
    let half = window.study().chosen().pieces().unwrap();
    assert_close(half.severed_share, 36.0 / (36.0 + 1.5 * 360.0), 0.015);

    window.click("Take the whole piece");
    let whole = window.study().chosen().pieces().unwrap();
    assert_close(whole.voxels() as f64 / half.voxels() as f64, 2.0, 0.15);
    assert!(window.shows("Sound"));
}
