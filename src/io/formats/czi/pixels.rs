//! Decodes the tiles of a CZI file, and joins them to a plane.

use rayon::prelude::*;

use super::segments::Tile;
use crate::field::{Bytes, Grid, SampleType, Samples};
use crate::io::formats::chunks::copy_row;
use crate::io::formats::codecs::Codec;
use crate::io::formats::guard::guarded;
use crate::io::formats::header::invalid;
use crate::io::formats::input::cut_short;
use crate::io::formats::jpeg;
use crate::io::formats::loader::{Span, len_of};
use crate::io::formats::memory::zeroed;
use crate::io::formats::streams::broken_stream;
use crate::{Error, Progress, Result};

/// So many tiles are decoded side by side, and then painted in order.
const TILES_AT_ONCE: usize = 32;
/// JPEG XR may work in this many times the memory of its picture, and this much more.
const WORKING_FACTOR: usize = 16;
const WORKING_BYTES: usize = 1 << 24;

mod compression {
    pub(super) const NONE: i32 = 0;
    pub(super) const JPEG: i32 = 1;
    pub(super) const LZW: i32 = 2;
    pub(super) const JPEG_XR: i32 = 4;
    pub(super) const ZSTD: i32 = 5;
    pub(super) const ZSTD_WITH_HEADER: i32 = 6;
}

#[derive(Clone, Copy)]
pub(super) struct Pixel {
    pub kind: SampleType,
    pub colours: usize,
}

impl Pixel {
    pub(super) fn of_type(code: i32) -> Result<Self> {
        let (kind, colours) = match code {
            0 => (SampleType::Uint8, 1),
            1 => (SampleType::Uint16, 1),
            2 => (SampleType::Float32, 1),
            3 => (SampleType::Uint8, 3),
            4 => (SampleType::Uint16, 3),
            8 => (SampleType::Float32, 3),
            9 => (SampleType::Uint8, 4),
            12 => (SampleType::Int32, 1),
            13 => (SampleType::Float64, 1),
            _ => return Err(invalid("type of real pixels", &code.to_string())),
        };
        Ok(Self { kind, colours })
    }

    pub(super) fn size(self) -> usize {
        self.kind.size() * self.colours
    }

    fn swap_red_and_blue(self, bytes: &mut [u8]) {
        let size = self.kind.size();
        for pixel in bytes.chunks_exact_mut(self.size()) {
            for byte in 0..size {
                pixel.swap(byte, 2 * size + byte);
            }
        }
    }
}

/// All pixels of a tile, with red first.
fn decode(file: &[u8], tile: &Tile, pixel: Pixel) -> Result<Vec<u8>> {
    let stored = tile.data(file)?;
    let len = Grid::checked_len(&[tile.along(b'X').size, tile.along(b'Y').size, pixel.size()])?;
    let mut is_blue_first = true;
    let mut bytes = match tile.compression {
        compression::NONE => Codec::None.decode(stored, len)?,
        compression::LZW => Codec::Lzw.decode(stored, len)?,
        compression::ZSTD => Codec::Zstd.decode(stored, len)?,
        compression::ZSTD_WITH_HEADER => zstd_with_header(stored, len, pixel)?,
        compression::JPEG => {
            is_blue_first = false;
            match jpeg::decode(stored).map_err(broken_stream)? {
                jpeg::Pixels::Bytes(bytes) => bytes,
                jpeg::Pixels::Words(words) => bytemuck::pod_collect_to_vec(&words),
            }
        }
        compression::JPEG_XR => {
            let most = len * WORKING_FACTOR + WORKING_BYTES;
            let image = openreadout_jpegxr::decode(stored, most).map_err(broken_stream)?;
            is_blue_first = image.bgr;
            let row_bytes = image.width as usize * pixel.size();
            if row_bytes == 0 || image.data.len() != row_bytes * image.height as usize {
                return Err(broken_stream("pixels of another type than the tile's"));
            }
            refitted(
                &image.data,
                row_bytes,
                tile.along(b'X').size * pixel.size(),
                len,
            )?
        }
        other => {
            return Err(Error::new(
                format!("its compression {other} cannot be read"),
                "Save it in ZEN without compression, or with Zstandard",
            ));
        }
    };
    if bytes.len() != len {
        return Err(cut_short(bytes.len(), len));
    }
    if pixel.colours > 1 && is_blue_first {
        pixel.swap_red_and_blue(&mut bytes);
    }
    Ok(bytes)
}

/// ZEN's JPEG XR pictures may be a pixel larger or smaller than their tiles.
fn refitted(
    picture: &[u8],
    row_bytes: usize,
    tile_row_bytes: usize,
    len: usize,
) -> Result<Vec<u8>> {
    let mut tile = zeroed(len)?;
    let shared = row_bytes.min(tile_row_bytes);
    for (to, from) in tile
        .chunks_mut(tile_row_bytes)
        .zip(picture.chunks(row_bytes))
    {
        to[..shared].copy_from_slice(&from[..shared]);
    }
    Ok(tile)
}

/// The header may say that all low bytes of 16-bit numbers come before all high ones.
fn zstd_with_header(stored: &[u8], len: usize, pixel: Pixel) -> Result<Vec<u8>> {
    let (is_split, stream) = match stored {
        [1, stream @ ..] => (false, stream),
        [3, 1, flags, stream @ ..] => (flags & 1 == 1, stream),
        _ => return Err(broken_stream("an unknown header")),
    };
    let bytes = Codec::Zstd.decode(stream, len)?;
    if !is_split || pixel.kind != SampleType::Uint16 {
        return Ok(bytes);
    }
    let (lows, highs) = bytes.split_at(bytes.len() / 2);
    let pairs = lows.iter().zip(highs);
    Ok(pairs.flat_map(|(&low, &high)| [low, high]).collect())
}

/// The tiles of one plane.
pub(super) struct Plane<'a> {
    pub file: &'a [u8],
    /// Later ones lie on top.
    pub tiles: &'a [Tile],
    /// The coordinates of its first pixel.
    pub corner: [i64; 2],
    pub pixel: Pixel,
}

/// The chosen indices that lie in a tile, along one axis.
struct Overlap {
    in_tile: Span,
    /// The place of the first among all that are chosen.
    first_chosen: usize,
}

impl Plane<'_> {
    /// Whole pixels in the chosen columns and rows. They are 0 where no tile lies.
    pub(super) fn read(&self, spans: &[Span], progress: &Progress) -> Result<Samples> {
        let size = self.pixel.size();
        let mut out = zeroed(len_of(spans) * size)?;
        let mut met = Vec::new();
        for tile in self.tiles {
            if let Some(columns) = self.overlap(tile, 0, &spans[0])
                && let Some(rows) = self.overlap(tile, 1, &spans[1])
            {
                met.push((tile, columns, rows));
            }
        }
        for batch in met.chunks(TILES_AT_ONCE) {
            progress.check()?;
            let decoded: Vec<Result<Vec<u8>>> = batch
                .par_iter()
                .map(|(tile, ..)| guarded(|| decode(self.file, tile, self.pixel)))
                .collect();
            for ((tile, columns, rows), bytes) in batch.iter().zip(decoded) {
                let bytes = bytes?;
                for (number, row) in rows.in_tile.indices().enumerate() {
                    let from = row * tile.along(b'X').size + columns.in_tile.range.start;
                    let to = (rows.first_chosen + number) * spans[0].len() + columns.first_chosen;
                    copy_row(
                        &bytes[from * size..],
                        &mut out[to * size..],
                        &columns.in_tile,
                        size,
                    );
                }
            }
        }
        Ok(Samples::little_endian(Bytes::new(out), self.pixel.kind))
    }

    fn overlap(&self, tile: &Tile, axis: usize, chosen: &Span) -> Option<Overlap> {
        let extent = tile.along(b"XY"[axis]);
        let tile_start = (extent.start - self.corner[axis]) as usize;
        let first_chosen = tile_start
            .saturating_sub(chosen.range.start)
            .div_ceil(chosen.step);
        let start = chosen.range.start + first_chosen * chosen.step;
        let end = chosen.range.end.min(tile_start + extent.size);
        (start < end).then(|| Overlap {
            in_tile: Span {
                range: start - tile_start..end - tile_start,
                step: chosen.step,
            },
            first_chosen,
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_picture_is_cut_or_padded_to_its_tile() {
        assert_eq!(
            super::refitted(&[1, 2, 3, 4, 5, 6], 3, 2, 6).unwrap(),
            [1, 2, 4, 5, 0, 0]
        );
    }
}
