//! The numbers of one array in a VTK XML file: text, or binary blocks that may be compressed and in base64.

use std::io::Read;

use base64::Engine;
use rayon::prelude::*;

use crate::field::{Bytes, SampleType, Samples};
use crate::io::formats::header::{ascii_samples, invalid};
use crate::io::formats::input::{check_plausible, cut_short};
use crate::io::formats::loader::Loader;
use crate::io::formats::memory::reserved;
use crate::io::formats::record::ByteOrder;
use crate::io::formats::streams::broken_stream;
use crate::{Error, Progress, Result};

/// Sizes are capped, so that sums of damaged ones do not overflow.
const LARGEST_SIZE: f64 = 1e15;
/// Compressed data starts with the number of blocks, the size of a block and the size of the last.
const LEADING_SIZES: usize = 3;
/// Base64 writes groups of three bytes as four letters.
const GROUP_BYTES: usize = 3;
const GROUP_LETTERS: usize = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Ascii,
    Base64,
    Raw,
}

#[derive(Clone, Copy)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

impl Compressor {
    pub(super) fn named(name: &str) -> Result<Option<Self>> {
        match name
            .trim_start_matches("vtk")
            .trim_end_matches("datacompressor")
        {
            "" => Ok(None),
            "zlib" => Ok(Some(Self::Zlib)),
            "lz4" => Ok(Some(Self::Lz4)),
            "lzma" => Ok(Some(Self::Lzma)),
            _ => Err(invalid("compressor", name)),
        }
    }

    fn unpack(self, block: &[u8], out: &mut [u8]) -> Result<()> {
        let len = match self {
            Self::Zlib => fill_from(flate2::bufread::ZlibDecoder::new(block), out)?,
            Self::Lzma => fill_from(lzma_rust2::XzReader::new(block, false), out)?,
            Self::Lz4 => lz4_flex::block::decompress_into(block, out).map_err(broken_stream)?,
        };
        if len != out.len() {
            return Err(broken_stream("a block has the wrong length"));
        }
        Ok(())
    }
}

/// Fills the buffer and tries for one byte more, which shows a stream that is too long. Returns the bytes read.
fn fill_from(mut stream: impl Read, out: &mut [u8]) -> Result<usize> {
    stream.read_exact(out).map_err(broken_stream)?;
    let extra = stream.read(&mut [0]).map_err(broken_stream)?;
    Ok(out.len() + extra)
}

/// An array as it lies in the file.
#[derive(Clone)]
pub(super) struct Stored {
    /// They start with the array, and may go on beyond its end.
    pub bytes: Bytes,
    pub encoding: Encoding,
    pub kind: SampleType,
    /// The type of the sizes that come before binary data.
    pub size_type: SampleType,
    pub order: ByteOrder,
    pub compressor: Option<Compressor>,
}

impl Stored {
    pub(super) fn into_loader(self, count: usize) -> Loader {
        Loader::whole(move |progress| self.load(count, progress))
    }

    pub(super) fn load(&self, count: usize, progress: &Progress) -> Result<Samples> {
        if self.encoding == Encoding::Ascii {
            return ascii_samples(&self.bytes, self.kind, count);
        }
        let len = count * self.kind.size();
        let bytes = match self.compressor {
            Some(compressor) => self.unpack(compressor, len, progress)?,
            None => self.uncompressed(len)?,
        };
        Ok(self.order.samples(bytes, self.kind))
    }

    /// Uncompressed data starts with its own length.
    fn uncompressed(&self, len: usize) -> Result<Bytes> {
        check_len(self.sizes(1)?[0], len)?;
        let start = self.size_type.size();
        Ok(self.first_bytes(start + len)?.after(start))
    }

    fn unpack(&self, compressor: Compressor, len: usize, progress: &Progress) -> Result<Bytes> {
        let blocks = self.blocks()?;
        check_len(blocks.unpacked_len, len)?;
        let packed = self.first_bytes(blocks.bounds[blocks.bounds.len() - 1])?;
        check_plausible(len, packed.len())?;
        let mut out = reserved(len)?;
        out.resize(len, 0);
        out.par_chunks_mut(blocks.block_len)
            .zip(blocks.bounds.par_windows(2))
            .try_for_each(|(out, bounds)| {
                compressor.unpack(&packed[bounds[0]..bounds[1]], out)?;
                progress.advance(out.len())
            })?;
        Ok(Bytes::new(out))
    }

    fn blocks(&self) -> Result<Blocks> {
        let count = self.sizes(1)?[0];
        let sizes = self.sizes(LEADING_SIZES + count)?;
        let block_len = sizes[1].max(1);
        // A size of zero means that the last block is full.
        let last_len = if sizes[2] == 0 {
            sizes[1]
        } else {
            sizes[2].min(block_len)
        };
        let unpacked_len = match count {
            0 => 0,
            _ => (count - 1)
                .saturating_mul(block_len)
                .saturating_add(last_len),
        };
        let mut end = sizes.len() * self.size_type.size();
        let mut bounds = vec![end];
        for &packed_len in &sizes[LEADING_SIZES..] {
            end = end.saturating_add(packed_len);
            bounds.push(end);
        }
        Ok(Blocks {
            block_len,
            unpacked_len,
            bounds,
        })
    }

    /// The first of the sizes that come before the data.
    fn sizes(&self, count: usize) -> Result<Vec<usize>> {
        let bytes = self.first_bytes(count.saturating_mul(self.size_type.size()))?;
        let sizes = self.order.samples(bytes, self.size_type).to_f64();
        Ok(sizes
            .into_iter()
            .map(|size| size.min(LARGEST_SIZE) as usize)
            .collect())
    }

    fn first_bytes(&self, len: usize) -> Result<Bytes> {
        if self.bytes.len() < len {
            return Err(cut_short(self.bytes.len(), len));
        }
        if self.encoding == Encoding::Raw {
            return Ok(self.bytes.part(0..len));
        }
        Ok(Bytes::new(from_base64(&self.bytes, len)?).part(0..len))
    }
}

/// How compressed data is divided.
struct Blocks {
    /// The unpacked length of every block but the last.
    block_len: usize,
    /// The unpacked length of all blocks together.
    unpacked_len: usize,
    /// Where each packed block starts, and where the last one ends.
    bounds: Vec<usize>,
}

fn check_len(found: usize, needed: usize) -> Result<()> {
    if found != needed {
        return Err(Error::damaged(format!(
            "an array has {found} bytes where {needed} belong"
        )));
    }
    Ok(())
}

/// Decodes at least `len` bytes. The text may be padded in the middle, where the sizes end and the data begins.
fn from_base64(text: &[u8], len: usize) -> Result<Vec<u8>> {
    let letters_for = |bytes: usize| bytes.div_ceil(GROUP_BYTES) * GROUP_LETTERS;
    let letters: Vec<u8> = text
        .iter()
        .copied()
        .filter(|byte| !byte.is_ascii_whitespace())
        .take(letters_for(len) + GROUP_LETTERS)
        .collect();
    let mut rest = &letters[..];
    let mut out = Vec::new();
    while out.len() < len {
        let available = rest.len() / GROUP_LETTERS * GROUP_LETTERS;
        let mut end = letters_for(len - out.len()).min(available);
        if let Some(padding) = rest[..end].iter().position(|&letter| letter == b'=') {
            end = (padding + 1).next_multiple_of(GROUP_LETTERS);
        }
        if end == 0 {
            return Err(cut_short(out.len(), len));
        }
        base64::prelude::BASE64_STANDARD
            .decode_vec(&rest[..end], &mut out)
            .map_err(|error| Error::damaged(format!("its base64 data is damaged ({error})")))?;
        rest = &rest[end..];
    }
    Ok(out)
}
