//! Suggestions, sides and labels in the window.

use egui::{Event, Key, Modifiers, vec2};

use super::window::Window;
use crate::field::testing::{blurred_step, from_fn, radial};
use crate::field::{Inside, Scale, Stated, Threshold};

fn threshold(window: &Window) -> Threshold {
    window.study().chosen().threshold().unwrap()
}

#[test]
fn a_dark_object_stays_below_the_isovalue_when_that_moves() {
    let dark = radial(24, |radius| 200.0 - 150.0 * blurred_step(6.0 - radius, 1.0));
    let (mut window, _folder) = Window::on_volume(&dark);
    let suggested = threshold(&window);
    assert_eq!(suggested.inside, Inside::Below);
    window.click_at(window.slider().rect().lerp_inside(vec2(0.1, 0.5)));
    assert!(window.isovalue() < suggested.isovalue);
    assert_eq!(threshold(&window).inside, Inside::Below);
    window.click("Refine");
    window.click("Above");
    assert_eq!(threshold(&window).inside, Inside::Above);
    window.press(Modifiers::NONE, Key::Num1);
    assert_eq!(threshold(&window), suggested);
}

#[test]
fn the_arrow_keys_go_from_label_to_label() {
    let labels = from_fn([24, 8, 8], [1.0; 3], |[x, ..]| {
        [0.0, 7.0, 7.0, 500.0][x as usize / 6]
    });
    let (mut window, _folder) = Window::on_volume(&labels);
    assert_eq!(threshold(&window), Threshold::new(7.0, Inside::Equal));
    window.press(Modifiers::NONE, Key::ArrowRight);
    assert_eq!(threshold(&window), Threshold::new(500.0, Inside::Equal));
    assert_eq!(window.study().crosshair().unwrap()[0], 21);
}

#[test]
fn otsu_can_be_clicked_and_deviations_typed() {
    let mut window = Window::on("builtin:head:28");
    window.click("Otsu");
    assert_eq!(
        window.isovalue(),
        window.study().advice().classical().unwrap().otsu
    );
    window.click("Isovalue number");
    window.harness.event(Event::Text("1.5 sigma".to_owned()));
    window.press(Modifiers::NONE, Key::Enter);
    let expected = Stated::Sigma(1.5).value_in(&window.study().volume().unwrap());
    assert_eq!(window.isovalue(), expected);
}

#[test]
fn the_scale_is_chosen_beside_the_analysed_range() {
    let (mut window, _folder) = Window::on_volume(&radial(16, |radius| radius - 5.0));
    window.click("Range and levels");
    window.click("Signed log");
    let scale = window.study().scale().unwrap();
    assert!(matches!(scale, Scale::SignedLog { .. }));
}
