//! The region that is analysed. What lies outside it becomes missing.

use crate::analysis::suggest::Classical;
use crate::base::error::{Error, Result};
use crate::field::{Levels, Volume, position_of};
use crate::geometry::object::{Specimen, sampler};

const PROBES: usize = 1 << 16;

/// The specimen is the class of Otsu's that the corners of the box do not hold.
fn specimen_in(volume: &Volume) -> Result<Specimen> {
    let levels = Levels::new(volume, Levels::DEFAULT, None)?;
    let mut histogram = vec![0.0; levels.count()];
    for value in volume.probes(PROBES) {
        histogram[usize::from(levels.level(value))] += 1.0;
    }
    let split = Classical::of(&histogram, levels).otsu;
    let outline_of = |is_bright: bool| {
        Specimen::of(volume, |index| {
            !volume.at(index).is_nan() && (volume.at(index) >= split) == is_bright
        })
    };
    let dims = volume.grid().dims();
    let corner = |number: usize| [0, 1, 2].map(|axis| ((number >> axis) & 1) * (dims[axis] - 1));
    let is_bright_around = (0..8).all(|number| {
        volume
            .value(corner(number))
            .is_some_and(|value| value >= split)
    });
    outline_of(!is_bright_around)
        .ok_or_else(|| Error::new("no specimen was found in it", "Give a mask as the region"))
}

pub(crate) fn within_sample(volume: &Volume) -> Result<Volume> {
    let specimen = specimen_in(volume)?;
    Ok(volume.confined(|voxel| specimen.holds(voxel)))
}

pub(crate) fn within_cylinder(volume: &Volume) -> Result<Volume> {
    let cylinder = specimen_in(volume)?.cylinder(volume.grid());
    Ok(volume.confined(|voxel| cylinder.holds(voxel)))
}

/// A mask of the uncropped scan's size counts voxel for voxel, and `first` is where the volume starts
/// in that. Any other counts by its place in the world.
pub(crate) fn within_mask(
    volume: &Volume,
    mask: &Volume,
    scan_dims: [usize; 3],
    first: [usize; 3],
) -> Result<Volume> {
    let grid = volume.grid();
    let ones = mask.mapped(|value| u8::from(value != 0.0 && !value.is_nan()));
    let is_placed = mask.grid().frame == grid.frame && !mask.grid().unit.is_empty();
    let confined = if mask.grid().dims() == scan_dims && !is_placed {
        volume.confined(|voxel| {
            ones.value([0, 1, 2].map(|axis| first[axis] + voxel[axis])) == Some(1.0)
        })
    } else {
        let sample = sampler(&ones, grid);
        volume.confined(|voxel| sample(grid.world_from_voxel(position_of(voxel))) >= 0.5)
    };
    if confined.summary().missing == grid.len() {
        return Err(Error::new(
            "the mask holds nothing of the scan",
            "Choose one that overlays it",
        ));
    }
    Ok(confined)
}
