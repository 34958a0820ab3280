//! Volumes and maps as `.npy` and `.nrrd`.

use std::io::{self, Write};

use glam::DVec3;

use super::Target;
use crate::Result;
use crate::base::text::Choice;
use crate::field::voxel::per_axis;
use crate::field::{Frame, Grid, SampleType, Samples, Volume};
use crate::io::formats::npy::{MAGIC, TEXT_START_V1};

const NPY_VERSION: [u8; 2] = [1, 0];
/// NumPy pads its header, so that the numbers start at a multiple of this.
const NPY_ALIGNMENT: usize = 64;

pub(crate) fn npy(target: &Target, samples: &Samples, shape: &[usize]) -> Result<()> {
    target.extension(&["npy"])?;
    target.write(|out| {
        write_npy_header(out, samples.kind(), shape)?;
        out.write_all(samples.bytes())
    })
}

/// Writes the values in their stored type, unless they are scaled or have fill values. NRRD keeps the geometry.
pub(crate) fn volume(target: &Target, volume: &Volume) -> Result<()> {
    let is_nrrd = target.extension(&["npy", "nrrd"])? == "nrrd";
    let kind = volume.samples().kind();
    let format_lacks_type = is_nrrd && kind == SampleType::Float16;
    let samples = if volume.calibration().is_identity() && !format_lacks_type {
        volume.samples().clone()
    } else if kind.size() <= 2 || kind == SampleType::Float32 {
        volume.to_f32().into()
    } else {
        volume.to_f64().into()
    };
    if !is_nrrd {
        let [nx, ny, nz] = volume.grid().dims();
        return npy(target, &samples, &[nz, ny, nx]);
    }
    target.write(|out| {
        write_nrrd_header(out, samples.kind(), volume.grid(), volume.unit())?;
        out.write_all(samples.bytes())
    })
}

pub(super) fn write_npy_header(
    out: &mut dyn Write,
    kind: SampleType,
    shape: &[usize],
) -> io::Result<()> {
    let descr = format!("<{}{}", kind.letter(), kind.size());
    let shape: String = shape.iter().map(|size| format!("{size}, ")).collect();
    let text = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    let data_start = (TEXT_START_V1 + text.len() + "\n".len()).next_multiple_of(NPY_ALIGNMENT);
    let padded_len = data_start - TEXT_START_V1;
    out.write_all(MAGIC)?;
    out.write_all(&NPY_VERSION)?;
    out.write_all(&(padded_len as u16).to_le_bytes())?;
    writeln!(out, "{text:width$}", width = padded_len - "\n".len())
}

pub(super) fn write_nrrd_header(
    out: &mut dyn Write,
    kind: SampleType,
    grid: &Grid,
    unit: &str,
) -> io::Result<()> {
    let type_name = match kind {
        SampleType::Float32 => "float",
        SampleType::Float64 => "double",
        _ => kind.label(),
    };
    let [nx, ny, nz] = grid.dims();
    let directions = per_axis(|axis| nrrd_vector(grid.steps().col(axis)));
    let origin = nrrd_vector(grid.world_from_voxel(DVec3::ZERO));

    writeln!(out, "NRRD0004")?;
    writeln!(out, "type: {type_name}")?;
    writeln!(out, "dimension: 3")?;
    if grid.frame == Frame::Patient {
        writeln!(out, "space: left-posterior-superior")?;
    } else {
        writeln!(out, "space dimension: 3")?;
    }
    writeln!(out, "sizes: {nx} {ny} {nz}")?;
    writeln!(out, "space directions: {}", directions.join(" "))?;
    writeln!(out, "space origin: {origin}")?;
    if !grid.unit.is_empty() {
        writeln!(out, "space units: {0} {0} {0}", nrrd_unit(&grid.unit))?;
    }
    if !unit.is_empty() {
        writeln!(out, "sample units: {}", nrrd_unit(unit))?;
    }
    writeln!(out, "kinds: domain domain domain")?;
    writeln!(out, "endian: little")?;
    writeln!(out, "encoding: raw")?;
    writeln!(out)
}

fn nrrd_vector(vector: DVec3) -> String {
    format!("({},{},{})", vector.x, vector.y, vector.z)
}

/// Quotes a unit, without the characters that would break the header.
fn nrrd_unit(unit: &str) -> String {
    let plain = unit
        .replace(|c: char| c == '"' || c.is_control(), "")
        .replace('µ', "u");
    format!("\"{plain}\"")
}
