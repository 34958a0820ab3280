//! What the commands answer, as typed values.
//!
//! Each answer has two views: `Serialize` gives its JSON, and `Display` its table. The names of the
//! serialised fields are part of the released interface.

mod anisotropy;
mod compare;
mod complexity;
mod findings;
mod info;
mod measure;
mod pieces;
mod provenance;
mod series;
mod similarity;
mod stats;
mod streamed;
mod suggest;
mod summary;
mod table;
mod uncertainty;
mod written;

pub use anisotropy::{Anisotropy, Branch, Cumulative};
pub use compare::Compare;
pub(crate) use complexity::Complexity;
pub(crate) use findings::Findings;
pub(crate) use info::Info;
pub use measure::Measure;
pub(crate) use pieces::PieceTable;
pub(crate) use series::Series;
pub use similarity::{Representatives, Similarity, Sliders};
pub use stats::Stats;
pub(crate) use stats::statistic_names;
pub use suggest::{Suggest, Suggested};
pub(crate) use summary::{is_material, summary};
pub use uncertainty::Uncertainty;
pub(crate) use written::Written;
