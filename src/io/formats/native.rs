//! How a scan's own file places it, where that is more than its grid tells. Programs disagree on how
//! to read such a header, and a mask overlays the scan in all of them only if it says the same.

use std::sync::Arc;

use crate::field::Grid;

#[derive(Clone, Default)]
pub(crate) enum Native {
    #[default]
    Plain,
    Nifti(Arc<NiftiForms>),
    Mrc(Arc<MrcCell>),
    /// ITK takes its lengths for millimetres, whatever their unit.
    Nrrd,
    /// A DICOM series whose numbers run against its positions. ImageJ stacks it by the numbers.
    NumberedBackwards,
}

/// NIfTI's two transforms, as they are stored.
pub(crate) struct NiftiForms {
    /// What was made of them.
    pub grid: Grid,
    /// Those of the quaternion and of the affine transform.
    pub codes: [i16; 2],
    /// The handedness, and the spacing.
    pub pixdim: [f64; 4],
    pub quaternion: [f64; 3],
    pub offset: [f64; 3],
    pub rows: [f64; 12],
    pub unit_code: u8,
    /// Whether the two place the scan differently.
    pub differ: bool,
}

/// The fields of an MRC header that place a map.
pub(crate) struct MrcCell {
    /// What was made of them.
    pub grid: Grid,
    pub start: [f64; 3],
    pub intervals: [f64; 3],
    pub lengths: [f64; 3],
    pub angles: [f64; 3],
    pub axis_order: [f64; 3],
    pub origin: [f64; 3],
}

impl Native {
    pub(crate) fn is_numbered_backwards(&self) -> bool {
        matches!(self, Self::NumberedBackwards)
    }
}
