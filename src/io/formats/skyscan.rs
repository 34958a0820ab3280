//! The log that Bruker's SkyScan programs leave beside their pictures. It gives the size of a voxel,
//! and its name tells the slices from the projections.

use std::path::{Path, PathBuf};

use super::header::decode_text;
use super::paths::{Folder, display_name};

/// A longer file is some other log.
const MOST_BYTES: u64 = 1 << 20;
const RECONSTRUCTED: &str = "_rec";

pub(super) struct Log {
    /// Its name in lower case, with which those of its pictures start.
    stem: String,
    /// In micrometres.
    pub spacing: Option<[f64; 3]>,
}

impl Log {
    /// The log of some of the pictures. That of a reconstruction comes before that of its scan.
    pub(super) fn beside(pictures: &[PathBuf]) -> Option<Self> {
        let folder = pictures.first()?.parent()?.join(".");
        let files = Folder::read(&folder).ok()?.files;
        let logs = files.iter().filter_map(|path| Self::read(path));
        logs.filter(|log| pictures.iter().filter(|path| log.describes(path)).count() > 1)
            .max_by_key(Self::is_of_slices)
    }

    fn read(path: &Path) -> Option<Self> {
        if !path.extension()?.eq_ignore_ascii_case("log")
            || path.metadata().ok()?.len() > MOST_BYTES
        {
            return None;
        }
        let text = decode_text(&std::fs::read(path).ok()?).to_lowercase();
        if !text.contains("[system]") || !text.contains("[acquisition]") {
            return None;
        }
        // Each reconstruction adds a section, so the last is that of these slices.
        let section = text
            .rsplit_once("[reconstruction]")
            .map_or("", |(_, section)| section);
        let number = |key: &str| {
            let mut entries = section
                .split(['\r', '\n'])
                .filter_map(|line| line.split_once('='));
            let (_, value) = entries.find(|(name, _)| name.trim() == key)?;
            value
                .trim()
                .replace(',', ".")
                .parse::<f64>()
                .ok()
                .filter(|&number| number > 0.0)
        };
        let step = number("section to section step").unwrap_or(1.0);
        Some(Self {
            stem: display_name(path).to_lowercase(),
            spacing: number("pixel size (um)").map(|pixel| [pixel, pixel, step * pixel]),
        })
    }

    pub(super) fn is_of_slices(&self) -> bool {
        self.stem.contains(RECONSTRUCTED)
    }

    /// Whether a picture is named as the log is, with a number after that.
    pub(super) fn describes(&self, picture: &Path) -> bool {
        let name = display_name(picture).to_lowercase();
        let number = name.strip_prefix(&self.stem).unwrap_or_default();
        !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit())
    }
}
