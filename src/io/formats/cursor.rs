//! Reads little-endian fields one after another, and fails where the bytes end.

use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    bytes: &'a [u8],
    /// Where the next field starts.
    pub at: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(bytes: &'a [u8], at: usize) -> Self {
        Self { bytes, at }
    }

    pub(super) fn is_at_end(&self) -> bool {
        self.at >= self.bytes.len()
    }

    pub(super) fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        let rest = self.bytes.get(self.at..).unwrap_or_default();
        let taken = rest
            .get(..len)
            .ok_or_else(|| Error::damaged("it is cut short, or points beyond its end"))?;
        self.at += len;
        Ok(taken)
    }

    pub(super) fn skip(&mut self, len: usize) -> Result<()> {
        self.take(len).map(|_| ())
    }

    pub(super) fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut array = [0; N];
        array.copy_from_slice(self.take(N)?);
        Ok(array)
    }

    pub(super) fn byte(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub(super) fn int32(&mut self) -> Result<i32> {
        self.array().map(i32::from_le_bytes)
    }

    /// A count or an offset of 32 bits.
    pub(super) fn size32(&mut self) -> Result<usize> {
        Ok(u32::from_le_bytes(self.array()?) as usize)
    }

    /// A count or an offset of 64 bits.
    pub(super) fn size64(&mut self) -> Result<usize> {
        Ok(u64::from_le_bytes(self.array()?) as usize)
    }

    pub(super) fn float64(&mut self) -> Result<f64> {
        self.array().map(f64::from_le_bytes)
    }

    /// So many units of UTF-16, less any zeros at the end.
    pub(super) fn wide_text(&mut self, units: usize) -> Result<String> {
        let bytes = self.take(units.saturating_mul(2))?;
        let (text, _) = encoding_rs::UTF_16LE.decode_with_bom_removal(bytes);
        Ok(text.trim_end_matches('\0').to_owned())
    }
}
