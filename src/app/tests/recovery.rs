//! Going on after a crash, or after the graphics device has failed.

use super::window::Window;
use crate::Threshold;
use crate::app::dialogs::Dialog;
use crate::scene::{Data, Scene};

#[test]
fn the_scene_of_a_crash_is_restored_on_request() {
    let mut left = Scene::default();
    left.sources.data = Data::new(vec!["builtin:marschner-lobb:16".into()], Default::default());
    left.chosen_mut().set_threshold(Threshold::above(0.25));
    let mut window = Window::on("builtin:sphere:12");
    window.app().dialog = Some(Dialog::Recover(Box::new(left)));
    window.settle();
    window.click("Restore");
    assert_eq!(window.study().volume().unwrap().grid().dims(), [16; 3]);
    assert_eq!(window.isovalue(), 0.25);
}

#[test]
fn a_lost_device_is_replaced() {
    let mut window = Window::on("builtin:sphere:12");
    let lost = window.app().renderer.clone();
    let device = &lost.gpu().unwrap().device;
    device.destroy();
    // Polling is what reports the loss.
    _ = device.poll(wgpu::PollType::wait_indefinitely());
    assert!(window.comes_to_show("The graphics device failed and was restarted"));
    window.settle();
    assert!(window.app().renderer != lost);
    assert!(!window.shows("cannot be drawn"));
}

#[test]
fn closing_asks_only_about_work_that_was_done_by_hand() {
    let close = |window: &mut Window| {
        let viewports = &mut window.harness.input_mut().viewports;
        let root = viewports.entry(egui::ViewportId::ROOT).or_default();
        root.events.push(egui::ViewportEvent::Close);
        window.settle();
    };
    let mut window = Window::on("builtin:sphere:12");
    close(&mut window);
    assert!(!window.shows("Save your work?"));
    window.press(egui::Modifiers::NONE, egui::Key::P);
    close(&mut window);
    assert!(window.shows("Save your work?"));

    // The work is asked about even when another dataset is in view.
    window.click("Cancel");
    window.app().show(vec!["builtin:marschner-lobb:16".into()]);
    window.settle();
    close(&mut window);
    window.click("Go back to it");
    assert_eq!(window.app().scene.recipe.objects.len(), 2);
}
