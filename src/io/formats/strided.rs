//! A picture whose pixels and rows lie at fixed distances, with other data between them.

use super::input::cut_short;
use super::loader::{Span, len_of};
use super::memory::reserved;
use crate::Result;
use crate::field::{Bytes, SampleType, Samples};

/// Distances are in bytes. The numbers are little-endian.
#[derive(Clone, Copy)]
pub(super) struct Strided {
    pub kind: SampleType,
    pub pixel_stride: usize,
    pub row_stride: usize,
}

impl Strided {
    /// The chosen columns and rows of the picture that `bytes` start with.
    pub(super) fn read(self, bytes: &[u8], spans: &[Span]) -> Result<Samples> {
        let size = self.kind.size();
        let columns = &spans[0];
        let rows = &spans[1];
        let needed = (rows.range.end - 1)
            .saturating_mul(self.row_stride)
            .saturating_add((columns.range.end - 1).saturating_mul(self.pixel_stride))
            .saturating_add(size);
        if bytes.len() < needed {
            return Err(cut_short(bytes.len(), needed));
        }
        let mut out = reserved(len_of(spans) * size)?;
        for row in rows.indices() {
            let row = &bytes[row * self.row_stride..];
            if columns.step == 1 && self.pixel_stride == size {
                out.extend_from_slice(&row[columns.range.start * size..columns.range.end * size]);
                continue;
            }
            for column in columns.indices() {
                out.extend_from_slice(&row[column * self.pixel_stride..][..size]);
            }
        }
        Ok(Samples::little_endian(Bytes::new(out), self.kind))
    }
}
