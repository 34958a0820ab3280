//! Mappings between a slider's position and the isovalue.
use super::map::SimilarityMap;
use crate::base::text::choices;
use crate::field::Levels;

/// The straight pieces that stand in for a square root.
const ROOT_PIECES: usize = 256;
/// Gives identical surfaces a little room on the even slider, so that every isovalue can be reached.
const LEAST_CHANGE: f64 = 0.001;
/// The share of the track that goes to favoured ranges, besides what they would have anyway.
const FAVOURED_SHARE: f64 = 0.6;
/// A favoured range is widened to this share of the levels. With fewer, most of a drag would change nothing.
const NARROWEST_RANGE: f64 = 0.05;
/// Keeps the paper's mapping invertible beside an empty surface.
const LEAST_SIMILARITY: f64 = 1e-9;

choices! {
    pub(crate) enum Mapping {
        /// Equal moves change the surface equally
        Even = "Even",
        /// Bruckner and Möller's equations 13 and 14
        Paper = "Paper",
        /// Equal moves change the isovalue equally
        Linear = "Linear",
    }
}

/// A monotone, piecewise linear map from positions in [0, 1] to isovalues.
#[derive(Clone, Debug)]
pub(crate) struct Slider {
    positions: Vec<f64>,
    values: Vec<f64>,
}

impl Slider {
    /// Eq. 12: every level has the same room.
    pub(crate) fn linear(levels: Levels) -> Self {
        let mut values = levels.isovalues();
        if values.len() == 1 {
            values.push(values[0]);
        }
        Self {
            positions: even_positions(values.len() - 1),
            values,
        }
    }

    /// Gives each range the same room, and all that lies between them only a little.
    pub(crate) fn favouring(levels: Levels, ranges: &[[f64; 2]]) -> Self {
        let mut slider = Self::linear(levels);
        if ranges.is_empty() {
            return slider;
        }
        let last = (slider.values.len() - 1) as f64;
        let narrowest = (NARROWEST_RANGE * last).max(1.0);
        for (index, position) in slider.positions.iter_mut().enumerate() {
            let mut passed = 0.0;
            for range in ranges {
                let [from, to] = range.map(|end| (levels.position(end) - 0.5).clamp(0.0, last));
                let width = (to - from).max(narrowest);
                let start = (from.midpoint(to) - width / 2.0).clamp(0.0, last - width);
                passed += ((index as f64 - start) / width).clamp(0.0, 1.0);
            }
            *position =
                (1.0 - FAVOURED_SHARE) * *position + FAVOURED_SHARE * passed / ranges.len() as f64;
        }
        slider
    }

    /// From 0 to `largest`. Equal moves change the square root of the value equally.
    pub(crate) fn root(largest: f64) -> Self {
        let positions = even_positions(ROOT_PIECES);
        let values = positions
            .iter()
            .map(|position| position * position * largest)
            .collect();
        Self { positions, values }
    }

    pub(crate) fn new(map: &SimilarityMap, mapping: Mapping) -> Self {
        let isovalues = map.levels.isovalues();
        let last = map.len() - 1;

        if last == 0 {
            return Self::linear(map.levels);
        }
        match mapping {
            Mapping::Linear => Self::linear(map.levels),
            Mapping::Even => Self {
                positions: running_shares(map, |similarity| 1.0 - similarity + LEAST_CHANGE),
                values: isovalues,
            },
            Mapping::Paper => {
                let shares = running_shares(map, |similarity| similarity.max(LEAST_SIMILARITY));
                Self {
                    positions: even_positions(last),
                    values: shares
                        .iter()
                        .map(|share| map.levels.value(0.5 + share * last as f64))
                        .collect(),
                }
            }
        }
    }

    pub(crate) fn value(&self, position: f64) -> f64 {
        interpolate(&self.positions, &self.values, position)
    }

    pub(crate) fn position(&self, value: f64) -> f64 {
        interpolate(&self.values, &self.positions, value)
    }
}

/// The ends of equal pieces of [0, 1].
fn even_positions(pieces: usize) -> Vec<f64> {
    (0..=pieces).map(|end| end as f64 / pieces as f64).collect()
}

/// Weighs each step from one isovalue to the next by their similarity, and gives each isovalue's share of the way.
fn running_shares(map: &SimilarityMap, weight: fn(f64) -> f64) -> Vec<f64> {
    let mut total = 0.0;
    let mut sums = vec![total];
    for index in 0..map.len() - 1 {
        total += weight(map.row(index)[index + 1].into());
        sums.push(total);
    }
    sums.iter().map(|sum| sum / total).collect()
}

/// Evaluates the piecewise linear map that takes each knot in `from` to that in `to`.
fn interpolate(from: &[f64], to: &[f64], at: f64) -> f64 {
    let after = from
        .partition_point(|&knot| knot < at)
        .clamp(1, from.len() - 1);
    let width = from[after] - from[after - 1];
    let share = if width > 0.0 {
        ((at - from[after - 1]) / width).clamp(0.0, 1.0)
    } else {
        0.5
    };
    to[after - 1] + share * (to[after] - to[after - 1])
}

#[cfg(test)]
mod tests {
    use super::*;
    #[test]
    fn a_narrow_and_a_wide_structure_both_get_room() {
        let slider = Slider::favouring(Levels::counted(102), &[[10.5, 16.5], [50.5, 90.5]]);
        let room = |from: f64, to: f64| slider.position(to) - slider.position(from);
        assert!((room(10.5, 16.5) - 0.324).abs() < 1e-9);
        assert!((room(50.5, 90.5) - 0.46).abs() < 1e-9);
        assert_eq!([slider.value(0.0), slider.value(1.0)], [0.5, 100.5]);
    }

    #[test]
    fn a_structure_of_one_level_shares_its_room_with_the_levels_around() {
        for (from, around) in [
            (50.5, [48.5, 53.5]),
            (0.5, [0.5, 5.5]),
            (99.5, [95.5, 100.5]),
        ] {
            let slider = Slider::favouring(Levels::counted(102), &[[from, from + 1.0]]);
            let room = |[from, to]: [f64; 2]| slider.position(to) - slider.position(from);
            assert!((room([from, from + 1.0]) - 0.124).abs() < 1e-9);
            assert!((room(around) - 0.62).abs() < 1e-9);
        }
    }
}
