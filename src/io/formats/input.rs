//! A file's bytes: mapped, and inflated when they are needed.

use super::mapping;
use super::memory::reserved;
use super::streams::{GZIP_MAGIC, MOST_INFLATED, Members, broken_stream, drain};
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use crate::field::Bytes;
use crate::{Error, Progress, Result};

/// Enough bytes to recognise any format.
const HEAD: u64 = 8192;
/// Spare room that keeps a full buffer from doubling while the end of its stream is read.
const SPARE_BYTES: usize = 64;
/// An array of up to this many bytes is believed, however short its file is.
const ALWAYS_PLAUSIBLE: usize = 1 << 28;
/// A larger array may be this many times as long as its file.
const MOST_PLAUSIBLE_RATIO: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Packing {
    None,
    /// Deflate, with a gzip or a zlib header.
    Deflate,
    Bzip2,
}

impl Packing {
    /// The most bytes that one stored byte can stand for.
    fn best_ratio(self) -> usize {
        match self {
            Self::None => 1,
            Self::Deflate => 1032,
            Self::Bzip2 => 2_000_000,
        }
    }
}

/// An open file, which may be gzipped.
#[derive(Clone)]
pub(super) struct Input {
    pub path: PathBuf,
    /// The bytes as they are on disk.
    pub stored: Bytes,
    pub packing: Packing,
    /// The first bytes, inflated.
    pub head: Vec<u8>,
}

impl Input {
    pub(super) fn open(path: &Path) -> Result<Self> {
        Self::of_bytes(path, mapping::contents(path)?)
    }

    pub(super) fn of_bytes(path: &Path, stored: Bytes) -> Result<Self> {
        let packing = if stored.starts_with(GZIP_MAGIC) {
            Packing::Deflate
        } else {
            Packing::None
        };
        let mut head = Vec::new();
        let outcome = decoder(&stored, packing).take(HEAD).read_to_end(&mut head);
        // Damage further on is reported by the reader that reaches it.
        if head.is_empty() {
            outcome.map_err(broken_stream)?;
        }
        Ok(Self {
            path: path.to_owned(),
            stored,
            packing,
            head,
        })
    }

    /// Opens a data file that a header names.
    pub(super) fn beside(header: &Path, name: &str) -> Result<Self> {
        let folder = header.parent().unwrap_or(Path::new(""));
        let name = name.trim().trim_matches('"').replace('\\', "/");
        let Some(path) = find_data_file(folder, &name) else {
            return Err(Error::new(
                format!("its data file {name} is missing"),
                "Put it beside the header",
            ));
        };
        Self::open(&path).map_err(|error| error.in_file(&path))
    }

    /// The extension in lower case. For a gzipped file it is the one before `.gz`.
    pub(super) fn extension(&self) -> String {
        let name = self.path.file_name().unwrap_or_default();
        let name = name.to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.') {
            Some((_, extension)) => extension.to_owned(),
            None => String::new(),
        }
    }

    /// The whole file, inflated.
    pub(super) fn all(&self) -> Result<Bytes> {
        unpack_all(&self.stored, self.packing, &Progress::default())
    }

    /// Prepares to read `len` bytes after the first `skip`.
    pub(super) fn block(&self, skip: usize, len: usize) -> Result<Block> {
        Block::new(self.stored.clone(), self.packing, Some(skip), len)
    }
}

/// Since its header was written, a data file may have been gzipped, moved beside the header, or
/// changed in letter case.
fn find_data_file(folder: &Path, name: &str) -> Option<PathBuf> {
    let bare_name = name.rsplit('/').next().unwrap_or(name);
    let places = [
        folder.join(name),
        folder.join(format!("{name}.gz")),
        folder.join(bare_name),
    ];
    if let Some(path) = places.into_iter().find(|path| path.is_file()) {
        return Some(path);
    }
    let wanted = bare_name.to_lowercase();
    std::fs::read_dir(folder.join("."))
        .ok()?
        .flatten()
        .find(|entry| entry.file_name().to_string_lossy().to_lowercase() == wanted)
        .map(|entry| entry.path())
}

/// A run of bytes within data that may be compressed, and that is long enough to hold it.
pub(super) struct Block {
    bytes: Bytes,
    packing: Packing,
    /// The inflated bytes before the run, or `None` if the run is at the very end.
    skip: Option<usize>,
    len: usize,
}

impl Block {
    pub(super) fn new(
        bytes: Bytes,
        packing: Packing,
        skip: Option<usize>,
        len: usize,
    ) -> Result<Self> {
        let needed = skip.unwrap_or(0).saturating_add(len);
        if bytes.len().saturating_mul(packing.best_ratio()) < needed {
            return Err(cut_short(bytes.len(), needed));
        }
        Ok(Self {
            bytes,
            packing,
            skip,
            len,
        })
    }

    /// The bytes themselves, if they are not compressed.
    pub(super) fn plain(&self) -> Option<Bytes> {
        (self.packing == Packing::None).then(|| {
            self.bytes
                .after(self.skip.unwrap_or(self.bytes.len() - self.len))
                .part(0..self.len)
        })
    }

    pub(super) fn read(&self, progress: &Progress) -> Result<Bytes> {
        let needed = self.skip.unwrap_or(0) + self.len;
        let all = if self.packing == Packing::None || self.skip.is_none() {
            unpack_all(&self.bytes, self.packing, progress)?
        } else {
            let mut out = reserved(needed + SPARE_BYTES)?;
            let stream = decoder(&self.bytes, self.packing);
            drain(stream, needed as u64, &mut out, progress)?;
            Bytes::new(out)
        };
        if all.len() < needed {
            return Err(cut_short(all.len(), needed));
        }
        let start = self.skip.unwrap_or(all.len() - self.len);
        Ok(all.part(start..start + self.len))
    }
}

fn decoder(bytes: &[u8], packing: Packing) -> Box<dyn Read + '_> {
    match packing {
        Packing::None => Box::new(bytes),
        Packing::Deflate if bytes.starts_with(&GZIP_MAGIC[..1]) => Box::new(Members::gzip(bytes)),
        Packing::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(bytes)),
        Packing::Bzip2 => Box::new(Members::bzip2(bytes)),
    }
}

pub(super) fn unpack_all(bytes: &Bytes, packing: Packing, progress: &Progress) -> Result<Bytes> {
    if packing == Packing::None {
        return Ok(bytes.clone());
    }
    let mut out = Vec::new();
    drain(decoder(bytes, packing), MOST_INFLATED, &mut out, progress)?;
    Ok(Bytes::new(out))
}

/// Refuses an array far larger than its file could hold, even with empty chunks left out.
pub(super) fn check_plausible(bytes: usize, file_len: usize) -> Result<()> {
    if bytes > ALWAYS_PLAUSIBLE && bytes > file_len.saturating_mul(MOST_PLAUSIBLE_RATIO) {
        return Err(cut_short(file_len, bytes));
    }
    Ok(())
}

pub(super) fn cut_short(found: usize, promised: usize) -> Error {
    Error::damaged(format!(
        "it is cut short: {found} bytes where its header promises {promised}"
    ))
}

pub(super) type Archive = zip::ZipArchive<Cursor<Bytes>>;
