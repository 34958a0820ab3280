//! FreeSurfer's MGH and MGZ volumes.

use glam::{DMat3, DVec3};

use super::array::{point, spacing_or_one};
use super::axes::Meaning;
use super::header::invalid;
use super::input::cut_short;
use super::loader::Loader;
use super::record::{ByteOrder, Record};
use super::{Array, Contents, Input};
use crate::Result;
use crate::field::LPS_FROM_RAS;
use crate::field::SampleType::{self, Float32, Int16, Int32, Uint8, Uint16};
use crate::field::{Frame, Grid};

const HEADER_LEN: usize = 284;
const VERSION: [u8; 4] = [0, 0, 0, 1];
/// The directions of a volume that gives none: left, inferior and anterior.
const CORONAL: DMat3 = DMat3::from_cols(DVec3::NEG_X, DVec3::NEG_Z, DVec3::Y);

/// Where the header's fields start, in bytes.
mod offset {
    /// Width, height, depth and frames.
    pub(super) const SIZES: usize = 4;
    pub(super) const TYPE: usize = 20;
    pub(super) const HAS_GEOMETRY: usize = 28;
    pub(super) const SPACING: usize = 30;
    pub(super) const DIRECTIONS: usize = 42;
    pub(super) const CENTRE: usize = 78;
}

/// There is no magic word, so the whole header must make sense.
pub(super) fn recognises(head: &[u8]) -> bool {
    let header = Record::new(head, ByteOrder::Big);
    let has_sizes = header
        .many::<4>(Int32, offset::SIZES)
        .iter()
        .all(|size| (1.0..1e6).contains(size));
    let has_axes = directions(header).determinant().abs() > 0.01;
    head.starts_with(&VERSION) && has_sizes && sample_type(header).is_ok() && has_axes
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    if input.head.len() < HEADER_LEN {
        return Err(cut_short(input.head.len(), HEADER_LEN));
    }
    let header = Record::new(&input.head, ByteOrder::Big);
    let kind = sample_type(header)?;
    let sizes @ [nx, ny, nz, frames] = header.many(Int32, offset::SIZES).map(|size| size as usize);
    let block = input.block(HEADER_LEN, Grid::checked_len(&sizes)? * kind.size())?;
    let load = Loader::of_blocks(vec![block], kind, ByteOrder::Big);
    Ok(
        vec![Array::new(grid(header, [nx, ny, nz])?, frames, kind, load).counting(Meaning::Time)]
            .into(),
    )
}

fn sample_type(header: Record) -> Result<SampleType> {
    match header.one(Int32, offset::TYPE) as i32 {
        0 => Ok(Uint8),
        1 => Ok(Int32),
        3 => Ok(Float32),
        4 => Ok(Int16),
        10 => Ok(Uint16),
        other => Err(invalid("type of samples", &other.to_string())),
    }
}

fn directions(header: Record) -> DMat3 {
    let stored = DMat3::from_cols_array(&header.many(Float32, offset::DIRECTIONS));
    DMat3::from_cols(
        stored.x_axis.normalize_or_zero(),
        stored.y_axis.normalize_or_zero(),
        stored.z_axis.normalize_or_zero(),
    )
}

/// The header places the middle of the volume, in right, anterior and superior.
fn grid(header: Record, dims: [usize; 3]) -> Result<Grid> {
    let mut steps = CORONAL;
    let mut centre = DVec3::ZERO;
    if header.one(Int16, offset::HAS_GEOMETRY) > 0.0 {
        steps = directions(header)
            * DMat3::from_diagonal(spacing_or_one(&header.many::<3>(Float32, offset::SPACING)));
        centre = point(&header.many::<3>(Float32, offset::CENTRE));
    }
    let origin = centre - steps * DVec3::from(dims.map(|size| size as f64 / 2.0));
    Ok(
        Grid::placed(dims, LPS_FROM_RAS * steps, LPS_FROM_RAS * origin)?
            .in_frame(Frame::Patient, "mm"),
    )
}
