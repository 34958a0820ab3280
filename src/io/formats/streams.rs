//! Compressed streams, which are read to their ends so that their checksums are compared.
//!
//! A damaged stream often inflates to enough bytes, and only its end tells that they are wrong.

use std::io::{self, Read};

use crate::{Error, Progress, Result};

pub(super) const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b, 8];
const BZIP2_MAGIC: &[u8] = b"BZh";
/// The most that a stream of unknown length may inflate to.
pub(super) const MOST_INFLATED: u64 = 32 << 30;
/// How many bytes are inflated between two reports of progress.
const BYTES_PER_REPORT: u64 = 1 << 22;

/// gzip or bzip2 streams, one after another. Whatever follows the last is padding.
pub(super) enum Members<'a> {
    Gzip(Box<flate2::bufread::GzDecoder<&'a [u8]>>),
    Bzip2(bzip2::bufread::BzDecoder<&'a [u8]>),
}

impl<'a> Members<'a> {
    pub(super) fn gzip(bytes: &'a [u8]) -> Self {
        Self::Gzip(Box::new(flate2::bufread::GzDecoder::new(bytes)))
    }

    pub(super) fn bzip2(bytes: &'a [u8]) -> Self {
        Self::Bzip2(bzip2::bufread::BzDecoder::new(bytes))
    }

    /// The member after one that has ended.
    fn following(&self) -> Option<Self> {
        match self {
            Self::Gzip(ended) if ended.get_ref().starts_with(GZIP_MAGIC) => {
                Some(Self::gzip(ended.get_ref()))
            }
            Self::Bzip2(ended) if ended.get_ref().starts_with(BZIP2_MAGIC) => {
                Some(Self::bzip2(ended.get_ref()))
            }
            _ => None,
        }
    }
}

impl Read for Members<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = match self {
                Self::Gzip(member) => member.read(out)?,
                Self::Bzip2(member) => member.read(out)?,
            };
            if len > 0 || out.is_empty() {
                return Ok(len);
            }
            match self.following() {
                Some(next) => *self = next,
                None => return Ok(0),
            }
        }
    }
}

/// Appends a stream to `out` until that holds `most` bytes, and checks the rest of the stream.
pub(super) fn drain(
    mut stream: impl Read,
    most: u64,
    out: &mut Vec<u8>,
    progress: &Progress,
) -> Result<()> {
    while (out.len() as u64) < most {
        let wanted = (most - out.len() as u64).min(BYTES_PER_REPORT);
        let mut piece = stream.by_ref().take(wanted);
        let read = piece.read_to_end(out).map_err(broken_stream)?;
        if read == 0 {
            return Ok(());
        }
        progress.advance(read)?;
    }
    check_rest(stream, progress)
}

pub(super) fn check_rest(mut stream: impl Read, progress: &Progress) -> Result<()> {
    for _ in 0..MOST_INFLATED / BYTES_PER_REPORT {
        let mut piece = stream.by_ref().take(BYTES_PER_REPORT);
        if io::copy(&mut piece, &mut io::sink()).map_err(broken_stream)? == 0 {
            return Ok(());
        }
        progress.check()?;
    }
    Err(broken_stream("it does not end"))
}

pub(super) fn broken_stream(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!(
        "its compressed data is damaged or cut short ({error})"
    ))
}
