//! The header of a mask as MRC2014.

use glam::{DMat3, DVec3};

use super::header::Header;
use crate::field::{Grid, SampleType, millimetres_in, position_of};
use crate::io::formats::mrc::{HEADER_LEN, mode, offset};
use crate::io::formats::native::{MrcCell, Native};
use crate::{Error, Result};

const ANGSTROMS_PER_MILLIMETRE: f64 = 1e7;
/// The word `MAP`, and the stamp of little-endian numbers.
const MAGIC: &[u8] = b"MAP \x44\x44\0\0";
const VERSION: f64 = 20140.0;
/// The space group of a single volume.
const VOLUME: f64 = 1.0;

/// Its bytes are signed, so they suit only a mask of zeros and ones.
pub(super) fn header(
    grid: &Grid,
    kind: SampleType,
    native: &Native,
    notices: &mut Vec<String>,
) -> Result<Vec<u8>> {
    let mode = match kind {
        SampleType::Uint8 => mode::BYTE,
        SampleType::Uint16 => mode::UINT16,
        _ => {
            return Err(Error::new(
                "MRC holds at most 65535 numbers",
                "Write it as .nrrd",
            ));
        }
    };
    let cell = match native {
        Native::Mrc(cell) if cell.grid == *grid => cell,
        _ => &upright_cell(grid, notices),
    };
    let mut header = Header(vec![0; HEADER_LEN]);
    header.put_integers(offset::SIZES, position_of(grid.dims()).to_array());
    header.put_integers(offset::MODE, [mode.into()]);
    header.put_integers(offset::START, cell.start);
    header.put_integers(offset::INTERVALS, cell.intervals);
    header.put_floats(offset::CELL_LENGTHS, cell.lengths);
    header.put_floats(offset::CELL_ANGLES, cell.angles);
    header.put_integers(offset::AXIS_ORDER, cell.axis_order);
    header.put_floats(offset::ORIGIN, cell.origin);
    // Falling numbers say that the least, the greatest and the mean were not worked out.
    header.put_floats(offset::LEAST_VALUE, [0.0, -1.0, -2.0]);
    header.put_floats(offset::DEVIATION, [-1.0]);
    header.put_integers(offset::SPACE_GROUP, [VOLUME]);
    header.put_integers(offset::VERSION, [VERSION]);
    header.put(offset::MAGIC, MAGIC);
    Ok(header.0)
}

fn upright_cell(grid: &Grid, notices: &mut Vec<String>) -> MrcCell {
    if !grid.directions().abs_diff_eq(DMat3::IDENTITY, 1e-6) {
        notices.push("MRC cannot hold the directions of this scan's axes. A .nrrd can.".to_owned());
    }
    let angstroms = millimetres_in(&grid.unit).map_or(1.0, |one| one * ANGSTROMS_PER_MILLIMETRE);
    let sizes = position_of(grid.dims());
    MrcCell {
        grid: grid.clone(),
        start: [0.0; 3],
        intervals: sizes.into(),
        lengths: (sizes * DVec3::from(grid.spacing()) * angstroms).into(),
        angles: [90.0; 3],
        axis_order: [1.0, 2.0, 3.0],
        origin: (grid.world_from_voxel(DVec3::ZERO) * angstroms).into(),
    }
}
