//! Keeps an isovalue on the same structure while the brightness drifts.
//!
//! The isovalue keeps its place between the brightness of the object and that of its surroundings.
//! Neither depends on the object's size, so growth is not hidden.

use crate::base::footprint::footprint;
use crate::field::{Inside, Threshold, Volume, quantile};

const PROBES: usize = 1 << 20;
/// The rounds in which the object is found by its mean, and then placed by its plateau.
const SEARCH_ROUNDS: usize = 12;
const PLACING_ROUNDS: usize = 3;
/// An object's plateau is the value that this share of it stays under. Its edge takes up the rest.
const PLATEAU_SHARE: f64 = 0.8;
/// Noise that is cut in two anywhere gives a separation of about 3 to 4. An object that has faded to
/// less than this, and to under a share of its own, has vanished.
const NOISE_SEPARATION: f64 = 5.0;
const FADED_SHARE: f64 = 0.75;

/// Some of a volume's values in ascending order, turned so that the object has the high ones.
struct Heights(Vec<f64>);

impl Heights {
    fn of(volume: &Volume, inside: Inside) -> Self {
        let mut values: Vec<f64> = volume
            .probes(PROBES)
            .into_iter()
            .map(|value| height(value, inside))
            .collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }

    /// The outside and the inside, unless one is empty.
    fn split(&self, at: f64) -> Option<(&[f64], &[f64])> {
        let outside = self.0.partition_point(|&value| value < at);
        (1..self.0.len())
            .contains(&outside)
            .then(|| self.0.split_at(outside))
    }

    /// A small bright object among noise raises the mean, so this finds it.
    fn by_mean(&self, at: f64) -> Option<[f64; 2]> {
        let (outside, inside) = self.split(at)?;
        Some([
            quantile(outside, 0.5),
            inside.iter().sum::<f64>() / inside.len() as f64,
        ])
    }

    fn by_plateau(&self, at: f64) -> Option<[f64; 2]> {
        let (outside, inside) = self.split(at)?;
        Some([quantile(outside, 0.5), quantile(inside, PLATEAU_SHARE)])
    }

    /// How far the plateau stands above the outside, in the outside's standard deviations.
    fn separation(&self, at: f64) -> Option<f64> {
        let [floor, plateau] = self.by_plateau(at)?;
        let (outside, _) = self.split(at)?;
        let squares: f64 = outside.iter().map(|value| (value - floor).powi(2)).sum();
        Some((plateau - floor) / (squares / outside.len() as f64).sqrt())
    }
}

/// It is its own inverse, for the isovalues that each side has.
fn height(value: f64, inside: Inside) -> f64 {
    match inside {
        Inside::Below => -value,
        Inside::Both => value.abs(),
        _ => value,
    }
}

/// The value that lies between two new materials as another lay between the old ones.
fn carried(value: f64, [old_outside, old_inside]: [f64; 2], [outside, inside]: [f64; 2]) -> f64 {
    outside + (value - old_outside) / (old_inside - old_outside) * (inside - outside)
}

/// A threshold, and how it lay in the step that it was chosen on.
pub(crate) struct Follower {
    threshold: Threshold,
    /// There is none for a label, or if the threshold parts nothing.
    chosen_in: Option<Materials>,
}

struct Materials {
    outside_share: f64,
    by_mean: [f64; 2],
    by_plateau: [f64; 2],
    separation: f64,
}

impl Follower {
    pub(crate) fn new(reference: &Volume, threshold: Threshold) -> Self {
        let heights = Heights::of(reference, threshold.inside);
        let at = height(threshold.isovalue, threshold.inside);
        let materials = || {
            Some(Materials {
                outside_share: heights.split(at)?.0.len() as f64 / heights.0.len() as f64,
                by_mean: heights.by_mean(at)?,
                by_plateau: heights.by_plateau(at)?,
                separation: heights.separation(at)?,
            })
        };
        Self {
            threshold,
            chosen_in: materials().filter(|_| threshold.inside != Inside::Equal),
        }
    }

    /// The threshold for another step. It stays as it was if that step has nothing to follow.
    pub(crate) fn in_step(&self, volume: &Volume) -> Threshold {
        self.moved(volume)
            .filter(|moved| moved.isovalue.is_finite())
            .unwrap_or(self.threshold)
    }

    fn moved(&self, volume: &Volume) -> Option<Threshold> {
        let before = self.chosen_in.as_ref()?;
        let Threshold {
            isovalue,
            inside,
            top,
        } = self.threshold;
        let chosen = height(isovalue, inside);
        let heights = Heights::of(volume, inside);
        // The search starts with an object of the same size, but with something outside it.
        let least = *heights.0.first()?;
        let mut at = quantile(&heights.0, before.outside_share).max(least.next_up());
        for _ in 0..SEARCH_ROUNDS {
            at = carried(chosen, before.by_mean, heights.by_mean(at)?);
        }
        let mut now = before.by_plateau;
        for _ in 0..PLACING_ROUNDS {
            now = heights.by_plateau(at)?;
            at = carried(chosen, before.by_plateau, now);
        }
        if heights.separation(at)? < NOISE_SEPARATION.min(FADED_SHARE * before.separation) {
            // Only the surroundings are left to follow.
            let drift = quantile(&heights.0, 0.5) - before.by_plateau[0];
            now = before.by_plateau.map(|material| material + drift);
            at = chosen + drift;
        }
        let top = if top.is_finite() {
            carried(top, before.by_plateau, now)
        } else {
            top
        };
        Some(Threshold {
            isovalue: height(at, inside),
            inside,
            top,
        })
    }
}

footprint!(Follower {});

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::testing::{assert_close, blurred_step, noisy, radial};

    #[test]
    fn the_isovalue_follows_the_brightness_and_not_the_size() {
        for sign in [1.0, -1.0] {
            let step = |size: f64, base: f64, contrast: f64| {
                noisy(
                    &radial(48, |radius| {
                        sign * (base + contrast * blurred_step(size - radius, 1.0))
                    }),
                    6.0,
                    3,
                )
            };
            let inside = if sign > 0.0 {
                Inside::Above
            } else {
                Inside::Below
            };
            let follower = Follower::new(
                &step(12.0, 100.0, 900.0),
                Threshold::new(sign * 550.0, inside),
            );
            for (size, base, contrast) in [
                (12.0, 300.0, 200.0),
                (18.0, 100.0, 900.0),
                (6.0, 50.0, 400.0),
            ] {
                assert_close(
                    sign * follower.in_step(&step(size, base, contrast)).isovalue,
                    base + contrast / 2.0,
                    0.05 * contrast,
                );
            }
        }
    }

    #[test]
    fn an_object_that_has_vanished_is_not_found_in_the_noise() {
        let step = |size: f64, base: f64| {
            noisy(
                &radial(32, |radius| base + 200.0 * blurred_step(size - radius, 1.0)),
                3.0,
                3,
            )
        };
        let follower = Follower::new(&step(9.0, 20.0), Threshold::above(120.0));
        assert_close(follower.in_step(&step(-20.0, 150.0)).isovalue, 250.0, 1.0);
    }
}
