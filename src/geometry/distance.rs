//! The exact Euclidean distance transform (Felzenszwalb and Huttenlocher, 2012).

use rayon::prelude::*;

use crate::field::Grid;

/// Neighbouring lines are gathered together, so that each read fills a cache line.
const LINES_PER_TASK: usize = 32;

/// For each voxel, its distance from the nearest one that `is_target`, in voxels of the finest
/// spacing. It is infinite if there is none.
pub(crate) fn distances(grid: &Grid, is_target: impl Fn(usize) -> bool + Sync) -> Vec<f32> {
    let start = |index: usize| if is_target(index) { 0.0 } else { f32::INFINITY };
    let mut squares: Vec<f32> = (0..grid.len()).into_par_iter().map(start).collect();
    let mut spare = vec![0.0; squares.len()];
    // Each pass makes the slowest axis the fastest, so three restore the order.
    for axis in [2, 1, 0] {
        let count = grid.dims()[axis];
        if count > 1 {
            let step = grid.spacing()[axis] / grid.finest_spacing();
            along_slowest_axis(&squares, &mut spare, count, step);
            std::mem::swap(&mut squares, &mut spare);
        }
    }
    squares
        .par_iter_mut()
        .for_each(|square| *square = square.sqrt());
    squares
}

fn along_slowest_axis(squares: &[f32], out: &mut [f32], count: usize, step: f64) {
    let lines = squares.len() / count;
    let tasks = out.par_chunks_mut(count * LINES_PER_TASK).enumerate();
    tasks.for_each_init(Envelope::default, |envelope, (task, out)| {
        let own_lines = out.len() / count;
        for place in 0..count {
            let across = &squares[place * lines + task * LINES_PER_TASK..][..own_lines];
            for (line, &square) in across.iter().enumerate() {
                out[line * count + place] = square;
            }
        }
        for line in out.chunks_mut(count) {
            envelope.lower(line, step * step);
        }
    });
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
            dims in [1usize..9, 2usize..9, 1usize..9],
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
