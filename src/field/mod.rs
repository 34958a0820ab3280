//! The data: checked once when built, immutable afterwards, and cheap to share.

mod cell_mesh;
mod cells;
mod census;
mod derived;
mod ensemble;
mod grid;
mod hounsfield;
mod invariant;
mod labels;
mod lattice;
mod levels;
mod probes;
mod quantiser;
mod samples;
mod scale;
mod scan;
mod singles;
mod stated;
mod summary;
mod tensor_mesh;
mod tensors;
mod threshold;
mod trimming;
mod undeclared;
mod units;
mod values;
mod volume;
pub(crate) mod voxel;

pub(crate) use cell_mesh::{CellField, CellMesh, Simplex, crossed_edges};
pub(crate) use cells::CellBlock;
pub use census::Census;
pub(crate) use derived::Derived;
pub(crate) use ensemble::Ensemble;
pub use grid::Grid;
pub(crate) use grid::{Frame, LPS_FROM_RAS, MOST_HELD, Region, position_of};
pub(crate) use hounsfield::{BONE_WINDOW, is_hounsfield};
pub(crate) use invariant::Invariant;
pub(crate) use labels::is_label_map;
pub use levels::Levels;
pub(crate) use levels::MISSING;
pub(crate) use probes::{DEVIATIONS_PER_MEDIAN, quantile, spread};
pub(crate) use quantiser::Quantiser;
pub(crate) use samples::{ByteOrder, Bytes, Sample, SampleType, Samples};
pub(crate) use scale::Scale;
pub(crate) use stated::Stated;
pub(crate) use tensor_mesh::TensorMesh;
pub(crate) use tensors::{ComponentOrder, TensorDomain, TensorField, TensorSlice};
pub use threshold::{Inside, Threshold};
pub(crate) use undeclared::undeclared_fill;
pub(crate) use units::{length_unit, millimetres_in};
pub(crate) use volume::Calibration;
pub use volume::Volume;

/// Samples converted at a time: few enough to stay in the first-level cache.
pub(crate) const RUN: usize = 1024;

#[cfg(test)]
pub(crate) mod testing {
    use rand::{Rng, SeedableRng};

    use super::*;

    pub(crate) fn from_fn(
        dims: [usize; 3],
        spacing: [f64; 3],
        value: impl Fn([f64; 3]) -> f64 + Sync,
    ) -> Volume {
        let grid = Grid::new(dims, spacing).unwrap();
        Volume::generate(grid, |at| value(at.map(|i| i as f64)))
    }

    /// Distance from the grid's centre, negated so that the inside of a ball is above the isovalue.
    pub(crate) fn ball(dims: [usize; 3], spacing: [f64; 3]) -> Volume {
        from_fn(dims, spacing, |at| {
            let offset = |axis: usize| (at[axis] - (dims[axis] - 1) as f64 / 2.0) * spacing[axis];
            let squared: f64 = (0..3).map(|axis| offset(axis).powi(2)).sum();
            -squared.sqrt()
        })
    }

    /// A cube whose values follow from the distance to a point near its middle.
    pub(crate) fn radial(side: usize, value: impl Fn(f64) -> f64 + Sync) -> Volume {
        let centre = glam::dvec3(-0.7, 0.1, -0.2) + side as f64 / 2.0;
        from_fn([side; 3], [1.0; 3], |at| value(centre.distance(at.into())))
    }

    /// The share of a material at a depth inside its surface, under a Gaussian blur.
    pub(crate) fn blurred_step(depth: f64, blur: f64) -> f64 {
        libm::erfc(-depth / blur / std::f64::consts::SQRT_2) / 2.0
    }

    /// A volume with seeded Gaussian noise added.
    pub(crate) fn noisy(volume: &Volume, deviation: f64, seed: u64) -> Volume {
        let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
        let mut values = volume.to_f32();
        for value in &mut values {
            *value += (deviation * random.sample::<f64, _>(rand_distr::StandardNormal)) as f32;
        }
        Volume::new(volume.grid().clone(), values).unwrap()
    }

    /// Whole random values below `levels`; a share `missing` of them is NaN.
    pub(crate) fn noise(dims: [usize; 3], levels: u32, missing: f64, seed: u64) -> Volume {
        let mut random = rand_pcg::Pcg64::seed_from_u64(seed);
        let grid = Grid::new(dims, [0.7, 1.1, 2.3]).unwrap();
        let value = |_| {
            if random.random_bool(missing) {
                f32::NAN
            } else {
                random.random_range(0..levels) as f32
            }
        };
        Volume::new(grid.clone(), (0..grid.len()).map(value).collect()).unwrap()
    }

    /// Seeded and small, so that property tests are quick and repeat exactly.
    pub(crate) fn cases(cases: u32) -> proptest::test_runner::Config {
        let rng_seed = proptest::test_runner::RngSeed::Fixed(7);
        proptest::test_runner::Config {
            cases,
            rng_seed,
            failure_persistence: None,
            ..Default::default()
        }
    }

    #[track_caller]
    pub(crate) fn assert_close(found: f64, expected: f64, tolerance: f64) {
        assert!(
            (found - expected).abs() <= tolerance,
            "{found} is not within {tolerance} of {expected}"
        );
    }
}
