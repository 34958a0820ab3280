//! Decodes JPEG, whether it is a file of its own or lies within DICOM or TIFF.

use libjpeg_turbo_rs::precision::{decompress_12bit, decompress_lossless_arbitrary};
use libjpeg_turbo_rs::{JpegError, PixelFormat, decompress_to, probe};

pub(super) const START: [u8; 2] = [0xff, 0xd8];
/// Adobe's segment APP14 with transform 0, which says that the channels are red, green and blue.
const UNTRANSFORMED: &[u8] = b"\xff\xee\x00\x0eAdobe\x00\x64\x00\x00\x00\x00\x00";
/// The segments that name a colour model come within this many bytes of the start.
const HEAD: usize = 64;

/// One grey value a pixel, or red, green and blue in turn.
pub(super) enum Pixels {
    Bytes(Vec<u8>),
    Words(Vec<u16>),
}

/// Lossy pictures of 8 or 12 bits, and lossless ones of up to 16.
pub(super) fn decode(stream: &[u8]) -> Result<Pixels, JpegError> {
    if is_unfinished(stream) {
        return Err(JpegError::UnexpectedEof);
    }
    let header = probe(stream)?;
    if header.lossless {
        return Ok(Pixels::Words(decompress_lossless_arbitrary(stream)?.data));
    }
    if header.precision > 8 {
        let values = decompress_12bit(stream)?.data;
        return Ok(Pixels::Words(
            values.into_iter().map(i16::cast_unsigned).collect(),
        ));
    }
    let format = if header.components == 1 {
        PixelFormat::Grayscale
    } else {
        PixelFormat::Rgb
    };
    Ok(Pixels::Bytes(decompress_to(stream, format)?.data))
}

/// JPEG has no checksum, and zeros decode as well as anything. They never replace its end marker.
fn is_unfinished(stream: &[u8]) -> bool {
    const START_OF_SCAN: [u8; 2] = [0xff, 0xda];
    const END: [u8; 2] = [0xff, 0xd9];
    const MORE_THAN_PADDING: [u8; 16] = [0; 16];
    if !stream.ends_with(&MORE_THAN_PADDING) {
        return false;
    }
    let mut markers = stream.array_windows().rev();
    markers.find(|&&pair| pair == START_OF_SCAN || pair == END) != Some(&END)
}

/// For a stream of which only its container says that the colours were left untransformed.
pub(super) fn marked_as_rgb(stream: Vec<u8>) -> Vec<u8> {
    let mut words = stream.windows(5).take(HEAD);
    let names_its_model = words.any(|word| word == b"JFIF\0" || word == b"Adobe");
    match stream.strip_prefix(&START) {
        Some(rest) if !names_its_model => [&START, UNTRANSFORMED, rest].concat(),
        _ => stream,
    }
}

/// Joins the tables that a TIFF page stores once to one of its strips (TIFF technical note 2).
pub(super) fn with_tables(tables: &[u8], strip: &[u8]) -> Vec<u8> {
    let before_end = tables.len().checked_sub(START.len());
    match (before_end, strip.strip_prefix(&START)) {
        (Some(end), Some(rest)) => [&tables[..end], rest].concat(),
        _ => strip.to_vec(),
    }
}

#[cfg(test)]
mod tests {
    use libjpeg_turbo_rs::{Subsampling, compress, compress_lossless};

    use super::*;

    #[test]
    fn a_lossless_picture_keeps_every_value() {
        let values: Vec<u8> = (0..48).map(|index| index * 5).collect();
        let stream = compress_lossless(&values, 8, 6, PixelFormat::Grayscale).unwrap();
        let Pixels::Words(words) = decode(&stream).unwrap() else {
            panic!("not words")
        };
        assert!(words.into_iter().eq(values.into_iter().map(u16::from)));
    }

    #[test]
    fn a_strip_decodes_with_the_tables_of_its_page() {
        let whole = compress(
            &[90; 64],
            8,
            8,
            PixelFormat::Grayscale,
            100,
            Subsampling::S444,
        )
        .unwrap();
        let frame = whole
            .windows(2)
            .position(|marker| marker == [0xff, 0xc0])
            .unwrap();
        let tables = [&whole[..frame], &[0xff, 0xd9]].concat();
        let strip = [&START, &whole[frame..]].concat();
        assert!(decode(&strip).is_err());
        let Pixels::Bytes(bytes) = decode(&with_tables(&tables, &strip)).unwrap() else {
            panic!("not bytes")
        };
        assert_eq!(bytes, [90; 64]);
    }
}
