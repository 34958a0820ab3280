//! Builds a grid from axes that each have a unit of their own.

use glam::{DMat3, DVec3};

use crate::Result;
use crate::field::{Frame, Grid, length_unit, millimetres_in};

/// The unit of a grid whose axes are not all lengths.
const ARBITRARY: &str = "a.u.";
/// An axis of another kind than the first is stretched if its side is outside these shares of the longest.
const VISIBLE_SHARES: [f64; 2] = [0.1, 3.0];
/// It then gets the step of the first, but a side within these shares.
const STRETCHED_SHARES: [f64; 2] = [0.25, 1.0];

/// Where the samples along one axis lie.
#[derive(Clone, Debug)]
pub(super) struct Ruler {
    pub first: f64,
    pub step: f64,
    pub unit: String,
}

impl Ruler {
    /// A step that is zero or no number counts as 1.
    pub(super) fn new(first: f64, step: f64, unit: &str) -> Self {
        Self {
            first: if first.is_finite() { first } else { 0.0 },
            step: if step.is_normal() { step } else { 1.0 },
            unit: length_unit(unit),
        }
    }

    pub(super) fn unknown() -> Self {
        Self::new(0.0, 1.0, "")
    }

    /// Degrees are one kind of unit, whichever way they run.
    fn kind(&self) -> &str {
        if self.unit.to_lowercase().starts_with("deg") {
            "degrees"
        } else {
            &self.unit
        }
    }
}

/// Lengths are brought to the unit of the first axis. Axes of unlike kinds, such as degrees and
/// metres, are stretched to a shape that can be seen, and a notice says so.
pub(super) fn grid_of(
    dims: [usize; 3],
    mut rulers: [Ruler; 3],
    frame: Frame,
    notices: &mut Vec<String>,
) -> Result<Grid> {
    let long: Vec<usize> = (0..3).filter(|&axis| dims[axis] > 1).collect();
    let first = rulers[long.first().copied().unwrap_or(0)].clone();
    for ruler in &mut rulers {
        if let (Some(ours), Some(wanted)) =
            (millimetres_in(&ruler.unit), millimetres_in(&first.unit))
        {
            *ruler = Ruler::new(
                ruler.first * (ours / wanted),
                ruler.step * (ours / wanted),
                &first.unit,
            );
        }
    }
    let (alike, unlike): (Vec<usize>, Vec<usize>) = long
        .iter()
        .partition(|&&axis| rulers[axis].kind() == first.kind());
    let side = |ruler: &Ruler, axis: usize| ruler.step.abs() * (dims[axis] - 1) as f64;
    let longest = alike
        .iter()
        .map(|&axis| side(&rulers[axis], axis))
        .fold(0.0, f64::max);
    for &axis in &unlike {
        let share = side(&rulers[axis], axis) / longest;
        if !(VISIBLE_SHARES[0]..=VISIBLE_SHARES[1]).contains(&share) {
            let wanted =
                (side(&first, axis) / longest).clamp(STRETCHED_SHARES[0], STRETCHED_SHARES[1]);
            rulers[axis].first *= wanted / share;
            rulers[axis].step *= wanted / share;
            notices.push(format!(
                "The {} axis was stretched to a shape that can be seen.",
                ["x", "y", "z"][axis]
            ));
        }
    }
    let mut unit = first.unit.as_str();
    if !unlike.is_empty() || first.kind() == "degrees" {
        notices.push(
            "Its axes are not all lengths in a known unit, so volumes and areas have no \
             physical meaning."
                .to_owned(),
        );
        unit = ARBITRARY;
    }
    let steps = DMat3::from_diagonal(DVec3::from(rulers.each_ref().map(|ruler| ruler.step)));
    Ok(Grid::placed(
        dims,
        steps,
        rulers.each_ref().map(|ruler| ruler.first).into(),
    )?
    .in_frame(frame, unit))
}
