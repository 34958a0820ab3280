//! Reads an array's numbers when they are needed: all of them, or a box.
//!
//! Axes are always listed with the fastest first.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::guard::guarded;
use super::input::Block;
use super::memory::{reserved, zeroed};
use crate::field::{ByteOrder, Bytes, SampleType, Samples};
use crate::{Error, Progress, Result};

/// Rows shorter than this are joined before they are copied.
const SHORTEST_ROW: usize = 64;

/// Every `step`-th index of a range along one axis.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Span {
    pub range: Range<usize>,
    pub step: usize,
}

impl Span {
    pub(super) fn all(size: usize) -> Self {
        Self {
            range: 0..size,
            step: 1,
        }
    }

    pub(super) fn one(index: usize) -> Self {
        Self {
            range: index..index + 1,
            step: 1,
        }
    }

    pub(super) fn indices(&self) -> impl ExactSizeIterator<Item = usize> + use<> {
        self.range.clone().step_by(self.step)
    }

    pub(super) fn len(&self) -> usize {
        self.indices().len()
    }
}

pub(super) fn whole_spans(sizes: &[usize]) -> Vec<Span> {
    sizes.iter().copied().map(Span::all).collect()
}

pub(super) fn len_of(spans: &[Span]) -> usize {
    spans.iter().map(Span::len).product()
}

/// The place of every chosen sample in an array of some sizes, in order.
pub(super) fn offsets(sizes: &[usize], spans: &[Span]) -> Vec<usize> {
    let mut offsets = vec![0];
    let mut stride = 1;
    for (size, span) in sizes.iter().zip(spans) {
        let mut longer = Vec::with_capacity(offsets.len() * span.len());
        for index in span.indices() {
            longer.extend(offsets.iter().map(|offset| offset + index * stride));
        }
        offsets = longer;
        stride *= size;
    }
    offsets
}

type ReadAll = dyn Fn(&Progress) -> Result<Samples> + Send + Sync;
type ReadBox = dyn Fn(&[Span], &Progress) -> Result<Samples> + Send + Sync;

#[derive(Clone)]
pub(super) enum Loader {
    /// The numbers can only be decoded all at once. They are kept once a part has been asked for.
    Whole {
        read: Arc<ReadAll>,
        kept: Arc<OnceLock<Samples>>,
    },
    /// They lie in the file as they are.
    Mapped {
        bytes: Bytes,
        kind: SampleType,
        order: ByteOrder,
    },
    /// Any box can be decoded by itself. `tile` is the size of what is decoded at once.
    Boxes {
        sizes: Vec<usize>,
        tile: Vec<usize>,
        read: Arc<ReadBox>,
    },
}

impl Loader {
    pub(super) fn whole(
        read: impl Fn(&Progress) -> Result<Samples> + Send + Sync + 'static,
    ) -> Self {
        Self::Whole {
            read: Arc::new(read),
            kept: Arc::default(),
        }
    }

    /// Binary numbers in one block, or in several in a row.
    pub(super) fn of_blocks(blocks: Vec<Block>, kind: SampleType, order: ByteOrder) -> Self {
        if let [block] = &blocks[..]
            && let Some(bytes) = block.plain()
        {
            return Self::Mapped { bytes, kind, order };
        }
        Self::whole(move |progress| {
            let mut parts: Vec<Bytes> = blocks
                .par_iter()
                .map(|block| block.read(progress))
                .collect::<Result<_>>()?;
            let bytes = if parts.len() == 1 {
                parts.remove(0)
            } else {
                joined(&parts)?
            };
            Ok(order.samples(bytes, kind))
        })
    }

    /// Many arrays of the sizes `inner`, which further axes count: the pages of a file, say.
    /// `read_one` reads a box of the array with a number. They are decoded in parallel, into place.
    pub(super) fn stacked(
        inner: &[usize],
        outer: &[usize],
        kind: SampleType,
        read_one: impl Fn(usize, &[Span], &Progress) -> Result<Samples> + Send + Sync + 'static,
    ) -> Self {
        let rank = inner.len();
        let counts = outer.to_vec();
        let read = move |spans: &[Span], progress: &Progress| {
            let (within, among) = spans.split_at(rank);
            let numbers = offsets(&counts, among);
            if let [only] = numbers[..] {
                return read_one(only, within, progress);
            }
            let part_bytes = len_of(within) * kind.size();
            let mut all = zeroed(part_bytes * numbers.len())?;
            let fill = |(out, &number): (&mut [u8], &usize)| {
                let part = guarded(|| read_one(number, within, &Progress::default()))?;
                check_len(&part, len_of(within))?;
                out.copy_from_slice(part.bytes());
                progress.advance(part_bytes)
            };
            first_error(all.par_chunks_mut(part_bytes).zip(&numbers).map(fill))?;
            Ok(Samples::little_endian(Bytes::new(all), kind))
        };
        Self::Boxes {
            sizes: [inner, outer].concat(),
            tile: [inner, &vec![1; outer.len()]].concat(),
            read: Arc::new(read),
        }
    }

    /// Says how much is decoded at once along the fastest axes.
    pub(super) fn with_tile(mut self, sides: &[usize]) -> Self {
        if let Self::Boxes { tile, .. } = &mut self {
            for (own, &side) in tile.iter_mut().zip(sides) {
                *own = side;
            }
        }
        self
    }

    /// The same bytes as another type of the same size.
    pub(super) fn into_type(self, kind: SampleType) -> Self {
        let retyped = move |samples: Samples| Samples::little_endian(samples.bytes().clone(), kind);
        match self {
            Self::Whole { read, .. } => Self::whole(move |progress| read(progress).map(retyped)),
            Self::Mapped { bytes, order, .. } => Self::Mapped { bytes, kind, order },
            Self::Boxes { sizes, tile, read } => Self::Boxes {
                sizes,
                tile,
                read: Arc::new(move |spans, progress| read(spans, progress).map(retyped)),
            },
        }
    }

    pub(super) fn all(&self, progress: &Progress) -> Result<Samples> {
        match self {
            Self::Whole { read, kept } => kept
                .get()
                .map_or_else(|| read(progress), |all| Ok(all.clone())),
            Self::Mapped { bytes, kind, order } => Ok(order.samples(bytes.clone(), *kind)),
            Self::Boxes { sizes, read, .. } => read(&whole_spans(sizes), progress),
        }
    }

    /// A box of an array of which nothing is to be kept.
    pub(super) fn read_once(
        &self,
        sizes: &[usize],
        spans: &[Span],
        progress: &Progress,
    ) -> Result<Samples> {
        match self {
            Self::Whole { .. } => select(&self.all(progress)?, sizes, spans),
            _ => self.read(sizes, spans, progress),
        }
    }

    /// A box of the array, which has the given sizes.
    pub(super) fn read(
        &self,
        sizes: &[usize],
        spans: &[Span],
        progress: &Progress,
    ) -> Result<Samples> {
        match self {
            Self::Whole { kept, .. } => {
                let all = self.all(progress)?;
                if spans != whole_spans(sizes) {
                    _ = kept.set(all.clone());
                }
                select(&all, sizes, spans)
            }
            Self::Mapped { bytes, kind, order } => {
                let unswapped =
                    select(&Samples::little_endian(bytes.clone(), *kind), sizes, spans)?;
                Ok(order.samples(unswapped.bytes().clone(), *kind))
            }
            Self::Boxes { read, .. } => read(spans, progress),
        }
    }
}

/// The error that comes first in the data, whichever thread is fastest.
pub(super) fn first_error(outcomes: impl IndexedParallelIterator<Item = Result<()>>) -> Result<()> {
    outcomes.find_first(Result::is_err).unwrap_or(Ok(()))
}

/// A box of samples that are in memory. It is not copied if it lies in one piece.
pub(super) fn select(all: &Samples, sizes: &[usize], spans: &[Span]) -> Result<Samples> {
    check_len(all, sizes.iter().product())?;
    let place = |pick: fn(&Span) -> usize| {
        let ends: Vec<Span> = spans.iter().map(|span| Span::one(pick(span))).collect();
        offsets(sizes, &ends)[0]
    };
    let first = place(|span| span.range.start);
    let last = place(|span| span.range.start + (span.len() - 1) * span.step);
    if last + 1 - first == len_of(spans) {
        return Ok(all.part(first..last + 1));
    }
    let row_rank = (1..spans.len())
        .find(|&rank| len_of(&spans[..rank]) >= SHORTEST_ROW)
        .unwrap_or(spans.len());
    let row_stride: usize = sizes[..row_rank].iter().product();
    let columns = offsets(&sizes[..row_rank], &spans[..row_rank]);
    let rows = offsets(&sizes[row_rank..], &spans[row_rank..])
        .into_iter()
        .map(|row| row * row_stride)
        .collect();
    Ok(all.gather(&[columns, rows, vec![0]]))
}

pub(super) fn check_len(samples: &Samples, expected: usize) -> Result<()> {
    if samples.len() != expected {
        return Err(Error::damaged(format!(
            "it has {} numbers where {expected} belong",
            samples.len()
        )));
    }
    Ok(())
}

pub(super) fn joined(parts: &[impl AsRef<[u8]>]) -> Result<Bytes> {
    let len = parts.iter().map(|part| part.as_ref().len()).sum();
    let mut all = reserved(len)?;
    for part in parts {
        all.extend_from_slice(part.as_ref());
    }
    Ok(Bytes::new(all))
}
