//! What the commands answer, as typed values.
//!
//! Each answer has two views: `Serialize` gives its JSON, and `Display` its table. The names of the
//! serialised fields are part of the released interface.

mod anisotropy;
mod complexity;
mod info;
mod measure;
mod series;
mod similarity;
mod stats;
mod streamed;
mod suggest;
mod summary;
mod table;
mod uncertainty;
mod written;

pub(crate) use anisotropy::Anisotropy;
pub(crate) use complexity::Complexity;
pub(crate) use info::Info;
pub(crate) use measure::Measure;
pub(crate) use series::Series;
pub(crate) use similarity::Similarity;
pub(crate) use stats::{Stats, statistic_names};
pub(crate) use suggest::Suggest;
pub(crate) use summary::summary;
pub(crate) use uncertainty::Uncertainty;
pub(crate) use written::Written;
