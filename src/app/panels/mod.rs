//! The panels. Each is a [`Description`]; the workspace frames it.

mod cases;
mod distribution;
mod map;
mod ranking;
mod slice_view;
mod slices;
mod statistics;
mod stream;
mod tensors;
mod uncertainty;
mod view;

use eframe::egui::{Rect, Ui};
pub(super) use slice_view::stepped;
pub(super) use stream::Stream;

use super::Cx;
use crate::export::Export;
use crate::scene::Panel;
use crate::study::{Outcome, Plot, Study};

pub(super) struct Description {
    /// What it shows and how to read it.
    pub help: &'static str,
    pub mouse: &'static [(&'static str, &'static str)],
    /// In the title bar.
    pub controls: fn(&mut Ui, &mut Cx),
    /// In a popup.
    pub options: Option<fn(&mut Ui, &mut Cx)>,
    pub exports: fn(Study) -> Vec<Export>,
    pub body: fn(&mut Ui, &mut Cx, Rect) -> Outcome<()>,
}

pub(super) fn describe(panel: Panel) -> &'static Description {
    match panel {
        Panel::View => &view::VIEW,
        Panel::Map => &map::MAP,
        Panel::Slices => &slices::SLICES,
        Panel::Distribution => &distribution::DISTRIBUTION,
        Panel::VolumeStatistics => &statistics::VOLUME,
        Panel::SurfaceStatistics => &statistics::SURFACE,
        Panel::Complexity => &statistics::COMPLEXITY,
        Panel::Experiments => &statistics::EXPERIMENTS,
        Panel::UncertainSlice => &uncertainty::SLICE,
        Panel::UncertainSurface => &uncertainty::SURFACE,
        Panel::BoxPlots => &uncertainty::BOXES,
        Panel::Cases => &cases::CASES,
        Panel::TensorField => &tensors::FIELD,
        Panel::TensorHistograms => &tensors::HISTOGRAMS,
        Panel::Tree => &tensors::TREE,
    }
}

const PLOT_MOUSE: &[(&str, &str)] = &[
    ("Click or drag", "Set the isovalue"),
    ("Shift-drag", "Select a range"),
    ("Wheel", "Zoom"),
    ("Middle-drag", "Pan"),
];

fn figures(plots: &[Plot]) -> Vec<Export> {
    plots
        .iter()
        .map(|&plot| Export::Figure(plot, plot.usual_size()))
        .collect()
}
