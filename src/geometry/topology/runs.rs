//! A set of voxels as runs along x. An object has far fewer runs than voxels, so its pieces are
//! found among those.

use std::ops::Range;

use rayon::prelude::*;

use super::Sets;
use crate::base::footprint::Footprint;

/// The rows that one parallel task collects.
const ROWS_PER_TASK: usize = 1 << 10;

/// How voxels must touch to be connected.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Contact {
    /// As an object's voxels are, in its mesh.
    Faces,
    /// As the voxels outside it are.
    FacesOrEdges,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Run {
    start: u32,
    end: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Runs {
    /// A flat axis comes last.
    dims: [usize; 3],
    /// Row by row, and in each from left to right.
    runs: Vec<Run>,
    /// Where each row's runs start in the list, and last where they all end.
    row_starts: Vec<usize>,
}

impl Runs {
    /// `of_row` adds the stretches of x of one row, from left to right. Those that touch are merged.
    pub(crate) fn collect(
        dims: [usize; 3],
        of_row: impl Fn(usize, &mut dyn FnMut(Range<usize>)) + Sync,
    ) -> Self {
        Self::gather::<true>(dims, of_row)
    }

    /// The same, but stretches that touch stay apart, as those of a split object must.
    pub(crate) fn collect_apart(
        dims: [usize; 3],
        of_row: impl Fn(usize, &mut dyn FnMut(Range<usize>)) + Sync,
    ) -> Self {
        Self::gather::<false>(dims, of_row)
    }

    pub(crate) fn dims(&self) -> [usize; 3] {
        self.dims
    }

    fn gather<const MERGES: bool>(
        dims: [usize; 3],
        of_row: impl Fn(usize, &mut dyn FnMut(Range<usize>)) + Sync,
    ) -> Self {
        let rows = dims[1] * dims[2];
        let of_task = |task: usize| {
            let mut runs: Vec<Run> = Vec::new();
            let mut row_ends = Vec::new();
            for row in task * ROWS_PER_TASK..rows.min((task + 1) * ROWS_PER_TASK) {
                let first = runs.len();
                of_row(row, &mut |stretch| match runs[first..].last_mut() {
                    Some(last) if MERGES && last.end as usize == stretch.start => {
                        last.end = stretch.end as u32;
                    }
                    _ => runs.push(Run {
                        start: stretch.start as u32,
                        end: stretch.end as u32,
                    }),
                });
                row_ends.push(runs.len());
            }
            (runs, row_ends)
        };
        let tasks: Vec<_> = (0..rows.div_ceil(ROWS_PER_TASK))
            .into_par_iter()
            .map(of_task)
            .collect();
        let mut all = Self {
            dims,
            runs: Vec::new(),
            row_starts: vec![0],
        };
        for (runs, row_ends) in tasks {
            all.row_starts
                .extend(row_ends.into_iter().map(|end| all.runs.len() + end));
            all.runs.extend(runs);
        }
        all
    }

    pub(crate) fn len(&self) -> usize {
        self.runs.len()
    }

    pub(crate) fn rows(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The numbers of a row's runs.
    pub(crate) fn in_row(&self, row: usize) -> Range<usize> {
        self.row_starts[row]..self.row_starts[row + 1]
    }

    fn stretch(&self, run: usize) -> Range<usize> {
        self.runs[run].start as usize..self.runs[run].end as usize
    }

    /// Each run of some rows, as its number and the indices of its voxels.
    pub(crate) fn spans_in(
        &self,
        rows: Range<usize>,
    ) -> impl Iterator<Item = (usize, Range<usize>)> {
        rows.flat_map(move |row| {
            let first = row * self.dims[0];
            self.in_row(row).map(move |run| {
                (
                    run,
                    first + self.stretch(run).start..first + self.stretch(run).end,
                )
            })
        })
    }

    pub(crate) fn spans(&self) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.spans_in(0..self.rows())
    }

    /// The number of the run that holds the voxel with an index.
    pub(crate) fn run_at(&self, index: usize) -> Option<usize> {
        let row = self.in_row(index / self.dims[0]);
        let x = index % self.dims[0];
        let run = row.start + self.runs[row.clone()].partition_point(|run| run.end as usize <= x);
        (run < row.end && self.stretch(run).contains(&x)).then_some(run)
    }

    /// The runs whose numbers pass a test.
    pub(crate) fn filtered(&self, test: impl Fn(usize) -> bool + Sync) -> Self {
        Self::collect_apart(self.dims, |row, add| {
            for run in self.in_row(row).filter(|&run| test(run)) {
                add(self.stretch(run));
            }
        })
    }

    /// For each voxel, whether it is in the set.
    pub(crate) fn flags(&self) -> Vec<bool> {
        let [width, ..] = self.dims;
        let mut flags = vec![false; width * self.rows()];
        flags
            .par_chunks_mut(width)
            .enumerate()
            .for_each(|(row, out)| {
                for (_, span) in self.spans_in(row..row + 1) {
                    out[span.start - row * width..span.end - row * width].fill(true);
                }
            });
        flags
    }

    /// All other voxels.
    pub(crate) fn complement(&self) -> Self {
        Self::collect(self.dims, |row, add| {
            let mut from = 0;
            let beyond_the_row = self.dims[0]..self.dims[0];
            for stretch in self
                .in_row(row)
                .map(|run| self.stretch(run))
                .chain([beyond_the_row])
            {
                if from < stretch.start {
                    add(from..stretch.start);
                }
                from = stretch.end;
            }
        })
    }

    /// The voxels of two sets that have none in common.
    pub(crate) fn with(&self, other: &Self) -> Self {
        Self::collect(self.dims, |row, add| {
            let own = self.in_row(row).map(|run| self.stretch(run));
            let mut both: Vec<_> = own
                .chain(other.in_row(row).map(|run| other.stretch(run)))
                .collect();
            both.sort_unstable_by_key(|stretch| stretch.start);
            for stretch in both {
                add(stretch);
            }
        })
    }

    /// For each run the number of its piece, and how many pieces there are.
    pub(crate) fn pieces(&self, contact: Contact) -> (Vec<u32>, usize) {
        let ny = self.dims[1];
        let reach = u32::from(contact == Contact::FacesOrEdges);
        let mut sets = Sets::new(self.len());
        for row in 0..self.rows() {
            if row % ny > 0 {
                self.join_rows(&mut sets, [row, row - 1], reach);
            }
            let Some(below) = row.checked_sub(ny) else {
                continue;
            };
            self.join_rows(&mut sets, [row, below], reach);
            if contact == Contact::FacesOrEdges && row % ny > 0 {
                self.join_rows(&mut sets, [row, below - 1], 0);
                self.join_rows(&mut sets, [row - 1, below], 0);
            }
        }
        sets.numbered()
    }

    /// Joins the runs of two rows that overlap, or would if they were `reach` longer.
    fn join_rows(&self, sets: &mut Sets, rows: [usize; 2], reach: u32) {
        let [mut ours, mut theirs] = rows.map(|row| self.in_row(row));
        while !ours.is_empty() && !theirs.is_empty() {
            let [own, other] = [self.runs[ours.start], self.runs[theirs.start]];
            if own.start < other.end + reach && other.start < own.end + reach {
                sets.join(ours.start, theirs.start);
            }
            if own.end < other.end {
                ours.start += 1;
            } else {
                theirs.start += 1;
            }
        }
    }

    /// The parts of the complement that do not reach the border, and how many they are.
    pub(crate) fn cavities(&self) -> (Self, usize) {
        let outside = self.complement();
        let (pieces, count) = outside.pieces(Contact::FacesOrEdges);
        let mut is_open = vec![false; count];
        for row in 0..outside.rows() {
            for run in outside.in_row(row) {
                let stretch = outside.stretch(run);
                is_open[pieces[run] as usize] |=
                    self.is_border_row(row) || stretch.start == 0 || stretch.end == self.dims[0];
            }
        }
        let cavities = outside.filtered(|run| !is_open[pieces[run] as usize]);
        (
            cavities,
            is_open.iter().filter(|&&is_open| !is_open).count(),
        )
    }

    fn is_border_row(&self, row: usize) -> bool {
        let [_, ny, nz] = self.dims;
        row.is_multiple_of(ny) || row % ny + 1 == ny || (nz > 1 && (row < ny || row / ny + 1 == nz))
    }

    /// The share of the border's voxels that are in the set.
    pub(crate) fn border_share(&self) -> f64 {
        let mut covered = 0;
        let mut all = 0;
        for row in 0..self.rows() {
            let stretches = self.in_row(row).map(|run| self.stretch(run));
            if self.is_border_row(row) {
                covered += stretches.map(|stretch| stretch.len()).sum::<usize>();
                all += self.dims[0];
            } else {
                covered += stretches
                    .map(|stretch| {
                        usize::from(stretch.start == 0) + usize::from(stretch.end == self.dims[0])
                    })
                    .sum::<usize>();
                all += 2;
            }
        }
        covered as f64 / all as f64
    }
}

impl Footprint for Runs {
    fn footprint(&self) -> usize {
        size_of_val(&self.runs[..]) + size_of_val(&self.row_starts[..])
    }
}
