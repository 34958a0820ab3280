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

mod anisotropy;
mod answers;
#[cfg(feature = "gui")]
mod app;
pub mod blocks;
mod builtin;
mod cli;
mod error;
mod export;
mod field;
mod figure;
mod filters;
mod formats;
mod key;
mod library;
mod materials;
mod object;
mod plots;
mod prepare;
mod progress;
#[cfg(feature = "gui")]
mod raster;
#[cfg(feature = "gui")]
mod render;
mod scene;
mod series;
mod simd;
mod similarity;
#[cfg(feature = "gui")]
mod staging;
mod statistics;
mod study;
mod suggest;
mod surface;
mod text;
mod topology;
mod trust;
mod uncertainty;

#[cfg(feature = "bench")]
#[doc(hidden)]
pub use app::Rig;
pub use cli::{run, run_with};
pub use error::{Error, Result};
pub use field::{Grid, Inside, Levels, Threshold, Volume};
pub use library::{Analysis, Mesh, Number};
pub use prepare::open;
pub use progress::Progress;
pub use similarity::{SimilarityMap, SimilarityOptions, similarity};
pub use statistics::{Counts, counts};

/// What an [`Analysis`] answers. `Serialize` gives the JSON that the commands print, and `Display` their table.
pub mod results {
    pub use crate::answers::{
        Anisotropy, Branch, Cumulative, Measure, Representatives, Similarity, Sliders, Stats,
        Suggest, Suggested, Uncertainty,
    };
    pub use crate::scene::Scaling;
    pub use crate::similarity::Pick;
    pub use crate::suggest::{Classical, Kind};
    pub use crate::trust::{Event, Verdict};
}
