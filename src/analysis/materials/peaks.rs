//! Tells the similarity map's representatives from the background around them, and says how to show them.

use super::Knot;
use crate::analysis::papers::similarity::Ranked;
use crate::base::colour;
use crate::field::Levels;

/// How far the background's noise is taken to reach, as a share of the analysed range. A surface
/// within it would be a fog over all the others.
const NOISE_MARGIN: f64 = 0.04;

/// A peak of the proposed transfer function fades out over this share of the way to the next.
const PEAK_WIDTH: f64 = 0.35;
/// Outer structures are faint, so that the innermost one shows through them.
const OUTER_OPACITY: f32 = 0.22;
const INNERMOST_OPACITY: f32 = 0.7;
/// A structure that is alone starts fainter than an innermost one.
const LONE_OPACITY: f32 = 0.3;
/// The opacity deep inside the innermost structure.
const CORE_OPACITY: f32 = 0.95;

/// The commonest value, which is taken for what surrounds the structures.
///
/// `interval_volume` holds each level's share of the volume.
pub(crate) fn background(interval_volume: &[f64], levels: Levels) -> f64 {
    let commonest = (0..interval_volume.len())
        .max_by(|&a, &b| interval_volume[a].total_cmp(&interval_volume[b]))
        .unwrap_or(0);
    levels.value(commonest as f64)
}

fn noise_margin([low, high]: [f64; 2]) -> f64 {
    NOISE_MARGIN * (high - low)
}

/// Those of the structures' isovalues that bound a material: all that are clear of the background's
/// noise. A single isovalue always counts, or there would be nothing to show.
pub(crate) fn boundaries(isovalues: &[f64], background: f64, range: [f64; 2]) -> Vec<f64> {
    let mut boundaries = isovalues.to_vec();
    if boundaries.len() > 1 {
        boundaries.retain(|isovalue| (isovalue - background).abs() >= noise_margin(range));
    }
    boundaries
}

/// Whether the classified view shows a value. It does if a boundary lies between the value and the
/// background: with air at 0 and skin at 40, it shows 50 but not 30.
pub(crate) fn is_material(value: f64, boundaries: &[f64], background: f64) -> bool {
    boundaries
        .iter()
        .any(|&boundary| (value >= boundary) != (background >= boundary))
}

/// The value from which a cutaway leaves samples standing: that of the innermost structure. If
/// there is only one, it is cut too, so the value is beyond the range.
pub(crate) fn spared_from(isovalues: &[f64], levels: Levels) -> f64 {
    if isovalues.len() > 1 {
        isovalues.iter().copied().fold(f64::MIN, f64::max)
    } else {
        levels.value(levels.count() as f64)
    }
}

/// A transfer function with a peak at each structure, of which the innermost is the most opaque.
///
/// The structures come best first. All but the best are left out if they lie in the background's
/// noise.
pub(crate) fn proposed_transfer(
    structures: &[Ranked],
    background: f64,
    range: [f64; 2],
) -> Vec<Knot> {
    let is_clear = |isovalue: f64| (isovalue - background).abs() > noise_margin(range);
    let mut peaks: Vec<&Ranked> = structures
        .iter()
        .filter(|structure| {
            structure.pick == structures[0].pick || is_clear(structure.pick.isovalue)
        })
        .collect();
    peaks.sort_by_key(|peak| peak.pick.index);

    let [low, high] = range;
    let mut knots = Vec::new();
    for (place, peak) in peaks.iter().enumerate() {
        let isovalue = peak.pick.isovalue;
        let previous = peaks[..place].last().map(|peak| peak.pick.isovalue);
        let next = peaks.get(place + 1).map(|peak| peak.pick.isovalue);
        let below = stop_at_background(isovalue, previous.unwrap_or(low), background);
        let above = stop_at_background(isovalue, next.unwrap_or(high), background);
        let knot = |towards: f64, share: f64, opacity: f32| Knot {
            value: isovalue + share * (towards - isovalue),
            opacity,
            colour: colour::numbered(peak.rank),
        };

        knots.push(knot(below, PEAK_WIDTH, 0.0));
        if next.is_some() {
            knots.push(knot(above, 0.0, OUTER_OPACITY));
            knots.push(knot(above, PEAK_WIDTH, 0.0));
        } else {
            let opacity = if previous.is_some() {
                INNERMOST_OPACITY
            } else {
                LONE_OPACITY
            };
            knots.push(knot(above, 0.0, opacity));
            knots.push(knot(above, 1.0, CORE_OPACITY));
        }
    }
    knots
}

/// `to`, or the background if that lies on the way there.
fn stop_at_background(from: f64, to: f64, background: f64) -> f64 {
    let passes_background = (to - background) * (from - background) < 0.0;
    if passes_background { background } else { to }
}

/// A transfer function at a value. It is linear between its knots, which must be in ascending order,
/// and constant beyond them.
pub(crate) fn transfer_at(knots: &[Knot], value: f64) -> Knot {
    let after = knots.partition_point(|knot| knot.value < value);
    let from = knots[after.saturating_sub(1)];
    let to = knots[after.min(knots.len() - 1)];
    let share = if to.value > from.value {
        ((value - from.value) / (to.value - from.value)) as f32
    } else {
        0.0
    };
    Knot {
        value,
        opacity: from.opacity + share * (to.opacity - from.opacity),
        colour: colour::mix(from.colour, to.colour, share),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::papers::similarity::Pick;
    use crate::field::testing::{assert_close, from_fn};

    const RANGE: [f64; 2] = [0.0, 100.0];

    /// The levels 0, 10, 20 and 30.
    fn levels() -> Levels {
        let ramp = from_fn([4, 2, 2], [1.0; 3], |[x, ..]| 10.0 * x);
        Levels::new(&ramp, 4, Some([0.0, 30.0])).unwrap()
    }

    #[track_caller]
    fn assert_proposed(isovalues: &[f64], background: f64, expected: &[(f64, f32)]) -> Vec<Knot> {
        let ranked = |(rank, &isovalue): (usize, &f64)| Ranked {
            rank,
            pick: Pick {
                index: isovalue as usize,
                isovalue,
                gain: 1.0,
            },
        };
        let structures: Vec<Ranked> = isovalues.iter().enumerate().map(ranked).collect();
        let knots = proposed_transfer(&structures, background, RANGE);
        assert_eq!(knots.len(), expected.len());
        for (knot, &(value, opacity)) in knots.iter().zip(expected) {
            assert_close(knot.value, value, 1e-9);
            assert_eq!(knot.opacity, opacity);
        }
        knots
    }

    #[test]
    fn the_background_is_the_commonest_level() {
        assert_eq!(background(&[0.1, 0.2, 0.6, 0.1], levels()), 20.0);
    }

    #[test]
    fn a_surface_in_the_noise_bounds_nothing_unless_it_is_alone() {
        assert_eq!(
            boundaries(&[13.9, 14.1, 6.1, 5.9], 10.0, RANGE),
            [14.1, 5.9]
        );
        assert_eq!(boundaries(&[11.0], 10.0, RANGE), [11.0]);
    }

    #[test]
    fn materials_lie_beyond_a_boundary_on_either_side_of_the_background() {
        let shown =
            [10.0, 30.0, 60.0, 70.0, 90.0].map(|value| is_material(value, &[20.0, 70.0], 50.0));
        assert_eq!(shown, [true, false, false, true, true]);
    }

    #[test]
    fn a_cutaway_spares_the_innermost_of_several_structures() {
        assert_eq!(spared_from(&[25.0, 5.0], levels()), 25.0);
        assert!(spared_from(&[25.0], levels()) > 30.0);
    }

    #[test]
    fn each_structure_gets_a_peak_in_the_colour_of_its_rank() {
        let expected = [
            (13.0, 0.0),
            (20.0, 0.22),
            (34.0, 0.0),
            (46.0, 0.0),
            (60.0, 0.7),
            (100.0, 0.95),
        ];
        let knots = assert_proposed(&[60.0, 3.0, 20.0], 0.0, &expected);
        assert_eq!(knots[1].colour, colour::numbered(2));
        assert_eq!(knots[4].colour, colour::numbered(0));
    }

    #[test]
    fn the_best_structure_gets_a_peak_even_in_the_noise() {
        assert_proposed(&[2.0], 0.0, &[(1.3, 0.0), (2.0, 0.3), (100.0, 0.95)]);
    }

    #[test]
    fn a_peak_stops_at_the_background() {
        assert_proposed(&[20.0], 80.0, &[(13.0, 0.0), (20.0, 0.3), (80.0, 0.95)]);
    }

    #[test]
    fn a_transfer_function_is_linear_between_knots_and_constant_beyond() {
        let knots = [
            Knot {
                value: 10.0,
                opacity: 0.0,
                colour: [0; 3],
            },
            Knot {
                value: 20.0,
                opacity: 1.0,
                colour: [200; 3],
            },
        ];
        let opacities = [0.0, 12.5, 30.0].map(|value| transfer_at(&knots, value).opacity);
        assert_eq!(opacities, [0.0, 0.25, 1.0]);
        assert_eq!(transfer_at(&knots, 12.5).colour, [50; 3]);
    }
}
