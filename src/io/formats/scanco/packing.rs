//! The ways in which an AIM file packs a segmented scan, and its floating-point numbers.

use crate::Result;
use crate::io::formats::memory::{reserved, zeroed};
use crate::io::formats::streams::broken_stream;

/// A run of this length is one shorter, and goes on with the same value.
const CONTINUED: u8 = 255;
/// What stands for the object unless the file says otherwise.
const SOLID: u8 = 127;

/// A VAX number has its two halves swapped, and an exponent that is greater by 2.
pub(super) fn vax_float([a, b, c, d]: [u8; 4]) -> f32 {
    f32::from_le_bytes([c, d, a, b]) / 4.0
}

#[derive(Clone, Copy)]
pub(super) struct Run {
    value: u8,
    len: usize,
}

/// Two values, and then the lengths of runs that take turns between them.
pub(super) fn binary_runs(packed: &[u8]) -> Result<Vec<Run>> {
    let [first, second, lengths @ ..] = packed else {
        return Err(broken_stream("no values"));
    };
    let mut is_first = true;
    let mut runs = Vec::new();
    for &len in lengths {
        runs.push(Run {
            value: if is_first { *first } else { *second },
            len: len.min(CONTINUED - 1).into(),
        });
        if len != CONTINUED {
            is_first = !is_first;
        }
    }
    Ok(runs)
}

/// Pairs of a value and a length.
pub(super) fn byte_runs(packed: &[u8]) -> Vec<Run> {
    let run = |&[value, len]: &[u8; 2]| Run {
        value,
        len: len.into(),
    };
    packed.as_chunks().0.iter().map(run).collect()
}

/// The runs may leave out a margin on every side, which is then 0.
pub(super) fn expanded(runs: &[Run], dims: [usize; 3], margin: [usize; 3]) -> Result<Vec<u8>> {
    let total: usize = runs.iter().map(|run| run.len).sum();
    let len: usize = dims.iter().product();
    let inner = [0, 1, 2].map(|axis| dims[axis].saturating_sub(margin[axis].saturating_mul(2)));
    if total != len && (total == 0 || total != inner.iter().product::<usize>()) {
        return Err(broken_stream(format!("{total} voxels where {len} belong")));
    }
    let mut values = reserved(total)?;
    for run in runs {
        values.resize(values.len() + run.len, run.value);
    }
    if total == len {
        return Ok(values);
    }
    let mut all = zeroed(len)?;
    for (number, row) in values.chunks(inner[0]).enumerate() {
        let y = margin[1] + number % inner[1];
        let z = margin[2] + number / inner[1];
        all[margin[0] + dims[0] * (y + dims[1] * z)..][..row.len()].copy_from_slice(row);
    }
    Ok(all)
}

/// Each byte holds a cube of eight voxels, and the last byte their value.
pub(super) fn unpacked_bits(packed: &[u8], [nx, ny, nz]: [usize; 3]) -> Result<Vec<u8>> {
    let [across, down, deep] = [nx, ny, nz].map(|size| size.div_ceil(2));
    let Some([cubes @ .., value]) = packed.get(..=across * down * deep) else {
        return Err(broken_stream("too few bytes"));
    };
    let value = if *value == 0 { SOLID } else { *value };
    let mut all = zeroed(nx * ny * nz)?;
    for (number, row) in all.chunks_mut(nx).enumerate() {
        let y = number % ny;
        let z = number / ny;
        let cubes = &cubes[across * (y / 2 + down * (z / 2))..];
        for (x, voxel) in row.iter_mut().enumerate() {
            let bit = x % 2 + 2 * (y % 2) + 4 * (z % 2);
            *voxel = value * ((cubes[x / 2] >> bit) & 1);
        }
    }
    Ok(all)
}
