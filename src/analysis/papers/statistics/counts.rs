//! The statistics that follow from counting samples and cells.
//!
//! A cell matters only through its least level and its span, so one pass counts those pairs, at the same cost for any
//! span, and all curves are read from the table.

use std::ops::{AddAssign, Range};

use fearless_simd::prelude::*;
use rayon::prelude::*;

use crate::base::footprint::footprint;
use crate::base::simd::{tally, vectorised};
use crate::field::{CellBlock, Inside, Levels, MISSING, Quantiser, RUN, Volume};
use crate::{Progress, Result};

/// The most entries that all threads' tables of cells may have together. One table can take 64 MB.
const MOST_ENTRIES: usize = 1 << 27;
/// The keys that [`tally`] takes at once.
const TALLY_RUN: usize = 64;
/// The samples that one parallel task counts.
const CHUNK: usize = 1 << 20;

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
    /// Turns a measure of each isosurface into a share of the domain per level. Half of a surface's measure goes to the
    /// level on either side, and homogeneous cells go to their own level (Duffy et al., eq. 23 and 28).
    pub(crate) fn per_level(&self, per_isovalue: &[f64], cell_size: f64) -> Vec<f64> {
        let in_cells = |index: usize| per_isovalue.get(index).copied().unwrap_or(0.0) / cell_size;
        let share = |level: usize| {
            // The first level has no surface below it and the last has none above, so those count as 0.
            let below = in_cells(level.wrapping_sub(1));
            let above = in_cells(level);
            ((below + above) / 2.0 + self.homogeneous[level]) / self.cells.max(1.0)
        };
        (0..self.homogeneous.len()).map(share).collect()
    }

    /// Per isovalue, the volume on the object's side of it. A label has that of the level above, and
    /// a band ends at `top`.
    pub(crate) fn volume_inside(
        &self,
        inside: Inside,
        top: f64,
        levels: Levels,
        cell_size: f64,
    ) -> Vec<f64> {
        let total = self.cells * cell_size;
        let above = self.enclosed_volume(cell_size);
        let [low, high] = levels.range();
        let above_value = |value: f64| match value {
            _ if value <= low => total,
            _ if value >= high => 0.0,
            _ => levels.at_isovalue(&above, value),
        };
        let volume_at = |index: usize| {
            let magnitude = levels.isovalue(index).abs();
            match inside {
                Inside::Above => above[index],
                Inside::Band => (above[index] - above_value(top)).max(0.0),
                Inside::Below => total - above[index],
                Inside::Both => above_value(magnitude) + total - above_value(-magnitude),
                Inside::Equal => self.interval_volume[index + 1] * total,
            }
        };
        (0..above.len()).map(volume_at).collect()
    }

    /// Per isovalue, the volume above it.
    pub(crate) fn enclosed_volume(&self, cell_size: f64) -> Vec<f64> {
        let mut above = self.interval_volume[1..].to_vec();
        for index in (1..above.len()).rev() {
            above[index - 1] += above[index];
        }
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
    let table = CellTable::of(volume, levels, progress)?;
    let isovalues = levels.count() - 1;
    let mut active_cells = vec![0.0; isovalues];
    let mut weighted_cells = vec![0.0; isovalues];
    for span in 1..levels.count() {
        let by_least = table.with_span(span);
        // An isovalue crosses the cells whose least level is among the `span` levels below it.
        let mut active = 0;
        for index in 0..isovalues {
            active += by_least[index];
            if index >= span {
                active -= by_least[index - span];
            }
            active_cells[index] += f64::from(active);
            weighted_cells[index] += f64::from(active) / span as f64;
        }
    }
    let cells = table.total() as f64;
    let homogeneous: Vec<f64> = table.with_span(0).iter().copied().map(f64::from).collect();
    let mut counts = Counts {
        histogram: histogram(volume, levels, progress)?,
        interval_volume: Vec::new(),
        active_cells,
        weighted_cells,
        homogeneous_fraction: homogeneous.iter().sum::<f64>() / cells.max(1.0),
        homogeneous,
        cells,
    };
    counts.interval_volume = counts.per_level(&counts.weighted_cells, 1.0);
    Ok(counts)
}

/// The number of cells with each span and least level.
struct CellTable {
    levels: usize,
    /// Indexed by `span * levels + least`. One more entry at the end discards the cells with a missing corner.
    cells: Vec<u32>,
}

/// Scratch space for one row of cells. It is padded to whole vectors with cells that count as missing.
struct Row {
    nx: usize,
    least: Vec<u16>,
    greatest: Vec<u16>,
    /// Each cell's index in the table.
    keys: Vec<u32>,
}

impl Row {
    fn new(nx: usize) -> Self {
        let padded = (nx - 1).next_multiple_of(TALLY_RUN);
        Self {
            nx,
            least: vec![0; padded],
            greatest: vec![MISSING; padded],
            keys: vec![0; padded],
        }
    }
}

impl CellTable {
    fn empty(levels: usize) -> Self {
        Self {
            levels,
            cells: vec![0; levels * levels + 1],
        }
    }

    fn of(volume: &Volume, levels: Levels, progress: &Progress) -> Result<Self> {
        let grid = volume.grid().squeezed()?;
        let blocks = CellBlock::all(&grid);
        let quantiser = Quantiser::new(volume, levels);
        // Tables are large, so each thread has just one, and fewer threads work when they are very large.
        let tasks = rayon::current_num_threads()
            .min(blocks.len())
            .min(MOST_ENTRIES / levels.count().pow(2));
        progress.begin(blocks.len());
        let task = |first: usize| {
            let mut table = Self::empty(levels.count());
            let mut row = Row::new(grid.dims()[0]);
            for block in blocks.iter().skip(first).step_by(tasks) {
                table.add_block(block, &quantiser, &mut row);
                progress.advance(1)?;
            }
            Ok(table)
        };
        (0..tasks)
            .into_par_iter()
            .map(task)
            .try_reduce_with(|a, b| Ok(a.merged(b)))
            .unwrap_or_else(|| Ok(Self::empty(levels.count())))
    }

    fn add_block(&mut self, block: &CellBlock, quantiser: &Quantiser, row: &mut Row) {
        let read = |start, out: &mut [u16]| quantiser.read(start, out);
        block.for_each_layer(1, read, |_, below, above| {
            vectorised!(simd => for y in 0..block.rows() {
                let start = y * row.nx;
                self.add_row(simd, &below[start..], &above[start..], row);
            });
        });
    }

    /// Counts the row of cells that starts both slices.
    #[inline(always)]
    fn add_row<S: Simd>(&mut self, simd: S, below: &[u16], above: &[u16], row: &mut Row) {
        let levels = self.levels as u32;
        let discarded = levels * levels;
        CellBlock::extremes(
            simd,
            below,
            above,
            row.nx,
            &mut row.least,
            &mut row.greatest,
        );
        for ((key, &least), &greatest) in row.keys.iter_mut().zip(&row.least).zip(&row.greatest) {
            let index = u32::from(greatest - least) * levels + u32::from(least);
            *key = if greatest == MISSING {
                discarded
            } else {
                index
            };
        }
        tally(simd, &row.keys, &mut self.cells);
        // Otherwise the padding of all rows could overflow this entry.
        self.cells[discarded as usize] = 0;
    }

    fn merged(self, other: Self) -> Self {
        Self {
            levels: self.levels,
            cells: added(self.cells, other.cells),
        }
    }

    /// The cells of one span, by their least level.
    fn with_span(&self, span: usize) -> &[u32] {
        &self.cells[span * self.levels..][..self.levels]
    }

    /// The number of cells with no missing corner.
    fn total(&self) -> u64 {
        self.cells.iter().copied().map(u64::from).sum()
    }
}

fn added<T: Copy + AddAssign>(mut sums: Vec<T>, more: Vec<T>) -> Vec<T> {
    for (sum, more) in sums.iter_mut().zip(more) {
        *sum += more;
    }
    sums
}

/// Per level, the share of the samples that are not missing.
fn histogram(volume: &Volume, levels: Levels, progress: &Progress) -> Result<Vec<f64>> {
    let samples = samples_per_level(volume, levels, progress)?;
    let total = samples.iter().sum::<usize>().max(1) as f64;
    Ok(samples.iter().map(|&count| count as f64 / total).collect())
}

pub(crate) fn samples_per_level(
    volume: &Volume,
    levels: Levels,
    progress: &Progress,
) -> Result<Vec<usize>> {
    let zeros = || vec![0; levels.count()];
    if let Some(occurring) = &volume.summary().occurring {
        let mut samples = zeros();
        for entry in occurring {
            samples[usize::from(levels.level(entry.value))] += entry.count;
        }
        return Ok(samples);
    }
    let len = volume.grid().len();
    let quantiser = Quantiser::new(volume, levels);
    let of_chunk = |chunk: usize| {
        let counts = tally_levels(&quantiser, chunk * CHUNK..len.min((chunk + 1) * CHUNK));
        progress.check()?;
        let present = &counts[..levels.count()];
        Ok(present.iter().map(|&count| count as usize).collect())
    };
    (0..len.div_ceil(CHUNK))
        .into_par_iter()
        .map(of_chunk)
        .try_reduce(zeros, |a, b| Ok(added(a, b)))
}

/// How many of some samples have each level, up to and including [`MISSING`].
fn tally_levels(quantiser: &Quantiser, samples: Range<usize>) -> Vec<u32> {
    let mut counts = vec![0; usize::from(MISSING) + 1];
    let mut levels = [0; RUN];
    let mut keys = [0; RUN];
    for start in samples.clone().step_by(RUN) {
        let run = &mut levels[..RUN.min(samples.end - start)];
        quantiser.read(start, run);
        vectorised!(simd => {
            for (key, &level) in keys.iter_mut().zip(&*run) {
                *key = level.into();
            }
            tally(simd, &keys[..run.len()], &mut counts);
        });
    }
    counts
}

footprint!(Counts {
    histogram,
    interval_volume,
    active_cells,
    weighted_cells,
    homogeneous
});

#[cfg(test)]
mod tests {
    use crate::field::voxel::corner_of;
    use proptest::prelude::*;

    use super::*;
    use crate::base::simd::testing::assert_same_everywhere;
    use crate::field::testing::{assert_close, cases, from_fn, noise};

    fn counted(volume: &Volume) -> Counts {
        let levels = Levels::new(volume, 256, None).unwrap();
        counts(volume, levels, &Progress::default()).unwrap()
    }

    /// The isovalues that cross a cell, or `None` if a corner is missing.
    fn crossing(volume: &Volume, levels: Levels, cell: [usize; 3]) -> Option<Range<usize>> {
        let mut least = usize::MAX;
        let mut greatest = 0;
        for corner in 0..8 {
            let voxel = corner_of(cell, corner);
            let value = volume.value(volume.grid().clamped(voxel))?;
            let level = usize::from(levels.level(value));
            least = least.min(level);
            greatest = greatest.max(level);
        }
        Some(least..greatest)
    }

    /// Sums that are taken one cell and one level at a time.
    struct Literal {
        /// The interval volume, in cells.
        interval_cells: Vec<f64>,
        active_cells: Vec<f64>,
    }

    fn literal(volume: &Volume, levels: Levels) -> Literal {
        let mut interval_cells = vec![0.0; levels.count()];
        let mut active_cells = vec![0.0; levels.count() - 1];
        let cells = volume.grid().cell_centres();
        for cell in 0..cells.len() {
            let Some(isovalues) = crossing(volume, levels, cells.voxel(cell)) else {
                continue;
            };
            let span = isovalues.len() as f64;
            if isovalues.is_empty() {
                interval_cells[isovalues.start] += 1.0;
            }
            for index in isovalues {
                active_cells[index] += 1.0;
                interval_cells[index] += 0.5 / span;
                interval_cells[index + 1] += 0.5 / span;
            }
        }
        Literal {
            interval_cells,
            active_cells,
        }
    }

    proptest! {
        #![proptest_config(cases(32))]
        #[test]
        fn counts_match_the_literal_sums(
            nx in 8..80usize,
            ny in 1..5usize,
            nz in 2..20usize,
            most in 2..600u32,
            seed: u64,
        ) {
            let volume = noise([nx, ny, nz], most, 0.02, seed);
            let levels = Levels::new(&volume, 512, None).unwrap();
            let found = counts(&volume, levels, &Progress::default()).unwrap();
            let expected = literal(&volume, levels);
            prop_assert_eq!(&found.active_cells, &expected.active_cells);
            for (share, cells) in found.interval_volume.iter().zip(expected.interval_cells) {
                assert_close(share * found.cells, cells, 1e-8);
            }
        }
    }

    #[test]
    fn a_ramp_encloses_what_lies_beyond_the_isovalue() {
        let volume = from_fn([11, 3, 3], [2.0, 1.0, 1.0], |[x, ..]| x);
        let enclosed = counted(&volume).enclosed_volume(2.0);
        assert_close(enclosed[3], (10.0 - 3.5) * 2.0 * 4.0, 1e-9);
    }

    #[test]
    fn every_instruction_set_and_thread_count_agrees() {
        let volume = noise([70, 9, 40], 200, 0.01, 1);
        assert_same_everywhere(|| counted(&volume));
    }

    #[test]
    fn the_volume_inside_follows_the_side() {
        let slope = crate::field::testing::from_fn([11, 2, 2], [1.0; 3], |[x, ..]| x - 4.0);
        let levels = Levels::new(&slope, 256, None).unwrap();
        let counts = counts(&slope, levels, &Progress::default()).unwrap();
        for (inside, expected) in [
            (Inside::Above, 4.5),
            (Inside::Below, 5.5),
            (Inside::Both, 7.0),
        ] {
            let found = counts.volume_inside(inside, f64::INFINITY, levels, 1.0)
                [levels.nearest_isovalue(1.5)];
            assert!((found - expected).abs() < 1e-9, "{inside:?}: {found}");
        }
    }
}
