//! Volumes and maps as `.npy` and `.nrrd`.

use std::io::{self, Write};

use glam::DVec3;

use super::Target;
use crate::Result;
use crate::field::{Frame, SampleType, Samples, Volume};
use crate::text::Choice;

fn npy_header(out: &mut dyn Write, kind: SampleType, shape: &[usize]) -> io::Result<()> {
    let shape: String = shape.iter().map(|size| format!("{size}, ")).collect();
    let text = format!(
        "{{'descr': '<{}{}', 'fortran_order': False, 'shape': ({shape}), }}",
        kind.letter(),
        kind.size()
    );
    let width = (text.len() + 11).next_multiple_of(64) - 11;
    out.write_all(
        &[
            crate::formats::npy::MAGIC,
            &[1, 0],
            &(width as u16 + 1).to_le_bytes(),
        ]
        .concat(),
    )?;
    writeln!(out, "{text:width$}")
}

pub(crate) fn npy(target: &Target, samples: &Samples, shape: &[usize]) -> Result<()> {
    target.extension(&["npy"])?;
    target.write(|out| {
        npy_header(out, samples.kind(), shape).and_then(|()| out.write_all(samples.bytes()))
    })
}

/// Writes the values in their stored type, unless they are scaled or have fill values. NRRD keeps the geometry.
pub(crate) fn volume(target: &Target, volume: &Volume) -> Result<()> {
    let (grid, is_nrrd) = (volume.grid(), target.extension(&["npy", "nrrd"])? == "nrrd");
    let samples = match volume.samples().kind() {
        kind if volume.calibration().is_identity() && !(is_nrrd && kind == SampleType::Float16) => {
            volume.samples().clone()
        }
        kind if kind.size() <= 2 || kind == SampleType::Float32 => volume.to_f32().into(),
        _ => volume.to_f64().into(),
    };
    let [nx, ny, nz] = grid.dims();
    if !is_nrrd {
        return npy(target, &samples, &[nz, ny, nx]);
    }
    let vector = |v: DVec3| format!("({},{},{})", v.x, v.y, v.z);
    let quoted = |text: &str| {
        format!(
            "\"{}\"",
            text.replace(|c: char| c == '"' || c.is_control(), "")
                .replace('µ', "u")
        )
    };
    target.write(|out| {
        let kind = [
            (SampleType::Float32, "float"),
            (SampleType::Float64, "double"),
        ]
        .into_iter()
        .find(|(kind, _)| *kind == samples.kind());
        writeln!(
            out,
            "NRRD0004\ntype: {}\ndimension: 3",
            kind.map_or(samples.kind().label(), |(_, name)| name)
        )?;
        writeln!(
            out,
            "{}",
            if grid.frame == Frame::Patient {
                "space: left-posterior-superior"
            } else {
                "space dimension: 3"
            }
        )?;
        writeln!(
            out,
            "sizes: {nx} {ny} {nz}\nspace directions: {}",
            [0, 1, 2]
                .map(|axis| vector(grid.steps().col(axis)))
                .join(" ")
        )?;
        writeln!(
            out,
            "space origin: {}",
            vector(grid.world_from_voxel(DVec3::ZERO))
        )?;
        if !grid.unit.is_empty() {
            writeln!(out, "space units: {0} {0} {0}", quoted(&grid.unit))?;
        }
        if !volume.unit().is_empty() {
            writeln!(out, "sample units: {}", quoted(volume.unit()))?;
        }
        writeln!(
            out,
            "kinds: domain domain domain\nendian: little\nencoding: raw\n"
        )?;
        out.write_all(samples.bytes())
    })
}
