//! Numbers in the type that the file stores them in, without a copy where the file allows.

use std::ops::{Deref, Range};
use std::sync::Arc;

use rayon::prelude::*;

use crate::base::simd::vectorised;
use crate::base::text::{Choice, choices};

/// Enough work to be worth handing to another thread.
const BYTES_PER_TASK: usize = 1 << 16;
const SAMPLES_PER_TASK: usize = 1 << 14;

/// A shared, immutable run of bytes: part of a buffer or of a mapped file.
#[derive(Clone)]
pub(crate) struct Bytes {
    owner: Arc<dyn AsRef<[u8]> + Send + Sync>,
    range: Range<usize>,
}

impl Bytes {
    pub(crate) fn new(owner: impl AsRef<[u8]> + Send + Sync + 'static) -> Self {
        Self {
            range: 0..owner.as_ref().len(),
            owner: Arc::new(owner),
        }
    }

    /// The part within `range`, cut short where the bytes end.
    pub(crate) fn part(&self, range: Range<usize>) -> Self {
        let [start, end] =
            [range.start, range.end].map(|at| self.range.start + at.min(self.range.len()));
        Self {
            owner: self.owner.clone(),
            range: start..end.max(start),
        }
    }

    pub(crate) fn after(&self, offset: usize) -> Self {
        self.part(offset..usize::MAX)
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &(*self.owner).as_ref()[self.range.clone()]
    }
}

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        self
    }
}

choices! {
    /// The type of a stored number.
    pub(crate) enum SampleType {
        Uint8 = "uint8",
        Int8 = "int8",
        Uint16 = "uint16",
        Int16 = "int16",
        Uint32 = "uint32",
        Int32 = "int32",
        Uint64 = "uint64",
        Int64 = "int64",
        Float16 = "float16",
        Float32 = "float32",
        Float64 = "float64",
    }
}

impl SampleType {
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Uint8 | Self::Int8 => 1,
            Self::Uint16 | Self::Int16 | Self::Float16 => 2,
            Self::Uint32 | Self::Int32 | Self::Float32 => 4,
            Self::Uint64 | Self::Int64 | Self::Float64 => 8,
        }
    }

    /// `u`, `i` or `f`, as NumPy writes it.
    pub(crate) fn letter(self) -> char {
        match self {
            Self::Uint8 | Self::Uint16 | Self::Uint32 | Self::Uint64 => 'u',
            Self::Int8 | Self::Int16 | Self::Int32 | Self::Int64 => 'i',
            Self::Float16 | Self::Float32 | Self::Float64 => 'f',
        }
    }

    pub(crate) fn from_letter(letter: char, size: usize) -> Option<Self> {
        let matches = |kind: &Self| kind.letter() == letter && kind.size() == size;
        Self::ALL.iter().copied().find(matches)
    }

    /// `u8`, `f32` and so on.
    pub(crate) fn short_name(self) -> String {
        format!("{}{}", self.letter(), 8 * self.size())
    }
}

/// A Rust type that is one of the [`SampleType`]s.
pub(crate) trait Sample: bytemuck::Pod + Send + Sync {
    const TYPE: SampleType;
}

macro_rules! sample_types {
    ($($rust:ty => $kind:ident),+) => { $(impl Sample for $rust { const TYPE: SampleType = SampleType::$kind; })+ };
}
sample_types!(u8 => Uint8, u16 => Uint16, i16 => Int16, u32 => Uint32, i32 => Int32, f32 => Float32, f64 => Float64);

struct Typed<T>(Vec<T>);

impl<T: Sample> AsRef<[u8]> for Typed<T> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice(&self.0)
    }
}

/// Which end of a stored number comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    pub(crate) const NATIVE: Self = if cfg!(target_endian = "big") {
        Self::Big
    } else {
        Self::Little
    };
}

/// Little-endian numbers of one type. They need no alignment, so a mapped file serves wherever its header ends.
#[derive(Clone)]
pub(crate) struct Samples {
    bytes: Bytes,
    kind: SampleType,
}

impl<T: Sample> From<Vec<T>> for Samples {
    fn from(values: Vec<T>) -> Self {
        Self::stored(Bytes::new(Typed(values)), T::TYPE, ByteOrder::NATIVE)
    }
}

impl Samples {
    pub(crate) fn little_endian(bytes: Bytes, kind: SampleType) -> Self {
        Self { bytes, kind }
    }

    /// Numbers as a file stores them. Big-endian ones are copied.
    pub(crate) fn stored(bytes: Bytes, kind: SampleType, order: ByteOrder) -> Self {
        if order == ByteOrder::Little || kind.size() == 1 {
            return Self { bytes, kind };
        }
        let mut swapped = bytes.to_vec();
        swapped.par_chunks_mut(BYTES_PER_TASK).for_each(|run| {
            for number in run.chunks_exact_mut(kind.size()) {
                number.reverse();
            }
        });
        Self {
            bytes: Bytes::new(swapped),
            kind,
        }
    }

    pub(crate) fn kind(&self) -> SampleType {
        self.kind
    }

    pub(crate) fn bytes(&self) -> &Bytes {
        &self.bytes
    }

    pub(crate) fn len(&self) -> usize {
        self.bytes.len() / self.kind.size()
    }

    pub(crate) fn part(&self, range: Range<usize>) -> Self {
        Self {
            bytes: self
                .bytes
                .part(range.start * self.kind.size()..range.end * self.kind.size()),
            kind: self.kind,
        }
    }

    /// Converts the samples from `start` on.
    pub(crate) fn read(&self, start: usize, out: &mut [f64]) {
        let bytes = &self.bytes[start * self.kind.size()..][..out.len() * self.kind.size()];
        vectorised!(decode(self.kind, bytes, out));
    }

    pub(crate) fn get(&self, index: usize) -> f64 {
        let mut value = [0.0];
        decode(
            self.kind,
            &self.bytes[index * self.kind.size()..][..self.kind.size()],
            &mut value,
        );
        value[0]
    }

    /// Eight samples for little more than the price of one, since their type is looked at once.
    pub(crate) fn get_eight(&self, indices: [usize; 8]) -> [f64; 8] {
        fn gathered<const SIZE: usize>(
            bytes: &[u8],
            indices: [usize; 8],
            kind: SampleType,
        ) -> [f64; 8] {
            let samples = bytes.as_chunks::<SIZE>().0;
            let mut chosen = [[0; SIZE]; 8];
            for (sample, index) in chosen.iter_mut().zip(indices) {
                *sample = samples[index];
            }
            let mut values = [0.0; 8];
            decode(kind, chosen.as_flattened(), &mut values);
            values
        }
        match self.kind.size() {
            1 => gathered::<1>(&self.bytes, indices, self.kind),
            2 => gathered::<2>(&self.bytes, indices, self.kind),
            4 => gathered::<4>(&self.bytes, indices, self.kind),
            _ => gathered::<8>(&self.bytes, indices, self.kind),
        }
    }

    pub(crate) fn to_f64(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.len()];
        self.read(0, &mut values);
        values
    }

    /// Copies the samples at `x + y + z` for all offsets in the three lists, x fastest. This one routine crops,
    /// thins, wraps, flips and transposes.
    pub(crate) fn gather(&self, [xs, ys, zs]: &[Vec<usize>; 3]) -> Self {
        let size = self.kind.size();
        let copy_row = match size {
            1 => gather_row::<1>,
            2 => gather_row::<2>,
            4 => gather_row::<4>,
            _ => gather_row::<8>,
        };
        let from = &*self.bytes;
        let mut out = vec![0; xs.len() * ys.len() * zs.len() * size];
        let row_bytes = (xs.len() * size).max(1);
        let rows_per_task = 1 + SAMPLES_PER_TASK / xs.len().max(1);
        let rows = out.par_chunks_mut(row_bytes).with_min_len(rows_per_task);
        rows.enumerate().for_each(|(row, out)| {
            let base = ys[row % ys.len()] + zs[row / ys.len()];
            copy_row(from, base, xs, out);
        });
        Self::little_endian(Bytes::new(out), self.kind)
    }
}

fn gather_row<const SIZE: usize>(from: &[u8], base: usize, xs: &[usize], out: &mut [u8]) {
    let from = &from.as_chunks::<SIZE>().0[base..];
    for (out, &x) in out.as_chunks_mut::<SIZE>().0.iter_mut().zip(xs) {
        *out = from[x];
    }
}

#[inline(always)]
fn decode(kind: SampleType, bytes: &[u8], out: &mut [f64]) {
    macro_rules! convert {
        ($read:expr) => {
            for (out, &stored) in out.iter_mut().zip(bytes.as_chunks().0) {
                *out = $read(stored) as f64;
            }
        };
    }
    match kind {
        SampleType::Uint8 => convert!(u8::from_le_bytes),
        SampleType::Int8 => convert!(i8::from_le_bytes),
        SampleType::Uint16 => convert!(u16::from_le_bytes),
        SampleType::Int16 => convert!(i16::from_le_bytes),
        SampleType::Uint32 => convert!(u32::from_le_bytes),
        SampleType::Int32 => convert!(i32::from_le_bytes),
        SampleType::Uint64 => convert!(u64::from_le_bytes),
        SampleType::Int64 => convert!(i64::from_le_bytes),
        SampleType::Float16 => convert!(|stored| half::f16::from_le_bytes(stored).to_f32()),
        SampleType::Float32 => convert!(f32::from_le_bytes),
        SampleType::Float64 => convert!(f64::from_le_bytes),
    }
}
