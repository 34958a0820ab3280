//! Binary headers with fields at fixed offsets.

use crate::field::{Bytes, SampleType, Samples};

#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub bytes: &'a [u8],
    pub big_endian: bool,
}

impl Record<'_> {
    /// `N` numbers in a row; zeros beyond the end.
    pub(super) fn many<const N: usize>(self, kind: SampleType, offset: usize) -> [f64; N] {
        let bytes = self
            .bytes
            .get(offset..offset + N * kind.size())
            .map_or_else(|| vec![0; N * kind.size()], <[u8]>::to_vec);
        let samples = Samples::new(Bytes::new(bytes), kind, self.big_endian);
        std::array::from_fn(|index| samples.get(index))
    }

    pub(super) fn one(self, kind: SampleType, offset: usize) -> f64 {
        self.many::<1>(kind, offset)[0]
    }
}
