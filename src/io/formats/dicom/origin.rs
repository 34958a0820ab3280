//! Where a DICOM object is kept: in a file, or in a zip archive.

use std::path::PathBuf;

use crate::field::Bytes;
use crate::io::formats::input::{Archive, Input};
use crate::io::formats::streams::{broken_stream, drain};
use crate::{Progress, Result};
use std::io::Read;

#[derive(Clone)]
pub(super) struct Origin {
    /// For an entry of an archive, the archive's path with the entry's name after it.
    pub path: PathBuf,
    pub entry: Option<(Archive, usize)>,
}

impl Origin {
    pub(super) fn file(path: &std::path::Path) -> Self {
        Self {
            path: path.to_owned(),
            entry: None,
        }
    }

    pub(super) fn open(&self) -> Result<Input> {
        // Lengths within a DICOM file have 32 bits.
        self.open_with(|entry, bytes| drain(entry, u32::MAX.into(), bytes, &Progress::default()))
    }

    /// Of an archive's entry, no more than `most` bytes are inflated.
    pub(super) fn open_start(&self, most: u64) -> Result<Input> {
        self.open_with(|entry, bytes| {
            entry.take(most).read_to_end(bytes).map_err(broken_stream)?;
            Ok(())
        })
    }

    fn open_with(
        &self,
        inflate: impl FnOnce(&mut dyn Read, &mut Vec<u8>) -> Result<()>,
    ) -> Result<Input> {
        let Some((mut archive, index)) = self.entry.clone() else {
            return Input::open(&self.path);
        };
        let mut entry = archive.by_index(index).map_err(broken_stream)?;
        let mut bytes = Vec::new();
        inflate(&mut entry, &mut bytes)?;
        Input::of_bytes(&self.path, Bytes::new(bytes))
    }
}
