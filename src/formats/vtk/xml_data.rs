//! The numbers of one array in a VTK XML file: text, or binary blocks that may be compressed and in base64.

use std::io::Read;

use base64::Engine;
use rayon::prelude::*;

use crate::field::{Bytes, SampleType, Samples};
use crate::formats::header::{ascii_samples, invalid};
use crate::formats::input::{broken_stream, cut_short, reserved};
use crate::{Error, Progress, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Text {
    Ascii,
    Base64,
    Raw,
}

#[derive(Clone, Copy)]
pub(super) enum Coding {
    Zlib,
    Lz4,
    Lzma,
}

impl Coding {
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
        let exactly = |stream: &mut dyn Read, out: &mut [u8]| {
            stream
                .read_exact(out)
                .and_then(|()| stream.read(&mut [0]))
                .map_err(broken_stream)
                .map(|extra| out.len() + extra)
        };
        let len = match self {
            Self::Zlib => exactly(&mut flate2::bufread::ZlibDecoder::new(block), out)?,
            Self::Lzma => exactly(&mut lzma_rust2::XzReader::new(block, false), out)?,
            Self::Lz4 => lz4_flex::block::decompress_into(block, out).map_err(broken_stream)?,
        };
        if len == out.len() {
            Ok(())
        } else {
            Err(broken_stream("a block has the wrong length"))
        }
    }
}

pub(super) struct Stored {
    pub bytes: Bytes,
    pub text: Text,
    pub kind: SampleType,
    /// The type of the sizes before the data.
    pub header: SampleType,
    pub big_endian: bool,
    pub coding: Option<Coding>,
}

impl Stored {
    /// The first `len` bytes. Base64 may be padded in the middle, where the sizes end and the data begins.
    fn first(&self, len: usize) -> Result<Bytes> {
        if self.bytes.len() < len {
            return Err(cut_short(self.bytes.len(), len));
        }
        if self.text == Text::Raw {
            return Ok(self.bytes.part(0..len));
        }
        let letters: Vec<u8> = self
            .bytes
            .iter()
            .copied()
            .filter(|byte| !byte.is_ascii_whitespace())
            .take(len.div_ceil(3) * 4 + 4)
            .collect();
        let (mut out, mut rest) = (Vec::new(), &letters[..]);
        while out.len() < len {
            let needed = ((len - out.len()).div_ceil(3) * 4).min(rest.len() / 4 * 4);
            let end = rest[..needed]
                .iter()
                .position(|&letter| letter == b'=')
                .map_or(needed, |padding| padding / 4 * 4 + 4);
            if end == 0 {
                return Err(cut_short(out.len(), len));
            }
            base64::prelude::BASE64_STANDARD
                .decode_vec(&rest[..end], &mut out)
                .map_err(|error| Error::damaged(format!("its base64 data is damaged ({error})")))?;
            rest = &rest[end..];
        }
        Ok(Bytes::new(out).part(0..len))
    }

    fn sizes(&self, count: usize) -> Result<Vec<usize>> {
        let sizes = Samples::new(
            self.first(count.saturating_mul(self.header.size()))?,
            self.header,
            self.big_endian,
        );
        Ok(sizes
            .to_f64()
            .into_iter()
            .map(|size| size.min(1e15) as usize)
            .collect())
    }

    pub(super) fn load(&self, count: usize, progress: &Progress) -> Result<Samples> {
        if self.text == Text::Ascii {
            return ascii_samples(&self.bytes, self.kind, count);
        }
        let len = count * self.kind.size();
        let check = |found: usize| {
            if found == len {
                Ok(())
            } else {
                Err(Error::damaged(format!(
                    "an array has {found} bytes where {len} belong"
                )))
            }
        };
        let Some(coding) = self.coding else {
            check(self.sizes(1)?[0])?;
            return Ok(Samples::new(
                self.first(self.header.size() + len)?
                    .after(self.header.size()),
                self.kind,
                self.big_endian,
            ));
        };
        // The number of blocks, the size of each and of the last, then their compressed sizes.
        let sizes = self.sizes(self.sizes(1)?[0] + 3)?;
        let (blocks, block, last) = (
            sizes[0],
            sizes[1].max(1),
            if sizes[2] == 0 { sizes[1] } else { sizes[2] },
        );
        check(blocks.checked_sub(1).map_or(0, |full| {
            full.saturating_mul(block).saturating_add(last.min(block))
        }))?;
        let mut ends = vec![sizes.len() * self.header.size()];
        sizes[3..]
            .iter()
            .for_each(|&size| ends.push(ends[ends.len() - 1].saturating_add(size)));
        let packed = self.first(ends[blocks])?;
        crate::formats::input::check_plausible(len, packed.len())?;
        let mut out = reserved(len)?;
        out.resize(len, 0);
        let unpack = |(out, range): (&mut [u8], &[usize])| {
            coding
                .unpack(&packed[range[0]..range[1]], out)
                .and_then(|()| progress.advance(out.len()))
        };
        out.par_chunks_mut(block)
            .zip(ends.par_windows(2))
            .try_for_each(unpack)?;
        Ok(Samples::new(Bytes::new(out), self.kind, self.big_endian))
    }
}
