//! The one error type. Every message says what went wrong and what to do about it.

use std::fmt::Display;
use std::path::Path;

/// Why a file could not be read or written, or a result not computed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// [`Progress::cancel`](crate::Progress::cancel) was called.
    #[error("cancelled")]
    Cancelled,
    /// The data or the request cannot be used.
    #[error("{}{cause}. {cure}.", file.as_ref().map(|file| format!("{file}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Unusable {
        /// The file concerned, if there is one.
        file: Option<String>,
        /// What is wrong.
        cause: String,
        /// What to do.
        cure: String,
    },
    /// The file has no header, so its layout must be given.
    #[error(
        "{file}: no header says how its {bytes} bytes are laid out. Give --dims X,Y,Z and --type, \
         or name it like scan_64x64x32_uint16.raw."
    )]
    #[non_exhaustive]
    Headerless {
        /// The file concerned.
        file: String,
        /// Its length, after inflating if it is gzipped.
        bytes: usize,
    },
}

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// What went wrong, and what to do about it. A [`Source`](crate::blocks::Source) reports its faults so.
    pub fn new(cause: impl Display, cure: impl Display) -> Self {
        let cause = cause.to_string().trim_end_matches('.').to_owned();
        Self::Unusable {
            file: None,
            cause,
            cure: cure.to_string(),
        }
    }

    /// A file that breaks its format's rules or ends early.
    pub(crate) fn damaged(cause: impl Display) -> Self {
        Self::new(cause, "Copy or export the file again")
    }

    /// Says which part of the file is concerned, such as `chunk 1.0.1`.
    pub(crate) fn within(mut self, part: &str) -> Self {
        if let Self::Unusable { cause, .. } = &mut self {
            *cause = format!("{part}: {cause}");
        }
        self
    }

    /// Names the file, unless a more specific one is named already.
    pub(crate) fn in_file(mut self, path: impl AsRef<Path>) -> Self {
        if let Self::Unusable {
            file: file @ None, ..
        } = &mut self
        {
            *file = Some(path.as_ref().display().to_string());
        }
        self
    }
}
