//! Finds the specimen that is unlike the others, which is often where a recipe went wrong.

use crate::field::{DEVIATIONS_PER_MEDIAN, quantile};

/// A value stands out this many robust deviations from the median.
const OUTLIER_DEVIATIONS: f64 = 3.5;
const FEWEST_PEERS: usize = 4;
/// Specimens differ by at least this much, in the logarithm of their volume and of their sphericity.
const LEAST_SIZE_DEVIATION: f64 = 0.05;
const LEAST_SHAPE_DEVIATION: f64 = 0.1;

/// What objects are compared by. Shape tells a wrong object even where the sizes differ widely.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    log_volume: f64,
    log_sphericity: f64,
}

impl Traits {
    pub(super) fn new(volume: f64, sphericity: f64) -> Self {
        // An empty object has no sphericity, and stands out by both.
        let logarithm = |value: f64| value.max(f64::MIN_POSITIVE).ln();
        Self {
            log_volume: logarithm(volume),
            log_sphericity: logarithm(sphericity),
        }
    }

    /// `all` includes this object.
    pub(super) fn stand_out_from(self, all: &[Self]) -> bool {
        let sizes = all.iter().map(|one| one.log_volume).collect();
        let shapes = all.iter().map(|one| one.log_sphericity).collect();
        is_outlier(self.log_volume, sizes, LEAST_SIZE_DEVIATION)
            || is_outlier(self.log_sphericity, shapes, LEAST_SHAPE_DEVIATION)
    }
}

fn is_outlier(value: f64, mut all: Vec<f64>, least_deviation: f64) -> bool {
    if all.len() < FEWEST_PEERS {
        return false;
    }
    all.sort_by(f64::total_cmp);
    let median = quantile(&all, 0.5);
    let mut misses: Vec<f64> = all.iter().map(|other| (other - median).abs()).collect();
    misses.sort_by(f64::total_cmp);
    let deviation = (DEVIATIONS_PER_MEDIAN * quantile(&misses, 0.5)).max(least_deviation);
    (value - median).abs() > OUTLIER_DEVIATIONS * deviation
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(objects: &[(f64, f64)]) -> Vec<usize> {
        let all: Vec<_> = objects
            .iter()
            .map(|&(volume, sphericity)| Traits::new(volume, sphericity))
            .collect();
        (0..all.len())
            .filter(|&index| all[index].stand_out_from(&all))
            .collect()
    }

    #[test]
    fn a_wrong_shape_stands_out_among_balls_of_many_sizes() {
        let objects = [
            (1.0, 0.95),
            (5.0, 0.99),
            (9.0, 0.55),
            (20.0, 0.9),
            (50.0, 1.0),
        ];
        assert_eq!(marked(&objects), [2]);
    }

    #[test]
    fn an_empty_object_stands_out_but_not_among_too_few() {
        let objects = [(0.0, f64::NAN), (5.0, 0.9), (6.0, 0.8), (5.5, 0.85)];
        assert_eq!(marked(&objects), [0]);
        assert!(marked(&objects[..3]).is_empty());
    }
}
