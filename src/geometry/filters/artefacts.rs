//! Finds what belongs to the picture and not to the scan: frames, caption bars, padding and blank
//! slices.

use crate::field::voxel::per_axis;
use crate::field::{Grid, Region, Volume, spread};

const PROBES_PER_PLANE: usize = 400;
/// A plane belongs to a bar if this share of it has the bar's value. The rest is lettering.
const BAR_SHARE: f64 = 0.5;
/// A bar's value is the scan's own background if the planes beside it have this share of it.
const BACKGROUND_SHARE: f64 = 0.15;
/// Along each axis, at least this many planes are left.
const FEWEST_PLANES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Artefacts {
    /// What lies within the frame.
    pub picture: Region,
    /// The blank slices in that.
    blank: Vec<usize>,
    /// The values that the frame and those slices have.
    pub values: Vec<f64>,
}

impl Artefacts {
    /// Most volumes have none.
    pub(crate) fn of(volume: &Volume) -> Option<Self> {
        let mut frame = Self {
            picture: volume.grid().whole(),
            blank: Vec::new(),
            values: Vec::new(),
        };
        while let Some((picture, value)) = without_a_bar(volume, &frame.picture) {
            frame.picture = picture;
            frame.values.push(value);
        }
        // One bar may lie within another, but within the last there must be a scan.
        if faces_of(volume, &frame.picture)
            .iter()
            .any(|face| only_value(face).is_some())
        {
            frame.picture = volume.grid().whole();
            frame.values.clear();
        }
        let slices = frame.picture[2].clone();
        for slice in slices.start + 1..slices.end - 1 {
            let probes_in = |slice: usize| probes(volume, &frame.picture, 2, slice);
            if let Some(value) = only_value(&probes_in(slice))
                && [slice - 1, slice + 1]
                    .iter()
                    .all(|&next| is_textured(&probes_in(next), value))
            {
                frame.blank.push(slice);
                frame.values.push(value);
            }
        }
        (!frame.values.is_empty()).then_some(frame)
    }

    /// The volume with all of that missing.
    pub(crate) fn left_out(&self, volume: &Volume) -> Volume {
        let is_picture = |voxel: [usize; 3]| {
            (0..3).all(|axis| self.picture[axis].contains(&voxel[axis]))
                && !self.blank.contains(&voxel[2])
        };
        volume.confined(is_picture)
    }
}

/// A region less the planes of one value on all its sides, and that value.
fn without_a_bar(volume: &Volume, region: &Region) -> Option<(Region, f64)> {
    let axes = volume.grid().long_axes();
    for value in faces_of(volume, region)
        .iter()
        .filter_map(|face| only_value(face))
    {
        let mut inner = region.clone();
        for &axis in &axes {
            let is_bar =
                |inner: &Region, plane: usize| share_of(&probes(volume, inner, axis, plane), value);
            inner[axis] = without_ends(inner[axis].clone(), |plane| is_bar(&inner, plane));
        }
        let is_beyond = |face: &Vec<f64>| {
            is_textured(face, value) || only_value(face).is_some_and(|next| next != value)
        };
        if inner != *region && faces_of(volume, &inner).iter().all(is_beyond) {
            return Some((inner, value));
        }
    }
    None
}

/// Samples from each side of a region.
fn faces_of(volume: &Volume, region: &Region) -> Vec<Vec<f64>> {
    let ends = |axis: usize| {
        [region[axis].start, region[axis].end - 1].map(|plane| probes(volume, region, axis, plane))
    };
    volume
        .grid()
        .long_axes()
        .into_iter()
        .flat_map(ends)
        .collect()
}

/// A bar starts and ends with a plane that is all its value. `share_in` gives that value's share.
fn without_ends(
    mut planes: std::ops::Range<usize>,
    share_in: impl Fn(usize) -> f64,
) -> std::ops::Range<usize> {
    let thickness = |from_outside: &mut dyn Iterator<Item = usize>| {
        let mut thickness = 0;
        for (passed, plane) in from_outside.enumerate() {
            let share = share_in(plane);
            if share == 1.0 {
                thickness = passed + 1;
            } else if thickness == 0 || share < BAR_SHARE {
                break;
            }
        }
        thickness
    };
    let most = planes.len().saturating_sub(FEWEST_PLANES);
    planes.start += thickness(&mut planes.clone().take(most));
    let most = planes.len().saturating_sub(FEWEST_PLANES);
    planes.end -= thickness(&mut planes.clone().rev().take(most));
    planes
}

fn probes(volume: &Volume, region: &Region, axis: usize, plane: usize) -> Vec<f64> {
    let mut face = region.clone();
    face[axis] = plane..plane + 1;
    let dims = per_axis(|axis| face[axis].len());
    let value = |index: usize| {
        let voxel = Grid::voxel_within(dims, index);
        volume.at(volume
            .grid()
            .index(per_axis(|axis| face[axis].start + voxel[axis])))
    };
    spread(dims.iter().product(), PROBES_PER_PLANE)
        .into_iter()
        .map(value)
        .collect()
}

fn only_value(probes: &[f64]) -> Option<f64> {
    probes
        .iter()
        .all(|&value| value == probes[0])
        .then_some(probes[0])
}

fn share_of(probes: &[f64], value: f64) -> f64 {
    probes.iter().filter(|&&probe| probe == value).count() as f64 / probes.len() as f64
}

/// Whether a plane shows a scan whose background is not this value. A drawn shape has flat faces too.
fn is_textured(probes: &[f64], value: f64) -> bool {
    let changes = probes.windows(2).filter(|pair| pair[0] != pair[1]).count();
    share_of(probes, value) < BACKGROUND_SHARE && 4 * changes > probes.len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{from_fn, noisy};

    #[test]
    fn a_frame_a_lettered_bar_and_a_blank_slice_are_found() {
        let scan = noisy(&from_fn([40, 40, 9], [1.0; 3], |_| 100.0), 5.0, 1);
        let framed = from_fn([40, 40, 9], [1.0; 3], |[x, y, z]| match () {
            () if !(3.0..37.0).contains(&x) => 255.0,
            () if y >= 30.0 => f64::from(y == 34.0 && x < 12.0) * 200.0,
            () if z == 4.0 => 9000.0,
            () => scan.interpolate([x, y, z].into()),
        });
        let frame = Artefacts::of(&framed).unwrap();
        assert_eq!(frame.picture, [3..37, 0..30, 0..9]);
        assert_eq!(
            frame.left_out(&framed).summary().missing,
            40 * 40 * 9 - 34 * 30 * 8
        );
    }

    #[test]
    fn a_plain_background_is_no_frame() {
        let block = from_fn([20; 3], [1.0; 3], |at| {
            f64::from(at.iter().all(|at| (5.0..15.0).contains(at)))
        });
        assert_eq!(Artefacts::of(&block), None);
    }
}
