//! The phases of a material, as the peaks of its histogram.

const BINS: usize = 64;
/// Between two peaks, the counts fall to this share of the lower one.
const VALLEY: f64 = 0.8;
/// A phase has at least this share of the samples near its peak.
const LEAST_SHARE: f64 = 0.03;
const PEAK_REACH: usize = 2;
/// Between two phases there is room for a valley and its two flanks.
pub(super) const LEAST_COUNTS_APART: f64 = 4.0;

/// The heights at which the histogram of some heights peaks, in ascending order.
pub(super) fn peaks(heights: &[f32]) -> Vec<f32> {
    let mut counts = [0.0; BINS];
    for &height in heights {
        counts[((height * BINS as f32) as usize).min(BINS - 1)] += 1.0;
    }
    let around = |bin: usize| {
        counts[bin.saturating_sub(PEAK_REACH)..(bin + PEAK_REACH + 1).min(BINS)]
            .iter()
            .sum::<f64>()
    };
    let smooth: Vec<f64> = (0..BINS).map(around).collect();
    let stands_out = |bin: usize, onward: &mut dyn Iterator<Item = usize>| {
        for other in onward {
            if smooth[other] < VALLEY * smooth[bin] {
                return true;
            }
            if smooth[other] > smooth[bin] || (other < bin && smooth[other] == smooth[bin]) {
                return false;
            }
        }
        true
    };
    let is_peak = |&bin: &usize| {
        smooth[bin] >= LEAST_SHARE * heights.len() as f64
            && stands_out(bin, &mut (0..bin).rev())
            && stands_out(bin, &mut (bin + 1..BINS))
    };
    (0..BINS)
        .filter(is_peak)
        .map(|bin| (bin as f32 + 0.5) / BINS as f32)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_phases_have_three_peaks_and_a_trace_has_none() {
        let heights = [vec![0.1; 300], vec![0.3; 5], vec![0.5; 100], vec![0.9; 600]].concat();
        let found = peaks(&heights);
        assert_eq!(found.len(), 3);
        assert!((found[1] - 0.5).abs() < 0.04);
    }
}
