//! The settings of the panels that show isovalues and objects.

use crate::analysis::papers::similarity::{self, SimilarityOptions};
use crate::analysis::papers::uncertainty::Field;
use crate::base::text::{self, Choice, choices};
use crate::geometry::object::Piece;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::path::PathBuf;

pub(crate) const MOST_REPRESENTATIVES: usize = 9;

choices! {
    pub(crate) enum Overlay {
        Value = "Value",
        Entropy = "Entropy",
        CaseCount = "Case count",
        Crossing = "Crossing",
        Cells = "Cells",
    }
}

impl Overlay {
    pub(crate) fn field(self) -> Option<Field> {
        match self {
            Self::Entropy => Some(Field::Entropy),
            Self::CaseCount => Some(Field::CaseCount),
            Self::Crossing => Some(Field::Crossing),
            Self::Value | Self::Cells => None,
        }
    }
}

choices! {
    /// What dragging in a slice does.
    pub(crate) enum Tool {
        Crosshair = "Crosshair",
        Window = "Window and level",
        Box = "Box for statistics", Crop = "Crop", Noise = "Box for the noise",
        Keep = "Keep clicked pieces",
        Drop = "Drop clicked pieces",
        Merge = "Merge clicked pieces",
        Eraser = "Eraser",
        Scissors = "Scissors",
    }
}

impl Tool {
    pub(crate) fn picks_pieces(self) -> bool {
        matches!(self, Self::Keep | Self::Drop | Self::Merge)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Slices {
    pub overlay: Overlay,
    pub tool: Tool,
    /// The values shown as black and white; `None` for those that suit the suggestion.
    pub window: Option<[f64; 2]>,
    pub equalised: bool,
    /// The eraser's, in voxels of the finest spacing.
    pub radius: usize,
}

impl Default for Slices {
    fn default() -> Self {
        Self {
            overlay: Overlay::Entropy,
            tool: Tool::Crosshair,
            window: None,
            equalised: false,
            radius: 3,
        }
    }
}

choices! {
    pub(crate) enum MapPage {
        Map = "Map",
        Ranking = "Ranking",
        Sliders = "Sliders",
    }
}

choices! {
    /// Where the numbered isovalues come from.
    pub(crate) enum Ranking {
        /// The structures that an expert would choose
        Suggested = "Suggested",
        /// Each pick adds the most coverage of the similarity map
        Coverage = "Distinct",
        /// Bruckner and Möller's equations 15 and 16
        Paper = "Bruckner–Möller",
    }
}

impl Ranking {
    /// The ranking of the similarity map's own isovalues that goes with it.
    pub(crate) fn of_map(self) -> similarity::Ranking {
        match self {
            Self::Suggested | Self::Coverage => similarity::Ranking::Coverage,
            Self::Paper => similarity::Ranking::Paper,
        }
    }
}

choices! {
    /// How the slider's track is shared among the isovalues.
    pub(crate) enum Track {
        /// Most of it goes to the suggested structures
        Structures = "Structures",
        /// Equal moves change the surface equally
        Even = "Even",
        /// Bruckner and Möller's equations 13 and 14
        Paper = "Paper",
        /// Every level has the same room
        Linear = "Linear",
    }
}

choices! {
    /// The classical thresholds that are marked.
    pub(crate) enum Marks {
        None = "None",
        /// Otsu's, on the slider
        Otsu = "Otsu",
        /// All of them, on the slider and the histogram
        All = "All",
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Similarity {
    pub options: SimilarityOptions,
    pub ranking: Ranking,
    pub representatives: usize,
    pub mapping: Track,
    pub classical: Marks,
    pub grey: bool,
    pub page: MapPage,
}

impl Default for Similarity {
    fn default() -> Self {
        Self {
            options: SimilarityOptions::default(),
            ranking: Ranking::Suggested,
            representatives: 6,
            mapping: Track::Structures,
            classical: Marks::Otsu,
            grey: false,
            page: MapPage::Map,
        }
    }
}

choices! {
    pub(crate) enum Colouring {
        Plain = "Plain",
        /// How far noise moves the surface
        Shift = "Shift",
        /// A colour for each piece
        Piece = "Piece",
        /// The diameter of the largest ball inside
        Thickness = "Thickness",
        /// The signed distance from the surface of the second volume in Compare
        Distance = "Distance",
        /// The values of another volume or channel
        Other = "Other",
    }
}

choices! {
    /// A column of the table of pieces.
    pub(crate) enum Column {
        Voxels = "Voxels",
        Volume = "Volume",
        Area = "Area",
        Diameter = "Diameter",
        Sphericity = "Sphericity",
        Border = "At border",
        Centre = "Centre",
        Extent = "Extent",
        Mean = "Mean",
    }
}

/// How the chosen object's surface is coloured.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SurfaceColours {
    pub colouring: Colouring,
    /// The other volume. With none, it is the data's own file.
    pub file: Option<PathBuf>,
    /// Its variable or channel, and its member.
    pub variable: Option<String>,
    pub member: usize,
}

impl Default for SurfaceColours {
    fn default() -> Self {
        Self {
            colouring: Colouring::Plain,
            file: None,
            variable: None,
            member: 0,
        }
    }
}

/// The table of the chosen object's pieces.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct PieceTable {
    pub shown: bool,
    pub sorted_by: Column,
    pub ascending: bool,
    /// The values of that column whose rows are listed. `None` lists all.
    pub filter: Option<[f64; 2]>,
}

impl Default for PieceTable {
    fn default() -> Self {
        Self {
            shown: false,
            sorted_by: Column::Volume,
            ascending: false,
            filter: None,
        }
    }
}

choices! {
    /// What is plotted over time.
    pub(crate) enum Quantity {
        Volume = "Volume",
        Area = "Area",
        Pieces = "Pieces",
        Isovalue = "Isovalue",
    }
}

/// Adds or removes a member.
pub(crate) fn toggle<T: Ord>(set: &mut BTreeSet<T>, member: T) {
    if !set.remove(&member) {
        set.insert(member);
    }
}

impl Column {
    /// In an image, the volume is an area and the area a length.
    pub(crate) fn name(self, dimension: usize) -> &'static str {
        let [volume, area] = text::size_names(dimension);
        match self {
            Self::Volume => volume,
            Self::Area => area,
            _ => self.label(),
        }
    }

    /// The number that it sorts a piece by.
    pub(crate) fn of(self, piece: &Piece) -> f64 {
        match self {
            Self::Voxels => piece.voxels as f64,
            Self::Volume => piece.volume,
            Self::Area => piece.area,
            Self::Centre => piece.centre.z,
            Self::Extent => piece.extent.max_element(),
            Self::Mean => piece.mean,
            Self::Diameter => piece.diameter,
            Self::Sphericity => piece.sphericity,
            Self::Border => piece.is_cut.into(),
        }
    }
}
