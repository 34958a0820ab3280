//! What the header of one DICOM file says about its image.

use std::path::PathBuf;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_object::InMemDicomObject;
use glam::DVec3;

use super::elements::{frame_numbers, number, numbers, parse, text};
use super::sizes::FrameSize;
use crate::field::{Grid, SampleType};
use crate::formats::array::point;
use crate::formats::input::{Input, check_plausible};
use crate::{Error, Result};

/// Each frame counts as at least this many bytes, so that a short file cannot claim millions.
const LEAST_FRAME_BYTES: usize = 4096;
/// Directions whose angle has no larger a sine are too nearly parallel to be meant.
const LEAST_SINE: f64 = 0.5;
/// Unit vectors that are closer than this point the same way.
const SAME_DIRECTION: f64 = 0.01;

/// One file, which holds one or more frames.
pub(super) struct Image {
    pub path: PathBuf,
    /// The unique identifier of its series.
    pub series: String,
    /// Its own unique identifier.
    instance: String,
    /// Its place in the series.
    pub number: i64,
    pub title: String,
    pub echo: Option<f64>,
    pub size: FrameSize,
    pub kind: SampleType,
    /// The unit of the rescaled values.
    pub unit: &'static str,
    pub directions: Option<Directions>,
    pub spacing: Option<PixelSpacing>,
    pub thickness: f64,
    pub planes: Vec<Plane>,
}

/// Where a frame lies, and what its numbers mean.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub position: Option<DVec3>,
    pub rescale: Rescale,
}

/// Turns stored numbers into values.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Rescale {
    pub slope: f64,
    pub intercept: f64,
}

/// Unit vectors in the patient's coordinates.
#[derive(Clone, Copy)]
pub(super) struct Directions {
    pub along_row: DVec3,
    pub down_column: DVec3,
}

/// Distances in millimetres.
#[derive(Clone, Copy)]
pub(super) struct PixelSpacing {
    pub between_rows: f64,
    pub between_columns: f64,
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
    pub(super) fn read(input: &Input) -> Result<Option<Self>> {
        let file = parse(input, tags::FLOAT_PIXEL_DATA)?;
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

        let directions = Directions::read(&file);
        let normal = directions.map_or(DVec3::Z, Directions::normal);
        let is_ct = text(&file, tags::MODALITY) == "CT";
        Ok(Some(Self {
            path: input.path.clone(),
            series: text(&file, tags::SERIES_INSTANCE_UID),
            instance: text(&file, tags::SOP_INSTANCE_UID),
            number: number(&file, tags::INSTANCE_NUMBER).unwrap_or(0.0) as i64,
            title: title(&file),
            echo: number(&file, tags::ECHO_NUMBERS),
            size,
            kind,
            unit: if is_ct { "HU" } else { "" },
            directions,
            spacing: pixel_spacing(&file),
            thickness: thickness(&file),
            planes: planes(&file, frames, normal),
        }))
    }

    /// Returns `None` if the file has no identifier by which to know its copies.
    pub(super) fn identity(&self) -> Option<Identity> {
        if self.instance.is_empty() {
            return None;
        }
        let position = self.planes[0].position;
        Some(Identity {
            instance: self.instance.clone(),
            number: self.number,
            position_bits: position.map(|at| at.to_array().map(f64::to_bits)),
        })
    }

    /// Whether the two can be slices of one volume.
    pub(super) fn stacks_with(&self, other: &Self) -> bool {
        let is_parallel = match (self.directions, other.directions) {
            (Some(ours), Some(theirs)) => ours.agree_with(theirs),
            _ => true,
        };
        self.series == other.series
            && self.size == other.size
            && self.kind == other.kind
            && is_parallel
    }
}

impl Directions {
    fn read(file: &InMemDicomObject) -> Option<Self> {
        let group = tags::PLANE_ORIENTATION_SEQUENCE;
        let cosines = frame_numbers(file, 0, group, tags::IMAGE_ORIENTATION_PATIENT)?;
        if cosines.len() != 6 {
            return None;
        }
        let directions = Self {
            along_row: point(&cosines[..3]).normalize_or_zero(),
            down_column: point(&cosines[3..]).normalize_or_zero(),
        };
        (directions.normal().length() > LEAST_SINE).then_some(directions)
    }

    /// It has unit length only if the directions are at right angles.
    pub(super) fn normal(self) -> DVec3 {
        self.along_row.cross(self.down_column)
    }

    fn agree_with(self, other: Self) -> bool {
        self.along_row.distance(other.along_row) < SAME_DIRECTION
            && self.down_column.distance(other.down_column) < SAME_DIRECTION
    }
}

fn frame_size(file: &InMemDicomObject) -> Option<FrameSize> {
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
    parts.map(|tag| text(file, tag)).join(" ").trim().to_owned()
}

/// The distances that an element gives for the first frame, unless one of them is zero.
fn distances(file: &InMemDicomObject, tag: Tag) -> Option<Vec<f64>> {
    frame_numbers(file, 0, tags::PIXEL_MEASURES_SEQUENCE, tag)
        .filter(|steps| steps.iter().all(|step| step.is_normal()))
}

fn pixel_spacing(file: &InMemDicomObject) -> Option<PixelSpacing> {
    let steps = distances(file, tags::PIXEL_SPACING)
        .or_else(|| distances(file, tags::IMAGER_PIXEL_SPACING))?;
    Some(PixelSpacing {
        between_rows: *steps.first()?,
        between_columns: *steps.last()?,
    })
}

fn thickness(file: &InMemDicomObject) -> f64 {
    distances(file, tags::SPACING_BETWEEN_SLICES)
        .or_else(|| distances(file, tags::SLICE_THICKNESS))
        .map_or(1.0, |steps| steps[0].abs())
}

fn planes(file: &InMemDicomObject, frames: usize, normal: DVec3) -> Vec<Plane> {
    // A radiotherapy dose has one position, and an offset along the normal for each frame.
    let offsets = numbers(file, tags::GRID_FRAME_OFFSET_VECTOR).unwrap_or_default();
    let plane = |frame: usize| {
        let offset = offsets.get(frame).map_or(0.0, |offset| offset - offsets[0]);
        let group = tags::PLANE_POSITION_SEQUENCE;
        let position = frame_numbers(file, frame, group, tags::IMAGE_POSITION_PATIENT);
        Plane {
            position: position.map(|found| point(&found) + normal * offset),
            rescale: rescale(file, frame),
        }
    };
    (0..frames).map(plane).collect()
}

fn rescale(file: &InMemDicomObject, frame: usize) -> Rescale {
    let group = tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE;
    let first = |tag| frame_numbers(file, frame, group, tag).map(|found| found[0]);
    let slope = first(tags::RESCALE_SLOPE).or_else(|| number(file, tags::DOSE_GRID_SCALING));
    Rescale {
        slope: slope.filter(|slope| slope.is_normal()).unwrap_or(1.0),
        intercept: first(tags::RESCALE_INTERCEPT).unwrap_or(0.0),
    }
}
