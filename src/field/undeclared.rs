//! Finds a fill value that a file uses without saying so.

use super::{Volume, spread};

/// A fill value that is too rare to be among these is left out as an outlier instead.
const PROBES: usize = 1 << 14;
/// A fill value is at least this many times as large as any real one, and at least this large.
const LEAST_FACTOR: f64 = 1e6;

/// The stored number that lies many orders of magnitude beyond all others, such as 1e20.
pub(crate) fn undeclared_fill(volume: &Volume) -> Option<f64> {
    let samples = volume.samples();
    let mut stored = Vec::new();
    for index in spread(samples.len(), PROBES) {
        if !volume.at(index).is_nan() {
            stored.push(samples.get(index));
        }
    }
    let farthest = stored
        .iter()
        .copied()
        .max_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    stored.retain(|&number| number != farthest);
    // If only one other value is left, the two are a mask.
    let others_vary = stored.iter().any(|&number| number != stored[0]);
    let largest = stored
        .iter()
        .fold(1.0, |most: f64, number| most.max(number.abs()));
    (others_vary && farthest.abs() >= LEAST_FACTOR * largest).then_some(farthest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::from_fn;

    #[test]
    fn a_lone_huge_value_is_a_fill_but_not_a_mask_or_the_top_of_many_decades() {
        let fill_of = |value: fn(f64) -> f64| {
            undeclared_fill(&from_fn([30, 4, 4], [1.0; 3], |[x, ..]| value(x)))
        };
        assert_eq!(
            fill_of(|x| if x < 3.0 { -9.97e36 } else { x }),
            Some(-9.97e36)
        );
        assert_eq!(fill_of(|x| if x < 3.0 { 1e20 } else { 0.0 }), None);
        assert_eq!(fill_of(|x| 10f64.powf(x)), None);
    }
}
