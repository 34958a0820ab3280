//! Decodes the pixels of one DICOM file.

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_object::DefaultDicomObject;
use dicom_pixeldata::{PixelDecoder, PlanarConfiguration};

use super::codecs;
use super::elements::{number, parse, text};
use super::image::Image;
use super::sizes::coded_size;
use crate::field::SampleType;
use crate::io::formats::input::cut_short;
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
    let file = parse(&image.origin.open()?, AFTER_PIXELS)?;
    let fragments = file
        .get(tags::PIXEL_DATA)
        .and_then(|element| element.fragments())
        .unwrap_or_default();
    check_coded_sizes(image, fragments)?;
    let colour_model = text(&file, tags::PHOTOMETRIC_INTERPRETATION);
    let interleaved = |bytes| Decoded {
        bytes,
        is_planar: false,
        is_ybr: false,
    };
    let mut decoded = match file.meta().transfer_syntax() {
        uids::JPEGLS_LOSSLESS | uids::JPEGLS_NEAR_LOSSLESS => {
            interleaved(codecs::jpeg_ls(image, fragments)?)
        }
        uids::JPEG_BASELINE8_BIT | uids::JPEG_EXTENDED12_BIT => {
            interleaved(codecs::jpeg(image, fragments, &colour_model)?)
        }
        uids::JPEG_LOSSLESS | uids::JPEG_LOSSLESS_SV1 => Decoded {
            is_ybr: colour_model.starts_with("YBR"),
            ..interleaved(codecs::jpeg(image, fragments, &colour_model)?)
        },
        uids::RLE_LOSSLESS => Decoded {
            is_ybr: colour_model.starts_with("YBR"),
            ..interleaved(codecs::rle(image, fragments)?)
        },
        _ => decode_other(&file)?,
    };

    let len = image.stored_size.samples() * image.kind.size() * image.stored_frames;
    if decoded.bytes.len() < len {
        return Err(cut_short(decoded.bytes.len(), len));
    }
    decoded.bytes.truncate(len);
    if image.stored_size.channels == 3 && image.kind.size() == 1 {
        return Ok(interleaved_colour(&decoded, image.stored_size.pixels()));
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
    let is_one_per_frame = fragments.len() == image.stored_frames;
    let starts = if is_one_per_frame { fragments.len() } else { 1 };
    for fragment in fragments.iter().take(starts) {
        if coded_size(fragment).is_some_and(|size| size != image.stored_size) {
            return Err(Error::damaged(
                "its compressed picture is not of the size that its header gives",
            ));
        }
    }
    Ok(())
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
