//! Masood and Hotz's figures 13 to 16.

use egui::{Rect, Ui};
use glam::DVec2;

use super::parts::{GAP, captioned, with_variant};
use crate::analysis::papers::anisotropy::Interpolation;
use crate::app::context::Cx;
use crate::app::panels::description::{Description, gesture};
use crate::app::panels::{curve_options, tensor_field};
use crate::app::widgets::{self, COLOUR_BAR, Placed, XLabels};
use crate::base::text::Choice;
use crate::output::plots::Plot;
use crate::study::Outcome;

pub(in crate::app::panels) const REGION: Description = Description {
    help: "One region, enlarged under each interpolation, and its own histograms. Where it holds \
           degenerate points, linear interpolation misses the area of low anisotropy.",
    mouse: &[gesture("Drag in the whole field", "Choose the region")],
    controls: |ui, cx| curve_options::scale(ui, &mut cx.edit.view.tensors.log),
    options: tensor_field::PANEL.options,
    exports: |_| Vec::new(),
    body,
};

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let plane = cx.study.tensors().plane()?;
    let region = cx.study.tensors().region()?;
    let mut scene = cx.study.scene.clone();
    scene.view.tensors.regions = vec![region];
    scene.view.zooms.clear();
    let (top, bottom) = rect.shrink(GAP).split_top_bottom_at_fraction(0.48);
    let (pictures, bar) = top.split_left_right_at_x(top.right() - COLOUR_BAR);
    let places: Vec<Rect> =
        widgets::parts(pictures, 0, 1 + Interpolation::ALL.len(), GAP).collect();
    with_variant(cx, &scene, |cx| {
        let whole = captioned(ui, cx, places[0], "The whole field");
        let placed = Placed::new(ui, cx, whole, plane.bounds, "");
        tensor_field::draw(ui, cx, placed, Interpolation::Exact)?;
        tensor_field::outline_regions(ui, cx, placed);
        let response = widgets::surface(ui, placed.rect, "The whole field");
        tensor_field::drag_region(cx, &response, placed);
        for (&interpolation, &place) in Interpolation::ALL.iter().zip(&places[1..]) {
            let place = captioned(ui, cx, place, interpolation.label());
            let corners = region.map(DVec2::from);
            let fitted = Placed::new(ui, cx, place, corners, "").whole();
            let placed = Placed::new(ui, cx, fitted.intersect(place), corners, "");
            tensor_field::draw(ui, cx, placed, interpolation)?;
        }
        tensor_field::colour_bar(ui, bar, &plane);
        let plots = [Plot::RegionAnisotropy, Plot::RegionCumulative];
        for (plot, place) in plots.into_iter().zip(widgets::parts(bottom, 0, 2, GAP)) {
            let place = captioned(ui, cx, place, plot.label());
            widgets::plot(ui, cx, place, plot, XLabels::Shown)?;
        }
        Ok(())
    })
}
