//! Arithmetic on a voxel's indices along x, y and z.

use super::grid::Region;

/// The same voxel, counted in the grid that `region` was cut from.
pub(crate) fn uncropped(voxel: [usize; 3], region: &Region) -> [usize; 3] {
    per_axis(|axis| region[axis].start + voxel[axis])
}

/// The same voxel, counted from the start of `region`, if it lies in that.
pub(crate) fn cropped(voxel: [usize; 3], region: &Region) -> Option<[usize; 3]> {
    let is_within = (0..3).all(|axis| region[axis].contains(&voxel[axis]));
    is_within.then(|| per_axis(|axis| voxel[axis] - region[axis].start))
}

/// The voxel that a sample of a thinned grid was taken from.
pub(crate) fn unthinned(sample: [usize; 3], strides: [usize; 3]) -> [usize; 3] {
    per_axis(|axis| sample[axis] * strides[axis])
}

/// The size of a grid of which every `strides`-th sample is kept.
pub(crate) fn thinned_dims(dims: [usize; 3], strides: [usize; 3]) -> [usize; 3] {
    per_axis(|axis| dims[axis].div_ceil(strides[axis]))
}

/// A corner of a cell. Bit 0 of its number steps along x, bit 1 along y and bit 2 along z.
pub(crate) fn corner_of(cell: [usize; 3], corner: usize) -> [usize; 3] {
    per_axis(|axis| cell[axis] + ((corner >> axis) & 1))
}

/// A value for each of x, y and z.
#[inline(always)]
pub(crate) fn per_axis<T>(mut value: impl FnMut(usize) -> T) -> [T; 3] {
    [value(0), value(1), value(2)]
}
