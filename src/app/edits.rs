//! The changes that commands make to the scene.

use crate::Error;
use crate::analysis::papers::uncertainty;
use crate::analysis::suggest::Kind;
use crate::base::colour::{self, Rgb};
use crate::field::voxel::per_axis;
use crate::field::voxel::uncropped;
use crate::field::{Inside, Region, Threshold};
use crate::io::prepare::Crop;
use crate::scene::{Camera, MOST_REPRESENTATIVES, Pin, Scene, Tool, View, Workspace};
use crate::study::{Offer, Outcome, Study};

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

/// The scene at a numbered isovalue, if there is one of that rank.
pub(super) fn at_rank(study: Study, rank: usize) -> Scene {
    let mut scene = study.scene.clone();
    if let Some(offer) = study.offers().unwrap_or_default().get(rank) {
        take_offer(&mut scene, rank, offer);
    }
    scene
}

/// Goes to a numbered isovalue. The views are arranged around a suggestion.
pub(super) fn take_offer(scene: &mut Scene, rank: usize, offer: &Offer) {
    scene.follow_the_best();
    scene.isovalue = Some(offer.threshold.isovalue);
    scene.inside = Some(offer.threshold.inside);
    scene.suggestion = offer.suggestion.as_ref().map(|_| rank);
}

/// Completes an edit that moves the isovalue. The side, and the suggestion that the views are
/// arranged around, stay what they were.
pub(super) fn keep_the_rest(study: Study, edit: &mut Scene) {
    let before = study.scene;
    let has_moved = edit.isovalue != before.isovalue || edit.stated != before.stated;
    if !has_moved || edit.follows_the_best() {
        return;
    }
    if edit.isovalue.is_some() {
        edit.stated = None;
    }
    // An isovalue that is set by hand means what it says in the step in view, and is followed from there.
    if edit.series.follow && edit.suggestion == before.suggestion {
        edit.series.reference = None;
    }
    if before.follows_the_best()
        && edit.suggestion.is_none()
        && matches!(study.place(), Ok(Some(_)))
    {
        edit.suggestion = Some(0);
    }
    if edit.inside.is_none() {
        edit.inside = study
            .inside()
            .ok()
            .filter(|&inside| inside != Inside::Above);
    }
    match (edit.inside, edit.isovalue) {
        (Some(Inside::Both), Some(isovalue)) => edit.isovalue = Some(isovalue.abs()),
        (Some(Inside::Equal), Some(isovalue)) => take_nearest_label(study, edit, isovalue),
        _ => {}
    }
}

/// Changes the side of the isovalue that the object is on.
pub(super) fn turn_to(study: Study, edit: &mut Scene, inside: Inside) {
    let Ok(Threshold {
        isovalue,
        inside: before,
        ..
    }) = study.threshold()
    else {
        return;
    };
    edit.inside = Some(inside);
    if inside == Inside::Band {
        // A band starts as the material from this isovalue to the next suggestion.
        let offers = study.offers().unwrap_or_default();
        let higher = offers
            .iter()
            .map(|offer| offer.threshold.isovalue)
            .filter(|&other| other > isovalue);
        let halfway_up = study
            .levels()
            .ok()
            .map(|levels| levels.snapped(isovalue.midpoint(levels.range()[1])));
        edit.isovalue = Some(isovalue);
        edit.band_top = higher.reduce(f64::min).or(halfway_up);
    } else if inside == Inside::Equal {
        take_nearest_label(study, edit, isovalue + 0.5);
    } else if before == Inside::Equal {
        edit.isovalue = Some(isovalue - 0.5);
    }
}

fn take_nearest_label(study: Study, edit: &mut Scene, value: f64) {
    let Ok(labels) = study.suggestions() else {
        return;
    };
    let distance = |rank: &usize| (labels.all[*rank].threshold.isovalue - value).abs();
    let nearest = (0..labels.all.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    if let Some(rank) = nearest
        && labels.kind == Kind::Labels
    {
        take_offer(edit, rank, &Offer::of(&labels.all[rank]));
    }
}

/// The scene with its isovalue, or in Tensors its level of anisotropy, moved by some steps.
pub(super) fn isovalue_stepped(study: Study, by: isize) -> Scene {
    let mut scene = study.scene.clone();
    if scene.workspace == Workspace::Tensors {
        scene.tensors.level = level_after(study, by).ok();
    } else if let Ok(isovalue) = isovalue_after(study, by) {
        scene.isovalue = Some(isovalue);
        keep_the_rest(study, &mut scene);
    }
    scene
}

fn level_after(study: Study, steps: isize) -> Outcome<f64> {
    let slider = study.slider()?;
    let position = slider.position(study.level()?);
    Ok(slider.value(position + steps as f64 / TENSOR_SLIDER_STEPS))
}

fn isovalue_after(study: Study, steps: isize) -> Outcome<f64> {
    if study.inside()? == Inside::Equal {
        let mut labels: Vec<f64> = study
            .suggestions()?
            .all
            .iter()
            .map(|one| one.threshold.isovalue)
            .collect();
        labels.sort_by(f64::total_cmp);
        let current = study.isovalue()?;
        let place = labels
            .partition_point(|&label| label < current)
            .saturating_add_signed(steps);
        return Ok(labels.get(place).copied().unwrap_or(current));
    }
    let levels = study.reach()?;
    let moved = levels.position(study.isovalue()?) + steps as f64;
    Ok(levels.snapped(levels.value(moved)))
}

/// The scene with its isovalue pinned.
pub(super) fn pinned(study: Study) -> Scene {
    let mut scene = study.scene.clone();
    if let Ok(threshold) = study.threshold()
        && scene.pins.iter().all(|pin| pin.threshold() != threshold)
    {
        scene.pins.push(Pin::new(
            threshold,
            pin_colour(study, threshold),
            PIN_OPACITY,
        ));
    }
    scene
}

/// A colour that no pin has yet. A numbered isovalue keeps its own if it can. Other isovalues take
/// theirs from the lowest ranks, which are the least likely to be in view.
fn pin_colour(study: Study, threshold: Threshold) -> Rgb {
    let own_rank = study.rank_of(threshold);
    let pins = &study.scene.pins;
    own_rank
        .into_iter()
        .chain((1..MOST_REPRESENTATIVES).rev())
        .map(colour::numbered)
        .find(|&colour| pins.iter().all(|pin| pin.colour != colour))
        .unwrap_or_default()
}

/// Sets the crop. What was counted in the voxels of the old one is forgotten.
pub(super) fn set_crop(edit: &mut Scene, crop: Option<Crop>) {
    edit.prepare.crop = crop;
    edit.crosshair = None;
    edit.statistics.region = None;
    edit.view.clip = View::default().clip;
    edit.slices.tool = Tool::Crosshair;
    edit.zooms.clear();
}

/// Crops to a part of what is analysed now.
pub(super) fn crop_further(study: Study, edit: &mut Scene, part: &Region) -> Outcome<()> {
    let (_, region) = study.scan()?;
    let reduction = study.reduction()?;
    let in_scan = |axis: usize, at: usize| {
        region[axis]
            .end
            .min(region[axis].start + (at as f64 * reduction[axis]).round() as usize)
    };
    let crop = per_axis(|axis| [part[axis].start, part[axis].end].map(|at| in_scan(axis, at)));
    set_crop(edit, Some(crop));
    Ok(())
}

/// Crops to the 3D view's clip box, with at least two samples along each axis that has them.
pub(super) fn crop_to_clip_box(study: Study, edit: &mut Scene) -> Outcome<()> {
    let dims = study.volume()?.grid().dims();
    let kept = |axis: usize| {
        let [first, last] = study.scene.view.clip[axis]
            .map(|share| (share * (dims[axis] - 1) as f32).round() as usize);
        let first = first.min(dims[axis].saturating_sub(2));
        first..(last + 1).max(first + 2).min(dims[axis])
    };
    crop_further(study, edit, &[0, 1, 2].map(kept))
}

/// The scene with the piece at a voxel added to those that are kept, or taken out of them.
pub(super) fn piece_clicked(study: Study, voxel: [usize; 3]) -> crate::Result<Scene> {
    let volume = study.volume()?;
    let grid = volume.grid();
    let threshold = study.threshold()?;
    if !volume
        .value(voxel)
        .is_some_and(|value| threshold.contains(value))
    {
        return Err(Error::new(
            "there is no piece there",
            "Click inside the object",
        ));
    }
    let (_, region) = study.scan()?;
    let mut scene = study.scene.clone();
    let clicked = &mut scene.object.clicked;
    let object = study.object().ok();
    let piece_of = |voxel: [usize; 3]| object.as_ref()?.piece_at(grid.index(grid.clamped(voxel)));
    let count = clicked.len();
    if let Some(piece) = piece_of(voxel) {
        clicked.retain(|earlier| {
            piece_of(per_axis(|axis| {
                earlier[axis].saturating_sub(region[axis].start)
            })) != Some(piece)
        });
    }
    if clicked.len() == count {
        clicked.push(uncropped(voxel, &region));
    }
    Ok(scene)
}

/// The scene with the noise that a region shows.
pub(super) fn noise_taken(study: Study, region: &Region) -> crate::Result<Scene> {
    let Some(noise) = uncertainty::noise_in(&*study.volume()?, region) else {
        return Err(Error::new(
            "that box is padding or masked, and shows no noise",
            "Drag it in a flat part of the scan",
        ));
    };
    let mut scene = study.scene.clone();
    scene.uncertainty.noise = Some(noise);
    scene.slices.tool = Tool::Crosshair;
    Ok(scene)
}
