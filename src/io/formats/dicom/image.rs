//! What the header of one DICOM file says about its image.

use dicom_dictionary_std::{tags, uids};
use dicom_object::InMemDicomObject;

use super::elements::{item, number, numbers, parse, text};
use super::mosaic::Mosaic;
use super::origin::Origin;
use super::planes::{self, Plane};
use super::sizes::FrameSize;
use super::uptake::{self, Uptake};
use crate::field::{Calibration, Grid, SampleType};
use crate::io::formats::input::check_plausible;
use crate::{Error, Result};

/// Each frame counts as at least this many bytes, so that a short file cannot claim millions.
const LEAST_FRAME_BYTES: usize = 4096;

/// One file, which holds one or more frames.
pub(super) struct Image {
    pub origin: Origin,
    /// The unique identifiers of its class, of its series and of itself.
    pub class: String,
    pub series: String,
    instance: String,
    pub title: String,
    /// The size and the number of the pictures that are stored.
    pub stored_size: FrameSize,
    pub stored_frames: usize,
    pub mosaic: Option<Mosaic>,
    pub kind: SampleType,
    /// The unit and the padding. Slope and intercept belong to each plane.
    pub calibration: Calibration,
    pub table: Option<Table>,
    pub uptake: Option<Uptake>,
    pub planes: Vec<Plane>,
}

/// A modality table, which takes the place of slope and intercept (PS3.3 C.11.1).
pub(super) struct Table {
    first: f64,
    values: Vec<f64>,
}

/// What the copies of a file have in common.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct Identity {
    instance: String,
    number: i64,
    position_bits: Option<[u64; 3]>,
}

impl Image {
    /// Returns `None` for a report, a directory or anything else that is not an image.
    pub(super) fn read(origin: &Origin) -> Result<Option<Self>> {
        let input = origin.open()?;
        let file = parse(&input, tags::FLOAT_PIXEL_DATA)?;
        let Some(size) = frame_size(&file) else {
            let class = file.meta().media_storage_sop_class_uid();
            if [uids::CT_IMAGE_STORAGE, uids::MR_IMAGE_STORAGE].contains(&class) {
                return Err(Error::damaged("it is cut short before its image"));
            }
            return Ok(None);
        };
        let kind = sample_type(&file)?;
        let frames = number(&file, tags::NUMBER_OF_FRAMES)
            .unwrap_or(1.0)
            .max(1.0) as usize;
        let len = Grid::checked_len(&[size.columns, size.rows, size.channels, frames])?;
        check_plausible(len.max(frames * LEAST_FRAME_BYTES), input.stored.len())?;
        let mut planes = planes::read(&file, frames);
        let mosaic = if frames == 1 {
            Mosaic::read(&file, size)?
        } else {
            None
        };
        if let Some(mosaic) = mosaic {
            planes = mosaic.planes(&file, &planes[0]);
        }
        Ok(Some(Self {
            origin: origin.clone(),
            class: text(&file, tags::SOP_CLASS_UID),
            series: text(&file, tags::SERIES_INSTANCE_UID),
            instance: text(&file, tags::SOP_INSTANCE_UID),
            title: title(&file),
            stored_size: size,
            stored_frames: frames,
            mosaic,
            kind,
            calibration: calibration(&file, kind),
            table: Table::read(&file, kind),
            uptake: Uptake::read(&file),
            planes,
        }))
    }

    /// The size of each plane.
    pub(super) fn size(&self) -> FrameSize {
        self.mosaic.map_or(self.stored_size, |mosaic| mosaic.tile)
    }

    /// Returns `None` if the file has no identifier by which to know its copies.
    pub(super) fn identity(&self) -> Option<Identity> {
        if self.instance.is_empty() {
            return None;
        }
        let plane = &self.planes[0];
        Some(Identity {
            instance: self.instance.clone(),
            number: plane.moment.instance as i64,
            position_bits: plane.position.map(|at| at.to_array().map(f64::to_bits)),
        })
    }
}

impl Table {
    fn read(file: &InMemDicomObject, kind: SampleType) -> Option<Self> {
        let table = item(file, tags::MODALITY_LUT_SEQUENCE, 0)?;
        let first = *numbers(table, tags::LUT_DESCRIPTOR)?.get(1)?;
        Some(Self {
            first: as_pixel(first, kind),
            values: numbers(table, tags::LUT_DATA)?,
        })
    }

    pub(super) fn value_of(&self, stored: f64) -> f64 {
        self.values[((stored - self.first) as usize).min(self.values.len() - 1)]
    }
}

/// Some elements are signed if the pixels are, whichever way they were written.
fn as_pixel(value: f64, kind: SampleType) -> f64 {
    match kind {
        SampleType::Int16 => f64::from(value as i32 as i16),
        _ => f64::from(value as i32 as u16),
    }
}

fn calibration(file: &InMemDicomObject, kind: SampleType) -> Calibration {
    let mut calibration = Calibration::default();
    let is_ct = text(file, tags::MODALITY) == "CT";
    calibration.unit = if is_ct { "HU" } else { uptake::unit(file) }.to_owned();
    let stored = |tag| number(file, tag).map(|value| as_pixel(value, kind));
    match (
        stored(tags::PIXEL_PADDING_VALUE),
        stored(tags::PIXEL_PADDING_RANGE_LIMIT),
    ) {
        (Some(value), Some(limit)) if value.min(limit) <= 0.0 => {
            calibration.valid[0] = value.max(limit) + 1.0;
        }
        (Some(value), Some(limit)) => calibration.valid[1] = value.min(limit) - 1.0,
        // Zero is also what air is clipped to, which must not tear holes into the skin.
        (Some(value), None) if value != 0.0 => calibration.fill.push(value),
        _ => {}
    }
    calibration
}

fn frame_size(file: &InMemDicomObject) -> Option<FrameSize> {
    // Spectra and vendor data have rows and columns too, but no bits.
    number(file, tags::BITS_ALLOCATED)?;
    Some(FrameSize {
        columns: number(file, tags::COLUMNS)? as usize,
        rows: number(file, tags::ROWS)? as usize,
        channels: number(file, tags::SAMPLES_PER_PIXEL).unwrap_or(1.0) as usize,
    })
}

fn sample_type(file: &InMemDicomObject) -> Result<SampleType> {
    let bits = number(file, tags::BITS_ALLOCATED).unwrap_or(0.0) as usize;
    let is_signed = number(file, tags::PIXEL_REPRESENTATION) == Some(1.0);
    let letter = if is_signed { 'i' } else { 'u' };
    match SampleType::from_letter(letter, bits / 8) {
        Some(kind) if matches!(bits, 8 | 16 | 32) => Ok(kind),
        _ => Err(Error::new(
            format!("pixels of {bits} bits cannot be read"),
            "Convert it to 8 or 16 bits",
        )),
    }
}

fn title(file: &InMemDicomObject) -> String {
    let parts = [
        tags::SERIES_NUMBER,
        tags::MODALITY,
        tags::SERIES_DESCRIPTION,
    ];
    unescaped(parts.map(|tag| text(file, tag)).join(" ").trim())
}

/// Japanese, Korean and Chinese text may switch its character set with the escapes of ISO 2022
/// (PS3.5 6.1.2.5). The parser hands it over byte for byte.
fn unescaped(text: &str) -> String {
    let decoded = |text: &str, encoding: &'static encoding_rs::Encoding| {
        let bytes: Vec<u8> = text.chars().map(|letter| letter as u8).collect();
        encoding.decode(&bytes).0.into_owned()
    };
    for (escape, encoding) in [
        ("\x1b$)C", encoding_rs::EUC_KR),
        ("\x1b$)A", encoding_rs::GBK),
    ] {
        if text.contains(escape) {
            return decoded(&text.replace(escape, ""), encoding);
        }
    }
    if text.contains("\x1b$B") {
        decoded(text, encoding_rs::ISO_2022_JP)
    } else {
        text.to_owned()
    }
}
