//! A volume's extremes and mean, and the range of values worth analysing.

use super::Volume;
use super::scan::{Totals, value_counts};
use super::trimming::trimmed_range;
use super::values::{Lattice, Summary, ValueCount};

impl Summary {
    pub(super) fn of(volume: &Volume) -> Self {
        let counts = value_counts(volume);
        let totals = match &counts {
            Some(counts) => Totals::of_counts(volume, counts),
            None => Totals::of_samples(volume),
        };
        let summary = Self::of_totals(volume, totals, counts.as_deref(), counts.as_deref());
        Self {
            missing: volume.grid().len() - totals.all.count,
            occurring: counts,
            ..summary
        }
    }

    /// `spread` shows where values lie, and `exact` lists every one. What they do not tell is taken
    /// from the volume. The missing values are left for the caller to count.
    pub(super) fn of_totals(
        volume: &Volume,
        totals: Totals,
        spread: Option<&[ValueCount]>,
        exact: Option<&[ValueCount]>,
    ) -> Self {
        let Totals { all, sum, whole } = totals;
        let min = if all.count > 0 { all.min } else { f64::NAN };
        let max = if all.count > 0 { all.max } else { f64::NAN };
        let range = if min < max {
            trimmed_range(volume, all, spread)
        } else {
            [min, max]
        };
        let stored = Lattice::of_stored_numbers(volume);
        let lattice = match Lattice::found_in(volume, exact, range) {
            Some(coarser) if !whole || coarser.pitch > 1.5 * stored.pitch => Some(coarser),
            _ => whole.then_some(stored),
        };
        Self {
            min,
            max,
            mean: sum / all.count as f64,
            missing: 0,
            lattice,
            range,
            occurring: None,
        }
    }

    pub(crate) fn is_trimmed(&self) -> bool {
        self.range[0] > self.min || self.range[1] < self.max
    }
}

impl Volume {
    pub(crate) fn summary(&self) -> &Summary {
        // Not `get_or_init`: a rayon worker that blocked there could be holding up the computation it waits for.
        self.summary.get().unwrap_or_else(|| {
            let summary = Summary::of(self);
            self.summary.get_or_init(|| summary)
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::field::{Calibration, Grid, Volume};

    #[test]
    fn missing_values_are_counted_and_ignored() {
        let grid = Grid::new([3, 2, 1], [1.0; 3]).unwrap();
        let values = vec![1.0, f32::NAN, f32::INFINITY, -9.5, 2.0, 6.0];
        let calibration = Calibration {
            slope: 2.0,
            fill: vec![-9.5],
            ..Default::default()
        };
        let volume = Volume::from_samples(grid, values.into(), calibration).unwrap();
        let summary = volume.summary();
        assert_eq!([summary.min, summary.max, summary.mean], [2.0, 12.0, 6.0]);
        assert_eq!(summary.missing, 3);
        assert!(summary.lattice.is_some());
    }
}
