//! Everything the user chose, as plain data. Panels read it and edit a copy.
//! Undo and scene files follow from that.

mod file;
mod migration;
mod object;
mod panels;
mod setting;
mod time;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::SystemTime;

pub(crate) use file::{EXTENSION, is_scene_file};
pub(crate) use object::*;
pub(crate) use panels::*;
use serde::{Deserialize, Serialize};
pub(crate) use setting::Setting;
pub(crate) use time::*;
pub(crate) use view::*;

use crate::base::colour::Rgb;
use crate::base::text::choices;
use crate::field::{Inside, Invariant, Levels, Scale, Stated, Threshold};
use crate::io::formats::ReadOptions;

pub(crate) const MOST_PINS: usize = 7;
pub(crate) const MOST_REPRESENTATIVES: usize = 9;

choices! {
    pub(crate) enum Workspace {
        Isovalues = "Isovalues",
        Statistics = "Statistics",
        Uncertainty = "Uncertainty",
        Tensors = "Tensors",
        Time = "Time",
    }
}

choices! {
    pub(crate) enum Panel {
        Suggestions = "Suggestions", View as "3d" = "3D", Object = "Object", Pieces = "Pieces",
        Map = "Similarity",
        Slices = "Slices",
        Distribution = "Distribution",
        VolumeStatistics = "Volume",
        SurfaceStatistics = "Surface",
        Complexity = "Complexity",
        Experiments = "Experiments",
        UncertainSlice = "Slice",
        UncertainSurface = "Most probable surface",
        BoxPlots = "Entropy per isovalue",
        Cases = "Cases",
        TensorField = "Field",
        TensorHistograms = "Anisotropy",
        Tree = "Tree",
        Series = "Over time",
        SeriesMap = "Similarity of the steps",
    }
}

impl Panel {
    pub(crate) fn workspace(self) -> Workspace {
        match self {
            Self::Suggestions
            | Self::View
            | Self::Object
            | Self::Pieces
            | Self::Map
            | Self::Slices
            | Self::Distribution => Workspace::Isovalues,
            Self::VolumeStatistics
            | Self::SurfaceStatistics
            | Self::Complexity
            | Self::Experiments => Workspace::Statistics,
            Self::UncertainSlice | Self::UncertainSurface | Self::BoxPlots | Self::Cases => {
                Workspace::Uncertainty
            }
            Self::TensorField | Self::TensorHistograms | Self::Tree => Workspace::Tensors,
            Self::Series | Self::SeriesMap => Workspace::Time,
        }
    }
}

/// Declares a group of settings with the default of each. The default also stands in for what a
/// scene file leaves out.
macro_rules! settings {
    (
        $(#[$meta:meta])*
        struct $name:ident {
            $($(#[$each:meta])* $field:ident: $kind:ty = $default:expr),+ $(,)?
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        pub(crate) struct $name { $($(#[$each])* pub $field: $kind),+ }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $default),+ }
            }
        }
    };
}
use settings;

settings! {
    /// Where the data comes from.
    struct Data {
        inputs: Vec<PathBuf> = Vec::new(),
        reading: ReadOptions = ReadOptions::default(),
        /// When the inputs last changed, so that a changed file is read again when it is reopened.
        #[serde(skip)]
        modified: Option<SystemTime> = None,
    }
}

/// An isosurface that stays in view.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pin {
    pub isovalue: f64,
    #[serde(default = "Inside::usual")]
    pub inside: Inside,
    pub colour: Rgb,
    pub opacity: f32,
}

impl Pin {
    pub(crate) fn new(threshold: Threshold, colour: Rgb, opacity: f32) -> Self {
        Self {
            isovalue: threshold.isovalue,
            inside: threshold.inside,
            colour,
            opacity,
        }
    }

    pub(crate) fn threshold(self) -> Threshold {
        Threshold::new(self.isovalue, self.inside)
    }
}

settings! {
    struct Layout {
        /// The dividers that were moved, each as the share of the room before it.
        dividers: BTreeMap<String, f32> = BTreeMap::new(),
        maximised: Option<Panel> = None,
    }
}

settings! {
    struct Scene {
        data: Data = Data::default(),
        time: usize = 0,
        /// `None` for the first, or the one that is named as the variable.
        channel: Option<usize> = None,
        /// A level of the pyramid, 0 the finest. Crops count its voxels.
        resolution: usize = 0,
        /// The most bytes to hold. `None` takes a share of the machine's.
        memory: Option<usize> = None,
        series: Series = Series::default(),
        /// `None` for the mean.
        member: Option<usize> = None,
        /// The scalar that a tensor volume is seen as.
        invariant: Option<Invariant> = None,
        prepare: Preparation = Preparation::default(),
levels: usize = Levels::DEFAULT,
        range: Range = Range::Auto,
scale: Scaling = Scaling::Auto,
        /// The ranges that re-analysing a selection has left, latest last.
        earlier_ranges: Vec<Range> = Vec::new(),
        /// `None` follows the best on offer.
        isovalue: Option<f64> = None,
/// An isovalue in deviations or per cent. A plain one takes its place.
stated: Option<Stated> = None,
        /// `None` is above a chosen isovalue, and otherwise the side of the best on offer.
        inside: Option<Inside> = None,
        /// The greatest value of a band, which starts at the isovalue.
band_top: Option<f64> = None,
object: Object = Object::default(),
mesh: Meshing = Meshing::default(),
/// The rank of the suggestion that the views are arranged around, once an isovalue is chosen.
        suggestion: Option<usize> = None,
        crosshair: Option<[usize; 3]> = None,
        selection: Option<[f64; 2]> = None,
        pins: Vec<Pin> = Vec::new(),
        workspace: Workspace = Workspace::Isovalues,
        layout: Layout = Layout::default(),
        /// The plots and pictures that are zoomed, by name.
        zooms: BTreeMap<String, Zoom> = BTreeMap::new(),
        view: View = View::default(),
        slices: Slices = Slices::default(),
        similarity: Similarity = Similarity::default(),
        statistics: Statistics = Statistics::default(),
        uncertainty: Uncertainty = Uncertainty::default(),
        tensors: Tensors = Tensors::default(),
    }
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

impl Data {
    pub(crate) fn new(inputs: Vec<PathBuf>, reading: ReadOptions) -> Self {
        let modified = inputs
            .iter()
            .filter_map(|input| input.metadata().ok()?.modified().ok())
            .max();
        Self {
            inputs,
            reading,
            modified,
        }
    }
}

impl Scene {
    /// The defaults of commands: an ensemble's first member in place of the mean, every speck kept, and
    /// hixels.
    pub(crate) fn of_commands() -> Self {
        let mut scene = Self {
            member: Some(0),
            ..Self::default()
        };
        scene.object.min_size = Some(0);
        scene.uncertainty.single = Single::Hixels;
        scene
    }

    /// A scene for other data that keeps the ways of looking, but nothing that was about this data.
    pub(crate) fn for_other_data(&self, data: Data) -> Self {
        Self {
            data,
            memory: self.memory,
            workspace: self.workspace,
            layout: self.layout.clone(),
            view: View {
                mode: self.view.mode,
                orthographic: self.view.orthographic,
                ..View::default()
            },
            slices: Slices {
                overlay: self.slices.overlay,
                equalised: self.slices.equalised,
                ..Slices::default()
            },
            similarity: self.similarity.clone(),
            mesh: self.mesh.clone(),
            statistics: Statistics {
                region: None,
                ..self.statistics.clone()
            },
            uncertainty: Uncertainty {
                field: self.uncertainty.field,
                single: self.uncertainty.single,
                ..Uncertainty::default()
            },
            tensors: Tensors {
                layers: self.tensors.layers.clone(),
                ..Tensors::default()
            },
            ..Self::default()
        }
    }

    /// Whether the isovalue is the best on offer, since the user has chosen none.
    pub(crate) fn follows_the_best(&self) -> bool {
        self.isovalue.is_none() && self.stated.is_none()
    }

    /// Goes back to the best isovalue on offer.
    pub(crate) fn follow_the_best(&mut self) {
        self.isovalue = None;
        self.stated = None;
        self.inside = None;
        self.band_top = None;
        self.suggestion = None;
    }

    pub(crate) fn zoom(&self, name: &str) -> Zoom {
        self.zooms.get(name).copied().unwrap_or_default()
    }

    /// Brings settings from a file or a command line within what the panels offer.
    pub(crate) fn sanitised(mut self) -> Self {
        self.pins.truncate(MOST_PINS);
        for pin in &mut self.pins {
            pin.opacity = pin.opacity.clamp(0.0, 1.0);
        }
        for share in self.layout.dividers.values_mut() {
            *share = share.clamp(0.0, 1.0);
        }
        for zoom in self.zooms.values_mut() {
            *zoom = zoom.limited();
        }
        self.view.sanitise();
        self.uncertainty.noise.take_if(|noise| *noise < 0.0);
        self.prepare.smooth = self.prepare.smooth.clamp(0.0, MOST_SMOOTHING);
        self.mesh.relax = self.mesh.relax.min(MOST_RELAXING);
        let representatives = &mut self.similarity.representatives;
        *representatives = (*representatives).clamp(1, MOST_REPRESENTATIVES);
        self.uncertainty.axis = self.uncertainty.axis.min(2);
        self.tensors.regions.truncate(MOST_REGIONS);
        self
    }
}

/// Adds or removes a member.
pub(crate) fn toggle<T: Ord>(set: &mut BTreeSet<T>, member: T) {
    if !set.remove(&member) {
        set.insert(member);
    }
}

crate::base::key::bitwise!(Data {
    inputs,
    reading,
    modified
});
crate::base::key::bitwise!(Pin {
    isovalue,
    inside,
    colour,
    opacity
});

#[cfg(test)]
mod tests;
