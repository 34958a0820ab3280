//! Scanco ISQ: a header in blocks of 512 bytes, and then 16-bit numbers.

use crate::field::{ByteOrder, Frame, Grid, SampleType};
use crate::io::formats::array::spacing_or_one;
use crate::io::formats::input::cut_short;
use crate::io::formats::loader::Loader;
use crate::io::formats::record::Record;
use crate::io::formats::{Array, Contents, Input};
use crate::{Error, Result};

const BLOCK: usize = 512;
/// The kind of data that a reconstructed scan has. Others are projections and scout views.
const RECONSTRUCTED: f64 = 3.0;
const MICROMETRES_PER_MILLIMETRE: f64 = 1e3;

mod offset {
    pub(super) const KIND: usize = 16;
    pub(super) const SIZES: usize = 44;
    /// Of the whole scan, in micrometres.
    pub(super) const LENGTHS: usize = 56;
    /// The stored number for an attenuation of 1/cm.
    pub(super) const MU_SCALING: usize = 88;
    pub(super) const FURTHER_BLOCKS: usize = 508;
}

pub(in crate::io::formats) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"CTDATA-HEADER_V1")
}

pub(in crate::io::formats) fn read(input: &Input) -> Result<Contents> {
    if input.head.len() < BLOCK {
        return Err(cut_short(input.head.len(), BLOCK));
    }
    if !recognises(&input.head) {
        return Err(Error::damaged("it does not start like a Scanco ISQ file"));
    }
    let header = Record::new(&input.head, ByteOrder::Little);
    let number = |offset: usize| header.one(SampleType::Uint32, offset);
    if number(offset::KIND) != RECONSTRUCTED || input.extension() == "rsq" {
        return Err(Error::new(
            "it holds Scanco's projections or a scout view, and no volume",
            "Open the reconstructed .isq",
        ));
    }
    let sizes: [f64; 3] = header.many(SampleType::Uint32, offset::SIZES);
    let lengths: [f64; 3] = header.many(SampleType::Uint32, offset::LENGTHS);
    let millimetres = glam::DVec3::from(lengths) / MICROMETRES_PER_MILLIMETRE;
    let spacing = spacing_or_one(&(millimetres / glam::DVec3::from(sizes)).to_array());
    let grid = Grid::spaced(sizes.map(|size| size as usize), spacing.into())?
        .in_frame(Frame::Image, if lengths[0] > 0.0 { "mm" } else { "" });
    let kind = SampleType::Int16;
    let start = (1 + number(offset::FURTHER_BLOCKS) as usize) * BLOCK;
    let block = input.block(start, grid.len() * kind.size())?;
    let load = Loader::of_blocks(vec![block], kind, ByteOrder::Little);
    let stored = Array::new(grid, 1, kind, load);
    let scaling = number(offset::MU_SCALING);
    if scaling <= 1.0 {
        return Ok(vec![stored].into());
    }
    let mut attenuation = stored.clone().named("attenuation");
    attenuation.calibration.slope = scaling.recip();
    "1/cm".clone_into(&mut attenuation.calibration.unit);
    Ok(vec![stored.named("stored"), attenuation].into())
}
