//! A file's bytes: mapped, and inflated when they are needed.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::field::Bytes;
use crate::{Error, Progress, Result};

/// Enough to recognise any format.
const HEAD: usize = 8192;
/// The most that a file of unknown length may inflate to.
const MOST_INFLATED: u64 = 32 << 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Packing {
    None,
    /// Deflate, with a gzip or a zlib header.
    Deflate,
    Bzip2,
}

#[derive(Clone)]
pub(super) struct Input {
    pub path: PathBuf,
    /// As on disk.
    pub stored: Bytes,
    pub packing: Packing,
    /// The first bytes, inflated.
    pub head: Vec<u8>,
}

pub(super) fn unreadable(error: io::Error) -> Error {
    match error.kind() {
        io::ErrorKind::NotFound => {
            Error::new("there is no such file", "Check the name and the folder")
        }
        _ => Error::new(
            format!("it cannot be read ({error})"),
            "Check its permissions and its disk",
        ),
    }
}

impl Input {
    pub(super) fn open(path: &Path) -> Result<Self> {
        // Opening a pipe would wait for a writer.
        if !path.metadata().map_err(unreadable)?.is_file() {
            return Err(Error::new(
                "it is not an ordinary file",
                "Save the data to a file first",
            ));
        }
        let file = File::open(path).map_err(unreadable)?;
        if file.metadata().map_err(unreadable)?.len() == 0 {
            return Err(Error::damaged("it is empty"));
        }
        // SAFETY: the map is only read. Another program that truncates the file meanwhile would fault it, which the
        // manual states; arrays small enough to copy cheaply are copied out.
        #[allow(unsafe_code)]
        let stored = Bytes::new(unsafe { memmap2::Mmap::map(&file) }.map_err(unreadable)?);
        let packing = if stored.starts_with(&[0x1f, 0x8b, 8]) {
            Packing::Deflate
        } else {
            Packing::None
        };
        let mut head = Vec::new();
        if let Err(error) = decoder(&stored, packing)
            .take(HEAD as u64)
            .read_to_end(&mut head)
            && head.is_empty()
        {
            return Err(broken_stream(error));
        }
        Ok(Self {
            path: path.to_owned(),
            stored,
            packing,
            head,
        })
    }

    /// Opens a data file that a header names. It may have been gzipped, moved beside its header or changed in letter
    /// case since.
    pub(super) fn beside(header: &Path, name: &str) -> Result<Self> {
        let (folder, name) = (
            header.parent().unwrap_or(Path::new("")),
            name.trim().trim_matches('"').replace('\\', "/"),
        );
        let bare = name.rsplit('/').next().unwrap_or(&name);
        let other_case = || {
            let mut entries = std::fs::read_dir(folder.join(".")).ok()?.flatten();
            entries
                .find(|entry| {
                    entry.file_name().to_string_lossy().to_lowercase() == bare.to_lowercase()
                })
                .map(|entry| entry.path())
        };
        let places = [
            folder.join(&name),
            folder.join(format!("{name}.gz")),
            folder.join(bare),
        ];
        let Some(path) = places
            .into_iter()
            .find(|path| path.is_file())
            .or_else(other_case)
        else {
            return Err(Error::new(
                format!("its data file {name} is missing"),
                "Put it beside the header",
            ));
        };
        Self::open(&path).map_err(|error| error.in_file(&path))
    }

    /// In lower case, and the one before `.gz`.
    pub(super) fn extension(&self) -> String {
        let name = self
            .path
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        name.trim_end_matches(".gz")
            .rsplit_once('.')
            .map(|(_, extension)| extension.to_owned())
            .unwrap_or_default()
    }

    pub(super) fn all(&self) -> Result<Bytes> {
        unpack_all(&self.stored, self.packing, &Progress::default())
    }

    /// Prepares to read `len` bytes after the first `skip`.
    pub(super) fn block(&self, skip: usize, len: usize) -> Result<Block> {
        Block::new(self.stored.clone(), self.packing, Some(skip), len)
    }
}

fn decoder(bytes: &[u8], packing: Packing) -> Box<dyn Read + '_> {
    match packing {
        Packing::None => Box::new(bytes),
        Packing::Deflate if bytes.starts_with(&[0x1f]) => {
            Box::new(flate2::bufread::MultiGzDecoder::new(bytes))
        }
        Packing::Deflate => Box::new(flate2::bufread::ZlibDecoder::new(bytes)),
        Packing::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)),
    }
}

pub(super) fn broken_stream(error: impl std::fmt::Display) -> Error {
    Error::damaged(format!(
        "its compressed data is damaged or cut short ({error})"
    ))
}

pub(super) fn cut_short(found: usize, promised: usize) -> Error {
    Error::damaged(format!(
        "it is cut short: {found} bytes where its header promises {promised}"
    ))
}

/// Refuses an array far larger than a file of this length could hold, even with empty chunks left out.
pub(super) fn check_plausible(bytes: usize, file: usize) -> Result<()> {
    if bytes > file.saturating_mul(2000).max(1 << 28) {
        Err(cut_short(file, bytes))
    } else {
        Ok(())
    }
}

/// An empty buffer with room for `len` bytes, if the memory is to be had.
pub(super) fn reserved(len: usize) -> Result<Vec<u8>> {
    let mut buffer = Vec::new();
    let too_large = |_| {
        Error::new(
            format!("its {} MB do not fit in memory", len >> 20),
            "Crop or reduce the data",
        )
    };
    buffer
        .try_reserve_exact(len)
        .map_err(too_large)
        .map(|()| buffer)
}

/// Appends at most `most` bytes of a stream.
pub(super) fn drain(
    mut stream: impl Read,
    most: u64,
    out: &mut Vec<u8>,
    progress: &Progress,
) -> Result<()> {
    while (out.len() as u64) < most {
        match stream
            .by_ref()
            .take((most - out.len() as u64).min(1 << 22))
            .read_to_end(out)
            .map_err(broken_stream)?
        {
            0 => return Ok(()),
            read => progress.advance(read)?,
        }
    }
    // The checksum follows the data. Padding after that is harmless.
    match stream.read(&mut [0]) {
        Err(error)
            if !error.to_string().contains("header")
                && error.kind() != io::ErrorKind::UnexpectedEof =>
        {
            Err(broken_stream(error))
        }
        _ => Ok(()),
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

/// A run of bytes within possibly compressed data that is long enough to hold it.
pub(super) struct Block {
    bytes: Bytes,
    packing: Packing,
    /// Counted after inflating; `None` if the run is at the very end.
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
        let best_ratio = match packing {
            Packing::None => 1,
            Packing::Deflate => 1032,
            Packing::Bzip2 => 2_000_000,
        };
        if bytes.len().saturating_mul(best_ratio) < needed {
            return Err(cut_short(bytes.len(), needed));
        }
        Ok(Self {
            bytes,
            packing,
            skip,
            len,
        })
    }

    pub(super) fn read(&self, progress: &Progress) -> Result<Bytes> {
        let needed = self.skip.unwrap_or(0) + self.len;
        let all = if self.packing == Packing::None || self.skip.is_none() {
            unpack_all(&self.bytes, self.packing, progress)?
        } else {
            let mut out = reserved(needed + 64)?;
            drain(
                decoder(&self.bytes, self.packing),
                needed as u64,
                &mut out,
                progress,
            )?;
            Bytes::new(out)
        };
        if all.len() < needed {
            return Err(cut_short(all.len(), needed));
        }
        let start = self.skip.unwrap_or(all.len() - self.len);
        Ok(all.part(start..start + self.len))
    }
}
