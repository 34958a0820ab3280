//! The changes that commands make to the scene.

use crate::figure::colour::{self, Rgb};
use crate::scene::{Camera, MOST_REPRESENTATIVES, Pin, Scene, Workspace};
use crate::study::{Outcome, Study};

/// How many presses of an arrow key cross the slider in the Tensors workspace.
const TENSOR_SLIDER_STEPS: f64 = 200.0;
const PIN_OPACITY: f32 = 0.5;

/// Goes to a workspace, with all its panels in view.
pub(super) fn enter(scene: &mut Scene, workspace: Workspace) {
    scene.workspace = workspace;
    scene.layout.maximised = None;
}

/// Resets the camera and all zooms, but keeps the choice of which way is up.
pub(super) fn reset_view(scene: &mut Scene) {
    scene.view.camera = Camera {
        up: scene.view.camera.up,
        ..Camera::default()
    };
    scene.zooms.clear();
}

/// The scene at the isovalue of a representative, if there is one of that rank.
pub(super) fn at_rank(study: Study, rank: usize) -> Scene {
    let mut scene = study.scene.clone();
    if let Ok(picks) = study.ranked(rank + 1)
        && let Some(pick) = picks.get(rank)
    {
        scene.isovalue = Some(pick.isovalue);
    }
    scene
}

/// The scene with its isovalue, or in Tensors its level of anisotropy, moved by some steps.
pub(super) fn isovalue_stepped(study: Study, by: isize) -> Scene {
    let mut scene = study.scene.clone();
    if scene.workspace == Workspace::Tensors {
        scene.tensors.level = level_after(study, by).ok();
    } else if let Ok(isovalue) = isovalue_after(study, by) {
        scene.isovalue = Some(isovalue);
    }
    scene
}

fn level_after(study: Study, steps: isize) -> Outcome<f64> {
    let slider = study.slider()?;
    let position = slider.position(study.level()?);
    Ok(slider.value(position + steps as f64 / TENSOR_SLIDER_STEPS))
}

fn isovalue_after(study: Study, steps: isize) -> Outcome<f64> {
    let levels = study.levels()?;
    let moved = levels.position(study.isovalue()?) + steps as f64;
    Ok(levels.snapped(levels.value(moved)))
}

/// The scene with its isovalue pinned.
pub(super) fn pinned(study: Study) -> Scene {
    let mut scene = study.scene.clone();
    if let Ok(isovalue) = study.isovalue()
        && scene.pins.iter().all(|pin| pin.isovalue != isovalue)
    {
        scene.pins.push(Pin {
            isovalue,
            colour: pin_colour(study, isovalue),
            opacity: PIN_OPACITY,
        });
    }
    scene
}

/// A colour that no pin has yet. A representative keeps its own if it can. Other isovalues take
/// theirs from the lowest ranks, which are the least likely to be in view.
fn pin_colour(study: Study, isovalue: f64) -> Rgb {
    let picks = study.representatives().ok();
    let own_rank = picks.and_then(|picks| picks.iter().position(|pick| pick.isovalue == isovalue));
    let pins = &study.scene.pins;
    own_rank
        .into_iter()
        .chain((1..MOST_REPRESENTATIVES).rev())
        .map(colour::numbered)
        .find(|&colour| pins.iter().all(|pin| pin.colour != colour))
        .unwrap_or_default()
}
