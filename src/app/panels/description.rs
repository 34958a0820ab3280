//! What a panel consists of.

use egui::{Rect, Ui};

use crate::app::context::Cx;
use crate::output::export::Export;
use crate::study::{Outcome, Study};

pub(in crate::app) struct Description {
    /// What the panel shows and how to read it.
    pub help: &'static str,
    pub mouse: &'static [Gesture],
    /// Draws the controls in the title bar.
    pub controls: fn(&mut Ui, &mut Cx),
    /// Draws the settings in the options popup.
    pub options: Option<fn(&mut Ui, &mut Cx)>,
    pub exports: fn(Study) -> Vec<Export>,
    /// Fills the rectangle, or returns the reason why it cannot.
    pub body: fn(&mut Ui, &mut Cx, Rect) -> Outcome<()>,
}

/// A line of a panel's help: something that the user can do, and what comes of it.
pub(in crate::app) struct Gesture {
    pub input: &'static str,
    pub effect: &'static str,
}

pub(super) const fn gesture(input: &'static str, effect: &'static str) -> Gesture {
    Gesture { input, effect }
}

/// The gestures of a plot over isovalues.
pub(super) const PLOT_MOUSE: &[Gesture] = &[
    gesture("Click or drag", "Set the isovalue"),
    gesture("Shift-drag", "Select a range"),
    gesture("Wheel", "Zoom"),
    gesture("Middle-drag", "Pan"),
];

/// The height of an x axis with its title. Of two stacked plots, only the lower one needs it.
pub(super) const X_AXIS_HEIGHT: f32 = 37.0;
