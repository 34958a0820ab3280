//! Arrays that are stored as a lattice of chunks, each compressed by itself.

use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;

use super::guard::guarded;
use super::loader::{Loader, Span, first_error, len_of, offsets};
use super::memory::zeroed;
use crate::field::{ByteOrder, Bytes, Grid, SampleType, Samples};
use crate::{Error, Progress, Result};

/// The most bytes in one chunk.
const MOST_CHUNK_BYTES: usize = 1 << 32;

/// Axes are listed with the fastest first.
pub(super) struct Chunked {
    pub sizes: Vec<usize>,
    pub chunk: Vec<usize>,
    pub kind: SampleType,
    pub order: ByteOrder,
    /// The bytes of the number that stands wherever no chunk is stored.
    pub fill: Vec<u8>,
}

/// The part of a span that lies in one chunk.
#[derive(Clone)]
struct Overlap {
    /// The chunk's place along the axis.
    place: usize,
    in_chunk: Span,
    in_box: Span,
}

impl Chunked {
    /// `decode` gives all bytes of the chunk at a place in the lattice, or none if it is not stored.
    pub(super) fn loader(
        self,
        decode: impl Fn(&[usize]) -> Result<Option<Vec<u8>>> + Send + Sync + 'static,
    ) -> Result<Loader> {
        Grid::checked_len(&self.sizes)?;
        if self.chunk.len() != self.sizes.len()
            || Grid::checked_len(&self.chunk)? * self.kind.size() > MOST_CHUNK_BYTES
        {
            return Err(Error::damaged(
                "its chunks do not fit its shape, or are over 4 GB",
            ));
        }
        Ok(Loader::Boxes {
            sizes: self.sizes.clone(),
            tile: self.chunk.clone(),
            read: Arc::new(move |spans, progress| self.read(spans, &decode, progress)),
        })
    }

    fn read(
        &self,
        spans: &[Span],
        decode: &(impl Fn(&[usize]) -> Result<Option<Vec<u8>>> + Sync),
        progress: &Progress,
    ) -> Result<Samples> {
        let size = self.kind.size();
        let mut all = zeroed(len_of(spans) * size)?;
        if self.fill.len() == size && self.fill.iter().any(|&byte| byte != 0) {
            all.par_chunks_mut(size)
                .for_each(|number| number.copy_from_slice(&self.fill));
        }
        let box_sizes: Vec<usize> = spans.iter().map(Span::len).collect();
        let per_axis: Vec<Vec<Overlap>> = spans
            .iter()
            .zip(&self.chunk)
            .map(|(span, &side)| overlaps(span, side))
            .collect();
        // Decoding takes far longer than copying, so the threads seldom wait for each other here.
        let out = Mutex::new(all);
        let add_chunk = |number: usize| {
            let parts = combination(&per_axis, number);
            let place: Vec<usize> = parts.iter().map(|part| part.place).collect();
            let in_chunk: Vec<Span> = parts.iter().map(|part| part.in_chunk.clone()).collect();
            let in_box: Vec<Span> = parts.iter().map(|part| part.in_box.clone()).collect();
            if let Some(bytes) = guarded(|| self.whole_chunk(decode(&place)?))
                .map_err(|error| in_chunk_at(error, &place))?
            {
                let from = row_starts(&self.chunk, &in_chunk);
                let to = row_starts(&box_sizes, &in_box);
                let mut out = out.lock().unwrap_or_else(PoisonError::into_inner);
                for (from, to) in from.into_iter().zip(to) {
                    copy_row(
                        &bytes[from * size..],
                        &mut out[to * size..],
                        &in_chunk[0],
                        size,
                    );
                }
            }
            progress.advance(len_of(&in_box) * size)
        };
        let count: usize = per_axis.iter().map(Vec::len).product();
        first_error((0..count).into_par_iter().map(add_chunk))?;
        let all = out.into_inner().unwrap_or_else(PoisonError::into_inner);
        Ok(self.order.samples(Bytes::new(all), self.kind))
    }

    fn whole_chunk(&self, bytes: Option<Vec<u8>>) -> Result<Option<Vec<u8>>> {
        let needed = self.chunk.iter().product::<usize>() * self.kind.size();
        match &bytes {
            Some(bytes) if bytes.len() < needed => Err(Error::damaged(format!(
                "it has {} bytes where {needed} belong",
                bytes.len()
            ))),
            _ => Ok(bytes),
        }
    }
}

/// Names the chunk as its store does, with the slowest axis first.
fn in_chunk_at(error: Error, place: &[usize]) -> Error {
    let name: Vec<String> = place.iter().rev().map(usize::to_string).collect();
    error.within(&format!("chunk {}", name.join(".")))
}

fn overlaps(span: &Span, side: usize) -> Vec<Overlap> {
    let mut overlaps = Vec::new();
    let mut done = 0;
    while done < span.len() {
        let index = span.range.start + done * span.step;
        let place = index / side;
        let end = span.range.end.min((place + 1) * side);
        let in_chunk = Span {
            range: index - place * side..end - place * side,
            step: span.step,
        };
        let in_box = Span {
            range: done..done + in_chunk.len(),
            step: 1,
        };
        done += in_chunk.len();
        overlaps.push(Overlap {
            place,
            in_chunk,
            in_box,
        });
    }
    overlaps
}

/// One overlap along each axis. The numbers from 0 give every combination.
fn combination(per_axis: &[Vec<Overlap>], mut number: usize) -> Vec<&Overlap> {
    let mut parts = Vec::new();
    for overlaps in per_axis {
        parts.push(&overlaps[number % overlaps.len()]);
        number /= overlaps.len();
    }
    parts
}

fn row_starts(sizes: &[usize], spans: &[Span]) -> Vec<usize> {
    let mut firsts = spans.to_vec();
    firsts[0] = Span::one(spans[0].range.start);
    offsets(sizes, &firsts)
}

/// Both slices start with the row's first chosen number, which has `size` bytes.
pub(super) fn copy_row(from: &[u8], to: &mut [u8], row: &Span, size: usize) {
    let to = &mut to[..row.len() * size];
    if row.step == 1 {
        to.copy_from_slice(&from[..to.len()]);
        return;
    }
    for (to, from) in to.chunks_mut(size).zip(from.chunks(row.step * size)) {
        to.copy_from_slice(&from[..size]);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::field::testing::cases;
    use crate::io::formats::loader::select;

    const SIZES: [usize; 3] = [70, 7, 5];

    fn any_span(size: usize) -> impl Strategy<Value = Span> {
        (0..size, 0..size, 1..5usize).prop_map(|(a, b, step)| Span {
            range: a.min(b)..a.max(b) + 1,
            step,
        })
    }

    proptest! {
        #![proptest_config(cases(100))]
        #[test]
        fn any_box_holds_the_numbers_at_its_places(
            chunk in [1..40usize, 1..9usize, 1..6usize],
            spans in SIZES.map(any_span),
        ) {
            // Each number is its own place in the array.
            let decode = move |place: &[usize]| {
                let span = |axis: usize| Span {
                    range: place[axis] * chunk[axis]..(place[axis] + 1) * chunk[axis],
                    step: 1,
                };
                let places = offsets(&SIZES, &[0, 1, 2].map(span));
                Ok(Some(places.into_iter().flat_map(|at| (at as u16).to_be_bytes()).collect()))
            };
            let array = Chunked {
                sizes: SIZES.into(),
                chunk: chunk.into(),
                kind: SampleType::Uint16,
                order: ByteOrder::Big,
                fill: Vec::new(),
            };
            let loader = array.loader(decode).unwrap();
            let expected: Vec<f64> = offsets(&SIZES, &spans).into_iter().map(|at| at as f64).collect();
            let progress = Progress::default();
            prop_assert_eq!(&loader.read(&SIZES, &spans, &progress).unwrap().to_f64(), &expected);
            prop_assert_eq!(&select(&loader.all(&progress).unwrap(), &SIZES, &spans).unwrap().to_f64(), &expected);
        }
    }
}
