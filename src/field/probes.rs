//! Looking at a few places from all over a volume, where a pass over all of it is not needed.

use std::f64::consts::GOLDEN_RATIO;

use rayon::prelude::*;

use super::Volume;

/// The median distance from the centre of a normal distribution is its deviation over this.
pub(crate) const DEVIATIONS_PER_MEDIAN: f64 = 1.4826;

/// Up to `most` ascending numbers that are spread evenly below `len`. If `most` allows, it is all of them.
pub(crate) fn spread(len: usize, most: usize) -> Vec<usize> {
    let count = most.min(len);
    let pick = |number: usize| {
        // Steps of the golden ratio never fall in with a row or a slice.
        let jitter = (number as f64 * GOLDEN_RATIO).fract();
        let index = (number as f64 + jitter) * (len as f64 / count as f64);
        (index as usize).min(len - 1)
    };
    (0..count).map(pick).collect()
}

/// The value that a share of some ascending values lies below. There must be one.
pub(crate) fn quantile<T: Copy>(sorted: &[T], share: f64) -> T {
    sorted[((sorted.len() - 1) as f64 * share).round() as usize]
}

impl Volume {
    /// Up to `most` values from all over the volume, in ascending order and without the missing ones.
    pub(crate) fn probes(&self, most: usize) -> Vec<f64> {
        let indices = spread(self.grid().len(), most);
        let mut values: Vec<f64> = indices.par_iter().map(|&index| self.at(index)).collect();
        values.retain(|value| !value.is_nan());
        values.par_sort_unstable_by(f64::total_cmp);
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn few_places_are_all_taken_and_many_are_taken_evenly() {
        assert_eq!(spread(5, 9), [0, 1, 2, 3, 4]);
        let mut per_column = [0; 10];
        for index in spread(100_000, 1000) {
            per_column[index % 10] += 1;
        }
        assert!(per_column.iter().all(|count| (95..=105).contains(count)));
    }
}
