//! Checks the sizes that a DICOM file claims, because the parser and the codecs allocate whatever
//! they are told.

use std::io::Cursor;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use dicom_object::FileMetaTable;
use dicom_parser::dataset::LazyDataToken;
use dicom_parser::dataset::lazy_read::LazyDataSetReader;
use dicom_transfer_syntax_registry::{TransferSyntaxIndex, TransferSyntaxRegistry};

use crate::field::{ByteOrder, SampleType};
use crate::io::formats::jpeg;
use crate::io::formats::record::Record;
use crate::io::formats::streams::drain;
use crate::{Error, Progress, Result};

/// The parser recurses into sequences, so deeper ones could overflow the stack.
const DEEPEST: usize = 64;
const MAGIC_LEN: usize = 4;
/// Where the first element's value lies, which is the length of the rest of the meta group.
const META_LEN_AT: usize = MAGIC_LEN + 8;
const LONGEST_ELEMENT_HEADER: usize = 12;
const AFTER_META_GROUP: Tag = Tag(3, 0);
const EXPLICIT: &str = uids::EXPLICIT_VR_LITTLE_ENDIAN;

/// The markers for the start of the stream and for its size.
const JPEG_2000_START: [u8; 4] = [0xff, 0x4f, 0xff, 0x51];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct FrameSize {
    pub columns: usize,
    pub rows: usize,
    pub channels: usize,
}

impl FrameSize {
    pub(super) fn pixels(self) -> usize {
        self.columns * self.rows
    }

    pub(super) fn samples(self) -> usize {
        self.pixels() * self.channels
    }
}

/// Checks the lengths and the nesting of the elements before `until`.
///
/// `file` starts at the magic word. Any other fault is left for the parser to name.
pub(super) fn check_elements(file: &[u8], until: Tag) -> Result<()> {
    walk(meta_group(file), EXPLICIT, AFTER_META_GROUP, file.len())?;
    let mut rest = file;
    let Ok(meta) = FileMetaTable::from_reader(&mut rest) else {
        return Ok(());
    };
    if meta.transfer_syntax() != uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN {
        return walk(rest, meta.transfer_syntax(), until, rest.len());
    }
    let stream = flate2::bufread::DeflateDecoder::new(rest);
    let mut inflated = Vec::new();
    drain(stream, u32::MAX.into(), &mut inflated, &Progress::default())?;
    walk(&inflated, EXPLICIT, until, inflated.len())
}

/// The meta group and one more element header, which the parser may read too.
fn meta_group(file: &[u8]) -> &[u8] {
    let len = Record::new(file, ByteOrder::Little).one(SampleType::Uint32, META_LEN_AT) as usize;
    let end = len.saturating_add(META_LEN_AT + size_of::<u32>() + LONGEST_ELEMENT_HEADER);
    &file[MAGIC_LEN..end.min(file.len())]
}

/// Steps through the elements without reading their values. None may claim over `longest` bytes.
pub(super) fn walk(elements: &[u8], syntax: &str, until: Tag, longest: usize) -> Result<()> {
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

/// The size of the JPEG, JPEG-LS or JPEG 2000 picture that starts in this fragment.
pub(super) fn coded_size(fragment: &[u8]) -> Option<FrameSize> {
    if fragment.starts_with(&jpeg::START) {
        jpeg_size(fragment)
    } else {
        jpeg_2000_size(fragment)
    }
}

/// Reads the frame header of ITU-T T.81 B.2.2, which JPEG-LS (T.87) shares.
fn jpeg_size(fragment: &[u8]) -> Option<FrameSize> {
    let record = Record::new(fragment, ByteOrder::Big);
    let short = |at: usize| record.one(SampleType::Uint16, at) as usize;
    let mut at = jpeg::START.len();
    loop {
        match *fragment.get(at..at + 2)? {
            // Fill bytes may come before a marker.
            [0xff, 0xff] => at += 1,
            [0xff, marker] if starts_frame(marker) => break,
            [0xff, _] => at += 2 + short(at + 2),
            _ => return None,
        }
    }
    let size = FrameSize {
        rows: short(at + 5),
        columns: short(at + 7),
        channels: record.one(SampleType::Uint8, at + 9) as usize,
    };
    // Zero means that the number of rows is given later.
    (size.rows > 0).then_some(size)
}

fn starts_frame(marker: u8) -> bool {
    matches!(marker, 0xc0..=0xc3 | 0xc5..=0xc7 | 0xc9..=0xcb | 0xcd..=0xcf | 0xf7)
}

/// Reads the size segment of ITU-T T.800 A.5.1, in a bare stream or within a JP2 file.
fn jpeg_2000_size(fragment: &[u8]) -> Option<FrameSize> {
    let start = fragment
        .windows(JPEG_2000_START.len())
        .position(|word| word == JPEG_2000_START)?;
    let is_jp2_file = fragment.get(4..8) == Some(b"jP  ");
    if start != 0 && !is_jp2_file {
        return None;
    }
    let record = Record::new(fragment, ByteOrder::Big);
    let [right, bottom, left, top] = record.many(SampleType::Uint32, start + 8);
    Some(FrameSize {
        columns: (right - left) as usize,
        rows: (bottom - top) as usize,
        channels: record.one(SampleType::Uint16, start + 40) as usize,
    })
}

#[cfg(test)]
mod tests {
    use libjpeg_turbo_rs::{PixelFormat, Subsampling, compress};

    use super::*;

    fn five_by_three(channels: usize) -> Option<FrameSize> {
        Some(FrameSize {
            columns: 5,
            rows: 3,
            channels,
        })
    }

    #[test]
    fn coded_sizes_are_read_from_either_kind_of_stream() {
        let jpeg = compress(&[0; 45], 5, 3, PixelFormat::Rgb, 90, Subsampling::S444).unwrap();
        assert_eq!(coded_size(&jpeg), five_by_three(3));

        // The picture reaches from (2, 1) to (7, 4).
        let words = [0xff4f_ff51u32, 41 << 16, 7, 4, 2, 1, 7, 4, 0, 0, 1 << 16];
        let jpeg_2000 = words.map(u32::to_be_bytes).concat();
        assert_eq!(coded_size(&jpeg_2000), five_by_three(1));

        let run_length_header = [1, 0, 0, 0, 64, 0, 0, 0];
        assert_eq!(coded_size(&run_length_header), None);
    }
}
