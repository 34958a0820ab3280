//! Decodes the pixels of one DICOM file.

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_object::DefaultDicomObject;
use dicom_pixeldata::{PixelDecoder, PlanarConfiguration};

use super::elements::{number, parse};
use super::image::Image;
use super::sizes::{JPEG_START, coded_size};
use crate::field::SampleType;
use crate::formats::input::{Input, cut_short};
use crate::{Error, Result};

const AFTER_PIXELS: Tag = Tag(0x7fe0, 0x0011);

/// Pixels as a codec hands them over.
struct Decoded {
    bytes: Vec<u8>,
    /// Each frame holds one whole channel after another.
    is_planar: bool,
    /// The first channel is luminance, and the other two are colour differences.
    is_ybr: bool,
}

/// All frames, with their channels interleaved, in this machine's byte order.
pub(super) fn decode(image: &Image) -> Result<Vec<u8>> {
    let file = parse(&Input::open(&image.path)?, AFTER_PIXELS)?;
    let fragments = file
        .get(tags::PIXEL_DATA)
        .and_then(|element| element.fragments())
        .unwrap_or_default();
    check_coded_sizes(image, fragments)?;
    let mut decoded = match file.meta().transfer_syntax() {
        uids::JPEGLS_LOSSLESS | uids::JPEGLS_NEAR_LOSSLESS => decode_jpeg_ls(image, fragments)?,
        _ => decode_other(&file)?,
    };

    let len = image.size.samples() * image.kind.size() * image.planes.len();
    if decoded.bytes.len() < len {
        return Err(cut_short(decoded.bytes.len(), len));
    }
    decoded.bytes.truncate(len);
    if image.size.channels == 3 && image.kind.size() == 1 {
        return Ok(interleaved_colour(&decoded, image.size.pixels()));
    }
    if image.kind.size() == 2
        && let Some(stored_bits @ 1.0..16.0) = number(&file, tags::BITS_STORED)
    {
        keep_stored_bits(&mut decoded.bytes, image.kind, stored_bits as u32);
    }
    Ok(decoded.bytes)
}

fn check_coded_sizes(image: &Image, fragments: &[Vec<u8>]) -> Result<()> {
    // If frames are split into fragments, only the first fragment is sure to start a picture.
    let is_one_per_frame = fragments.len() == image.planes.len();
    let starts = if is_one_per_frame { fragments.len() } else { 1 };
    for fragment in fragments.iter().take(starts) {
        if coded_size(fragment).is_some_and(|size| size != image.size) {
            return Err(Error::damaged(
                "its compressed picture is not of the size that its header gives",
            ));
        }
    }
    Ok(())
}

fn decode_jpeg_ls(image: &Image, fragments: &[Vec<u8>]) -> Result<Decoded> {
    let columns = image.size.columns as u32;
    let rows = image.size.rows as u32;
    let mut bytes = Vec::new();
    for frame in fragments.chunk_by(|_, next| !next.starts_with(&JPEG_START)) {
        let (values, ..) = jpegls::decode(&frame.concat(), columns, rows).map_err(bad_jpeg_ls)?;
        if image.kind.size() == 1 {
            bytes.extend(values.into_iter().map(|value| value as u8));
        } else {
            bytes.extend(values.into_iter().flat_map(|value| value.to_ne_bytes()));
        }
    }
    if image.size.channels > 1 {
        return Err(bad_jpeg_ls("colour"));
    }
    Ok(Decoded {
        bytes,
        is_planar: false,
        is_ybr: false,
    })
}

fn bad_jpeg_ls(why: impl std::fmt::Display) -> Error {
    Error::new(
        format!("its JPEG-LS data cannot be decoded ({why})"),
        "Decompress it with gdcmconv --raw",
    )
}

fn decode_other(file: &DefaultDicomObject) -> Result<Decoded> {
    let decoded = file.decode_pixel_data().map_err(|error| {
        Error::new(
            format!("its pixels cannot be decoded ({error})"),
            "Copy it again, or decompress it with gdcmconv --raw",
        )
    })?;
    let colour_model = decoded.photometric_interpretation().to_string();
    Ok(Decoded {
        is_planar: decoded.planar_configuration() == PlanarConfiguration::PixelFirst,
        is_ybr: colour_model.starts_with("YBR_FULL"),
        bytes: decoded.into_data(),
    })
}

/// Red, green and blue for each pixel in turn. YBR becomes grey, as only its luminance is needed.
fn interleaved_colour(decoded: &Decoded, pixels_per_frame: usize) -> Vec<u8> {
    let channels = if decoded.is_ybr { [0, 0, 0] } else { [0, 1, 2] };
    let mut colours = Vec::with_capacity(decoded.bytes.len());
    for frame in decoded.bytes.chunks(3 * pixels_per_frame) {
        for pixel in 0..pixels_per_frame {
            for channel in channels {
                let source = if decoded.is_planar {
                    channel * pixels_per_frame + pixel
                } else {
                    pixel * 3 + channel
                };
                colours.push(frame[source]);
            }
        }
    }
    colours
}

/// Resets the upper bits of 16-bit words, which may hold an overlay or lack the sign.
fn keep_stored_bits(bytes: &mut [u8], kind: SampleType, stored_bits: u32) {
    let unused = u16::BITS - stored_bits;
    let (words, _) = bytes.as_chunks_mut::<2>();
    for word in words {
        let shifted = u16::from_ne_bytes(*word) << unused;
        *word = if kind == SampleType::Int16 {
            (shifted as i16 >> unused).to_ne_bytes()
        } else {
            (shifted >> unused).to_ne_bytes()
        };
    }
}
