//! Decodes the strips or tiles of a page.

use rayon::prelude::*;

use super::pages::{NO_CODING, Page, RGB, WHITE_IS_ZERO, broken, reader};
use crate::field::{ByteOrder, Bytes, Grid, SampleType, Samples};
use crate::io::formats::codecs::Codec;
use crate::io::formats::input::{check_plausible, cut_short};
use crate::io::formats::jpeg::{self, Pixels};
use crate::io::formats::loader::first_error;
use crate::io::formats::memory::zeroed;
use crate::{Error, Result};

/// The values of the tag `Predictor`.
const DIFFERENCES: usize = 2;
const FLOAT_DIFFERENCES: usize = 3;
/// A value of the tag `Compression`.
const JPEG: usize = 7;

fn codec(compression: usize) -> Option<Codec> {
    Some(match compression {
        NO_CODING => Codec::None,
        5 => Codec::Lzw,
        8 | 32946 => Codec::Zlib,
        32773 => Codec::PackBits,
        34925 => Codec::Xz,
        34926 | 50000 => Codec::Zstd,
        _ => return None,
    })
}

impl Page {
    /// All samples, along the axes of [`Form::sizes`](super::pages::Form::sizes).
    pub(super) fn decode(&self, kind: SampleType) -> Result<Samples> {
        let form = self.form;
        let len = Grid::checked_len(&form.sizes())? * kind.size();
        if let Some(start) = self.plain_start() {
            let stored = self.bytes.after(start).part(0..len);
            if stored.len() < len {
                return Err(cut_short(self.bytes.len(), start.saturating_add(len)));
            }
            return Ok(self.order().samples(stored, kind));
        }
        if codec(self.compression).is_none() && self.compression != JPEG {
            return self.decode_by_crate(kind);
        }
        let [width, height] = self.segment;
        let pixel_bytes = self.samples_together() * kind.size();
        check_plausible(
            Grid::checked_len(&[width, height, pixel_bytes])?,
            self.bytes.len(),
        )?;
        let row_bytes = form.width * pixel_bytes;
        let across = form.width.div_ceil(width);
        let mut page = zeroed(len)?;
        // A band is a strip, or a row of tiles.
        let bands: Vec<&mut [u8]> = page
            .chunks_mut(row_bytes * form.height)
            .flat_map(|plane| plane.chunks_mut(row_bytes * height))
            .collect();
        first_error(bands.into_par_iter().enumerate().map(|(band, out)| {
            for column in 0..across {
                let rows =
                    self.segment_rows(band * across + column, out.len() / row_bytes, kind)?;
                let first = column * width * pixel_bytes;
                let used = (width * pixel_bytes).min(row_bytes - first);
                for (out, row) in out
                    .chunks_mut(row_bytes)
                    .zip(rows.chunks(width * pixel_bytes))
                {
                    out[first..][..used].copy_from_slice(&row[..used]);
                }
            }
            Ok(())
        }))?;
        Ok(Samples::little_endian(Bytes::new(page), kind))
    }

    fn samples_together(&self) -> usize {
        if self.form.is_planar {
            1
        } else {
            self.form.samples
        }
    }

    /// The first rows of a strip or tile, as little-endian numbers.
    fn segment_rows(&self, number: usize, rows: usize, kind: SampleType) -> Result<Vec<u8>> {
        let (Some(&start), Some(&length)) = (self.starts.get(number), self.lengths.get(number))
        else {
            return Err(Error::damaged("it lists too few strips or tiles"));
        };
        let stride = self.samples_together();
        let row_samples = self.segment[0] * stride;
        let row_bytes = (row_samples * self.form.bits).div_ceil(8);
        // A sparse file leaves out the tiles that are all zero.
        if start == 0 && length == 0 {
            return zeroed(rows * row_samples * kind.size());
        }
        let stored = self.bytes.after(start as usize).part(0..length as usize);
        let mut bytes = match codec(self.compression) {
            Some(codec) => codec.decode(&stored, rows * row_bytes)?,
            None => self.jpeg_rows(&stored, rows * row_bytes)?,
        };
        crate::io::formats::mapping::release(&stored);
        if bytes.len() < rows * row_bytes {
            return Err(cut_short(bytes.len(), rows * row_bytes));
        }
        if !self.form.bits.is_multiple_of(8) {
            return Ok(unpacked(&bytes, row_samples, self.form.bits));
        }
        for row in bytes.chunks_mut(row_bytes) {
            if self.order() == ByteOrder::Big && self.predictor != FLOAT_DIFFERENCES {
                for number in row.chunks_mut(kind.size()) {
                    number.reverse();
                }
            }
            match self.predictor {
                NO_CODING => {}
                DIFFERENCES => add_up(row, stride, kind.size()),
                FLOAT_DIFFERENCES => add_up_floats(row, stride, kind.size()),
                other => return Err(broken(format!("predictor {other}"))),
            }
        }
        Ok(bytes)
    }

    fn jpeg_rows(&self, stored: &[u8], most: usize) -> Result<Vec<u8>> {
        let mut stream = jpeg::with_tables(&self.jpeg_tables, stored);
        if self.form.photometric == RGB {
            stream = jpeg::marked_as_rgb(stream);
        }
        let header = libjpeg_turbo_rs::probe(&stream).map_err(broken)?;
        let fits = header.width == self.segment[0] && header.components == self.samples_together();
        if !fits {
            return Err(broken(
                "a JPEG strip is not of the size that its page gives",
            ));
        }
        let mut bytes = match jpeg::decode(&stream).map_err(broken)? {
            Pixels::Bytes(bytes) if self.form.bits == 8 => bytes,
            _ => return Err(broken("its JPEG strips are not of 8 bits")),
        };
        bytes.truncate(most);
        Ok(bytes)
    }

    /// The fax codings.
    fn decode_by_crate(&self, kind: SampleType) -> Result<Samples> {
        let form = self.form;
        let row_samples = form.width * form.samples;
        let mut page = zeroed((row_samples * form.bits).div_ceil(8) * form.height)?;
        let reader = &mut reader(&self.bytes)?;
        reader.seek_to_image(self.index).map_err(broken)?;
        reader.read_image_bytes(&mut page).map_err(broken)?;
        // The crate inverts these, whereas all other pages give their stored values.
        if form.photometric == WHITE_IS_ZERO {
            for byte in &mut page {
                *byte = !*byte;
            }
        }
        if !form.bits.is_multiple_of(8) {
            return Ok(Samples::little_endian(
                Bytes::new(unpacked(&page, row_samples, form.bits)),
                kind,
            ));
        }
        Ok(ByteOrder::NATIVE.samples(Bytes::new(page), kind))
    }
}

/// Each number of `size` bytes is stored as its difference from the one `stride` before.
fn add_up(row: &mut [u8], stride: usize, size: usize) {
    match size {
        1 => add_up_sized::<1>(row, stride),
        2 => add_up_sized::<2>(row, stride),
        4 => add_up_sized::<4>(row, stride),
        _ => add_up_sized::<8>(row, stride),
    }
}

fn add_up_sized<const SIZE: usize>(row: &mut [u8], stride: usize) {
    let widened = |number: [u8; SIZE]| {
        let mut bytes = [0; 8];
        bytes[..SIZE].copy_from_slice(&number);
        u64::from_le_bytes(bytes)
    };
    let (numbers, _) = row.as_chunks_mut::<SIZE>();
    for index in stride..numbers.len() {
        let sum = widened(numbers[index]).wrapping_add(widened(numbers[index - stride]));
        numbers[index].copy_from_slice(&sum.to_le_bytes()[..SIZE]);
    }
}

/// The differences are those of bytes, with the highest bytes of all numbers first (TIFF technical note 3).
fn add_up_floats(row: &mut [u8], stride: usize, size: usize) {
    add_up(row, stride, 1);
    let sorted = row.to_vec();
    for (rank, bytes) in sorted.chunks(sorted.len() / size).rev().enumerate() {
        for (number, &byte) in row.chunks_mut(size).zip(bytes) {
            number[rank] = byte;
        }
    }
}

/// Gives packed samples whole bytes. Each row starts a new byte, and the highest bit comes first.
fn unpacked(packed: &[u8], row_samples: usize, bits: usize) -> Vec<u8> {
    let mut out = Vec::new();
    for row in packed.chunks((row_samples * bits).div_ceil(8)) {
        for first in (0..row_samples * bits).step_by(bits) {
            let value = (first..first + bits).fold(0u16, |value, bit| {
                (value << 1) | u16::from((row[bit / 8] >> (7 - bit % 8)) & 1)
            });
            out.extend(&value.to_le_bytes()[..bits.div_ceil(8)]);
        }
    }
    out
}
