//! What is suggested.

use super::place::Place;
use crate::base::footprint::footprint;
use crate::base::text::choices;
use crate::field::Threshold;
use crate::geometry::object::Step;

choices! {
    /// What a volume's values mean.
    #[non_exhaustive]
    pub enum Kind {
        Intensity = "Intensities",
        /// Zero is special: values on both sides of it matter, or it is the surface
        Signed = "Signed values",
        /// A mask or label map
        Labels = "Labels",
    }
}

/// A structure that someone would want.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Suggestion {
    pub threshold: Threshold,
    /// The isovalues that give the same structure. For both sides they are magnitudes, and for a
    /// label both are the label.
    pub range: [f64; 2],
    /// The share of the samples that is inside.
    pub share: f64,
    /// What it is, where the data tells.
    pub name: Option<String>,
    /// Why it is suggested, in one line.
    pub reason: String,
    pub place: Place,
    /// What is done to the scan and to the pieces, in order.
    pub steps: Vec<Step>,
}

impl Suggestion {
    /// Whether its steps do more than hide specks.
    pub(crate) fn is_filtered(&self) -> bool {
        self.steps
            .iter()
            .any(|step| !matches!(step, Step::MinSize(_)))
    }

    /// Whether a threshold gives this structure.
    pub(crate) fn covers(&self, threshold: Threshold) -> bool {
        let [low, high] = self.range;
        let isovalue = threshold.parts()[0].isovalue;
        threshold == self.threshold
            || (threshold.inside == self.threshold.inside && (low..=high).contains(&isovalue))
    }
}

#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) struct Suggestions {
    pub kind: Kind,
    /// Whether a frame, padding or blank slices were left out.
    pub has_artefacts: bool,
    /// The best first. There are none if the volume holds only noise. A label map lists every label.
    pub all: Vec<Suggestion>,
}

footprint!(Suggestion {
    name,
    reason,
    steps
});
footprint!(Suggestions { all });
