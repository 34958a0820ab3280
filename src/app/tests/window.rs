//! A window without a display, and the gestures that tests make in it.

use crate::field::Volume;
use crate::io::formats::write::{self, Target};
use std::time::Duration;

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Ui, Vec2, vec2};
use egui_kittest::kittest::Queryable;
use egui_kittest::{Harness, Node};

use crate::app::settings::Settings;
use crate::app::state::App;
use crate::picture::render::Renderer;
use crate::study::Study;

pub(super) const SIZE: Vec2 = vec2(1280.0, 720.0);
/// A result can start more work in the next frame, so one idle frame does not prove that all is done.
const QUIET_FRAMES: usize = 3;

pub(super) struct Window {
    pub harness: Harness<'static, Option<App>>,
}

impl Window {
    /// A window with a dataset open and all its results in view.
    pub(super) fn on(input: &str) -> Self {
        // Fonts arrive in the frame after the app is made, so the first frame draws nothing.
        let frame = |ui: &mut Ui, app: &mut Option<App>| match app {
            Some(app) => app.frame(ui),
            None => {
                *app = Some(App::interactive(
                    ui.ctx(),
                    Renderer::default(),
                    Settings::default(),
                ));
            }
        };
        let harness = Harness::builder()
            .with_size(SIZE)
            .with_step_dt(0.05)
            .build_ui_state(frame, None);
        let mut window = Self { harness };
        window.app().open(vec![input.into()]);
        window.settle();
        window
    }

    /// A window on a file that holds a volume. The file lasts as long as its folder.
    pub(super) fn on_volume(volume: &Volume) -> (Self, tempfile::TempDir) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("volume.nrrd");
        write::volume(&Target::new(&path, &[]).unwrap(), volume).unwrap();
        let mut window = Self::on(path.to_str().unwrap());
        // In a window this large the whole card is in view.
        window.harness.set_size(vec2(1600.0, 1000.0));
        window.settle();
        (window, folder)
    }

    pub(super) fn app(&mut self) -> &mut App {
        self.harness.state_mut().as_mut().unwrap()
    }

    pub(super) fn study(&self) -> Study<'_> {
        self.harness.state().as_ref().unwrap().study()
    }

    pub(super) fn isovalue(&self) -> f64 {
        self.study().chosen().isovalue().unwrap()
    }

    pub(super) fn slider(&self) -> Node<'_> {
        self.harness
            .get_by_role_and_label(egui::Role::Slider, "Isovalue")
    }

    pub(super) fn shows(&self, text: &str) -> bool {
        let mut found = self.harness.query_all_by_label_contains(text);
        found.next().is_some()
    }

    /// A point in a control, as shares of its width and height.
    pub(super) fn place(&self, label: &str, share: [f32; 2]) -> Pos2 {
        let rect = self.harness.get_by_label(label).rect();
        rect.lerp_inside(Vec2::from(share))
    }

    /// Runs frames until all the work that they ask for is done.
    pub(super) fn settle(&mut self) {
        self.settle_unless(|_| false);
    }

    /// Whether a text appears before all work is done. On a slow machine, a notice has faded by then.
    pub(super) fn comes_to_show(&mut self, text: &str) -> bool {
        self.settle_unless(|window| window.shows(text));
        self.shows(text)
    }

    fn settle_unless(&mut self, is_enough: impl Fn(&Self) -> bool) {
        let mut quiet = 0;
        while quiet < QUIET_FRAMES && !is_enough(self) {
            let started_before = self.app().jobs.started();
            self.harness.step();
            // A job that starts and ends within one frame may still lead to another.
            let has_started =
                self.app().jobs.started() > started_before && !self.app().live.timeline.is_playing;
            let timeline = &self.app().live.timeline;
            let awaits_step = timeline.wanted.is_some() && !timeline.is_playing;
            if !has_started
                && self.app().jobs.is_idle()
                && self.app().tasks.is_empty()
                && !awaits_step
            {
                quiet += 1;
            } else {
                quiet = 0;
                std::thread::sleep(Duration::from_millis(15));
            }
        }
    }

    /// Presses a button at the first point, moves through the others, and releases it at the last.
    pub(super) fn stroke(&mut self, path: &[Pos2], button: PointerButton, modifiers: Modifiers) {
        let button_event = |pos, pressed| Event::PointerButton {
            pos,
            button,
            pressed,
            modifiers,
        };
        self.send(Event::ModifiersChanged(modifiers));
        self.send(Event::PointerMoved(path[0]));
        self.send(button_event(path[0], true));
        for &point in &path[1..] {
            self.send(Event::PointerMoved(point));
        }
        self.send(button_event(path[path.len() - 1], false));
        self.send(Event::ModifiersChanged(Modifiers::NONE));
    }

    pub(super) fn drag(&mut self, path: &[Pos2]) {
        self.stroke(path, PointerButton::Primary, Modifiers::NONE);
    }

    pub(super) fn click_at(&mut self, point: Pos2) {
        self.drag(&[point]);
        self.settle();
    }

    pub(super) fn double_click_at(&mut self, pos: Pos2) {
        self.send(Event::PointerMoved(pos));
        for pressed in [true, false, true, false] {
            self.send(Event::PointerButton {
                pos,
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            });
        }
        self.settle();
    }

    pub(super) fn click(&mut self, label: &str) {
        self.click_at(self.place(label, [0.5; 2]));
    }

    pub(super) fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    /// Runs one frame with an event.
    fn send(&mut self, event: Event) {
        self.harness.input_mut().events.push(event);
        self.harness.step();
    }
}
