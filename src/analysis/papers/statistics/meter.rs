//! Adds up the pieces of every isosurface.
//!
//! Each crossing of a cell by an isovalue is queued under its marching-cubes case. A full queue is measured as one
//! [batch](super::batch).

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{f32x8, f64x4, i32x8};
use glam::DMat3;

use super::batch::{BATCH, BatchMeter, Column};
use crate::field::Levels;
use crate::geometry::surface::cases::{CASE_COUNT, CASES, CORNERS};

const PLACES: usize = CASE_COUNT * BATCH;
/// A crossing's tag has its cell's span above this many bits, and its isovalue's number below.
const SPAN_SHIFT: u32 = 16;

/// What has been measured of one isosurface.
pub(super) struct Sums {
    pub twice_area: f64,
    pub triangles: f64,
    pub weighted_twice_area: f64,
    pub weighted_triangles: f64,
}

/// All that is touched for each crossing. The sizes are fixed, so that a remainder can stand in for a bounds check.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(64))]
struct Tables {
    /// The values at the corners of each waiting crossing, less its isovalue. Each case has [`BATCH`] places.
    corners: [[f32; CORNERS]; PLACES],
    tags: [i32; PLACES],
    /// For each case, its next free place.
    ends: [u32; CASE_COUNT],
    /// For each isovalue, the fields of [`Sums`] as one vector.
    sums: [[f64; 4]; Levels::MOST],
    /// For each span, what a crossing's terms count in those sums.
    factors: [[f64; 4]; Levels::MOST],
    isovalues: [f32; Levels::MOST],
}

/// Adds up the area and the triangles of every isosurface in the cells that it is given.
pub(super) struct Meter {
    tables: Box<Tables>,
    isovalue_count: usize,
    batches: BatchMeter,
}

impl Meter {
    /// The columns of `steps` are a cell's edges.
    pub(super) fn new(steps: DMat3, isovalues: &[f32]) -> Self {
        let mut tables: Box<Tables> = bytemuck::zeroed_box();
        tables.isovalues[..isovalues.len()].copy_from_slice(isovalues);
        for span in 1..=isovalues.len() {
            let weight = 1.0 / span as f64;
            tables.factors[span] = [1.0, 1.0, weight, weight];
        }
        for (case, end) in tables.ends.iter_mut().enumerate() {
            *end = (case * BATCH) as u32;
        }
        Self {
            tables,
            isovalue_count: isovalues.len(),
            batches: BatchMeter::new(steps),
        }
    }

    /// Queues a cell once for each isovalue that crosses it. `values` are in the isovalues' unit.
    #[inline(always)]
    pub(super) fn add<S: Simd>(
        &mut self,
        simd: S,
        levels: [u16; CORNERS],
        values: [f32; CORNERS],
        crossing: Range<u16>,
    ) {
        let values = f32x8::from_slice(simd, &values);
        let first = i32::from(crossing.start);
        let span = i32::from(crossing.end) - first;
        // This is negative at the corners that are above the isovalue.
        let mut depths =
            i32x8::splat(simd, first) - i32x8::from_slice(simd, &levels.map(i32::from));
        let first_tag = (span << SPAN_SHIFT) | first;
        let tables = &mut *self.tables;
        for tag in first_tag..first_tag + span {
            let case = depths.simd_lt(0).to_bitmask() as usize % CASE_COUNT;
            depths += i32x8::splat(simd, 1);
            let place = tables.ends[case] as usize % PLACES;
            let relative = values - tables.isovalues[isovalue_of(tag)];
            relative.store_slice(&mut tables.corners[place]);
            tables.tags[place] = tag;
            tables.ends[case] = place as u32 + 1;
            if (place + 1).is_multiple_of(BATCH) {
                tables.empty_queue(simd, case, &mut self.batches);
            }
        }
    }

    /// Measures what is still queued, and returns the sums of each isovalue.
    pub(super) fn finish<S: Simd>(mut self, simd: S) -> Vec<Sums> {
        for case in 0..CASE_COUNT {
            if self.tables.waiting(case) > 0 {
                self.tables.empty_queue(simd, case, &mut self.batches);
            }
        }
        let named = |&[
            twice_area,
            triangles,
            weighted_twice_area,
            weighted_triangles,
        ]: &[f64; 4]| Sums {
            twice_area,
            triangles,
            weighted_twice_area,
            weighted_triangles,
        };
        self.tables.sums[..self.isovalue_count]
            .iter()
            .map(named)
            .collect()
    }
}

impl Tables {
    fn waiting(&self, case: usize) -> usize {
        self.ends[case] as usize - case * BATCH
    }

    /// It is a function of its own, so that the loop which fills the queues keeps its registers.
    #[cold]
    #[inline(never)]
    fn empty_queue<S: Simd>(&mut self, simd: S, case: usize, batches: &mut BatchMeter) {
        simd.vectorize(
            #[inline(always)]
            || {
                let twice_areas =
                    batches.twice_areas(simd, case, &self.corners.as_chunks().0[case]);
                self.add_to_sums(simd, case, &twice_areas);
                self.ends[case] = (case * BATCH) as u32;
            },
        );
    }

    #[inline(always)]
    fn add_to_sums<S: Simd>(&mut self, simd: S, case: usize, twice_areas: &Column) {
        let tags = &self.tags[case * BATCH..][..self.waiting(case)];
        let triangles = CASES[case].triangles.len() as f64;
        let twice_areas = twice_areas.map(f64::from);
        for (&tag, twice_area) in tags.iter().zip(twice_areas) {
            let terms = f64x4::from_slice(simd, &[twice_area, triangles, twice_area, triangles]);
            let factors = &self.factors[(tag >> SPAN_SHIFT) as usize % Levels::MOST];
            let sums = &mut self.sums[isovalue_of(tag)];
            let terms = terms * f64x4::from_slice(simd, factors);
            (f64x4::from_slice(simd, sums) + terms).store_slice(sums);
        }
    }
}

#[inline(always)]
fn isovalue_of(tag: i32) -> usize {
    const { assert!(Levels::MOST.is_power_of_two() && Levels::MOST <= 1 << SPAN_SHIFT) };
    tag as usize % Levels::MOST
}
