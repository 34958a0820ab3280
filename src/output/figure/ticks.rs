//! Where an axis has its ticks, and which of them have labels.

use super::axis::{Axis, Scale};
use crate::base::text;

/// A logarithmic axis is ticked like a linear one unless its ends differ by more than this factor.
const LEAST_RATIO_FOR_DECADES: f64 = 12.0;
/// The shares at which ticks are drawn, with some room for rounding.
const ON_AXIS: std::ops::RangeInclusive<f64> = -1e-9..=1.0 + 1e-9;
/// With fewer labels, a reader cannot tell what scale an axis has.
const FEWEST_LABELS: usize = 3;
/// Names may stand this many times as densely as numbers.
const NAMES_PER_NUMBER: f64 = 2.2;
/// In characters.
const LONGEST_NAME: usize = 21;

pub(crate) struct Tick {
    /// From 0 to 1 along the axis.
    pub share: f64,
    /// Empty for a minor tick.
    pub label: String,
}

impl Axis {
    /// Ticks at round values, with about `most` labels.
    pub(crate) fn ticks(&self, most: f64) -> Vec<Tick> {
        if !self.ticked {
            return Vec::new();
        }
        if !self.names.is_empty() {
            return self.name_ticks(most);
        }
        let low = self.range[0].min(self.range[1]);
        let high = self.range[0].max(self.range[1]);
        let most = most.clamp(2.0, 60.0);
        let mut ticks = match self.scale {
            Scale::Log if high / low > LEAST_RATIO_FOR_DECADES => {
                let ticks = self.decade_ticks(low, high, most);
                let is_labelled =
                    |tick: &&Tick| ON_AXIS.contains(&tick.share) && !tick.label.is_empty();
                if ticks.iter().filter(is_labelled).count() >= FEWEST_LABELS {
                    ticks
                } else {
                    self.short_log_ticks(low, high)
                }
            }
            Scale::Root => self.root_ticks(low, most),
            Scale::SignedLog(width) if high.max(-low) > LEAST_RATIO_FOR_DECADES * width => {
                self.signed_ticks(width, high.max(-low), most)
            }
            Scale::Linear | Scale::Log | Scale::SignedLog(_) => self.even_ticks(low, high, most),
        };
        ticks.retain(|tick| ON_AXIS.contains(&tick.share));
        ticks
    }

    fn tick(&self, value: f64, label: &str) -> Tick {
        Tick {
            share: self.share(value),
            label: label.replace('-', "−"),
        }
    }

    /// A tick for each name. If there are too many, only every so many have their label.
    fn name_ticks(&self, most: f64) -> Vec<Tick> {
        let most_names = (NAMES_PER_NUMBER * most).max(1.0);
        let stride = (self.names.len() as f64 / most_names).ceil() as usize;
        let mut ticks = Vec::new();
        for (index, name) in self.names.iter().enumerate() {
            let is_labelled = index % stride == 0;
            ticks.push(Tick {
                share: self.share(index as f64 + 1.0),
                label: if is_labelled {
                    shortened(name)
                } else {
                    String::new()
                },
            });
        }
        ticks
    }

    /// Ticks at the multiples of a round step. A short axis takes a finer one, to have enough labels.
    fn even_ticks(&self, low: f64, high: f64, most: f64) -> Vec<Tick> {
        let least_step = if self.is_count { 1.0 } else { 0.0 };
        let mut step = text::round_step((high - low) / most).max(least_step);
        let mut ticks = self.multiples(step, low, most as usize + 2);
        if ticks.len() >= FEWEST_LABELS {
            return ticks;
        }
        for _ in 0..2 {
            if ticks.len() < FEWEST_LABELS {
                // Round steps lie between 2 and 2.5 times apart.
                step = text::round_step(step / 2.5).max(least_step);
                ticks = self.multiples(step, low, 4 * FEWEST_LABELS);
            }
        }
        with_fewest_labels(ticks)
    }

    /// At most `count` ticks, from `low` on.
    fn multiples(&self, step: f64, low: f64, count: usize) -> Vec<Tick> {
        let first = (low / step).ceil();
        let largest = (self.range[0].abs().max(self.range[1].abs()) / step).floor() * step;
        (0..count)
            .map(|index| (first + index as f64) * step)
            .map(|value| self.tick(value, &text::tick_label(value, step, largest)))
            .filter(|tick| ON_AXIS.contains(&tick.share))
            .collect()
    }

    /// Ticks at the powers of ten. If each has room for a label, minor ticks lie between them.
    fn decade_ticks(&self, low: f64, high: f64, most: f64) -> Vec<Tick> {
        let decades_per_label = ((high / low).log10() / most).ceil() as i32;
        let mut ticks = Vec::new();
        for power in low.log10().floor() as i32..=high.log10().ceil() as i32 {
            let decade = 10f64.powi(power);
            if power % decades_per_label == 0 {
                ticks.push(self.tick(decade, &power_of_ten(power)));
            } else {
                ticks.push(self.tick(decade, ""));
            }
            if decades_per_label == 1 {
                for digit in 2..10 {
                    ticks.push(self.tick(f64::from(digit) * decade, ""));
                }
            }
        }
        ticks
    }

    /// Ticks at the powers of ten, and at twice and five times those if they are too few.
    fn short_log_ticks(&self, low: f64, high: f64) -> Vec<Tick> {
        let has_few_decades =
            high.log10().floor() - low.log10().ceil() + 1.0 < FEWEST_LABELS as f64;
        let mut ticks = Vec::new();
        for power in low.log10().floor() as i32..=high.log10().floor() as i32 {
            let decade = 10f64.powi(power);
            if has_few_decades {
                for value in [decade, 2.0 * decade, 5.0 * decade] {
                    ticks.push(self.tick(value, &text::number(value)));
                }
            } else {
                ticks.push(self.tick(decade, &power_of_ten(power)));
            }
        }
        ticks.retain(|tick| ON_AXIS.contains(&tick.share));
        with_fewest_labels(ticks)
    }

    /// Ticks at zero and at the powers of ten on both sides, from `width` up to `farthest`.
    fn signed_ticks(&self, width: f64, farthest: f64, most: f64) -> Vec<Tick> {
        let least_gap = 1.0 / most;
        let mut ticks = vec![self.tick(0.0, "0")];
        let mut labelled = self.share(farthest * 1e9);
        for power in (width.log10().ceil() as i32..=farthest.log10().floor() as i32).rev() {
            let decade = 10f64.powi(power);
            let share = self.share(decade);
            let has_room = labelled - share >= least_gap && share - self.share(0.0) >= least_gap;
            if has_room {
                labelled = share;
                ticks.push(self.tick(decade, &power_of_ten(power)));
                ticks.push(self.tick(-decade, &format!("-{}", power_of_ten(power))));
            } else {
                ticks.extend([self.tick(decade, ""), self.tick(-decade, "")]);
            }
        }
        ticks
    }

    /// Evenly spaced ticks, each moved to a round value. One that ends up crowding the last is dropped.
    fn root_ticks(&self, low: f64, most: f64) -> Vec<Tick> {
        let digits = if low == 0.0 { 1 } else { 3 };
        let least_gap = 0.7 / most;
        let mut ticks: Vec<Tick> = Vec::new();
        for step in 0..=most as usize {
            let exact = self.value(step as f64 / most.floor());
            let value = text::rounded(exact, digits).parse().unwrap_or(0.0);
            let tick = self.tick(value, &text::number(value));
            if ticks
                .last()
                .is_none_or(|last| tick.share - last.share > least_gap)
            {
                ticks.push(tick);
            }
        }
        ticks
    }
}

/// Keeps just enough labels, evenly spread.
fn with_fewest_labels(mut ticks: Vec<Tick>) -> Vec<Tick> {
    let stride = (ticks.len().saturating_sub(1) / (FEWEST_LABELS - 1)).max(1);
    for (index, tick) in ticks.iter_mut().enumerate() {
        if index % stride != 0 {
            tick.label.clear();
        }
    }
    ticks
}

/// Leaves out the middle of a long name, since the names in a study often differ only at one end.
fn shortened(name: &str) -> String {
    let letters: Vec<char> = name.chars().collect();
    if letters.len() <= LONGEST_NAME {
        return name.to_owned();
    }
    let kept = LONGEST_NAME / 2;
    let start: String = letters[..kept].iter().collect();
    let end: String = letters[letters.len() - kept..].iter().collect();
    format!("{start}…{end}")
}

fn power_of_ten(power: i32) -> String {
    if (0..3).contains(&power) {
        return 10i32.pow(power as u32).to_string();
    }
    let exponent: String = power.to_string().chars().map(superscript).collect();
    format!("10{exponent}")
}

/// Raises a digit or a minus sign.
fn superscript(character: char) -> char {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    match character.to_digit(10) {
        Some(digit) => DIGITS[digit as usize],
        None => '⁻',
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(range: [f64; 2], scale: Scale) -> Vec<String> {
        let ticks = Axis::new("", range).scaled(scale).ticks(5.0);
        let labels = ticks.into_iter().map(|tick| tick.label);
        labels.filter(|label| !label.is_empty()).collect()
    }

    #[test]
    fn all_ticks_have_an_exponent_or_none_has() {
        assert_eq!(
            labels([0.0, 2.1e6], Scale::Linear),
            ["0", "5e5", "1e6", "1.5e6", "2e6"]
        );
        assert_eq!(labels([0.0, 5e5], Scale::Linear)[1], "100000");
    }

    #[test]
    fn ticks_are_round_on_every_scale() {
        assert_eq!(
            labels([-0.25, 0.21], Scale::Linear),
            ["−0.2", "−0.1", "0", "0.1", "0.2"]
        );
        assert_eq!(
            labels([5e-3, 20.0], Scale::Log),
            ["10⁻²", "10⁻¹", "1", "10"]
        );
        assert_eq!(
            labels([0.0, 100.0], Scale::Root),
            ["0", "4", "16", "36", "64", "100"]
        );
    }

    #[test]
    fn names_run_from_the_top_and_thin_out() {
        let names = ["a-1", "b", "specimen-from-the-left-femur-017"].map(str::to_owned);
        let axis = Axis::of_names(names.to_vec());
        let labels = |most| Vec::from_iter(axis.ticks(most).into_iter().map(|tick| tick.label));
        assert_eq!(labels(5.0), ["a-1", "b", "specimen-f…-femur-017"]);
        assert_eq!(labels(1.0), ["a-1", "", "specimen-f…-femur-017"]);
        assert!(axis.share(1.0) > axis.share(3.0));
    }

    #[test]
    fn a_short_axis_has_three_or_four_labels() {
        for low in [-37.0, 0.0, 1.0, 130.0, 999.0] {
            for tenths in 1..400 {
                let axis = Axis::new("", [low, low + f64::from(tenths) / 10.0]);
                let ticks = axis.ticks(2.0);
                let labels = ticks.iter().filter(|tick| !tick.label.is_empty()).count();
                assert!((3..=4).contains(&labels), "{labels} on {:?}", axis.range);
            }
        }
    }

    #[test]
    fn a_logarithmic_axis_of_few_decades_has_labels_between_them() {
        assert_eq!(labels([15.0, 600.0], Scale::Log), ["20", "100", "500"]);
    }
}
