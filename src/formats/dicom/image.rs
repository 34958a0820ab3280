//! One DICOM file: its geometry from the header, and its pixels on request.

use std::borrow::Cow;
use std::path::PathBuf;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_object::{
    DefaultDicomObject, FileMetaTableBuilder, InMemDicomObject, OpenFileOptions, file::ReadPreamble,
};
use dicom_pixeldata::{PixelDecoder, PlanarConfiguration};
use glam::DVec3;

use super::sizes::{check_elements, coded_size};
use crate::field::{Grid, SampleType};
use crate::formats::Input;
use crate::formats::array::point;
use crate::formats::input::{check_plausible, cut_short};
use crate::{Error, Result};

const AFTER_PIXELS: Tag = Tag(0x7fe0, 0x0011);

#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub position: Option<DVec3>,
    /// Slope and intercept.
    pub rescale: [f64; 2],
}

pub(super) struct Image {
    pub path: PathBuf,
    pub series: String,
    pub instance: String,
    pub number: i64,
    pub title: String,
    /// Columns, rows and samples per pixel.
    pub size: [usize; 3],
    pub kind: SampleType,
    pub unit: String,
    /// Along a row and down a column.
    pub directions: Option<[DVec3; 2]>,
    /// Between rows and between columns.
    pub spacing: Option<[f64; 2]>,
    pub thickness: f64,
    pub planes: Vec<Plane>,
}

fn broken(error: impl std::error::Error) -> Error {
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |error| {
        error.source()
    });
    Error::damaged(format!(
        "the DICOM data is damaged or cut short ({})",
        causes.last().map(ToString::to_string).unwrap_or_default()
    ))
}

/// The elements before `until`.
fn parse(input: &Input, until: Tag) -> Result<DefaultDicomObject> {
    let (bytes, mut start) = (input.all()?, b"DICM".to_vec());
    let has_preamble = bytes.get(128..132) == Some(b"DICM");
    let rest = &bytes[if has_preamble { 132 } else { 0 }..];
    if rest.starts_with(&[8, 0]) {
        let syntax = if rest.get(4).is_some_and(u8::is_ascii_uppercase) && rest.get(5) != Some(&0) {
            uids::EXPLICIT_VR_LITTLE_ENDIAN
        } else {
            uids::IMPLICIT_VR_LITTLE_ENDIAN
        };
        let meta = FileMetaTableBuilder::new()
            .transfer_syntax(syntax)
            .media_storage_sop_class_uid("0")
            .media_storage_sop_instance_uid("0");
        meta.build()
            .and_then(|meta| meta.write(&mut start))
            .map_err(broken)?;
    }
    let file = if has_preamble && start == b"DICM" {
        Cow::from(&bytes[128..])
    } else {
        [&start, rest].concat().into()
    };
    check_elements(&file, until)?;
    OpenFileOptions::new()
        .read_until(until)
        .read_preamble(ReadPreamble::Never)
        .from_reader(&file[..])
        .map_err(broken)
}

fn numbers(object: &InMemDicomObject, tag: Tag) -> Option<Vec<f64>> {
    object
        .get(tag)?
        .to_multi_float64()
        .ok()
        .filter(|numbers| !numbers.is_empty() && numbers.iter().all(|number| number.is_finite()))
}

fn number(object: &InMemDicomObject, tag: Tag) -> Option<f64> {
    Some(numbers(object, tag)?[0])
}

fn text(object: &InMemDicomObject, tag: Tag) -> String {
    object
        .get(tag)
        .and_then(|element| element.to_str().ok())
        .map(|text| text.trim_matches([' ', '\0']).to_owned())
        .unwrap_or_default()
}

impl Image {
    /// `None` for a report, a directory or anything else that is not an image.
    pub(super) fn read(input: &Input) -> Result<Option<Self>> {
        let file = parse(input, tags::FLOAT_PIXEL_DATA)?;
        let (Some(columns), Some(rows)) = (number(&file, tags::COLUMNS), number(&file, tags::ROWS))
        else {
            let is_slice = [uids::CT_IMAGE_STORAGE, uids::MR_IMAGE_STORAGE]
                .contains(&file.meta().media_storage_sop_class_uid());
            return if is_slice {
                Err(Error::damaged("it is cut short before its image"))
            } else {
                Ok(None)
            };
        };
        let size = [
            columns,
            rows,
            number(&file, tags::SAMPLES_PER_PIXEL).unwrap_or(1.0),
        ]
        .map(|size| size as usize);
        let (frames, bits) = (
            number(&file, tags::NUMBER_OF_FRAMES)
                .unwrap_or(1.0)
                .max(1.0) as usize,
            number(&file, tags::BITS_ALLOCATED).unwrap_or(0.0) as usize,
        );
        let letter = if number(&file, tags::PIXEL_REPRESENTATION) == Some(1.0) {
            'i'
        } else {
            'u'
        };
        let kind = SampleType::from_letter(letter, bits / 8)
            .filter(|kind| kind.size() <= 4 && bits.is_multiple_of(8));
        let kind = kind.ok_or_else(|| {
            Error::new(
                format!("pixels of {bits} bits cannot be read"),
                "Convert it to 8 or 16 bits",
            )
        })?;
        check_plausible(
            Grid::checked_len(&[size[0], size[1], size[2], frames])?.max(frames * 4096),
            input.stored.len(),
        )?;
        // Enhanced files keep a value per frame or for all frames; classic ones at the top.
        let item = |object: &'_ InMemDicomObject,
                    tag: Tag,
                    index: usize,
                    then: &dyn Fn(&InMemDicomObject) -> Option<Vec<f64>>| {
            then(object.get(tag)?.items()?.get(index)?)
        };
        let find = |frame: usize, group: Tag, tag: Tag| {
            let within =
                |groups: &InMemDicomObject| item(groups, group, 0, &|item| numbers(item, tag));
            let own = item(
                &file,
                tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE,
                frame,
                &within,
            );
            own.or_else(|| item(&file, tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE, 0, &within))
                .or_else(|| numbers(&file, tag))
        };
        let orientation = find(
            0,
            tags::PLANE_ORIENTATION_SEQUENCE,
            tags::IMAGE_ORIENTATION_PATIENT,
        )
        .filter(|six| six.len() == 6);
        let directions = orientation
            .map(|six| [point(&six[..3]), point(&six[3..])].map(DVec3::normalize_or_zero))
            .filter(|[a, b]| a.cross(*b).length() > 0.5);
        let (normal, doses) = (
            directions.map_or(DVec3::Z, |[a, b]| a.cross(b)),
            numbers(&file, tags::GRID_FRAME_OFFSET_VECTOR).unwrap_or_default(),
        );
        let plane = |frame: usize| {
            let scale = |tag| {
                find(frame, tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, tag).map(|found| found[0])
            };
            let slope = scale(tags::RESCALE_SLOPE)
                .or(number(&file, tags::DOSE_GRID_SCALING))
                .filter(|slope| slope.is_normal())
                .unwrap_or(1.0);
            let offset = normal * doses.get(frame).map_or(0.0, |offset| offset - doses[0]);
            let position = find(
                frame,
                tags::PLANE_POSITION_SEQUENCE,
                tags::IMAGE_POSITION_PATIENT,
            )
            .map(|found| point(&found) + offset);
            Plane {
                position,
                rescale: [slope, scale(tags::RESCALE_INTERCEPT).unwrap_or(0.0)],
            }
        };
        let measure = |tag| {
            find(0, tags::PIXEL_MEASURES_SEQUENCE, tag)
                .filter(|found| found.iter().all(|step| step.is_normal()))
        };
        let title = [
            tags::SERIES_NUMBER,
            tags::MODALITY,
            tags::SERIES_DESCRIPTION,
        ]
        .map(|tag| text(&file, tag))
        .join(" ");
        Ok(Some(Self {
            path: input.path.clone(),
            series: text(&file, tags::SERIES_INSTANCE_UID),
            instance: text(&file, tags::SOP_INSTANCE_UID),
            number: number(&file, tags::INSTANCE_NUMBER).unwrap_or(0.0) as i64,
            title: title.trim().to_owned(),
            size,
            kind,
            unit: if text(&file, tags::MODALITY) == "CT" {
                "HU"
            } else {
                ""
            }
            .to_owned(),
            directions,
            spacing: measure(tags::PIXEL_SPACING)
                .or_else(|| measure(tags::IMAGER_PIXEL_SPACING))
                .map(|found| [found[0], found[found.len() - 1]]),
            thickness: measure(tags::SPACING_BETWEEN_SLICES)
                .or_else(|| measure(tags::SLICE_THICKNESS))
                .map_or(1.0, |found| found[0].abs()),
            planes: (0..frames).map(plane).collect(),
        }))
    }

    pub(super) fn stacks_with(&self, other: &Self) -> bool {
        let parallel = self
            .directions
            .zip(other.directions)
            .is_none_or(|(ours, theirs)| {
                (0..2).all(|axis| ours[axis].distance(theirs[axis]) < 0.01)
            });
        (&self.series, self.size, self.kind) == (&other.series, other.size, other.kind) && parallel
    }

    /// All frames, interleaved, in this machine's byte order.
    pub(super) fn decode(&self) -> Result<Vec<u8>> {
        let file = parse(&Input::open(&self.path)?, AFTER_PIXELS)?;
        let fragments = file
            .get(tags::PIXEL_DATA)
            .and_then(|element| element.fragments())
            .unwrap_or_default();
        // A later fragment of a frame may start with any bytes.
        let starts = if fragments.len() == self.planes.len() {
            fragments
        } else {
            &fragments[..fragments.len().min(1)]
        };
        if starts
            .iter()
            .filter_map(|fragment| coded_size(fragment))
            .any(|size| size != self.size)
        {
            return Err(Error::damaged(
                "its compressed picture is not of the size that its header gives",
            ));
        }
        let ([width, height, channels], size) = (self.size, self.kind.size());
        let len = width * height * channels * size * self.planes.len();
        let is_jpeg_ls = [uids::JPEGLS_LOSSLESS, uids::JPEGLS_NEAR_LOSSLESS]
            .contains(&file.meta().transfer_syntax());
        let (mut pixels, planar, model) = if is_jpeg_ls {
            (self.decode_jpeg_ls(fragments)?, false, String::new())
        } else {
            let undecodable = |error| {
                Error::new(
                    format!("its pixels cannot be decoded ({error})"),
                    "Copy it again, or decompress it with gdcmconv --raw",
                )
            };
            let decoded = file.decode_pixel_data().map_err(undecodable)?;
            let (planar, model) = (
                decoded.planar_configuration() == PlanarConfiguration::PixelFirst,
                decoded.photometric_interpretation().to_string(),
            );
            (decoded.into_data(), planar, model)
        };
        if pixels.len() < len {
            return Err(cut_short(pixels.len(), len));
        }
        pixels.truncate(len);
        if channels == 3 && size == 1 {
            // In YBR the first channel is the luminance already.
            let (count, used) = (
                width * height,
                if model.starts_with("YBR_FULL") { 1 } else { 3 },
            );
            let source = |at: usize| {
                if planar {
                    at % 3 % used * count + at / 3
                } else {
                    at / 3 * 3 + at % 3 % used
                }
            };
            pixels = pixels
                .chunks(3 * count)
                .flat_map(|frame| (0..3 * count).map(move |at| frame[source(at)]))
                .collect();
        }
        // Bits above the stored ones may hold an overlay or lack the sign.
        let unused = 16u32.saturating_sub(
            number(&file, tags::BITS_STORED)
                .filter(|&bits| bits >= 1.0)
                .unwrap_or(16.0) as u32,
        );
        for word in pixels
            .as_chunks_mut::<2>()
            .0
            .iter_mut()
            .filter(|_| size == 2 && unused > 0)
        {
            let shifted = u16::from_ne_bytes(*word) << unused;
            *word = if self.kind == SampleType::Int16 {
                (shifted as i16 >> unused).to_ne_bytes()
            } else {
                (shifted >> unused).to_ne_bytes()
            };
        }
        Ok(pixels)
    }

    fn decode_jpeg_ls(&self, fragments: &[Vec<u8>]) -> Result<Vec<u8>> {
        let refuse = |why: String| {
            Error::new(
                format!("its JPEG-LS data cannot be decoded ({why})"),
                "Decompress it with gdcmconv --raw",
            )
        };
        let mut pixels = Vec::new();
        for frame in fragments.chunk_by(|_, next| !next.starts_with(&[0xff, 0xd8])) {
            let (values, ..) =
                jpegls::decode(&frame.concat(), self.size[0] as u32, self.size[1] as u32)
                    .map_err(|error| refuse(error.to_string()))?;
            pixels.extend(values.into_iter().flat_map(|value| {
                if self.kind.size() == 1 {
                    vec![value as u8]
                } else {
                    value.to_ne_bytes().to_vec()
                }
            }));
        }
        if self.size[2] > 1 {
            Err(refuse("colour".into()))
        } else {
            Ok(pixels)
        }
    }
}
