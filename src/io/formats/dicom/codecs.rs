//! The compressions that the DICOM crate decodes wrongly or not at all.

use super::image::Image;
use crate::io::formats::codecs::Codec;
use crate::io::formats::jpeg::{self, Pixels};
use crate::{Error, Result};

/// The number of segments, and the offsets of up to 15 (PS3.5 G.5).
const RLE_HEADER: usize = 64;

fn undecodable(name: &str, why: impl std::fmt::Display) -> Error {
    Error::new(
        format!("its {name} data cannot be decoded ({why})"),
        "Copy it again, or decompress it with gdcmconv --raw",
    )
}

/// A picture may be split over several fragments.
fn pictures(fragments: &[Vec<u8>]) -> impl Iterator<Item = Vec<u8>> {
    fragments
        .chunk_by(|_, next| !next.starts_with(&jpeg::START))
        .map(<[Vec<u8>]>::concat)
}

fn extend(bytes: &mut Vec<u8>, image: &Image, values: impl Iterator<Item = u16>) {
    if image.kind.size() == 1 {
        bytes.extend(values.map(|value| value as u8));
    } else {
        bytes.extend(values.flat_map(u16::to_ne_bytes));
    }
}

pub(super) fn jpeg_ls(image: &Image, fragments: &[Vec<u8>]) -> Result<Vec<u8>> {
    let size = image.stored_size;
    if size.channels > 1 {
        return Err(undecodable("JPEG-LS", "colour"));
    }
    let mut bytes = Vec::new();
    for picture in pictures(fragments) {
        let (values, ..) = jpegls::decode(&picture, size.columns as u32, size.rows as u32)
            .map_err(|why| undecodable("JPEG-LS", why))?;
        extend(&mut bytes, image, values.into_iter());
    }
    Ok(bytes)
}

/// Colours come out as red, green and blue, unless they were stored without loss.
pub(super) fn jpeg(image: &Image, fragments: &[Vec<u8>], colour_model: &str) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    for mut picture in pictures(fragments) {
        // Only the DICOM header says that colours were left untransformed (PS3.5 8.2.1).
        if colour_model == "RGB" {
            picture = jpeg::marked_as_rgb(picture);
        }
        match jpeg::decode(&picture).map_err(|why| undecodable("JPEG", why))? {
            Pixels::Bytes(values) => extend(&mut bytes, image, values.into_iter().map(u16::from)),
            Pixels::Words(values) => extend(&mut bytes, image, values.into_iter()),
        }
    }
    Ok(bytes)
}

/// Each frame has a segment for every byte of every channel, the highest byte first (PS3.5 G.2).
pub(super) fn rle(image: &Image, fragments: &[Vec<u8>]) -> Result<Vec<u8>> {
    let width = image.kind.size();
    let segments = width * image.stored_size.channels;
    let pixels = image.stored_size.pixels();
    let mut bytes = Vec::new();
    for frame in fragments.iter().take(image.stored_frames) {
        let header = frame
            .get(..RLE_HEADER)
            .unwrap_or_default()
            .as_chunks::<4>()
            .0;
        let words: Vec<usize> = header
            .iter()
            .map(|word| u32::from_le_bytes(*word) as usize)
            .collect();
        if words.first() != Some(&segments) || segments >= words.len() {
            return Err(undecodable("RLE", "a wrong number of segments"));
        }
        let start = bytes.len();
        bytes.resize(start + pixels * segments, 0);
        for segment in 0..segments {
            let packed = frame.get(words[segment + 1]..).unwrap_or_default();
            let plane = Codec::PackBits.decode(packed, pixels)?;
            if plane.len() < pixels {
                return Err(undecodable("RLE", "a segment is cut short"));
            }
            let byte = if cfg!(target_endian = "little") {
                width - 1 - segment % width
            } else {
                segment % width
            };
            let places = bytes[start + segment / width * width + byte..]
                .iter_mut()
                .step_by(segments);
            for (place, value) in places.zip(plane) {
                *place = value;
            }
        }
    }
    Ok(bytes)
}
