//! The exact Euclidean distance transform, one axis at a time.
//!
//! Most objects are shallow, so the nearest target is first looked for close by, on many lines at once. Lines
//! with a long way to go take the lower envelope of Felzenszwalb and Huttenlocher (2012), whose time is linear.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use rayon::prelude::*;

use crate::base::simd::vectorised;
use crate::field::Grid;

/// Neighbouring lines are gathered together, so that each read fills a cache line.
const LINES_PER_TASK: usize = 32;
/// Beyond so many voxels, the envelope is faster than the search.
const FARTHEST_SEARCH: usize = 80;

/// One place on each of a task's lines.
type Across = [f32; LINES_PER_TASK];

/// What is known before a pass.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    /// Zero at the targets, and infinity elsewhere.
    Targets,
    SquaredDistances,
}

/// For each voxel, its distance from the nearest one that `is_target`, in voxels of the finest
/// spacing. It is infinite if there is none.
pub(crate) fn distances(grid: &Grid, is_target: impl Fn(usize) -> bool + Sync) -> Vec<f32> {
    let start = |index: usize| if is_target(index) { 0.0 } else { f32::INFINITY };
    let mut squares: Vec<f32> = (0..grid.len()).into_par_iter().map(start).collect();
    let mut spare = vec![0.0; squares.len()];
    let mut known = Known::Targets;
    // Each pass makes the slowest axis the fastest, so three restore the order.
    for axis in [2, 1, 0] {
        let count = grid.dims()[axis];
        if count > 1 {
            let step = grid.spacing()[axis] / grid.finest_spacing();
            along_slowest_axis(&squares, &mut spare, count, step, known);
            std::mem::swap(&mut squares, &mut spare);
            known = Known::SquaredDistances;
        }
    }
    squares.par_chunks_mut(1 << 16).for_each(|squares| {
        vectorised!(for square in squares {
            *square = square.sqrt();
        });
    });
    squares
}

fn along_slowest_axis(squares: &[f32], out: &mut [f32], count: usize, step: f64, known: Known) {
    let lines = squares.len() / count;
    let scratch = || {
        (
            vec![Across::default(); count],
            vec![Across::default(); count],
            Envelope::default(),
        )
    };
    let tasks = out.par_chunks_mut(count * LINES_PER_TASK).enumerate();
    tasks.for_each_init(scratch, |(given, lowered, envelope), (task, out)| {
        let own_lines = out.len() / count;
        for (place, across) in given.iter_mut().enumerate() {
            across[..own_lines]
                .copy_from_slice(&squares[place * lines + task * LINES_PER_TASK..][..own_lines]);
            across[own_lines..].fill(0.0);
        }
        if known == Known::Targets {
            vectorised!(sweep(given, step as f32));
            return write_lines(given, out);
        }
        if vectorised!(simd => search(simd, given, (step * step) as f32, lowered)) {
            return write_lines(lowered, out);
        }
        write_lines(given, out);
        for line in out.chunks_mut(count) {
            envelope.lower(line, step * step);
        }
    });
}

fn write_lines(places: &[Across], out: &mut [f32]) {
    for (line, out) in (0..LINES_PER_TASK).zip(out.chunks_mut(places.len())) {
        for (square, across) in out.iter_mut().zip(places) {
            *square = across[line];
        }
    }
}

/// Counts the voxels from the last target, once in each direction, and squares the shorter way.
#[inline(always)]
fn sweep(places: &mut [Across], step: f32) {
    let lesser = |a: f32, b: f32| if a < b { a } else { b };
    let mut ways = [f32::INFINITY; LINES_PER_TASK];
    for across in places.iter_mut() {
        for (own, way) in across.iter_mut().zip(&mut ways) {
            *way = lesser(*own, *way + 1.0);
            *own = *way;
        }
    }
    for across in places.iter_mut().rev() {
        for (own, way) in across.iter_mut().zip(&mut ways) {
            *way = lesser(*own, *way + 1.0);
            *own = (*way * step) * (*way * step);
        }
    }
}

/// For each place, the least sum of another's square and the squared way to that. Says whether all were near enough.
#[inline(always)]
fn search<S: Simd>(simd: S, given: &[Across], squared_step: f32, lowered: &mut [Across]) -> bool {
    let last = given.len() - 1;
    for (place, out) in lowered.iter_mut().enumerate() {
        for (half, out) in out.chunks_exact_mut(16).enumerate() {
            let lines = 16 * half..16 * half + 16;
            let mut least = f32x16::from_slice(simd, &given[place][lines.clone()]);
            for way in 1..=place.max(last - place) {
                let square = (way * way) as f32 * squared_step;
                if least.simd_gt(square).to_bitmask() == 0 {
                    break;
                }
                if way > FARTHEST_SEARCH {
                    return false;
                }
                // An end that is taken again, at too long a way, changes nothing.
                let before =
                    f32x16::from_slice(simd, &given[place.saturating_sub(way)][lines.clone()]);
                let after = f32x16::from_slice(simd, &given[last.min(place + way)][lines.clone()]);
                least = least.min(before.min(after) + square);
            }
            least.store_slice(out);
        }
    }
    true
}

/// The parabolas that are the lowest somewhere along a line, from left to right.
#[derive(Default)]
struct Envelope(Vec<Parabola>);

#[derive(Clone, Copy)]
struct Parabola {
    place: f64,
    /// Its value at place 0.
    offset: f64,
    lowest_from: f64,
}

impl Envelope {
    /// Replaces each square by the least sum of another and the squared way to that.
    fn lower(&mut self, line: &mut [f32], squared_step: f64) {
        let first = line[0];
        if line.iter().all(|&square| square == first) {
            return;
        }
        self.0.clear();
        for (place, &square) in line.iter().enumerate() {
            if square.is_finite() {
                let place = place as f64;
                self.add(place, f64::from(square) / squared_step + place * place);
            }
        }
        let mut lowest = 0;
        for (place, square) in line.iter_mut().enumerate() {
            let place = place as f64;
            while self
                .0
                .get(lowest + 1)
                .is_some_and(|next| next.lowest_from < place)
            {
                lowest += 1;
            }
            let parabola = self.0[lowest];
            *square = (squared_step * (parabola.offset + place * (place - 2.0 * parabola.place)))
                .max(0.0) as f32;
        }
    }

    fn add(&mut self, place: f64, offset: f64) {
        let mut lowest_from = f64::NEG_INFINITY;
        while let Some(last) = self.0.last() {
            lowest_from = (offset - last.offset) / (2.0 * (place - last.place));
            if lowest_from > last.lowest_from {
                break;
            }
            self.0.pop();
        }
        self.0.push(Parabola {
            place,
            offset,
            lowest_from,
        });
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::field::position_of;

    proptest! {
        #[test]
        fn it_is_the_distance_to_the_nearest_target(
            dims in prop_oneof![[1usize..9, 2usize..9, 1usize..9], [150usize..200, 2usize..4, 1usize..3]],
            targets in prop::collection::vec(0usize..512, 1..6),
        ) {
            let grid = Grid::new(dims, [1.5, 1.0, 2.5]).unwrap();
            let targets: Vec<usize> = targets.iter().map(|index| index % grid.len()).collect();
            let place = |index| grid.world_from_voxel(position_of(grid.voxel(index)));
            let found = distances(&grid, |index| targets.contains(&index));
            for (index, distance) in found.into_iter().enumerate() {
                let ways = targets.iter().map(|&target| place(target).distance(place(index)));
                let nearest = ways.fold(f64::MAX, f64::min);
                prop_assert!((f64::from(distance) - nearest).abs() < 1e-3);
            }
        }
    }
}
