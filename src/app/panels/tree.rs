//! The join, split or contour tree of the anisotropy, with a sentence on the chosen branch.

use egui::{Label, Rect, RichText, Ui, vec2};

use super::description::{Description, gesture};
use crate::analysis::papers::anisotropy::Interpolation;
use crate::app::context::Cx;
use crate::app::widgets::{self, XLabels};
use crate::base::text;
use crate::output::export::Export;
use crate::output::plots::{self, Plot};
use crate::scene::TreeKind;
use crate::study::{Outcome, Study};

pub(super) const PANEL: Description = Description {
    help: "Each line is a region of low anisotropy, from its minimum to where it joins another; \
           blue dots are zeros. The longer a zero's line, the more robust that degenerate point.",
    mouse: &[
        gesture("Click a branch", "Highlight its point and region"),
        gesture("Drag", "Set the anisotropy"),
        gesture("Wheel", "Zoom"),
    ],
    controls,
    options: Some(options),
    exports,
    body,
};

const CAPTION_HEIGHT: f32 = 20.0;

fn controls(ui: &mut Ui, cx: &mut Cx) {
    let settings = &mut cx.edit.view.tensors;
    widgets::choose(ui, &mut settings.tree, 0.0);
    if settings.tree != cx.study.scene.view.tensors.tree {
        settings.branch = None;
    }
}

fn options(ui: &mut Ui, cx: &mut Cx) {
    let mut shortest = cx.study.tensors().shortest_branch().unwrap_or(0.0);
    ui.label(RichText::new("Hide branches shorter than this share of the range").weak());
    let slider = egui::Slider::new(&mut shortest, 0.0..=1.0)
        .logarithmic(true)
        .smallest_positive(1e-7)
        .max_decimals(8)
        .clamping(egui::SliderClamping::Edits);
    if widgets::setting(ui, "Shortest", |ui| ui.add(slider)).changed() {
        cx.edit.view.tensors.shortest = Some(shortest);
    }
}

fn exports(study: Study) -> Vec<Export> {
    let plot = Plot::of_tree(study.scene.view.tensors.tree);
    vec![Export::figure(plot), Export::DegeneratePoints]
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let kind = cx.study.scene.view.tensors.tree;
    let (above, below) = rect.split_top_bottom_at_y(rect.bottom() - CAPTION_HEIGHT);
    let plotted = widgets::plot(ui, cx, above, Plot::of_tree(kind), XLabels::Shown)?;
    let caption = Label::new(RichText::new(caption(cx.study)?).small()).truncate();
    let below = below.shrink2(vec2(10.0, 0.0));
    widgets::within(ui, below, "branch", |ui| ui.add(caption));

    if kind != TreeKind::Contour
        && plotted.response.clicked()
        && let Some(pointer) = plotted.response.interact_pointer_pos()
    {
        // The rows are drawn at y = −1, −2 and so on.
        let [_, y] = plotted.point(pointer);
        let row = (-y - 0.5).max(0.0) as usize;
        let branches = plots::tree_rows(cx.study, kind.sweep())?;
        cx.edit.view.tensors.branch = branches.get(row).copied();
    }
    Ok(())
}

/// What the chosen branch is, or else how to choose one.
fn caption(study: Study) -> Outcome<String> {
    let settings = &study.scene.view.tensors;
    if settings.tree == TreeKind::Contour && study.tensors().holes()? > 0 {
        return Ok(
            "The domain has holes, so this tree may lack arcs. The join and split trees are exact."
                .to_owned(),
        );
    }
    let topology = study.tensors().topology()?;
    let tree = study
        .tensors()
        .tree(Interpolation::Exact, settings.tree.sweep())?;
    let Some(branch) = settings.branch.and_then(|index| tree.branches.get(index)) else {
        return Ok(invitation(settings.tree).to_owned());
    };
    let degenerate = &topology.monotone.degenerate;
    let point = degenerate
        .iter()
        .position(|point| point.node == branch.node);
    let kind = match point {
        Some(index) if degenerate[index].wedge => "Wedge",
        Some(_) => "Trisector",
        None if settings.tree == TreeKind::Split => "Maximum",
        None => "Minimum",
    };
    let [x, y] = topology.monotone.points[branch.node]
        .to_array()
        .map(text::number);
    let fate = match branch.end {
        Some(saddle) => format!("it joins another at ν = {}", text::number(saddle.value)),
        None => "it outlasts all others".to_owned(),
    };
    let mut caption = format!("{kind} at {x}, {y}; {fate}.");
    if let Some(index) = point {
        match topology.robustness[index] {
            Some(level) => caption += &format!(" Robustness: ν = {}.", text::number(level)),
            None => caption += " No other point can cancel it.",
        }
    }
    Ok(caption)
}

fn invitation(kind: TreeKind) -> &'static str {
    if kind == TreeKind::Contour {
        "Branches are chosen in the join and split trees."
    } else {
        "Click a branch of the exact field to see its point and region."
    }
}
