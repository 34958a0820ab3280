//! The scale on which values are evenly spaced, and the one that suits a volume.

use super::Volume;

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

#[derive(Clone, Copy, Debug, PartialEq)]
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

    pub(crate) fn inverse(self, place: f64) -> f64 {
        match self {
            Self::Linear => place,
            Self::Log => place.exp(),
            Self::SignedLog { linear_width } => place.sinh() * linear_width,
        }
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

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted[((sorted.len() - 1) as f64 * share) as usize]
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
