//! The images of a FITS file, after version 4 of the standard.

use std::collections::HashMap;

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
const MOST_AXES: f64 = 999.0;

pub(super) fn recognises(head: &[u8]) -> bool {
    head.starts_with(b"SIMPLE  =")
}

pub(super) fn read(input: &Input) -> Result<Contents> {
    let mut rest = input.all()?;
    let mut arrays = Vec::new();
    let mut is_compressed = false;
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
            arrays.push(header.array(kind, Loader::of_blocks(vec![block], kind, ByteOrder::Big))?);
        }
        is_compressed |= header.text("ZIMAGE") == "T";
        let heap = header.number("PCOUNT").unwrap_or(0.0) as u32 as usize;
        rest = data.after((count * kind.size() + heap).next_multiple_of(RECORD));
    }
    if arrays.is_empty() && is_compressed {
        return Err(Error::new(
            "its images are tile-compressed",
            "Unpack it with funpack",
        ));
    }
    if arrays.is_empty() {
        return Err(Error::new(
            "it holds no FITS image",
            "Choose a file with an image or a cube",
        ));
    }
    Ok(arrays.into())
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
            if let Some((key, value)) = card.split_once('=') {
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

    /// `axis` counts from 1. Projections and rotations are left out.
    fn ruler(&self, axis: usize) -> Ruler {
        let number = |key: &str| self.number(&format!("{key}{axis}"));
        let step = self
            .number(&format!("CD{axis}_{axis}"))
            .or_else(|| {
                Some(number("CDELT")? * self.number(&format!("PC{axis}_{axis}")).unwrap_or(1.0))
            })
            .unwrap_or(1.0);
        let first = number("CRVAL").unwrap_or(0.0) + (1.0 - number("CRPIX").unwrap_or(1.0)) * step;
        let kind = self.text(&format!("CTYPE{axis}"));
        let is_celestial = ["RA--", "DEC-", "GLON", "GLAT", "ELON", "ELAT"]
            .iter()
            .any(|name| kind.starts_with(name));
        let unit = match self.text(&format!("CUNIT{axis}")) {
            "" if is_celestial => "deg",
            unit => unit,
        };
        Ruler::new(first, step, unit)
    }

    fn array(&self, kind: SampleType, load: Loader) -> Result<Array> {
        let sizes = self.sizes();
        // Radio cubes often have an axis of one sample before that of frequency.
        let meaning = |axis: usize| match self.text(&format!("CTYPE{}", axis + 1)) {
            "TIME" | "UTC" => Some(Meaning::Time),
            "STOKES" => Some(Meaning::Channel),
            _ if axis >= 2 && sizes[axis] == 1 => Some(Meaning::Member),
            _ => None,
        };
        let axes = Axes::completed(&sizes, &(0..sizes.len()).map(meaning).collect::<Vec<_>>());
        let rulers = Meaning::SPACE.map(|wanted| {
            match axes.0.iter().position(|axis| axis.meaning == wanted) {
                Some(index) => self.ruler(index + 1),
                None => Ruler::unknown(),
            }
        });
        let mut notices = Vec::new();
        let grid = grid_of(axes.dims(), rulers, Frame::Plain, &mut notices)?;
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
