//! An axis's range and scale.

use super::Series;
use crate::base::error::{Error, Result};
use crate::field;

/// A fitted linear axis reaches this many times as far as its values.
const HEADROOM: f64 = 1.08;
/// A fitted logarithmic axis leaves out values below this share of the largest.
const LEAST_LOG_SHARE: f64 = 1e-9;
/// Values are placed at most this many axis lengths away, which keeps coordinates small.
const FARTHEST_SHARE: f64 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    Log,
    /// Linear within about this width of zero, and logarithmic beyond on both sides.
    SignedLog(f64),
    /// Spreads out the small values of a squared quantity.
    Root,
}

#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub label: String,
    pub range: [f64; 2],
    pub scale: Scale,
    /// An axis that only sets things apart has no ticks.
    pub ticked: bool,
    /// Whether it counts things, and so has no ticks between whole numbers.
    pub is_count: bool,
    /// For an axis that lists things: the name at each whole number from 1.
    pub names: Vec<String>,
}

impl Axis {
    /// A linear axis. An empty range is widened around its low end.
    pub(crate) fn new(label: impl ToString, [low, high]: [f64; 2]) -> Self {
        let range = if low < high {
            [low, high]
        } else if low.is_finite() {
            [low - 0.5 - 1e-6 * low.abs(), low + 0.5 + 1e-6 * low.abs()]
        } else {
            [0.0, 1.0]
        };
        Self {
            label: label.to_string(),
            range,
            scale: Scale::Linear,
            ticked: true,
            is_count: false,
            names: Vec::new(),
        }
    }

    /// An upright axis that lists things from the top, at the whole numbers from 1.
    pub(crate) fn of_names(names: Vec<String>) -> Self {
        let range = [names.len().max(1) as f64 + 0.5, 0.5];
        Self {
            range,
            names,
            ..Self::new("", [0.0, 1.0])
        }
    }

    /// An axis of a volume's values, on their scale.
    pub(crate) fn of_values(label: impl ToString, range: [f64; 2], scale: field::Scale) -> Self {
        Self::new(label, range).scaled(match scale.for_range(range) {
            field::Scale::Log => Scale::Log,
            field::Scale::SignedLog { linear_width } => Scale::SignedLog(linear_width),
            field::Scale::Linear => Scale::Linear,
        })
    }

    /// Takes a range that the user gave.
    pub(crate) fn set_range(&mut self, range @ [low, high]: [f64; 2]) -> Result<()> {
        let fits = match self.scale {
            Scale::Log => low > 0.0,
            Scale::Root => low >= 0.0,
            Scale::Linear | Scale::SignedLog(_) => true,
        };
        if !(fits && low < high && (high - low).is_finite()) {
            let cause = format!(
                "the axis \"{}\" cannot run from {low} to {high}",
                self.label
            );
            return Err(Error::new(
                cause,
                "Give a rising range, above 0 if the axis is logarithmic",
            ));
        }
        self.range = range;
        Ok(())
    }

    pub(crate) fn scaled(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    /// A y axis around some series.
    pub(crate) fn fitted<'a>(
        label: impl ToString,
        scale: Scale,
        series: impl IntoIterator<Item = &'a Series>,
    ) -> Self {
        let shown = |y: &f64| y.is_finite() && *y != 0.0 && (scale != Scale::Log || *y > 0.0);
        let mut values: Vec<f64> = series
            .into_iter()
            .flat_map(|series| &series.points)
            .map(|&[_, y]| y)
            .filter(shown)
            .collect();
        values.sort_by(f64::total_cmp);
        Self::new(label, fitted_range(&values, scale)).scaled(scale)
    }

    /// The function of a value that is spread evenly along the axis.
    fn transformed(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Linear => value,
            Scale::Log => value.max(1e-300).log10(),
            Scale::SignedLog(width) => (value / width).asinh(),
            Scale::Root => value.max(0.0).sqrt(),
        }
    }

    /// Where a value lies, from 0 to 1. Values far outside the range are placed nearer.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let [low, high] = self.range.map(|end| self.transformed(end));
        let share = (self.transformed(value) - low) / (high - low);
        let lowest = match self.scale {
            Scale::Log => -1.0,
            Scale::Linear | Scale::SignedLog(_) | Scale::Root => -FARTHEST_SHARE,
        };
        share.clamp(lowest, FARTHEST_SHARE)
    }

    /// The inverse of [`Self::share`].
    pub(crate) fn value(&self, share: f64) -> f64 {
        let [low, high] = self.range.map(|end| self.transformed(end));
        let at = low + share * (high - low);
        match self.scale {
            Scale::Linear => at,
            Scale::Log => 10f64.powf(at),
            Scale::SignedLog(width) => at.sinh() * width,
            Scale::Root => at.max(0.0).powi(2),
        }
    }
}

/// The range that shows most of some ascending values.
fn fitted_range(values: &[f64], scale: Scale) -> [f64; 2] {
    let (Some(&least), Some(&most)) = (values.first(), values.last()) else {
        return [0.1, 1.0];
    };
    let percentile = |percent: usize| values[values.len() * percent / 100];
    if scale == Scale::Log {
        let low = percentile(2).max(most * LEAST_LOG_SHARE);
        return [low / 2.0, most * 2.0];
    }
    // A spike, such as the background's, is cut off, since it would flatten the rest.
    let high = (HEADROOM * most).min(2.0 * percentile(96));
    [HEADROOM * least.min(0.0), high.max(0.0)]
}
