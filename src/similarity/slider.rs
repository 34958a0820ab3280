//! Mappings between a slider's position and the isovalue.

use super::SimilarityMap;
use crate::text::choices;

choices! {
    pub(crate) enum Mapping {
        /// Equal moves change the surface equally
        Even = "Even",
        /// Bruckner and Möller's equations 13 and 14
        Paper = "Paper",
        /// Equal moves change the isovalue equally
        Linear = "Linear",
    }
}

/// A monotone, piecewise linear map from positions in [0, 1] to isovalues.
#[derive(Clone, Debug)]
pub(crate) struct Slider {
    positions: Vec<f64>,
    values: Vec<f64>,
}

impl Slider {
    /// Eq. 12.
    pub(crate) fn linear([low, high]: [f64; 2]) -> Self {
        Self {
            positions: vec![0.0, 1.0],
            values: vec![low, high],
        }
    }

    /// From 0 to `largest`, even in the square root.
    pub(crate) fn root(largest: f64) -> Self {
        let positions: Vec<f64> = (0..=256).map(|step| f64::from(step) / 256.0).collect();
        Self {
            values: positions
                .iter()
                .map(|position| position * position * largest)
                .collect(),
            positions,
        }
    }

    pub(crate) fn new(map: &SimilarityMap, mapping: Mapping) -> Self {
        let (isovalues, last) = (map.levels.isovalues(), map.len() - 1);
        let running = |weight: fn(f64) -> f64| {
            let mut sums = vec![0.0];
            (0..last).for_each(|index| {
                sums.push(sums[index] + weight(map.row(index)[index + 1].into()))
            });
            sums.iter()
                .map(|sum| sum / sums[last])
                .collect::<Vec<f64>>()
        };
        match mapping {
            _ if last == 0 => Self::linear([isovalues[0]; 2]),
            Mapping::Linear => Self::linear([isovalues[0], isovalues[last]]),
            Mapping::Even => Self {
                positions: running(|similarity| 1.0 - similarity + 0.001),
                values: isovalues,
            },
            // The floor keeps the map invertible beside an empty surface.
            Mapping::Paper => Self {
                positions: (0..=last).map(|index| index as f64 / last as f64).collect(),
                values: running(|similarity| similarity.max(1e-9))
                    .iter()
                    .map(|share| isovalues[0] + share * (isovalues[last] - isovalues[0]))
                    .collect(),
            },
        }
    }

    pub(crate) fn value(&self, position: f64) -> f64 {
        interpolate(&self.positions, &self.values, position)
    }

    pub(crate) fn position(&self, value: f64) -> f64 {
        interpolate(&self.values, &self.positions, value)
    }
}

fn interpolate(from: &[f64], to: &[f64], at: f64) -> f64 {
    let after = from
        .partition_point(|&knot| knot < at)
        .clamp(1, from.len() - 1);
    let width = from[after] - from[after - 1];
    let share = if width > 0.0 {
        ((at - from[after - 1]) / width).clamp(0.0, 1.0)
    } else {
        0.5
    };
    to[after - 1] + share * (to[after] - to[after - 1])
}
