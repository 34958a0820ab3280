//! What is done to the data, and the objects that are found in it. A recipe names no input, so it
//! can run on any.

use super::object::{MOST_SMOOTHING, Object};
use crate::base::colour::{self, Rgb};
use crate::base::text::choices;
use crate::field::{Levels, Scale};
use crate::io::prepare::Crop;
use serde::{Deserialize, Serialize};
use std::path::PathBuf;

pub(crate) const MOST_RELAXING: usize = 1000;
pub(crate) const MOST_OBJECTS: usize = 8;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Recipe {
    pub preparation: Preparation,
    pub levels: usize,
    pub range: Range,
    pub scale: Scaling,
    /// Whether isovalues follow the brightness over time, from the reference step on.
    pub follow: bool,
    /// There is at least one.
    pub objects: Vec<Object>,
    /// Whether thickness and separation are measured, which takes longer than the rest.
    pub thickness: bool,
    pub mesh: Meshing,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            preparation: Preparation::default(),
            levels: Levels::DEFAULT,
            range: Range::Auto,
            scale: Scaling::Auto,
            follow: false,
            objects: vec![Object::default()],
            thickness: false,
            mesh: Meshing::default(),
        }
    }
}

impl Recipe {
    /// The colour of a numbered isovalue, or a spare one if an object has that as its own. Spare colours
    /// are those of the last ranks, which are the least likely to be in view.
    pub(crate) fn free_colour(&self, rank: usize) -> Rgb {
        let is_free = |colour: &Rgb| self.objects.iter().all(|one| one.colour != Some(*colour));
        let ranks = std::iter::once(rank).chain((0..=MOST_OBJECTS).rev());
        ranks
            .map(colour::numbered)
            .find(is_free)
            .unwrap_or_default()
    }

    pub(super) fn sanitise(&mut self) {
        self.objects.truncate(MOST_OBJECTS);
        if self.objects.is_empty() {
            self.objects.push(Object::default());
        }
        for object in &mut self.objects {
            object.sanitise();
        }
        self.preparation.smooth = self.preparation.smooth.clamp(0.0, MOST_SMOOTHING);
        self.mesh.relax = self.mesh.relax.min(MOST_RELAXING);
    }
}

/// What is done to the data before all else, in this order. The file is never changed.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Preparation {
    pub crop: Option<Crop>,
    pub median: bool,
    /// The Gaussian's deviation, in voxels of the finest spacing.
    pub smooth: f64,
    /// Whether the brightness is evened out.
    pub flatten: bool,
    /// What lies outside it is missing.
    pub within: Option<Within>,
}

/// The region that is analysed.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Within {
    /// The specimen's outline.
    Sample,
    /// A cylinder fitted to that.
    Cylinder,
    #[serde(untagged)]
    Mask(PathBuf),
}

choices! {
    /// How the levels are spaced.
    #[non_exhaustive]
    pub enum Scaling {
        /// Logarithmic for a field over many decades, and otherwise linear
        Auto = "Auto",
        Linear = "Linear",
        Log = "Log",
        /// Linear near zero, and logarithmic beyond on both sides
        SignedLog = "Signed log",
    }
}

impl Scaling {
    /// The choice that gives a scale.
    pub(crate) fn of(scale: Scale) -> Self {
        match scale {
            Scale::Linear => Self::Linear,
            Scale::Log => Self::Log,
            Scale::SignedLog { .. } => Self::SignedLog,
        }
    }
}

/// The analysed range.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Range {
    /// Less padding and outliers.
    Auto,
    Full,
    #[serde(untagged)]
    Between([f64; 2]),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Meshing {
    /// The steps of relaxing.
    pub relax: usize,
    /// The most triangles in the file.
    pub triangles: Option<usize>,
    /// Whether the other objects go into the file too.
    pub with_pins: bool,
    /// Whether every label of a label map does, and has a row in the table.
    pub all_labels: bool,
}
