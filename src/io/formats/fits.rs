//! The images of a FITS file, after version 4 of the standard.

use std::collections::HashMap;

use glam::{DMat3, DVec3};

use super::axes::{Axes, Meaning};
use super::header::invalid;
use super::input::{Block, Packing};
use super::loader::Loader;
use super::record::ByteOrder;
use super::rulers::{Ruler, grid_of};
use super::{Array, Contents, Input};
use crate::field::{Bytes, Calibration, Frame, Grid, SampleType};
use crate::{Error, Result};

/// Headers and data are padded to multiples of this many bytes.
const RECORD: usize = 2880;
const CARD: usize = 80;
const KEY_LEN: usize = 8;
const MOST_AXES: f64 = 999.0;

pub(super) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"SIMPLE  =")
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut rest = input.all()?;
    let mut arrays = Vec::new();
    while arrays.is_empty() && recognises(&rest) || rest.starts_with(b"XTENSION=") {
        let header = Header::parse(&rest)?;
        let data = rest.after(header.len);
        let sizes = header.sizes();
        let kind = header.sample_type()?;
        let count = if sizes.is_empty() || sizes.contains(&0) {
            0
        } else {
            Grid::checked_len(&sizes)?
        };
        let is_image = matches!(header.text("XTENSION"), "" | "IMAGE");
        if is_image && count > 0 && sizes.len() >= 2 {
            let block = Block::new(data.clone(), Packing::None, Some(0), count * kind.size())?;
            arrays.push(header.array(kind, Loader::of_blocks(vec![block], kind, ByteOrder::Big)));
        }
        if header.text("ZIMAGE") == "T" {
            let cause = format!("its image {} is tile-compressed", header.text("EXTNAME"));
            arrays.push(Err(Error::new(
                cause.replace("  ", " "),
                "Unpack it with funpack",
            )));
        }
        let heap = header.number("PCOUNT").unwrap_or(0.0) as u32 as usize;
        rest = data.after((count * kind.size() + heap).next_multiple_of(RECORD));
    }
    if arrays.is_empty() {
        return Err(Error::new(
            "it holds no FITS image",
            "Choose a file with an image or a cube",
        ));
    }
    Contents::of_usable(arrays)
}

struct Header {
    values: HashMap<String, String>,
    /// In bytes, with its padding.
    len: usize,
}

impl Header {
    fn parse(bytes: &Bytes) -> Result<Self> {
        let mut values = HashMap::new();
        for (index, card) in bytes.as_chunks::<CARD>().0.iter().enumerate() {
            let card = String::from_utf8_lossy(card);
            if card.trim_end() == "END" {
                return Ok(Self {
                    values,
                    len: ((index + 1) * CARD).next_multiple_of(RECORD),
                });
            }
            // Any other card is commentary, whatever it says (4.4.2.4).
            if let Some((key, value)) = card.split_once('=')
                && key.len() <= KEY_LEN
                && !["COMMENT", "HISTORY"].contains(&key.trim())
            {
                // A comment follows a slash, unless that is within quotes.
                let value = match value.trim().strip_prefix('\'') {
                    Some(quoted) => quoted.split('\'').next(),
                    None => value.split('/').next(),
                };
                values.insert(
                    key.trim().to_owned(),
                    value.unwrap_or_default().trim().to_owned(),
                );
            }
        }
        Err(Error::damaged("it is cut short within its header"))
    }

    fn text(&self, key: &str) -> &str {
        self.values.get(key).map_or("", String::as_str)
    }

    fn number(&self, key: &str) -> Option<f64> {
        self.text(key)
            .replace('D', "E")
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
    }

    /// The first axis runs fastest.
    fn sizes(&self) -> Vec<usize> {
        let axes = self.number("NAXIS").unwrap_or(0.0).min(MOST_AXES) as usize;
        (1..=axes)
            .map(|axis| self.number(&format!("NAXIS{axis}")).unwrap_or(0.0) as usize)
            .collect()
    }

    fn sample_type(&self) -> Result<SampleType> {
        match self.text("BITPIX") {
            "8" => Ok(SampleType::Uint8),
            "16" => Ok(SampleType::Int16),
            "32" => Ok(SampleType::Int32),
            "64" => Ok(SampleType::Int64),
            "-32" => Ok(SampleType::Float32),
            "-64" => Ok(SampleType::Float64),
            other => Err(invalid("BITPIX", other)),
        }
    }

    /// How far a world coordinate moves with one step along a pixel axis (8.1). Both count from 1.
    fn slope(&self, world: usize, pixel: usize) -> f64 {
        // Older headers pad the two indices with zeros.
        let element = |matrix: &str| {
            let keys = [
                format!("{matrix}{world}_{pixel}"),
                format!("{matrix}{world:02}_{pixel:02}"),
                format!("{matrix}{world:03}{pixel:03}"),
            ];
            keys.iter().find_map(|key| self.number(key))
        };
        let delta = |axis: usize| self.number(&format!("CDELT{axis}")).unwrap_or(1.0);
        let uses = |matrix: &str| {
            let is_of_row = |key: &String| key.starts_with(&format!("{matrix}{world}_"));
            self.values.keys().any(is_of_row)
        };
        if uses("CD") {
            return element("CD").unwrap_or(0.0);
        }
        let degrees = self.number("CROTA2").filter(|_| !uses("PC"));
        let (sine, cosine) = degrees.unwrap_or(0.0).to_radians().sin_cos();
        match [world, pixel] {
            _ if let Some(given) = element("PC") => delta(world) * given,
            [1, 1] | [2, 2] => delta(pixel) * cosine,
            [1, 2] => -delta(pixel) * sine,
            [2, 1] => delta(pixel) * sine,
            _ => delta(pixel) * f64::from(world == pixel),
        }
    }

    /// `axes` are the pixel axes of space, if there are so many. Projections are left out.
    fn grid(
        &self,
        dims: [usize; 3],
        axes: [Option<usize>; 3],
        notices: &mut Vec<String>,
    ) -> Result<Grid> {
        let mut directions = DMat3::IDENTITY;
        let mut rulers = [(); 3].map(|()| Ruler::unknown());
        for (index, axis) in axes.into_iter().enumerate() {
            let Some(axis) = axis else { continue };
            let step =
                DVec3::from(axes.map(|world| world.map_or(0.0, |world| self.slope(world, axis))));
            *directions.col_mut(index) = step.normalize_or(DVec3::AXES[index]);
            let mut first = self.number(&format!("CRVAL{axis}")).unwrap_or(0.0);
            for pixel in axes.into_iter().flatten() {
                // Pixels count from 1, and the reference pixel is 0 unless it is given (8.2).
                let reference = self.number(&format!("CRPIX{pixel}")).unwrap_or(0.0);
                first += (1.0 - reference) * self.slope(axis, pixel);
            }
            rulers[index] = Ruler::new(first, step.length(), self.unit(axis));
        }
        let upright = grid_of(dims, rulers, Frame::Plain, notices)?;
        let origin = upright.world_from_voxel(DVec3::ZERO);
        Ok(Grid::placed(dims, directions * upright.steps(), origin)?
            .in_frame(Frame::Plain, &upright.unit))
    }

    fn unit(&self, axis: usize) -> &str {
        let kind = self.text(&format!("CTYPE{axis}"));
        let is_celestial = ["RA--", "DEC-", "GLON", "GLAT", "ELON", "ELAT"]
            .iter()
            .any(|name| kind.starts_with(name));
        match self.text(&format!("CUNIT{axis}")) {
            "" if is_celestial => "deg",
            unit => unit,
        }
    }

    fn array(&self, kind: SampleType, load: Loader) -> Result<Array> {
        // Unsigned 64-bit numbers are shifted by 2⁶³, where an `f64` is 1024 from the next.
        if kind == SampleType::Int64 && self.number("BZERO") == Some(i64::MAX as f64) {
            return Err(Error::new(
                "its unsigned 64-bit numbers cannot be read exactly",
                "Save it with 32 bits or as floating-point numbers",
            ));
        }
        let sizes = self.sizes();
        // Radio cubes often have an axis of one sample before that of frequency.
        let meaning = |axis: usize| match self.text(&format!("CTYPE{}", axis + 1)) {
            "TIME" | "UTC" => Some(Meaning::Time),
            "STOKES" => Some(Meaning::Channel),
            _ if axis >= 2 && sizes[axis] == 1 => Some(Meaning::Member),
            _ => None,
        };
        let axes = Axes::completed(&sizes, &(0..sizes.len()).map(meaning).collect::<Vec<_>>());
        let in_space = Meaning::SPACE.map(|wanted| {
            let index = axes.0.iter().position(|axis| axis.meaning == wanted)?;
            Some(index + 1)
        });
        let mut notices = Vec::new();
        let grid = self.grid(axes.dims(), in_space, &mut notices)?;
        let calibration = Calibration {
            slope: self
                .number("BSCALE")
                .filter(|slope| slope.is_normal())
                .unwrap_or(1.0),
            intercept: self.number("BZERO").unwrap_or(0.0),
            fill: self
                .number("BLANK")
                .filter(|_| kind.letter() != 'f')
                .into_iter()
                .collect(),
            unit: self.text("BUNIT").to_owned(),
            ..Calibration::default()
        };
        Ok(Array {
            calibration,
            notices,
            ..Array::with_axes(grid, axes, kind, load).named(self.text("EXTNAME"))
        })
    }
}
