//! What a click on a piece does to the chosen object, under each tool.

use crate::base::error::{Error, Result};
use crate::field::{position_of, voxel::cropped};
use crate::geometry::object::{Kept, Step, StepKind};
use crate::scene::{Scene, Tool};
use crate::study::Study;

/// `earlier` is the voxel of the uncropped scan that a merge started with. It is set by the first of
/// the two clicks, and taken by the second.
pub(super) fn clicked(
    study: Study,
    voxel: [usize; 3],
    earlier: &mut Option<[usize; 3]>,
) -> Result<Scene> {
    let chosen = study.chosen();
    let solid = chosen.plain_solid()?;
    let value = match cropped(voxel, &chosen.extent()?) {
        Some(voxel) => solid.field.value(voxel),
        // Keeping a piece beyond a click's box does away with the box.
        None if study.scene.view.slices.tool == Tool::Keep => study.samples()?.value(voxel),
        None => None,
    };
    if !value.is_some_and(|value| solid.threshold.contains(value)) {
        return Err(Error::new(
            "there is no piece there",
            "Click inside the object",
        ));
    }
    let (scan, _) = study.scan()?;
    let in_scan = study.voxel_in_scan(voxel)?;
    let mut scene = study.scene.clone();
    let object = scene.chosen_mut();
    match study.scene.view.slices.tool {
        Tool::Drop => {
            let mut voxels = match object.step(StepKind::Drop) {
                Some(Step::Drop(voxels)) => voxels.clone(),
                _ => Vec::new(),
            };
            voxels.push(in_scan);
            object.set_step(Step::Drop(voxels));
        }
        Tool::Merge => match earlier.take() {
            None => *earlier = Some(in_scan),
            Some(first) => {
                let mut pairs = match object.step(StepKind::Merge) {
                    Some(Step::Merge(pairs)) => pairs.clone(),
                    _ => Vec::new(),
                };
                pairs.push([first, in_scan]);
                object.set_step(Step::Merge(pairs));
            }
        },
        _ => {
            let mut voxels = match chosen.with_all_steps()?.kept() {
                Kept::Holding(voxels) => voxels,
                _ => Vec::new(),
            };
            let count = voxels.len();
            let samples = study.samples()?;
            // A second click on a kept piece lets it go.
            if let Some(piece) = chosen.piece_at(voxel) {
                voxels.retain(|&kept| {
                    let world = scan.world_from_voxel(position_of(kept));
                    chosen.piece_at(samples.grid().nearest_voxel(world)) != Some(piece)
                });
            }
            if voxels.len() == count {
                voxels.push(in_scan);
            }
            object.keep(Kept::Holding(voxels));
        }
    }
    Ok(scene)
}
