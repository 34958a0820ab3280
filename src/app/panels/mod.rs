//! The panels. Each is a [`Description`], which the workspace frames.
//!
//! A panel reads `cx.study` and writes the user's changes to `cx.edit`. Only the plates,
//! which are made of other panels' parts, import those.

// The panels.
mod box_plots;
mod cases;
mod dataset_plot;
mod datasets;
mod distribution;
mod map;
mod object;
mod pair;
mod piece_histogram;
mod pieces;
mod plates;
mod recipe;
mod series;
mod slices;
mod spacing;
mod statistics;
mod suggestions;
mod tensor_field;
mod tensor_histograms;
mod tree;
mod uncertain_slice;
mod uncertain_surface;
mod view;

// Their parts.
mod clicked_tile;
mod curve_options;
mod description;
mod grey_options;
mod model_options;
mod object_options;
mod ranking;
mod slice_input;
mod slice_view;
mod sliders;
mod step_list;
mod stepping;
mod strokes;
mod summary_line;
mod thumbnails;
mod transfer_editor;
mod trust_rows;
mod viewport;

pub(super) use description::Description;
pub(super) use object::card_title;
pub(super) use spacing::spacing_popup;
pub(super) use stepping::stepped;
pub(super) use summary_line::summary_line;

use crate::scene::Panel;

pub(super) fn describe(panel: Panel) -> &'static Description {
    match panel {
        Panel::Suggestions => &suggestions::PANEL,
        Panel::Object => &object::PANEL,
        Panel::Recipe => &recipe::PANEL,
        Panel::PieceHistogram => &piece_histogram::PANEL,
        Panel::Pieces => &pieces::PANEL,
        Panel::Datasets => &datasets::PANEL,
        Panel::DatasetPlot => &dataset_plot::PANEL,
        Panel::Pair => &pair::PANEL,
        Panel::CrossMap => &pair::CROSS_MAP,
        Panel::JointHistogram => &pair::JOINT_HISTOGRAM,
        Panel::View => &view::PANEL,
        Panel::Map => &map::PANEL,
        Panel::Slices => &slices::PANEL,
        Panel::Distribution => &distribution::PANEL,
        Panel::Overlay => &statistics::OVERLAY,
        Panel::VolumeStatistics => &statistics::VOLUME,
        Panel::SurfaceStatistics => &statistics::SURFACE,
        Panel::Complexity => &statistics::COMPLEXITY,
        Panel::Experiments => &statistics::EXPERIMENTS,
        Panel::UncertainSlice => &uncertain_slice::PANEL,
        Panel::UncertainSurface => &uncertain_surface::PANEL,
        Panel::BoxPlots => &box_plots::PANEL,
        Panel::Cases => &cases::PANEL,
        Panel::TensorField => &tensor_field::PANEL,
        Panel::TensorHistograms => &tensor_histograms::PANEL,
        Panel::Series => &series::PLOT,
        Panel::SeriesMap => &series::MAP,
        Panel::StabilityPlate => &plates::STABILITY,
        Panel::RepresentativesPlate => &plates::REPRESENTATIVES,
        Panel::NoiseModelsPlate => &plates::NOISE_MODELS,
        Panel::RegionPlate => &plates::REGION,
        Panel::Tree => &tree::PANEL,
    }
}
