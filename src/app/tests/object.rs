//! Preparing, picking and taking away an object in the window.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;
use glam::DVec3;

use super::window::Window;
use crate::field::Volume;
use crate::field::testing::{blurred_step, from_fn};
use crate::geometry::object::{Kept, Step};

/// A ball of radius 9 on the left, one of 6 on the right, and a speck of one voxel.
fn two_balls() -> Volume {
    from_fn([48, 24, 24], [1.0; 3], |at| {
        let from = |x: f64| DVec3::from(at).distance(DVec3::new(x, 12.0, 12.0));
        let depth = (9.0 - from(12.0)).max(6.0 - from(36.0));
        blurred_step(depth, 1.0) + f64::from(at == [24.0, 3.0, 3.0])
    })
}

fn sizes(window: &Window) -> Vec<usize> {
    window.study().chosen().pieces().unwrap().sizes.clone()
}

#[test]
fn specks_start_hidden_and_pieces_are_picked_by_clicking() {
    let (mut window, _folder) = Window::on_volume(&two_balls());
    window.click("Refine");
    assert_eq!(window.study().chosen().pieces().unwrap().hidden, 1);
    let both = sizes(&window);
    window.click_at(
        window
            .harness
            .get_by_role_and_label(egui::Role::Button, "Keep")
            .rect()
            .center(),
    );
    window.click_at(window.place("Slice across z", [0.5, 0.5]));
    assert!(window.shows("There is no piece there"));
    assert_eq!(sizes(&window), both);
    window.click_at(window.place("Slice across z", [0.76, 0.5]));
    assert_eq!(sizes(&window), both[1..]);
    window.click("Largest");
    assert_eq!(sizes(&window), both[..1]);
}

#[test]
fn a_click_that_holds_no_piece_any_more_is_forgotten() {
    let (mut window, _folder) = Window::on_volume(&two_balls());
    window.click("Refine");
    let in_left_ball = [12, 12, 12];
    let between_balls = [25, 12, 12];
    let scene = &mut window.app().scene;
    scene
        .chosen_mut()
        .keep(Kept::Holding(vec![in_left_ball, between_balls]));
    scene.view.slices.tool = crate::scene::Tool::Keep;
    window.settle();
    window.click_at(window.place("Slice across z", [0.76, 0.5]));

    let Kept::Holding(clicks) = window.app().scene.chosen_mut().kept() else {
        panic!("no clicks are kept");
    };
    assert_eq!(clicks.len(), 2);
    assert!(clicks[0] == in_left_ball && clicks[1][0] > 30);
}

#[test]
fn a_row_of_the_table_leads_to_its_piece() {
    let (mut window, _folder) = Window::on_volume(&two_balls());
    window.click("Refine");
    window.click("Piece 2");
    assert_eq!(window.study().crosshair().unwrap()[0], 36);
}

#[test]
fn a_dragged_crop_is_followed_by_everything_and_undone() {
    let (mut window, _folder) = Window::on_volume(&two_balls());
    window.click("Crop options");
    window.click("Drag a box in a slice");
    window.drag(
        &[[0.58, 0.02], [0.7, 0.5], [0.98, 0.98]]
            .map(|share| window.place("Slice across z", share)),
    );
    window.settle();
    assert_eq!(sizes(&window).len(), 1);
    assert!(
        window
            .study()
            .chosen()
            .measures()
            .unwrap()
            .of_scan()
            .unwrap()
            .pieces[0]
            .centre
            .distance(DVec3::new(36.0, 12.0, 12.0))
            < 0.1
    );
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(sizes(&window).len(), 2);
}

#[test]
fn the_dialog_tells_how_many_triangles_it_will_write() {
    let (mut window, folder) = Window::on_volume(&two_balls());
    window.click("Export mesh…");
    window.click("Smooth, without shrinking");
    window.app().scene.recipe.mesh.triangles = Some(1000);
    window.settle();
    assert!(window.shows("1,000 triangles, about 50 kB"));
    window.click("Save");
    let files = folder
        .path()
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mesh = files
        .into_iter()
        .find(|path| path.extension().unwrap() == "stl")
        .unwrap();
    assert_eq!(mesh.metadata().unwrap().len(), 84 + 50 * 1000);
}

#[test]
fn a_double_click_takes_one_structure_whose_level_can_be_moved() {
    let (mut window, _folder) = Window::on_volume(&two_balls());
    let both = sizes(&window);
    let small = window.place("Slice across z", [0.76, 0.5]);
    window.double_click_at(small);
    let clicked = sizes(&window);
    assert!(
        clicked.len() == 1 && clicked[0].abs_diff(both[1]) < both[1] / 5,
        "{clicked:?} of {both:?}"
    );
    window.click_at(window.place("Size against level", [0.9, 0.5]));
    assert!(sizes(&window)[0] < clicked[0]);
}

#[test]
fn a_clicked_structure_is_not_confined_to_its_box_once_others_are_wanted() {
    let (mut window, _folder) = Window::on_volume(&two_balls());
    let both = sizes(&window);
    window.double_click_at(window.place("Slice across z", [0.76, 0.5]));
    let keep_all = Step::Keep(Kept::All);
    window.app().scene.chosen_mut().set_step(keep_all);
    window.settle();
    assert!(sizes(&window)[0].abs_diff(both[0]) < both[0] / 5);
}

#[test]
fn a_piece_is_dropped_by_a_click_and_another_cut_by_the_scissors() {
    let (mut window, _folder) = Window::on_volume(&two_balls());
    window.click("Refine");
    let both = sizes(&window);
    window.click("Drop");
    window.click_at(window.place("Slice across z", [0.76, 0.5]));
    assert_eq!(sizes(&window), both[..1]);
    window.click_at(
        window
            .harness
            .get_by_role_and_label(egui::Role::Button, "Cut")
            .rect()
            .center(),
    );
    window.drag(
        &[[0.01, 0.02], [0.26, 0.02], [0.26, 0.98], [0.01, 0.98]]
            .map(|share| window.place("Slice across z", share)),
    );
    window.settle();
    assert!(sizes(&window)[0].abs_diff(both[0] / 2) < both[0] / 8);
}

#[test]
fn an_object_that_cannot_be_made_does_not_hide_the_others() {
    use crate::geometry::object::{Kept, Step};
    let mut window = Window::on("builtin:head:28");
    window.click("Objects");
    window.click("+ Start another");
    let other = &mut window.app().scene.recipe.objects[1];
    other.set_step(Step::Keep(Kept::Holding(vec![[0; 3]])));
    window.settle();
    assert!(window.shows("Not drawn. No piece holds"));
    let renderer = window.app().renderer.clone();
    assert!(crate::picture::staging::shot(window.study(), &renderer).is_ok());
}

#[test]
fn a_kept_object_keeps_its_name_and_colour_and_the_next_gets_another() {
    let mut window = Window::on("builtin:head:28");
    window.app().scene.chosen_mut().name = "Skull".to_owned();
    window.settle();
    let before = window.study().chosen().colour();
    window.press(Modifiers::NONE, Key::P);

    let study = window.study();
    let (_, kept) = study.others().next().unwrap();
    assert_eq!(
        (kept.name().unwrap().as_str(), kept.colour()),
        ("Skull", before)
    );
    assert!(study.chosen().object.name.is_empty());
    assert_ne!(study.chosen().colour(), before);

    window.press(Modifiers::NONE, Key::Num2);
    assert_eq!(
        window.study().chosen().colour(),
        crate::base::colour::numbered(1)
    );
}
