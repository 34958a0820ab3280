//! The settings that turn the data into the object, and the object into a mesh.

use std::path::PathBuf;

use super::settings;
use crate::base::text::choices;
use crate::io::prepare::Crop;

/// The widest Gaussian, in voxels.
pub(crate) const MOST_SMOOTHING: f64 = 20.0;
pub(crate) const MOST_RELAXING: usize = 1000;

settings! {
    /// What is done to the data before all else, in this order. The file is never changed.
    struct Preparation {
        crop: Option<Crop> = None,
        median: bool = false,
        /// The Gaussian's deviation, in voxels of the finest spacing.
        smooth: f64 = 0.0,
    }
}

choices! {
    pub(crate) enum Keep {
        All = "All",
        Largest = "Largest",
        Clicked = "Clicked",
    }
}

choices! {
    pub(crate) enum Colouring {
        Plain = "Plain",
        /// How far noise moves the surface
Shift = "Shift",
/// A colour for each piece
        Piece = "Piece",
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
        Centre = "Centre",
        Extent = "Extent",
        Mean = "Mean",
    }
}

settings! {
    struct Object {
        keep: Keep = Keep::All,
        /// A voxel in each piece that was clicked, counted in the uncropped scan.
        clicked: Vec<[usize; 3]> = Vec::new(),
        /// Pieces of fewer voxels are hidden. `None` takes the size that suits the suggestion.
        min_size: Option<usize> = None,
        fill: bool = false,
        colouring: Colouring = Colouring::Plain,
        /// The other volume. With none, it is the data's own file.
        colour_by: Option<PathBuf> = None,
        /// Its variable or channel, and its member.
        colour_variable: Option<String> = None,
        colour_member: usize = 0,
        /// Whether the table of pieces is in view.
        table: bool = false,
        sorted_by: Column = Column::Voxels,
        ascending: bool = false,
    }
}

settings! {
    struct Meshing {
        /// The steps of relaxing.
        relax: usize = 0,
        /// The most triangles in the file.
        triangles: Option<usize> = None,
        /// Whether the pinned surfaces go into the file too.
        with_pins: bool = false,
        /// Whether every label of a label map does.
        all_labels: bool = false,
    }
}
