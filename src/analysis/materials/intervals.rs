//! Materials as the intervals between suggestions: with skin at −400 and bone at 300, soft tissue
//! is all from −400 to 300, and has the skin's colour.

use super::Knot;
use crate::analysis::suggest::Suggestion;
use crate::base::colour::{self, Rgb};
use crate::field::{Inside, Threshold};

/// More materials than this hide each other.
const USUAL_COUNT: usize = 3;
/// An outer material is a faint shell around a thin haze, so that the main one shows through it.
const SHELL_OPACITY: f32 = 0.22;
const HAZE_OPACITY: f32 = 0.004;
/// The main material and those within it are nearly solid.
const SURFACE_OPACITY: f32 = 0.6;
const CORE_OPACITY: f32 = 0.9;

/// Where a material begins.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Boundary {
    /// Above or below, or a label.
    pub threshold: Threshold,
    /// That of its suggestion.
    pub rank: usize,
    pub colour: Rgb,
    /// Values a little outside it and a little inside it.
    flanks: [f64; 2],
}

impl Boundary {
    fn is_within(&self, other: &Self) -> bool {
        let [own, other] = [self.threshold, other.threshold];
        own != other && own.inside == other.inside && other.contains(own.isovalue)
    }
}

pub(crate) struct Materials {
    /// The best first. There is at least one.
    pub boundaries: Vec<Boundary>,
}

impl Materials {
    /// The materials of the first `count` suggestions: by default a few, or all labels.
    pub(crate) fn between(suggestions: &[Suggestion], count: Option<usize>) -> Option<Self> {
        let are_labels = suggestions.first()?.threshold.inside == Inside::Equal;
        let count = count.unwrap_or(if are_labels { usize::MAX } else { USUAL_COUNT });
        let mut boundaries = Vec::new();
        for (rank, suggestion) in suggestions.iter().enumerate().take(count.max(1)) {
            let whole = suggestion.threshold;
            // What lies on the other side would colour the background too.
            if whole.inside != suggestions[0].threshold.inside {
                continue;
            }
            let [low, high] = suggestion.range.map(|end| end.midpoint(whole.isovalue));
            for (threshold, colour) in whole
                .parts()
                .into_iter()
                .zip(colour::of_parts(colour::numbered(rank)))
            {
                let flanks = match (whole.inside, threshold.inside) {
                    (Inside::Equal, _) => [low - 0.5, high + 0.5],
                    (Inside::Both, Inside::Below) => [-low, -high],
                    (Inside::Below, _) => [high, low],
                    _ => [low, high],
                };
                boundaries.push(Boundary {
                    threshold,
                    rank,
                    colour,
                    flanks,
                });
            }
        }
        Some(Self { boundaries })
    }

    pub(crate) fn are_labels(&self) -> bool {
        self.boundaries[0].threshold.inside == Inside::Equal
    }

    /// The boundary of the material that a value belongs to. The background has none.
    pub(crate) fn at(&self, value: f64) -> Option<&Boundary> {
        let around = self
            .boundaries
            .iter()
            .filter(|one| one.threshold.contains(value));
        around.reduce(|inner, other| if other.is_within(inner) { other } else { inner })
    }

    /// The best boundary that lies within another, which the outer ones must not hide. If there is
    /// none, it is the best of all.
    fn main(&self) -> &Boundary {
        let is_inner = |one: &&Boundary| self.boundaries.iter().any(|other| one.is_within(other));
        self.boundaries
            .iter()
            .find(is_inner)
            .unwrap_or(&self.boundaries[0])
    }

    /// The value from which a cutaway leaves samples standing, if something is left outside of them.
    pub(crate) fn spared_from(&self) -> Option<f64> {
        let main = self.main();
        let is_inner = self.boundaries.iter().any(|other| main.is_within(other));
        (is_inner
            && self
                .boundaries
                .iter()
                .all(|one| one.threshold.inside == Inside::Above))
        .then_some(main.threshold.isovalue)
    }

    /// A transfer function that gives each material its colour.
    pub(crate) fn transfer(&self) -> Vec<Knot> {
        let main_rank = self.main().rank;
        let is_outer = |boundary: &Boundary| {
            self.boundaries
                .iter()
                .any(|one| one.rank == main_rank && one.is_within(boundary))
        };
        let depth_opacity = |boundary: &Boundary| {
            if is_outer(boundary) {
                HAZE_OPACITY
            } else {
                CORE_OPACITY
            }
        };
        let mut knots = Vec::new();
        for boundary in &self.boundaries {
            let [outside, inside] = boundary.flanks;
            let knot = |value: f64, opacity: f32| Knot {
                value,
                opacity,
                colour: boundary.colour,
            };
            let isovalue = boundary.threshold.isovalue;
            if self.are_labels() {
                knots.extend([
                    knot(outside, 0.0),
                    knot(isovalue, SURFACE_OPACITY),
                    knot(inside, 0.0),
                ]);
                continue;
            }
            knots.push(match self.at(outside) {
                Some(outer) => Knot {
                    value: outside,
                    opacity: depth_opacity(outer),
                    colour: outer.colour,
                },
                None => knot(outside, 0.0),
            });
            knots.push(knot(
                isovalue,
                if is_outer(boundary) {
                    SHELL_OPACITY
                } else {
                    SURFACE_OPACITY
                },
            ));
            knots.push(knot(inside, depth_opacity(boundary)));
        }
        knots.sort_by(|a, b| a.value.total_cmp(&b.value));
        knots
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::materials::transfer_at;
    use crate::analysis::suggest::Place;

    fn materials(inside: Inside, isovalues: &[f64]) -> Materials {
        let suggestion = |&isovalue: &f64| Suggestion {
            threshold: Threshold::new(isovalue, inside),
            range: [isovalue - 100.0, isovalue + 100.0],
            share: 0.1,
            steps: Vec::new(),
            name: None,
            reason: String::new(),
            place: Place {
                bounds: [[0, 1]; 3],
                outline: Vec::new(),
                centre: [0; 3],
                window: [0.0, 1.0],
            },
        };
        let suggestions: Vec<Suggestion> = isovalues.iter().map(suggestion).collect();
        Materials::between(&suggestions, None).unwrap()
    }

    #[test]
    fn soft_tissue_and_bone_are_two_materials_and_the_bone_shows() {
        let head = materials(Inside::Above, &[500.0, 1150.0, 2500.0]);
        let ranks = [0.0, 1000.0, 1200.0, 3000.0].map(|value| head.at(value).map(|one| one.rank));
        assert_eq!(ranks, [None, Some(0), Some(1), Some(2)]);
        assert_eq!(head.spared_from(), Some(1150.0));
        let opacities =
            [0.0, 1000.0, 1500.0].map(|value| transfer_at(&head.transfer(), value).opacity);
        assert_eq!(opacities, [0.0, HAZE_OPACITY, CORE_OPACITY]);
    }

    #[test]
    fn what_surrounds_dark_objects_and_lobes_is_clear() {
        let dark = materials(Inside::Below, &[500.0]).transfer();
        assert_eq!(
            [0.0, 900.0].map(|value| transfer_at(&dark, value).opacity),
            [CORE_OPACITY, 0.0]
        );
        let lobes = materials(Inside::Both, &[500.0]).transfer();
        let [negative, zero, positive] =
            [-900.0, 0.0, 900.0].map(|value| transfer_at(&lobes, value));
        assert_eq!(
            [negative.opacity, zero.opacity, positive.opacity],
            [CORE_OPACITY, 0.0, CORE_OPACITY]
        );
        assert_ne!(negative.colour, positive.colour);
    }
}
