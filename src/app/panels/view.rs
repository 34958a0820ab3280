//! The 3D view, and the options of its modes.

use crate::base::text::Choice;
use crate::field::{Volume, position_of};
use crate::geometry::object::StepKind;
use crate::picture::render::Shot;
use crate::scene::{Colouring, ListedStep, Workspace};
use crate::study::{Held, Job};
use egui::{Rect, Ui, vec2};
use glam::DVec3;
use lucide_icons::Icon;

use super::description::Description;
use super::object_options::variable_label;
use super::viewport;
use crate::app::commands::Command;
use crate::app::context::Cx;
use crate::app::widgets;
use crate::output::export::Export;
use crate::scene::{Class, MOST_REPRESENTATIVES, Mode, View};

use crate::base::colour::Ramp;
use crate::base::text;
use crate::output::figure::Axis;
use crate::picture::staging;
use crate::study::{Absent, Outcome};

pub(super) const PANEL: Description = Description {
    help: "The isosurface, alone or in the cloud of similar isovalues: a thick cloud means the \
           surface could as well lie anywhere in it. Classified colours the materials between \
           the suggestions, and Volume uses the transfer function drawn on the histogram.",
    mouse: viewport::MOUSE,
    controls: |ui, cx| widgets::choose(ui, &mut cx.edit.view.mode, 0.0),
    options: Some(options),
    exports: |_| vec![Export::CLOSED_MESH, Export::TransferFunction],
    body,
};

const NAME: &str = "3D view";
const LEGEND_HEIGHT: f32 = 190.0;
/// The cutaway's inner corner when it is switched on, as shares of the axes.
const CENTRE: [f32; 3] = [0.5; 3];

fn body(ui: &mut Ui, cx: &mut Cx, mut rect: Rect) -> Outcome<()> {
    if !cx.bare {
        rect.max.x -= legend(ui, cx, rect);
    }
    match staging::shot(cx.study, cx.renderer) {
        Ok(shot) => {
            // It is drawn first, so that the surface hides it.
            if cx.study.is_mesh() {
                domain_outline(ui, cx, rect, &shot);
            }
            viewport::show(
                ui,
                cx,
                rect,
                NAME,
                &shot,
                cx.study.chosen().shown_solid().ok(),
            )?;
            if !cx.bare && cx.study.scene.view.mode == Mode::Surface {
                // They are there to be clicked, and would be blemishes in a figure.
                if !cx.live.is_capture {
                    bridges(ui, cx, rect, &shot)?;
                }
            }
        }
        Err(Absent::Pending) => viewport::show_last(ui, cx, rect, NAME)?,
        Err(failed) => return Err(failed),
    }
    if !cx.bare {
        step_tags(ui, cx, rect);
    }
    Ok(())
}

/// Draws the colour bar of a coloured surface at the right, and returns the width that it takes.
fn legend(ui: &Ui, cx: &Cx, rect: Rect) -> f32 {
    let view = &cx.study.scene.view;
    let has_bar = !matches!(view.colours.colouring, Colouring::Plain | Colouring::Piece);
    if view.mode != Mode::Surface || !has_bar {
        return 0.0;
    }
    // The width is remembered, so that the picture stays put while new colours are worked out.
    let memory = ui.scope_id().with("legend width");
    let Ok(Some(paint)) = cx.study.chosen().paint() else {
        return ui.data(|data| data.get_temp(memory)).unwrap_or(0.0);
    };
    let name = match &view.colours.variable {
        _ if view.colours.colouring != Colouring::Other => {
            view.colours.colouring.label().to_owned()
        }
        Some(variable) if view.colours.file.is_some() => variable.clone(),
        Some(variable) => variable_label(cx.study, variable),
        None => "Value".to_owned(),
    };
    let axis = Axis::new(text::with_unit(&name, paint.values.unit()), paint.range);
    let height = rect.height().min(LEGEND_HEIGHT);
    let width = widgets::colour_bar_width(ui, &axis, height).min(rect.width() / 2.0);
    let bar = Rect::from_min_size(rect.right_top() - vec2(width, 0.0), vec2(width, height));
    widgets::colour_bar(ui, bar.shrink2(vec2(0.0, 6.0)), Ramp::Viridis, &axis);
    ui.data_mut(|data| data.insert_temp(memory, width));
    width
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct FindOutline(Held<Volume>);

impl Job for FindOutline {
    type Output = Vec<[DVec3; 2]>;
    const LABEL: &str = "Outlining the mesh";

    fn run(&self, _: &crate::Progress) -> crate::Result<Self::Output> {
        Ok(self
            .0
            .cells()
            .filter(|field| field.mesh.flat_axis.is_none())
            .map(crate::geometry::cells::outline)
            .unwrap_or_default())
    }
}

/// The sharp edges of a simulation's domain, drawn faintly.
fn domain_outline(ui: &Ui, cx: &Cx, rect: Rect, shot: &Shot) {
    let Ok(edges) = cx
        .study
        .volume()
        .and_then(|volume| cx.study.jobs.ask(FindOutline(volume)))
    else {
        return;
    };
    let eye = shot.eye(rect.aspect_ratio());
    let on_screen = |world: DVec3| {
        let place = eye.place_of(shot.model.grid.voxel_from_world(world).as_vec3());
        rect.center() + vec2(place.x, -place.y) * rect.size() / 2.0
    };
    let painter = ui.painter().with_clip_rect(rect);
    let near = rect.expand(2.0 * rect.width());
    for ends in edges
        .iter()
        .map(|edge| edge.map(on_screen))
        .filter(|ends| ends.iter().all(|&end| near.contains(end)))
    {
        painter.line_segment(ends, (0.8, cx.theme.weak.gamma_multiply(0.45)));
    }
}

/// Names the steps that changed the values or the pieces. A click on one ticks it off.
fn step_tags(ui: &mut Ui, cx: &mut Cx, rect: Rect) {
    if cx.study.scene.view.workspace != Workspace::Isovalues || cx.live.is_capture {
        return;
    }
    let mut corner = rect.min + vec2(8.0, 2.0);
    for step in cx.study.chosen().steps().unwrap_or_default() {
        let hides_none = cx
            .study
            .chosen()
            .pieces()
            .is_ok_and(|pieces| pieces.hidden == 0);
        if step.kind() == StepKind::MinSize && hides_none {
            continue;
        }
        let tag = widgets::tag(
            ui.painter(),
            corner,
            egui::Align2::LEFT_TOP,
            format!("{}  ×", step.words()),
        );
        corner.y = tag.bottom() + 3.0;
        let response = widgets::surface(ui, tag, &format!("Undo: {}", step.kind().label()));
        if response.on_hover_text("Click to do without it").clicked() {
            cx.edit.chosen_mut().list_step(ListedStep {
                step,
                enabled: false,
            });
        }
    }
}

/// Marks the places where large pieces are about to join or part.
fn bridges(ui: &mut Ui, cx: &mut Cx, rect: Rect, shot: &Shot) -> Outcome<()> {
    let volume = cx.study.volume()?;
    let eye = shot.eye(rect.aspect_ratio());
    for (index, event) in widgets::marked_bridges(cx.study).iter().enumerate() {
        let world = volume.grid().world_from_voxel(position_of(event.at));
        let place = eye.place_of(shot.model.grid.voxel_from_world(world).as_vec3());
        let centre = rect.center() + vec2(place.x, -place.y) * rect.size() / 2.0;
        if rect.contains(centre) {
            widgets::bridge(ui, cx, centre, &format!("Bridge {}", index + 1), event);
        }
    }
    Ok(())
}

fn options(ui: &mut Ui, cx: &mut Cx) {
    match cx.edit.view.mode {
        Mode::Surface => widgets::command(ui, cx, Command::Pin),
        Mode::Cloud => cloud_options(ui, &mut cx.edit.view),
        Mode::Classified => classified_options(ui, cx),
        Mode::Volume => volume_options(ui, &mut cx.edit.view),
    }
    viewport::options(ui, cx);
}

fn cloud_options(ui: &mut Ui, view: &mut View) {
    let density = egui::Slider::new(&mut view.density, 0.1..=100.0)
        .logarithmic(true)
        .clamping(egui::SliderClamping::Edits);
    widgets::setting(ui, "Density", |ui| ui.add(density));
}

fn volume_options(ui: &mut Ui, view: &mut View) {
    let button = egui::Button::new("Propose the transfer function again");
    let reset = ui
        .add_enabled(view.transfer.is_some(), button)
        .on_disabled_hover_text("It has not been edited");
    if reset.clicked() {
        view.transfer = None;
    }
}

fn classified_options(ui: &mut Ui, cx: &mut Cx) {
    let view = &mut cx.edit.view;
    let mut structures: Vec<(usize, f64)> = Vec::new();
    if let Ok(Some(materials)) = cx.study.advice().materials() {
        structures.extend(
            materials
                .boundaries
                .iter()
                .map(|one| (one.rank, one.threshold.isovalue)),
        );
        structures.dedup_by_key(|&mut (rank, _)| rank);
        structures.truncate(MOST_REPRESENTATIVES);
    } else if let Ok(ranked) = cx.study.similarity().ranked_structures(view.class_count) {
        structures.extend(ranked.iter().map(|one| (one.rank, one.pick.isovalue)));
    }
    let mut count = structures.len().max(1);
    if widgets::slide(ui, "Materials", &mut count, 1..=MOST_REPRESENTATIVES).changed() {
        view.class_count = Some(count);
    }
    for (rank, isovalue) in structures {
        class_options(ui, rank, isovalue, &mut view.classes[rank]);
    }
    widgets::optional(ui, "Cutaway", &mut view.cutaway, CENTRE);
    if let Some(corner) = &mut view.cutaway {
        for (share, name) in corner.iter_mut().zip(["Along x", "Along y", "Along z"]) {
            widgets::slide(ui, name, share, 0.0..=1.0);
        }
    }
}

/// A row with the visibility and the opacity of one structure.
fn class_options(ui: &mut Ui, rank: usize, isovalue: f64, class: &mut Class) {
    let number = rank + 1;
    let name = format!("{number}: {}", text::rounded(isovalue, 5));
    widgets::setting(ui, &name, |ui| {
        let icon = if class.visible {
            Icon::Eye
        } else {
            Icon::EyeOff
        };
        if widgets::icon(ui, icon, &format!("Show or hide {number}")).clicked() {
            class.visible = !class.visible;
        }
        let opacity = egui::Slider::new(&mut class.opacity, 0.0..=1.0).show_value(false);
        ui.add(opacity).on_hover_text("Opacity");
    });
}
