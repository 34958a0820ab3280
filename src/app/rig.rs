//! The window without a display, for the benchmark to drive.

use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use egui::{Event, Modifiers, PointerButton};

use super::screen::Screen;
use super::settings::Settings;
use super::state::App;
use crate::Result;
use crate::picture::render::Renderer;

const SIZE: [usize; 2] = [1600, 1000];

/// A window that runs a frame only when it is told to.
pub struct Rig {
    screen: Screen,
    app: App,
    /// The pointer's events for the next frame.
    events: Vec<Event>,
    /// The times at which the window has asked to be painted.
    repaints: Receiver<Instant>,
}

impl Rig {
    /// An empty window.
    pub fn new() -> Result<Self> {
        let renderer = Renderer::default();
        let screen = Screen::new(renderer.gpu()?, SIZE, 1.0)?;
        let (sender, repaints) = channel();
        screen.ctx.set_request_repaint_callback(move |request| {
            _ = sender.send(Instant::now() + request.delay);
        });
        Ok(Self {
            app: App::interactive(&screen.ctx, renderer, Settings::default()),
            screen,
            events: Vec::new(),
            repaints,
        })
    }

    /// Keeps results in a folder, as the real window does in the user's cache.
    pub fn cache_in(&mut self, folder: &std::path::Path) {
        self.app.jobs.cache = Some(crate::study::Cache::new(folder.to_owned()));
    }

    /// Sleeps until the window wants a frame, as its event loop would, but for `longest` at most.
    pub fn rest(&self, longest: Duration) {
        let mut due = Instant::now() + longest;
        loop {
            let remaining = due.saturating_duration_since(Instant::now());
            match self.repaints.recv_timeout(remaining) {
                Ok(asked) => due = due.min(asked),
                Err(_) => return,
            }
        }
    }

    /// Starts to open a dataset.
    pub fn open(&mut self, input: &str) {
        self.app.show(vec![input.into()]);
    }

    /// Changes a setting, as `--set` does.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let mut changed = self.app.scene.with_settings(&[assignment.to_owned()])?;
        changed.sources.data = self.app.scene.sources.data.clone();
        self.app.scene = changed;
        Ok(())
    }

    /// Moves the pointer in the next frame.
    pub fn point_at(&mut self, place: [f32; 2]) {
        self.events.push(Event::PointerMoved(place.into()));
    }

    /// Moves the pointer and presses its button in the next frame.
    pub fn press_at(&mut self, place: [f32; 2]) {
        self.point_at(place);
        self.events.push(Event::PointerButton {
            pos: place.into(),
            button: PointerButton::Primary,
            pressed: true,
            modifiers: Modifiers::NONE,
        });
    }

    /// Moves the pointer and releases its button in the next frame.
    pub fn release_at(&mut self, place: [f32; 2]) {
        self.point_at(place);
        self.events.push(Event::PointerButton {
            pos: place.into(),
            button: PointerButton::Primary,
            pressed: false,
            modifiers: Modifiers::NONE,
        });
    }

    /// Runs and paints a frame. Returns the processor time that this thread used before painting,
    /// or the time that passed if the system does not tell.
    pub fn frame(&mut self) -> Result<Duration> {
        let events = std::mem::take(&mut self.events);
        let started = Instant::now();
        let used_before = processor_time();
        self.screen.run(events, |ui| self.app.frame(ui));
        let took = match (used_before, processor_time()) {
            (Some(before), Some(after)) => after - before,
            _ => started.elapsed(),
        };
        self.screen.paint()?;
        Ok(took)
    }

    /// Whether all work is done.
    pub fn is_idle(&self) -> bool {
        self.app.opening.is_none() && self.app.jobs.is_idle()
    }

    /// Whether the dataset has opened far enough to draw slices.
    pub fn has_slices(&self) -> bool {
        self.app.opening.is_none() && self.app.study().levels().is_ok()
    }

    /// Whether there is a similarity map to draw.
    pub fn has_map(&self) -> bool {
        self.has_slices() && self.app.study().similarity().map().is_ok()
    }

    /// Whether the suggestions and the exact map are there.
    pub fn has_answers(&self) -> bool {
        let study = self.app.study();
        self.has_slices()
            && study.advice().suggestions().is_ok()
            && study.similarity().map().is_ok_and(|map| map.exact)
    }

    /// A text that differs for each new picture in the 3D view.
    pub fn picture(&self) -> String {
        let streams = self.app.live.streams.values();
        let shown: Vec<_> = streams.map(|stream| &stream.shown).collect();
        format!("{shown:?}")
    }
}

/// How long this thread has run, on Linux.
fn processor_time() -> Option<Duration> {
    // Yielding makes the scheduler bring its count up to date.
    std::thread::yield_now();
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    let nanoseconds = statistics.split(' ').next()?.parse().ok()?;
    Some(Duration::from_nanos(nanoseconds))
}
