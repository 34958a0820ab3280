//! The anisotropy of a plane of tensors, under each interpolation.

use egui::{Align2, Pos2, Rect, Response, Ui, vec2};
use glam::DVec2;

use super::description::{Description, gesture};
use crate::analysis::papers::anisotropy::{Interpolation, Sweep};
use crate::app::context::Cx;
use crate::app::theme;
use crate::app::widgets::{self, COLOUR_BAR, Placed, Wheel};
use crate::base::colour::{self, Ramp};
use crate::base::key::Exact;
use crate::base::text::{self, Choice};
use crate::output::export::Export;
use crate::output::figure::{Axis, Scale};
use crate::picture::raster::{Canvas, ChosenBranch, Extrema, Framing, TensorPicture};
use crate::scene::{Layer, MOST_REGIONS, TreeKind, toggle};
use crate::study::{Job, Outcome, Pace, Plane, Study, Topology};
use crate::{Progress, Result};

pub(super) const PANEL: Description = Description {
    help: "Anisotropy, the squared difference of the eigenvalues, under three interpolations; only \
           the exact one is that of the interpolated tensor. Linear misses the zeros between \
           vertices: the degenerate points, drawn as triangles for wedges and stars for trisectors.",
    mouse: &[
        gesture("Click", "Choose the nearest degenerate point"),
        gesture("Drag", "Add a region to compare"),
        gesture("Wheel or right-drag", "Zoom"),
        gesture("Middle-drag", "Pan"),
        gesture("PgUp, PgDn", "Step through the slices"),
    ],
    controls,
    options: Some(options),
    exports: |_| vec![Export::DegeneratePoints],
    body,
};

/// A mesh with more triangles is drawn in the background.
const MOST_DRAWN_AT_ONCE: usize = 100_000;
/// The name of the zoom in the scene, which all three pictures share.
const ZOOM_NAME: &str = "tensors";
const GAP: f32 = 6.0;
const LEGEND_WIDTH: f32 = COLOUR_BAR + 14.0;
/// A click chooses a degenerate point that is nearer than this, in points.
const CLICK_REACH: f32 = 16.0;

#[derive(Clone, PartialEq, Eq, Hash)]
struct DrawTensors(Exact<TensorPicture>);

impl Job for DrawTensors {
    type Output = Canvas;
    const LABEL: &str = "Tensor picture";

    fn run(&self, _: &Progress) -> Result<Canvas> {
        Ok(self.0.draw())
    }

    fn pace(&self) -> Pace {
        Pace::Passing
    }
}

fn controls(ui: &mut Ui, cx: &mut Cx) {
    let settings = &mut cx.edit.view.tensors;
    let mut choices = vec![(None, "All three")];
    for &interpolation in Interpolation::ALL {
        choices.push((Some(interpolation), interpolation.label()));
    }
    widgets::segments(ui, &mut settings.only, &choices);
    if !settings.regions.is_empty() && ui.button("Remove the regions").clicked() {
        settings.regions.clear();
    }
}

fn options(ui: &mut Ui, cx: &mut Cx) {
    let layers = &mut cx.edit.view.tensors.layers;
    for &layer in Layer::ALL {
        let mut is_shown = layers.contains(&layer);
        if ui.checkbox(&mut is_shown, layer.label()).changed() {
            toggle(layers, layer);
        }
    }
}

fn body(ui: &mut Ui, cx: &mut Cx, rect: Rect) -> Outcome<()> {
    let plane = cx.study.tensors().plane()?;
    let shown = match &cx.study.scene.view.tensors.only {
        Some(only) => std::slice::from_ref(only),
        None => Interpolation::ALL,
    };
    let legend_width = if cx.bare { 0.0 } else { LEGEND_WIDTH };
    let (pictures, legend) = rect.split_left_right_at_x(rect.right() - legend_width);
    // The pictures of a wide plane are stacked.
    let extent = plane.bounds[1] - plane.bounds[0];
    let is_wide = (extent.x / extent.y) as f32 > pictures.aspect_ratio();
    let parts = widgets::parts(pictures.shrink(GAP), usize::from(is_wide), shown.len(), GAP);
    for (&interpolation, part) in shown.iter().zip(parts) {
        let placed = Placed::new(ui, cx, part, plane.bounds, ZOOM_NAME);
        draw(ui, cx, placed, interpolation)?;
        outline_regions(ui, cx, placed);
        if !cx.bare {
            annotate(ui, cx.study, placed, interpolation)?;
        }
        respond(ui, cx, placed, interpolation)?;
    }
    if !cx.bare {
        colour_bar(ui, legend, &plane);
    }
    Ok(())
}

/// What to draw for one interpolation. The marks that need a tree are left out until it is built.
fn picture(study: Study, interpolation: Interpolation, framing: Framing) -> Outcome<TensorPicture> {
    let settings = &study.scene.view.tensors;
    let plane = study.tensors().plane()?;
    let topology = study.tensors().topology()?;
    let mut extrema = None;
    if settings.layers.contains(&Layer::Extrema)
        && let Ok(join) = study.tensors().tree(interpolation, Sweep::Join)
        && let Ok(split) = study.tensors().tree(interpolation, Sweep::Split)
        && let Ok(shortest) = study.tensors().shortest_branch()
    {
        extrema = Some(Extrema {
            join,
            split,
            shortest: shortest * plane.largest,
        });
    }
    // The chosen branch is one of the exact field's, and the linear field has others.
    let mut chosen = None;
    if interpolation != Interpolation::Linear
        && let Some(branch) = settings.branch
        && let Ok(tree) = study
            .tensors()
            .tree(Interpolation::Exact, settings.tree.sweep())
    {
        chosen = Some(ChosenBranch { tree, branch });
    }
    Ok(TensorPicture {
        plane,
        topology,
        interpolation,
        framing,
        level: study.tensors().level()?,
        layers: settings.layers.clone(),
        extrema,
        chosen,
    })
}

pub(super) fn colour_bar(ui: &Ui, rect: Rect, plane: &Plane) {
    let axis = Axis::new("ν", [0.0, plane.high]).scaled(Scale::Root);
    widgets::colour_bar(
        ui,
        rect.with_max_y(rect.bottom() - 12.0),
        Ramp::Viridis,
        &axis,
    );
}

pub(super) fn draw(
    ui: &Ui,
    cx: &mut Cx,
    placed: Placed,
    interpolation: Interpolation,
) -> Outcome<()> {
    let picture = picture(cx.study, interpolation, placed.framing)?;
    let rect = placed.rect;
    let textures = &mut cx.live.textures;
    if picture.plane.mesh.triangles.len() <= MOST_DRAWN_AT_ONCE {
        textures.paint(ui, rect, Exact(picture.clone()), || picture.draw());
    } else if let Ok(canvas) = cx.study.jobs.ask(DrawTensors(Exact(picture))) {
        textures.show(ui, rect, &canvas, 1.0);
    }
    Ok(())
}

/// Outlines the regions whose histograms are compared, each with its number and colour.
pub(super) fn outline_regions(ui: &Ui, cx: &Cx, placed: Placed) {
    let painter = ui.painter().with_clip_rect(placed.rect);
    for (index, corners) in cx.study.scene.view.tensors.regions.iter().enumerate() {
        let number = index + 1;
        let colour = theme::rgb(colour::numbered(number));
        let outline = placed.outline(&painter, corners.map(DVec2::from), colour);
        widgets::tag(
            &painter,
            outline.min + vec2(2.0, 2.0),
            Align2::LEFT_TOP,
            number,
        );
    }
}

/// Adds the interpolation's name and a scale bar.
fn annotate(ui: &Ui, study: Study, placed: Placed, interpolation: Interpolation) -> Outcome<()> {
    let painter = ui.painter().with_clip_rect(placed.rect);
    let seen = placed.whole().intersect(placed.rect);
    let corner = seen.min + vec2(4.0, 4.0);
    widgets::tag(&painter, corner, Align2::LEFT_TOP, interpolation.label());
    let dataset = study.dataset()?;
    let grid = dataset.tensors.as_ref().and_then(|tensors| tensors.grid());
    let unit = grid.map_or("", |grid| &grid.unit);
    widgets::scale_bar(&painter, seen, placed.points_per_unit(), unit);
    Ok(())
}

fn respond(ui: &mut Ui, cx: &mut Cx, placed: Placed, interpolation: Interpolation) -> Outcome<()> {
    let name = format!("{} field", interpolation.label());
    let response = widgets::surface(ui, placed.rect, &name);
    widgets::navigate(cx, &response, ZOOM_NAME, placed.whole(), Wheel::Zooms);
    if let Some(pointer) = response.hover_pos() {
        let [x, y] = placed.point(pointer).to_array().map(text::number);
        cx.live.readout = format!("Position {x}, {y}");
    }
    drag_region(cx, &response, placed);
    if response.clicked()
        && let Some(pointer) = response.interact_pointer_pos()
    {
        let topology = cx.study.tensors().topology()?;
        cx.edit.view.tensors.tree = TreeKind::Join;
        cx.edit.view.tensors.branch = branch_near(&topology, placed, pointer);
    }
    Ok(())
}

/// A drag adds a region when it starts, and resizes it from then on. If there is no room for
/// another, it replaces the last.
pub(super) fn drag_region(cx: &mut Cx, response: &Response, placed: Placed) {
    let Some(ends) = widgets::dragged_between(response) else {
        return;
    };
    let [from, to] = ends.map(|end| placed.point(end));
    let regions = &mut cx.edit.view.tensors.regions;
    if !response.drag_started() || regions.len() == MOST_REGIONS {
        regions.pop();
    }
    regions.push([from.min(to).into(), from.max(to).into()]);
}

/// The branch of the join tree that starts at the degenerate point nearest to the pointer.
fn branch_near(topology: &Topology, placed: Placed, pointer: Pos2) -> Option<usize> {
    let monotone = &topology.monotone;
    let distance = |node: usize| placed.screen(monotone.points[node]).distance(pointer);
    let nodes = monotone.degenerate.iter().map(|point| point.node);
    let nearest = nodes
        .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
        .filter(|&node| distance(node) < CLICK_REACH)?;
    let branches = &topology.join.branches;
    branches.iter().position(|branch| branch.node == nearest)
}
