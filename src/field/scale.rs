//! The scale on which values are evenly spaced, and the one that suits a volume.

use std::hash::{Hash, Hasher};

use super::{Volume, quantile};
use crate::base::footprint::footprint;
use crate::base::key::Bitwise;
use crate::{Error, Result};

/// The values that are looked at to choose a scale.
const PROBES: usize = 1 << 16;
/// A field spans many decades if the middle four fifths of its magnitudes span this factor. The
/// magnitudes of noise span about 13.
const LEAST_SPREAD: f64 = 100.0;
/// It also has this many times more samples in the second and third decade under its largest value
/// than in the first. A Gaussian bump has 4 and a blurred step fewer; an exponential peak has 26.
const LEAST_TAIL: usize = 8;
/// A signed scale turns linear at the magnitude that this share of the samples stay under.
const LINEAR_SHARE: f64 = 0.25;
/// A signed scale spans at most this factor on each side.
const MOST_SIGNED_SPAN: f64 = 1e6;
/// Unless a range is given, a log scale spans at most this factor. Beyond it lies rounding error.
const MOST_LOG_SPAN: f64 = 1e12;

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Scale {
    Linear,
    Log,
    /// Linear within about `linear_width` of zero, and logarithmic beyond on both sides.
    SignedLog {
        linear_width: f64,
    },
}

impl Scale {
    /// Where a value lies on the scale. On a log scale, all that is not positive lies at −∞.
    #[inline(always)]
    pub(crate) fn forward(self, value: f64) -> f64 {
        match self {
            Self::Linear => value,
            Self::Log if value <= 0.0 => f64::NEG_INFINITY,
            Self::Log => value.ln(),
            Self::SignedLog { linear_width } => (value / linear_width).asinh(),
        }
    }

    /// Replaces values by their places on the scale.
    pub(crate) fn apply(self, values: &mut [f64]) {
        if self != Self::Linear {
            for value in values {
                *value = self.forward(*value);
            }
        }
    }

    pub(crate) fn inverse(self, place: f64) -> f64 {
        match self {
            Self::Linear => place,
            Self::Log => place.exp(),
            Self::SignedLog { linear_width } => place.sinh() * linear_width,
        }
    }

    /// This scale, or the linear one if this cannot show all of a range.
    pub(crate) fn for_range(self, [low, _]: [f64; 2]) -> Self {
        if self == Self::Log && low <= 0.0 {
            Self::Linear
        } else {
            self
        }
    }

    /// The part of a wanted range that the scale can show. By default a linear scale leaves out
    /// padding and outliers. The others are there to show sparse ends, and keep them.
    pub(crate) fn range_for(self, volume: &Volume, wanted: Option<[f64; 2]>) -> Result<[f64; 2]> {
        let summary = volume.summary();
        if self == Self::Linear {
            return Ok(wanted.unwrap_or(summary.range));
        }
        let [mut low, high] = wanted.unwrap_or([summary.min, summary.max]);
        if self != Self::Log {
            return Ok([low, high]);
        }
        if high <= 0.0 {
            return Err(Error::new(
                "a log scale needs positive values, and there are none",
                "Use the linear or the signed-log scale",
            ));
        }
        if low <= 0.0 || wanted.is_none() {
            low = low.max(high / MOST_LOG_SPAN);
        }
        if summary.min <= 0.0 && wanted.is_none_or(|[given, _]| given <= 0.0) {
            let least_positive = volume.probes(PROBES).into_iter().find(|&value| value > 0.0);
            low = low.max(least_positive.filter(|&least| least < high).unwrap_or(low));
        }
        Ok([low, high])
    }

    /// A logarithmic scale for a field over many decades, and otherwise the linear one.
    pub(crate) fn suited_to(volume: &Volume) -> Self {
        let magnitudes = sorted_magnitudes(volume);
        if !spans_decades(&magnitudes) {
            Self::Linear
        } else if volume.summary().min >= 0.0 {
            Self::Log
        } else {
            Self::signed_log_for(volume)
        }
    }

    /// The signed scale whose linear part holds a volume's smallest magnitudes.
    pub(crate) fn signed_log_for(volume: &Volume) -> Self {
        let magnitudes = sorted_magnitudes(volume);
        let linear_width = match magnitudes.last() {
            Some(largest) => quantile(&magnitudes, LINEAR_SHARE).max(largest / MOST_SIGNED_SPAN),
            None => 1.0,
        };
        Self::SignedLog { linear_width }
    }
}

/// The magnitudes of some of the samples, without zeros.
fn sorted_magnitudes(volume: &Volume) -> Vec<f64> {
    let mut magnitudes = volume.probes(PROBES);
    magnitudes.retain(|&value| value != 0.0);
    for value in &mut magnitudes {
        *value = value.abs();
    }
    magnitudes.sort_unstable_by(f64::total_cmp);
    magnitudes
}

fn spans_decades(magnitudes: &[f64]) -> bool {
    let Some(&largest) = magnitudes.last() else {
        return false;
    };
    let count_from = |least: f64| magnitudes.len() - magnitudes.partition_point(|&one| one < least);
    let first_decade = count_from(largest / 10.0);
    let next_decades = count_from(largest / 1000.0) - first_decade;
    let spread = quantile(magnitudes, 0.9) / quantile(magnitudes, 0.1);
    spread >= LEAST_SPREAD && next_decades >= LEAST_TAIL * first_decade
}

impl Bitwise for Scale {
    fn same_bits(&self, other: &Self) -> bool {
        self == other
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
    }
}

footprint!(Scale {});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, from_fn};

    fn suited(value: fn(f64, f64) -> f64) -> Scale {
        Scale::suited_to(&from_fn([40; 3], [1.0; 3], |at| {
            let offset = glam::DVec3::from(at) - 19.3;
            value(offset.length(), offset.x)
        }))
    }

    #[test]
    fn only_a_field_over_many_decades_gets_a_logarithmic_scale() {
        assert_eq!(suited(|radius, _| (-radius / 2.0).exp()), Scale::Log);
        let lobes = suited(|radius, x| x * (-radius / 2.0).exp());
        assert!(matches!(lobes, Scale::SignedLog { .. }));
        assert_eq!(suited(|radius, _| radius), Scale::Linear);
        assert_eq!(suited(|radius, _| libm::erfc(radius - 9.0)), Scale::Linear);
    }

    #[test]
    fn each_scale_can_be_inverted() {
        let signed = Scale::SignedLog { linear_width: 0.1 };
        for scale in [Scale::Linear, Scale::Log, signed] {
            assert_close(scale.inverse(scale.forward(42.0)), 42.0, 1e-12);
        }
        assert_eq!(signed.forward(-3.0), -signed.forward(3.0));
    }
}
