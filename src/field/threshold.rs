//! Which values belong to an object.

use super::Volume;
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

impl Inside {
    /// For settings that leave the side out.
    pub(crate) fn usual() -> Self {
        Self::Above
    }
}

/// An isovalue, and the side of it that is the object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Threshold {
    pub isovalue: f64,
    pub inside: Inside,
}

impl Threshold {
    /// The surface of a mask of zeros and ones.
    pub(crate) const OF_MASK: Self = Self {
        isovalue: 0.5,
        inside: Inside::Above,
    };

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

    /// A field whose surface at [`Threshold::OF_MASK`] is this one's: 1 inside and 0 outside.
    pub(crate) fn mask(self, volume: &Volume) -> Volume {
        volume.mapped(|value| u8::from(self.contains(value)))
    }

    /// As users read it: `300`, `below 300`, `±0.02` or `label 3`.
    pub(crate) fn text(self, number: impl Fn(f64) -> String) -> String {
        match self.inside {
            Inside::Above => number(self.isovalue),
            Inside::Below => format!("below {}", number(self.isovalue)),
            Inside::Both => format!("±{}", number(self.isovalue.abs())),
            Inside::Equal => format!("label {}", self.isovalue),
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
