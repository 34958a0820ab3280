//! The thresholds that image analysis has long taken from a histogram, for comparison.
//!
//! Each function takes the share or count of samples per level, and returns the last level of the
//! lower class. That is also the index of the isovalue above it.

use std::ops::Range;

use crate::base::footprint::footprint;
use crate::field::Levels;

/// Multi-Otsu tries every triple of splits, so it joins levels into at most this many bins.
const MOST_MULTI_OTSU_BINS: usize = 256;
const MOST_LI_ROUNDS: usize = 1000;

/// The thresholds of well-known methods.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Classical {
    /// Otsu's threshold.
    pub otsu: f64,
    /// Li's threshold of least cross entropy.
    pub li: f64,
    /// Yen's threshold.
    pub yen: f64,
    /// The threshold of the triangle method.
    pub triangle: f64,
    /// The three isovalues that part four classes.
    pub multi_otsu: [f64; 3],
}

impl Classical {
    pub(crate) fn of(histogram: &[f64], levels: Levels) -> Self {
        let isovalue = |index: usize| levels.isovalue(index.min(levels.count() - 2));
        Self {
            otsu: isovalue(otsu(histogram)),
            li: isovalue(li(histogram)),
            yen: isovalue(yen(histogram)),
            triangle: isovalue(triangle(histogram)),
            multi_otsu: multi_otsu(histogram).map(isovalue),
        }
    }

    /// Each threshold after its name.
    pub(crate) fn named(self) -> [(&'static str, f64); 7] {
        let [low, middle, high] = self.multi_otsu;
        [
            ("Otsu", self.otsu),
            ("Li", self.li),
            ("Yen", self.yen),
            ("Triangle", self.triangle),
            ("Multi-Otsu 1", low),
            ("Multi-Otsu 2", middle),
            ("Multi-Otsu 3", high),
        ]
    }
}

/// Running sums, from which any class's weight and mean follow.
struct Classes {
    weights: Vec<f64>,
    moments: Vec<f64>,
}

impl Classes {
    fn of(histogram: &[f64]) -> Self {
        let mut classes = Self {
            weights: vec![0.0],
            moments: vec![0.0],
        };
        for (level, weight) in histogram.iter().enumerate() {
            classes.weights.push(classes.weights[level] + weight);
            classes
                .moments
                .push(classes.moments[level] + weight * level as f64);
        }
        classes
    }

    fn weight(&self, class: &Range<usize>) -> f64 {
        self.weights[class.end] - self.weights[class.start]
    }

    fn mean(&self, class: &Range<usize>) -> f64 {
        (self.moments[class.end] - self.moments[class.start])
            / self.weight(class).max(f64::MIN_POSITIVE)
    }

    /// A class's term of the variance between classes, up to a constant.
    fn spread(&self, class: Range<usize>) -> f64 {
        self.weight(&class) * self.mean(&class).powi(2)
    }
}

/// The first index with the highest score.
fn best(indices: Range<usize>, score: impl Fn(usize) -> f64) -> usize {
    let mut best = indices.start;
    for index in indices {
        if score(index) > score(best) {
            best = index;
        }
    }
    best
}

/// The greatest variance between the two classes (Otsu, 1979).
pub(super) fn otsu(histogram: &[f64]) -> usize {
    let classes = Classes::of(histogram);
    let count = histogram.len();
    best(0..count - 1, |last| {
        classes.spread(0..last + 1) + classes.spread(last + 1..count)
    })
}

/// The same for four classes.
fn multi_otsu(histogram: &[f64]) -> [usize; 3] {
    let width = histogram.len().div_ceil(MOST_MULTI_OTSU_BINS);
    let bins: Vec<f64> = histogram
        .chunks(width)
        .map(|bin| bin.iter().sum())
        .collect();
    let count = bins.len();
    if count < 4 {
        return [0, otsu(histogram), count - 2];
    }
    let classes = Classes::of(&bins);
    let spread_when_cut = |part: &Range<usize>, cut: usize| {
        classes.spread(part.start..cut) + classes.spread(cut..part.end)
    };
    let best_cut =
        |part: &Range<usize>| best(part.start + 1..part.end, |cut| spread_when_cut(part, cut));
    let best_spread = |part: Range<usize>| spread_when_cut(&part, best_cut(&part));
    // Given the middle cut, the two halves are cut independently.
    let middle = best(2..count - 1, |cut| {
        best_spread(0..cut) + best_spread(cut..count)
    });
    [best_cut(&(0..middle)), middle, best_cut(&(middle..count))].map(|cut| cut * width - 1)
}

/// The least cross entropy, by iteration from the mean (Li and Tam, 1998).
fn li(histogram: &[f64]) -> usize {
    let classes = Classes::of(histogram);
    let count = histogram.len();
    let mut threshold = classes.mean(&(0..count));
    for _ in 0..MOST_LI_ROUNDS {
        let cut = (threshold as usize + 1).min(count - 1);
        let lower = classes.mean(&(0..cut));
        let upper = classes.mean(&(cut..count));
        if lower <= 0.0 || upper <= lower {
            break;
        }
        let next = (upper - lower) / (upper / lower).ln();
        let has_settled = (next - threshold).abs() <= 0.5;
        threshold = next;
        if has_settled {
            break;
        }
    }
    threshold as usize
}

/// The greatest entropic correlation (Yen, Chang and Chang, 1995).
fn yen(histogram: &[f64]) -> usize {
    let classes = Classes::of(histogram);
    let squares: Vec<f64> = histogram.iter().map(|weight| weight * weight).collect();
    let count = histogram.len();
    let correlation = |class: Range<usize>| {
        classes.weight(&class).powi(2) / squares[class].iter().sum::<f64>().max(f64::MIN_POSITIVE)
    };
    let scores: Vec<f64> = (1..count)
        .map(|cut| correlation(0..cut) * correlation(cut..count))
        .collect();
    best(0..count - 1, |last| scores[last])
}

/// The level furthest under the line from the peak to the end of the longer tail (Zack et al., 1977).
fn triangle(histogram: &[f64]) -> usize {
    let peak = best(0..histogram.len(), |level| histogram[level]);
    let first = histogram
        .iter()
        .position(|&weight| weight > 0.0)
        .unwrap_or(0);
    let last = histogram
        .iter()
        .rposition(|&weight| weight > 0.0)
        .unwrap_or(0);
    let end = if peak - first < last - peak {
        last
    } else {
        first
    };
    let line = |level: usize| {
        histogram[peak] * level.abs_diff(end) as f64 / peak.abs_diff(end).max(1) as f64
    };
    best(peak.min(end)..peak.max(end) + 1, |level| {
        line(level) - histogram[level]
    })
}

footprint!(Classical {});

#[cfg(test)]
mod tests {
    use super::*;

    fn bumps(centres: &[f64]) -> Vec<f64> {
        let bump = |level: f64, centre: &f64| (-((level - centre) / 6.0).powi(2)).exp();
        (0..200)
            .map(|level| {
                centres
                    .iter()
                    .map(|centre| bump(level.into(), centre))
                    .sum()
            })
            .collect()
    }

    #[test]
    fn equal_bumps_are_parted_in_the_middle() {
        assert_eq!(otsu(&bumps(&[70.0, 91.0])), 80);
        assert_eq!(multi_otsu(&bumps(&[30.0, 51.0, 72.0, 93.0])), [40, 61, 82]);
    }

    #[test]
    fn li_gives_the_logarithmic_mean_of_the_classes() {
        let expected = 140.0 / 8f64.ln();
        assert_eq!(li(&bumps(&[20.0, 160.0])), expected as usize);
    }

    #[test]
    fn yen_halves_a_flat_histogram_and_the_triangle_finds_a_knee() {
        assert_eq!(yen(&[1.0; 10]), 4);
        assert_eq!(
            triangle(&[100.0, 60.0, 20.0, 5.0, 4.0, 3.0, 3.0, 2.0, 1.0, 1.0]),
            3
        );
    }
}
