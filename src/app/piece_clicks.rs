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
    if !is_on_a_piece(study, voxel)? {
        return Err(Error::new(
            "there is no piece there",
            "Click inside an outline, or first move the isovalue until one holds that place",
        ));
    }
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
        _ => object.keep(Kept::Holding(kept_after_click(study, voxel)?)),
    }
    Ok(scene)
}

fn is_on_a_piece(study: Study, voxel: [usize; 3]) -> Result<bool> {
    let chosen = study.chosen();
    let solid = chosen.plain_solid()?;
    let value = match cropped(voxel, &chosen.extent()?) {
        Some(voxel) => solid.field.value(voxel),
        // Keeping a piece beyond a click's box does away with the box.
        None if study.scene.view.slices.tool == Tool::Keep => study.samples()?.value(voxel),
        None => None,
    };
    Ok(value.is_some_and(|value| solid.threshold.contains(value)))
}

/// The voxels of the uncropped scan whose pieces are kept. A second click on a kept piece lets it go.
fn kept_after_click(study: Study, voxel: [usize; 3]) -> Result<Vec<[usize; 3]>> {
    let chosen = study.chosen();
    let earlier = match chosen.with_all_steps()?.kept() {
        Kept::Holding(voxels) => voxels,
        _ => Vec::new(),
    };
    let (scan, _) = study.scan()?;
    let samples = study.samples()?;
    let clicked_piece = chosen.piece_at(voxel);
    let mut kept = Vec::new();
    let mut was_kept = false;
    for in_scan in earlier {
        let world = scan.world_from_voxel(position_of(in_scan));
        let sample = samples.grid().nearest_voxel(world);
        if clicked_piece.is_some() && chosen.piece_at(sample) == clicked_piece {
            was_kept = true;
        } else if is_on_a_piece(study, sample)? {
            // The others are forgotten, or a later step could bring their pieces back unasked.
            kept.push(in_scan);
        }
    }
    if !was_kept {
        kept.push(study.voxel_in_scan(voxel)?);
    }
    Ok(kept)
}
