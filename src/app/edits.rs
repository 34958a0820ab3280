//! The changes that commands make to the scene.

use crate::Error;
use crate::analysis::papers::uncertainty;
use crate::analysis::suggest::Kind;
use crate::field::voxel::per_axis;
use crate::field::{Inside, Region, Threshold};
use crate::geometry::object::StepKind;
use crate::io::prepare::Crop;
use crate::scene::{Camera, Isovalue, Object, Scene, ThresholdRule, Tool, View, Workspace};
use crate::study::{Offer, Outcome, Study};

/// How many presses of an arrow key cross the slider in the Tensors workspace.
const TENSOR_SLIDER_STEPS: f64 = 200.0;
const PIN_OPACITY: f32 = 0.5;

/// Goes to a workspace, with all its panels in view.
pub(super) fn enter(scene: &mut Scene, workspace: Workspace) {
    scene.view.workspace = workspace;
    scene.view.layout.maximised = None;
    scene.view.slices.tool = Tool::Crosshair;
}

/// Resets the camera and all zooms, but keeps the choice of which way is up.
pub(super) fn reset_view(scene: &mut Scene) {
    scene.view.camera = Camera {
        up: scene.view.camera.up,
        ..Camera::default()
    };
    scene.view.zooms.clear();
}

/// The scene at a numbered isovalue, if there is one of that rank.
pub(super) fn at_rank(study: Study, rank: usize) -> Scene {
    let mut scene = study.scene.clone();
    if let Some(offer) = study.advice().offers().unwrap_or_default().get(rank) {
        take_offer(&mut scene, rank, offer);
    }
    scene
}

/// Goes to a numbered isovalue. The views are arranged around a suggestion.
pub(super) fn take_offer(scene: &mut Scene, rank: usize, offer: &Offer) {
    let offered = offer.object(rank);
    let object = scene.chosen_mut();
    object.threshold = offered.threshold;
    object.suggestion = offered.suggestion;
    forget_brought_steps(object);
}

/// Removes the steps that suited another threshold, and lets the new one bring its own.
fn forget_brought_steps(object: &mut Object) {
    for kind in [
        StepKind::Unframe,
        StepKind::Flatten,
        StepKind::Smooth,
        StepKind::Enclosed,
    ] {
        object.remove_step(kind);
    }
}

/// Takes the one structure at a voxel of the uncropped scan.
pub(super) fn take_structure(scene: &mut Scene, voxel: [usize; 3]) {
    let object = scene.chosen_mut();
    object.set_threshold(ThresholdRule::At { voxel, level: None });
    object.steps.clear();
}

/// Moves the chosen object's isovalue. Its side, and the suggestion that the views are arranged
/// around, carry over.
pub(super) fn set_isovalue(study: Study, edit: &mut Scene, isovalue: Isovalue) {
    let chosen = study.chosen();
    if let (ThresholdRule::At { level, .. }, Isovalue::Plain(value)) =
        (&mut edit.chosen_mut().threshold, isovalue)
    {
        *level = Some(value);
        return;
    }
    let side = chosen.inside().unwrap_or(Inside::Above);
    let isovalue = match (isovalue, side) {
        (Isovalue::Plain(value), Inside::Equal) => return take_nearest_label(study, edit, value),
        (Isovalue::Plain(value), Inside::Both) => Isovalue::Plain(value.abs()),
        _ => isovalue,
    };
    set_rule(
        study,
        edit,
        ThresholdRule::new(isovalue, side, chosen.object.threshold.band_top()),
    );
    // An isovalue that is set by hand means what it says in the step in view, and is followed from there.
    if edit.recipe.follow {
        edit.sources.reference_time = None;
    }
}

/// Moves the top of the chosen band.
pub(super) fn set_band_top(study: Study, edit: &mut Scene, top: f64) {
    if let Ok(low) = study.chosen().isovalue() {
        set_rule(study, edit, Threshold::band([low, top]).into());
    }
}

/// Moves the isovalue of an object other than the chosen one.
pub(super) fn move_other(edit: &mut Scene, index: usize, isovalue: f64) {
    let rule = &mut edit.recipe.objects[index].threshold;
    if let ThresholdRule::At { level, .. } = rule {
        *level = Some(isovalue);
        return;
    }
    *rule = ThresholdRule::new(
        Isovalue::Plain(isovalue),
        rule.side().unwrap_or(Inside::Above),
        rule.band_top(),
    );
}

fn set_rule(study: Study, edit: &mut Scene, rule: ThresholdRule) {
    let chosen = study.chosen();
    let object = edit.chosen_mut();
    if matches!(chosen.place(), Ok(Some(_))) {
        object.suggestion = chosen.object.rank();
    }
    // A given isovalue inherits no steps, so those that are in view become its own.
    for step in chosen.inherited_steps().unwrap_or_default() {
        if step.kind() != StepKind::MinSize && object.listed(step.kind()).is_none() {
            object.set_step(step);
        }
    }
    object.threshold = rule;
}

/// Changes the side of the isovalue that the object is on.
pub(super) fn turn_to(study: Study, edit: &mut Scene, side: Inside) {
    let Ok(before) = study.chosen().threshold() else {
        return;
    };
    let isovalue = before.isovalue;
    let rule = match side {
        Inside::Equal => return take_nearest_label(study, edit, isovalue + 0.5),
        Inside::Band => ThresholdRule::Band {
            low: Isovalue::Plain(isovalue),
            high: first_band_top(study, isovalue),
        },
        _ if before.inside == Inside::Equal => Threshold::new(isovalue - 0.5, side).into(),
        _ => study.scene.chosen().threshold.on_side(side),
    };
    set_rule(study, edit, rule);
}

/// A band starts as the material from an isovalue to the next suggestion, or halfway to the top.
fn first_band_top(study: Study, isovalue: f64) -> Option<f64> {
    let offers = study.advice().offers().unwrap_or_default();
    let higher = offers
        .iter()
        .map(|offer| offer.threshold.isovalue)
        .filter(|&other| other > isovalue);
    let levels = study.levels().ok()?;
    let halfway_up = levels.snapped(isovalue.midpoint(levels.range()[1]));
    Some(higher.reduce(f64::min).unwrap_or(halfway_up))
}

fn take_nearest_label(study: Study, edit: &mut Scene, value: f64) {
    let Ok(labels) = study.advice().suggestions() else {
        return;
    };
    let distance = |rank: &usize| (labels.all[*rank].threshold.isovalue - value).abs();
    let nearest = (0..labels.all.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
    if let Some(rank) = nearest
        && labels.kind == Kind::Labels
    {
        take_offer(edit, rank, &Offer::of(&labels.all[rank]));
    } else {
        edit.chosen_mut().threshold = ThresholdRule::Label(value.round());
    }
}

/// The scene with its isovalue, or in Tensors its level of anisotropy, moved by some steps.
pub(super) fn isovalue_stepped(study: Study, by: isize) -> Scene {
    let mut scene = study.scene.clone();
    if scene.view.workspace == Workspace::Tensors {
        scene.view.tensors.level = level_after(study, by).ok();
    } else if let Ok(isovalue) = isovalue_after(study, by) {
        set_isovalue(study, &mut scene, Isovalue::Plain(isovalue));
    }
    scene
}

fn level_after(study: Study, steps: isize) -> Outcome<f64> {
    let slider = study.similarity().slider()?;
    let position = slider.position(study.tensors().level()?);
    Ok(slider.value(position + steps as f64 / TENSOR_SLIDER_STEPS))
}

fn isovalue_after(study: Study, steps: isize) -> Outcome<f64> {
    if study.chosen().inside()? == Inside::Equal {
        let mut labels: Vec<f64> = study
            .advice()
            .suggestions()?
            .all
            .iter()
            .map(|one| one.threshold.isovalue)
            .collect();
        labels.sort_by(f64::total_cmp);
        let current = study.chosen().isovalue()?;
        let place = labels
            .partition_point(|&label| label < current)
            .saturating_add_signed(steps);
        return Ok(labels.get(place).copied().unwrap_or(current));
    }
    let levels = study.spread().reach()?;
    let moved = levels.position(study.chosen().isovalue()?) + steps as f64;
    Ok(levels.snapped(levels.value(moved)))
}

/// The scene with a copy of the chosen object, which stays in view while the isovalue moves on. The
/// name and the colour go with the copy, since that is the one that stays what it was.
pub(super) fn pinned(study: Study) -> Scene {
    let mut scene = study.scene.clone();
    let chosen = study.chosen();
    let Ok(threshold) = chosen.threshold() else {
        return scene;
    };
    let mut copy = Object {
        colour: Some(chosen.colour()),
        suggestion: chosen.object.rank(),
        ..chosen.with_all_steps().unwrap_or(chosen.object.clone())
    };
    // A whole isosurface may enclose the next one. A clicked structure usually lies beside it.
    if !matches!(copy.threshold, ThresholdRule::At { .. }) {
        copy.threshold = threshold.into();
        copy.opacity = PIN_OPACITY;
    }
    let is_same = |other: &Object| other.threshold == copy.threshold && other.steps == copy.steps;
    if study.others().any(|(_, other)| is_same(other.object)) {
        return scene;
    }
    for (index, other) in study.others() {
        scene.recipe.objects[index].colour = Some(other.colour());
    }
    scene.recipe.objects.push(copy);
    let next = scene.chosen_mut();
    next.name.clear();
    next.colour = None;
    scene
}

/// Sets the crop. What was counted in the voxels of the old one is forgotten.
pub(super) fn set_crop(edit: &mut Scene, crop: Option<Crop>) {
    edit.recipe.preparation.crop = crop;
    edit.view.crosshair = None;
    edit.view.statistics.region = None;
    edit.view.clip = View::default().clip;
    edit.view.slices.tool = Tool::Crosshair;
    edit.view.zooms.clear();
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

/// The scene with the noise that a region shows.
pub(super) fn noise_taken(study: Study, region: &Region) -> crate::Result<Scene> {
    let Some(noise) = uncertainty::noise_in(&*study.volume()?, region) else {
        return Err(Error::new(
            "that box is padding or masked, and shows no noise",
            "Drag it in a flat part of the scan",
        ));
    };
    let mut scene = study.scene.clone();
    scene.view.uncertainty.noise = Some(noise);
    scene.view.slices.tool = Tool::Crosshair;
    Ok(scene)
}
