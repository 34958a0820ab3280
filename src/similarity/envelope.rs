//! One axis of the separable distance transform: `out[o] = min over i of (input[i] + distance(i, o)²)`.
//!
//! The best input never moves left as the output moves right. So solving the middle output splits the inputs between
//! the two halves, down to blocks of outputs that fit in registers and are solved by trying all that is left.

use fearless_simd::{f32x16, prelude::*};

use super::LANES;

const BLOCK: usize = 8;
/// Lanes that disagree about the best input keep the halves from shrinking; on longer axes each is solved alone.
const MOST_SHARED: usize = 1024;

/// One number for each of sixteen isovalues.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub(super) struct Lanes(pub [f32; LANES]);

/// The sample positions along an axis, and the squared distances from its voxels to them.
pub(super) struct Axis {
    pub first: usize,
    pub stride: usize,
    pub samples: usize,
    pub spacing: f32,
    /// Laid out so that a voxel's distances to successive samples lie together, from its [`Axis::offset`] on.
    squares: Vec<f32>,
    strides: usize,
}

impl Axis {
    pub(super) fn new(voxels: usize, stride: usize, spacing: f32) -> Self {
        let (first, samples) = if voxels < stride {
            (voxels / 2, 1)
        } else {
            (stride / 2, voxels / stride)
        };
        let strides = voxels / stride;
        let phase = |phase: usize| {
            let apart =
                move |k: usize| (k * stride + first) as f64 - (strides * stride + phase) as f64;
            (0..strides + samples + BLOCK).map(move |k| (apart(k) as f32 * spacing).powi(2))
        };
        Self {
            first,
            stride,
            samples,
            spacing,
            squares: (0..stride).flat_map(phase).collect(),
            strides,
        }
    }

    pub(super) fn offset(&self, voxel: usize) -> usize {
        voxel % self.stride * (self.strides + self.samples + BLOCK) + self.strides
            - voxel / self.stride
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
            out.iter_mut()
                .zip(&solved)
                .for_each(|(out, solved)| out.0[lane] = solved.0[0]);
        }
    }

    #[inline(always)]
    fn solve<S: Simd>(&self, simd: S, inputs: &[Lanes], offsets: &[usize], out: &mut [Lanes]) {
        let far = f32x16::splat(simd, f32::INFINITY);
        // Ranges of outputs and of the inputs that can serve them.
        let (mut stack, mut depth) = ([[0, self.samples, 0, inputs.len()]; 32], 1);
        while depth > 0 {
            depth -= 1;
            let [start, end, from, to] = stack[depth];
            let (inputs, offsets) = (&inputs[from..to], &offsets[from..to]);
            if end - start <= BLOCK || inputs.len() <= 4 {
                for (start, out) in (start..)
                    .step_by(BLOCK)
                    .zip(out[start..end].chunks_mut(BLOCK))
                {
                    let mut best = [far; BLOCK];
                    for (input, offset) in inputs.iter().zip(offsets) {
                        let (input, squares) = (
                            f32x16::from_slice(simd, &input.0),
                            &self.squares[offset + start..][..BLOCK],
                        );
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
                continue;
            }
            let middle = start + (end - start).div_ceil(2 * BLOCK) * BLOCK;
            let (mut best, mut place, mut at) =
                (far, f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
            for (input, offset) in inputs.iter().zip(offsets) {
                let tried = f32x16::from_slice(simd, &input.0) + self.squares[offset + middle];
                place = tried.simd_lt(best).select(at, place);
                best = best.min(tried);
                at += 1.0;
            }
            let last = from + place.reduce_max() as usize;
            let first = from
                .saturating_add(best.simd_lt(far).select(place, far).reduce_min() as usize)
                .min(last);
            stack[depth] = [middle, end, first, to];
            stack[depth + 1] = [start, middle, from, last + 1];
            depth += 2;
        }
    }
}
