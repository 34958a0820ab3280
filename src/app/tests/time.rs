//! Going through time in the window.

use egui::{Key, Modifiers};

use super::window::Window;

#[test]
fn time_moves_while_the_levels_hold_still_and_follow_moves_the_isovalue() {
    let mut window = Window::on("builtin:cells:32");
    let levels = window.study().levels().unwrap();
    let isovalue = window.isovalue();
    window.press(Modifiers::NONE, Key::Period);
    assert_eq!(window.app().scene.sources.time, 1);
    window.click_at(window.place("Time step", [0.995, 0.5]));
    assert_eq!(window.app().scene.sources.time, 23);
    assert_eq!(
        (window.study().levels().unwrap(), window.isovalue()),
        (levels, isovalue)
    );
    window.click("Follow");
    assert!(window.isovalue() < 0.6 * isovalue);
    window.press(Modifiers::COMMAND, Key::Num7);
    window.click_at(window.place("Similarity map of the steps", [0.02, 0.5]));
    assert_eq!(window.app().scene.sources.time, 0);
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.app().scene.sources.time, 23);
}

#[test]
fn playing_goes_through_the_steps() {
    let mut window = Window::on("builtin:cells:16");
    window.harness.key_press(Key::Space);
    while window.app().scene.sources.time < 2 {
        window.harness.step();
        assert!(window.app().live.timeline.is_playing);
    }
    window.click("Pause");
    assert!(window.shows("Play"));
}
