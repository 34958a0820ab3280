//! What clicks, drags and keys do to the scene.

use egui::{Key, Modifiers, PointerButton, Pos2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};

use super::window::Window;
use crate::output::figure::Shape;
use crate::output::plots::{self, Plot};
use crate::scene::Range;

#[test]
fn picking_anywhere_moves_every_panel() {
    let mut window = Window::on("builtin:head:28");
    let best = window.study().advice().offers().unwrap()[0]
        .threshold
        .isovalue;
    assert_eq!(window.isovalue(), best);

    for (label, share) in [
        ("Isosurface similarity map", [0.2, 0.1]),
        ("Suggestion 2", [0.5, 0.5]),
        ("Similarity distribution", [0.4, 0.5]),
    ] {
        let point = window.place(label, share);
        assert_all_follow_a_click(&mut window, point, label);
    }
    let point = window.slider().rect().lerp_inside(vec2(0.1, 0.5));
    assert_all_follow_a_click(&mut window, point, "the slider");
}

fn assert_all_follow_a_click(window: &mut Window, point: Pos2, control: &str) {
    let picture = |window: &mut Window| window.app().live.streams["3D view"].shown.clone();
    let isovalue_before = window.isovalue();
    let picture_before = picture(window);
    window.click_at(point);

    let isovalue = window.isovalue();
    assert_ne!(isovalue, isovalue_before, "{control}");
    let on_slider = window.slider().accesskit_node().numeric_value();
    assert_eq!(on_slider, Some(isovalue), "{control}");
    assert_ne!(picture(window), picture_before, "{control}");
    let slices = window.app().live.textures.slices_at(isovalue);
    assert_eq!(slices, 3, "{control}");
    for plot in [
        Plot::SimilarityMap,
        Plot::Distribution,
        Plot::SimilarityDistribution,
    ] {
        let figure = plots::figure(window.study(), plot).unwrap();
        let is_marked = matches!(figure.shapes[0], Shape::Cursor(at, _) if at == isovalue);
        assert!(is_marked, "{control}, in {plot:?}");
    }
}

#[test]
fn a_drag_is_one_step_of_undo() {
    let mut window = Window::on("builtin:sphere:12");
    let path = [0.2, 0.3, 0.5, 0.7].map(|x| window.place("3D view", [x, 0.5]));
    window.drag(&path);
    let turned = window.app().scene.view.camera;
    assert!(turned.angles.is_some());

    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.app().scene.view.camera.angles, None);
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.app().scene.view.camera, turned);
}

#[test]
fn a_selection_is_analysed_again_and_left() {
    let mut window = Window::on("builtin:sphere:12");
    let path = [0.3, 0.4, 0.6].map(|x| window.place("Isosurface similarity map", [x, 0.5]));
    window.stroke(&path, PointerButton::Primary, Modifiers::SHIFT);
    window.click("Analyse this range");
    assert!(window.study().levels().unwrap().range()[0] > 0.8);
    window.click("Back");
    assert_eq!(window.app().scene.recipe.range, Range::Auto);
}

#[test]
fn undo_passes_over_tools_and_workspaces() {
    let mut window = Window::on("builtin:sphere:16");
    let suggested = window.isovalue();
    window.press(Modifiers::NONE, Key::ArrowRight);
    for place in ["Refine", "Erase", "Point", "Statistics"] {
        let button = window
            .harness
            .get_all_by_role_and_label(egui::Role::Button, place)
            .next();
        window.click_at(button.unwrap().rect().center());
    }
    window.press(Modifiers::COMMAND, Key::Z);
    assert_eq!(window.isovalue(), suggested);
    let workspace = window.app().scene.view.workspace;
    assert_eq!(workspace, crate::scene::Workspace::Statistics);
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert!(window.isovalue() > suggested);
}

#[test]
fn only_a_ct_scan_offers_the_windows_for_tissues() {
    let mut window = Window::on("builtin:head:28");
    let automatic = window.study().grey_window().unwrap();
    window.click("Slices options");
    window.click("Lung");
    assert_eq!(window.study().grey_window().unwrap(), [-1350.0, 150.0]);
    window.click("Auto");
    assert_eq!(window.study().grey_window().unwrap(), automatic);

    let mut window = Window::on("builtin:sphere:16");
    window.click("Slices options");
    assert!(window.shows("Grey scale") && !window.shows("Lung"));
}
