//! Scanco AIM, versions 2 and 3: five lengths, a header, a log in text, and the numbers.

use glam::{DMat3, DVec3};

use super::packing::{binary_runs, byte_runs, expanded, unpacked_bits, vax_float};
use crate::field::{ByteOrder, Bytes, Calibration, Frame, Grid, SampleType, Samples};
use crate::io::formats::array::spacing_or_one;
use crate::io::formats::cursor::Cursor;
use crate::io::formats::header::{decode_text, invalid};
use crate::io::formats::input::{Block, Packing, check_plausible};
use crate::io::formats::loader::Loader;
use crate::io::formats::{Array, Contents, Input};
use crate::{Error, Result};

const MAGIC_3: &[u8] = b"AIMDATA_V030   \0";
/// Version 2 has no magic word, but starts with the lengths of its first two parts.
const START_2: &[u8] = b"\x14\0\0\0\x8c\0\0\0";
const NANOMETRES_PER_MILLIMETRE: f64 = 1e6;

mod code {
    pub(super) const INT8: usize = 0x01_0001;
    pub(super) const UINT8: usize = 0x16_0001;
    pub(super) const OTHER_UINT8: usize = 0x0d_0001;
    pub(super) const INT16: usize = 0x02_0002;
    pub(super) const UINT16: usize = 0x17_0002;
    pub(super) const INT32: usize = 0x03_0004;
    pub(super) const FLOAT: usize = 0x1a_0004;
    pub(super) const OTHER_FLOAT: usize = 0x04_0004;
    pub(super) const BINARY_RUNS: usize = 0x15_0001;
    pub(super) const BYTE_RUNS: usize = 0x08_0002;
    pub(super) const BITS: usize = 0x06_0001;
}

pub(in crate::io::formats) fn recognises(head: &[u8]) -> bool {
    head.starts_with(MAGIC_3) || head.starts_with(START_2)
}

pub(in crate::io::formats) fn read(input: &Input) -> Result<Contents> {
    if !recognises(&input.head) {
        return Err(Error::new(
            "it is no Scanco AIM file of version 2 or 3",
            "Write it again with IPL",
        ));
    }
    let file = Aim::parse(&input.all()?)?;
    let steps = DMat3::from_diagonal(file.spacing);
    let grid = Grid::placed(file.dims, steps, steps * file.position)?.in_frame(Frame::Image, "mm");
    let (kind, load) = file.loader(grid.len())?;
    let stored = Array::new(grid, 1, kind, load);
    // A segmented scan keeps the log of the one that it was made from.
    let Some(calibration) = file.density().filter(|_| kind == SampleType::Int16) else {
        return Ok(vec![stored].into());
    };
    let density = Array {
        calibration,
        ..stored.clone().named("density")
    };
    Ok(vec![stored.named("stored"), density].into())
}

struct Aim {
    /// The bytes of a length or an index.
    word: usize,
    storage: usize,
    /// In voxels, within the scan that it was cut from.
    position: DVec3,
    dims: [usize; 3],
    margin: [usize; 3],
    spacing: DVec3,
    log: String,
    data: Bytes,
}

fn whole_number(cursor: &mut Cursor, word: usize) -> Result<i64> {
    if word == 8 {
        cursor.array().map(i64::from_le_bytes)
    } else {
        cursor.int32().map(i64::from)
    }
}

fn triple(cursor: &mut Cursor, word: usize) -> Result<[i64; 3]> {
    let mut numbers = [0; 3];
    for number in &mut numbers {
        *number = whole_number(cursor, word)?;
    }
    Ok(numbers)
}

impl Aim {
    fn parse(bytes: &Bytes) -> Result<Self> {
        /// The sizes and places of the volumes around and within this one.
        const UNUSED_TRIPLES: usize = 4;
        let is_version_3 = bytes.starts_with(MAGIC_3);
        let word = if is_version_3 { 8 } else { 4 };
        let start = if is_version_3 { MAGIC_3.len() } else { 0 };
        let mut lengths = Cursor::new(bytes, start);
        let [own_len, header_len, log_len] = triple(&mut lengths, word)?;
        let data_len = whole_number(&mut lengths, word)? as usize;
        let mut parts = Cursor::new(bytes, start);
        parts.skip(own_len as usize)?;
        let mut header = Cursor::new(parts.take(header_len as usize)?, 0);
        let log = decode_text(parts.take(log_len as usize)?);

        header.skip(if is_version_3 { 12 } else { 20 })?;
        let storage = header.size32()?;
        let position = triple(&mut header, word)?.map(|index| index as f64);
        let dims = triple(&mut header, word)?.map(|size| size as usize);
        let margin = triple(&mut header, word)?.map(|size| size as usize);
        header.skip(UNUSED_TRIPLES * 3 * word)?;
        let mut spacing = [0.0; 3];
        for step in &mut spacing {
            *step = if is_version_3 {
                header.size64()? as f64 / NANOMETRES_PER_MILLIMETRE
            } else {
                vax_float(header.array()?).into()
            };
        }
        Ok(Self {
            word,
            storage,
            position: position.into(),
            dims,
            margin,
            spacing: spacing_or_one(&spacing),
            log,
            data: bytes.after(parts.at).part(0..data_len),
        })
    }

    fn loader(&self, voxels: usize) -> Result<(SampleType, Loader)> {
        let block = |kind: SampleType| {
            Block::new(
                self.data.clone(),
                Packing::None,
                Some(0),
                voxels * kind.size(),
            )
        };
        let kind = match self.storage {
            code::INT8 => SampleType::Int8,
            code::UINT8 | code::OTHER_UINT8 => SampleType::Uint8,
            code::INT16 => SampleType::Int16,
            code::UINT16 => SampleType::Uint16,
            code::INT32 => SampleType::Int32,
            code::FLOAT | code::OTHER_FLOAT => {
                let block = block(SampleType::Float32)?;
                let load = Loader::whole(move |progress| {
                    let bytes = block.read(progress)?;
                    let numbers = bytes.as_chunks().0.iter().copied().map(vax_float);
                    Ok(numbers.collect::<Vec<f32>>().into())
                });
                return Ok((SampleType::Float32, load));
            }
            code::BINARY_RUNS | code::BYTE_RUNS | code::BITS => {
                check_plausible(voxels, self.data.len())?;
                return Ok((SampleType::Int8, self.packed_loader()));
            }
            other => return Err(invalid("type of numbers", &format!("{other:#x}"))),
        };
        let load = Loader::of_blocks(vec![block(kind)?], kind, ByteOrder::Little);
        Ok((kind, load))
    }

    fn packed_loader(&self) -> Loader {
        let &Self {
            storage,
            dims,
            margin,
            word,
            ..
        } = self;
        let data = self.data.clone();
        Loader::whole(move |_| {
            // Runs start with their own length.
            let runs = data.after(word);
            let values = match storage {
                code::BINARY_RUNS => expanded(&binary_runs(&runs)?, dims, margin)?,
                code::BYTE_RUNS => expanded(&byte_runs(&runs), dims, margin)?,
                _ => unpacked_bits(&data, dims)?,
            };
            Ok(Samples::little_endian(Bytes::new(values), SampleType::Int8))
        })
    }

    fn logged(&self, key: &str) -> Option<&str> {
        let mut lines = self.log.lines();
        lines.find_map(|line| line.strip_prefix(key)).map(str::trim)
    }

    /// The scanner's calibration gives the density from the attenuation, which is stored scaled.
    fn density(&self) -> Option<Calibration> {
        let number = |key: &str| self.logged(key)?.parse::<f64>().ok();
        let slope = number("Density: slope")? / number("Mu_Scaling")?;
        Some(Calibration {
            slope: Some(slope).filter(|slope| slope.is_normal())?,
            intercept: number("Density: intercept").filter(|value| value.is_finite())?,
            unit: self.logged("Density: unit")?.to_owned(),
            ..Calibration::default()
        })
    }
}
