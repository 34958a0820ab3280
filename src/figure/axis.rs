//! An axis's range, scale and ticks.

use super::Series;
use crate::text;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scale {
    Linear,
    Log,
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
}

pub(crate) struct Tick {
    /// From 0 to 1 along the axis.
    pub share: f64,
    /// Empty for a minor tick.
    pub label: String,
}

impl Axis {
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
        }
    }

    pub(crate) fn scaled(self, scale: Scale) -> Self {
        Self { scale, ..self }
    }

    /// A y axis around some series. A linear one cuts off a spike, such as the background's, that would flatten the rest.
    pub(crate) fn fitted<'a>(
        label: impl ToString,
        scale: Scale,
        series: impl IntoIterator<Item = &'a Series>,
    ) -> Self {
        let shown = |y: &f64| y.is_finite() && *y != 0.0 && (scale != Scale::Log || *y > 0.0);
        let mut values: Vec<f64> = series
            .into_iter()
            .flat_map(|series| &series.points)
            .map(|point| point[1])
            .filter(shown)
            .collect();
        values.sort_by(f64::total_cmp);
        let (Some(&least), Some(&most)) = (values.first(), values.last()) else {
            return Self::new(label, [0.1, 1.0]).scaled(scale);
        };
        let range = match scale {
            Scale::Log => [values[values.len() / 50].max(most * 1e-9) / 2.0, most * 2.0],
            _ => [
                1.08 * least.min(0.0),
                (1.08 * most)
                    .min(2.0 * values[values.len() * 96 / 100])
                    .max(0.0),
            ],
        };
        Self::new(label, range).scaled(scale)
    }

    fn forward(&self, value: f64) -> f64 {
        match self.scale {
            Scale::Linear => value,
            Scale::Log => value.max(1e-300).log10(),
            Scale::Root => value.max(0.0).sqrt(),
        }
    }

    /// Where a value lies, from 0 to 1; far outside values are drawn nearer.
    pub(crate) fn share(&self, value: f64) -> f64 {
        let [low, high] = self.range.map(|end| self.forward(end));
        ((self.forward(value) - low) / (high - low)).clamp(
            if self.scale == Scale::Log {
                -1.0
            } else {
                -200.0
            },
            200.0,
        )
    }

    pub(crate) fn value(&self, share: f64) -> f64 {
        let [low, high] = self.range.map(|end| self.forward(end));
        let at = low + share * (high - low);
        match self.scale {
            Scale::Linear => at,
            Scale::Log => 10f64.powf(at),
            Scale::Root => at.max(0.0).powi(2),
        }
    }

    /// Round values, with about `most` labels.
    pub(crate) fn ticks(&self, most: f64) -> Vec<Tick> {
        let (low, high, most) = (
            self.range[0].min(self.range[1]),
            self.range[0].max(self.range[1]),
            most.clamp(2.0, 60.0),
        );
        let mut ticks: Vec<(f64, String)> = Vec::new();
        if self.scale == Scale::Log && high / low > 12.0 {
            let every = ((high / low).log10() / most).ceil() as i32;
            for power in low.log10().floor() as i32..=high.log10().ceil() as i32 {
                ticks.push((
                    10f64.powi(power),
                    if power % every == 0 {
                        power_of_ten(power)
                    } else {
                        String::new()
                    },
                ));
                ticks.extend(
                    (2..if every == 1 { 10 } else { 0 })
                        .map(|digit| (f64::from(digit) * 10f64.powi(power), String::new())),
                );
            }
        } else if self.scale == Scale::Root {
            for step in 0..most as usize + 1 {
                let value: f64 = text::rounded(
                    self.value(step as f64 / most.floor()),
                    if low == 0.0 { 1 } else { 3 },
                )
                .parse()
                .unwrap_or(0.0);
                if ticks
                    .last()
                    .is_none_or(|last| self.share(value) - self.share(last.0) > 0.7 / most)
                {
                    ticks.push((value, text::number(value)));
                }
            }
        } else {
            let step = text::round_step((high - low) / most);
            let values =
                (0..=most as usize + 1).map(|index| ((low / step).ceil() + index as f64) * step);
            ticks.extend(values.map(|value| (value, text::resolved(value, step))));
        }
        let placed = ticks.into_iter().map(|(value, label)| Tick {
            share: self.share(value),
            label: label.replace('-', "−"),
        });
        placed
            .filter(|tick| self.ticked && (-1e-9..=1.0 + 1e-9).contains(&tick.share))
            .collect()
    }
}

fn power_of_ten(power: i32) -> String {
    let raised = |c: char| {
        c.to_digit(10)
            .and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize))
            .unwrap_or('⁻')
    };
    if (0..3).contains(&power) {
        10i32.pow(power as u32).to_string()
    } else {
        format!(
            "10{}",
            power.to_string().chars().map(raised).collect::<String>()
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_are_round_on_every_scale() {
        let labels = |range, scale| {
            Axis::new("", range)
                .scaled(scale)
                .ticks(5.0)
                .into_iter()
                .map(|tick| tick.label)
                .filter(|label| !label.is_empty())
                .collect::<Vec<_>>()
        };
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
}
