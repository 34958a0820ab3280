//! What the window saves.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::window::Window;
use crate::app::requests::Capture;
use crate::base::text;
use crate::field::testing::radial;
use crate::io::formats::write::{self, Target};
use crate::output::export::Export;
use crate::picture::raster::Canvas;
use crate::picture::render::Renderer;
use crate::scene::{Mode, Panel, Scene};
use crate::study::{Jobs, Study};

#[test]
fn the_keyboard_alone_exports_a_mesh() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on("builtin:sphere:12");
    window.app().library.last_export = Some(folder.path().to_owned());
    window.press(Modifiers::NONE, Key::Num2);
    window.press(Modifiers::COMMAND, Key::E);
    window.press(Modifiers::NONE, Key::Enter);

    let name = format!("Sphere-{}.stl", text::rounded(window.isovalue(), 5));
    let written = std::fs::read(folder.path().join(name)).unwrap();
    assert!(written.starts_with(b"Isoscope"));
}

#[test]
fn a_mask_is_saved_in_the_format_of_its_scan() {
    let folder = tempfile::tempdir().unwrap();
    let scan = folder.path().join("ball.npy");
    let ball = radial(16, |radius| 100.0 - 10.0 * radius);
    write::volume(&Target::new(&scan, &[]).unwrap(), &ball).unwrap();
    let mut window = Window::on(scan.to_str().unwrap());
    window.click("Refine");
    window.click("Mask…");
    window.press(Modifiers::NONE, Key::Enter);

    let written = std::fs::read(folder.path().join("ball-mask.npy")).unwrap();
    assert!(written.starts_with(b"\x93NUMPY"));

    window.click("Mask…");
    window.press(Modifiers::NONE, Key::Enter);
    assert!(folder.path().join("ball-mask-2.npy").exists());
}

#[test]
fn a_saved_scene_gives_the_same_pixels() {
    let mut window = Window::on("builtin:head:28");
    window.click("Classified");
    window.click_at(window.place("Slice across y", [0.3, 0.4]));
    window.drag(&[0.2, 0.4, 0.5].map(|share| window.place("3D view", [share; 2])));
    window.press(Modifiers::NONE, Key::P);
    let scene = window.app().scene.clone();
    assert_eq!(scene.view.mode, Mode::Classified);

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("head.isoscope");
    let study = Study {
        scene: &scene,
        jobs: &Jobs::blocking(),
    };
    Export::Scene.write(study, &path).unwrap();

    let renderer = &window.app().renderer;
    let original = pictures(&scene, renderer);
    let loaded = Scene::load(&path).unwrap();
    assert!(pictures(&loaded, renderer) == original);
    let untouched = scene.for_other_data(scene.sources.data.clone());
    assert!(pictures(&untouched, renderer) != original);
}

/// The whole window and the 3D view, each computed from nothing.
fn pictures(scene: &Scene, renderer: &Renderer) -> [Canvas; 2] {
    [None, Some(Panel::View)].map(|panel| {
        let capture = Capture {
            size: [550, 330],
            panel,
            bare: false,
            transparent: false,
            light: false,
        };
        let jobs = &Jobs::blocking();
        capture.draw(Study { scene, jobs }, renderer).unwrap()
    })
}

#[test]
fn the_dialog_previews_the_figure_and_takes_the_authors_choices() {
    let mut window = Window::on("builtin:sphere:12");
    window.click("Export Distribution");
    window.click_at(
        window
            .harness
            .get_by_role_and_label(egui::Role::Button, "Distribution…")
            .rect()
            .center(),
    );
    assert!(window.shows("Preview"));
    window.click("One column");
    window.click("Isovalue marker");
    assert!(!window.app().scene.view.print.marker);
}

#[test]
fn saving_a_scene_says_that_it_leaves_out_another_datasets_isovalue() {
    let folder = tempfile::tempdir().unwrap();
    let mut window = Window::on("builtin:head:16");
    window.app().library.last_export = Some(folder.path().to_owned());
    for is_changed in [false, true] {
        window.app().show(vec!["builtin:head:16".into()]);
        window.settle();
        if is_changed {
            window.press(Modifiers::NONE, Key::Num2);
        }
        window.app().show(vec!["builtin:sphere:12".into()]);
        window.settle();
        window.press(Modifiers::COMMAND, Key::S);
        window.press(Modifiers::NONE, Key::Enter);
        assert_eq!(window.shows("holds only the open dataset"), is_changed);
    }
}
