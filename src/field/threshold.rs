//! Which values belong to an object.

use super::Volume;
use crate::base::footprint::footprint;
use crate::base::text::choices;

choices! {
    /// The side of the isovalue that the object is on.
    #[non_exhaustive]
    pub enum Inside {
        /// Values from the isovalue upwards
        Above = "Above",
        /// Values under the isovalue
        Below = "Below",
        /// Values beyond plus and minus the isovalue
        Both = "Both",
        /// Values from the isovalue up to a second one
        Band = "Band",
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
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Threshold {
    /// For a band, its least value.
    pub isovalue: f64,
    /// Where the object is.
    pub inside: Inside,
    /// The greatest value of a band. For the other sides it is infinite.
    pub top: f64,
}

impl Threshold {
    /// The surface of a mask of zeros and ones.
    pub(crate) const OF_MASK: Self = Self::new(0.5, Inside::Above);

    /// An object on one side of an isovalue, or with one label.
    pub const fn new(isovalue: f64, inside: Inside) -> Self {
        Self {
            isovalue,
            inside,
            top: f64::INFINITY,
        }
    }

    /// An object of the values from one to another.
    pub fn band([low, high]: [f64; 2]) -> Self {
        Self {
            top: high,
            ..Self::new(low, Inside::Band)
        }
    }

    /// Whether its surface is that of a [mask](Threshold::mask), and no isosurface of the values themselves.
    pub(crate) fn needs_mask(self) -> bool {
        matches!(self.inside, Inside::Band | Inside::Equal)
    }

    /// The values at which it has a surface.
    pub(crate) fn ends(self) -> Vec<f64> {
        match self.inside {
            Inside::Band => vec![self.isovalue, self.top],
            _ => self.parts().iter().map(|part| part.isovalue).collect(),
        }
    }

    /// An object of the values from an isovalue upwards.
    pub fn above(isovalue: f64) -> Self {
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

    /// A field whose surface at [`Threshold::OF_MASK`] is this one's.
    pub(crate) fn mask(self, volume: &Volume) -> Volume {
        if self.inside == Inside::Band {
            return volume.mapped(|value| self.masked(value) as f32);
        }
        volume.mapped(|value| u8::from(self.contains(value)))
    }

    /// A value in the [mask](Threshold::mask). That of a band falls evenly towards both ends, so that
    /// its surface still lies between the voxels.
    #[inline(always)]
    pub(crate) fn masked(self, value: f64) -> f64 {
        if self.inside != Inside::Band {
            return self.contains(value).into();
        }
        let depth = (value - self.isovalue).min(self.top - value);
        Self::OF_MASK.isovalue + depth / (self.top - self.isovalue).max(f64::MIN_POSITIVE)
    }

    /// As users read it: `300`, `below 300`, `±0.02` or `label 3`.
    pub(crate) fn text(self, number: impl Fn(f64) -> String) -> String {
        match self.inside {
            Inside::Above => number(self.isovalue),
            Inside::Below => format!("below {}", number(self.isovalue)),
            Inside::Both => format!("±{}", number(self.isovalue.abs())),
            Inside::Equal => format!("label {}", self.isovalue),
            Inside::Band => format!("{} to {}", number(self.isovalue), number(self.top)),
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
            Inside::Band => value >= self.isovalue && value <= self.top,
        }
    }
}

crate::base::key::bitwise!(Threshold {
    isovalue,
    inside,
    top
});

footprint!(Threshold {});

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
