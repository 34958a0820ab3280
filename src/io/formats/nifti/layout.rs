//! Where the two versions of NIfTI keep their fields, and what their codes mean. The names are the standard's.

use crate::field::SampleType::{self, Float32, Float64, Int16, Int32, Int64, Uint8};

/// The type of a field's numbers, and the byte at which they start.
#[derive(Clone, Copy)]
pub(super) struct Field {
    pub kind: SampleType,
    pub offset: usize,
}

const fn at(offset: usize, kind: SampleType) -> Field {
    Field { kind, offset }
}

/// The header's own length comes first in both versions, and gives away the version and the byte order.
pub(super) const SIZEOF_HDR: Field = at(0, Int32);

pub(super) struct Layout {
    pub len: usize,
    pub magic_offset: usize,
    pub datatype: Field,
    /// The number of axes, then the size of each.
    pub dim: Field,
    /// The handedness of the quaternion form, then the spacing along each axis.
    pub pixdim: Field,
    pub vox_offset: Field,
    pub scl_slope: Field,
    pub scl_inter: Field,
    pub qform_code: Field,
    pub sform_code: Field,
    /// The three imaginary parts of a unit quaternion.
    pub quatern: Field,
    pub qoffset: Field,
    /// Three rows of four numbers, which make the affine form.
    pub srow: Field,
    pub xyzt_units: Field,
    pub intent_code: Field,
}

/// Analyze 7.5 has this layout too, as far as it has the fields.
pub(super) const NIFTI_1: Layout = Layout {
    len: 348,
    magic_offset: 344,
    datatype: at(70, Int16),
    dim: at(40, Int16),
    pixdim: at(76, Float32),
    vox_offset: at(108, Float32),
    scl_slope: at(112, Float32),
    scl_inter: at(116, Float32),
    qform_code: at(252, Int16),
    sform_code: at(254, Int16),
    quatern: at(256, Float32),
    qoffset: at(268, Float32),
    srow: at(280, Float32),
    xyzt_units: at(123, Uint8),
    intent_code: at(68, Int16),
};

pub(super) const NIFTI_2: Layout = Layout {
    len: 540,
    magic_offset: 4,
    datatype: at(12, Int16),
    dim: at(16, Int64),
    pixdim: at(104, Float64),
    vox_offset: at(168, Int64),
    scl_slope: at(176, Float64),
    scl_inter: at(184, Float64),
    qform_code: at(344, Int32),
    sform_code: at(348, Int32),
    quatern: at(352, Float64),
    qoffset: at(376, Float64),
    srow: at(400, Float64),
    xyzt_units: at(500, Int32),
    intent_code: at(504, Int32),
};

pub(super) mod datatype {
    pub(crate) const UINT8: u16 = 2;
    pub(crate) const INT16: u16 = 4;
    pub(crate) const INT32: u16 = 8;
    pub(crate) const FLOAT32: u16 = 16;
    pub(crate) const COMPLEX64: u16 = 32;
    pub(crate) const FLOAT64: u16 = 64;
    pub(crate) const RGB24: u16 = 128;
    pub(crate) const INT8: u16 = 256;
    pub(crate) const UINT16: u16 = 512;
    pub(crate) const UINT32: u16 = 768;
    pub(crate) const INT64: u16 = 1024;
    pub(crate) const UINT64: u16 = 1280;
    pub(crate) const COMPLEX128: u16 = 1792;
    pub(crate) const RGBA32: u16 = 2304;
}

pub(super) mod intent {
    pub(crate) const NONE: u32 = 0;
    pub(crate) const GENERAL_MATRIX: u32 = 1004;
    pub(crate) const SYMMETRIC_MATRIX: u32 = 1005;
    pub(crate) const DISPLACEMENT: u32 = 1006;
    pub(crate) const VECTOR: u32 = 1007;
}

pub(super) mod unit {
    /// The bits of `xyzt_units` that tell the units of length apart.
    pub(crate) const LENGTH_MASK: usize = 0b11;
    pub(crate) const METRE: usize = 1;
    pub(crate) const MICROMETRE: usize = 3;
    pub(crate) const TIME_MASK: usize = 0b11_1000;
    pub(crate) const SECOND: usize = 8;
    pub(crate) const MILLISECOND: usize = 16;
    pub(crate) const MICROSECOND: usize = 24;
}
