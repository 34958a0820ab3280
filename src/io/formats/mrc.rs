//! MRC2014 and CCP4 maps.

use std::sync::Arc;

use glam::{DMat3, DVec3};

use super::array::{point, spacing_or_one};
use super::header::invalid;
use super::input::cut_short;
use super::loader::Loader;
use super::native::{MrcCell, Native};
use super::record::{ByteOrder, Record};
use super::{Array, Contents, Input};
use crate::Result;
use crate::field::SampleType::{self, Float16, Float32, Int8, Int16, Int32, Uint8, Uint16, Uint32};
use crate::field::{Frame, Grid};

pub(super) const HEADER_LEN: usize = 1024;
const IMOD_STAMP: f64 = 1_146_047_817.0;
const IMOD_SIGNED_BYTES: i32 = 1;

/// The space groups that mark a stack of volumes.
const VOLUME_STACKS: std::ops::RangeInclusive<f64> = 401.0..=630.0;
/// An origin that is more steps away than this was never set: single precision could not place a sample there.
const FARTHEST_ORIGIN: f64 = 1e7;

/// Where the header's fields start, in bytes.
pub(super) mod offset {
    /// The number of columns, rows and sections.
    pub(crate) const SIZES: usize = 0;
    pub(crate) const MODE: usize = 12;
    /// The indices of the first column, row and section.
    pub(crate) const START: usize = 16;
    /// The number of steps along each edge of the unit cell.
    pub(crate) const INTERVALS: usize = 28;
    pub(crate) const CELL_LENGTHS: usize = 40;
    pub(crate) const CELL_ANGLES: usize = 52;
    /// The edges of the cell that columns, rows and sections run along, counted from 1.
    pub(crate) const AXIS_ORDER: usize = 64;
    pub(crate) const LEAST_VALUE: usize = 76;
    pub(crate) const LARGEST_VALUE: usize = 80;
    pub(crate) const SPACE_GROUP: usize = 88;
    pub(crate) const EXTENDED_HEADER_LEN: usize = 92;
    pub(crate) const VERSION: usize = 108;
    pub(crate) const IMOD_STAMP: usize = 152;
    pub(crate) const IMOD_FLAGS: usize = 156;
    pub(crate) const ORIGIN: usize = 196;
    pub(crate) const MAGIC: usize = 208;
    pub(crate) const DEVIATION: usize = 216;
}

/// The codes for types of real samples.
pub(super) mod mode {
    pub(crate) const BYTE: i32 = 0;
    pub(crate) const INT16: i32 = 1;
    pub(crate) const FLOAT32: i32 = 2;
    pub(crate) const UINT16: i32 = 6;
    pub(crate) const FLOAT16: i32 = 12;
}

pub(super) fn recognises(head: &[u8]) -> bool {
    // Small binary numbers hold zero bytes, which text that happens to say "MAP" does not.
    head.len() >= HEADER_LEN
        && head[offset::MAGIC..].starts_with(b"MAP")
        && head[..offset::START].contains(&0)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    if input.head.len() < HEADER_LEN {
        return Err(cut_short(input.head.len(), HEADER_LEN));
    }
    let header = Record::new(&input.head, byte_order(&input.head));
    let kind = sample_type(header)?;
    let mut dims = header.many(Int32, offset::SIZES).map(|size| size as usize);
    let len = Grid::checked_len(&dims)?;
    let [_, _, sections] = header
        .many(Int32, offset::INTERVALS)
        .map(|count| count as usize);
    if VOLUME_STACKS.contains(&header.one(Int32, offset::SPACE_GROUP))
        && dims[2].is_multiple_of(sections)
    {
        dims[2] = sections;
    }
    let mut notices = Vec::new();
    let grid = grid(header, dims, &mut notices)?;
    let volumes = len / grid.len();
    let data_start = HEADER_LEN + header.one(Uint32, offset::EXTENDED_HEADER_LEN) as usize;
    let block = input.block(data_start, len * kind.size())?;
    let load = Loader::of_blocks(vec![block], kind, header.order());

    let cell = MrcCell {
        grid: grid.clone(),
        start: header.many(Int32, offset::START),
        intervals: header.many(Int32, offset::INTERVALS),
        lengths: header.many(Float32, offset::CELL_LENGTHS),
        angles: header.many(Float32, offset::CELL_ANGLES),
        axis_order: header.many(Int32, offset::AXIS_ORDER),
        origin: header.many(Float32, offset::ORIGIN),
    };
    Ok(vec![Array {
        notices,
        native: Native::Mrc(Arc::new(cell)),
        ..Array::new(grid, volumes, kind, load)
    }]
    .into())
}

/// Old files have no machine stamp, but only one byte order gives small sizes and a small mode.
fn byte_order(head: &[u8]) -> ByteOrder {
    let largest = |order| {
        let numbers = Record::new(head, order).many::<4>(Uint32, offset::SIZES);
        numbers.into_iter().fold(0.0, f64::max)
    };
    if largest(ByteOrder::Big) < largest(ByteOrder::Little) {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    }
}

fn sample_type(header: Record) -> Result<SampleType> {
    match header.one(Int32, offset::MODE) as i32 {
        mode::BYTE if has_unsigned_bytes(header) => Ok(Uint8),
        mode::BYTE => Ok(Int8),
        mode::INT16 => Ok(Int16),
        mode::FLOAT32 => Ok(Float32),
        mode::UINT16 => Ok(Uint16),
        mode::FLOAT16 => Ok(Float16),
        other => Err(invalid(
            "mode for a volume of real values",
            &other.to_string(),
        )),
    }
}

/// Bytes were often unsigned before the standard made them signed. IMOD has a flag for it.
fn has_unsigned_bytes(header: Record) -> bool {
    let is_imod = header.one(Int32, offset::IMOD_STAMP) == IMOD_STAMP;
    let flags = header.one(Int32, offset::IMOD_FLAGS) as i32;
    let has_version = header.one(Int32, offset::VERSION) >= 20140.0;
    let exceeds_signed = header.one(Float32, offset::LARGEST_VALUE) > i8::MAX.into();
    if is_imod {
        flags & IMOD_SIGNED_BYTES == 0
    } else {
        !has_version && exceeds_signed
    }
}

fn grid(header: Record, dims: [usize; 3], notices: &mut Vec<String>) -> Result<Grid> {
    let vector = |kind, offset| point(&header.many::<3>(kind, offset));
    let lengths = vector(Float32, offset::CELL_LENGTHS);
    let mut intervals = vector(Int32, offset::INTERVALS);
    // Some writers leave them at 0. The cell is then the map itself.
    for (axis, size) in axis_order(header).into_iter().zip(dims) {
        if intervals[axis] <= 0.0 {
            intervals[axis] = size as f64;
        }
    }
    let spacing = spacing_or_one(&(lengths / intervals).to_array());
    let directions = cell_directions(vector(Float32, offset::CELL_ANGLES));
    let cell_steps = directions * DMat3::from_diagonal(spacing);
    let [column, row, section] = axis_order(header).map(|axis| cell_steps.col(axis));
    let steps = DMat3::from_cols(column, row, section);

    let mut origin = vector(Float32, offset::ORIGIN);
    if (origin / spacing).abs().max_element() > FARTHEST_ORIGIN {
        notices.push("Its origin is too far away to be meant, and was left out.".to_owned());
        origin = DVec3::ZERO;
    }
    if origin == DVec3::ZERO {
        origin = steps * vector(Int32, offset::START);
    }
    let unit = if lengths.x > 0.0 { "Å" } else { "" };
    Ok(Grid::placed(dims, steps, origin)?.in_frame(Frame::Plain, unit))
}

/// The directions of the cell's edges, by the crystallographers' convention: a along x, and b in the xy plane.
fn cell_directions(degrees: DVec3) -> DMat3 {
    let [cos_alpha, cos_beta, cos_gamma] = degrees.to_array().map(cosine);
    let b = DVec3::new(cos_gamma, (1.0 - cos_gamma * cos_gamma).sqrt(), 0.0);
    let mut c = DVec3::new(cos_beta, (cos_alpha - cos_beta * cos_gamma) / b.y, 0.0);
    c.z = (1.0 - c.length_squared()).sqrt();
    DMat3::from_cols(DVec3::X, b, c)
}

/// A right angle gives exactly zero, and so does an angle that was left unset.
fn cosine(degrees: f64) -> f64 {
    if (1.0..179.0).contains(&degrees) && degrees != 90.0 {
        degrees.to_radians().cos()
    } else {
        0.0
    }
}

fn axis_order(header: Record) -> [usize; 3] {
    let stored = header.many(Int32, offset::AXIS_ORDER);
    let axes = stored.map(|axis| (axis as usize).wrapping_sub(1));
    let is_permutation = (0..3).all(|axis| axes.contains(&axis));
    if is_permutation { axes } else { [0, 1, 2] }
}
