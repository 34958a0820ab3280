//! A scalar field on a grid.
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};
use twox_hash::XxHash64;

use glam::DVec3;
use rayon::prelude::*;

use serde::{Deserialize, Serialize};

use super::samples::{Sample, SampleType};
use super::values::Summary;
use super::voxel::per_axis;
use super::{Bytes, CellField, Grid, RUN, Region, Samples, position_of};
use crate::base::footprint::Footprint;
use crate::base::simd::vectorised;
use crate::{Error, Result};

/// How stored numbers become data values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Calibration {
    pub slope: f64,
    pub intercept: f64,
    /// Stored numbers that stand for a missing value.
    pub fill: Vec<f64>,
    /// Stored numbers outside these two are missing.
    pub valid: [f64; 2],
    /// The unit of the values, empty if unknown.
    pub unit: String,
    /// What a segmentation calls its labels.
    pub label_names: BTreeMap<i64, String>,
}

impl Default for Calibration {
    fn default() -> Self {
        Self {
            slope: 1.0,
            intercept: 0.0,
            fill: Vec::new(),
            valid: Self::ALL_VALID,
            unit: String::new(),
            label_names: BTreeMap::new(),
        }
    }
}

impl Calibration {
    pub(crate) const ALL_VALID: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

    pub(crate) fn is_identity(&self) -> bool {
        self.slope == 1.0
            && self.intercept == 0.0
            && self.fill.is_empty()
            && self.valid == Self::ALL_VALID
    }

    /// The value of a stored number, NaN if missing.
    pub(super) fn value_of(&self, stored: f64) -> f64 {
        let mut value = [stored];
        self.apply(&mut value);
        value[0]
    }

    /// Turns stored numbers into values in place, with NaN for all that is missing.
    #[inline(always)]
    pub(crate) fn apply(&self, values: &mut [f64]) {
        if self.valid != Self::ALL_VALID {
            let [low, high] = self.valid;
            for value in values.iter_mut() {
                *value = if (low..=high).contains(value) {
                    *value
                } else {
                    f64::NAN
                };
            }
        }
        for &fill in &self.fill {
            for value in values.iter_mut() {
                *value = if *value == fill { f64::NAN } else { *value };
            }
        }
        for value in values {
            let scaled = *value * self.slope + self.intercept;
            *value = if scaled.abs() < f64::INFINITY {
                scaled
            } else {
                f64::NAN
            };
        }
    }
}

/// A 2D or 3D scalar field, kept in the type it was stored in. Clones share the samples.
#[derive(Clone)]
pub struct Volume {
    grid: Grid,
    samples: Samples,
    calibration: Calibration,
    pub(super) summary: Arc<OnceLock<Summary>>,
    /// Whether the values were worked out here, as a mean or a formula is, and not measured.
    pub(super) is_computed: bool,
    /// The field that it was sampled from, as long as its samples are untouched.
    cells: Option<Arc<CellField>>,
}

impl std::fmt::Debug for Volume {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "Volume({} {})",
            self.grid.size_text(),
            self.samples.kind().short_name()
        )
    }
}

impl Volume {
    /// A volume of the given values, x fastest. NaN and infinities are missing.
    ///
    /// # Errors
    /// If the number of values is not that of the grid's samples.
    pub fn new(grid: Grid, values: Vec<f32>) -> Result<Self> {
        Self::from_samples(grid, values.into(), Calibration::default())
    }

    pub(crate) fn from_samples(
        grid: Grid,
        samples: Samples,
        calibration: Calibration,
    ) -> Result<Self> {
        if samples.len() != grid.len() {
            return Err(Error::damaged(format!(
                "it has {} values for a size of {}",
                samples.len(),
                grid.size_text()
            )));
        }
        Ok(Self {
            grid,
            samples,
            calibration,
            summary: Arc::default(),
            is_computed: false,
            cells: None,
        })
    }

    /// Fills a volume in parallel, a run at a time; `fill` is told the index of the run's first sample.
    pub(crate) fn from_runs<T: Sample>(grid: Grid, fill: impl Fn(usize, &mut [T]) + Sync) -> Self {
        let mut values = vec![T::zeroed(); grid.len()];
        values
            .par_chunks_mut(RUN)
            .enumerate()
            .for_each(|(run, out)| fill(run * RUN, out));
        Self::of_values(grid, values)
    }

    /// A volume of values that were worked out, one for each of the grid's samples.
    pub(crate) fn of_values<T: Sample>(grid: Grid, values: Vec<T>) -> Self {
        assert_eq!(values.len(), grid.len());
        Self {
            grid,
            samples: values.into(),
            calibration: Calibration::default(),
            summary: Arc::default(),
            is_computed: true,
            cells: None,
        }
    }

    pub(crate) fn generate<T: Sample>(grid: Grid, value: impl Fn([usize; 3]) -> T + Sync) -> Self {
        Self::from_runs(grid.clone(), |start, out| {
            for (out, index) in out.iter_mut().zip(start..) {
                *out = value(grid.voxel(index));
            }
        })
    }

    /// A function of each value, on the same grid. Missing values come as NaN.
    pub(crate) fn mapped<T: Sample>(&self, change: impl Fn(f64) -> T + Sync) -> Self {
        Self::of_values(self.grid.clone(), self.mapped_to_vec(change))
    }

    pub(crate) fn mapped_to_vec<T: Sample>(&self, change: impl Fn(f64) -> T + Sync) -> Vec<T> {
        let mut all = vec![T::zeroed(); self.grid.len()];
        all.par_chunks_mut(RUN).enumerate().for_each(|(run, out)| {
            let values = &mut [0.0; RUN][..out.len()];
            self.read(run * RUN, values);
            vectorised!(for (out, &value) in out.iter_mut().zip(&*values) {
                *out = change(value);
            });
        });
        all
    }

    /// The same with samples of its own, which no longer follow a mapped file.
    pub(crate) fn copied(&self) -> Self {
        let bytes = Bytes::new(self.samples.bytes().to_vec());
        Self {
            samples: Samples::little_endian(bytes, self.samples.kind()),
            ..self.clone()
        }
    }

    pub(crate) fn with_unit(mut self, unit: &str) -> Self {
        unit.clone_into(&mut self.calibration.unit);
        self
    }

    pub(super) fn with_summary(&self, summary: Summary) -> Self {
        Self {
            summary: Arc::new(summary.into()),
            ..self.clone()
        }
    }

    /// The same samples as a view of a field on cells, whose range it then has.
    pub(super) fn on_cells(self, field: CellField) -> Self {
        let [min, max, mean] = field.extremes_and_mean();
        let summary = Summary {
            min,
            max,
            mean,
            range: [min, max],
            lattice: None,
            occurring: None,
            missing: self.count(f64::is_nan),
        };
        Self {
            cells: Some(Arc::new(field)),
            ..self.with_summary(summary)
        }
    }

    /// The field on a simulation's own cells, if these samples are only a view of one.
    pub(crate) fn cells(&self) -> Option<&CellField> {
        self.cells.as_deref()
    }

    /// As many other samples, which mean the same.
    pub(crate) fn with_samples(&self, samples: Samples) -> Self {
        assert_eq!(samples.len(), self.samples.len());
        Self {
            samples,
            summary: Arc::default(),
            cells: None,
            ..self.clone()
        }
    }

    /// The same samples on another grid with as many.
    pub(crate) fn with_grid(&self, grid: Grid) -> Self {
        assert_eq!(grid.len(), self.grid.len());
        Self {
            grid,
            ..self.clone()
        }
    }

    /// The same samples, with one more stored number that stands for a missing value.
    pub(crate) fn with_fill(&self, stored: f64) -> Self {
        let mut volume = self.clone();
        volume.calibration.fill.push(stored);
        volume.summary = Arc::default();
        volume
    }

    /// Where the samples lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The value at a voxel; `None` if it is missing or outside the grid.
    pub fn value(&self, voxel: [usize; 3]) -> Option<f64> {
        if self.grid.clamped(voxel) != voxel {
            return None;
        }
        let value = self.at(self.grid.index(voxel));
        if value.is_nan() { None } else { Some(value) }
    }

    pub(crate) fn samples(&self) -> &Samples {
        &self.samples
    }

    pub(crate) fn calibration(&self) -> &Calibration {
        &self.calibration
    }

    pub(crate) fn unit(&self) -> &str {
        &self.calibration.unit
    }

    /// A hash of the samples, their meaning and their places.
    pub(crate) fn fingerprint(&self) -> u64 {
        const CHUNK: usize = 1 << 20;
        let chunks: Vec<u64> = self
            .samples
            .bytes()
            .par_chunks(CHUNK)
            .map(|chunk| XxHash64::oneshot(0, chunk))
            .collect();
        let description = format!(
            "{:?}",
            (
                &self.grid,
                &self.calibration,
                self.samples.kind(),
                self.is_computed
            )
        );
        XxHash64::oneshot(
            XxHash64::oneshot(0, description.as_bytes()),
            bytemuck::cast_slice(&chunks),
        )
    }

    /// The value of one sample, NaN if missing.
    pub(crate) fn at(&self, index: usize) -> f64 {
        self.calibration.value_of(self.samples.get(index))
    }

    /// The values from sample `start` on, NaN where missing.
    pub(crate) fn read(&self, start: usize, out: &mut [f64]) {
        self.samples.read(start, out);
        vectorised!(self.calibration.apply(out));
    }

    pub(crate) fn to_f64(&self) -> Vec<f64> {
        self.mapped_to_vec(|value| value)
    }

    pub(crate) fn to_f32(&self) -> Vec<f32> {
        self.mapped_to_vec(|value| value as f32)
    }

    /// The trilinear interpolant at a voxel position, clamped to the grid.
    pub(crate) fn interpolate(&self, voxel: DVec3) -> f64 {
        let mut indices = [0; 8];
        let mut weights = [1.0; 8];
        for axis in 0..3 {
            let last = self.grid.dims()[axis] - 1;
            let stride = self.grid.strides()[axis];
            let at = voxel[axis].clamp(0.0, last as f64);
            let below = at as u32;
            let fraction = at - f64::from(below);
            let offsets = [
                below as usize * stride,
                last.min(below as usize + 1) * stride,
            ];
            for corner in 0..8 {
                let side = (corner >> axis) & 1;
                indices[corner] += offsets[side];
                weights[corner] *= [1.0 - fraction, fraction][side];
            }
        }
        let stored = self.samples.get_eight(indices);
        let weighted_corner =
            |corner: usize| weights[corner] * self.calibration.value_of(stored[corner]);
        (0..8).map(weighted_corner).sum()
    }

    /// Every `stride`-th sample of a region.
    pub(crate) fn thinned(&self, region: &Region, stride: [usize; 3]) -> Self {
        let indices = per_axis(|axis| region[axis].clone().step_by(stride[axis]).collect());
        self.select(indices, stride)
    }

    /// The same with the voxels that fail a test missing.
    pub(crate) fn confined(&self, is_within: impl Fn([usize; 3]) -> bool + Sync) -> Self {
        let value = |voxel: [usize; 3]| {
            if is_within(voxel) {
                self.at(self.grid.index(voxel))
            } else {
                f64::NAN
            }
        };
        let fits_a_single = self.samples.kind().size() < size_of::<f32>()
            || self.samples.kind() == SampleType::Float32;
        let confined = if fits_a_single {
            Self::generate(self.grid.clone(), |voxel| value(voxel) as f32)
        } else {
            Self::generate(self.grid.clone(), value)
        };
        confined.with_unit(self.unit())
    }

    pub(crate) fn cropped(&self, region: &Region) -> Self {
        if *region == self.grid.whole() {
            self.clone()
        } else {
            self.thinned(region, [1; 3])
        }
    }

    /// The volume with its first sample repeated after its last along each long axis (Duffy et al., section 3).
    pub(crate) fn wrapped(&self) -> Self {
        let mut indices = self.grid.whole().map(Vec::from_iter);
        for axis in self.grid.long_axes() {
            indices[axis].push(0);
        }
        self.select(indices, [1; 3])
    }

    fn select(&self, indices: [Vec<usize>; 3], stride: [usize; 3]) -> Self {
        let dims = indices.each_ref().map(Vec::len);
        let first = indices.each_ref().map(|list| list[0]);
        let strides = self.grid.strides();
        let offsets = per_axis(|axis| indices[axis].iter().map(|i| i * strides[axis]).collect());
        Self {
            grid: self
                .grid
                .resampled(dims, position_of(first), position_of(stride)),
            samples: self.samples.gather(&offsets),
            calibration: self.calibration.clone(),
            summary: Arc::default(),
            is_computed: self.is_computed,
            cells: None,
        }
    }

    /// For 8- and 16-bit samples, the value of every bit pattern.
    pub(super) fn value_table(&self) -> Option<Vec<f64>> {
        let patterns: Vec<u8> = match self.samples.kind().size() {
            1 => (0..=u8::MAX).collect(),
            2 => (0..=u16::MAX).flat_map(u16::to_le_bytes).collect(),
            _ => return None,
        };
        let mut values = Samples::little_endian(Bytes::new(patterns), self.samples.kind()).to_f64();
        self.calibration.apply(&mut values);
        Some(values)
    }
}

impl Footprint for Volume {
    fn footprint(&self) -> usize {
        self.samples.bytes().len() + self.cells().map_or(0, Footprint::footprint)
    }
}
