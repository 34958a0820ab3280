//! Which samples are above the isovalue, one bit each, and where that puts the vertices.
//!
//! An edge is crossed where the bits of its two ends differ, so comparing words finds 64 edges at a time.

use super::border::Border;
use crate::base::simd::{ones, vectorised};
use crate::field::{Inside, RUN, SampleType, Threshold, Volume};
use crate::{Progress, Result};
use rayon::prelude::*;
use std::ops::Range;

/// The samples in a [`Word`].
pub(super) const WORD: usize = 64;

/// A sample has up to four vertices, each in a slot. Slots 0 to 2 are for those on its edges along x, y and z.
pub(super) const SLOTS: usize = 4;
/// The slot for a vertex at the sample itself, which caps need on the border.
pub(super) const AT_SAMPLE: usize = 3;

/// One bit for each of 64 successive samples along x.
#[derive(Clone, Copy, bytemuck::Zeroable)]
pub(super) struct Word {
    /// Whether it is inside the object. For an object below its isovalue, the bits are flipped.
    pub above: u64,
    pub present: u64,
}

impl Word {
    const ABSENT: Self = Self {
        above: 0,
        present: 0,
    };

    /// Which of the edges from these samples to those of `other` the surface crosses.
    #[inline(always)]
    fn crossings(self, other: Self) -> u64 {
        (self.above ^ other.above) & self.present & other.present
    }
}

/// The bits of all samples. Each row starts a new word.
pub(crate) struct Signs {
    pub(super) dims: [usize; 3],
    pub(super) words_per_row: usize,
    pub(super) border: Border,
    /// Along each axis, whether the first and the last plane get caps.
    pub(super) caps: [[bool; 2]; 3],
    words: Vec<Word>,
}

impl Signs {
    pub(crate) fn new(
        volume: &Volume,
        threshold: Threshold,
        border: Border,
        progress: &Progress,
    ) -> Result<Self> {
        let dims @ [nx, ny, nz] = volume.grid().dims();
        let words_per_row = nx.div_ceil(WORD);
        let mut words: Vec<Word> = bytemuck::zeroed_vec(words_per_row * ny * nz);
        let isovalue = threshold.isovalue;
        let least_byte = byte_threshold(volume, isovalue);
        let planes = words.par_chunks_mut(words_per_row * ny).enumerate();
        planes.try_for_each(|(z, plane)| {
            let mut buffer = [0.0; RUN];
            for (row, out) in (z * ny..).zip(plane.chunks_mut(words_per_row)) {
                if let Some(least_byte) = least_byte {
                    let bytes = &volume.samples().bytes()[row * nx..][..nx];
                    vectorised!(compare_bytes(bytes, least_byte, out));
                    continue;
                }
                for (x, out) in (0..nx).step_by(RUN).zip(out.chunks_mut(RUN / WORD)) {
                    let values = &mut buffer[..RUN.min(nx - x)];
                    volume.read(row * nx + x, values);
                    vectorised!(compare_values(values, isovalue, out));
                }
            }
            if threshold.inside == Inside::Below {
                for word in plane.iter_mut() {
                    word.above ^= word.present;
                }
            }
            // A closed surface must also close against missing samples, so those count as outside.
            if border == Border::Capped {
                for (index, word) in plane.iter_mut().enumerate() {
                    word.present =
                        u64::MAX >> WORD.saturating_sub(nx - index % words_per_row * WORD);
                }
            }
            progress.advance(1)
        })?;
        Ok(Self {
            dims,
            words_per_row,
            border,
            caps: [[true; 2]; 3],
            words,
        })
    }

    /// Calls `visit` with each stretch of x that is inside the object in one of all the rows.
    pub(crate) fn for_each_run(&self, row: usize, mut visit: impl FnMut(Range<usize>)) {
        let mut start = None;
        let words = &self.words[row * self.words_per_row..][..self.words_per_row];
        for (index, word) in words.iter().enumerate() {
            let before = (word.above << 1) | u64::from(start.is_some());
            for bit in ones(word.above ^ before) {
                match start.take() {
                    Some(start) => visit(start..index * WORD + bit),
                    None => start = Some(index * WORD + bit),
                }
            }
        }
        if let Some(start) = start {
            visit(start..self.dims[0]);
        }
    }

    /// The bits of 64 samples of a row, starting `shift` (0 or 1) samples into a word. Beyond the grid none is present.
    #[inline(always)]
    pub(super) fn word(&self, y: usize, z: usize, word: usize, shift: usize) -> Word {
        let [_, ny, nz] = self.dims;
        if y == ny || z == nz {
            return Word::ABSENT;
        }
        let index = (z * ny + y) * self.words_per_row + word;
        let own = self.words[index];
        let next = if shift == 1 && word + 1 < self.words_per_row {
            self.words[index + 1]
        } else {
            Word::ABSENT
        };
        Word {
            above: (own.above >> shift) | (next.above << (WORD - 1)),
            present: (own.present >> shift) | (next.present << (WORD - 1)),
        }
    }

    /// Which of a word's samples lie on the border of the volume.
    #[inline(always)]
    fn on_border(&self, y: usize, z: usize, word: usize) -> u64 {
        let [nx, ny, nz] = self.dims;
        let [[left, right], [front, back], [bottom, top]] = self.caps;
        if (front && y == 0) || (bottom && z == 0) || (back && y + 1 == ny) || (top && z + 1 == nz)
        {
            return u64::MAX;
        }
        let row_start = u64::from(left && word == 0);
        let row_end = u64::from(right && word + 1 == self.words_per_row) << ((nx - 1) % WORD);
        row_start | row_end
    }

    /// Per slot, which of a word's samples have a vertex in it.
    #[inline(always)]
    fn vertices(&self, y: usize, z: usize, word: usize) -> [u64; SLOTS] {
        let own = self.word(y, z, word, 0);
        let at_sample = match self.border {
            Border::Capped => own.above & self.on_border(y, z, word),
            Border::Open => 0,
        };
        [
            own.crossings(self.word(y, z, word, 1)),
            own.crossings(self.word(y + 1, z, word, 0)),
            own.crossings(self.word(y, z + 1, word, 0)),
            at_sample,
        ]
    }

    /// The number of vertices that belong to the samples of a plane.
    pub(super) fn count_vertices(&self, z: usize) -> usize {
        let mut count = 0;
        for y in 0..self.dims[1] {
            for word in 0..self.words_per_row {
                for bits in self.vertices(y, z, word) {
                    count += bits.count_ones() as usize;
                }
            }
        }
        count
    }

    /// Calls `visit` with the x, y and slot of each vertex of a plane, in the order of their numbers.
    #[inline(always)]
    pub(super) fn for_each_vertex(&self, z: usize, mut visit: impl FnMut(usize, usize, usize)) {
        for y in 0..self.dims[1] {
            for word in 0..self.words_per_row {
                for (slot, bits) in self.vertices(y, z, word).into_iter().enumerate() {
                    for bit in ones(bits) {
                        visit(word * WORD + bit, y, slot);
                    }
                }
            }
        }
    }
}

/// If the samples are plain bytes, which can be compared as they are stored, the least byte that is above.
fn byte_threshold(volume: &Volume, isovalue: f64) -> Option<u8> {
    let plain = volume.samples().kind() == SampleType::Uint8 && volume.calibration().is_identity();
    (plain && isovalue <= f64::from(u8::MAX)).then_some(isovalue.ceil() as u8)
}

#[inline(always)]
fn compare_bytes(bytes: &[u8], threshold: u8, out: &mut [Word]) {
    for (out, bytes) in out.iter_mut().zip(bytes.chunks(WORD)) {
        *out = Word {
            above: pack(bytes, |byte| byte >= threshold),
            present: u64::MAX >> (WORD - bytes.len()),
        };
    }
}

#[inline(always)]
fn compare_values(values: &[f64], isovalue: f64, out: &mut [Word]) {
    for (out, values) in out.iter_mut().zip(values.chunks(WORD)) {
        *out = Word {
            above: pack(values, |value| value >= isovalue),
            present: pack(values, |value| !value.is_nan()),
        };
    }
}

/// Bit `k` says whether value `k` passes the test.
#[inline(always)]
fn pack<T: Copy>(values: &[T], test: impl Fn(T) -> bool) -> u64 {
    /// Multiplying eight bytes by this gathers their low bits in the top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let mut flags = [0u8; WORD];
    for (flag, &value) in flags.iter_mut().zip(values) {
        *flag = test(value).into();
    }
    let mut bits = 0;
    for (index, &eight) in flags.as_chunks().0.iter().enumerate() {
        let byte = u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56;
        bits |= byte << (8 * index);
    }
    bits
}
