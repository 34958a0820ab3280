//! An isovalue that is stated by the data's own statistics.

use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use super::scan::fold_runs;
use super::{RUN, Volume, quantile};
use crate::base::key::Bitwise;

const PROBES: usize = 1 << 18;
/// The probes place a share to well within this, so only the samples that near to it are sorted.
const PROBED_SHARE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Stated {
    /// Standard deviations above the mean.
    Sigma(f64),
    /// The value that this percentage of the samples exceeds.
    Percent(f64),
}

impl Stated {
    /// Reads `1.5sigma`, `1.5 σ` or `10%`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let text = text.trim().to_lowercase();
        let number_before = |suffix: &str| -> Option<f64> {
            let number: f64 = text.strip_suffix(suffix)?.trim().parse().ok()?;
            (number.abs() < 1e6).then_some(number)
        };
        if let Some(percent) = number_before("%") {
            return (0.0..=100.0)
                .contains(&percent)
                .then_some(Self::Percent(percent));
        }
        ["sigma", "σ", "sd"]
            .into_iter()
            .find_map(number_before)
            .map(Self::Sigma)
    }

    pub(crate) fn text(self) -> String {
        match self {
            Self::Sigma(count) => format!("{count} σ above the mean"),
            Self::Percent(percent) => format!("the value that {percent} % of the voxels exceed"),
        }
    }

    pub(crate) fn value_in(self, volume: &Volume) -> f64 {
        match self {
            Self::Sigma(count) => volume.summary().mean + count * deviation(volume),
            Self::Percent(percent) => value_with_share_below(volume, 1.0 - percent / 100.0),
        }
    }
}

impl Bitwise for Stated {
    fn same_bits(&self, other: &Self) -> bool {
        self == other
    }

    fn hash_bits<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
    }
}

fn deviation(volume: &Volume) -> f64 {
    let summary = volume.summary();
    let width = (summary.max - summary.min).max(f64::MIN_POSITIVE);
    let squares = fold_runs(volume, 0.0, |sum, start, run| {
        volume.read(start, run);
        for value in run.iter().filter(|value| !value.is_nan()) {
            *sum += ((value - summary.mean) / width).powi(2);
        }
    });
    let present = volume.grid().len() - summary.missing;
    width * (squares.iter().sum::<f64>() / present as f64).sqrt()
}

fn value_with_share_below(volume: &Volume, share: f64) -> f64 {
    let summary = volume.summary();
    let mut probes = vec![summary.min];
    probes.extend(volume.probes(PROBES));
    probes.push(summary.max);
    let [low, high] =
        [-PROBED_SHARE, PROBED_SHARE].map(|by| quantile(&probes, (share + by).clamp(0.0, 1.0)));
    let len = volume.grid().len();
    let mut up_to_low = 0;
    let mut between = Vec::new();
    let mut buffer = [0.0; RUN];
    for start in (0..len).step_by(RUN) {
        let run = &mut buffer[..RUN.min(len - start)];
        volume.read(start, run);
        up_to_low += run.iter().filter(|&&value| value <= low).count();
        between.extend(run.iter().filter(|&&value| low < value && value < high));
    }
    let rank = ((len - summary.missing).saturating_sub(1) as f64 * share).round() as usize;
    match rank.checked_sub(up_to_low) {
        None => low,
        Some(rank) if rank < between.len() => {
            *between.select_nth_unstable_by(rank, f64::total_cmp).1
        }
        Some(_) => high,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, from_fn};

    #[test]
    fn deviations_and_percentages_of_a_ramp() {
        let ramp = from_fn([1001, 2, 2], [1.0; 3], |[x, ..]| x);
        let value = |text| Stated::parse(text).unwrap().value_in(&ramp);
        assert_close(
            value("-1.5 Sigma"),
            500.0 - 1.5 * (1_002_000.0f64 / 12.0).sqrt(),
            1e-9,
        );
        assert_eq!(["10%", "0%", "100 %"].map(value), [900.0, 1000.0, 0.0]);
        assert_eq!(["101%", "1.5", "nanσ"].map(Stated::parse), [None; 3]);
    }
}
