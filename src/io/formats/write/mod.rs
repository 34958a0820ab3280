//! Writing files whole or not at all.

mod arrays;
mod gltf;
mod header;
mod items;
mod masks;
#[cfg(test)]
mod mesh_tests;
mod meshes;
mod model;
mod mrc;
mod nifti;
mod three_mf;
mod tiff;
mod unfinished;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub(crate) use arrays::{npy, volume};
pub(crate) use masks::{MASK_FORMATS, mask, mask_in_parts};
pub(crate) use meshes::{MESH_FORMATS, bytes_per_triangle, model};
pub(crate) use model::{Colours, Model, Surface};

use unfinished::Unfinished;
pub(crate) use unfinished::abandon_and_exit;

use crate::{Error, Result};

/// Waiting for the disk is worth it for a scene or a figure, but would double the time that a large mesh takes.
const MOST_SYNCED_BYTES: u64 = 4 << 20;
const BUFFER_BYTES: usize = 1 << 20;

/// A path to write to, which is known not to be one of the inputs.
#[derive(Clone, Debug)]
pub(crate) struct Target {
    path: PathBuf,
    inputs: Vec<PathBuf>,
}

impl Target {
    pub(crate) fn new(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        if is_among(path, inputs) {
            let error = Error::new(
                "it is an input, and inputs are never overwritten",
                "Choose another name",
            );
            return Err(error.in_file(path));
        }
        Ok(Self {
            path: path.to_owned(),
            inputs: inputs.to_vec(),
        })
    }

    /// The path's extension, which must be one of those given.
    pub(crate) fn extension(&self, known: &[&'static str]) -> Result<&'static str> {
        if let Some(found) = known_extension(&self.path, known) {
            return Ok(found);
        }
        let endings: Vec<_> = known.iter().map(|known| format!(".{known}")).collect();
        let error = Error::new(
            "this cannot be written in that format",
            format!("End the name in {}", endings.join(" or ")),
        );
        Err(error.in_file(&self.path))
    }

    /// Writes a temporary file beside the target and renames it, so a failure leaves any earlier file whole.
    pub(crate) fn write(
        &self,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        // If the path is a link, the file that it points to is replaced.
        let path = self
            .path
            .canonicalize()
            .unwrap_or_else(|_| self.path.clone());
        let checked = |out: &mut dyn Write| {
            contents(out)?;
            super::check_maps(&self.inputs).map_err(io::Error::other)
        };
        let outcome = replace_file(&path, checked);
        super::check_maps(&self.inputs)?;
        outcome.map_err(|error| unwritable(&error).in_file(&self.path))
    }

    pub(crate) fn write_bytes(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(|out| out.write_all(bytes.as_ref()))
    }
}

/// Which of some extensions a path ends in, in either case. One may have two parts, as `nii.gz` has.
pub(crate) fn known_extension(path: &Path, known: &[&'static str]) -> Option<&'static str> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let ends_in = |extension: &&str| {
        name.strip_suffix(extension)
            .is_some_and(|stem| stem.len() > 1 && stem.ends_with('.'))
    };
    known.iter().copied().find(ends_in)
}

/// Whether the path leads to the same file as one of the others.
fn is_among(path: &Path, others: &[PathBuf]) -> bool {
    let Ok(existing) = path.canonicalize() else {
        return false;
    };
    others
        .iter()
        .filter_map(|other| other.canonicalize().ok())
        .any(|other| other == existing)
}

fn replace_file(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    if path.exists() && !path.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let folder = path.parent().unwrap_or(Path::new("")).join(".");
    // A temporary file is private by default. Creating it plainly gives the permissions that the user expects.
    let temporary = tempfile::Builder::new()
        .prefix(".isoscope-")
        .make_in(folder, Unfinished::create)?;
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, &temporary.as_file().0);
    contents(&mut out)?;
    let file = out.into_inner()?;
    if let Ok(earlier) = path.metadata() {
        file.set_permissions(earlier.permissions())?;
    }
    if file.metadata()?.len() <= MOST_SYNCED_BYTES {
        file.sync_all()?;
    }
    temporary.persist(path)?;
    Ok(())
}

fn unwritable(error: &io::Error) -> Error {
    let cause = match error.kind() {
        io::ErrorKind::Other => error.to_string(),
        kind => kind.to_string(),
    };
    Error::new(
        format!("it cannot be written ({cause})"),
        "Choose a folder that exists, is writable and has room",
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_earlier_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("figure.svg");
        let target = Target::new(&path, &[]).unwrap();
        target.write_bytes("whole").unwrap();

        let outcome = target.write(|out| {
            out.write_all(&vec![0; 3 * BUFFER_BYTES])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(outcome.unwrap_err().to_string().contains("figure.svg"));
        assert_eq!(std::fs::read_to_string(&path).unwrap(), "whole");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    #[test]
    fn an_input_is_refused_however_its_path_is_spelt() {
        let folder = tempfile::tempdir().unwrap();
        let input = folder.path().join("volume.nrrd");
        std::fs::write(&input, "data").unwrap();
        assert!(Target::new(&folder.path().join("./volume.nrrd"), &[input]).is_err());
    }
}
