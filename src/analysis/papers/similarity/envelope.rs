//! One axis of the separable distance transform: `out[o] = min over i of (input[i] + distance(i, o)²)`.
//!
//! The best input never moves left as the output moves right. So solving the middle output splits the inputs between
//! the two halves, down to blocks of outputs that fit in registers and are solved by trying all that is left.

use super::options::LANES;
use std::ops::RangeInclusive;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

/// The outputs that fit in registers together.
const BLOCK: usize = 8;
/// With no more inputs than this, trying them all is quicker than splitting further.
const FEW_INPUTS: usize = 4;
/// Lanes that disagree about the best input keep the halves from shrinking; on longer axes each is solved alone.
const MOST_SHARED: usize = 1024;
/// Each split halves the outputs, so no more parts than this ever wait.
const MOST_WAITING: usize = 32;

/// One number for each of sixteen isovalues.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Lanes(pub [f32; LANES]);

/// The outputs `start..end`, and the inputs `from..to` that can serve them.
#[derive(Clone, Copy)]
struct Part {
    start: usize,
    end: usize,
    from: usize,
    to: usize,
}

/// The sample positions along an axis, and the squared distances from its voxels to them.
pub(super) struct Axis {
    pub samples: usize,
    pub spacing: f32,
    /// The voxel of the first sample.
    first: usize,
    /// The voxels from one sample to the next.
    stride: usize,
    whole_strides: usize,
    /// Laid out so that a voxel's distances to successive samples lie together, from its [`Axis::offset`] on.
    squares: Vec<f32>,
}

impl Axis {
    pub(super) fn new(voxels: usize, stride: usize, spacing: f32) -> Self {
        // Each sample lies in the middle of its stride. An axis shorter than a stride has one, in its own middle.
        let first = stride.min(voxels) / 2;
        let whole_strides = voxels / stride;
        let samples = whole_strides.max(1);

        // Voxels a whole number of strides apart have the same distances, only shifted, and so share a stretch.
        let mut squares = Vec::new();
        for phase in 0..stride {
            let voxel = whole_strides * stride + phase;
            for sample in 0..whole_strides + samples + BLOCK {
                let apart = (first + sample * stride) as f64 - voxel as f64;
                squares.push((apart as f32 * spacing).powi(2));
            }
        }
        Self {
            samples,
            spacing,
            first,
            stride,
            whole_strides,
            squares,
        }
    }

    /// The voxel at which a sample lies.
    #[inline(always)]
    pub(super) fn position(&self, sample: usize) -> usize {
        self.first + sample * self.stride
    }

    pub(super) fn offset(&self, voxel: usize) -> usize {
        let stretch = self.whole_strides + self.samples + BLOCK;
        let phase = voxel % self.stride;
        phase * stretch + self.whole_strides - voxel / self.stride
    }

    /// `offsets` belong to the inputs' voxels, in ascending order of those. Infinity marks a lane with no surface.
    #[inline(always)]
    pub(super) fn transform<S: Simd>(
        &self,
        simd: S,
        inputs: &[Lanes],
        offsets: &[usize],
        out: &mut [Lanes],
    ) {
        if self.samples <= MOST_SHARED {
            return self.solve(simd, inputs, offsets, out);
        }
        let mut solved = out.to_vec();
        for lane in 0..LANES {
            let alone: Vec<_> = inputs
                .iter()
                .map(|input| Lanes([input.0[lane]; LANES]))
                .collect();
            self.solve(simd, &alone, offsets, &mut solved);
            for (out, solved) in out.iter_mut().zip(&solved) {
                out.0[lane] = solved.0[0];
            }
        }
    }

    #[inline(always)]
    fn solve<S: Simd>(&self, simd: S, inputs: &[Lanes], offsets: &[usize], out: &mut [Lanes]) {
        let whole = Part {
            start: 0,
            end: self.samples,
            from: 0,
            to: inputs.len(),
        };
        let mut stack = [whole; MOST_WAITING];
        let mut depth = 1;
        while depth > 0 {
            depth -= 1;
            let part = stack[depth];
            let inputs = &inputs[part.from..part.to];
            let offsets = &offsets[part.from..part.to];
            let outputs = part.end - part.start;
            if outputs <= BLOCK || inputs.len() <= FEW_INPUTS {
                let out = &mut out[part.start..part.end];
                self.try_all(simd, inputs, offsets, part.start, out);
                continue;
            }
            let middle = part.start + outputs.div_ceil(2 * BLOCK) * BLOCK;
            let best = self.best_inputs(simd, inputs, offsets, middle);
            stack[depth] = Part {
                start: middle,
                from: part.from + best.start(),
                ..part
            };
            stack[depth + 1] = Part {
                end: middle,
                to: part.from + best.end() + 1,
                ..part
            };
            depth += 2;
        }
    }

    /// Solves the outputs from `start` on by trying every input.
    #[inline(always)]
    fn try_all<S: Simd>(
        &self,
        simd: S,
        inputs: &[Lanes],
        offsets: &[usize],
        start: usize,
        out: &mut [Lanes],
    ) {
        for (start, out) in (start..).step_by(BLOCK).zip(out.chunks_mut(BLOCK)) {
            let mut best = [f32x16::splat(simd, f32::INFINITY); BLOCK];
            for (input, offset) in inputs.iter().zip(offsets) {
                let input = f32x16::from_slice(simd, &input.0);
                let squares = &self.squares[offset + start..][..BLOCK];
                for k in 0..BLOCK {
                    best[k] = best[k].min(input + squares[k]);
                }
            }
            // A fixed count keeps `best` in registers.
            for (k, best) in best.iter().enumerate() {
                if let Some(out) = out.get_mut(k) {
                    best.store_slice(&mut out.0);
                }
            }
        }
    }

    /// The range of inputs that holds every lane's best one for an output.
    #[inline(always)]
    fn best_inputs<S: Simd>(
        &self,
        simd: S,
        inputs: &[Lanes],
        offsets: &[usize],
        output: usize,
    ) -> RangeInclusive<usize> {
        let far = f32x16::splat(simd, f32::INFINITY);
        let mut best = far;
        let mut best_index = f32x16::splat(simd, 0.0);
        let mut index = f32x16::splat(simd, 0.0);
        for (input, offset) in inputs.iter().zip(offsets) {
            let tried = f32x16::from_slice(simd, &input.0) + self.squares[offset + output];
            best_index = tried.simd_lt(best).select(index, best_index);
            best = best.min(tried);
            index += 1.0;
        }
        let last = best_index.reduce_max() as usize;
        // A lane with no surface has no best input, and must not widen the range.
        let first = best.simd_lt(far).select(best_index, far).reduce_min() as usize;
        first.min(last)..=last
    }
}
