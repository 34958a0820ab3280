//! Checks the sizes that a DICOM file claims. The parser and the codecs allocate whatever they are told.

use std::io::Cursor;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_object::FileMetaTable;
use dicom_parser::dataset::{LazyDataToken, lazy_read::LazyDataSetReader};
use dicom_transfer_syntax_registry::{TransferSyntaxIndex, TransferSyntaxRegistry};

use crate::field::SampleType;
use crate::formats::input::drain;
use crate::formats::record::Record;
use crate::{Error, Progress, Result};

/// The parser recurses into sequences.
const DEEPEST: usize = 64;

/// Checks the elements before `until`. `file` starts at `DICM`. Any other fault is left for the parser to name.
pub(super) fn check_elements(file: &[u8], until: Tag) -> Result<()> {
    // The group's length follows the magic word and one header; the parser may read one more header than that.
    let meta_len = Record {
        bytes: file,
        big_endian: false,
    }
    .one(SampleType::Uint32, 12) as usize;
    let group = &file[4..file.len().min(meta_len.saturating_add(16 + 12))];
    walk(
        group,
        uids::EXPLICIT_VR_LITTLE_ENDIAN,
        Tag(3, 0),
        file.len(),
    )?;
    let mut rest = file;
    let Ok(meta) = FileMetaTable::from_reader(&mut rest) else {
        return Ok(());
    };
    if meta.transfer_syntax() != uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN {
        return walk(rest, meta.transfer_syntax(), until, rest.len());
    }
    let mut inflated = Vec::new();
    drain(
        flate2::bufread::DeflateDecoder::new(rest),
        u32::MAX.into(),
        &mut inflated,
        &Progress::default(),
    )?;
    walk(
        &inflated,
        uids::EXPLICIT_VR_LITTLE_ENDIAN,
        until,
        inflated.len(),
    )
}

fn walk(elements: &[u8], syntax: &str, until: Tag, longest: usize) -> Result<()> {
    let open = |syntax| LazyDataSetReader::new_with_ts(Cursor::new(elements), syntax).ok();
    let Some(mut reader) = TransferSyntaxRegistry.get(syntax).and_then(open) else {
        return Ok(());
    };
    let mut depth = 0usize;
    while let Some(Ok(token)) = reader.advance() {
        let mut claimed = 0;
        match &token {
            LazyDataToken::ElementHeader(header) if depth == 0 && header.tag >= until => break,
            LazyDataToken::PixelSequenceStart if depth == 0 && tags::PIXEL_DATA >= until => break,
            LazyDataToken::SequenceStart { .. } | LazyDataToken::PixelSequenceStart => depth += 1,
            LazyDataToken::SequenceEnd => depth = depth.saturating_sub(1),
            LazyDataToken::LazyValue { header, .. } => claimed = header.len.0 as usize,
            LazyDataToken::LazyItemValue { len, .. } => claimed = *len as usize,
            _ => {}
        }
        if claimed > longest {
            return Err(Error::damaged(format!(
                "it is damaged or cut short: an element claims {claimed} of {longest} bytes"
            )));
        }
        if depth > DEEPEST {
            return Err(Error::damaged(format!(
                "its sequences are nested more than {DEEPEST} deep"
            )));
        }
        if token.skip().is_err() {
            break;
        }
    }
    Ok(())
}

/// The columns, rows and channels of a fragment that starts a JPEG, JPEG-LS or JPEG 2000 picture.
pub(super) fn coded_size(fragment: &[u8]) -> Option<[usize; 3]> {
    let record = Record {
        bytes: fragment,
        big_endian: true,
    };
    let number = |kind: SampleType, at: usize| record.one(kind, at) as usize;
    if fragment.starts_with(&[0xff, 0xd8]) {
        // ITU-T T.81 B.2.2, which T.87 shares. Zero rows are given later.
        let mut at = 2;
        loop {
            match *fragment.get(at..at + 2)? {
                [0xff, 0xff] => at += 1,
                [
                    0xff,
                    0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7,
                ] => break,
                [0xff, _] => at += 2 + number(SampleType::Uint16, at + 2),
                _ => return None,
            }
        }
        let [columns, rows] = [7, 5].map(|offset| number(SampleType::Uint16, at + offset));
        return (rows > 0).then(|| [columns, rows, number(SampleType::Uint8, at + 9)]);
    }
    // ITU-T T.800 A.5.1: bare, or within a JP2 file.
    let start = fragment
        .windows(4)
        .position(|word| word == [0xff, 0x4f, 0xff, 0x51]);
    let at = start.filter(|&at| at == 0 || fragment.get(4..8) == Some(b"jP  "))?;
    let [right, bottom, left, top] = record.many(SampleType::Uint32, at + 8);
    Some([
        (right - left) as usize,
        (bottom - top) as usize,
        number(SampleType::Uint16, at + 40),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn coded_sizes_are_read_from_either_kind_of_stream() {
        let mut jpeg = Cursor::new(Vec::new());
        image::RgbImage::new(5, 3)
            .write_to(&mut jpeg, image::ImageFormat::Jpeg)
            .unwrap();
        assert_eq!(coded_size(jpeg.get_ref()), Some([5, 3, 3]));
        let words = [0xff4f_ff51u32, 41 << 16, 7, 4, 2, 1, 7, 4, 0, 0, 1 << 16];
        assert_eq!(
            coded_size(&words.map(u32::to_be_bytes).concat()),
            Some([5, 3, 1])
        );
        assert_eq!(coded_size(&[1, 0, 0, 0, 64, 0, 0, 0]), None);
    }
}
