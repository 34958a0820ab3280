//! Binary headers with fields at fixed offsets.

pub(super) use crate::field::ByteOrder;
use crate::field::{Bytes, SampleType, Samples};

impl ByteOrder {
    /// Reads bytes as numbers of this order.
    pub(super) fn samples(self, bytes: Bytes, kind: SampleType) -> Samples {
        Samples::stored(bytes, kind, self)
    }
}

/// The bytes of a binary header.
#[derive(Clone, Copy)]
pub(super) struct Record<'a> {
    pub bytes: &'a [u8],
    order: ByteOrder,
}

impl<'a> Record<'a> {
    pub(super) fn new(bytes: &'a [u8], order: ByteOrder) -> Self {
        Self { bytes, order }
    }

    pub(super) fn order(self) -> ByteOrder {
        self.order
    }

    /// Reads `N` numbers in a row. They are all zero if the row goes beyond the end.
    pub(super) fn many<const N: usize>(self, kind: SampleType, offset: usize) -> [f64; N] {
        let Some(bytes) = self.bytes.get(offset..offset + N * kind.size()) else {
            return [0.0; N];
        };
        let samples = self.order.samples(Bytes::new(bytes.to_vec()), kind);
        std::array::from_fn(|index| samples.get(index))
    }

    pub(super) fn one(self, kind: SampleType, offset: usize) -> f64 {
        self.many::<1>(kind, offset)[0]
    }
}
