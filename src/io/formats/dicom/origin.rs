//! Where a DICOM object is kept: in a file, or in a zip archive.

use std::path::PathBuf;

use crate::field::Bytes;
use crate::io::formats::input::{Archive, Input, broken_stream, drain};
use crate::{Progress, Result};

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
        self.open_start(u32::MAX.into())
    }

    /// Of an archive's entry, no more than `most` bytes are inflated.
    pub(super) fn open_start(&self, most: u64) -> Result<Input> {
        let Some((mut archive, index)) = self.entry.clone() else {
            return Input::open(&self.path);
        };
        let entry = archive.by_index(index).map_err(broken_stream)?;
        let mut bytes = Vec::new();
        drain(entry, most, &mut bytes, &Progress::default())?;
        Input::of_bytes(&self.path, Bytes::new(bytes))
    }
}
