//! A tensor field's facts in the sidebar, and the settings for how it is read.

use egui::Ui;

use crate::app::context::Cx;
use crate::app::widgets::{self, fact, menu_of, setting};
use crate::base::text::{self, Choice};
use crate::field::{ComponentOrder, TensorField, TensorSlice};
use crate::io::builtin::Builtin;
use crate::study::{Plane, Topology};

pub(super) fn show(ui: &mut Ui, cx: &mut Cx, tensors: &TensorField) {
    order_choice(ui, cx, tensors);
    slice_choice(ui, cx, tensors);
    let is_random =
        cx.study.scene.sources.data.inputs[0].starts_with(Builtin::RandomTensors.input());
    if is_random && ui.button("Draw new directions").clicked() {
        let seed = &mut cx.edit.sources.data.reading.seed;
        *seed = seed.wrapping_add(1);
    }
    if let (Ok(plane), Ok(topology)) = (cx.study.tensors().plane(), cx.study.tensors().topology()) {
        topology_facts(ui, &plane, &topology);
    }
}

/// Chooses the order in which the file stores each tensor's components.
fn order_choice(ui: &mut Ui, cx: &mut Cx, tensors: &TensorField) {
    let mut order = cx.study.scene.view.tensors.order.unwrap_or(tensors.order);
    let current = order.label();
    let options = ComponentOrder::ALL
        .iter()
        .filter(|order| order.len() == tensors.order.len())
        .map(|&order| (order, order.label().to_owned()));
    setting(ui, "Order", |ui| menu_of(ui, &mut order, current, options));
    cx.edit.view.tensors.order = (order != tensors.order).then_some(order);
}

/// Chooses the plane of a 3D field that is analysed.
fn slice_choice(ui: &mut Ui, cx: &mut Cx, tensors: &TensorField) {
    let settings = &mut cx.edit.view.tensors;
    let Some(grid) = tensors.grid().filter(|grid| grid.dimension() == 3) else {
        return;
    };
    let slice = settings.slice.or(tensors.default_slice());
    let Some(before) = slice.filter(|slice| slice.axis < 3) else {
        return;
    };
    let TensorSlice {
        mut axis,
        mut index,
    } = before;
    fact(ui, "Size", &grid.size_text());
    setting(ui, "Slice across", |ui| {
        widgets::segments(ui, &mut axis, &[(0, "x"), (1, "y"), (2, "z")]);
    });
    widgets::slide(ui, "At", &mut index, 0..=grid.dims()[axis] - 1);
    if axis != before.axis {
        index = grid.dims()[axis] / 2;
    }
    let chosen = TensorSlice { axis, index };
    if chosen != before {
        settings.slice = Some(chosen);
        settings.branch = None;
    }
}

fn topology_facts(ui: &mut Ui, plane: &Plane, topology: &Topology) {
    let monotone = &topology.monotone;
    let wedges = monotone
        .degenerate
        .iter()
        .filter(|point| point.wedge)
        .count();
    let trisectors = monotone.degenerate.len() - wedges;
    fact(ui, "Triangles", &text::count(plane.mesh.triangles.len()));
    fact(
        ui,
        "Monotone triangles",
        &text::count(monotone.triangles.len()),
    );
    fact(ui, "Largest anisotropy", &text::number(plane.largest));
    fact(ui, "Wedges △", &text::count(wedges));
    fact(ui, "Trisectors ⅄", &text::count(trisectors));
}
