//! The window without a display, for the benchmark to drive.

#![allow(missing_docs)]

use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use eframe::egui::{Event, Modifiers, PointerButton};

use super::screen::Screen;
use super::{App, Settings};
use crate::Result;
use crate::study::Held;

pub struct Rig {
    screen: Screen,
    app: App,
    /// When the window has asked to be painted.
    requests: Receiver<Instant>,
}

fn processor_time() -> Option<Duration> {
    // Yielding makes the scheduler bring its count up to date.
    std::thread::yield_now();
    Some(Duration::from_nanos(
        std::fs::read_to_string("/proc/thread-self/schedstat")
            .ok()?
            .split(' ')
            .next()?
            .parse()
            .ok()?,
    ))
}

impl Rig {
    pub fn new() -> Result<Self> {
        let screen = Screen::new([1600, 1000], 1.0)?;
        let (request, requests) = channel();
        screen.ctx.set_request_repaint_callback(move |asked| {
            _ = request.send(Instant::now() + asked.delay)
        });
        Ok(Self {
            app: App::interactive(&screen.ctx, Settings::default()),
            screen,
            requests,
        })
    }

    /// Sleeps until the window wants a frame, as its event loop would, or for `longest`.
    pub fn rest(&self, longest: Duration) {
        let mut due = Instant::now() + longest;
        while let Ok(asked) = self
            .requests
            .recv_timeout(due.saturating_duration_since(Instant::now()))
        {
            due = due.min(asked);
        }
    }

    pub fn open(&mut self, input: &str) {
        self.app.show(vec![input.into()]);
    }

    /// As `--set` does.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        self.app.scene.with_setting(assignment).map(|scene| {
            self.app.scene = crate::scene::Scene {
                data: self.app.scene.data.clone(),
                ..scene
            }
        })
    }

    /// Runs and paints a frame, with the pointer moved to a place and its button perhaps pressed or released there.
    /// Returns the processor time of this thread before painting, or where the system does not tell, the time that passed.
    pub fn frame(&mut self, pointer: Option<([f32; 2], Option<bool>)>) -> Result<Duration> {
        let events = pointer.into_iter().flat_map(|(at, pressed)| {
            let button = pressed.map(|pressed| Event::PointerButton {
                pos: at.into(),
                button: PointerButton::Primary,
                pressed,
                modifiers: Modifiers::NONE,
            });
            [Event::PointerMoved(at.into())].into_iter().chain(button)
        });
        let (started, used) = (Instant::now(), processor_time());
        self.screen.run(events.collect(), |ui| self.app.frame(ui));
        let took = processor_time()
            .zip(used)
            .map_or(started.elapsed(), |(after, before)| after - before);
        self.screen.paint().map(|_| took)
    }

    pub fn is_idle(&self) -> bool {
        self.app.opening.is_none() && self.app.jobs.is_idle()
    }

    pub fn has_slices(&self) -> bool {
        self.app.opening.is_none() && self.app.study().levels().is_ok()
    }

    pub fn has_map(&self) -> bool {
        self.has_slices() && self.app.study().map().is_ok()
    }

    /// Differs for each new picture in the 3D view.
    pub fn picture(&self) -> String {
        format!(
            "{:?}",
            self.app
                .live
                .streams
                .values()
                .map(|stream| stream.shown.as_ref())
                .collect::<Vec<Option<&Held<_>>>>()
        )
    }
}
