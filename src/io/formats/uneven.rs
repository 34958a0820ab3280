//! Resamples an axis whose samples are unevenly spaced, so that each lies where it was taken.

use rayon::prelude::*;

use crate::field::Samples;

/// Samples are even if none is off its place by more than this share of a step.
const TOLERANCE: f64 = 0.05;
/// An axis grows by at most this factor.
const MOST_GROWTH: usize = 4;
/// A smaller share of a neighbour is rounding. Leaving it out keeps the sample's own value.
const LEAST_SHARE: f64 = 1e-4;

/// A place between a sample and the next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Blend {
    pub index: usize,
    /// The share of the next sample. It is zero at the last one.
    pub share: f64,
}

impl Blend {
    pub(super) fn at(index: usize) -> Self {
        Self { index, share: 0.0 }
    }

    pub(super) fn of(self, value: impl Fn(usize) -> f64) -> f64 {
        if self.share == 0.0 {
            return value(self.index);
        }
        (1.0 - self.share) * value(self.index) + self.share * value(self.index + 1)
    }
}

/// Even places from the first of some rising coordinates to the last, or `None` if they are even
/// already. The step is the lower quartile of theirs, which keeps the detail of the finer parts.
pub(super) fn even_places(coordinates: &[f64]) -> Option<Vec<Blend>> {
    let [first, _, .., last] = *coordinates else {
        return None;
    };
    let mean_gap = (last - first) / (coordinates.len() - 1) as f64;
    let is_in_place = |(index, at): (usize, &f64)| {
        (first + index as f64 * mean_gap - at).abs() <= TOLERANCE * mean_gap
    };
    if coordinates.iter().enumerate().all(is_in_place) {
        return None;
    }
    let mut gaps: Vec<f64> = coordinates
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    gaps.sort_by(f64::total_cmp);
    let wanted = ((last - first) / gaps[gaps.len() / 4]).round() as usize;
    let steps = wanted.clamp(gaps.len(), MOST_GROWTH * gaps.len());
    let place = |step: usize| {
        blend_at(
            coordinates,
            first + (last - first) * step as f64 / steps as f64,
        )
    };
    Some((0..=steps).map(place).collect())
}

fn blend_at(coordinates: &[f64], place: f64) -> Blend {
    let next = coordinates
        .partition_point(|&at| at <= place)
        .clamp(1, coordinates.len() - 1);
    let index = next - 1;
    let share = (place - coordinates[index]) / (coordinates[next] - coordinates[index]);
    if share > 1.0 - LEAST_SHARE {
        Blend::at(next)
    } else if share > LEAST_SHARE {
        Blend { index, share }
    } else {
        Blend::at(index)
    }
}

/// Interpolates along one axis of an array. `sizes` start with the fastest axis.
pub(super) fn resampled(
    samples: &Samples,
    sizes: &[usize],
    axis: usize,
    places: &[Blend],
) -> Samples {
    let stride: usize = sizes[..axis].iter().product();
    let value = |index: usize| {
        let line = index / stride;
        let start = line / places.len() * sizes[axis] * stride + index % stride;
        places[line % places.len()].of(|along| samples.get(start + along * stride))
    };
    let len = samples.len() / sizes[axis] * places.len();
    let values: Vec<f64> = (0..len).into_par_iter().map(value).collect();
    values.into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_stays_a_ramp() {
        let coordinates = vec![0.0, 2.0, 4.0, 10.0];
        let places = even_places(&coordinates).unwrap();
        let ramp = resampled(&coordinates.into(), &[1, 4], 1, &places).to_f64();
        assert_eq!(
            ramp.iter().map(|value| value.round()).collect::<Vec<_>>(),
            [0.0, 2.0, 4.0, 6.0, 8.0, 10.0]
        );
        assert_eq!(even_places(&[0.0, 1.01, 2.0]), None);
    }
}
