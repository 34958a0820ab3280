//! The pages of a TIFF file, and their samples.

use std::io::Cursor;

use rayon::prelude::*;
use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;

use crate::field::{Bytes, SampleType};
use crate::formats::array::{Loader, block_loader, joined};
use crate::formats::guarded;
use crate::formats::input::{Block, Packing};
use crate::formats::record::{ByteOrder, Record};
use crate::{Error, Result};

/// The version number that follows the byte order.
pub(super) const CLASSIC: u8 = 42;
pub(super) const BIG_TIFF: u8 = 43;

/// The values of the tag `PhotometricInterpretation`.
pub(super) const WHITE_IS_ZERO: u64 = 0;
pub(super) const BLACK_IS_ZERO: u64 = 1;
pub(super) const RGB: u64 = 2;
pub(super) const PALETTE: u64 = 3;

/// The values of the tag `SampleFormat`.
const SIGNED: usize = 2;
const FLOAT: usize = 3;

/// The value of `PlanarConfiguration` for channels that are stored one after another.
const SEPARATE_PLANES: usize = 2;
/// The value of `Compression` and of `Predictor` for samples that are stored as they are.
const NO_CODING: u64 = 1;
/// The bit of `NewSubfileType` that marks a thumbnail or a level of a pyramid.
const REDUCED_RESOLUTION: u64 = 1;

const MOST_DECODED_BYTES: usize = 1 << 30;
const MOST_DIRECTORY_ENTRIES: usize = 1 << 16;

pub(super) type Reader = Decoder<Cursor<Bytes>>;

pub(super) fn broken(error: tiff::TiffError) -> Error {
    Error::new(
        format!("the TIFF cannot be decoded ({error})"),
        "Copy it again, or save it without compression",
    )
}

/// A reader that stands at the first page.
pub(super) fn reader(bytes: &Bytes) -> Result<Reader> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = MOST_DECODED_BYTES;
    limits.intermediate_buffer_size = bytes.len();
    limits.ifd_value_size = bytes.len();
    let decoder = Decoder::new(Cursor::new(bytes.clone())).map_err(broken)?;
    Ok(decoder.with_limits(limits))
}

/// The values of a tag of the current page. There are none if it is absent or damaged.
pub(super) fn tag(reader: &mut Reader, tag: Tag) -> Vec<u64> {
    let values = reader.find_tag_unsigned_vec(tag);
    values.ok().flatten().unwrap_or_default()
}

fn byte_order(bytes: &[u8]) -> ByteOrder {
    if bytes[0] == b'M' {
        ByteOrder::Big
    } else {
        ByteOrder::Little
    }
}

/// What pages must share to make a stack.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Form {
    pub width: usize,
    pub height: usize,
    pub channels: usize,
    bits: usize,
    sample_format: usize,
    planar_configuration: usize,
}

impl Form {
    fn read(reader: &mut Reader) -> Self {
        let mut number = |name| tag(reader, name).first().map_or(1, |&value| value as usize);
        Self {
            width: number(Tag::ImageWidth),
            height: number(Tag::ImageLength),
            channels: number(Tag::SamplesPerPixel),
            bits: number(Tag::BitsPerSample),
            sample_format: number(Tag::SampleFormat),
            planar_configuration: number(Tag::PlanarConfiguration),
        }
    }

    pub(super) fn sample_type(self) -> Result<SampleType> {
        let letter = match self.sample_format {
            SIGNED => 'i',
            FLOAT => 'f',
            _ => 'u',
        };
        match SampleType::from_letter(letter, self.bits.div_ceil(8)) {
            Some(kind) if self.bits.is_power_of_two() => Ok(kind),
            _ => Err(Error::new(
                format!("samples of {} bits cannot be read", self.bits),
                "Save it with 8, 16 or 32 bits",
            )),
        }
    }

    /// How many samples apart the channels of a pixel lie.
    pub(super) fn channel_stride(self) -> usize {
        if self.planar_configuration == SEPARATE_PLANES {
            self.width * self.height
        } else {
            1
        }
    }
}

pub(super) struct Page {
    pub index: usize,
    /// Where its directory of tags starts in the file.
    pub directory: usize,
    pub form: Form,
    /// Where its samples start, if they lie uncompressed and in order.
    pub plain_start: Option<usize>,
}

/// Lists the first page, and all others that have full resolution.
pub(super) fn list(bytes: &Bytes) -> Result<Vec<Page>> {
    let reader = &mut reader(bytes)?;
    let mut pages = Vec::new();
    for index in 0.. {
        let subfile_type = tag(reader, Tag::NewSubfileType);
        let is_reduced = subfile_type
            .iter()
            .any(|flags| flags & REDUCED_RESOLUTION != 0);
        if index == 0 || !is_reduced {
            let form = Form::read(reader);
            pages.push(Page {
                index,
                directory: reader.ifd_pointer().map_or(0, |pointer| pointer.0 as usize),
                form,
                plain_start: plain_start(reader, form),
            });
        }
        if !reader.more_images() {
            break;
        }
        reader.next_image().map_err(broken)?;
    }
    Ok(pages)
}

fn plain_start(reader: &mut Reader, form: Form) -> Option<usize> {
    let offsets = tag(reader, Tag::StripOffsets);
    let lengths = tag(reader, Tag::StripByteCounts);
    let is_contiguous = offsets
        .windows(2)
        .zip(&lengths)
        .all(|(pair, &length)| pair[0].checked_add(length) == Some(pair[1]));
    let is_coded = [Tag::Compression, Tag::Predictor]
        .into_iter()
        .flat_map(|name| tag(reader, name))
        .any(|method| method != NO_CODING);
    if !is_contiguous || is_coded || form.bits < 8 {
        return None;
    }
    offsets.first().map(|&start| start as usize)
}

/// A directory is a count followed by that many entries, each of which starts with its tag.
struct DirectoryLayout {
    count: SampleType,
    entry_len: usize,
    /// Where an entry's value starts within it.
    value_offset: usize,
}

const CLASSIC_DIRECTORY: DirectoryLayout = DirectoryLayout {
    count: SampleType::Uint16,
    entry_len: 12,
    value_offset: 8,
};
const BIG_DIRECTORY: DirectoryLayout = DirectoryLayout {
    count: SampleType::Uint64,
    entry_len: 20,
    value_offset: 12,
};

/// A copy of the file whose pages claim to be plain grey. The decoder refuses palettes and inverts white-is-zero.
pub(super) fn as_grey(bytes: &Bytes, pages: &[Page]) -> Bytes {
    let record = Record::new(bytes, byte_order(bytes));
    let version = &bytes[2..4];
    let layout = if version.contains(&BIG_TIFF) {
        BIG_DIRECTORY
    } else {
        CLASSIC_DIRECTORY
    };
    let low_byte = layout.value_offset + usize::from(record.order() == ByteOrder::Big);
    let photometric_tag = f64::from(Tag::PhotometricInterpretation.to_u16());

    let mut copy = bytes.to_vec();
    for page in pages {
        let count = record.one(layout.count, page.directory) as usize;
        let first_entry = page.directory + layout.count.size();
        let found = (0..count.min(MOST_DIRECTORY_ENTRIES))
            .map(|index| first_entry + index * layout.entry_len)
            .find(|&entry| record.one(SampleType::Uint16, entry) == photometric_tag);
        if let Some(entry) = found
            && let Some(byte) = copy.get_mut(entry + low_byte)
        {
            *byte = BLACK_IS_ZERO as u8;
        }
    }
    Bytes::new(copy)
}

/// Loads pages one after another. The decoder is bypassed if all of them are plain.
pub(super) fn loader(
    bytes: &Bytes,
    pages: &[&Page],
    kind: SampleType,
    page_bytes: usize,
) -> Result<Loader> {
    let starts: Option<Vec<usize>> = pages.iter().map(|page| page.plain_start).collect();
    let Some(starts) = starts else {
        return Ok(decoding_loader(bytes.clone(), pages, kind, page_bytes));
    };
    let mut blocks = Vec::new();
    for run in starts.chunk_by(|start, next| start.checked_add(page_bytes) == Some(*next)) {
        let len = run.len() * page_bytes;
        blocks.push(Block::new(bytes.clone(), Packing::None, Some(run[0]), len)?);
    }
    Ok(block_loader(blocks, kind, byte_order(bytes)))
}

fn decoding_loader(bytes: Bytes, pages: &[&Page], kind: SampleType, page_bytes: usize) -> Loader {
    let indices: Vec<usize> = pages.iter().map(|page| page.index).collect();
    let form = pages[0].form;
    Box::new(move |progress| {
        let decode_page = |reader: &mut Result<Reader>, &index: &usize| {
            let reader = reader.as_mut().map_err(|error| error.clone())?;
            let page = decode(reader, index, form)?;
            progress.advance(page_bytes)?;
            Ok(page)
        };
        let decoded: Vec<Vec<u8>> = indices
            .par_iter()
            .map_init(|| reader(&bytes), decode_page)
            .collect::<Result<_>>()?;
        Ok(ByteOrder::NATIVE.samples(joined(&decoded)?, kind))
    })
}

/// Samples of fewer than eight bits get a byte each.
fn decode(reader: &mut Reader, index: usize, form: Form) -> Result<Vec<u8>> {
    let row_samples = form.width * form.channels;
    let row_bytes = (row_samples * form.bits).div_ceil(8);
    let mut page = vec![0; row_bytes * form.height];
    guarded(|| {
        reader.seek_to_image(index).map_err(broken)?;
        reader.read_image_bytes(&mut page).map_err(broken)
    })?;
    if form.bits >= 8 {
        return Ok(page);
    }
    let mut samples = Vec::with_capacity(row_samples * form.height);
    for row in page.chunks(row_bytes) {
        samples.extend((0..row_samples).map(|x| packed_sample(row, x, form.bits)));
    }
    Ok(samples)
}

/// The first sample of a byte is in its highest bits.
fn packed_sample(row: &[u8], index: usize, bits: usize) -> u8 {
    let first_bit = index * bits;
    let shift = 8 - bits - first_bit % 8;
    let mask = (1 << bits) - 1;
    (row[first_bit / 8] >> shift) & mask
}
