use eframe::egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::*;
use crate::export::Export;
use crate::scene::{Mode, Panel, Workspace};
use crate::study::Plot;

struct Window(Harness<'static, Option<App>>);

impl Window {
    fn on(input: &str) -> Self {
        // Fonts arrive in the frame after the app is made.
        let frame = |ui: &mut Ui, app: &mut Option<App>| match app {
            Some(app) => app.frame(ui),
            None => *app = Some(App::interactive(ui.ctx(), Settings::default())),
        };
        let mut window = Self(
            Harness::builder()
                .with_size(vec2(1280.0, 720.0))
                .with_step_dt(0.05)
                .build_ui_state(frame, None),
        );
        window.app().open(vec![input.into()]);
        window.settle();
        window
    }

    fn app(&mut self) -> &mut App {
        self.0.state_mut().as_mut().unwrap()
    }

    /// Runs frames until all the work that they ask for is done.
    fn settle(&mut self) {
        let mut quiet = 0;
        while quiet < 3 {
            self.0.step();
            quiet = if self.app().jobs.is_idle() && self.app().tasks.is_empty() {
                quiet + 1
            } else {
                0
            };
            std::thread::sleep(std::time::Duration::from_millis(if quiet == 0 {
                15
            } else {
                0
            }));
        }
    }

    fn place(&self, label: &str, share: [f32; 2]) -> Pos2 {
        self.0
            .get_by_label(label)
            .rect()
            .lerp_inside(Vec2::from(share))
    }

    fn stroke(&mut self, path: &[Pos2], button: PointerButton, modifiers: Modifiers) {
        let press = |pos, pressed| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        };
        let moves = path[1..].iter().map(|&at| Event::PointerMoved(at));
        let start = [
            Event::ModifiersChanged(modifiers),
            Event::PointerMoved(path[0]),
            press(path[0], true),
        ];
        for event in start.into_iter().chain(moves).chain([
            press(path[path.len() - 1], false),
            Event::ModifiersChanged(Modifiers::NONE),
        ]) {
            self.0.input_mut().events.push(event);
            self.0.step();
        }
    }

    fn click(&mut self, label: &str, share: [f32; 2]) {
        self.stroke(
            &[self.place(label, share)],
            PointerButton::Primary,
            Modifiers::NONE,
        );
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn isovalue(&mut self) -> f64 {
        self.app().study().isovalue().unwrap()
    }

    fn slider(&self) -> egui_kittest::Node<'_> {
        self.0.get_by_role_and_label(egui::Role::Slider, "Isovalue")
    }
}

#[test]
fn picking_anywhere_moves_every_panel() {
    use egui_kittest::kittest::NodeT;
    let mut window = Window::on("builtin:head:28");
    assert_eq!(
        window.isovalue(),
        window.app().study().representatives().unwrap()[0].isovalue
    );
    let picks = [
        ("Isosurface similarity map", [0.2, 0.1]),
        ("Representative 2", [0.5; 2]),
        ("Similarity distribution", [0.4, 0.5]),
        ("", [0.5; 2]),
    ];
    for (label, share) in picks {
        let (before, view) = (
            window.isovalue(),
            format!("{:?}", window.app().live.streams["3D view"].shown),
        );
        let at = if label.is_empty() {
            window.slider().rect().lerp_inside(vec2(0.1, 0.5))
        } else {
            window.place(label, share)
        };
        window.stroke(&[at], PointerButton::Primary, Modifiers::NONE);
        window.settle();
        let isovalue = window.isovalue();
        assert!(
            isovalue != before
                && window.slider().accesskit_node().numeric_value() == Some(isovalue),
            "{label}"
        );
        assert_ne!(
            format!("{:?}", window.app().live.streams["3D view"].shown),
            view,
            "{label}"
        );
        assert_eq!(window.app().live.textures.slices_at(isovalue), 3, "{label}");
        for plot in [
            Plot::SimilarityMap,
            Plot::Distribution,
            Plot::SimilarityDistribution,
        ] {
            assert!(
                matches!(window.app().study().figure(plot).unwrap().shapes[0], crate::figure::Shape::Cursor(at, _) if at == isovalue)
            );
        }
    }
}

#[test]
fn switching_in_mid_computation_never_shows_the_old_result() {
    let mut window = Window::on("builtin:sphere:12");
    window.app().show(vec!["builtin:head:64".into()]);
    while window.app().opening.is_some() || window.app().study().map().is_err() {
        window.0.step();
    }
    window.app().show(vec!["builtin:marschner-lobb:16".into()]);
    while window.app().opening.is_some()
        || !window.app().study().map().is_ok_and(|found| found.exact)
    {
        window.0.step();
        let is_new = window.0.query_by_label_contains("16 × 16 × 16").is_some();
        assert!(
            !is_new
                || window
                    .app()
                    .study()
                    .map()
                    .map_or(true, |found| found.map.levels.range()[1] <= 1.0)
        );
    }
    window.settle();
    assert!((0.0..1.0).contains(&window.isovalue()));
}

#[test]
fn a_bad_file_is_named_and_what_was_open_stays() {
    let (mut window, folder) = (
        Window::on("builtin:sphere:12"),
        tempfile::tempdir().unwrap(),
    );
    std::fs::write(folder.path().join("broken.nrrd"), "NRRD0004\n").unwrap();
    std::fs::write(
        folder.path().join("bare.raw"),
        (0..=255).cycle().take(16 * 16 * 16).collect::<Vec<u8>>(),
    )
    .unwrap();
    window.app().open(vec![folder.path().join("broken.nrrd")]);
    window.settle();
    assert!(
        window
            .0
            .query_by_label_contains("broken.nrrd: its header has no")
            .is_some()
    );
    assert_eq!(window.app().study().dataset().unwrap().name, "Sphere");
    window.click("bare", [0.5; 2]);
    window.click("Import", [0.5; 2]);
    assert_eq!(
        window.app().study().volume().unwrap().grid().dims(),
        [16; 3]
    );
}

#[test]
fn a_drag_is_one_step_of_undo() {
    let mut window = Window::on("builtin:sphere:12");
    let path = [0.2, 0.3, 0.5, 0.7].map(|x| window.place("3D view", [x, 0.5]));
    window.stroke(&path, PointerButton::Primary, Modifiers::NONE);
    let turned = window.app().scene.view.camera;
    window.press(Modifiers::COMMAND, Key::Z);
    assert!(turned.angles.is_some() && window.app().scene.view.camera.angles.is_none());
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(window.app().scene.view.camera, turned);
}

#[test]
fn a_selection_is_analysed_again_and_left() {
    let mut window = Window::on("builtin:sphere:12");
    let path = [0.3, 0.4, 0.6].map(|x| window.place("Isosurface similarity map", [x, 0.5]));
    window.stroke(&path, PointerButton::Primary, Modifiers::SHIFT);
    window.click("Analyse this range", [0.5; 2]);
    assert!(window.app().study().levels().unwrap().range()[0] > 0.8);
    window.click("Back", [0.5; 2]);
    assert_eq!(window.app().scene.range, crate::scene::Range::Auto);
}

#[test]
fn the_keyboard_alone_exports_a_mesh() {
    let (mut window, folder) = (
        Window::on("builtin:sphere:12"),
        tempfile::tempdir().unwrap(),
    );
    window.app().library.last_export = Some(folder.path().to_owned());
    [
        (Modifiers::NONE, Key::Num2),
        (Modifiers::COMMAND, Key::E),
        (Modifiers::NONE, Key::Enter),
    ]
    .into_iter()
    .for_each(|(modifiers, key)| window.press(modifiers, key));
    let name = format!("Sphere-{}.stl", crate::text::rounded(window.isovalue(), 5));
    assert!(
        std::fs::read(folder.path().join(name))
            .unwrap()
            .starts_with(b"Isoscope")
    );
}

#[test]
fn a_saved_scene_gives_the_same_pixels() {
    let (mut window, folder) = (Window::on("builtin:head:28"), tempfile::tempdir().unwrap());
    window.click("Classified", [0.5; 2]);
    window.click("Slice across y", [0.3, 0.4]);
    window.stroke(
        &[0.2, 0.4, 0.5].map(|x| window.place("3D view", [x, x])),
        PointerButton::Primary,
        Modifiers::NONE,
    );
    window.press(Modifiers::NONE, Key::P);
    let (scene, path) = (
        window.app().scene.clone(),
        folder.path().join("head.isoscope"),
    );
    Export::Scene
        .write(
            Study {
                scene: &scene,
                jobs: &Jobs::blocking(),
            },
            &path,
        )
        .unwrap();
    let capture = |panel| Capture {
        size: [550, 330],
        panel,
        bare: false,
        transparent: false,
        light: false,
    };
    let pixels = |scene: &Scene| {
        [None, Some(Panel::View)].map(|panel| {
            capture(panel)
                .draw(
                    Study {
                        scene,
                        jobs: &Jobs::blocking(),
                    },
                    &Default::default(),
                )
                .unwrap()
        })
    };
    assert!(
        scene.view.mode == Mode::Classified
            && pixels(&scene) == pixels(&Scene::load(&path).unwrap())
    );
    assert!(pixels(&scene) != pixels(&scene.for_other_data(scene.data.clone())));
}

#[test]
fn thousands_of_random_gestures_never_panic() {
    const DATA: [&str; 6] = [
        "head:20",
        "ackley:14",
        "tangle:9",
        "two-point-load:8",
        "random-tensors",
        "sphere:2",
    ];
    const KEYS: [Key; 13] = [
        Key::ArrowLeft,
        Key::ArrowRight,
        Key::PageUp,
        Key::PageDown,
        Key::P,
        Key::R,
        Key::T,
        Key::Num1,
        Key::Num2,
        Key::Num3,
        Key::Num4,
        Key::Z,
        Key::Tab,
    ];
    let seed = std::env::var("MONKEY_SEED").map_or(1, |seed| seed.parse().unwrap());
    let (mut window, mut random, mut seen) = (
        Window::on("builtin:head:20"),
        rand_pcg::Pcg64::seed_from_u64(seed),
        std::collections::BTreeSet::new(),
    );
    for gesture in 0..2000 {
        // The list is left alone: its datasets are full size.
        let anywhere = |random: &mut rand_pcg::Pcg64| {
            Some(egui::pos2(
                random.random_range(0.0..1280.0),
                random.random_range(40.0..720.0),
            ))
            .map(|at| {
                if at.x < 240.0 && at.y < 400.0 {
                    at + vec2(240.0, 0.0)
                } else {
                    at
                }
            })
            .unwrap()
        };
        let modifiers = *[
            Modifiers::NONE,
            Modifiers::NONE,
            Modifiers::SHIFT,
            Modifiers::ALT,
            Modifiers::COMMAND,
        ]
        .choose(&mut random)
        .unwrap();
        match random.random_range(0..10) {
            _ if gesture % 80 == 0 => {
                window.app().execute(
                    Command::Workspace(
                        [
                            Workspace::Isovalues,
                            Workspace::Statistics,
                            Workspace::Uncertainty,
                        ][gesture / 480 % 3],
                    ),
                    &egui::Context::default(),
                );
                window.app().show(vec![
                    format!("builtin:{}", DATA[gesture / 80 % DATA.len()]).into(),
                ]);
                window.settle();
            }
            0..4 => {
                let controls = window.0.query_all_by(|node| {
                    matches!(
                        node.role(),
                        egui::Role::Button
                            | egui::Role::CheckBox
                            | egui::Role::RadioButton
                            | egui::Role::ComboBox
                            | egui::Role::Slider
                    )
                });
                let places: Vec<Pos2> = controls
                    .map(|node| node.rect().center())
                    .filter(|at| at.y > 40.0 && (at.x > 240.0 || at.y > 400.0))
                    .collect();
                window.stroke(
                    &[places
                        .choose(&mut random)
                        .copied()
                        .unwrap_or(anywhere(&mut random))],
                    PointerButton::Primary,
                    Modifiers::NONE,
                );
            }
            4..7 => {
                let path: Vec<Pos2> = (0..random.random_range(1..4))
                    .map(|_| anywhere(&mut random))
                    .collect();
                window.stroke(
                    &path,
                    *[
                        PointerButton::Primary,
                        PointerButton::Primary,
                        PointerButton::Secondary,
                        PointerButton::Middle,
                    ]
                    .choose(&mut random)
                    .unwrap(),
                    modifiers,
                );
            }
            7 => {
                let (unit, delta) = (
                    egui::MouseWheelUnit::Line,
                    vec2(0.0, random.random_range(-9.0..9.0)),
                );
                window.0.event(Event::MouseWheel {
                    unit,
                    delta,
                    phase: egui::TouchPhase::Move,
                    source: egui::MouseWheelSource::Unknown,
                    modifiers,
                });
            }
            _ => window
                .0
                .key_press_modifiers(modifiers, *KEYS.choose(&mut random).unwrap()),
        }
        window.0.step();
        // A dialog is drawn, but not allowed to write files.
        window.app().dialog = None;
        seen.insert(window.app().scene.workspace);
        assert!(
            window
                .0
                .query_all_by_label_contains("internal error")
                .next()
                .is_none()
        );
    }
    assert_eq!(seen.len(), 4);
}
