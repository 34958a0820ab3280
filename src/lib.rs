//! Find which isovalue to use in a volume, and how far to trust it.
//!
//! Start with an [`Analysis`], which gives every [result](results) that the commands print. [`blocks`] has the
//! functions for data that is too large to hold. Statistics and similarity maps can also be had directly:
//!
//! ```
//! use isoscope::{Levels, Progress, SimilarityOptions};
//!
//! let volume = isoscope::open("builtin:nested-shapes:96")?;
//! let levels = Levels::new(&volume, 256, None)?;
//! let progress = Progress::default();
//!
//! let counts = isoscope::counts(&volume, levels, &progress)?;
//! assert!((counts.interval_volume.iter().sum::<f64>() - 1.0).abs() < 1e-9);
//!
//! // Two circles around a square. The circles are alike, so one stands for both, and the square comes next.
//! let map = isoscope::similarity(&volume, levels, SimilarityOptions::default(), &progress)?;
//! let isovalues = map.representatives(2);
//! assert!(isovalues[0] < 170.0 && isovalues[1] > 170.0);
//! # Ok::<(), isoscope::Error>(())
//! ```

#![deny(unsafe_code)]
#![warn(missing_docs)]
// Without the window, what only panels ask for goes unused.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod analysis;
mod api;
#[cfg(feature = "gui")]
mod app;
mod base;
mod cli;
mod field;
mod geometry;
mod io;
mod output;
#[cfg(feature = "gui")]
mod picture;
mod scene;
mod study;

pub use analysis::blocks;
pub use analysis::papers::similarity::{SimilarityMap, SimilarityOptions, similarity};
pub use analysis::papers::statistics::{Counts, counts};
pub use api::{Analysis, Mesh, Number, Options};
#[cfg(feature = "bench")]
#[doc(hidden)]
pub use app::Rig;
pub use base::error::{Error, Result};
pub use base::progress::Progress;
pub use cli::{run, run_with};
pub use field::{Grid, Inside, Levels, Threshold, Volume};
pub use io::prepare::open;

/// What an [`Analysis`] answers. `Serialize` gives the JSON that the commands print, and `Display` their table.
pub mod results {
    pub use crate::analysis::papers::similarity::Pick;
    pub use crate::analysis::suggest::{Classical, Kind};
    pub use crate::analysis::trust::{Event, Verdict};
    pub use crate::geometry::object::Thickness;
    pub use crate::output::answers::{
        Anisotropy, Branch, Compare, Cumulative, Measure, Representatives, Similarity, Sliders,
        Stats, Suggest, Suggested, Uncertainty,
    };
    pub use crate::output::cohort::DatasetTable;
    pub use crate::scene::Scaling;
}
