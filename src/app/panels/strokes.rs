//! The eraser and the scissors. A stroke goes into the scene when its drag ends.

use egui::{Pos2, Response, Ui};

use crate::app::context::Cx;
use crate::app::widgets;

use crate::geometry::object::{Step, StepKind, Stroke};
use crate::scene::Tool;
use crate::study::Outcome;

pub(super) fn respond(
    ui: &Ui,
    cx: &mut Cx,
    response: &Response,
    across: usize,
    voxel_at: impl Fn(Pos2) -> [usize; 3],
) -> Outcome<()> {
    let id = response.id.with("stroke");
    let mut path: Vec<Pos2> = ui.data_mut(|data| data.remove_temp(id)).unwrap_or_default();
    if let Some([start, _]) = widgets::dragged_between(response)
        && path.is_empty()
    {
        path.push(start);
    }
    path.extend(widgets::pressed_at(response));
    if response.dragged() {
        ui.painter()
            .with_clip_rect(response.rect)
            .line(path.clone(), (2.0, cx.theme.error));
        ui.data_mut(|data| data.insert_temp(id, path));
        return Ok(());
    }
    if path.is_empty() {
        return Ok(());
    }

    let mut voxels: Vec<[usize; 3]> = path
        .into_iter()
        .map(|point| cx.study.voxel_in_scan(voxel_at(point)))
        .collect::<Outcome<_>>()?;
    voxels.dedup();
    let settings = &cx.study.scene.view.slices;
    let object = cx.edit.chosen_mut();
    let mut strokes = match object.step(StepKind::Erase) {
        Some(Step::Erase(strokes)) => strokes.clone(),
        _ => Vec::new(),
    };
    strokes.push(match settings.tool {
        Tool::Scissors => Stroke::Scissors {
            outline: voxels,
            across,
        },
        _ => Stroke::Eraser {
            path: voxels,
            radius: settings.radius,
        },
    });
    object.set_step(Step::Erase(strokes));
    Ok(())
}
