//! The statistics that follow from counting samples and cells.
//!
//! A cell matters only through its least level and its span, so one pass counts those pairs, at the same cost for any
//! span, and all curves are read from the table.

use rayon::prelude::*;

use crate::field::{CellBlock, Levels, MISSING, Quantiser, RUN, Volume};
use crate::simd::{tally, vectorised};
use crate::{Progress, Result};

/// How a volume's samples and cells are spread over the levels.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    /// Per level, the share of samples (Duffy et al., eq. 7).
    pub histogram: Vec<f64>,
    /// Per level, the share of the domain (Duffy et al., eq. 22 and 23).
    pub interval_volume: Vec<f64>,
    /// Per isovalue, the number of cells that its surface crosses.
    pub active_cells: Vec<f64>,
    /// Per isovalue, those cells, each weighted by one over its span (Scheidegger et al.).
    pub weighted_cells: Vec<f64>,
    /// The share of cells whose corners all have one level.
    pub homogeneous_fraction: f64,
    /// Per level, the number of such cells.
    pub(crate) homogeneous: Vec<f64>,
    /// Cells with no missing corner.
    pub(crate) cells: f64,
}

impl Counts {
    /// A measure of each isosurface as a share of the domain per level: half goes to the level on either side, and
    /// homogeneous cells to their own (Duffy et al., eq. 23 and 28).
    pub(crate) fn per_level(&self, per_isovalue: &[f64], cell_size: f64) -> Vec<f64> {
        let at = |index: usize| per_isovalue.get(index).copied().unwrap_or(0.0) / cell_size;
        let share = |(level, flat): (usize, &f64)| {
            ((at(level.wrapping_sub(1)) + at(level)) / 2.0 + flat) / self.cells.max(1.0)
        };
        self.homogeneous.iter().enumerate().map(share).collect()
    }

    /// Per isovalue, the volume above it.
    pub(crate) fn enclosed_volume(&self, cell_size: f64) -> Vec<f64> {
        let mut above = self.interval_volume[1..].to_vec();
        (1..above.len())
            .rev()
            .for_each(|index| above[index - 1] += above[index]);
        above
            .into_iter()
            .map(|share| share * self.cells * cell_size)
            .collect()
    }
}

/// Counts a volume's samples and cells per level.
///
/// # Errors
/// If the grid has no cells, or on cancellation.
pub fn counts(volume: &Volume, levels: Levels, progress: &Progress) -> Result<Counts> {
    let count = levels.count();
    let pairs = count_pairs(volume, levels, progress)?;
    let (mut active_cells, mut weighted_cells) = (vec![0.0; count - 1], vec![0.0; count - 1]);
    let mut cells = 0u64;
    for (span, row) in pairs.chunks_exact(count).take(count).enumerate() {
        cells += row.iter().map(|&cells| u64::from(cells)).sum::<u64>();
        let mut active = 0;
        for index in 0..if span > 0 { count - 1 } else { 0 } {
            active = active + row[index] - if index >= span { row[index - span] } else { 0 };
            active_cells[index] += f64::from(active);
            weighted_cells[index] += f64::from(active) / span as f64;
        }
    }
    let (homogeneous, cells): (Vec<f64>, _) = (
        pairs[..count].iter().map(|&cells| cells.into()).collect(),
        cells as f64,
    );
    let homogeneous_fraction = homogeneous.iter().sum::<f64>() / cells.max(1.0);
    let (histogram, interval_volume) = (histogram(volume, levels, progress)?, Vec::new());
    let counts = Counts {
        histogram,
        interval_volume,
        active_cells,
        weighted_cells,
        homogeneous_fraction,
        homogeneous,
        cells,
    };
    Ok(Counts {
        interval_volume: counts.per_level(&counts.weighted_cells, 1.0),
        ..counts
    })
}

/// The number of cells at `span * levels + least`, and last a place to discard those with a missing corner.
fn count_pairs(volume: &Volume, levels: Levels, progress: &Progress) -> Result<Vec<u32>> {
    let grid = volume.grid().squeezed()?;
    let (blocks, quantiser, nx) = (
        CellBlock::all(&grid),
        Quantiser::new(volume, levels),
        grid.dims()[0],
    );
    let count = levels.count() as u32;
    // A table can be 64 MB, so there is one per thread, and few when they are that large.
    let tasks = rayon::current_num_threads()
        .min(blocks.len())
        .min((1 << 27) / (count * count) as usize);
    progress.begin(blocks.len());
    let task = |first: usize| {
        let mut pairs = vec![0; (count * count) as usize + 1];
        // Rows are padded to whole vectors with cells that count as missing.
        let padded = (nx - 1).next_multiple_of(64);
        let (mut least, mut greatest, mut keys) =
            (vec![0; padded], vec![MISSING; padded], vec![0; padded]);
        for block in blocks.iter().skip(first).step_by(tasks) {
            block.for_each_layer(1, |start, out| quantiser.read(start, out), |_, below, above| {
                vectorised!(simd => for row in 0..block.rows() {
                    CellBlock::extremes(simd, &below[row * nx..], &above[row * nx..], nx, &mut least, &mut greatest);
                    for ((key, &least), &greatest) in keys.iter_mut().zip(&least).zip(&greatest) {
                        let pair = u32::from(greatest - least) * count + u32::from(least);
                        *key = if greatest == MISSING { count * count } else { pair };
                    }
                    tally(simd, &keys, &mut pairs);
                    pairs[(count * count) as usize] = 0;
                });
            });
            progress.advance(1)?;
        }
        Ok(pairs)
    };
    (0..tasks)
        .into_par_iter()
        .map(task)
        .try_reduce_with(|a, b| Ok(added(a, b)))
        .unwrap_or_else(|| Ok(Vec::new()))
}

fn added<T: Copy + std::ops::AddAssign>(mut sums: Vec<T>, more: Vec<T>) -> Vec<T> {
    sums.iter_mut()
        .zip(more)
        .for_each(|(sum, more)| *sum += more);
    sums
}

fn histogram(volume: &Volume, levels: Levels, progress: &Progress) -> Result<Vec<f64>> {
    const CHUNK: usize = 1 << 20;
    let (mut samples, len) = (vec![0; levels.count()], volume.grid().len());
    if let Some(values) = &volume.summary().value_counts {
        values
            .iter()
            .for_each(|&(value, count)| samples[usize::from(levels.level(value))] += count);
    } else {
        let quantiser = Quantiser::new(volume, levels);
        let chunk = |chunk: usize| {
            let (mut counts, mut buffer) = (vec![0; usize::from(MISSING) + 1], [0; RUN]);
            for start in (chunk * CHUNK..len.min((chunk + 1) * CHUNK)).step_by(RUN) {
                let run = &mut buffer[..RUN.min(len - start)];
                quantiser.read(start, run);
                let mut keys = [0; RUN];
                vectorised!(simd => {
                    keys.iter_mut().zip(&*run).for_each(|(key, &level)| *key = level.into());
                    tally(simd, &keys[..run.len()], &mut counts);
                });
            }
            progress.check().map(|()| {
                counts[..levels.count()]
                    .iter()
                    .map(|&count| count as usize)
                    .collect()
            })
        };
        samples = (0..len.div_ceil(CHUNK))
            .into_par_iter()
            .map(chunk)
            .try_reduce(|| samples.clone(), |a, b| Ok(added(a, b)))?;
    }
    let total = samples.iter().sum::<usize>().max(1) as f64;
    Ok(samples
        .into_iter()
        .map(|count| count as f64 / total)
        .collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::field::testing::{assert_close, cases, from_fn, noise};
    use crate::simd::testing::assert_same_everywhere;

    /// Interval volume in cells, and active cells, one cell and level at a time.
    fn literal(volume: &Volume, levels: Levels) -> [Vec<f64>; 2] {
        let (mut interval, mut active) = (vec![0.0; levels.count()], vec![0.0; levels.count() - 1]);
        let (cells, dims) = (volume.grid().cell_centres(), volume.grid().dims());
        for cell in (0..cells.len()).map(|index| cells.voxel(index)) {
            let corner = |c: usize| {
                volume.value([0, 1, 2].map(|a| (cell[a] + (c >> a & 1)).min(dims[a] - 1)))
            };
            let Some(corners) = (0..8)
                .map(|c| Some(levels.level(corner(c)?) as usize))
                .collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let (low, high) = (
                *corners.iter().min().unwrap(),
                *corners.iter().max().unwrap(),
            );
            interval[low] += if low == high { 1.0 } else { 0.0 };
            for index in low..high {
                active[index] += 1.0;
                interval[index..index + 2]
                    .iter_mut()
                    .for_each(|level| *level += 0.5 / (high - low) as f64);
            }
        }
        [interval, active]
    }

    proptest! {
        #![proptest_config(cases(32))]
        #[test]
        fn counts_match_the_literal_sums(nx in 8..80usize, ny in 1..5usize, nz in 2..20usize, most in 2..600u32, seed: u64) {
            let volume = noise([nx, ny, nz], most, 0.02, seed);
            let levels = Levels::new(&volume, 512, None).unwrap();
            let (found, [interval, active]) = (counts(&volume, levels, &Progress::default()).unwrap(), literal(&volume, levels));
            prop_assert_eq!(&found.active_cells, &active);
            found.interval_volume.iter().zip(interval).for_each(|(share, cells)| assert_close(share * found.cells, cells, 1e-8));
        }
    }

    #[test]
    fn a_ramp_encloses_what_lies_beyond_the_isovalue() {
        let volume = from_fn([11, 3, 3], [2.0, 1.0, 1.0], |[x, ..]| x);
        let found = counts(
            &volume,
            Levels::new(&volume, 256, None).unwrap(),
            &Progress::default(),
        )
        .unwrap();
        assert_close(
            found.enclosed_volume(2.0)[3],
            (10.0 - 3.5) * 2.0 * 4.0,
            1e-9,
        );
    }

    #[test]
    fn every_instruction_set_and_thread_count_agrees() {
        let volume = noise([70, 9, 40], 200, 0.01, 1);
        assert_same_everywhere(|| {
            counts(
                &volume,
                Levels::new(&volume, 256, None).unwrap(),
                &Progress::default(),
            )
        });
    }
}
