//! Which values belong to an object.

use crate::text::choices;

choices! {
    /// The side of the isovalue that the object is on.
    pub(crate) enum Inside {
        /// Values from the isovalue upwards
        Above = "Above",
        /// Values under the isovalue
        Below = "Below",
        /// Values beyond plus and minus the isovalue
        Both = "Both",
        /// One label of a mask or label map
        Equal = "Label",
    }
}

/// An isovalue, and the side of it that is the object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Threshold {
    pub isovalue: f64,
    pub inside: Inside,
}

impl Threshold {
    pub(crate) fn new(isovalue: f64, inside: Inside) -> Self {
        Self { isovalue, inside }
    }

    pub(crate) fn above(isovalue: f64) -> Self {
        Self::new(isovalue, Inside::Above)
    }

    /// The thresholds above and below that it consists of. Both sides are two, the positive one first.
    pub(crate) fn parts(self) -> Vec<Self> {
        match self.inside {
            Inside::Both => vec![
                Self::above(self.isovalue.abs()),
                Self::new(-self.isovalue.abs(), Inside::Below),
            ],
            _ => vec![self],
        }
    }

    /// Whether a value is in the object. A missing one never is.
    #[inline(always)]
    pub(crate) fn contains(self, value: f64) -> bool {
        match self.inside {
            Inside::Above => value >= self.isovalue,
            Inside::Below => value < self.isovalue,
            Inside::Both => value >= self.isovalue.abs() || value < -self.isovalue.abs(),
            Inside::Equal => value == self.isovalue,
        }
    }
}

crate::key::bitwise!(Threshold { isovalue, inside });

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_side_holds_its_values_and_none_holds_a_missing_one() {
        let held = |inside| {
            [-3.0, 0.0, 2.0, 3.0, f64::NAN].map(|value| Threshold::new(2.0, inside).contains(value))
        };
        assert_eq!(held(Inside::Above), [false, false, true, true, false]);
        assert_eq!(held(Inside::Below), [true, true, false, false, false]);
        assert_eq!(held(Inside::Both), [true, false, true, true, false]);
        assert_eq!(held(Inside::Equal), [false, false, true, false, false]);
    }
}
