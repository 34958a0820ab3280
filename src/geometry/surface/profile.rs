//! The mean of the values along a surface's normals.

use rayon::prelude::*;

use super::points::SurfacePoint;
use crate::field::Volume;

/// The samples to either side of the surface.
pub(super) const SIDE: usize = 24;

pub(crate) struct Profile {
    /// From the inside out. The surface is in the middle.
    pub(super) values: Vec<f64>,
    /// The length from one to the next.
    pub(super) step: f64,
}

impl Profile {
    /// It reaches a length of `reach` to either side. Values are clamped to `range`, so that a few
    /// bright ones do not take over. There is none without points.
    pub(crate) fn along(
        volume: &Volume,
        points: &[SurfacePoint],
        reach: f64,
        [low, high]: [f64; 2],
    ) -> Option<Self> {
        let step = reach / SIDE as f64;
        let line = |point: &SurfacePoint| {
            let at =
                |index: usize| volume.interpolate(point.moved((index as f64 - SIDE as f64) * step));
            let values: [f64; 2 * SIDE + 1] =
                std::array::from_fn(|index| at(index).clamp(low, high));
            values.iter().all(|value| !value.is_nan()).then_some(values)
        };
        let lines: Vec<_> = points.par_iter().filter_map(line).collect();
        if lines.is_empty() {
            return None;
        }
        let mean =
            |index: usize| lines.iter().map(|line| line[index]).sum::<f64>() / lines.len() as f64;
        Some(Self {
            values: (0..=2 * SIDE).map(mean).collect(),
            step,
        })
    }

    /// The value at a length outside the surface, or inside it if negative.
    pub(crate) fn at(&self, length: f64) -> f64 {
        let place = (length / self.step + SIDE as f64).clamp(0.0, 2.0 * SIDE as f64);
        let before = self.values[place as usize];
        before + (self.values[place.ceil() as usize] - before) * place.fract()
    }
}
