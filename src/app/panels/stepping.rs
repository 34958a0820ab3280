//! Stepping through slices with the keys or the wheel.

use crate::field::{TensorField, TensorSlice};
use crate::scene::{Scene, Workspace};
use crate::study::{Outcome, Study};

/// The scene with a slice moved on by some voxels.
///
/// In the Tensors workspace that is the tensors' slice. Elsewhere it is the slice across the index
/// axis `axis`, or by default across the world's z.
pub(in crate::app) fn stepped(study: Study, axis: Option<usize>, by: isize) -> Outcome<Scene> {
    let mut scene = study.scene.clone();
    if let Some(tensors) = &study.dataset()?.tensors
        && scene.view.workspace == Workspace::Tensors
    {
        step_tensors(&mut scene, tensors, by);
        return Ok(scene);
    }
    let volume = study.volume()?;
    let grid = volume.grid();
    let axis = axis.unwrap_or(grid.aligned_axes()[2].index);
    let mut voxel = study.crosshair()?;
    voxel[axis] = step_within(voxel[axis], by, grid.dims()[axis]);
    scene.view.crosshair = Some(voxel);
    Ok(scene)
}

fn step_tensors(scene: &mut Scene, tensors: &TensorField, by: isize) {
    let settings = &mut scene.view.tensors;
    // The chosen branch belongs to the old slice's tree.
    settings.branch = None;
    let slice = settings.slice.take().or(tensors.default_slice());
    if let Some(TensorSlice { axis, index }) = slice
        && let Some(grid) = tensors.grid()
        && let Some(&count) = grid.dims().get(axis)
    {
        let index = step_within(index, by, count);
        settings.slice = Some(TensorSlice { axis, index });
    }
}

fn step_within(index: usize, by: isize, count: usize) -> usize {
    index.saturating_add_signed(by).min(count - 1)
}
