//! Masks as NIfTI-1.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use glam::{DMat3, DQuat, DVec3};

use super::Target;
use crate::field::{Grid, SampleType, Volume};
use crate::{Error, Result};

const HEADER_LEN: usize = 348;
/// Four zeros after the header say that it has no extensions.
const DATA_START: usize = HEADER_LEN + 4;
/// The code of a transform into the scanner's coordinates.
const SCANNER: i16 = 1;
/// NIfTI's x and y run the other way than ours.
const RAS_FROM_LPS: DVec3 = DVec3::new(-1.0, -1.0, 1.0);

/// Where the header's fields start.
mod at {
    pub(super) const DIM: usize = 40;
    pub(super) const DATATYPE: usize = 70;
    pub(super) const PIXDIM: usize = 76;
    pub(super) const VOX_OFFSET: usize = 108;
    pub(super) const XYZT_UNITS: usize = 123;
    pub(super) const QFORM_CODE: usize = 252;
    pub(super) const QUATERN_B: usize = 256;
    pub(super) const SROW_X: usize = 280;
    pub(super) const MAGIC: usize = 344;
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Packing {
    Plain,
    Gzip,
}

pub(super) fn write(target: &Target, mask: &Volume, packing: Packing) -> Result<()> {
    let header = header(mask.grid(), mask.samples().kind())?;
    let contents = |out: &mut dyn Write| {
        out.write_all(&header)?;
        out.write_all(mask.samples().bytes())
    };
    match packing {
        Packing::Plain => target.write(contents),
        Packing::Gzip => target.write(|out| gzipped(out, contents)),
    }
}

pub(super) fn gzipped(
    out: &mut dyn Write,
    contents: impl FnOnce(&mut dyn Write) -> std::io::Result<()>,
) -> std::io::Result<()> {
    let mut packer = GzEncoder::new(out, Compression::fast());
    contents(&mut packer)?;
    packer.try_finish()
}

struct Header([u8; DATA_START]);

impl Header {
    fn put(&mut self, start: usize, bytes: &[u8]) {
        self.0[start..][..bytes.len()].copy_from_slice(bytes);
    }

    fn put_shorts<const N: usize>(&mut self, start: usize, numbers: [i16; N]) {
        self.put(start, numbers.map(i16::to_le_bytes).as_flattened());
    }

    fn put_floats<const N: usize>(&mut self, start: usize, numbers: [f64; N]) {
        self.put(
            start,
            numbers
                .map(|number| (number as f32).to_le_bytes())
                .as_flattened(),
        );
    }

    /// The affine transform, and the rotation too unless the grid is sheared.
    fn put_geometry(&mut self, grid: &Grid) {
        let flip = DMat3::from_diagonal(RAS_FROM_LPS);
        let steps = flip * grid.steps();
        let origin = flip * grid.world_from_voxel(DVec3::ZERO);
        for row in 0..3 {
            self.put_floats(
                at::SROW_X + 16 * row,
                steps.row(row).extend(origin[row]).to_array(),
            );
        }
        let mut rotation = flip * grid.directions();
        let handedness = rotation.determinant().signum();
        rotation.z_axis *= handedness;
        let quaternion = DQuat::from_mat3(&rotation);
        let [b, c, d] = (quaternion.xyz() * quaternion.w.signum()).to_array();
        let [dx, dy, dz] = grid.spacing();
        self.put_floats(at::PIXDIM, [handedness, dx, dy, dz]);
        self.put_floats(at::QUATERN_B, [b, c, d, origin.x, origin.y, origin.z]);
        self.put_shorts(
            at::QFORM_CODE,
            [if grid.is_sheared() { 0 } else { SCANNER }, SCANNER],
        );
    }
}

pub(super) fn header(grid: &Grid, kind: SampleType) -> Result<Vec<u8>> {
    if grid.dims().iter().any(|&side| side > i16::MAX as usize) {
        return Err(Error::new(
            "NIfTI holds at most 32767 samples along an axis",
            "Write it as .nrrd",
        ));
    }
    let datatype = match kind {
        SampleType::Uint8 => 2,
        SampleType::Uint16 => 512,
        _ => 768,
    };
    let unit = match grid.unit.as_str() {
        "m" => 1,
        "mm" => 2,
        "µm" => 3,
        _ => 0,
    };
    let [nx, ny, nz] = grid.dims().map(|side| side as i16);
    let mut header = Header([0; DATA_START]);
    header.put(0, &(HEADER_LEN as i32).to_le_bytes());
    header.put_shorts(at::DIM, [3, nx, ny, nz, 1, 1, 1, 1]);
    header.put_shorts(at::DATATYPE, [datatype, 8 * kind.size() as i16]);
    // The slope of 1 follows the offset.
    header.put_floats(at::VOX_OFFSET, [DATA_START as f64, 1.0]);
    header.put(at::XYZT_UNITS, &[unit]);
    header.put(at::MAGIC, b"n+1\0");
    header.put_geometry(grid);
    Ok(header.0.into())
}
