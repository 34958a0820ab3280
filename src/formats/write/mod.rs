//! Writing files whole or not at all.

mod arrays;
mod meshes;

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub(crate) use arrays::{npy, volume};
pub(crate) use meshes::mesh;

use crate::{Error, Result};

/// Waiting for the disk is worth it for a scene or a figure, but would double the time that a large mesh takes.
const MOST_SYNCED: u64 = 4 << 20;

/// A path to write to that is none of the inputs.
#[derive(Clone, Debug)]
pub(crate) struct Target(PathBuf);

impl Target {
    pub(crate) fn new(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        if let Ok(existing) = path.canonicalize()
            && inputs
                .iter()
                .any(|input| input.canonicalize().is_ok_and(|input| input == existing))
        {
            return Err(Error::new(
                "it is an input, and inputs are never overwritten",
                "Choose another name",
            )
            .in_file(path));
        }
        Ok(Self(path.to_owned()))
    }

    /// The path's extension, which must be one of those given.
    pub(crate) fn extension(&self, known: &[&'static str]) -> Result<&'static str> {
        let found = known.iter().find(|known| {
            self.0
                .extension()
                .is_some_and(|extension| extension.eq_ignore_ascii_case(known))
        });
        let endings: Vec<_> = known.iter().map(|known| format!(".{known}")).collect();
        found.copied().ok_or_else(|| {
            Error::new(
                "this cannot be written in that format",
                format!("End the name in {}", endings.join(" or ")),
            )
            .in_file(&self.0)
        })
    }

    /// Writes a temporary file beside the target and renames it, so a failure leaves any earlier file whole.
    pub(crate) fn write(
        &self,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        let path = self.0.canonicalize().unwrap_or_else(|_| self.0.clone());
        let write = || {
            if path.exists() && !path.is_file() {
                return Err(io::Error::other("it is not an ordinary file"));
            }
            // Unlike the default, a plain `create` gives the permissions that the user expects.
            let create = |name: &Path| std::fs::File::create_new(name);
            let temporary = tempfile::Builder::new()
                .prefix(".isoscope-")
                .make_in(path.parent().unwrap_or(Path::new("")).join("."), create)?;
            let mut out = BufWriter::with_capacity(1 << 20, temporary.as_file());
            contents(&mut out)?;
            let file = out.into_inner()?;
            if let Ok(earlier) = path.metadata() {
                file.set_permissions(earlier.permissions())?;
            }
            if file.metadata()?.len() <= MOST_SYNCED {
                file.sync_all()?;
            }
            temporary
                .persist(&path)
                .map(drop)
                .map_err(|error| error.error)
        };
        let cause = |error: io::Error| {
            if error.kind() == io::ErrorKind::Other {
                error.to_string()
            } else {
                error.kind().to_string()
            }
        };
        write().map_err(|error| {
            Error::new(
                format!("it cannot be written ({})", cause(error)),
                "Choose a folder that exists, is writable and has room",
            )
            .in_file(&self.0)
        })
    }

    pub(crate) fn write_bytes(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.write(|out| out.write_all(bytes.as_ref()))
    }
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
        let error = target
            .write(|out| {
                out.write_all(&[0; 3 << 20])
                    .and(Err(io::ErrorKind::StorageFull.into()))
            })
            .unwrap_err();
        assert!(error.to_string().contains("figure.svg"));
        assert_eq!(
            (
                std::fs::read_to_string(&path).unwrap().as_str(),
                folder.path().read_dir().unwrap().count()
            ),
            ("whole", 1)
        );
        assert!(Target::new(&folder.path().join("./figure.svg"), &[path]).is_err());
    }
}
