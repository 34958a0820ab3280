//! The pages of a TIFF file, as their tags describe them.

use crate::io::formats::input::{Input, Packing};
use std::fs::File;
use std::io::{BufReader, Cursor, Read, Seek};

use tiff::decoder::ifd::Value;
use tiff::decoder::{Decoder, Limits};
use tiff::tags::Tag;

use crate::field::{ByteOrder, Bytes, SampleType};
use crate::io::formats::header::decode_text;
use crate::{Error, Result};

/// The values of the tag `PhotometricInterpretation`.
pub(super) const WHITE_IS_ZERO: usize = 0;
pub(super) const BLACK_IS_ZERO: usize = 1;
pub(super) const RGB: usize = 2;
pub(super) const PALETTE: usize = 3;
/// The values of the tag `SampleFormat`.
const SIGNED: usize = 2;
const FLOAT: usize = 3;
/// The value of `PlanarConfiguration` for samples that are stored one plane after another.
const SEPARATE_PLANES: usize = 2;
/// The value of `Compression` and of `Predictor` for samples that are stored as they are.
pub(super) const NO_CODING: usize = 1;
/// The bits of `NewSubfileType` that mark a thumbnail or a level of a pyramid, and a transparency mask.
const NOT_FULL_IMAGE: u64 = 0b101;
const MOST_DECODED_BYTES: usize = 1 << 30;
const LONGEST_DESCRIPTION: usize = 1 << 28;

pub(super) trait Source: Read + Seek {}
impl<T: Read + Seek> Source for T {}

pub(super) type Reader = Decoder<Box<dyn Source>>;

pub(super) fn broken(error: impl std::fmt::Display) -> Error {
    Error::new(
        format!("the TIFF cannot be decoded ({error})"),
        "Copy it again, or save it without compression",
    )
}

/// A reader that stands at the first page.
pub(super) fn reader(bytes: &Bytes) -> Result<Reader> {
    reader_of(Box::new(Cursor::new(bytes.clone())), bytes)
}

fn reader_of(source: Box<dyn Source>, bytes: &Bytes) -> Result<Reader> {
    let mut limits = Limits::default();
    limits.decoding_buffer_size = MOST_DECODED_BYTES;
    limits.intermediate_buffer_size = bytes.len();
    limits.ifd_value_size = bytes.len();
    Ok(Decoder::new(source).map_err(broken)?.with_limits(limits))
}

/// The values of a tag of the current page. There are none if it is absent or damaged.
fn tag(reader: &mut Reader, tag: Tag) -> Vec<u64> {
    reader
        .find_tag_unsigned_vec(tag)
        .ok()
        .flatten()
        .unwrap_or_default()
}

fn number(reader: &mut Reader, name: Tag, usual: usize) -> usize {
    tag(reader, name)
        .first()
        .map_or(usual, |&value| value as usize)
}

/// What pages must share to make a stack.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Form {
    pub width: usize,
    pub height: usize,
    /// For each pixel.
    pub samples: usize,
    pub bits: usize,
    sample_format: usize,
    pub is_planar: bool,
    pub photometric: usize,
}

impl Form {
    fn read(reader: &mut Reader) -> Self {
        let samples = number(reader, Tag::SamplesPerPixel, 1);
        Self {
            width: number(reader, Tag::ImageWidth, 1),
            height: number(reader, Tag::ImageLength, 1),
            samples,
            bits: number(reader, Tag::BitsPerSample, 1),
            sample_format: number(reader, Tag::SampleFormat, 1),
            is_planar: samples > 1
                && number(reader, Tag::PlanarConfiguration, 1) == SEPARATE_PLANES,
            photometric: number(reader, Tag::PhotometricInterpretation, BLACK_IS_ZERO),
        }
    }

    /// Unsigned numbers of up to 16 bits may be packed, and get whole bytes.
    pub(super) fn sample_type(self) -> Result<SampleType> {
        if self.photometric > PALETTE {
            return Err(Error::new(
                "its colour model is neither grey nor RGB",
                "Save it as grey or RGB",
            ));
        }
        let letter = match self.sample_format {
            SIGNED => 'i',
            FLOAT => 'f',
            1 | 4 => 'u',
            _ => '?',
        };
        let is_packed = !self.bits.is_multiple_of(8);
        match SampleType::from_letter(letter, self.bits.div_ceil(8)) {
            Some(kind) if !is_packed || (letter == 'u' && self.bits < 16) => Ok(kind),
            _ => Err(Error::new(
                format!("its kind of {}-bit samples cannot be read", self.bits),
                "Save it as real numbers of 8, 16 or 32 bits",
            )),
        }
    }

    /// The sizes of a decoded page's axes, the fastest first.
    pub(super) fn sizes(self) -> [usize; 3] {
        if self.is_planar {
            [self.width, self.height, self.samples]
        } else {
            [self.samples, self.width, self.height]
        }
    }
}

#[derive(Clone)]
pub(super) struct Page {
    /// The whole file.
    pub bytes: Bytes,
    pub index: usize,
    pub form: Form,
    pub is_full_image: bool,
    pub compression: usize,
    pub predictor: usize,
    /// The width and height of its strips or tiles.
    pub segment: [usize; 2],
    pub starts: Vec<u64>,
    pub lengths: Vec<u64>,
    pub description: String,
    /// The tables that its JPEG strips share.
    pub jpeg_tables: Vec<u8>,
}

impl Page {
    fn read(reader: &mut Reader, bytes: &Bytes, index: usize) -> Result<Self> {
        let form = Form::read(reader);
        let mut segment = [
            form.width,
            number(reader, Tag::RowsPerStrip, form.height).min(form.height),
        ];
        let mut places = [Tag::StripOffsets, Tag::StripByteCounts];
        if !tag(reader, Tag::TileWidth).is_empty() {
            segment = [Tag::TileWidth, Tag::TileLength].map(|name| number(reader, name, 0));
            places = [Tag::TileOffsets, Tag::TileByteCounts];
        }
        let [starts, lengths] = places.map(|name| tag(reader, name));
        Ok(Self {
            bytes: bytes.clone(),
            index,
            form,
            is_full_image: number(reader, Tag::NewSubfileType, 0) as u64 & NOT_FULL_IMAGE == 0,
            compression: number(reader, Tag::Compression, NO_CODING),
            predictor: number(reader, Tag::Predictor, NO_CODING),
            segment,
            starts,
            lengths,
            description: description(reader, bytes.len())?,
            jpeg_tables: reader.get_tag_u8_vec(Tag::JPEGTables).unwrap_or_default(),
        })
    }

    pub(super) fn order(&self) -> ByteOrder {
        if self.bytes[0] == b'M' {
            ByteOrder::Big
        } else {
            ByteOrder::Little
        }
    }

    /// Where its samples start, if they lie uncompressed and in order.
    pub(super) fn plain_start(&self) -> Option<usize> {
        let follows =
            |(pair, &length): (&[u64], &u64)| pair[0].checked_add(length) == Some(pair[1]);
        let is_in_order = self.starts.windows(2).zip(&self.lengths).all(follows);
        let has_whole_rows = self.segment[0] == self.form.width
            && (self.starts.len() == 1
                || !self.form.is_planar
                || self.form.height.is_multiple_of(self.segment[1]));
        let is_plain = self.compression == NO_CODING
            && self.predictor == NO_CODING
            && self.form.bits.is_multiple_of(8);
        self.starts
            .first()
            .filter(|_| is_in_order && has_whole_rows && is_plain)
            .map(|&start| start as usize)
    }
}

fn description(reader: &mut Reader, file_len: usize) -> Result<String> {
    let Some(entry) = reader.image_ifd().find_entry(Tag::ImageDescription) else {
        return Ok(String::new());
    };
    let mut text = vec![
        0;
        (entry.count() as usize)
            .min(file_len)
            .min(LONGEST_DESCRIPTION)
    ];
    let len = reader
        .image_ifd()
        .find_tag_bytes(Tag::ImageDescription, &mut text, 0)
        .map_err(broken)?;
    text.truncate(len.unwrap_or(0));
    Ok(decode_text(&text).trim_end_matches('\0').to_owned())
}

/// Every page. There is at least one.
pub(super) fn list(input: &Input) -> Result<Vec<Page>> {
    let bytes = &input.all()?;
    // Through the map, each page's tags would pull the pixels around them into memory.
    let reader = &mut match File::open(&input.path) {
        Ok(file) if input.packing == Packing::None => {
            reader_of(Box::new(BufReader::with_capacity(1024, file)), bytes)?
        }
        _ => reader(bytes)?,
    };
    let mut pages = vec![Page::read(reader, bytes, 0)?];
    while reader.more_images() {
        reader.next_image().map_err(broken)?;
        pages.push(Page::read(reader, bytes, pages.len())?);
    }
    Ok(pages)
}

/// The tags that are needed of an image's first page only.
pub(super) struct Details {
    /// A pixel's width and height, in the unit of the resolution.
    pub pixel: [f64; 2],
    pub is_in_centimetres: bool,
    /// Whether the last sample of each pixel is its opacity.
    pub has_opacity: bool,
    pub colour_map: Vec<u64>,
}

impl Details {
    pub(super) fn of(page: &Page) -> Result<Self> {
        const CENTIMETRE: usize = 3;
        let reader = &mut reader(&page.bytes)?;
        reader.seek_to_image(page.index).map_err(broken)?;
        let pixel = [Tag::XResolution, Tag::YResolution].map(|name| match reader.find_tag(name) {
            Ok(Some(Value::Rational(pixels, length))) => f64::from(length) / f64::from(pixels),
            _ => 1.0,
        });
        Ok(Self {
            pixel,
            is_in_centimetres: number(reader, Tag::ResolutionUnit, 0) == CENTIMETRE,
            has_opacity: matches!(tag(reader, Tag::ExtraSamples)[..], [1 | 2]),
            colour_map: tag(reader, Tag::ColorMap),
        })
    }
}
