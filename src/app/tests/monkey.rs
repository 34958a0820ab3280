//! Random use of the window. Set `MONKEY_SEED` to try another sequence.

use std::collections::BTreeSet;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, pos2, vec2};
use egui_kittest::kittest::Queryable;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;

use super::window::{SIZE, Window};
use crate::app::commands::Command;
use crate::scene::Workspace;

const GESTURES: usize = 2000;
const GESTURES_PER_DATASET: usize = 80;

/// The menus are left alone, and so is the list of datasets, since those are full size.
const MENUS_BOTTOM: f32 = 40.0;
const LIST_CORNER: Pos2 = pos2(240.0, 400.0);

const DATASETS: &[&str] = &[
    "head:20",
    "ackley:14",
    "tangle:9",
    "two-point-load:8",
    "random-tensors",
    "sphere:2",
];
/// Tensor data goes to its own workspace unasked.
const WORKSPACES: &[Workspace] = &[
    Workspace::Isovalues,
    Workspace::Objects,
    Workspace::Statistics,
    Workspace::Uncertainty,
];
const CONTROLS: &[Role] = &[
    Role::Button,
    Role::CheckBox,
    Role::RadioButton,
    Role::ComboBox,
    Role::Slider,
];
const KEYS: &[Key] = &[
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
// In these two, the usual choice is listed twice to make it likelier.
const MODIFIERS: &[Modifiers] = &[
    Modifiers::NONE,
    Modifiers::NONE,
    Modifiers::SHIFT,
    Modifiers::ALT,
    Modifiers::COMMAND,
];
const BUTTONS: &[PointerButton] = &[
    PointerButton::Primary,
    PointerButton::Primary,
    PointerButton::Secondary,
    PointerButton::Middle,
];

#[test]
fn thousands_of_random_gestures_never_panic() {
    let seed = std::env::var("MONKEY_SEED").map_or(1, |seed| seed.parse().unwrap());
    let mut monkey = Monkey {
        window: Window::on("builtin:head:20"),
        random: Pcg64::seed_from_u64(seed),
    };
    let mut workspaces_seen = BTreeSet::new();
    for gesture in 0..GESTURES {
        let modifiers = monkey.pick(MODIFIERS);
        match monkey.random.random_range(0..10) {
            _ if gesture % GESTURES_PER_DATASET == 0 => {
                monkey.visit(gesture / GESTURES_PER_DATASET);
            }
            0..4 => monkey.click_a_control(),
            4..7 => monkey.drag(modifiers),
            7 => monkey.scroll(modifiers),
            _ => monkey.press_a_key(modifiers),
        }
        let window = &mut monkey.window;
        window.harness.step();
        // A dialog is drawn, but not allowed to write files.
        window.app().dialog = None;
        workspaces_seen.insert(window.app().scene.view.workspace);
        assert!(!window.shows("internal error"));
    }
    let mut expected = WORKSPACES.iter().chain(&[Workspace::Tensors]);
    assert!(expected.all(|workspace| workspaces_seen.contains(workspace)));
}

struct Monkey {
    window: Window,
    random: Pcg64,
}

impl Monkey {
    /// Successive visits go through all datasets in one workspace, and then in the next.
    fn visit(&mut self, visit: usize) {
        let dataset = DATASETS[visit % DATASETS.len()];
        let workspace = WORKSPACES[visit / DATASETS.len() % WORKSPACES.len()];
        let app = self.window.app();
        app.execute(Command::Workspace(workspace), &egui::Context::default());
        app.show(vec![format!("builtin:{dataset}").into()]);
        self.window.settle();
    }

    fn click_a_control(&mut self) {
        let harness = &self.window.harness;
        let controls: Vec<Pos2> = harness
            .query_all_by(|node| CONTROLS.contains(&node.role()))
            .map(|node| node.rect().center())
            .filter(|&point| point.y > MENUS_BOTTOM && !is_in_list(point))
            .collect();
        let control = controls.choose(&mut self.random).copied();
        let point = control.unwrap_or(self.anywhere());
        self.window.drag(&[point]);
    }

    fn drag(&mut self, modifiers: Modifiers) {
        let points = self.random.random_range(1..4);
        let path: Vec<Pos2> = (0..points).map(|_| self.anywhere()).collect();
        let button = self.pick(BUTTONS);
        self.window.stroke(&path, button, modifiers);
    }

    fn scroll(&mut self, modifiers: Modifiers) {
        self.window.harness.event(Event::MouseWheel {
            unit: egui::MouseWheelUnit::Line,
            delta: vec2(0.0, self.random.random_range(-9.0..9.0)),
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
            modifiers,
        });
    }

    fn press_a_key(&mut self, modifiers: Modifiers) {
        let key = self.pick(KEYS);
        self.window.harness.key_press_modifiers(modifiers, key);
    }

    fn anywhere(&mut self) -> Pos2 {
        let x = self.random.random_range(0.0..SIZE.x);
        let y = self.random.random_range(MENUS_BOTTOM..SIZE.y);
        let mut point = pos2(x, y);
        if is_in_list(point) {
            point.x += LIST_CORNER.x;
        }
        point
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.random).unwrap()
    }
}

fn is_in_list(point: Pos2) -> bool {
    point.x <= LIST_CORNER.x && point.y <= LIST_CORNER.y
}
