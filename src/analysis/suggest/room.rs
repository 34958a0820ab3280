//! The box in which a clicked structure is taken.

use super::clicked::Clicked;
use super::place::{Place, bounds_of};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::field::voxel::{cropped, per_axis};
use crate::field::{Grid, Region, Volume};
use crate::geometry::object::{Filters, Kept, Pieces, Rules};

/// Besides half its own size, a structure gets so many samples of room on each side.
const SPARE_SAMPLES: usize = 4;

/// A box around a structure's first and last voxels. A sample is `strides` voxels long.
pub(super) fn room_around(grid: &Grid, bounds: [[usize; 2]; 3], strides: [usize; 3]) -> Region {
    grid.region_between(per_axis(|axis| {
        let [first, last] = bounds[axis];
        let room = (last - first) / 2 + SPARE_SAMPLES * strides[axis];
        [first.saturating_sub(room), last + room]
    }))
}

/// Widens the box until the structure ends by itself. It was found in thinned and blurred samples,
/// which lack thin branches such as a rib.
pub(super) fn widened(
    mut clicked: Clicked,
    volume: &Volume,
    voxel: [usize; 3],
    progress: &Progress,
) -> Result<Clicked> {
    let grid = volume.grid();
    if clicked.extent == grid.whole() {
        return Ok(clicked);
    }
    let first_extent = clicked.extent.clone();
    while let Some(bounds) = bounds_in_all_samples(&clicked, volume, voxel, progress)? {
        let extent = &clicked.extent;
        let is_cut = |axis: usize| {
            let [first, last] = bounds[axis];
            (first == extent[axis].start && first > 0)
                || (last + 1 == extent[axis].end && last + 1 < grid.dims()[axis])
        };
        if *extent != first_extent {
            clicked.place = Place::of_box(bounds, voxel, clicked.place.window);
            clicked.outermost = clicked.threshold.isovalue;
        }
        if !(0..3).any(is_cut) {
            break;
        }
        let room = room_around(grid, bounds, [1; 3]);
        clicked.extent = per_axis(|axis| {
            extent[axis].start.min(room[axis].start)..extent[axis].end.max(room[axis].end)
        });
    }
    Ok(clicked)
}

/// The structure's first and last voxels after its steps, unless these leave nothing at the click.
fn bounds_in_all_samples(
    clicked: &Clicked,
    volume: &Volume,
    voxel: [usize; 3],
    progress: &Progress,
) -> Result<Option<[[usize; 2]; 3]>> {
    let extent = &clicked.extent;
    let field = Filters::of(&clicked.steps).apply(&volume.cropped(extent), progress)?;
    let rules = Rules {
        kept: Kept::Holding(Vec::from_iter(cropped(voxel, extent))),
        ..Rules::of(&clicked.steps, |_| None)
    };
    match Pieces::select(&field, clicked.threshold, &rules, progress) {
        Ok(pieces) => Ok(bounds_of(&pieces.run_ends(extent))),
        Err(Error::Cancelled) => Err(Error::Cancelled),
        Err(_) => Ok(None),
    }
}
