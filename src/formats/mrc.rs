//! MRC2014 and CCP4 maps.

use glam::{DMat3, DVec3};

use super::array::{binary, point, spacing_or_one};
use super::header::invalid;
use super::input::cut_short;
use super::record::Record;
use super::{Array, Contents, Input};
use crate::Result;
use crate::field::SampleType::*;
use crate::field::{Frame, Grid};

const HEADER: usize = 1024;
const IMOD_STAMP: f64 = 1_146_047_817.0;

pub(super) fn recognises(head: &[u8]) -> bool {
    head.len() >= HEADER && head[208..].starts_with(b"MAP") && head[..16].contains(&0)
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    if input.head.len() < HEADER {
        return Err(cut_short(input.head.len(), HEADER));
    }
    // Old files have no machine stamp, but only one byte order gives small sizes.
    let largest = |big_endian| {
        Record {
            bytes: &input.head,
            big_endian,
        }
        .many::<4>(Uint32, 0)
        .into_iter()
        .fold(0.0, f64::max)
    };
    let header = Record {
        bytes: &input.head,
        big_endian: largest(true) < largest(false),
    };
    let kind = match header.one(Int32, 12) as i32 {
        // IMOD wrote unsigned bytes before the standard made them signed, and says which.
        0 if header.one(Int32, 152) == IMOD_STAMP && header.one(Int32, 156) as i32 & 1 == 0 => {
            Uint8
        }
        0 => Int8,
        1 => Int16,
        2 => Float32,
        6 => Uint16,
        12 => Float16,
        mode => {
            return Err(invalid(
                "mode for a volume of real values",
                &mode.to_string(),
            ));
        }
    };
    let dims = header.many::<3>(Int32, 0).map(|size| size as usize);
    let ([intervals, start], [lengths, angles, origin]) = (
        [28, 16].map(|at| point(&header.many::<3>(Int32, at))),
        [40, 52, 196].map(|at| point(&header.many::<3>(Float32, at))),
    );
    let [alpha, beta, gamma] = angles.to_array().map(|angle| {
        if (1.0..179.0).contains(&angle) && angle != 90.0 {
            angle.to_radians().cos()
        } else {
            0.0
        }
    });
    // The crystallographers' convention: a along x, b in the xy plane.
    let b = DVec3::new(gamma, (1.0 - gamma * gamma).sqrt(), 0.0);
    let c = DVec3::new(beta, (alpha - beta * gamma) / b.y, 0.0);
    let cell = DMat3::from_cols(DVec3::X, b, c.with_z((1.0 - c.length_squared()).sqrt()))
        * DMat3::from_diagonal(spacing_or_one(&(lengths / intervals).to_array()));
    let axes = header
        .many::<3>(Int32, 64)
        .map(|axis| (axis as usize).wrapping_sub(1));
    let [x, y, z] = if (0..3).all(|axis| axes.contains(&axis)) {
        axes
    } else {
        [0, 1, 2]
    }
    .map(|axis| cell.col(axis));
    let steps = DMat3::from_cols(x, y, z);
    let grid = Grid::placed(
        dims,
        steps,
        if origin == DVec3::ZERO {
            steps * start
        } else {
            origin
        },
    )?;
    let block = input.block(
        HEADER + header.one(Uint32, 92) as usize,
        grid.len() * kind.size(),
    )?;
    let grid = grid.in_frame(Frame::Plain, if lengths.x > 0.0 { "Å" } else { "" });
    Ok(vec![Array::new(
        grid,
        1,
        kind,
        binary(vec![block], kind, header.big_endian),
    )]
    .into())
}
